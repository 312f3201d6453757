"""Whose work a file is. In doubt it is nobody's, and the candidates are listed.

Moodle's folder decides alone. Otherwise the names of the file and of its folders must agree. What
the file holds chooses among the students whom they name, and speaks only if they name no one.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from statetable.course.grading.moodle import split_path
from statetable.course.grading.naming.students import Certainty, Match, student_names
from statetable.course.grading.naming.variants import VariantNames
from statetable.course.grading.naming.words import words_of
from statetable.course.grading.submission import Submission, warned
from statetable.course.register import Assignment
from statetable.errors import StatetableError, suggestion
from statetable.locale import Text


class Owner(NamedTuple):
    """A student of the roster; or else the `name` that the work has, and whose it may be."""

    student: Assignment | None = None
    name: str = ""
    candidates: tuple[Assignment, ...] = ()


class Owners:
    def __init__(self, students: Sequence[Assignment], variants: VariantNames) -> None:
        self.students = tuple(students)
        self._variants = variants

    def of(self, parts: Sequence[str], signed: str = "", fitting: Collection[str] = ()) -> Owner:
        """`signed` is the name inside the file, and `fitting` the variants that its cells fit."""
        moodle, parts = split_path(parts)
        signers = self._in_field(signed)
        stated = self._variants.in_path(parts).stated
        clues = [
            {match.student for match in signers if match.certainty},
            {each for each in self.students if each.variant in stated},
            {each for each in self.students if each.variant in fitting},
        ]
        in_path = [found for part in parts if (found := self._in_path(part))]
        if moodle and not moodle.is_anonymous:
            named = self._in_field(moodle.name)
            if any(match.certainty for match in named):
                return _chosen(named, clues)
            return Owner(None, moodle.name, _students(named, *in_path, signers))
        if in_path:
            named = _agreed(in_path)
            return _chosen(named, clues) if named else Owner(candidates=_students(*in_path))
        if signers:
            return _chosen(signers, clues)
        alike = student_names(self.students).resembling(words_of(" ".join(parts[-2:])))
        alike = alike or [each for each in self.students if each.variant in fitting]
        return Owner(None, signed, tuple(alike))

    def is_another(self, signed: str, owner: Owner) -> bool:
        """Whether the name inside a file is surely not its owner's."""
        if owner.student:
            signers = [match.student for match in self._in_field(signed) if match.certainty]
            return bool(signers) and owner.student not in signers
        if not signed or owner.name in ("", signed):
            return False
        found = student_names((Assignment("", signed),)).find(words_of(owner.name))
        return not any(match.certainty for match in found)

    def named(self, text: str) -> Owner:
        """The student whom a teacher names. A group or a variant tells namesakes apart."""
        if not self.students:
            return Owner(name=text)
        named, words = self._variants.split(text)
        names = student_names(self.students)
        found = names.find(words, declined=False) or names.find(words)
        found = [match for match in found if match.student.variant in named.stated] or found
        found = [match for match in found if match.is_verbatim] or found
        if len(found) == 1 and found[0].certainty:
            return Owner(found[0].student)
        if found:
            listed = _listed(_students(found))
            raise StatetableError(Text("grading.which_student", name=text, names=listed))
        hint = suggestion(text, [each.student for each in self.students])
        raise StatetableError(Text("grading.no_such_student", name=text, hint=hint))

    def _in_path(self, part: str) -> list[Match]:
        return student_names(self.students).find(self._variants.split(part)[1])

    def _in_field(self, name: str) -> list[Match]:
        """Moodle and the name cell of an exercise hold a name alone, in the nominative."""
        return student_names(self.students).find(words_of(name), declined=False)


def without_owner(
    work: Submission, candidates: tuple[Assignment, ...], name: str = ""
) -> Submission:
    """`work` as no one's on the roster, with a remark that says how to settle it."""
    key = "grading.may_be_of" if candidates else "grading.not_on_roster"
    work = replace(work, student=name, group="", is_nobodys=True, candidates=candidates)
    return warned(work, key, names=_listed(candidates))


def _listed(students: Sequence[Assignment], most: int = 6) -> str:
    names = [each.student + f" ({each.group})" * bool(each.group) for each in students]
    return ", ".join(names[:most]) + ", …" * (len(names) > most)


def _agreed(by_part: Sequence[Sequence[Match]]) -> list[Match]:
    """The students whom every part of a path names. Only the surest parts are counted."""
    surest = max(match.certainty for found in by_part for match in found)
    by_part = [found for found in by_part if any(match.certainty == surest for match in found)]
    return [
        match
        for match in by_part[-1]
        if all(match.student in _students(found) for found in by_part)
    ]


def _chosen(named: Sequence[Match], clues: Sequence[set[Assignment]]) -> Owner:
    """Each clue is the students who fit something else that is known of the file."""
    left = [match for match in named if match.certainty]
    for clue in clues:
        left = [match for match in left if match.student in clue] or left
    left = [match for match in left if match.is_verbatim] or left
    if len(left) == 1:
        student = left[0].student
        is_sure = left[0].certainty == Certainty.SURE and len(named) == 1
        if is_sure or all(student in clue for clue in clues if clue):
            return Owner(student)
    return Owner(candidates=_students(named))


def _students(*found: Sequence[Match]) -> tuple[Assignment, ...]:
    return tuple(dict.fromkeys(match.student for matches in found for match in matches))
