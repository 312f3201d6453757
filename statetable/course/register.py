"""The class register: who has which variant, and what their files are called."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

from statetable.course.file_names import distinct, safe_name
from statetable.errors import LimitError, StatetableError
from statetable.files import File
from statetable.formats.course import Course
from statetable.formats.roster import read_roster
from statetable.locale import Text, say

MAX_ASSIGNMENTS = 5000

NAME_LENGTH, VARIANT_LENGTH = 60, 24  # in the name of a file


class Assignment(NamedTuple):
    """A variant, and the student whose it is if there is a roster."""

    variant: str
    student: str = ""
    group: str = ""


def assignments(course: Course, roster: File | None) -> list[Assignment]:
    """One for each variant, or for each student. Those who have none get the spare ones in turn."""
    if roster is None:
        found = [Assignment(variant) for variant in course.variants]
    else:
        students = read_roster(roster).students
        try:
            given = [s.variant and course.find(s.variant) for s in students]
        except StatetableError as error:
            raise StatetableError(error.cause, roster.name) from None
        spare = _spare_variants(course, set(given))
        pairs = zip(given, students, strict=True)
        found = [Assignment(variant or next(spare), s.name, s.group) for variant, s in pairs]
    if len(found) > MAX_ASSIGNMENTS:
        cause = Text("classroom.too_many_assignments", limit=MAX_ASSIGNMENTS)
        raise LimitError(cause, roster.name if roster else course.source)
    return found


def _spare_variants(course: Course, taken: set[str | None]) -> Iterator[str]:
    solvable = [variant for variant in course.variants if _is_solvable(course, variant)]
    yield from cycle(sorted(solvable or course.variants, key=taken.__contains__))


def _is_solvable(course: Course, variant: str) -> bool:
    try:
        course.model(variant)
    except StatetableError:
        return False
    return True


def file_stems(given: Sequence[Assignment], lang: str) -> list[str]:
    """Such as "variant-07", or "Student 01 variant-07"; `grading.naming` reads them back."""
    word = say(lang, "headings.variant").lower()
    width = max((len(each.variant) for each in given if each.variant.isdecimal()), default=0)

    def stem(each: Assignment) -> str:
        variant = each.variant.zfill(width) if each.variant.isdecimal() else each.variant
        student = safe_name(each.student, NAME_LENGTH) if each.student else ""
        return f"{student} {word}-{safe_name(variant, VARIANT_LENGTH)}".lstrip()

    return distinct(map(stem, given))
