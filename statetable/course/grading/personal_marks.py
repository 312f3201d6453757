"""Judging a work by its student's personal figures. A wrong secret gives no mark at all."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

from statetable.course.grading.contents import Contents
from statetable.course.grading.submission import Submission
from statetable.course.marks import Marks
from statetable.course.personal import Personal, code_in
from statetable.course.register import Assignment
from statetable.errors import StatetableError
from statetable.findings import Finding
from statetable.locale import Text
from statetable.model import Model

_OF_THE_SECRET = ("personal.needs_secret", "personal.other_secret", "personal.no_code")


class PersonalJudge:
    def __init__(self, personal: Personal | None, students: Sequence[Assignment]) -> None:
        self._personal = personal
        self._students = students

    @cached_property
    def _by_code(self) -> dict[str, Assignment]:
        return {self._personal.code(each): each for each in self._students if self._personal}

    def marks(
        self, judge: Callable[[Model], Marks], model: Model, work: Submission, contents: Contents
    ) -> Marks:
        """`judge` is given the variant's `model` with the figures that `work` must have."""
        personal, code = self._personal, code_in(contents.book)
        if personal is None:
            if code:
                raise StatetableError(Text("personal.needs_secret"))
            return judge(model)
        owner = Assignment(model.variant, work.student, work.group)
        is_known = owner in self._students
        if not code:
            own = personal.code(owner if is_known else Assignment(model.variant))
            marks = judge(personal.model(model, own))
            if marks.steps.get("inputs") or (is_known and not contents.exercise):
                return marks
            key = "personal.no_code" if contents.exercise else "personal.no_student"
            raise StatetableError(Text(key))
        if not personal.has_issued(code):
            raise StatetableError(Text("personal.other_secret"))
        marks = judge(personal.model(model, code))
        if is_known and code != personal.code(owner):
            if other := self._by_code.get(code):  # like the work of another variant
                finding = Finding(Text("personal.of_another", student=other.student))
                return Marks(dict.fromkeys(marks.steps, False), [finding])
            if code != personal.code(Assignment(model.variant)):
                marks.findings.append(Finding(Text("personal.not_on_roster"), "warning"))
        return marks


def check_secret(works: Sequence[Submission], is_given: bool) -> list[Finding]:
    """Stop the run if no exercise fits the secret. Own workbooks can only raise a suspicion."""
    causes = [
        next((each.message for each in work.findings if each.message.key in _OF_THE_SECRET), None)
        for work in works
        if work.kind == "exercise" and (work.variant or work.steps)
    ]
    is_confirmed = any(work.steps.get("inputs") for work in works)
    if causes and causes[0] and all(causes) and not is_confirmed:
        raise StatetableError(causes[0])
    if is_given and not is_confirmed and all(causes):
        return [Finding(Text("personal.unconfirmed"), "warning")]
    return []
