"""The figures that stand outside a state table, of which one is the author's answer."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from statetable.judging.labels import Label, kind_of, label_of
from statetable.judging.seeding import Weighing
from statetable.judging.survey import Survey, spelt_number
from statetable.spreadsheet import Cell, ErrorValue

# A figure in a text: "0,95", or "Answer: P = 0,95".
_STATEMENT = re.compile(r"(?:([^=:≈]{1,80})[=:≈][^\d=]{0,12}[=≈]?\s*)?(\d+[.,]\d+\s*%?)\.?")


class Result(NamedTuple):
    cell: Cell
    value: float  # NaN for an error value
    label: Label
    text: str  # of the label
    is_live: bool  # whether it is computed from the rows' probabilities
    seeded: float  # its value in the weighing


def results_in(survey: Survey, cells: Collection[Cell], weighing: Weighing) -> Iterator[Result]:
    """Those of `cells` that hold a figure, as a number or in a text, or an error in its place."""
    formulas = [cell for cell in cells if cell in survey.formulas]
    others = (weighing.weights + 1 / len(weighing.weights)) / 7  # in every row
    weighed = weighing.numbers(formulas), weighing.numbers(formulas, others)
    seeded = dict(zip(formulas, zip(*weighed, strict=True), strict=True))
    for cell in cells:
        value = survey.values[cell]
        if isinstance(value, float | ErrorValue) or cell in survey.refusals:
            one, other = seeded.get(cell, (math.inf, math.inf))
            yield Result(cell, survey.number(cell), *label_of(survey, cell), one != other, one)
        elif match := _STATEMENT.fullmatch(survey.text(cell)[:200]):
            label = (kind_of(match[1]), match[1]) if match[1] else label_of(survey, cell)
            yield Result(cell, spelt_number(match[2]), *label, False, math.inf)
