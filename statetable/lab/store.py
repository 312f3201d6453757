"""The lab's folder: one SQLite file, and the files as they were handed in.

A file is on the disk before its row is, and the row before the student is told. So a kill at any
moment leaves at most a file that no row names, and never a row without its file.
"""

from __future__ import annotations

import hashlib
import json
import os
import secrets
import sqlite3
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

from statetable.course.file_names import safe_name
from statetable.course.register import Assignment
from statetable.errors import OurFault, StatetableError
from statetable.files import File
from statetable.lab.codes import new_code, prefix_of
from statetable.lab.records import Attempt, Overrule, Rules, Student, Task
from statetable.lab.verdict import StoredVerdict
from statetable.locale import Text

LAB_FORMAT = 1
DATABASE = "statetable.sqlite"

_WAIT_SECONDS = 3  # for a process that is just ending to let go of the folder
_APPLICATION_ID = int.from_bytes(b"STbl")
_SCHEMA = f"""
BEGIN;
CREATE TABLE lab (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    course BLOB NOT NULL,
    task TEXT NOT NULL,
    rules TEXT NOT NULL
);
CREATE TABLE students (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    study_group TEXT NOT NULL,
    variant TEXT NOT NULL,
    code TEXT NOT NULL UNIQUE,
    token TEXT NOT NULL UNIQUE,
    extra_attempts INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE attempts (
    id INTEGER PRIMARY KEY,
    student_id INTEGER NOT NULL REFERENCES students,
    time REAL NOT NULL,
    name TEXT NOT NULL,
    path TEXT NOT NULL,
    digest TEXT NOT NULL,
    verdict TEXT,
    UNIQUE (student_id, digest)
);
CREATE TABLE overrules (
    student_id INTEGER PRIMARY KEY REFERENCES students,
    overrule TEXT NOT NULL
);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {LAB_FORMAT};
COMMIT;
"""


class Store:
    """Any thread may call it. Only one process can have a folder open."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.changes = 0  # grows with each change, so that readers know when to look again
        self._lock = threading.RLock()
        with self._reported(""):
            if folder.is_file():
                raise StatetableError(Text("lab.not_a_folder"), folder)
            # It holds the codes. On Windows a private folder could not be passed to a colleague.
            folder.mkdir(0o777 if sys.platform == "win32" else 0o700, parents=True, exist_ok=True)
            path = folder / DATABASE
            self._database = sqlite3.connect(path, timeout=_WAIT_SECONDS, check_same_thread=False)
            try:
                self._prepare()
            except BaseException:
                self._database.close()
                raise

    def _prepare(self) -> None:
        # The lock is the system's, so it goes with a killed process. There is no write-ahead log:
        # it fails on network drives, and a copy of the one file would lack the latest work.
        self._database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
            "BEGIN EXCLUSIVE; COMMIT;"
        )
        [(application,)] = self._rows("PRAGMA application_id")
        [(version,)] = self._rows("PRAGMA user_version")
        if not (application or version or self._rows("SELECT 1 FROM sqlite_master")):
            self._database.executescript(_SCHEMA)
        elif application != _APPLICATION_ID:
            raise StatetableError(Text("lab.not_a_lab"), self.folder / DATABASE)
        elif version > LAB_FORMAT:
            cause = Text("lab.newer_format", found=version, known=LAB_FORMAT)
            raise StatetableError(cause, self.folder)

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def set_up(self, course: bytes, task: Task, rules: Rules, given: Sequence[Assignment]) -> None:
        with self._change():
            if self._rows("SELECT 1 FROM lab"):
                raise StatetableError(Text("lab.is_set_up"))
            self._rows("INSERT INTO lab VALUES (1, ?, ?, ?)", course, _json(task), _json(rules))
            self._add(given)

    def undo_set_up(self) -> None:
        with self._change():
            if self._rows("SELECT 1 FROM attempts"):
                raise StatetableError(Text("lab.has_work"))
            for student in self.students():
                (self.folder / exercise_path(student)).unlink(missing_ok=True)
            for table in ("overrules", "students", "lab"):
                self._rows(f"DELETE FROM {table}")

    def task(self) -> tuple[File, Task] | None:
        """The course table and what was chosen with it; None before the set-up."""
        for course, text in self._rows("SELECT course, task FROM lab"):
            task = Task(**_fields(text))
            return File(task.course_name, course), task
        return None

    def rules(self) -> Rules:
        [(text,)] = self._rows("SELECT rules FROM lab")
        return Rules(**_fields(text))

    def set_rules(self, rules: Rules) -> None:
        with self._change():
            self._rows("UPDATE lab SET rules = ?", _json(rules))

    def students(self) -> list[Student]:
        return self._students("1")

    def student(self, id: int) -> Student | None:
        return next(iter(self._students("id = ?", id)), None)

    def student_with_token(self, token: str) -> Student | None:
        return next(iter(self._students("token = ?", token)), None)

    def student_with_prefix(self, code: str) -> Student | None:
        return next((s for s in self.students() if prefix_of(s.code) == prefix_of(code)), None)

    def _students(self, condition: str, *values: object) -> list[Student]:
        rows = self._rows(f"SELECT * FROM students WHERE {condition} ORDER BY id", *values)
        return [Student(*row) for row in rows]

    def add_student(self, given: Assignment) -> Student:
        with self._change():
            self._add([given])
            return self.students()[-1]

    def _add(self, given: Sequence[Assignment]) -> None:
        known, prefixes = {each.assignment for each in self.students()}, self._prefixes()
        for each in given:
            if each in known:  # a gradebook could not tell the two apart
                raise StatetableError(Text("lab.same_student", name=each.student))
            known.add(each)
            prefixes.add(prefix_of(code := new_code(prefixes)))
            row = (each.student, each.group, each.variant, code, secrets.token_urlsafe())
            self._rows("INSERT INTO students VALUES (NULL, ?, ?, ?, ?, ?, 0)", *row)

    def _prefixes(self) -> set[str]:
        return {prefix_of(each.code) for each in self.students()}

    def renew_code(self, student: Student) -> None:
        """The old code stops working, and whoever has used it is signed out."""
        with self._change():
            new = (new_code(self._prefixes()), secrets.token_urlsafe())
            self._rows("UPDATE students SET code = ?, token = ? WHERE id = ?", *new, student.id)

    def set_extra_attempts(self, student: Student, count: int) -> None:
        with self._change():
            self._rows("UPDATE students SET extra_attempts = ? WHERE id = ?", count, student.id)

    def attempts(self, student: Student | None = None) -> list[Attempt]:
        """In the order in which they were handed in."""
        return self._attempts("student_id = ?", student.id) if student else self._attempts("1")

    def _attempts(self, condition: str, *values: object) -> list[Attempt]:
        rows = self._rows(f"SELECT * FROM attempts WHERE {condition} ORDER BY id", *values)
        return [Attempt(*row[:-1])._replace(verdict=_verdict(row[-1])) for row in rows]

    def add_attempt(self, student: Student, name: str, data: bytes) -> Attempt:
        """It is safe on the disk when this returns. The same bytes again are the same attempt."""
        digest = hashlib.sha256(data).hexdigest()
        same = ("student_id = ? AND digest = ?", student.id, digest)
        if earlier := self._attempts(*same):
            return earlier[0]
        given = PurePosixPath(name)
        file = f"{safe_name(given.stem, 40)} {digest[:12]}.{safe_name(given.suffix, 5)}"
        path = f"submissions/{_file_name(student)}/{file}"
        self.write(path, data)
        with self._change():
            row = (student.id, time.time(), name, path, digest)
            self._rows("INSERT OR IGNORE INTO attempts VALUES (NULL, ?, ?, ?, ?, ?, NULL)", *row)
            return self._attempts(*same)[0]

    def set_verdict(self, attempt: Attempt, verdict: StoredVerdict) -> None:
        with self._change():
            self._rows("UPDATE attempts SET verdict = ? WHERE id = ?", verdict.json(), attempt.id)

    def overrules(self) -> dict[int, Overrule]:
        """By the student's id."""
        rows = self._rows("SELECT * FROM overrules")
        return {student_id: Overrule(**_fields(text)) for student_id, text in rows}

    def set_overrule(self, student: Student, overrule: Overrule) -> None:
        with self._change():
            self._rows("REPLACE INTO overrules VALUES (?, ?)", student.id, _json(overrule))

    def read(self, path: str) -> bytes:
        with self._reported(path):
            return self._inside(path).read_bytes()

    def has(self, path: str) -> bool:
        return self._inside(path).is_file()

    def write(self, path: str, data: bytes) -> None:
        """All of the file or none of it, even if the power fails."""
        target = self._inside(path)
        draft = target.with_name(f".{secrets.token_hex(6)}")  # `grade` skips hidden files
        with self._reported(path):
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                with draft.open("wb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
                with self._lock:  # Windows cannot replace a file that another thread is reading
                    if not target.exists() or target.read_bytes() != data:
                        draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)
            for parent in PurePosixPath(path).parents:
                _flush_folder(self.folder / parent)

    def _inside(self, path: str) -> Path:
        """A folder may have come from someone else, so its rows must not lead out of it."""
        target = self.folder / path
        if ".." in target.parts[len(self.folder.parts) :] or Path(path).anchor:
            raise StatetableError(Text("lab.not_a_lab"), self.folder / DATABASE)
        return target

    def _rows(self, statement: str, *values: object) -> list[Any]:
        with self._lock, self._reported():
            return self._database.execute(statement, values).fetchall()

    @contextmanager
    def _change(self) -> Iterator[None]:
        with self._lock, self._reported():
            with self._database:
                yield
            self.changes += 1

    @contextmanager
    def _reported(self, path: str = DATABASE) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = Text("files.system_refused", reason=error.strerror or error)
            raise OurFault(cause, self.folder / path) from None
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorname", "")
            if code == "SQLITE_BUSY":
                raise StatetableError(Text("lab.in_use"), self.folder) from None
            if code in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
                raise StatetableError(Text("lab.not_a_lab"), self.folder / DATABASE) from None
            raise OurFault(Text("files.system_refused", reason=error), self.folder / path) from None


def exercise_path(student: Student) -> str:
    return f"exercises/{_file_name(student)}.xlsx"


def _file_name(student: Student) -> str:
    """The group is there so that `grade` tells namesakes apart, and the id so that Windows does."""
    return f"{safe_name(f'{student.name} {student.group}', 60)} id{student.id}"


def _flush_folder(folder: Path) -> None:
    """A new name is safe only when its folder is. Windows and some drives have no such call."""
    if sys.platform != "win32":
        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)


def _json(record: Task | Rules | Overrule) -> str:
    return json.dumps(asdict(record))


def _fields(text: str) -> dict[str, Any]:
    return {key: tuple(v) if isinstance(v, list) else v for key, v in json.loads(text).items()}


@lru_cache(maxsize=4096)
def _verdict(text: str | None) -> StoredVerdict | None:
    return StoredVerdict.from_json(text) if text else None
