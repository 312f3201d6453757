"""Judging one file: whose it is, which variant it must solve, and how well it does.

The roster counts most, then a variant that the file's name states, then what the file holds. A name
that only hints at a variant counts least.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import PurePath

from statetable.course.grading.contents import Contents
from statetable.course.grading.fingerprint import fingerprint
from statetable.course.grading.moodle import split_path
from statetable.course.grading.naming.variants import Named, VariantNames
from statetable.course.grading.owner import Owner, Owners, without_owner
from statetable.course.grading.personal_marks import PersonalJudge
from statetable.course.grading.steps import judge_exercise, judge_workbook
from statetable.course.grading.submission import Submission, warned
from statetable.course.marks import STEPS, TABLE_STEPS, finding_of
from statetable.course.own_files import REPORT
from statetable.course.personal import Personal
from statetable.course.register import Assignment
from statetable.errors import StatetableError
from statetable.files import File
from statetable.findings import Finding, Step
from statetable.formats.course import Course
from statetable.locale import Text
from statetable.methods.probability import probability
from statetable.spreadsheet import read_workbook

MAX_VARIANTS_TRIED = 4


class Grader:
    """Everything that a worker needs to judge any file of `folder`.

    A step that is `required` counts as not done in a kind of file that has no place for it. The
    `further` steps are asked of every exercise.
    """

    def __init__(
        self,
        course: Course,
        students: Sequence[Assignment],
        folder: PurePath,
        required: Sequence[Step] = (),
        *,
        personal: Personal | None = None,
        further: Sequence[Step] = (),
    ) -> None:
        self._folder = folder
        self._course = course
        self._required = required
        self._further = further
        self._personal = PersonalJudge(personal, students)
        self._variants = VariantNames(course.variants)
        self.owners = Owners(students, self._variants)
        self._probabilities: dict[str, float] = {}
        for variant in course.variants:
            with suppress(StatetableError):
                self._probabilities[variant] = probability(course.model(variant)).probability

    def unjudged(self, file: PurePath, error: StatetableError, owner: Owner | None) -> Submission:
        """The row of a file that could not be judged at all."""
        work, _ = self._by_name(file, owner or self.owners.of(self._parts(file)))
        return replace(work, findings=(finding_of(error), *work.findings))

    def judge(self, file: PurePath, data: bytes, owner: Owner | None) -> Submission | None:
        """The verdict on `file`, which holds `data`; None for a report of our own.

        `owner` is for a file whose student is known, such as one that the teacher has named.
        """
        book = read_workbook(File(file, data))
        if book.named_area(REPORT):
            return None
        contents = Contents(book, self._course)
        signed = contents.claimed_student
        owner = owner or self.owners.of(self._parts(file), signed, self._fitting(contents))
        work, named = self._by_name(file, owner)
        work = replace(work, kind=contents.kind)
        if self.owners.is_another(signed, owner):
            work = warned(work, "classroom.signed_by_other", name=signed)
        try:
            work = self._with_required_steps(self._judge_contents(work, named, contents))
        except StatetableError as error:
            work = replace(work, findings=(finding_of(error), *work.findings))
        if contents.kind == "key":
            work = warned(work, "classroom.is_key")
        elif contents.kind == "built":
            work = warned(work, "classroom.is_built")
        taken = fingerprint(book, data, work.kind, work.variant or "", work.findings, signed)
        return replace(work, fingerprint=taken)

    def _parts(self, file: PurePath) -> list[str]:
        parts = file.relative_to(self._folder).with_suffix("").parts
        return [part.removesuffix(".zip") for part in parts]

    def _fitting(self, contents: Contents) -> list[str]:
        """The variants that the cells point to before anything is judged."""
        alike = contents.told_by_links if contents.kind == "workbook" else contents.with_same_links
        return alike or self._variants.in_cell(contents.claimed_variant)

    def _by_name(self, file: PurePath, owner: Owner) -> tuple[Submission, Named]:
        """What the file's name and the roster say. The roster's variant counts as stated."""
        named = self._variants.in_path(split_path(self._parts(file))[1])
        if owner.student:
            variant, student, group = owner.student
            work = Submission(file, variant=variant, student=student, group=group)
            if named.stated and variant not in named.stated:
                said = named.stated[0]
                work = warned(work, "classroom.name_disagrees", named=said, own=variant)
            return work, Named([variant])
        likely = named.stated or named.hinted
        work = Submission(file, variant=likely[0] if len(likely) == 1 else None, student=owner.name)
        if named.unknown:
            work = warned(work, "classroom.name_unknown", named=named.unknown)
        if self.owners.students:
            work = without_owner(work, owner.candidates, owner.name)
        return work, named

    def _with_required_steps(self, work: Submission) -> Submission:
        missing = [step for step in self._required if step not in work.steps]
        if not missing or not work.steps or work.kind != "workbook":
            return work
        finding = Finding(Text("grading.steps_missing", count=len(missing)))
        steps = {**dict.fromkeys(missing, False), **work.steps}
        return replace(work, steps=steps).remarked(finding)

    def _judge_contents(self, work: Submission, named: Named, contents: Contents) -> Submission:
        if contents.kind == "workbook":
            return self._judge_own_workbook(work, named, contents)
        allowed, alike = named.stated, contents.with_same_links
        if allowed and alike and not set(alike) & set(allowed):
            return _of_another_variant(work, allowed[0], alike[0])
        claimed = self._variants.in_cell(contents.claimed_variant)
        variant = self._only(_narrowed(allowed, alike, claimed, named.hinted))
        if contents.kind == "exercise" and variant not in claimed:
            found = contents.claimed_variant or "—"
            work = warned(work, "classroom.cell_disagrees", found=found, own=variant)
        return self._marked(work, variant, contents)

    def _judge_own_workbook(self, work: Submission, named: Named, contents: Contents) -> Submission:
        """A workbook that is right for another variant is that variant's, whatever its name."""
        tried: dict[str, Submission | StatetableError] = {}
        allowed, hinted, alike = named.stated, named.hinted, contents.with_same_links
        claimed = self._variants.in_cell(contents.claimed_variant)
        exact = contents.told_by_links
        likeliest = contents.likeliest(self._probabilities, MAX_VARIANTS_TRIED)
        others = [*claimed, *(v for v in hinted if v in exact or not exact), *likeliest]
        if set(allowed) & set(exact):
            others = [variant for variant in others if variant in exact]
        expected = allowed or _narrowed(exact, claimed, hinted, alike)
        for variant in dict.fromkeys([*allowed[:MAX_VARIANTS_TRIED], *others]):
            try:
                tried[variant] = verdict = self._marked(work, variant, contents)
            except StatetableError as error:
                tried[variant] = error
                continue
            if verdict.ok and (variant in allowed or [variant] == expected):
                return verdict
        judged = {v: each for v, each in tried.items() if isinstance(each, Submission)}
        right = [variant for variant, verdict in judged.items() if verdict.ok]
        if allowed and right:
            return _of_another_variant(work, allowed[0], right[0])
        # A hint holds only as long as no other variant fits the work better.
        best = _with_best_mark(judged) if hinted else []
        variant = self._only(allowed or _narrowed(right, exact, claimed, best, hinted, alike))
        outcome = tried.get(variant) or self._marked(work, variant, contents)
        if isinstance(outcome, StatetableError):
            return replace(work, variant=variant, findings=(finding_of(outcome), *work.findings))
        return outcome

    def _only(self, variants: Sequence[str]) -> str:
        if len(variants) > 1:
            raise StatetableError(Text("classroom.ambiguous", variants=", ".join(variants[:10])))
        if not variants:
            raise StatetableError(Text("classroom.unmatched", example=self._course.variants[0]))
        return variants[0]

    def _marked(self, work: Submission, variant: str, contents: Contents) -> Submission:
        judge = partial(judge_workbook, contents.book)
        if contents.exercise:
            judge = partial(judge_exercise, contents.exercise, further=self._further)
        marks = self._personal.marks(judge, self._course.model(variant), work, contents)
        findings = (*marks.findings, *work.findings)
        return replace(work, variant=variant, steps=marks.steps, findings=findings)


def _narrowed(*clues: Sequence[str]) -> list[str]:
    """The variants of the first clue that has any. Each later clue only chooses among them."""
    left: list[str] = []
    for clue in clues:
        left = [variant for variant in left if variant in clue] or left or list(clue)
    return left


def _with_best_mark(judged: Mapping[str, Submission]) -> list[str]:
    best = max((work.mark or 0 for work in judged.values()), default=0)
    return [variant for variant, work in judged.items() if (work.mark or 0) == best]


def _of_another_variant(work: Submission, own: str, found: str) -> Submission:
    steps = dict.fromkeys(STEPS if work.kind == "exercise" else TABLE_STEPS, False)
    message = Text("classroom.other_variant", found=found, own=own)
    finding = Finding(message, expected=own, found=found)
    return replace(work, variant=own, steps=steps, findings=(finding, *work.findings))
