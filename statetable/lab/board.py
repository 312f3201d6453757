"""What the teacher sees of the whole class at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from statetable.course.marks import TABLE_STEPS
from statetable.findings import Step
from statetable.lab.records import Student
from statetable.lab.standing import Standing, similar_in
from statetable.locale import Text

MAX_MISTAKES = 8

# Remarks that only follow from another mistake.
_SEQUELS = {"hints.and_more", *(f"judging.unjudged_{step}" for step in TABLE_STEPS)}


class Mistake(NamedTuple):
    step: Step | None
    example: Text  # a hint, since the board may be on a projector
    students: list[Student]


class Alike(NamedTuple):
    students: list[Student]
    evidence: list[Text]


class Board(NamedTuple):
    standings: Sequence[Standing]
    steps: Sequence[Step]
    mistakes: list[Mistake]
    similar: list[Alike]

    @property
    def handed_in(self) -> int:
        return sum(bool(each.attempts) for each in self.standings)

    def right_at(self, step: Step) -> int:
        return sum(each.result.steps.get(step) == 1 for each in self.standings)


def alike(standings: Sequence[Standing]) -> list[Alike]:
    authors = {attempt.path: each.student for each in standings for attempt in each.attempts}
    return [
        Alike(list(dict.fromkeys(authors[f] for f in each.files)), [e.text for e in each.evidence])
        for each in similar_in(standings)
    ]


def commonest_mistakes(standings: Sequence[Standing]) -> list[Mistake]:
    """By the latest attempt of each student: what the class is getting wrong now."""
    found: dict[tuple[Step | None, str], dict[Student, Text]] = defaultdict(dict)
    for each in standings:
        for attempt in each.marked[-1:]:
            for finding in each.work(attempt, "hints").findings:
                if finding.severity == "error" and finding.message.key not in _SEQUELS:
                    kind = (finding.step, finding.message.key)
                    found[kind].setdefault(each.student, finding.message)
    mistakes = [
        Mistake(step, next(iter(made.values())), list(made)) for (step, _), made in found.items()
    ]
    return sorted(mistakes, key=lambda each: -len(each.students))[:MAX_MISTAKES]
