"""What accounts for a figure beside the table, so that it is not the author's answer.

Words say what a figure should be, and its value or its formula must bear them out. For another
method, a check, an estimate or another item, it is enough that the figure is apart from the table.
An entry of these tables is a set of facts; a figure needs all the facts of one entry.
"""

from __future__ import annotations

from collections.abc import Iterator

from statetable.judging.proof.facts import Is
from statetable.judging.results import Result
from statetable.judging.words import (
    RESULTS,
    Label,
    Topic,
    is_of_system,
    is_this_method,
    names_result,
    says_answer,
    tidy,
    topics_of,
)

# What bears out a topic; and what else does, if the words do not also name the result.
_BORNE_OUT: dict[Topic, tuple[list[Is], list[Is]]] = {
    Topic.METHOD: ([Is.APART, Is.WORKED], [Is.PART]),
    Topic.ESTIMATE: ([Is.WORKED | Is.APART], [Is.APART, Is.WORKED]),
    Topic.CHECK: ([Is.ONE, Is.WORKED | Is.APART], [Is.APART, Is.WORKED]),
    Topic.ALL_STATES: ([Is.ONE], []),
    Topic.OPERATIONAL: ([Is.UNDER_P, Is.APART | Is.WORKED, Is.APART | Is.REPEATED], []),
    Topic.REQUIREMENT: ([Is.ROUND, Is.NO_CHANCE], [Is.ONE]),
    Topic.MEASURE: (
        [Is.SMALL, Is.NO_CHANCE, Is.RATIO, Is.WORKED | Is.APART],
        [Is.WORKED, Is.ROUND, Is.PART],
    ),
    Topic.CONDITION: ([Is.WORKED, Is.PART, Is.VARIED], [Is.REPEATED]),
    Topic.ITEM: ([Is.OUTRANKED | Is.APART, Is.WORKED], []),
    Topic.CASE: ([Is.WORKED, Is.PART, Is.VARIED], [Is.REPEATED, Is.ROUND]),
    Topic.PART: (
        [Is.WORKED | Is.PART, Is.WORKED | Is.APART, Is.FILLED],
        [Is.PART, Is.VARIED, Is.LISTED],
    ),
    Topic.CHANGED: ([Is.VARIED], []),
    Topic.PIECE: ([Is.PART], []),
    Topic.FAILURE: ([Is.Q, Is.SMALL, Is.NO_CHANCE, Is.DOWNTIME], [Is.WORKED]),
    Topic.SUM: ([], [Is.ONE]),
}

# What shows a figure to be the author's working. The less its label claims, the more will do.
_UNDER_A_NAME = [
    Is.COUNT,
    Is.APART | Is.TIMED,  # the result for other times
    Is.LATER | Is.WORKED | Is.UNDER_P,  # the operational availability, by another name
    Is.APART | Is.FILLED | Is.PART,  # the inputs again
    Is.TYPED | Is.IN_A_ROW | Is.PART,
]
_UNDER_A_LONGER_NAME = [
    *_UNDER_A_NAME,
    Is.OUTRANKED | Is.APART | Is.PART | Is.WORKED,  # "Availability of the upper branch"
    Is.APART | Is.PART | Is.USED,
    Is.COMPARED,  # "... is 0.95, and a spare would make it 0.99"
    Is.WORKED | Is.NO_CHANCE,
    Is.WORKED | Is.LISTED | Is.ONE,  # in a row of totals
    Is.WORKED | Is.LISTED | Is.APART,
    Is.WORKED | Is.FILLED,
]
_UNDER_OTHER_WORDS = [
    *_UNDER_A_LONGER_NAME,
    Is.NO_CHANCE,
    Is.FILLED,
    Is.TYPED | Is.LISTED | Is.PART,
    *(Is.APART | Is.USED | fact for fact in (Is.WORKED, Is.ROUND, Is.SMALL, Is.LISTED)),
    Is.APART | Is.SMALL | Is.WORKED,
    Is.TYPED | Is.SMALL | Is.LISTED,
    Is.OUTRANKED | Is.TYPED | Is.SMALL,
    Is.Q | Is.USED,
    Is.Q | Is.WORKED | Is.LISTED,
    *(Is.OUTRANKED | Is.WORKED | fact for fact in (Is.Q, Is.ONE, Is.PART, Is.SMALL)),
    Is.OUTRANKED | Is.WORKED | Is.APART | Is.VARIED,
]
_UNDER_A_SMALL_LETTER = [*_UNDER_OTHER_WORDS, Is.APART | Is.PART, Is.TYPED | Is.LISTED]
_UNDER_NO_WORDS = [
    *_UNDER_OTHER_WORDS,
    *(Is.LISTED, Is.Q, Is.ONE, Is.PART, Is.SMALL),
    Is.OUTRANKED | Is.WORKED | Is.APART,
]
# "Answer: the required reliability" is still the answer.
_LOST_ON_AN_ANSWER = {Topic.REQUIREMENT, Topic.CASE, Topic.PART, Topic.ALL_STATES}


def is_accounted_for(result: Result, facts: Is) -> bool:
    entries = (Is.P, *_as_working(result.label, result.text), *_bearing_out(result.text, facts))
    return any(entry in facts for entry in entries)


def is_small_letter(text: str) -> bool:
    """An element's p, or an item of a list."""
    return len(tidy(text)) == 1 and text.islower()


def _bearing_out(text: str, facts: Is) -> Iterator[Is]:
    topics = topics_of(text)
    if topics and says_answer(text) and Is.COMPARED not in facts:
        topics -= _LOST_ON_AN_ANSWER
    for topic in topics:
        always, unless_named = _BORNE_OUT[topic]
        # An element has a reliability too.
        is_named = names_result(text) and (topic != Topic.PART or is_of_system(text))
        yield from always if is_named else always + unless_named


def _as_working(label: Label, text: str) -> list[Is]:
    if label in RESULTS and (says_answer(text) or is_this_method(text)):
        return [Is.COUNT]
    if is_small_letter(text):
        return _UNDER_A_SMALL_LETTER
    if label == Label.RESULT:
        return _UNDER_A_NAME
    if label == Label.QUALIFIED or (label != Label.FAILURE and names_result(text)):
        return _UNDER_A_LONGER_NAME
    is_bare = (label == Label.SUM and len(text.split()) < 5) or not any(map(str.isalpha, text))
    return _UNDER_NO_WORDS if is_bare else _UNDER_OTHER_WORDS
