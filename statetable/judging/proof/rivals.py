"""Other cells that could be the author's answer, and that differ from the one that was judged."""

from __future__ import annotations

import math
import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from statetable.judging import labels
from statetable.judging.approximations import is_close_enough
from statetable.judging.figures import is_rounding
from statetable.judging.labels import RESULTS, Label, is_over_time, label_of, says_answer, tidy
from statetable.judging.modules import System
from statetable.judging.results import Result, results_in
from statetable.judging.rows import every_state, products_of, shows
from statetable.judging.seeding import SEEDED_P, Weighing, miss_of
from statetable.judging.survey import Array, Survey, moved
from statetable.judging.table import Answer, LocatedTable
from statetable.methods.laws import Chance
from statetable.spreadsheet import Cell

_REPEATING = re.compile(r"(?:1-|100\*|ROUND\w*\()*(?:[^\0]*!)?\0(?:[*/]100|,\d+\))*", re.IGNORECASE)
_COMPARING = re.compile(r"^(?:\w*\()*[^\0*]*\0-[^\0*(]*\0")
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
        self._is_named = self._label in RESULTS
        self._used = {*survey.upstream([answer.cell]), *table.products, *table.marks}
        of_table = self._used.union(*table.own_lines(survey))
        self._others = [cell for cell in survey.values if cell not in of_table]
        works = system.works(table.members, table.bits)
        self._weighing = Weighing(survey, table, works, works | (table.probabilities(survey) > 0))

    def find(self) -> list[Rival]:
        """Those labelled as the result come first."""
        results = map(self._under_its_name, results_in(self._survey, self._others, self._weighing))
        rivals = [Rival(r.cell, self._is_labelled(r)) for r in results if self._is_rival(r)]
        rivals += filter(None, map(self._exchanged, self._survey.sources(self._answer)[:2]))
        return sorted(rivals, key=lambda rival: not rival.is_labelled)

    def _is_rival(self, result: Result) -> bool:
        if self._agrees(result) or self._is_named_otherwise(result):
            return False
        is_answer = self._is_labelled(result) or self._may_be_answer(result)
        if not (self._is_handed_in(result) or (is_answer and not self._is_an_input(result))):
            return False
        # A sheet that states this method's result is not given over to another method.
        cell, table = result.cell, self._table
        is_summary = cell.sheet == self._answer.sheet != table.products[0].sheet
        if result.is_live or self._is_sentence(result) or (is_summary and says_answer(result.text)):
            return True
        return not labels.is_under_other_method(self._survey, cell, table)

    def _is_sentence(self, result: Result) -> bool:
        """One that gives a figure a result's name, and not one such as p1 = 0.9."""
        is_text = isinstance(self._survey.values[result.cell], str)
        words = tidy(result.text)
        return is_text and result.label in RESULTS and " " in words and not words[-1].isdigit()

    def _under_its_name(self, result: Result) -> Result:
        """With the label that its place in a list, or at the start of a row, makes likeliest."""
        cell, found, label, text = result[:4]
        above, below = (self._survey.skeleton(moved(cell, down)) for down in (-1, 1))
        is_listed = len(own := self._survey.skeleton(cell)) > 8 and own in (above, below)
        if label == Label.RESULT and len(tidy(text)) == 1 and is_listed:
            return result._replace(label=Label.NONE)  # "a" is then an item, not the availability
        is_first = self._survey.values.get(moved(cell, right=-1)) == text
        is_check = abs(found - 1) < 1e-12 and len(self._survey.sources(cell)) > 1
        is_name = (
            label == Label.SUM
            and not is_check
            and labels.kind_of(text) in RESULTS
            and len(tidy(text)) > 5
        )
        return result._replace(label=Label.QUALIFIED) if is_first and is_name else result

    def _exchanged(self, source: Cell) -> Rival | None:
        """The Q from which an answer under unknown words is made, if it may be meant as P."""
        (label, text), number = label_of(self._survey, source), self._weighing.number
        if self._is_named or not miss_of(number(source), 1 - SEEDED_P) < 1e-12:
            return None
        is_turned_twice = number(source, 0 * self._weighing.weights) == 1  # 1 − (1 − the sum)
        # In any language, the name that is another with a prefix is likely the negative one.
        name, ours = tidy(text), tidy(self._text)
        is_negated = len(name) > 4 and ours != name and ours.endswith(name)
        if label in RESULTS or (label == Label.UNKNOWN and (is_turned_twice or is_negated)):
            return Rival(source, label in RESULTS and is_turned_twice)
        return None

    def _is_row_off(self, result: Result) -> bool:
        """Whether it adds up other rows than the answer does, however little those weigh today."""
        return result.is_live and miss_of(result.seeded, SEEDED_P) > self._weighing.one_row

    def _agrees(self, result: Result) -> bool:
        """The same figure, or one that is rounded and still shows how likely a failure is."""
        p, found = self._p, result.value
        if self._is_row_off(result) and not shows(result.seeded, SEEDED_P):
            return False
        return shows(p, found) or any(
            abs(value - p) < 1e-11 or (shows(value, p) and is_close_enough(value, Chance(p, 1 - p)))
            for value in (found, found / 100)
        )

    def _is_named_otherwise(self, result: Result) -> bool:
        """As another method's result, or as another figure; or it is no probability at all."""
        _, found, label, text = result[:4]
        is_no_figure = found < 0 or found > 100 or (math.isnan(found) and not says_answer(text))
        return label in (Label.OTHER, Label.FAILURE) or is_no_figure

    def _is_handed_in(self, result: Result) -> bool:
        """A figure that is only repeated, under words of its own, is there to be read as a result.

        So it does not help that the figure is Q, or an input, or the sum of all states.
        """
        survey, (cell, found, label, text) = self._survey, result[:4]
        is_aside = labels.names_another_case(text) or (result.is_live and self._is_later(result))
        if (
            label in (Label.NONE, Label.SUM)
            or is_aside
            or (label not in RESULTS and self._is_in_list(cell))
        ):
            return False
        if self._is_sentence(result):
            return 0 < found < 1
        if survey.is_typed(cell):
            return 0 < found < 1 and shows(found, 1 - self._p)
        formula = survey.skeleton(cell).replace(" ", "")
        is_of_one_cell = [area.height * area.width for area in survey.precedents(cell)] == [1]
        # Q has many names, in many languages. A sentence is more likely the conclusion.
        is_q = "1-" in formula and _is_q(result) and len(text.split()) < 4
        if is_q or not (is_of_one_cell and _REPEATING.fullmatch(formula)):
            return False
        is_named = labels.is_of_system(text) or (result.is_live and label in RESULTS)
        return is_named or not any(cell in read for read in self._reads)

    @cached_property
    def _reads(self) -> list[list[Cell]]:
        """What each of the other formulas reads, unless it only compares two figures."""
        formulas = (cell for cell in self._others if cell in self._survey.formulas)
        working = (cell for cell in formulas if not _COMPARING.search(self._survey.skeleton(cell)))
        return [self._survey.sources(cell) for cell in working]

    def _is_an_input(self, result: Result) -> bool:
        """Or a count, or the result for another time."""
        cell, found, label, text = result[:4]
        if result.is_live or math.isnan(found) or says_answer(text):
            return False
        if self._is_sentence(result):
            return False
        # A bare symbol may head an input. A name may not, unless another cell is the result.
        is_claimed = label in RESULTS and (len(tidy(text)) > 2 or self._is_beside(cell))
        is_data = self._is_data(result) and (self._is_named or not is_claimed or found > 1)
        return is_data or self._is_for_another_time(cell, text)

    def _is_data(self, result: Result) -> bool:
        """Whether it has the value of an input, or of a count."""
        found, chances = result.value, self._system.likely_chances
        is_count = found % 1 == 0 and (found > 0 or result.cell not in self._survey.formulas)
        is_near = any(abs(found - x) < 1e-12 or is_rounding(found, x) for x in chances)
        # A figure that stands alone under words, and that nothing uses, may be near one by chance.
        is_worded = result.label == Label.UNKNOWN and len(result.text.split()) > 1
        is_alone = self._survey.values[result.cell] == found and not self._is_in_list(result.cell)
        is_idle = (
            is_near and is_worded and is_alone and not any(result.cell in r for r in self._reads)
        )
        return is_count or (is_near and not is_idle)

    def _is_labelled(self, result: Result) -> bool:
        is_later = self._is_later(result) and result.value > 0.99 * self._p
        is_data = not result.is_live and self._is_data(result)
        # Q or the check beside a labelled P more likely has a word that we misread.
        is_q = self._is_named and min(miss_of(result.seeded, x) for x in (1 - SEEDED_P, 1)) < 1e-12
        is_stated = (result.is_live or labels.is_of_system(result.text)) and len(
            self._survey.sources(result.cell)
        ) == 1
        is_unsure = is_later or ((is_data or is_q) and not (is_stated or says_answer(result.text)))
        return result.label == Label.RESULT and not is_unsure

    def _may_be_answer(self, result: Result) -> bool:
        """Unknown words do not excuse a figure. Only those that say what else it is do."""
        if result.label == Label.RESULT and not self._is_later(result):
            return True
        if result.is_live and miss_of(result.seeded, SEEDED_P) > 2:
            return False  # no probability, but hours of downtime or the like
        if self._is_in_list(result.cell):
            is_stated = result.label == Label.QUALIFIED or (
                self._survey.is_typed(result.cell) and result.label != Label.NONE
            )
            return is_stated and self._is_like_p(result)
        return self._is_an_attempt(result) or self._is_like_p(result) or self._outranks(result)

    def _is_an_attempt(self, result: Result) -> bool:
        """A sum that is off by a few rows."""
        reach = max(_NEAR, min(1.1 * self._weighing.weights.max(), 0.2))
        is_near = miss_of(result.seeded, SEEDED_P) < reach and not 1.01 < result.value < 50
        is_explained = self._is_named and labels.names_another_case(result.text)
        return self._is_row_off(result) and is_near and not is_explained

    def _is_like_p(self, result: Result) -> bool:
        _, found, label, text = result[:4]
        if labels.names_another_case(text) or (self._is_later(result) and result.is_live):
            return False
        if self._is_named and label != Label.RESULT and self._is_side_work(result):
            return False
        if result.is_live and label in (Label.UNKNOWN, Label.QUALIFIED) and not _is_q(result):
            is_overfull = 1 + 1e-14 < found < 2 and "+" in self._survey.skeleton(result.cell)
            return 0 < found < 1 - 1e-14 or is_overfull or abs(found / 100 - self._p) < 0.05
        return 0.5 <= found < 1 - 1e-14 or (found % 1 > 0 and abs(found / 100 - self._p) < 0.05)

    def _is_side_work(self, result: Result) -> bool:
        """An input of another calculation, a draft, a term of the sum, or a figure made from Q."""
        survey, (cell, found, label, _) = self._survey, result[:4]
        if survey.is_typed(cell):
            readers = (read for read in self._reads if len(read) > 1)
            is_read = any(cell in read and self._answer not in read for read in readers)
            return is_read and label not in RESULTS
        if result.is_live:
            is_scaled = self._answer in survey.sources(cell) and "-" not in survey.skeleton(cell)
            is_far = miss_of(result.seeded, SEEDED_P) > 0.5 and not is_scaled
            return is_far or self._is_one_term(found)
        return label == Label.NONE or self._is_one_term(found)

    def _outranks(self, result: Result) -> bool:
        """Where nothing is labelled as the result, a figure of any size may be meant as it."""
        cell, found, label, text = result[:4]
        if self._is_named or label in (Label.NONE, Label.SUM) or found > 1 + 1e-14:
            return False
        if self._is_later(result) or labels.names_another_case(text):
            return False
        # Q and the sum of all states may follow a sum that has a name of its own.
        is_all = abs(found - 1) < 1e-14 and not self._survey.rounds(cell)
        if label == self._label == Label.UNKNOWN and (is_all or _is_q(result)):
            return False
        sources = self._survey.sources(cell)
        if is_all and len(sources) == 2 and label not in RESULTS:
            return False  # P + Q
        is_carried = sources == [self._answer] or [*self._survey.numbers(sources)] == [found]
        return label in RESULTS or is_carried or is_all or (not sources and self._is_beside(cell))

    def _is_later(self, result: Result) -> bool:
        """Whether it may be the operational availability: the same rows, over a span of time."""
        is_timed = is_over_time(result.text) and not is_over_time(self._text)
        return is_timed and not self._is_row_off(result)

    def _is_beside(self, cell: Cell) -> bool:
        return any(moved(self._answer, down) == cell for down in (-2, -1, 1, 2))

    def _is_in_list(self, cell: Cell) -> bool:
        formulas = self._survey.formulas
        beside = [moved(cell, *to) for to in ((0, -1), (0, 1), (-1, 0), (1, 0))]
        is_copied = formulas.get(cell, 0) in map(formulas.get, beside)
        return is_copied or any(self._survey.number(other) >= 0 for other in beside[:2])

    def _is_one_term(self, found: float) -> bool:
        return bool(np.isclose(self._terms, found, rtol=1e-12, atol=0).any())

    @cached_property
    def _terms(self) -> Array:
        """The probability of each state, and that some elements work, as in a path."""
        chances = [self._system.chance(members) for members in self._table.members]
        states, free = every_state(len(chances)), [Chance(p, 1) for p, _ in chances]
        return np.append(products_of(states, chances), products_of(states, free))

    def _is_for_another_time(self, cell: Cell, text: str) -> bool:
        """Whether it is the right sum filled across, under a column that is headed by a time."""
        formulas, top = self._survey.formulas, self._table.products[0]
        right_sum = cell._replace(column=top.column)
        is_copy = right_sum in self._used and formulas.get(right_sum) == formulas.get(cell, 0)
        heading = self._survey.text(Cell(top.sheet, top.row - 1, cell.column))
        return is_copy and (is_over_time(text) or is_over_time(heading) or heading[:1].isdigit())


def _is_q(result: Result) -> bool:
    return miss_of(result.seeded, 1 - SEEDED_P) < 1e-12
