"""Other cells that could be the author's answer, and that differ from the one that was judged."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from statetable.judging import labels
from statetable.judging.approximations import is_close_enough
from statetable.judging.figures import is_rounding
from statetable.judging.labels import Label, is_over_time, kind_of, label_of, says_answer
from statetable.judging.modules import System
from statetable.judging.rows import shows
from statetable.judging.seeding import SEEDED_P, Weighing, miss_of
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
        self._survey, self._system, self._table, self._answer = survey, system, table, answer.cell
        value = survey.number(answer.cell)
        value /= 100 if value > 1.5 else 1
        self._p = 1 - value if answer.is_failure else value
        self._label, self._text = label_of(survey, answer.cell)
        self._used = {*survey.upstream([answer.cell]), *table.products, *table.marks}
        works = system.works(table.members, table.bits)
        self._weighing = Weighing(survey, table, works, works | (table.probabilities(survey) > 0))

    def find(self) -> list[Rival]:
        """Those labelled as the result come first."""
        survey, used = self._survey, self._used.union(*self._table.own_lines(self._survey))
        others = {cell: value for cell, value in survey.values.items() if cell not in used}
        numbers = [cell for cell, value in others.items() if isinstance(value, float)]
        formulas = [cell for cell in numbers if cell in survey.formulas]
        sums = dict(zip(formulas, self._weighing.numbers(formulas).tolist(), strict=True))
        found = [self._of_number(cell, sums.get(cell, math.nan)) for cell in numbers]
        found += [self._of_text(cell) for cell, value in others.items() if isinstance(value, str)]
        broken = [cell for cell, value in others.items() if isinstance(value, ErrorValue)]
        found += [Rival(c, True) for c in broken if says_answer(label_of(survey, c)[1])]
        return sorted(filter(None, found), key=lambda rival: not rival.is_labelled)

    def _of_number(self, cell: Cell, seeded: float) -> Rival | None:
        """`seeded` is the cell's value with weights in place of the rows' probabilities."""
        survey, found = self._survey, self._survey.number(cell)
        label, text = label_of(survey, cell)
        if not 0 <= found <= 100 or label in (Label.OTHER, Label.FAILURE):
            return None
        is_live = abs(seeded - found) > 0
        found = 1.0 if abs(found - 1) < 1e-14 else found  # as a sum of all states comes out
        miss = miss_of(seeded, SEEDED_P)
        is_row_off = is_live and miss > self._weighing.one_row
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
        is_doubtful = is_row_off and miss < max(_NEAR, min(1.1 * self._weighing.weights.max(), 0.2))
        is_named = self._label in labels.RESULTS
        if not is_named and label != Label.NONE and 0 < found < 1 and not is_later:
            # Q may follow a sum that has a name. After a bare sum, it may be meant as the result.
            is_q = label == self._label == Label.UNKNOWN and abs(seeded + SEEDED_P - 1) < 1e-12
            is_doubtful |= label != Label.SUM and self._answer in survey.sources(cell) and not is_q
            is_doubtful |= label == Label.QUALIFIED and is_live
            is_carried = [*survey.numbers(survey.sources(cell))] == [found]  # as a result would be
            is_doubtful |= label == Label.UNKNOWN and is_carried
            is_doubtful |= survey.is_typed(cell) and abs(found - self._p) < 0.1
        is_doubtful |= self._is_like_p(found, text) and not (is_later and is_live)
        is_data = is_in_list and label == Label.NONE
        is_stated = survey.is_typed(cell) and not is_data and self._is_like_p(found, text)
        return Rival(cell, False) if is_stated or (is_doubtful and not is_in_list) else None

    def _is_like_p(self, found: float, text: str) -> bool:
        """Unknown words do not excuse such a figure. Only those that say what else it is do."""
        is_in_range = 0.5 < found < 1 or (found % 1 > 0 and abs(found / 100 - self._p) < 0.05)
        return is_in_range and not labels.names_another_case(text)

    def _of_text(self, cell: Cell) -> Rival | None:
        """A result that is written as text: "Answer: 0,95", or "0,95" beside its label."""
        if not (match := _STATEMENT.fullmatch(self._survey.text(cell)[:200])):
            return None
        label, text = (kind_of(match[1]), match[1]) if match[1] else label_of(self._survey, cell)
        found = spelt_number(match[2])
        if found >= 1 or self._agrees(found) or not self._may_be_result(cell, found, text):
            return None
        is_doubtful = label not in (Label.OTHER, Label.FAILURE) and self._is_like_p(found, text)
        return Rival(cell, label == Label.RESULT) if label == Label.RESULT or is_doubtful else None

    def _may_be_result(self, cell: Cell, found: float, text: str) -> bool:
        """For a figure that does not come from the table: it may be an input, or a count."""
        if labels.is_under_other_method(self._survey, cell, self._table):
            return False
        if self._is_for_another_time(cell, text) and not says_answer(text):
            return False
        chances = self._system.likely_chances
        is_input = any(abs(found - x) < 1e-12 or is_rounding(found, x) for x in chances)
        is_count = found % 1 == 0 and (found > 0 or cell not in self._survey.formulas)
        return says_answer(text) or not (is_input or is_count)

    def _is_for_another_time(self, cell: Cell, text: str) -> bool:
        """Whether it is the right sum filled across, under a column that is headed by a time."""
        formulas, top = self._survey.formulas, self._table.products[0]
        right_sum = cell._replace(column=top.column)
        is_copy = right_sum in self._used and formulas.get(right_sum) == formulas.get(cell, 0)
        heading = self._survey.text(Cell(top.sheet, top.row - 1, cell.column))
        return is_copy and (is_over_time(text) or is_over_time(heading) or heading[:1].isdigit())

    def _agrees(self, found: float) -> bool:
        """The same figure, or one that is rounded and still shows how likely a failure is."""
        p = self._p
        return shows(p, found) or any(
            abs(value - p) < 1e-11 or (shows(value, p) and is_close_enough(value, Chance(p, 1 - p)))
            for value in (found, found / 100)
        )
