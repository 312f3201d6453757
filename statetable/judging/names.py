"""The elements that a heading names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from statetable.judging.survey import Survey, moved
from statetable.judging.words import tidy
from statetable.spelling import fold
from statetable.spreadsheet import Cell

_ELEMENT_WORD = re.compile(
    r"(?:element|elem|link|line|unit|элемент|елемент|эл|ел|линия|лінія|канал|звено|ланка|связь)"
    r"(?![^\W\d])[\s.№#]*|^[\s.№#]+"
)


class Names:
    """Finds a model's elements in a heading.

    >>> names = Names(["x1", "x2", "x6", "x7", "x8"])
    >>> names.read("Х1"), names.read("Элемент 2"), names.read("Э1 (x6-8)"), names.read("Э1")
    ([('x1',)], [('x2',)], [('x6', 'x7', 'x8'), ('x6', 'x8')], [])
    """

    def __init__(self, names: Sequence[str]) -> None:
        self._names = list(names)
        self._spelt = {_spelling(name): name for name in names}
        numbers = [re.fullmatch(r"\D*(\d+)", name) for name in names]
        self._numbered = {int(match[1]): match[0] for match in numbers if match}
        if not self._numbered:
            self._numbered = dict(enumerate(names, 1))
        elif len(self._numbered) < sum(map(bool, numbers)):
            self._numbered = {}  # a1 and b1: a bare number names neither
        stems = {_spelling(match[0][: match.start(1)]) for match in numbers if match} - {""}
        self._stems = "|".join(map(re.escape, stems)) or "$^"

    def read(self, heading: str) -> list[tuple[str, ...]]:
        """The sets of elements that `heading` may mean, the likeliest first."""
        if heading.strip() in self._names:
            return [(heading.strip(),)]
        text = _spelling(heading)
        if text in self._spelt:
            return [(self._spelt[text],)]
        words = [self._spelt.get(_spelling(word)) for word in re.findall(r"\w+", heading)]
        listed = [self._in_order([word for word in words if word])] if all(words) else []
        bare = _ELEMENT_WORD.sub("", tidy(heading), count=1)
        if not re.fullmatch(r"[\d\s,;.…–—+*&·-]+", bare):
            mention = re.search(rf"(?<![^\W\d])(?:{self._stems})\d.*", text)
            bare = re.sub(self._stems, " ", mention[0]) if mention else ""
        readings = [self._by_numbers(bare, ranges) for ranges in (True, False)] + listed
        return [members for members in dict.fromkeys(readings) if members]

    def place(self, name: str) -> int:
        """In the model's order, with unknown names last."""
        return self._names.index(name) if name in self._names else len(self._names)

    def owner(self, survey: Survey, cell: Cell) -> tuple[str, ...]:
        """The elements whose figure a cell holds, by the heading of its row or of its column."""
        for down, right, reach in ((0, -1, 10), (-1, 0, 8), (1, 0, 2)):
            line = [moved(cell, down * step, right * step) for step in range(1, reach + 1)]
            line = list(takewhile(survey.text, line))
            for other in line:
                is_text = isinstance(survey.values[other], str)
                is_number = other == line[-1] and down < 1 and other not in survey.formulas
                text = re.sub(r"^[pqрk][ _(]*(?=\d)", "", survey.text(other), flags=re.IGNORECASE)
                if (is_text or (is_number and text in map(str, self._numbered))) and (
                    readings := self.read(text)
                ):
                    return readings[0]
                if is_text and re.search(r"\d", text):
                    break
        return ()

    def is_of_another_variant(self, survey: Survey, cell: Cell) -> bool:
        """Whether the cell's row is headed like an element's, with a name that the model lacks."""
        row = takewhile(survey.text, (moved(cell, 0, -step) for step in range(1, 11)))
        names = (_spelling(survey.text(other)) for other in row)
        return any(re.fullmatch(rf"(?:{self._stems})\d+", n) and not self.read(n) for n in names)

    def _by_numbers(self, text: str, ranges: bool) -> tuple[str, ...]:
        numbers: list[int] = []
        for dash, digits in re.findall(r"([-–—…]|\.\.)?\s*(\d{1,9})", text):
            if dash and ranges and numbers:
                numbers += [n for n in self._numbered if numbers[-1] < n < int(digits)]
            numbers += self._run_together(digits)
        if not all(number in self._numbered for number in numbers):
            return ()
        return self._in_order([self._numbered[number] for number in numbers])

    def _run_together(self, digits: str) -> list[int]:
        """x678 is x6, x7 and x8, and x914 is x9 and x14, unless there is such an element."""
        if int(digits) in self._numbered:
            return [int(digits)]
        return next(self._rising(digits, -1), [*map(int, digits)])

    def _rising(self, digits: str, least: int) -> Iterator[list[int]]:
        """The ways to cut `digits` into elements' numbers, each greater than the one before."""
        if not digits:
            yield []
        for end in range(1, len(digits) + 1):
            if (number := int(digits[:end])) > least and number in self._numbered:
                yield from ([number, *rest] for rest in self._rising(digits[end:], number))

    def _in_order(self, members: list[str]) -> tuple[str, ...]:
        return tuple(name for name in self._names if name in members)


def _spelling(text: str) -> str:
    return re.sub(r"(?<=[^\W\d])[ _](?=\d)", "", fold(tidy(text)))
