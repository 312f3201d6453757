"""Which variant the name of a file or a folder states, or only hints at."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from statetable.course.file_names import safe_name
from statetable.course.grading.naming.words import Word, words_of
from statetable.course.register import VARIANT_LENGTH
from statetable.spelling import fold

_FULL_WORDS = frozenset(map(fold, ("variant", "вариант", "варіант", "var", "вар")))
_LETTERS = frozenset(map(fold, ("v", "в")))


class Named(NamedTuple):
    """A file named v2 may be a second version, and 3.xlsx the third lab: these only hint."""

    stated: Sequence[str] = ()
    hinted: Sequence[str] = ()
    unknown: str | None = None  # the number of a stated variant that the course lacks


class VariantNames:
    def __init__(self, variants: Iterable[str]) -> None:
        self._variants: dict[tuple[str, ...], list[str]] = {}
        for variant in variants:
            words = _folded(words_of(safe_name(variant, VARIANT_LENGTH)))
            bare = words[1:] if len(words) > 1 and words[0] in _FULL_WORDS else words
            for spelling in {words, bare} - {()}:
                self._variants.setdefault(spelling, []).append(variant)

    def in_path(self, parts: Sequence[str]) -> Named:
        """`parts` are the folders, then the file's stem, which is looked at first."""
        found = [self.split(part)[0] for part in reversed(parts)]
        stated = next((each.stated for each in found if each.stated), ())
        hinted = next((each.hinted for each in found if each.hinted), ())
        unknown = next((each.unknown for each in found if each.unknown and not stated), None)
        return Named(stated, hinted, unknown)

    def in_cell(self, text: str) -> list[str]:
        """A cell that is known to hold a variant hints at nothing else."""
        named, _ = self.split(text)
        return list(named.stated or named.hinted)

    def split(self, text: str) -> tuple[Named, tuple[Word, ...]]:
        """The variants that `text` names, and its other words."""
        words = words_of(text)
        folded = _folded(words)
        for marks in (_FULL_WORDS, _LETTERS):
            if found := self._beside(marks, folded):
                variants, start, end = found
                named = Named(variants) if marks is _FULL_WORDS else Named(hinted=variants)
                return named, words[:start] + words[end:]
        numbers = (n for word, n in pairwise(folded) if word in _FULL_WORDS and _is_number([n]))
        return Named(hinted=self._variants.get(folded, ()), unknown=next(numbers, None)), words

    def _beside(
        self, marks: frozenset[str], words: tuple[str, ...]
    ) -> tuple[list[str], int, int] | None:
        for at in reversed([at for at, word in enumerate(words) if word in marks]):
            for end in range(len(words), at + 1, -1):
                if variants := self._variants.get(words[at + 1 : end]):
                    return variants, at, end
            # "7 вариант" is the seventh, but "Student 07 variant 99" is not.
            is_open = marks is _FULL_WORDS and not _is_number(words[at + 1 : at + 2])
            if is_open and (variants := self._variants.get(words[at - 1 : at])):
                return variants, at - 1, at + 1
        return None


def _is_number(words: Sequence[str]) -> bool:
    """Whether it is one number that may be a variant's, and not a year."""
    return bool(re.fullmatch(r"[0-9]{1,3}", " ".join(words)))


def _folded(words: Sequence[Word]) -> tuple[str, ...]:
    return tuple(fold(word.text) for word in words)
