"""What headings and labels say, in English, Russian and Ukrainian."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from enum import IntEnum

from statetable.spelling import fold
from statetable.spreadsheet import Cell
from statetable.verifier.foreign.survey import Survey

_SYSTEM = re.compile(
    r"syst|систем|works|работает|працює|работосп|працезд|фрс|фпс|связ"
    r"|зв.?яз|^(?:[yуfφ]|[yуfφ]\s*\(.*\))$"
)
_ELEMENT_WORD = re.compile(
    r"^(?:element|elem|link|line|unit|элемент|елемент|эл|ел|линия|лінія|канал|звено|ланка|связь)?"
    r"[\s.№#]*"
)
_NOT_THE_TOTAL = re.compile(
    r"check|провер|контрол|перевір|operat|операт|^[кk]_?[оo][гg]|hand|manual|ручн|simul|моделир|моделюв"
    r"|[иі]м[иі]тац|analyt|анал[иі]т|logic|лог[иі][кч]|лвм|однф|differ|разн|різн|погреш|похиб"
    r"|all states|всех сост|[ув]сіх стан|estimat|оценк|оцінк|bound|границ|(?:if|given|при|без) [xх]"
)
_FAILURE = re.compile(
    r"^q|unavail|unreliab|(?<!no )(?<!without )fail(?!ure.free)"
    r"|(?<!без)(?<!без )(?:отказ|відмов)"
    r"|неготов|неработ|непрацез|ненад|просто[яю]|^к_?[пн]\b"
)
_SUCCESS = re.compile(
    r"^(?:[pрra]|[кk][ _]?[гg])[ _(]*(?:[sсct]|sys\w*|сист\w*|общ\w*|works?|раб\w*)?\)?$"
    r"|availab|reliab|готовно|безотказ|безвідмов|работоспос|працездат|над[её]жн|надійн|working"
    r"|system (?:works|is up|probab)|ост[ьі] (?:работы|роботи|систем)|ість (?:роботи|систем)"
    r"|answer|ответ|відповідь"
)
_SUM = re.compile(r"total|sum|result|итог|сумм|всего|результат|разом|сума|[ув]сього|підсум|σ|∑")


class Label(IntEnum):
    """What the text beside a number says it is, from the least like the total to the most."""

    FAILURE = 0
    OTHER = 1
    UNKNOWN = 2
    NONE = 3
    SUM = 4
    SUCCESS = 5


def names_system(heading: str) -> bool:
    return bool(_SYSTEM.search(_tidy(heading)))


def label_of(survey: Survey, cell: Cell) -> Label:
    """The kind of the text on a cell's left, or else above it."""
    text = _tidy(_label_text(survey, cell))
    for pattern, label in (
        (_NOT_THE_TOTAL, Label.OTHER),
        (_FAILURE, Label.FAILURE),
        (_SUCCESS, Label.SUCCESS),
        (_SUM, Label.SUM),
    ):
        if pattern.search(text):
            return label
    return Label.UNKNOWN if text else Label.NONE


def _label_text(survey: Survey, cell: Cell) -> str:
    for column in range(cell.column - 1, max(cell.column - 30, 0), -1):
        value = survey.value(cell._replace(column=column))
        if isinstance(value, str) and _tidy(value):
            return value
        if value is not None and not isinstance(value, str):
            break
    above, below = (survey.value(cell._replace(row=cell.row + step)) for step in (-1, 1))
    # A text over a list of numbers is the heading of them all.
    return above if isinstance(above, str) and not isinstance(below, float) else ""


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:200]).casefold().strip(" \t\n=:")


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
        bare = _ELEMENT_WORD.sub("", _tidy(heading))
        if not re.fullmatch(r"[\d\s,;.…–—+*&·-]+", bare):
            mention = re.search(rf"(?<![^\W\d])(?:{self._stems})\d.*", text)
            bare = re.sub(self._stems, " ", mention[0]) if mention else ""
        readings = [self._by_numbers(bare, ranges) for ranges in (True, False)] + listed
        return [members for members in dict.fromkeys(readings) if members]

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
    return re.sub(r"(?<=[^\W\d])[ _](?=\d)", "", fold(_tidy(text)))
