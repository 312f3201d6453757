"""`variants` and `grade` with the teacher's choices, and the files that they write."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from pathlib import PurePath
from typing import Any

import statetable
from statetable.commands.batch import Progress
from statetable.commands.grade import Grades
from statetable.commands.submissions import Submissions
from statetable.commands.variants import Variants
from statetable.course.marks import FURTHER_STEPS
from statetable.files import File, zipped
from statetable.page.desk.choices import Choices
from statetable.page.desk.class_tables import CourseFile
from statetable.page.desk.task import ClassJob
from statetable.page.site import site
from statetable.page.transfer import opened
from statetable.page.wording import language, t


def start_exercises(choices: Choices, course: CourseFile) -> ClassJob[Variants]:
    options = _shared_options(choices, course)

    def write(files: dict[str, bytes], progress: Progress) -> Variants:
        return statetable.variants(opened(course.file), files, progress=progress, **options)

    return ClassJob(write)


def start_grading(choices: Choices, course: CourseFile) -> ClassJob[Grades]:
    worksheet, earlier = choices.file("moodle"), choices.file("gradebook")
    gradebook = f"{t('names.gradebook')}.xlsx"
    options = _shared_options(choices, course)
    options |= {
        "assign": choices.owners,
        "hints": bool(choices.text("hints")),
        "steps": "all" if choices.text("all_steps") else "file",
        "moodle": worksheet and opened(worksheet),
        "force": bool(choices.text("force")),
    }

    def grade(files: dict[str, bytes], progress: Progress) -> Grades:
        files |= {gradebook: earlier.data} if earlier else {}
        work = _submissions(choices)
        return statetable.grade(opened(course.file), work, files, progress=progress, **options)

    return ClassJob(grade)


def _shared_options(choices: Choices, course: CourseFile) -> dict[str, Any]:
    roster = choices.file("roster")
    return course.options | {
        "roster": roster and opened(roster),
        "personal": choices.text("personal") or None,
        "add": [step for step in FURTHER_STEPS if choices.text(f"add_{step}")],
        "lang": language(),
        "local_names": True,
        "executor": site().class_workers or site().workers,
    }


def _submissions(choices: Choices) -> Submissions:
    """One zip is the whole class. As on the disk, the teacher's own tables are no one's work."""
    files = choices.files["submissions"]
    if len(files) == 1 and PurePath(files[0].name).suffix.lower() == ".zip":
        return opened(files[0])
    tables = {file.data for name in ("course", "roster", "moodle") if (file := choices.file(name))}
    found: dict[str, bytes] = {}
    for file in files:
        path = PurePath(file.name)
        while path.as_posix() in found:  # files from different folders may be dropped together
            path = path.with_stem(path.stem + "_")
        found |= {} if file.data in tables else {path.as_posix(): file.data}
    return found


def exercises_file(choices: Choices) -> File | None:
    """Apart from the keys, so that it can go to the students as it is."""
    result, files = _finished(choices, "exercises")
    if not isinstance(result, Variants):
        return None
    own = {each.exercise.name: files[each.exercise.as_posix()] for each in result.variants}
    return _zip_file(t("desk_class.exercises"), own)


def keys_file(choices: Choices) -> File | None:
    result, files = _finished(choices, "exercises")
    if not isinstance(result, Variants):
        return None
    paths = (result.answers, *(each.key for each in result.variants))
    return _zip_file(t("desk_class.keys"), {path.name: files[path.as_posix()] for path in paths})


def marked_copies_file(choices: Choices) -> File | None:
    """With their folder, whose sign keeps them from being graded if they get among the work."""
    result, files = _finished(choices, "grading")
    works = result.submissions if isinstance(result, Grades) else ()
    folders = {work.marked_copy.parent for work in works if work.marked_copy}
    own = {name: data for name, data in files.items() if PurePath(name).parent in folders}
    return _zip_file(t("desk_class.marked"), own) if own else None


def graded_file(choices: Choices, attribute: str) -> File | None:
    """The file that an attribute of `Grades` names, such as its gradebook."""
    result, files = _finished(choices, "grading")
    path = getattr(result, attribute, None)
    return File(path.name, files[path.as_posix()]) if path else None


def _finished(choices: Choices, name: str) -> tuple[object, dict[str, bytes]]:
    task = choices.tasks.get(name)
    return (task.result, task.files) if task else (None, {})


def _zip_file(name: str, files: Mapping[str, bytes]) -> File:
    return File(f"{name}.zip", zipped(files, datetime.now()))
