"""Other cells that could be the author's answer, and that differ from the one that was judged."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from statetable.judging.approximations import is_close_enough
from statetable.judging.figures import is_rounding
from statetable.judging.labels import Label, is_under_other_method, kind_of, label_of, tidy
from statetable.judging.modules import System
from statetable.judging.rows import SEEDED_P, seeded_weights, shows
from statetable.judging.survey import Survey, moved, spelt_number
from statetable.judging.table import Answer, LocatedTable
from statetable.methods.laws import Chance
from statetable.spreadsheet import Cell

_OVER_TIME = re.compile(
    r"\(t\b|\bt ?=|\bза \d|\bfor \d|\bover \d|мин|хв|minut|факс|fax|безотк|безвідм"
)
_STATEMENT = re.compile(r"([^=:≈]{1,80})[=:≈][^\d=]{0,12}[=≈]?\s*(\d[\d.,]*\s*%?)\.?")


class Rival(NamedTuple):
    cell: Cell
    is_labelled: bool  # as the result, which makes the work wrong and not only doubtful


def rivals_of(survey: Survey, system: System, table: LocatedTable, answer: Answer) -> list[Rival]:
    """Those labelled as the result come first."""
    return sorted(_rivals(survey, system, table, answer), key=lambda rival: not rival.is_labelled)


def _rivals(survey: Survey, system: System, table: LocatedTable, answer: Answer) -> Iterator[Rival]:
    value = survey.number(answer.cell)
    value = value / 100 if value > 1.5 else value
    p = 1 - value if answer.is_failure else value
    works = system.works([column.members for column in table.columns], table.bits)
    weights = seeded_weights(works, np.nan_to_num(survey.numbers(table.products)) + works > 0)
    own_label, own_text = label_of(survey, answer.cell)
    is_named = own_label == Label.RESULT
    used = set(survey.upstream([answer.cell, *table.products])) | table.marks
    # The figures of elements and of equivalents are no results, whatever they are called.
    figures = [figure for members in system.groups() for figure in system.chance(members)]
    cells = [
        cell
        for cell, found in survey.values.items()
        if cell not in used and isinstance(found, float) and not _agrees(found, p)
        if not _is_filled_down(survey, cell)
    ]
    formulas = [cell for cell in cells if cell in survey.formulas]
    seeded = survey.changed(dict(zip(table.products, weights.tolist(), strict=True)))
    sums = dict(zip(formulas, survey.numbers(formulas, seeded).tolist(), strict=True))
    for cell in cells:
        found, (label, text) = survey.number(cell), label_of(survey, cell)
        then = sums.get(cell, found)
        is_live = then != found and then == then
        if (
            not 0 <= found <= 100
            or label in (Label.OTHER, Label.FAILURE)
            or _is_marks(survey, cell)
        ):
            continue
        if not is_live and (
            is_under_other_method(survey, cell) or (found in (0, 1) and label != Label.RESULT)
        ):
            continue
        is_figure = any(abs(found - x) < 1e-12 or is_rounding(found, x) for x in figures)
        if is_figure and not is_live and not _is_own_line(survey, cell):
            continue
        is_later = _OVER_TIME.search(tidy(text)) and not _OVER_TIME.search(tidy(own_text))
        # A sum that is off by a few rows is an attempt at the same figure.
        miss = abs((then / 100 if then > 1.5 else then) - SEEDED_P)
        is_attempt = is_live and 0.9 * weights[weights > 0].min() < miss
        is_attempt = is_attempt and miss < max(0.12, 1.1 * weights.max() * (weights.max() < 0.2))
        if label == Label.RESULT and not (is_later and is_named and 0.9 * p < found < p):
            yield Rival(cell, is_labelled=True)
        elif is_attempt and not (is_named and _is_in_a_list(survey, cell)):
            yield Rival(cell, is_labelled=False)
        elif not is_named and label in (Label.UNKNOWN, Label.SUM) and 0 < found < 1:
            is_derived = is_live and label == Label.UNKNOWN and answer.cell in survey.sources(cell)
            is_typed = survey.is_typed(cell) and abs(found - p) < 0.1
            if (is_derived or is_typed) and not _is_in_a_list(survey, cell):
                yield Rival(cell, is_labelled=False)
    for cell, said in survey.values.items():
        if isinstance(said, str) and cell not in table.places and _contradicts(survey, cell, p):
            yield Rival(cell, is_labelled=True)


def _agrees(found: float, p: float) -> bool:
    """The same figure, or one that is rounded and still shows how likely a failure is."""
    for value in (found, found / 100):
        if abs(value - p) < 1e-11 or (shows(value, p) and is_close_enough(value, Chance(p, 1 - p))):
            return True
    return bool(0 < p < 1 and shows(p, found))


def _contradicts(survey: Survey, cell: Cell, p: float) -> bool:
    """A result that is written as text: "Answer: 0,95", or "0,95" beside its label."""
    text = survey.text(cell)
    if match := _STATEMENT.fullmatch(text):
        label, number = kind_of(match[1]), spelt_number(match[2])
    elif re.fullmatch(r"0[.,]\d+", text):
        label, number = label_of(survey, cell)[0], spelt_number(text)
    else:
        return False
    is_result = label == Label.RESULT and not is_under_other_method(survey, cell)
    is_input = any(shows(number, survey.number(moved(cell, *to))) for to in ((0, 1), (1, 0)))
    return is_result and 0 < number < 1 and not is_input and not _agrees(number, p)


def _is_filled_down(survey: Survey, cell: Cell) -> bool:
    formula = survey.formulas.get(cell)
    beside = (moved(cell, *to) for to in ((-1, 0), (1, 0), (0, -1), (0, 1)))
    is_copied = formula and any(survey.formulas.get(other) == formula for other in beside)
    return bool(is_copied) and label_of(survey, cell)[0] != Label.RESULT


def _is_marks(survey: Survey, cell: Cell) -> bool:
    """Whether the text on the left is one of a column of like texts, such as "works"."""
    left = moved(cell, right=-1)
    others = (survey.text(moved(left, down)) for down in (-3, -2, -1, 1, 2, 3))
    return isinstance(survey.values.get(left), str) and survey.text(left) in others


def _is_own_line(survey: Survey, cell: Cell) -> bool:
    """Whether the label says "answer" or the like, which no element's figure is called."""
    return bool(
        re.search(r"answer|result|ответ|відповідь|результат", tidy(label_of(survey, cell)[1]))
    )


def _is_in_a_list(survey: Survey, cell: Cell) -> bool:
    return any(survey.number(moved(cell, right=to)) >= 0 for to in (-1, 1))
