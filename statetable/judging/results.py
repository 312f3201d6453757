"""The figures that stand outside a state table, of which one is the author's answer."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

from statetable.judging.labels import label_of
from statetable.judging.seeding import Weighing
from statetable.judging.sentences import figures_in
from statetable.judging.survey import Survey, moved
from statetable.judging.words import Label, kind_of, says_answer, tidy
from statetable.spreadsheet import Cell, ErrorValue

_LONG_BLOCK = 20  # rows


class Result(NamedTuple):
    cell: Cell
    value: float  # NaN for an error value
    label: Label
    text: str  # of the label
    is_live: bool  # whether it is computed from the rows' probabilities
    seeded: float  # its value in the weighing


def results_in(survey: Survey, cells: Collection[Cell], weighing: Weighing) -> Iterator[Result]:
    """Those of `cells` that hold a figure, as a number or in a text, or an error in its place.

    Numbers in a long block are left out: they are data, such as the runs of a simulation.
    """
    cells = [cell for cell in cells if not _is_inside_a_block(survey, cell)]
    formulas = [cell for cell in cells if cell in survey.formulas]
    others = (weighing.weights + 1 / len(weighing.weights)) / 7  # in every row
    weighed = weighing.numbers(formulas), weighing.numbers(formulas, others)
    seeded = dict(zip(formulas, zip(*weighed, strict=True), strict=True))
    for cell in cells:
        value = survey.values[cell]
        if isinstance(value, float | ErrorValue) or (cell in survey.refusals and not value):
            one, other = seeded.get(cell, (math.inf, math.inf))
            yield Result(cell, survey.number(cell), *label_of(survey, cell), one != other, one)
        else:
            yield from _in_text(survey, cell)


def _in_text(survey: Survey, cell: Cell) -> Iterator[Result]:
    for words, figure in figures_in(survey.text(cell)):
        label, name = label_of(survey, cell)
        if tidy(words) and not (says_answer(name) and label == kind_of(words) == Label.RESULT):
            label, name = kind_of(words), words
        yield Result(cell, figure, label, name, False, math.inf)


def _is_inside_a_block(survey: Survey, cell: Cell) -> bool:
    """Far down a column of like numbers, and not the last, which may be their total."""
    column = (moved(cell, down) for down in range(1, -_LONG_BLOCK, -1))
    formula = survey.formulas.get(cell)
    return all(
        isinstance(survey.values.get(other), float) and survey.formulas.get(other) == formula
        for other in column
    )
