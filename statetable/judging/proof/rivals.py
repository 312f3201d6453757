"""Other figures that could be the author's answer: all that are not accounted for."""

from __future__ import annotations

import re
from typing import NamedTuple

from statetable.judging.labels import is_under_other_method, label_of
from statetable.judging.modules import System
from statetable.judging.proof.accounts import is_accounted_for, is_small_letter
from statetable.judging.proof.facts import Facts, Is
from statetable.judging.results import Result
from statetable.judging.rows import shows
from statetable.judging.seeding import SEEDED_P, miss_of
from statetable.judging.survey import Survey, moved
from statetable.judging.table import Answer, LocatedTable, Scope
from statetable.judging.words import (
    RESULTS,
    Label,
    concludes,
    is_of_system,
    is_over_time,
    says_answer,
    tidy,
    times_in,
)
from statetable.locale import LANGUAGES, say
from statetable.spreadsheet import Cell

_SENTENCE = 4  # words


class Rival(NamedTuple):
    cell: Cell
    value: float
    is_labelled: bool  # as the result, which makes the work wrong and not only doubtful


class Rivals:
    def __init__(
        self, survey: Survey, system: System, table: LocatedTable, answer: Answer, scope: Scope
    ) -> None:
        self._survey, self._table, self._answer = survey, table, answer.cell
        self._scope, self._time = scope, system.model.mission_time
        self._label, self._text = label_of(survey, answer.cell)
        self._facts = Facts(survey, system, table, answer)
        self._figures = self._facts.figures()
        self._stating = {result.cell for result, facts in self._figures if _states_p(result, facts)}

    def find(self) -> list[Rival]:
        """Those labelled as the result come first, and then those that have its name."""
        rivals = []
        for result, own in sorted(self._figures, key=lambda each: each[0].label not in RESULTS):
            facts = own | self._context(result, own)
            if not (is_accounted_for(result, facts) or self._is_another_methods(result, facts)):
                rivals.append(Rival(result.cell, result.value, self._is_labelled(result, facts)))
        rivals += filter(None, map(self._exchanged, self._survey.sources(self._answer)[:2]))
        sheets = {sheet for sheet in self._scope.sheets if not _is_remarks(self._survey, sheet)}
        set_aside = self._scope.set_aside
        rivals = [r for r in rivals if r.cell.sheet in sheets and r.cell not in set_aside]
        return sorted(rivals, key=lambda rival: not rival.is_labelled)

    def _context(self, result: Result, facts: Is) -> Is:
        return Is.of(
            {
                Is.COMPARED: result.cell in self._stating,
                Is.OUTRANKED: self._is_outranked(result, facts),
                Is.TIMED: self._is_timed(result, facts),
                Is.LATER: is_over_time(result.text) and not is_over_time(self._text),
            }
        )

    def _is_outranked(self, result: Result, facts: Is) -> bool:
        # Q has many names, in many languages; but a sentence is more likely the conclusion.
        if Is.Q in facts and len(re.findall(r"\w+", result.text)) >= _SENTENCE:
            return False
        has_a_name = self._label not in (Label.NONE, Label.SUM)
        if self._label == Label.FAILURE:  # a second Q is then likely meant as P
            return Is.ONE in facts
        return self._label in RESULTS or (has_a_name and bool(facts & (Is.Q | Is.ONE)))

    def _is_timed(self, result: Result, facts: Is) -> bool:
        if Is.WORKED | Is.FILLED in facts:
            top = self._table.products[0]
            heading = self._survey.text(Cell(top.sheet, top.row - 1, result.cell.column))
            return is_over_time(result.text) or is_over_time(heading) or heading[:1].isdigit()
        time = self._survey.number(moved(result.cell, -1))
        is_other = time % 1 == 0 and time != self._time
        return is_other and Is.LISTED in facts and is_over_time(result.text)

    def _is_another_methods(self, result: Result, facts: Is) -> bool:
        """A title does not hold for a sentence that names the result."""
        survey, cell = self._survey, result.cell
        if Is.APART not in facts:
            return False
        is_sentence = isinstance(survey.values[cell], str) and " " in tidy(result.text)
        is_conclusion = is_sentence and result.label in RESULTS
        if cell.sheet in self._scope.hand_sheets:
            own = (r for r, _ in self._figures if r.cell.sheet == cell.sheet and r.cell != cell)
            is_claimed = is_conclusion or says_answer(result.text)
            return not is_claimed or any(shows(result.value, r.value) for r in own)
        # Nor is the sheet that states this method's result given over to another method.
        is_summary = cell.sheet == self._answer.sheet != self._table.products[0].sheet
        if is_conclusion or (is_summary and says_answer(result.text)):
            return False
        return is_under_other_method(survey, cell, self._table)

    def _is_labelled(self, result: Result, facts: Is) -> bool:
        """An input, or a second sum beside a labelled P, more likely has a word that we misread."""
        cell, sources = result.cell, self._survey.sources(result.cell)
        if set(times_in(result.text)) - {self._time, *times_in(self._text)}:
            return False
        is_known = facts & (Is.PART | Is.VARIED | Is.ROUND | Is.Q | Is.SMALL | Is.COMPARED)
        is_by_hand = Is.APART in facts and cell.sheet in self._scope.hand_sheets
        if concludes(result.text) and not (is_known or is_by_hand):
            return True
        if result.label == Label.QUALIFIED:
            return Is.REPEATED in facts and sources == [self._answer]
        is_elements = Is.APART in facts and is_small_letter(result.text)
        if result.label != Label.RESULT or is_by_hand or is_elements or Is.COMPARED in facts:
            return False
        is_input = Is.APART | Is.PART in facts and not (Is.Q in facts or is_of_system(result.text))
        is_beside = len(sources) > 1 and Is.OUTRANKED in facts and facts & (Is.Q | Is.ONE | Is.PART)
        return says_answer(result.text) or Is.REPEATED in facts or not (is_input or is_beside)

    def _exchanged(self, source: Cell) -> Rival | None:
        """The Q from which an answer under unknown words is made, if it may be meant as P."""
        (label, text), weighing = label_of(self._survey, source), self._facts.weighing
        if self._label in RESULTS or not miss_of(weighing.number(source), 1 - SEEDED_P) < 1e-12:
            return None
        is_turned_twice = weighing.number(source, 0 * weighing.weights) == 1  # 1 − (1 − the sum)
        # In any language, the name that is another with a prefix is likely the negative one.
        name, ours = tidy(text), tidy(self._text)
        is_negated = len(name) > 4 and ours != name and ours.endswith(name)
        if label in RESULTS or (label == Label.UNKNOWN and (is_turned_twice or is_negated)):
            return Rival(source, self._survey.number(source), label in RESULTS and is_turned_twice)
        return None


def _states_p(result: Result, facts: Is) -> bool:
    """A round figure, or an element's p, may agree with the answer by chance."""
    if Is.P not in facts or result.label in (Label.OTHER, Label.FAILURE):
        return False
    return result.label in RESULTS or not facts & (Is.ROUND | Is.PART)


def _is_remarks(survey: Survey, sheet: str) -> bool:
    """A marked copy that was corrected still quotes the old figures on its sheet of remarks."""
    titles = (say(lang, "classroom.marked", variant="@", mark="@") for lang in LANGUAGES)
    pattern = "|".join(re.escape(title).replace("@", ".+") for title in titles)
    is_titled = re.fullmatch(pattern, survey.text(Cell(sheet, 1, 1))[:300])
    own = (value for cell, value in survey.values.items() if cell.sheet == sheet)
    return bool(is_titled) and all(isinstance(value, str) for value in own)
