"""Other figures that could be the author's answer, and that differ from the one that was judged.

Every figure is such a rival until it is accounted for. Words never do that alone: they say what a
figure should be, and its value or its formula must bear them out. In the two tables below a figure
needs all the facts of one entry.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from statetable.judging import labels
from statetable.judging.labels import RESULTS, Label, Topic, label_of, says_answer, tidy, topics_of
from statetable.judging.modules import System
from statetable.judging.proof.facts import Facts, Is
from statetable.judging.results import Result
from statetable.judging.rows import shows
from statetable.judging.seeding import SEEDED_P, miss_of
from statetable.judging.survey import Survey
from statetable.judging.table import Answer, LocatedTable, Scope
from statetable.locale import LANGUAGES, say
from statetable.spreadsheet import Cell

# What bears out a topic; and what else does, if the words do not also name the result.
_BORNE_OUT: dict[Topic, tuple[list[Is], list[Is]]] = {
    Topic.METHOD: ([Is.APART, Is.WORKED], [Is.PART]),
    Topic.ESTIMATE: ([Is.WORKED | Is.APART], [Is.APART, Is.WORKED]),
    Topic.CHECK: ([Is.ONE, Is.WORKED | Is.APART], [Is.APART, Is.WORKED]),
    Topic.ALL_STATES: ([Is.ONE], []),
    Topic.OPERATIONAL: ([Is.UNDER_P, Is.APART | Is.WORKED, Is.APART | Is.REPEATED], []),
    Topic.REQUIREMENT: ([Is.ROUND], [Is.ONE]),
    Topic.MEASURE: ([Is.SMALL, Is.NO_CHANCE, Is.WORKED | Is.APART], [Is.WORKED, Is.ROUND, Is.PART]),
    Topic.CONDITION: ([Is.WORKED, Is.PART], [Is.REPEATED]),
    Topic.ITEM: ([Is.OUTRANKED | Is.APART, Is.WORKED], []),
    Topic.CASE: ([Is.WORKED, Is.PART], [Is.REPEATED, Is.ROUND]),
    Topic.PART: (
        [Is.WORKED | Is.PART, Is.WORKED | Is.APART, Is.FILLED],
        [Is.WORKED, Is.PART, Is.LISTED],
    ),
    Topic.FAILURE: ([Is.Q, Is.SMALL, Is.NO_CHANCE], [Is.WORKED]),
    Topic.SUM: ([], [Is.ONE]),
}

# What shows a figure to be the author's working. The less its label claims, the more will do.
_UNDER_A_NAME = [
    Is.COUNT,
    Is.APART | Is.FILLED | Is.WORKED | Is.TIMED,  # the result for other times
    Is.APART | Is.FILLED | Is.PART,  # the inputs again
    Is.TYPED | Is.LISTED | Is.PART,
]
_UNDER_A_LONGER_NAME = [
    *_UNDER_A_NAME,
    Is.OUTRANKED | Is.APART | Is.PART | Is.WORKED,  # "Availability of the upper branch"
    Is.APART | Is.PART | Is.USED,
    Is.COMPARED | Is.PART,  # "... rose from 0.9 to 0.99"
    Is.COMPARED | Is.ROUND,
    Is.WORKED | Is.NO_CHANCE,
    Is.WORKED | Is.LISTED | Is.ONE,  # in a row of totals
    Is.WORKED | Is.LISTED | Is.APART,
    Is.WORKED | Is.FILLED,
]
_UNDER_OTHER_WORDS = [
    *_UNDER_A_LONGER_NAME,
    Is.NO_CHANCE,
    Is.FILLED,
    Is.APART | Is.USED,
    Is.APART | Is.SMALL | Is.WORKED,
    Is.TYPED | Is.SMALL,
    Is.COMPARED | Is.Q,
    Is.Q | Is.USED,
    Is.Q | Is.WORKED | Is.LISTED,
    *(Is.OUTRANKED | Is.WORKED | fact for fact in (Is.Q, Is.ONE, Is.PART, Is.SMALL)),
]
_UNDER_NO_WORDS = [
    *_UNDER_OTHER_WORDS,
    *(Is.LISTED, Is.Q, Is.ONE, Is.PART, Is.SMALL),
    Is.OUTRANKED | Is.WORKED | Is.APART,
]
_SENTENCE = 4  # words. Q has many names, in many languages; a sentence is likelier the conclusion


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
        self._figures = [*self._in_context(self._facts.figures())]

    def find(self) -> list[Rival]:
        """Those labelled as the result come first."""
        rivals = [
            Rival(result.cell, result.value, self._is_labelled(result, facts))
            for result, facts in sorted(
                self._figures, key=lambda each: each[0].label not in RESULTS
            )
            if not self._is_accounted_for(result, facts)
        ]
        rivals += filter(None, map(self._exchanged, self._survey.sources(self._answer)[:2]))
        sheets = {s for s in self._scope.sheets if not _is_remarks(self._survey, s)}
        rivals = [
            r for r in rivals if r.cell.sheet in sheets and r.cell not in self._scope.set_aside
        ]
        return sorted(rivals, key=lambda rival: not rival.is_labelled)

    def _in_context(self, figures: list[tuple[Result, Is]]) -> Iterator[tuple[Result, Is]]:
        others = (Label.OTHER, Label.FAILURE)
        stating = {r.cell for r, facts in figures if Is.P in facts and r.label not in others}
        for result, facts in figures:
            is_outranked = self._label in RESULTS or (
                self._label not in (Label.NONE, Label.SUM) and facts & (Is.Q | Is.ONE)
            )
            if is_outranked and not (
                Is.Q in facts and len(re.findall(r"\w+", result.text)) >= _SENTENCE
            ):
                facts |= Is.OUTRANKED
            if result.cell in stating:
                facts |= Is.COMPARED
            if Is.FILLED in facts and self._is_timed(result):
                facts |= Is.TIMED
            yield result, facts

    def _is_timed(self, result: Result) -> bool:
        top = self._table.products[0]
        heading = self._survey.text(Cell(top.sheet, top.row - 1, result.cell.column))
        return any(map(labels.is_over_time, (result.text, heading))) or heading[:1].isdigit()

    def _is_accounted_for(self, result: Result, facts: Is) -> bool:
        entries = [Is.P, *self._bearing_out(result.text, facts), *_as_working(result)]
        return any(entry in facts for entry in entries) or (
            Is.APART in facts and self._is_under_other_method(result)
        )

    def _bearing_out(self, text: str, facts: Is) -> Iterator[Is]:
        topics = topics_of(text)
        if says_answer(text) and Is.COMPARED not in facts:
            topics -= {Topic.REQUIREMENT, Topic.CASE, Topic.PART, Topic.ALL_STATES}
        for topic in topics:
            always, unless_named = _BORNE_OUT[topic]
            yield from always if labels.names_result(text) else always + unless_named
        if labels.is_over_time(text) and not labels.is_over_time(self._text):
            yield Is.WORKED | Is.UNDER_P  # the operational availability, by another name

    def _is_under_other_method(self, result: Result) -> bool:
        """A title does not hold for a sentence that names the result."""
        survey, cell = self._survey, result.cell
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
        return labels.is_under_other_method(survey, cell, self._table)

    def _is_labelled(self, result: Result, facts: Is) -> bool:
        """An input, or a second sum beside a labelled P, more likely has a word that we misread."""
        cell, sources = result.cell, self._survey.sources(result.cell)
        if set(labels.times_in(result.text)) - {self._time, *labels.times_in(self._text)}:
            return False
        if result.label == Label.QUALIFIED:
            return Is.REPEATED in facts and sources == [self._answer]
        is_by_hand = Is.APART in facts and cell.sheet in self._scope.hand_sheets
        if result.label != Label.RESULT or is_by_hand or Is.COMPARED in facts:
            return False
        is_input = Is.APART | Is.PART in facts and not (
            Is.Q in facts or labels.is_of_system(result.text)
        )
        is_beside = len(sources) > 1 and Is.OUTRANKED in facts and facts & (Is.Q | Is.ONE)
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


def _is_remarks(survey: Survey, sheet: str) -> bool:
    """A marked copy that was corrected still quotes the old figures on its sheet of remarks."""
    titles = (say(lang, "classroom.marked", variant="@", mark="@") for lang in LANGUAGES)
    pattern = "|".join(re.escape(title).replace("@", ".+") for title in titles)
    is_titled = re.fullmatch(pattern, survey.text(Cell(sheet, 1, 1))[:300])
    own = (value for cell, value in survey.values.items() if cell.sheet == sheet)
    return bool(is_titled) and all(isinstance(value, str) for value in own)


def _as_working(result: Result) -> list[Is]:
    label, text = result.label, result.text
    if says_answer(text) and label in RESULTS:
        return []
    if len(tidy(text)) == 1 and text.islower():  # an element's p, or an item of a list
        return [*_UNDER_OTHER_WORDS, Is.APART | Is.PART, Is.TYPED | Is.LISTED]
    if label == Label.RESULT:
        return _UNDER_A_NAME
    if label == Label.QUALIFIED or (label != Label.FAILURE and labels.names_result(text)):
        return _UNDER_A_LONGER_NAME
    return _UNDER_NO_WORDS if label in (Label.NONE, Label.SUM) else _UNDER_OTHER_WORDS
