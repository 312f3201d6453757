"""A running lab: its folder, its course, and the files on their way to a verdict."""

from __future__ import annotations

import logging
import threading
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Executor
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

from statetable.commands.batch import guarded, result_or_raise
from statetable.course.grading.grader import Grader
from statetable.course.register import MAX_ASSIGNMENTS, Assignment, file_stems
from statetable.errors import LimitError, StatetableError, collected_warnings
from statetable.files import File
from statetable.lab import jobs
from statetable.lab.board import Board, alike, commonest_mistakes
from statetable.lab.codes import WrongCodes, as_typed
from statetable.lab.queue import JudgingQueue
from statetable.lab.records import Attempt, Overrule, Rules, Student, Task
from statetable.lab.standing import Standing
from statetable.lab.store import Store, exercise_path
from statetable.lab.verdict import Remarks, StoredVerdict
from statetable.locale import Text, say
from statetable.spelling import natural_order
from statetable.spreadsheet.package import what_it_is

MAX_FILES_PER_STUDENT = 100
MAX_WAITING_PER_STUDENT = 3
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_Result = TypeVar("_Result")


class Lab:
    """`at_once` is the number of files that `workers` can judge together, beside `slow` ones."""

    def __init__(self, folder: Path, workers: Executor, at_once: int, slow: int = 0) -> None:
        self.store = Store(folder)
        self.wrong_codes = WrongCodes()
        self._workers, self._at_once = workers, at_once
        self._loaded: tuple[jobs.Issuer, Grader] | None = None
        self._board: tuple[object, Board] | None = None
        self._lock, self._board_lock = threading.RLock(), threading.Lock()
        self._handing_in: dict[int, threading.Lock] = defaultdict(threading.Lock)
        self.queue = JudgingQueue(self._judge, at_once + slow)
        try:
            self._load()
        except BaseException:
            self.close()
            raise
        self.queue.add(a for a in self.store.attempts() if not a.verdict or a.verdict.is_our_fault)

    def close(self) -> None:
        self.queue.stop()
        self.queue.join()
        self.store.close()

    def _load(self) -> None:
        with self._lock:
            if stored := self.store.task():
                with collected_warnings():  # the teacher saw them at the set-up
                    issuer = jobs.Issuer(*stored)
                given = [each.assignment for each in self.store.students()]
                self._loaded = issuer, issuer.grader(given)

    @property
    def is_set_up(self) -> bool:
        return self._loaded is not None

    @property
    def issuer(self) -> jobs.Issuer:
        return self._require_set_up()[0]

    def _require_set_up(self) -> tuple[jobs.Issuer, Grader]:
        if self._loaded is None:
            raise StatetableError(Text("lab.not_set_up"))
        return self._loaded

    def set_up(self, table: File, roster: File, task: Task, rules: Rules) -> None:
        _, given, _ = self._in_worker(jobs.read_class, table, roster, task)
        self.store.set_up(table.data, task, rules, given)
        self._load()

    def undo_set_up(self) -> None:
        with self._lock:
            self.store.undo_set_up()
            self._loaded = None

    def warm_up(self) -> None:
        if self.is_set_up and not len(self.queue):
            first = self.store.students()[0].assignment
            for _ in range(self._at_once):
                self._workers.submit(guarded, jobs.warm_up, self.issuer, first)

    def add_student(self, name: str, group: str, variant: str) -> Student:
        if len(self.store.students()) >= MAX_ASSIGNMENTS:
            raise LimitError(Text("classroom.too_many_assignments", limit=MAX_ASSIGNMENTS))
        given = Assignment(self.issuer.course.find(variant), name, group)
        self.issuer.tasks([given])
        student = self.store.add_student(given)
        self._load()
        return student

    def sign_in(self, typed: str, browser: str) -> Student | None:
        """The student whose code it is. Raises TooManyTries."""
        code = as_typed(typed)
        student = self.store.student_with_prefix(code)
        return student if self.wrong_codes.check(code, student and student.code, browser) else None

    def exercise(self, student: Student) -> File:
        """It is made once, and kept as it was issued."""
        path = exercise_path(student)
        if not self.store.has(path):
            made = self._in_worker(self.issuer.exercise, student.assignment)
            self.store.write(path, made)
        return File(f"{self._stem(student)}.xlsx", self.store.read(path))

    def key(self, student: Student) -> File:
        name = f"{self._stem(student)} {say(self.issuer.task.lang, 'classroom.key')}.xlsx"
        return File(name, self._in_worker(self.issuer.key, student.assignment))

    def _stem(self, student: Student) -> str:
        return file_stems([student.assignment], self.issuer.task.lang)[0]

    def hand_in(self, student: Student, file: File) -> Attempt:
        """When this returns, the file is safe and will be judged, whatever happens next."""
        name = PurePosixPath(file.name).name
        if not self.store.rules().is_open:
            raise StatetableError(Text("lab.closed"))
        if not name.lower().endswith(WORKBOOK_SUFFIXES):
            raise StatetableError(Text("lab.one_workbook"), name)
        if not file.is_workbook:
            raise StatetableError(Text("lab.no_workbook", cause=what_it_is(file.data)), name)
        issued = exercise_path(student)
        if self.store.has(issued) and self.store.read(issued) == file.data:
            raise StatetableError(Text("lab.still_blank"), name)
        with self._handing_in[student.id]:
            earlier = self.store.attempts(student)
            if len(earlier) >= MAX_FILES_PER_STUDENT:
                raise LimitError(Text("lab.too_many_files", limit=MAX_FILES_PER_STUDENT))
            if sum(not each.verdict for each in earlier) >= MAX_WAITING_PER_STUDENT:
                raise LimitError(Text("lab.still_waiting"))
            attempt = self.store.add_attempt(student, name, file.data)
            if not attempt.verdict or attempt.verdict.is_our_fault:
                self.queue.add([attempt])
        return attempt

    def judge_again(self) -> None:
        """For a release that judges better. The old verdicts stand until the new ones come."""
        self.queue.add(self.store.attempts())

    def _judge(self, attempt: Attempt) -> None:
        """If the verdict cannot be stored, the file waits for the next start, and others go on."""
        if error := guarded(self._store_verdict, attempt):
            logging.getLogger(__name__).error("%s", error)

    def _store_verdict(self, attempt: Attempt) -> None:
        verdict = self._verdict_on(attempt)
        # Stopping the lab stops the workers, and that says nothing about the file.
        if not (verdict.is_our_fault and (self.queue.is_stopped or attempt.verdict)):
            self.store.set_verdict(attempt, verdict)

    def _verdict_on(self, attempt: Attempt) -> StoredVerdict:
        student = self.store.student(attempt.student_id)
        assert student
        try:
            arguments = (student.assignment, attempt.name, self.store.read(attempt.path))
            return self._in_worker(jobs.judge, self._require_set_up()[1], *arguments)
        except StatetableError as error:
            return StoredVerdict.unread(error)

    def marked_copy(self, of: Standing, attempt: Attempt, remarks: Remarks, lang: str) -> File:
        work, data = of.as_shown(attempt, remarks), self.store.read(attempt.path)
        name = say(lang, "lab.copy_name", name=PurePosixPath(attempt.name).stem)
        return File(f"{name}.xlsx", self._in_worker(jobs.copy_with_marks, work, data, lang))

    def standing(self, student: Student) -> Standing:
        overrule = self.store.overrules().get(student.id, Overrule())
        return Standing(student, self.store.attempts(student), self.store.rules(), overrule)

    def standings(self) -> list[Standing]:
        """By group, and within a group in the roster's order."""
        rules, overrules, own = self.store.rules(), self.store.overrules(), defaultdict(list)
        for attempt in self.store.attempts():
            own[attempt.student_id].append(attempt)
        students = sorted(self.store.students(), key=lambda s: natural_order(s.group.casefold()))
        return [Standing(s, own[s.id], rules, overrules.get(s.id, Overrule())) for s in students]

    def board(self) -> Board:
        with self._board_lock:
            state = self.store.changes, len(self.queue) > self._at_once
            if not self._board or self._board[0] != state:
                standings, is_busy = self.standings(), state[1]
                # Students who wait for their hints come before the comparison of works.
                similar = self._board[1].similar if self._board and is_busy else alike(standings)
                mistakes = commonest_mistakes(standings)
                self._board = state, Board(standings, self.issuer.steps, mistakes, similar)
            return self._board[1]

    def _in_worker(self, function: Callable[..., _Result], *arguments: Any) -> _Result:
        outcome = guarded(lambda: self._workers.submit(guarded, function, *arguments).result())
        return result_or_raise(outcome)
