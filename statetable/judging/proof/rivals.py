"""Other cells that could be the author's answer, and that differ from the one that was judged."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from statetable.judging.approximations import is_close_enough
from statetable.judging.figures import is_rounding
from statetable.judging.labels import (
    Label,
    is_over_time,
    is_under_other_method,
    kind_of,
    label_of,
    says_answer,
)
from statetable.judging.modules import System
from statetable.judging.rows import SEEDED_P, seeded_weights, shows
from statetable.judging.survey import Survey, moved, spelt_number
from statetable.judging.table import Answer, LocatedTable
from statetable.methods.laws import Chance
from statetable.spreadsheet import Cell, ErrorValue

_STATEMENT = re.compile(r"(?:([^=:≈]{1,80})[=:≈][^\d=]{0,12}[=≈]?\s*)?(\d+[.,]\d+\s*%?)\.?")
_NEAR = 0.12  # a seeded sum that misses by more is some other sum


class Rival(NamedTuple):
    cell: Cell
    is_labelled: bool  # as the result, which makes the work wrong and not only doubtful


class Rivals:
    def __init__(self, survey: Survey, system: System, table: LocatedTable, answer: Answer) -> None:
        self._survey, self._table, self._answer = survey, table, answer.cell
        value = survey.number(answer.cell)
        value /= 100 if value > 1.5 else 1
        self._p = 1 - value if answer.is_failure else value
        self._label, self._text = label_of(survey, answer.cell)
        self._figures = [x for members in system.groups() for x in system.chance(members)]
        works = system.works([column.members for column in table.columns], table.bits)
        self._weights = seeded_weights(works, works | (survey.numbers(table.products) > 0))

    def find(self) -> list[Rival]:
        """Those labelled as the result come first."""
        survey, table = self._survey, self._table
        used = {*survey.upstream([self._answer]), *table.products, *table.marks}
        used |= {c for line in table.lines if table.is_own(survey, line) for c in line}
        numbers = [c for c, v in survey.values.items() if isinstance(v, float) and c not in used]
        formulas = [cell for cell in numbers if cell in survey.formulas]
        seeded = survey.changed(dict(zip(table.products, self._weights.tolist(), strict=True)))
        sums = dict(zip(formulas, survey.numbers(formulas, seeded).tolist(), strict=True))
        found = [self._of_number(cell, sums.get(cell, np.nan)) for cell in numbers]
        texts = [c for c, v in survey.values.items() if isinstance(v, str) and c not in used]
        found += map(self._of_text, texts)
        broken = [
            c for c, v in survey.values.items() if isinstance(v, ErrorValue) and c not in used
        ]
        found += [Rival(c, True) for c in broken if says_answer(label_of(survey, c)[1])]
        return sorted(filter(None, found), key=lambda rival: not rival.is_labelled)

    def _of_number(self, cell: Cell, seeded: float) -> Rival | None:
        """`seeded` is the cell's value with weights in place of the rows' probabilities."""
        survey, found = self._survey, self._survey.number(cell)
        label, text = label_of(survey, cell)
        if not 0 <= found <= 100 or label in (Label.OTHER, Label.FAILURE):
            return None
        is_live = abs(seeded - found) > 0
        miss = abs((seeded / 100 if seeded > 1.5 else seeded) - SEEDED_P)
        is_row_off = is_live and miss > 0.9 * self._weights[self._weights > 0].min()
        if self._agrees(found) and (not is_row_off or shows(seeded, SEEDED_P)):
            return None
        if not is_live and not self._may_be_result(cell, found, text):
            return None
        is_later = is_over_time(text) and not is_over_time(self._text) and not is_row_off
        if label == Label.RESULT and not (is_later and found > 0.99 * self._p):
            return Rival(cell, is_labelled=True)
        beside = [moved(cell, *to) for to in ((0, -1), (0, 1), (-1, 0), (1, 0))]
        is_in_list = any(survey.number(other) >= 0 for other in beside[:2]) or (
            survey.formulas.get(cell, 0) in map(survey.formulas.get, beside)
        )
        # A sum that is off by a few rows is an attempt at the same figure.
        is_doubtful = is_row_off and miss < max(_NEAR, min(1.1 * self._weights.max(), 0.2))
        is_named = self._label in (Label.RESULT, Label.QUALIFIED)
        if not is_named and label != Label.NONE and 0 < found < 1 and not is_later:
            is_doubtful |= label != Label.SUM and self._answer in survey.sources(cell)
            is_doubtful |= label == Label.QUALIFIED and is_live
            is_doubtful |= survey.is_typed(cell) and abs(found - self._p) < 0.1
        return Rival(cell, is_labelled=False) if is_doubtful and not is_in_list else None

    def _of_text(self, cell: Cell) -> Rival | None:
        """A result that is written as text: "Answer: 0,95", or "0,95" beside its label."""
        if not (match := _STATEMENT.fullmatch(self._survey.text(cell)[:200])):
            return None
        label, text = (kind_of(match[1]), match[1]) if match[1] else label_of(self._survey, cell)
        found = spelt_number(match[2])
        is_rival = label == Label.RESULT and found < 1 and not self._agrees(found)
        return Rival(cell, True) if is_rival and self._may_be_result(cell, found, text) else None

    def _may_be_result(self, cell: Cell, found: float, text: str) -> bool:
        """For a figure that does not come from the table: it may be an input, or a count."""
        if is_under_other_method(self._survey, cell, self._table.products[0].sheet):
            return False
        is_input = any(abs(found - x) < 1e-12 or is_rounding(found, x) for x in self._figures)
        is_count = found % 1 == 0 and (found > 0 or cell not in self._survey.formulas)
        return says_answer(text) or not (is_input or is_count)

    def _agrees(self, found: float) -> bool:
        """The same figure, or one that is rounded and still shows how likely a failure is."""
        p = self._p
        return shows(p, found) or any(
            abs(value - p) < 1e-11 or (shows(value, p) and is_close_enough(value, Chance(p, 1 - p)))
            for value in (found, found / 100)
        )
