"""Judging one file: whose it is, which variant it must solve, and how well it does.

The roster counts more than the file's name, and the name more than anything inside the file.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath

from statetable.course.grading.contents import Contents
from statetable.course.grading.name_matching import NameMatcher
from statetable.course.grading.steps import judge_exercise, judge_workbook
from statetable.course.grading.submission import Submission
from statetable.course.marks import STEPS, TABLE_STEPS, finding_of
from statetable.course.own_files import REPORT
from statetable.course.register import Assignment
from statetable.errors import StatetableError
from statetable.files import File
from statetable.findings import Finding
from statetable.formats.course import Course
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import chances
from statetable.spreadsheet import read_workbook

MAX_VARIANTS_TRIED = 4


class Grader:
    """Everything that a worker needs to judge any file of `folder`."""

    def __init__(self, course: Course, students: Sequence[Assignment], folder: PurePath) -> None:
        self._folder = folder
        self._course = course
        self._names = NameMatcher(course, students)
        self._probabilities: dict[str, float] = {}
        for variant in course.variants:
            with suppress(StatetableError):
                model = course.model(variant)
                self._probabilities[variant] = (
                    DecisionDiagram(model.structure).chance(chances(model)).p
                )

    def unjudged(self, file: PurePath, error: StatetableError) -> Submission:
        """The row of a file that could not be judged at all."""
        return self._by_name(file)[0].remarked(finding_of(error))

    def judge(self, file: PurePath, data: bytes) -> Submission | None:
        """The verdict on `file`, which holds `data`; None for a report of our own."""
        book = read_workbook(File(file, data))
        if book.named_area(REPORT):
            return None
        contents = Contents(book, self._course)
        work, allowed = self._by_name(file, contents.claimed_student)
        work = replace(work, kind=contents.kind)
        try:
            work = self._judge_contents(work, allowed, contents)
        except StatetableError as error:
            work = work.remarked(finding_of(error))
        if contents.kind == "key":
            work = work.remarked(_warning("classroom.is_key"))
        elif contents.kind == "built":
            work = work.remarked(_warning("classroom.is_built"))
        if self._names.students and not work.student:
            work = work.remarked(_warning("classroom.not_on_roster"))
        return replace(work, student=work.student or contents.claimed_student)

    def _by_name(self, file: PurePath, signed: str = "") -> tuple[Submission, list[str]]:
        """What the file's name and the roster say, and the variants that they allow."""
        parts = file.relative_to(self._folder).with_suffix("").parts
        named, at = self._names.match(parts)
        _, signer = self._names.match([signed])
        if at is None and (at := signer) is None:
            work = Submission(file, variant=named[0] if len(named) == 1 else None)
            if unknown := self._names.unknown_variant(parts):
                work = work.remarked(_warning("classroom.name_unknown", named=unknown))
            return work, named
        variant, student, group = self._names.students[at]
        work = Submission(file, variant=variant, student=student, group=group)
        if named and variant not in named:
            work = work.remarked(_warning("classroom.name_disagrees", named=named[0], own=variant))
        if signer is not None and self._names.students[signer].student != student:
            work = work.remarked(_warning("classroom.signed_by_other", name=signed))
        return work, [variant]

    def _judge_contents(
        self, work: Submission, allowed: list[str], contents: Contents
    ) -> Submission:
        if contents.kind == "workbook":
            return self._judge_own_workbook(work, allowed, contents)
        alike = contents.with_same_links()
        if allowed and alike and not set(alike) & set(allowed):
            return _of_another_variant(work, allowed[0], alike[0])
        candidates = [v for v in allowed if v in alike] or allowed or alike
        claimed, _ = self._names.match([contents.claimed_variant])
        variant = self._only([v for v in candidates if v in claimed] or candidates or claimed)
        if contents.kind == "exercise" and variant not in claimed:
            found = contents.claimed_variant or "—"
            work = work.remarked(_warning("classroom.cell_disagrees", found=found, own=variant))
        return self._marked(work, variant, contents)

    def _judge_own_workbook(
        self, work: Submission, allowed: list[str], contents: Contents
    ) -> Submission:
        """A workbook that is right for another variant is that variant's, whatever its name."""
        tried: dict[str, Submission | StatetableError] = {}
        alike = contents.with_same_links()
        claimed, _ = self._names.match([contents.claimed_variant])
        others = [*claimed, *contents.likeliest(self._probabilities, MAX_VARIANTS_TRIED)]
        if any(map(contents.names_only_links_of, allowed)):
            others = [variant for variant in others if contents.names_only_links_of(variant)]
        for variant in dict.fromkeys([*allowed[:MAX_VARIANTS_TRIED], *others]):
            try:
                tried[variant] = verdict = self._marked(work, variant, contents)
            except StatetableError as error:
                tried[variant] = error
                continue
            is_expected = variant in allowed if allowed else [variant] in (claimed, alike)
            if is_expected and verdict.ok:
                return verdict
        right = [v for v, each in tried.items() if isinstance(each, Submission) and each.ok]
        if allowed and right:
            return _of_another_variant(work, allowed[0], right[0])
        variant = self._only(allowed or right or self._by_contents(contents, claimed))
        outcome = tried.get(variant) or self._marked(work, variant, contents)
        if isinstance(outcome, StatetableError):
            return replace(work, variant=variant).remarked(finding_of(outcome))
        return outcome

    @staticmethod
    def _by_contents(contents: Contents, claimed: list[str]) -> list[str]:
        """The links decide. A title only chooses among variants that have the same links."""
        alike = contents.with_same_links()
        exact = [variant for variant in alike if contents.names_only_links_of(variant)]
        return [v for v in claimed if v in exact] or exact or claimed or alike

    def _only(self, variants: Sequence[str]) -> str:
        if len(variants) > 1:
            raise StatetableError(Text("classroom.ambiguous", variants=", ".join(variants[:10])))
        if not variants:
            raise StatetableError(Text("classroom.unmatched", example=self._course.variants[0]))
        return variants[0]

    def _marked(self, work: Submission, variant: str, contents: Contents) -> Submission:
        model = self._course.model(variant)
        if contents.exercise:
            marks = judge_exercise(contents.exercise, model)
        else:
            marks = judge_workbook(contents.book, model)
        findings = (*marks.findings, *work.findings)
        return replace(work, variant=variant, steps=marks.steps, findings=findings)


def _of_another_variant(work: Submission, own: str, found: str) -> Submission:
    steps = dict.fromkeys(STEPS if work.kind == "exercise" else TABLE_STEPS, False)
    finding = Finding(
        Text("classroom.other_variant", found=found, own=own), expected=own, found=found
    )
    return replace(work, variant=own, steps=steps, findings=(finding, *work.findings))


def _warning(key: str, **values: object) -> Finding:
    return Finding(Text(key, **values), "warning")
