"""Whose a file is, and of which variant, by its name and the names of its folders."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from statetable.course.file_names import safe_name
from statetable.course.register import NAME_LENGTH, VARIANT_LENGTH, Assignment
from statetable.formats.course import Course
from statetable.spelling import fold

# "v7" may also mean a seventh version, so it counts only where the full word is absent.
_FULL_WORDS = frozenset(map(fold, ("variant", "вариант", "варіант", "var", "вар")))
_LETTERS = frozenset(map(fold, ("v", "в")))

Words = tuple[str, ...]


class NameMatcher:
    """Finds variants and students in the names of files and of their folders."""

    def __init__(self, course: Course, students: Sequence[Assignment]) -> None:
        self.students = students
        self._names = [_words(safe_name(each.student, NAME_LENGTH)) for each in students]
        self._variants: dict[Words, list[str]] = {}
        for variant in course.variants:
            words = _words(safe_name(variant, VARIANT_LENGTH))
            bare = words[1:] if len(words) > 1 and words[0] in _FULL_WORDS else words
            for spelling in {words, bare} - {()}:
                self._variants.setdefault(spelling, []).append(variant)

    def match(self, parts: Sequence[str]) -> tuple[list[str], int | None]:
        """The variants that a path may name, and its student's place on the roster.

        `parts` are the folders, then the file's stem, which is looked at first.
        """
        split = [self._split(_words(part)) for part in reversed(parts)]
        variants = next((found for found, _ in split if found), [])
        students = (self._student(words, variants) for _, words in split)
        return variants, next((at for at in students if at is not None), None)

    def unknown_variant(self, parts: Sequence[str]) -> str | None:
        """The number of a variant that a path names and the course lacks."""
        pairs = (pair for part in reversed(parts) for pair in pairwise(_words(part)))
        numbers = (number for word, number in pairs if word in _FULL_WORDS and _is_number([number]))
        return None if self.match(parts)[0] else next(numbers, None)

    def _split(self, words: Words) -> tuple[list[str], Words]:
        """The variants named, and the other words."""
        if words in self._variants:
            return self._variants[words], ()
        for marks in (_FULL_WORDS, _LETTERS):
            for at in reversed([at for at, word in enumerate(words) if word in marks]):
                for end in range(len(words), at + 1, -1):
                    if variants := self._variants.get(words[at + 1 : end]):
                        return variants, words[:at] + words[end:]
                # "7 вариант" is the seventh, but "Student 07 variant 99" is not.
                is_open = marks is _FULL_WORDS and not _is_number(words[at + 1 : at + 2])
                if is_open and (variants := self._variants.get(words[at - 1 : at])):
                    return variants, words[: at - 1] + words[at + 1 :]
        return [], words

    def _student(self, words: Words, variants: Sequence[str]) -> int | None:
        """By the whole name; failing that, by its words in any order, or by the surname alone."""
        spaced, known = f" {' '.join(words)} ", set(words)
        names = [(at, name) for at, name in enumerate(self._names) if name and name[0] in known]
        found = [(at, name) for at, name in names if f" {' '.join(name)} " in spaced]
        if found:
            longest = max(len(name) for _, name in found)
            found = [(at, name) for at, name in found if len(name) == longest]
        else:
            names = [(at, name) for at, name in names if "".join(name).isalpha()]
            found = [(at, name) for at, name in names if known.issuperset(name[:2])] or names
        if len(found) > 1:
            found = [(at, name) for at, name in found if self.students[at].variant in variants]
        return found[0][0] if len({name for _, name in found}) == 1 else None


def _is_number(words: Sequence[str]) -> bool:
    """Whether it is one number that may be a variant's, and not a year."""
    return bool(re.fullmatch(r"[0-9]{1,3}", " ".join(words)))


def _words(text: str) -> Words:
    """Runs of letters and of digits, so that "Вариант_07" reads as "вариант 7"."""
    folded = fold(unicodedata.normalize("NFC", text).casefold().replace("ё", "е"))
    words = re.findall(r"[0-9]+|[^\W0-9_]+", folded)
    return tuple(word.lstrip("0") or "0" for word in words)
