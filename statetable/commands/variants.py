"""`variants`: an exercise and a key for each variant of a course.

The workers make every workbook, and only they import the code for it. So they start sooner.
"""

from __future__ import annotations

import io
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from statetable.commands.batch import Batch, Progress, result_or_raise
from statetable.commands.inputs import Source, read
from statetable.commands.outputs import Folder, OutputFolder
from statetable.course.further.steps import further_steps, require_possible
from statetable.course.own_files import key_title
from statetable.course.personal import Personal
from statetable.course.register import Assignment, assignments, file_stems
from statetable.errors import OurFault, StatetableError, require_language
from statetable.findings import Finding, Step, json_object, no_errors
from statetable.formats.course import Course, read_course
from statetable.lazy import pd
from statetable.locale import Text, say
from statetable.model import Model

if TYPE_CHECKING:
    from statetable.course.answers import Answers


class Issued(NamedTuple):
    """The two files of one variant, or of one student."""

    variant: str
    student: str | None
    exercise: Path
    key: Path
    probability: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return json_object(self, self._fields)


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
        return pd.DataFrame([each.to_dict() for each in self.variants])

    def to_dict(self) -> dict[str, Any]:
        return json_object(self, ("ok", "variants", "answers", "findings"), self.lang)


class VariantTask(NamedTuple):
    """A model, and the students who have it, by their place in the list. They share a key."""

    model: Model
    students: dict[int, Assignment]
    code: str  # of personal figures


class _VariantFiles(NamedTuple):
    key: bytes
    exercises: list[bytes]
    answers: Answers


def variants(
    course: Source,
    output: OutputFolder,
    *,
    roster: Source | None = None,
    personal: str | None = None,
    add: str | Sequence[str] = (),
    local_names: bool = False,
    terminals: str | Sequence[str] | None = None,
    mission_time: float | None = None,
    lang: str = "en",
    force: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Variants:
    """Write an exercise and a verified key for each variant, or for each student of a `roster`.

    `output` is a folder, or a dict that is given the bytes of each file by its name. With the
    secret `personal`, each student has figures of their own. `add` names further steps.
    """
    require_language(lang)
    secret, further = None if personal is None else Personal(personal), further_steps(add)
    table = read_course(read(course), terminals=terminals, mission_time=mission_time)
    given = assignments(table, None if roster is None else read(roster))
    folder = Folder(output, force)
    name_lang = lang if local_names else "en"
    files = _files(given, folder.path, lang, name_lang)
    sheet = folder.path / f"{say(name_lang, 'names.answers')}.xlsx"
    folder.require_free([sheet, *(path for each in files for path in (each.exercise, each.key))])
    tasks, failures = tasks_of(table, given, secret, further)
    jobs = {at: (task, further, lang) for at, task in enumerate(tasks)}
    answers: dict[int, Answers] = {}
    written: dict[int, Issued] = {}
    with Batch(executor, progress) as batch:
        for at, made in batch.run(_make, jobs):
            if isinstance(made, StatetableError):
                failures[tasks[at].model.variant] = made
                continue
            answers[at] = made.answers
            for place, exercise in zip(tasks[at].students, made.exercises, strict=True):
                folder.save(files[place].exercise, exercise)
                folder.save(files[place].key, made.key)
                written[place] = files[place]._replace(probability=made.answers["probability"])
        if not answers:
            variant, error = next(iter(failures.items()))
            raise StatetableError(_left_out(variant, error), table.source)
        rows = [(list(tasks[at].students.values()), answers[at]) for at in sorted(answers)]
        for path, content in batch.run(_answer_sheet, {sheet: (rows, table.title, lang)}, share=0):
            folder.save(path, result_or_raise(content))
    findings = [
        Finding(_left_out(variant, failures[variant]))
        for variant in table.variants
        if variant in failures
    ]
    issued = tuple(written[place] for place in sorted(written))
    return Variants(issued, sheet, tuple(findings), lang, batch.failed)


def _left_out(variant: str, error: StatetableError) -> Text:
    return Text("classroom.left_out", variant=variant, cause=error.cause)


def _files(given: Sequence[Assignment], folder: Path, lang: str, name_lang: str) -> list[Issued]:
    return [
        Issued(
            each.variant,
            each.student or None,
            folder / say(name_lang, "names.exercises") / f"{stem}.xlsx",
            folder / say(name_lang, "names.keys") / f"{stem} {say(lang, 'classroom.key')}.xlsx",
        )
        for each, stem in zip(given, file_stems(given, lang), strict=True)
    ]


def tasks_of(
    course: Course, given: Sequence[Assignment], personal: Personal | None, further: Sequence[Step]
) -> tuple[list[VariantTask], dict[str, StatetableError]]:
    """The tasks in the order of the course's variants, and the variants that have no model."""
    sharing: dict[str, dict[str, dict[int, Assignment]]] = {v: {} for v in course.variants}
    for place, each in enumerate(given):
        sharing[each.variant].setdefault(personal.code(each) if personal else "", {})[place] = each
    tasks, failures = [], {}
    for variant, by_code in sharing.items():
        try:
            for code, students in by_code.items():
                model = course.model(variant)
                require_possible(further, model)
                own = personal.model(model, code) if personal else model
                tasks.append(VariantTask(own, students, code))
        except StatetableError as error:
            failures[variant] = error
    return tasks, failures


def _make(task: VariantTask, further: Sequence[Step], lang: str) -> _VariantFiles:
    from statetable.course.answers import answers_of

    key, exercises = verified_key(task, lang), exercises_of(task, further, lang)
    return _VariantFiles(key, exercises, answers_of(task.model, lang))


def _answer_sheet(rows: list[tuple[list[Assignment], Answers]], title: str, lang: str) -> bytes:
    from statetable.course.answers import answer_sheet

    return answer_sheet(rows, title, lang)


def exercises_of(task: VariantTask, further: Sequence[Step], lang: str) -> list[bytes]:
    from statetable.course.exercise.blank import blank_exercises

    students = list(task.students.values())
    return blank_exercises(task.model, students, lang, further=further, code=task.code)


def verified_key(task: VariantTask, lang: str) -> bytes:
    from statetable.commands.build import build

    model, first = task.model, next(iter(task.students.values()))
    heading = ", ".join(filter(None, (model.heading(lang), task.code and first.student)))
    titled = replace(model, title=key_title(heading, lang), variant="")
    built = build(titled, key := io.BytesIO(), over_time=False, lang=lang)
    if not no_errors(built.findings):
        raise OurFault(Text("files.bug", detail=built.findings[0].message))
    return key.getvalue()
