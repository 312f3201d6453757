"""Which students of a roster a text may name.

A student is named by their surname. Given names and initials tell namesakes apart.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from enum import IntEnum
from functools import cached_property, lru_cache
from itertools import combinations
from typing import NamedTuple

from statetable.course.file_names import safe_name
from statetable.course.grading.naming.declension import case_keys
from statetable.course.grading.naming.given_names import forms_of, is_given_name
from statetable.course.grading.naming.transliteration import LATIN_INITIALS, is_initial, keys
from statetable.course.grading.naming.words import Word, is_cyrillic, words_of
from statetable.course.register import NAME_LENGTH, Assignment

# Words that stand beside a name in the name of a file.
_USUAL = """lab лаб лаба лр пз лабораторная лабораторна работа робота отчёт звіт задание завдання
вариант вар надёжность надійність таблица таблиця итог копия копія группа студент студентка
work report task final copy new reliability table"""
_USUAL_KEYS = frozenset().union(*map(case_keys, _USUAL.split()))
_SURNAME = re.compile("([oe]va?|[sc]k(i|a|aia)|ko|[iC]uk|ian)$")
_PATRONYMIC = re.compile("(viC|vna|iCna)$")
_LONGEST_RUN = 48  # letters of names that are run together
_SHORTEST_MISSPELT = 5


class Certainty(IntEnum):
    CONTRADICTED = 0  # the surname, with someone else's given name or initials
    LIKELY = 1
    SURE = 2


class Match(NamedTuple):
    student: Assignment
    certainty: Certainty
    words: frozenset[int]  # those of the text that the name accounts for
    is_verbatim: bool = False  # the whole name, as the roster spells it


class _Name:
    def __init__(self, student: Assignment, surname_first: bool) -> None:
        self.student = student
        self.spelling = _texts(words_of(safe_name(student.student, NAME_LENGTH)))
        self.group = _texts(words_of(student.group))
        parts = _parts(student.student)
        full = [at for at, part in enumerate(parts) if len(part[0]) > 1] or [0]
        if len(full) == 3 and any(_ends(parts[at], _PATRONYMIC) for at in full[1:]):
            surname_first = _ends(parts[full[2]], _PATRONYMIC)
        at = full[0 if surname_first else -1]
        # "Student 07" has no surname: only the whole of it names anyone.
        has_surname = bool(parts) and "".join(self.spelling).isalpha()
        has_surname = has_surname and len(parts[at][0]) <= NAME_LENGTH
        self.surnames = parts[at] if has_surname else ()
        self.given = [word for part in parts[:at] + parts[at + 1 :] for word in part]

    @cached_property
    def _forms(self) -> dict[str, frozenset[str]]:
        return {word: forms_of(word) for word in (*self.surnames, *self.given) if len(word) > 1}

    def spelt_out(self, text: str) -> set[str]:
        """The words of the name of which `text` is a form."""
        return {word for word, forms in self._forms.items() if forms & keys(text)}

    def run_together(self, text: str) -> set[str] | None:
        """The words of the name in `text`, if it holds only these, initials and usual words."""
        found: dict[int, set[str]] = {0: set()}
        for start, end in combinations(range(len(text) + 1), 2):
            piece = text[start:end]
            if start in found and (
                (words := self.spelt_out(piece)) or _is_usual(piece) or self.are_initials(piece)
            ):
                found[end] = max(found.get(end, set()), found[start] | words, key=len)
        return found.get(len(text))

    def are_initials(self, text: str) -> bool:
        if not self.given:
            return False
        splits = ((text[:at], text[at:]) for at in (1, 2) if at <= len(text))
        return any(
            is_initial(first, self.given[0])
            and (not second or any(is_initial(second, word) for word in self.given[1:2]))
            for first, second in splits
        )


class StudentNames:
    def __init__(self, students: Sequence[Assignment]) -> None:
        # One name may not show its order, but a roster has one order throughout.
        parts = [found for each in students if (found := _parts(each.student))]
        votes = sum(_ends(each[0], _SURNAME) - _ends(each[-1], _SURNAME) for each in parts)
        self._names = [_Name(each, votes >= 0) for each in dict.fromkeys(students)]
        self._by_surname: dict[str, list[_Name]] = defaultdict(list)
        for name in self._names:
            for key in frozenset().union(*map(case_keys, name.surnames)):
                self._by_surname[key].append(name)

    def find(self, words: Sequence[Word], *, declined: bool = True) -> list[Match]:
        """Everyone whom the words may name, unless another student fits these words and more.

        Without `declined`, the surname must be in the nominative.
        """
        texts = _texts(words)
        matches = {
            name: Match(name.student, Certainty.SURE, span, is_verbatim=True)
            for name in self._names
            if (name.given or not name.surnames) and (span := _span(name.spelling, texts))
        }
        for at, text in enumerate(texts):
            for name, surname in self._surnames_in(text):
                if name not in matches and (declined or _is_nominative(surname, name)):
                    matches[name] = self._match(name, words, at, surname)
        found = [
            match._replace(words=match.words | _span(name.group, texts))
            for name, match in matches.items()
        ]
        found = [match for match in found if match.certainty] or found
        return [match for match in found if not any(match.words < other.words for other in found)]

    def resembling(self, words: Sequence[Word]) -> list[Assignment]:
        """Those whose surname may be there misspelt, or run together with unknown words."""
        texts = [min(keys(word.text)) for word in words if not _is_usual(word.text)]
        return [
            name.student
            for name in self._names
            if any(_resembles(text, min(keys(own))) for own in name.surnames for text in texts)
        ]

    def _surnames_in(self, text: str) -> Iterator[tuple[_Name, str]]:
        """Each student whose surname is the whole word, or else a part of it, with that part."""
        yield from ((name, text) for name in self._with_surname(text))
        if len(text) <= _LONGEST_RUN:
            for start, end in combinations(range(len(text) + 1), 2):
                for name in self._with_surname(text[start:end]) if end - start > 2 else ():
                    if None not in (name.run_together(text[:start]), name.run_together(text[end:])):
                        yield name, text[start:end]

    def _with_surname(self, text: str) -> list[_Name]:
        return [name for key in sorted(keys(text)) for name in self._by_surname.get(key, ())]

    def _match(self, name: _Name, words: Sequence[Word], at: int, surname: str) -> Match:
        spelt = {place: name.spelt_out(word.text) for place, word in enumerate(words)}
        spelt[at] = name.run_together(words[at].text) or spelt[at]
        used = {at} | {place for place, found in spelt.items() if found - spelt[at]}
        missing = [word for word in name.given if not any(word in each for each in spelt.values())]
        after, before = range(max(used) + 1, len(words)), range(min(used) - 1, -1, -1)
        sides = [after, self._start_of_name(words, before, len(missing))]
        initials, doubt = max(
            (self._initials(name, missing, words, side) for side in sides),
            key=lambda found: (len(found[0]), -found[1]),
        )
        if len(missing) < len(name.given):
            certainty = Certainty.SURE
        else:
            is_as_spelt = any(
                surname == own or is_cyrillic(surname) != is_cyrillic(own) for own in name.surnames
            )
            is_plain = surname == words[at].text and _is_nominative(surname, name)
            is_sure = is_plain and (is_as_spelt or initials) and not _is_usual(surname)
            certainty = Certainty.SURE if is_sure else Certainty.LIKELY
        return Match(name.student, min(certainty, doubt), frozenset(used | initials))

    @staticmethod
    def _start_of_name(words: Sequence[Word], before: range, count: int) -> Sequence[int]:
        """The places of the initials or given names that stand before a surname."""
        places: list[int] = []
        for at in before[:2]:
            if places and not (_is_letter(words[at]) or is_given_name(words[at].text)):
                break
            places.insert(0, at)
        return places if count else []

    def _initials(
        self, name: _Name, missing: Sequence[str], words: Sequence[Word], places: Sequence[int]
    ) -> tuple[set[int], Certainty]:
        """The words at `places` that stand for the `missing` names, and how sure the match is."""
        used: set[int] = set()
        for given, at in zip(missing, places, strict=False):
            word = words[at]
            if word.is_number or _is_usual(word.text) or at in _span(name.group, _texts(words)):
                break
            if not used and len(word.text) > 1 and name.are_initials(word.text):
                return {at}, Certainty.SURE
            if _is_letter(word):
                fits = is_initial(word.text, given)
                # The v of v2 is no initial, and nor is a small и.
                is_name = word.has_capital and not any(w.is_number for w in words[at + 1 : at + 2])
            else:
                is_name = is_given_name(word.text)
                fits = len(given) == 1 and is_initial(given, word.text)
                fits = fits and (is_name or not self._with_surname(word.text))
                is_name = is_name and given == name.given[0]
            if not fits:
                if is_name:
                    return used, Certainty.CONTRADICTED
                return used, Certainty.LIKELY if word.has_capital else Certainty.SURE
            used.add(at)
        return used, Certainty.SURE


@lru_cache(maxsize=4)
def student_names(students: tuple[Assignment, ...]) -> StudentNames:
    """Made once in each worker, since it is much larger than the roster."""
    return StudentNames(students)


def _parts(name: str) -> list[tuple[str, ...]]:
    """A double surname is one part of two words."""
    return [part for text in re.split(r"[\s.,_]+", name) if (part := _texts(words_of(text)))]


def _texts(words: Sequence[Word]) -> tuple[str, ...]:
    return tuple(word.text for word in words)


def _ends(part: Sequence[str], ending: re.Pattern[str]) -> bool:
    return any(map(ending.search, keys(part[-1])))


def _span(phrase: tuple[str, ...], texts: tuple[str, ...]) -> frozenset[int]:
    """The places of the words of `phrase`, if `texts` has them in a row."""
    starts = (at for at in range(len(texts)) if texts[at : at + len(phrase)] == phrase)
    return next((frozenset(range(at, at + len(phrase))) for at in starts), frozenset())


def _is_nominative(text: str, name: _Name) -> bool:
    return any(keys(text) & keys(surname) for surname in name.surnames)


def _resembles(text: str, surname: str) -> bool:
    if len(surname) < _SHORTEST_MISSPELT:
        return False
    matcher = SequenceMatcher(None, text, surname)
    return surname in text or (matcher.quick_ratio() > 0.8 and matcher.ratio() > 0.8)


def _is_letter(word: Word) -> bool:
    return not word.is_number and (len(word.text) == 1 or word.text in LATIN_INITIALS)


def _is_usual(text: str) -> bool:
    return bool(keys(text) & _USUAL_KEYS)
