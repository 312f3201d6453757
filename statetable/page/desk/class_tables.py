"""The teacher's own tables as they were read, for the teacher to check. All runs in a worker."""

from __future__ import annotations

from typing import Any, NamedTuple

from statetable.course.grading.earlier_gradebook import read_edits
from statetable.course.register import Assignment, assignments
from statetable.errors import InputWarning, StatetableError, collected_warnings
from statetable.files import File
from statetable.formats.course import Course, read_course
from statetable.formats.roster import read_roster
from statetable.formats.tables.cells import RangeRead
from statetable.locale import Text
from statetable.page.desk.drawings import Drawing, drawings
from statetable.page.desk.system import typed_number


class CourseFile(NamedTuple):
    """A course table, and the options for reading it as they were typed."""

    file: File
    terminals: str
    mission_time: str

    @property
    def options(self) -> dict[str, Any]:
        time = typed_number(self.mission_time) if self.mission_time else None
        return {"terminals": self.terminals or None, "mission_time": time}


class CourseAsRead(NamedTuple):
    course: Course
    keys: list[str]  # of the figures that the links have
    drawings: list[Drawing]
    warnings: list[InputWarning]


class RosterAsRead(NamedTuple):
    students: list[Assignment]
    without_variant: int  # how many were given a spare one
    reading: list[RangeRead]
    warnings: list[InputWarning]


def course_as_read(table: CourseFile, lang: str) -> CourseAsRead:
    with collected_warnings() as warnings:
        course = read_course(table.file, **table.options)
    keys = dict.fromkeys(key for each in course.elements.values() for key in each.entry)
    return CourseAsRead(course, list(keys), drawings(course.master(), {}, (), lang), warnings)


def roster_as_read(table: CourseFile, file: File) -> RosterAsRead:
    with collected_warnings() as warnings:
        roster = read_roster(file)
    with collected_warnings():  # they have all been gathered once
        students = assignments(read_course(table.file, **table.options), file)
    without_variant = sum(not each.variant for each in roster.students)
    return RosterAsRead(students, without_variant, roster.reading, warnings)


def require_gradebook(file: File) -> None:
    """`grade` would write over any other file, and the teacher would think their edits kept."""
    if read_edits(file) is None:
        raise StatetableError(Text("desk_class.not_a_gradebook"), file.name)
