"""A verdict as a lab keeps it.

Its remarks are written out in every language, and its hints are made at once. So it still reads
the same when a later release has other messages.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any, Literal

from statetable.course.grading.fingerprint import Fingerprint
from statetable.course.grading.hints import hints
from statetable.course.grading.submission import Submission, SubmissionKind
from statetable.course.marks import finding_of
from statetable.course.register import Assignment
from statetable.errors import OurFault, StatetableError
from statetable.findings import Finding, Step
from statetable.locale import LANGUAGES, Text

# A remark about no step may name another student, so a student only ever gets it as a hint.
Remarks = Literal["for_teacher", "with_answers", "hints"]

# Messages that only add a sentence to another one, and the field that holds it.
_WRAPPERS = {"judging.with_expected": "hint", "judging.more": "first", "hints.more": "first"}


class StoredText(Text):
    """A message that is already in words. `key` tells one kind of mistake from another."""

    def __init__(self, key: str, words: Mapping[str, str]) -> None:
        super().__init__(key)
        self.words = words

    def render(self, lang: str = "en") -> str:
        return self.words.get(lang) or self.words["en"]


@dataclass(frozen=True)
class StoredVerdict:
    kind: SubmissionKind
    steps: Mapping[Step, bool | None]
    for_teacher: tuple[Finding, ...]
    with_answers: tuple[Finding, ...]
    hints: tuple[Finding, ...]
    fingerprint: Fingerprint | None = None
    is_our_fault: bool = False  # then the file is judged again when the lab next starts

    @classmethod
    def of(cls, work: Submission) -> StoredVerdict:
        own = [f for each in work.findings for f in ([each] if each.step else hints([each]))]
        remarks = map(_written, (work.findings, own, hints(work.findings)))
        for_teacher, with_answers, hinted = remarks
        return cls(work.kind, work.steps, for_teacher, with_answers, hinted, work.fingerprint)

    @classmethod
    def unread(cls, error: StatetableError) -> StoredVerdict:
        """Why a file cannot be opened tells no answer. What a fault of ours tells is not known."""
        findings, is_our_fault = _written([finding_of(error)]), isinstance(error, OurFault)
        shown = () if is_our_fault else findings
        return cls("unread", {}, findings, shown, shown, None, is_our_fault)

    @property
    def is_marked(self) -> bool:
        """A file that says nothing about any step uses up no attempt."""
        return any(is_right is not None for is_right in self.steps.values())

    def submission(self, path: str, whose: Assignment, remarks: Remarks) -> Submission:
        return Submission(
            *(PurePosixPath(path), self.kind, whose.variant, whose.student, whose.group),
            steps=self.steps,
            findings=getattr(self, remarks),
            fingerprint=self.fingerprint,
        )

    def json(self) -> str:
        return json.dumps(vars(self), default=_plain, ensure_ascii=True)

    @classmethod
    def from_json(cls, text: str) -> StoredVerdict:
        given = json.loads(text)
        for remarks in ("for_teacher", "with_answers", "hints"):
            given[remarks] = tuple(
                Finding(**each | {"message": StoredText(**each["message"])})
                for each in given[remarks]
            )
        given["fingerprint"] = Fingerprint.from_dict(given["fingerprint"] or {})
        return cls(**given)


def _written(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    def written(message: Text) -> StoredText:
        return StoredText(_kind_of(message), {lang: message.render(lang) for lang in LANGUAGES})

    return tuple(
        Finding(written(each.message), each.severity, each.sheet, each.cell, step=each.step)
        for each in findings
    )


def _kind_of(message: Text) -> str:
    inner = message.values.get(_WRAPPERS.get(message.key, ""))
    return _kind_of(inner) if isinstance(inner, Text) else message.key


def _plain(value: Finding | StoredText | Fingerprint) -> dict[str, Any]:
    if isinstance(value, Fingerprint):
        return value.to_dict()
    if isinstance(value, StoredText):
        return {"key": value.key, "words": value.words}
    return {name: each for name, each in vars(value).items() if each is not None}
