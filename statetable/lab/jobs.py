"""What a lab asks of the worker processes. It is the code of `variants` and of `grade`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from statetable.commands.grade import judge_file
from statetable.commands.submissions import submissions_in
from statetable.commands.variants import VariantTask, exercises_of, tasks_of, verified_key
from statetable.course.further.steps import further_steps
from statetable.course.grading.grader import Grader
from statetable.course.grading.marked_copy import marked_copy
from statetable.course.grading.owner import Owner
from statetable.course.grading.submission import Submission
from statetable.course.marks import STEPS
from statetable.course.personal import Personal
from statetable.course.register import Assignment, assignments
from statetable.errors import InputWarning, StatetableError, collected_warnings
from statetable.files import File
from statetable.formats.course import Course, read_course
from statetable.lab.records import Task
from statetable.lab.verdict import StoredVerdict
from statetable.locale import Text


class Issuer:
    """The course with what the teacher has chosen for it."""

    def __init__(self, table: File, task: Task) -> None:
        self.task = task
        self.course = read_course(table, terminals=task.terminals, mission_time=task.mission_time)
        self._further = further_steps(task.further_steps)
        self._personal = None if task.personal is None else Personal(task.personal)
        self.steps = (*STEPS, *self._further)

    def tasks(self, students: Sequence[Assignment]) -> list[VariantTask]:
        """Refuses a variant that has no solution: its student could hand nothing in."""
        tasks, failures = tasks_of(self.course, students, self._personal, self._further)
        for error in failures.values():
            raise error
        return tasks

    def exercise(self, whose: Assignment) -> bytes:
        return exercises_of(self.tasks([whose])[0], self._further, self.task.lang)[0]

    def key(self, whose: Assignment) -> bytes:
        return verified_key(self.tasks([whose])[0], self.task.lang)

    def grader(self, students: Sequence[Assignment]) -> Grader:
        required = self.steps if self.task.all_steps else ()
        return Grader(
            self.course, students, Path(), required, personal=self._personal, further=self._further
        )


def read_class(
    table: File, roster: File, task: Task
) -> tuple[Course, list[Assignment], list[InputWarning]]:
    with collected_warnings() as warnings:
        issuer = Issuer(table, task)
        given = assignments(issuer.course, roster)
    issuer.tasks(given)
    return issuer.course, given, warnings


def judge(grader: Grader, whose: Assignment, name: str, data: bytes) -> StoredVerdict:
    """The code has said whose the file is. Its name is not asked."""
    path = Path(f"work{PurePosixPath(name).suffix}")
    file = submissions_in({str(path): data}, ()).get(path)
    work = file and judge_file(grader, path, file, Owner(whose))
    if not work:  # a zip of several files, or a gradebook
        raise StatetableError(Text("lab.one_workbook"))
    return StoredVerdict.of(work)


def copy_with_marks(work: Submission, data: bytes, lang: str) -> bytes:
    [file] = submissions_in({f"work{work.file.suffix}": data}, ()).values()
    return marked_copy(work, file.read(), lang)


def warm_up(issuer: Issuer, whose: Assignment) -> None:
    """Load all that a worker will need, so that the first student does not wait for it."""
    judge(issuer.grader([whose]), whose, "a.xlsx", issuer.exercise(whose))
