"""`variants`: an exercise and a key for each variant of a course."""

from __future__ import annotations

import io
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from statetable.commands.batch import Batch, Progress
from statetable.commands.build import build
from statetable.commands.inputs import Source, read
from statetable.commands.outputs import Folder, OutputFolder
from statetable.course.answers import Answers, answer_sheet, answers_of
from statetable.course.exercise.blank import blank_exercises
from statetable.course.own_files import key_title
from statetable.course.register import Assignment, assignments, file_stems
from statetable.errors import OurFault, StatetableError, require_language
from statetable.findings import Finding, no_errors
from statetable.formats.course import Course, read_course
from statetable.locale import Text, say
from statetable.model import Model

if TYPE_CHECKING:
    import pandas as pd


class Issued(NamedTuple):
    """The two files of one variant, or of one student."""

    variant: str
    student: str | None
    exercise: Path
    key: Path
    probability: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"exercise": str(self.exercise), "key": str(self.key)}


@dataclass(frozen=True)
class Variants:
    """What was written. `findings` name the variants that had to be left out."""

    variants: tuple[Issued, ...]
    answers: Path
    findings: tuple[Finding, ...]
    lang: str = "en"
    _failed: bool = field(default=False, repr=False)  # a fault of ours left a variant out

    @property
    def ok(self) -> bool:
        return no_errors(self.findings)

    @property
    def variants_table(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame([each.to_dict() for each in self.variants])

    def to_dict(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "variants": [each.to_dict() for each in self.variants],
            "answers": str(self.answers),
            "findings": [finding.to_dict(self.lang) for finding in self.findings],
        }


class _VariantFiles(NamedTuple):
    key: bytes
    exercises: list[bytes]
    answers: Answers


def variants(
    course: Source,
    output: OutputFolder,
    *,
    roster: Source | None = None,
    terminals: str | Sequence[str] | None = None,
    mission_time: float | None = None,
    lang: str = "en",
    force: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Variants:
    """Write an exercise and a verified key for each variant, or for each student of a `roster`.

    `output` is a folder, or a dict that is given the bytes of each file by its name.
    """
    require_language(lang)
    table = read_course(read(course), terminals=terminals, mission_time=mission_time)
    given = assignments(table, None if roster is None else read(roster))
    folder = Folder(output, force)
    files = _files(given, folder.path, lang)
    sheet = folder.path / "answers.xlsx"
    folder.require_free([sheet, *(path for each in files for path in (each.exercise, each.key))])
    jobs, failures = _jobs(table, given, lang)
    answers: dict[str, Answers] = {}
    with Batch(executor, progress) as batch:
        for variant, made in batch.run(_make, jobs):
            if isinstance(made, StatetableError):
                failures[variant] = made
                continue
            answers[variant] = made.answers
            own = (each for each in files if each.variant == variant)
            for each, exercise in zip(own, made.exercises, strict=True):
                folder.save(each.exercise, exercise)
                folder.save(each.key, made.key)
    if not answers:
        variant, error = next(iter(failures.items()))
        raise StatetableError(_left_out(variant, error), table.source)
    answers = {variant: answers[variant] for variant in table.variants if variant in answers}
    folder.save(sheet, answer_sheet(answers, given, table.title, lang))
    written = [
        each._replace(probability=answers[each.variant]["probability"])
        for each in files
        if each.variant in answers
    ]
    findings = [
        Finding(_left_out(variant, failures[variant]))
        for variant in table.variants
        if variant in failures
    ]
    return Variants(tuple(written), sheet, tuple(findings), lang, batch.failed)


def _left_out(variant: str, error: StatetableError) -> Text:
    return Text("classroom.left_out", variant=variant, cause=error.cause)


def _files(given: Sequence[Assignment], folder: Path, lang: str) -> list[Issued]:
    return [
        Issued(
            each.variant,
            each.student or None,
            folder / "exercises" / f"{stem}.xlsx",
            folder / "keys" / f"{stem} {say(lang, 'classroom.key')}.xlsx",
        )
        for each, stem in zip(given, file_stems(given, lang), strict=True)
    ]


def _jobs(
    course: Course, given: Sequence[Assignment], lang: str
) -> tuple[dict[str, tuple[Model, list[Assignment], str]], dict[str, StatetableError]]:
    """The arguments of `_make` for each variant, and the variants that have no model."""
    students: dict[str, list[Assignment]] = {}
    for each in given:
        students.setdefault(each.variant, []).append(each)
    jobs, failures = {}, {}
    for variant, own in students.items():
        try:
            jobs[variant] = (course.model(variant), own, lang)
        except StatetableError as error:
            failures[variant] = error
    return jobs, failures


def _make(model: Model, students: Sequence[Assignment], lang: str) -> _VariantFiles:
    titled = replace(model, title=key_title(model.heading(lang), lang), variant="")
    built = build(titled, key := io.BytesIO(), lang=lang)
    if not no_errors(built.findings):
        raise OurFault(Text("files.bug", detail=built.findings[0].message))
    return _VariantFiles(
        key.getvalue(), blank_exercises(model, students, lang), answers_of(model, lang)
    )
