"""What kind of file a submission is, and which variants its cells look like."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import islice

import numpy as np

from statetable.course.grading.similar import share_in_common
from statetable.course.grading.submission import SubmissionKind
from statetable.course.hand.vocabulary import Vocabulary
from statetable.course.own_files import is_key_title
from statetable.formats import exercise as names
from statetable.formats.course import Course
from statetable.judging.locate.exercise import Exercise, is_exercise
from statetable.spreadsheet import Book, Value
from statetable.verifier.manifest import read_manifest

MAX_SAMPLED_CELLS = 20_000
_SAMPLED_SHEETS = 20
_VARIANT = re.compile(r"\b(?:variant|вариант|варіант)[\s№#:]*\w+", re.IGNORECASE)
_LINK_WORD = re.compile(r"^(?:element|link|[эе]лемент|линия|лінія|канал)[\s№#]*", re.IGNORECASE)


class Contents:
    """What a file holds: its kind, the course's links that it names, and whose it claims to be."""

    def __init__(self, book: Book, course: Course) -> None:
        self.book = book
        self._course = course
        self.kind: SubmissionKind = "workbook"
        self.claimed_variant = self.claimed_student = ""
        self.exercise: Exercise | None = None
        self._numbers: list[float] = []
        if manifest := read_manifest(book):
            self.kind = "key" if is_key_title(str(manifest.model.get("title"))) else "built"
            texts = list(manifest.model["elements"])
        elif is_exercise(book):
            self.kind = "exercise"
            self.exercise = exercise = Exercise(book)
            self.claimed_variant = exercise.text(names.VARIANT)
            self.claimed_student = exercise.text(names.STUDENT)
            texts = list(exercise.entries(names.LINKS).values())
        else:
            if book.named_area("inputs_table") and book.named_area("state_table"):
                self.kind = "built"  # with its hidden sheet taken out
            values = _sample(book)
            self._numbers = [value for value in values if isinstance(value, float)]
            texts = [value for value in values if isinstance(value, str) and not value.isdigit()]
            titles = {match[0] for text in texts if (match := _VARIANT.search(text[:300]))}
            self.claimed_variant = titles.pop() if len(titles) == 1 else ""
            texts = [_LINK_WORD.sub("", text[:300]) for text in texts]
        vocabulary = Vocabulary(course.elements)
        self.links = frozenset(filter(None, (vocabulary.find(text[:300]) for text in texts)))
        self.with_same_links = [name for name, kept in course.kept.items() if kept == self.links]
        # A file that names all links of the course may only have copied its table.
        self.told_by_links = [] if self.links == set(course.elements) else self.with_same_links

    def likeliest(self, probabilities: Mapping[str, float], count: int) -> list[str]:
        """The variants worth trying: first those whose result the file shows, then by links."""
        numbers = np.array(self._numbers)

        def likeness(variant: str) -> tuple[bool, float]:
            is_shown = (abs(numbers - probabilities[variant]) < 1e-12).any()
            return bool(is_shown), share_in_common(self.links, self._course.kept[variant])

        return sorted(probabilities, key=likeness, reverse=True)[:count]


def _sample(book: Book) -> set[Value]:
    """The values at the top of each sheet, where headings and inputs are."""
    sheets = book.sheets[:_SAMPLED_SHEETS]
    each = MAX_SAMPLED_CELLS // max(len(sheets), 1)
    return {book.stored_value(cell) for sheet in sheets for cell in islice(book.cells(sheet), each)}
