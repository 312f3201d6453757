"""The `variants` command."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from statetable.commands.build import build
from statetable.course.answers import Answers, answers_of, write_answers
from statetable.course.batch import Batch, Progress
from statetable.course.exercise.blank import blank_exercises
from statetable.course.keys import key_title
from statetable.course.outputs import require_free, save
from statetable.course.register import Assignment, assignments, file_stems
from statetable.errors import StatetableError, StrPath, require_language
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


class _Made(NamedTuple):
    key: bytes
    exercises: list[bytes]
    answers: Answers


def variants(
    course: StrPath,
    output: StrPath,
    *,
    roster: StrPath | None = None,
    terminals: str | Sequence[str] | None = None,
    mission_time: float | None = None,
    lang: str = "en",
    force: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Variants:
    """Write an exercise and a verified key for each variant, or for each student of a `roster`."""
    require_language(lang)
    table = read_course(course, terminals=terminals, mission_time=mission_time)
    given = assignments(table, roster)
    files = _files(given, Path(output), lang)
    sheet = Path(output, "answers.xlsx")
    require_free([sheet, *(path for each in files for path in (each.exercise, each.key))], force)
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
                save(each.exercise, exercise, force)
                save(each.key, made.key, force)
    if not answers:
        variant, error = next(iter(failures.items()))
        raise StatetableError(_left_out(variant, error), course)
    answers = {variant: answers[variant] for variant in table.variants if variant in answers}
    write_answers(sheet, answers, given, title=table.title, lang=lang, force=force)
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
    return Variants(tuple(written), sheet, tuple(findings), lang)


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


def _make(model: Model, students: Sequence[Assignment], lang: str) -> _Made:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "key.xlsx")
        built = build(
            replace(model, title=key_title(model.heading(lang), lang), variant=""), path, lang=lang
        )
        if not no_errors(built.findings):
            raise StatetableError(built.findings[0].message)
        key = path.read_bytes()
    return _Made(key, blank_exercises(model, students, lang), answers_of(model, lang))
