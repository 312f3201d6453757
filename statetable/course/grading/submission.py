"""The verdict on one handed-in file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, Literal

from statetable.course.hand.examiner import HAND_STEPS
from statetable.findings import Finding, Step, no_errors, plain
from statetable.locale import say

# "workbook" is one that the student laid out; "built" and "key" were written by statetable.
Kind = Literal["exercise", "workbook", "built", "key", "unread"]


@dataclass(frozen=True)
class Submission:
    """`steps` has those that the file should hold; None stands for one that could not be judged."""

    file: PurePath
    kind: Kind = "unread"
    variant: str | None = None
    student: str = ""
    group: str = ""
    steps: Mapping[Step, bool | None] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    marked_copy: PurePath | None = None

    @property
    def ok(self) -> bool:
        return no_errors(self.findings)

    @property
    def mark(self) -> int | None:
        """The percentage of the steps that are right; None if there is no student's work."""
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
            "marked_copy": plain(self.marked_copy),
            "findings": [finding.to_dict(lang) for finding in self.findings],
        }

    def headline(self, lang: str) -> str:
        """The one remark to show in a list: the first error, or else a warning about the file."""
        errors = (finding for finding in self.findings if finding.severity == "error")
        warnings = (finding for finding in self.findings if finding.step not in HAND_STEPS)
        first = next(errors, None) or min(warnings, key=lambda f: bool(f.step), default=None)
        if first is None:
            return ""
        step = say(lang, f"hand.step_{first.step}") + ". " if first.step else ""
        return step + first.message.render(lang)
