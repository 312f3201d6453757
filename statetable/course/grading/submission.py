"""The verdict on one handed-in file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, Literal

from statetable.course.grading.fingerprint import Fingerprint
from statetable.course.marks import HAND_STEPS
from statetable.course.register import Assignment
from statetable.findings import Finding, Step, no_errors, plain
from statetable.locale import Text, say

# "workbook" is one that the student laid out; "built" and "key" were written by statetable.
# A "report" is a document that was handed in beside a workbook.
SubmissionKind = Literal["exercise", "workbook", "built", "key", "report", "unread"]
WHOSE_REMARKS = ("grading.may_be_of", "grading.not_on_roster")


@dataclass(frozen=True)
class Submission:
    """`steps` has those that the file should hold; None stands for one that could not be judged."""

    file: PurePath
    kind: SubmissionKind = "unread"
    variant: str | None = None
    student: str = ""
    group: str = ""
    steps: Mapping[Step, bool | None] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    marked_copy: PurePath | None = None
    is_nobodys: bool = False  # there is a roster, and no one on it is surely the author
    candidates: tuple[Assignment, ...] = ()  # whose it may be then
    fingerprint: Fingerprint | None = field(default=None, repr=False)  # to compare it with others
    _given_mark: float | None = field(default=None, repr=False)  # see StudentResult.as_marked

    @property
    def ok(self) -> bool:
        return no_errors(self.findings)

    @property
    def mark(self) -> int | None:
        """The percentage of the steps that are right; None if there is no student's work."""
        if self._given_mark is not None:
            return int(self._given_mark + 0.5)
        if not self.steps or self.kind in ("built", "key"):
            return None
        return int(100 * sum(map(bool, self.steps.values())) / len(self.steps) + 0.5)

    def remarked(self, finding: Finding) -> Submission:
        return replace(self, findings=(*self.findings, finding))

    def to_dict(self, lang: str) -> dict[str, Any]:
        return {
            "file": str(self.file),
            "kind": self.kind,
            "variant": self.variant,
            "student": self.student or None,
            "group": self.group or None,
            "ok": self.ok,
            "mark": self.mark,
            "steps": dict(self.steps),
            "candidates": plain(self.candidates),
            "marked_copy": plain(self.marked_copy),
            "findings": plain(self.findings, lang),
        }

    def headline(self, lang: str) -> str:
        """The one remark to show in a list: that it is nobody's, or an error, or else a warning."""
        errors = (finding for finding in self.findings if finding.severity == "error")
        warnings = (finding for finding in self.findings if finding.step not in HAND_STEPS)
        whose = (each for each in self.findings if each.message.key in WHOSE_REMARKS)
        first = next(whose, None) or next(errors, None)
        first = first or min(warnings, key=lambda f: bool(f.step), default=None)
        if first is None:
            return ""
        step = say(lang, f"hand.step_{first.step}") + ". " if first.step else ""
        return step + first.message.render(lang)


def warned(work: Submission, key: str, /, **values: object) -> Submission:
    return work.remarked(Finding(Text(key, **values), "warning"))
