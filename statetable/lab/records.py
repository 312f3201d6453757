"""What a lab keeps, as plain records."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from statetable.course.register import Assignment
from statetable.findings import Step
from statetable.lab.verdict import StoredVerdict

# When a student sees the right values: never, after the last attempt that counts, or at once.
Answers = Literal["never", "after_last", "always"]


@dataclass(frozen=True)
class Task:
    """What the exercises are made from, beside the course table. It is fixed at the set-up."""

    course_name: str
    lang: str = "en"
    terminals: str | None = None
    mission_time: float | None = None
    personal: str | None = None  # the secret that gives each student their own figures
    further_steps: tuple[str, ...] = ()
    all_steps: bool = True  # a workbook of the student's own is marked out of all steps too


@dataclass(frozen=True)
class Rules:
    """What the teacher may change at any time."""

    attempts: int | None = 3  # how many count; None for all
    answers: Answers = "never"
    is_open: bool = True


class Student(NamedTuple):
    id: int
    name: str
    group: str
    variant: str
    code: str  # typed once, to sign in
    token: str  # what the browser then keeps
    extra_attempts: int = 0

    @property
    def assignment(self) -> Assignment:
        return Assignment(self.variant, self.name, self.group)


class Attempt(NamedTuple):
    """A file that was handed in. It has no verdict while it waits."""

    id: int
    student_id: int
    time: float  # in seconds since 1970
    name: str  # as the student called it
    path: str  # from the lab's folder
    digest: str
    verdict: StoredVerdict | None = None


@dataclass(frozen=True)
class Overrule:
    """The teacher's marks for one attempt. As in a gradebook, a better later attempt wins."""

    attempt_id: int | None = None  # None if nothing had been handed in
    seen: tuple[int, ...] = ()  # the attempts that counted at the time
    steps: Mapping[Step, float] = field(default_factory=dict)
    mark: float | None = None
    note: str = ""
