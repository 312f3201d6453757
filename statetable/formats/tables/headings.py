"""What a heading means, in English, Russian or Ukrainian, and the unit that follows it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from statetable.errors import suggestion
from statetable.formats.tables.cells import Entry
from statetable.formats.tables.units import Unit, read_unit
from statetable.formats.tables.vocabulary import (
    FILLER,
    WORD,
    key_abbreviated,
    key_named,
    spelling,
    spellings,
)
from statetable.locale import Text
from statetable.model.elements import FIGURE_KEYS
from statetable.spelling import fold

_LONGEST = 120
_MEASURED_KEYS = (*FIGURE_KEYS, "mission_time", "repair_rate")
_MEAN = re.compile(r"(?:средн\w+|середн\w+|ср\.|сер\.|mean|average)\s*")
# The letter that a textbook sets after the name of a quantity, as in "Наработка То, ч".
_SYMBOL = re.compile(r"(?<![\w/])(?:[tτ](?:o|0|b|cp)?i?|[λμpq]i?|i|cp|mtbf|mttr)(?![\w/])")
_RUSSIAN = re.compile("отказ|наработк|врем|восстан|интенсивн|тыс")
_OF_RELIABILITY = re.compile(
    r"врем|отказ|безотк|восст|ремонт|нараб|надёж|надеж|вероят|готов|интенс|резерв|направл|вариант|"
    r"відмов|відн|напрац|надій|мовір|інтенс|напрям|варіант|просто[йя]|ресурс|срок|термін|"
    r"time|fail|repair|reliab|probab|avail|life|spare|direct|variant|"
    r"\b(?:ч|час\w*|год\w*|мин|хв|сут\w*|лет|h|hours?|min|days?|years?)\b|%"
)
_VARIANT = re.compile(
    r"(?:(?:вар[иі]ант|variant|вар|var)[ .№#-]*(\d{1,4}\w?)|(?:вар[иі]ант|variant) (\w|[ivx]+)|"
    r"(\d{1,4})(?:-?й)? ?вар(?:[иі]ант|\.)?)",
    re.I,
)


class Heading(NamedTuple):
    """A heading's key. `unit` is None when the `rest` of its text is not understood."""

    key: str
    unit: Unit | None
    rest: str = ""


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading | None:
    """The longest known name with which `text` begins.

    >>> heading = read_heading("Среднее время наработки на отказ элемента, тыс. час")
    >>> heading.key, int(heading.unit.factor)
    ('mtbf', 1000)
    >>> read_heading("To").key, read_heading("То, ч").key
    ('to', 'mtbf')
    """
    if len(text) > _LONGEST:
        return None
    whole, mean = _heading(text), _MEAN.match(text.lower())
    if not mean or (whole and whole.unit):  # "mean" is also a figure of its own
        return whole
    return _heading(text[mean.end() :])


def _heading(text: str) -> Heading | None:
    key, name, rest = _leading_name(text.lower())
    if spelling(name) in ("t", "to") and (key == "mtbf" or WORD.search(rest)):
        heading = _with_unit("mtbf", rest, text)
        if heading.unit and not text.startswith(("t", "т")):  # a small t is the mission time
            return heading
        key = key if key == "to" else None
    if key is None:
        return None
    if key in _MEASURED_KEYS:
        return _with_unit(key, rest, text)
    is_aside = re.fullmatch(r"\s*\([^()]*\)\W*", rest := FILLER.sub("", rest))
    # A corner such as "Вариант \ Ребро" names the first column, then the first row.
    is_corner = re.match(r"\s*[\\/]", rest) and key_named(rest) == "variant"
    return Heading(key, Unit()) if not WORD.search(rest) or is_aside or is_corner else None


def key_of(entry: Entry) -> str | None:
    """The key of a cell that is a heading and nothing else."""
    heading = read_heading(entry.text)
    return heading.key if heading and heading.unit else None


def with_key(row: Iterable[Entry], *keys: str) -> list[Entry]:
    """The cells of `row` that are the heading of one of `keys`."""
    return [entry for entry in row if key_of(entry) in keys]


def word_key(entry: Entry) -> str | None:
    """Like `key_of`, but not for one letter: "В", "n" or "p" may be a node, a link or a variant."""
    return None if len(entry.text) == 1 and entry.text.isalpha() else key_of(entry)


def figure_key(entry: Entry) -> str | None:
    """The figure that a heading may name. "То" is the MTBF if a unit goes with it."""
    key = "mtbf" if fold(entry.text) == "to" else key_of(entry)
    return key if key in FIGURE_KEYS else None


def variant_in(entry: Entry) -> str | None:
    """The "7" of "Вар. 7" or "7 вариант"."""
    found = _VARIANT.fullmatch(entry.text)
    return found and (found[1] or found[2] or found[3])


def is_russian(text: str) -> bool:
    """In Russian "год" is a year, and in Ukrainian an hour."""
    return _RUSSIAN.search(text.lower()) is not None


def is_unrelated(entry: Entry, keys: tuple[str, ...]) -> bool:
    """Whether a heading is about something else, such as length, and not one of `keys` misspelt."""
    text = entry.text[:_LONGEST].lower()
    is_worded = re.search(r"[^\W\d]{4}|\b(?:км|km)\b", text) and not read_heading(entry.text)
    if not is_worded or _OF_RELIABILITY.search(text):
        return False
    return not get_close_matches(text.partition(",")[0], spellings(keys), cutoff=0.75)


def unknown_heading(entry: Entry, keys: tuple[str, ...]) -> Text:
    """Why a cell is none of the headings `keys`, and which of them it may have been meant for."""
    heading = read_heading(entry.text)
    if heading and heading.key in keys and not heading.unit:
        return Text("tables.unknown_unit", unit=heading.rest, key=heading.key)
    hint = suggestion(entry.text, spellings(keys))
    return Text("tables.unknown_heading", name=entry.shown, hint=hint)


def _leading_name(text: str) -> tuple[str | None, str, str]:
    """The key, the name that gave it, and what follows."""
    for word in reversed(list(WORD.finditer(text))):
        if key := key_named(text[: word.end()]) or key_abbreviated(text[: word.end() + 1]):
            return key, text[: word.end()], text[word.end() :]
    return None, "", text


def _with_unit(key: str, rest: str, text: str) -> Heading:
    """Between a name and its unit may stand another name for it, whose it is, and its symbol."""
    measured = "rate" if key == "repair_rate" else key
    again, _, after = _leading_name(_MEAN.sub("", rest).lstrip(" ,:(-–—"))
    bare = _SYMBOL.sub(" ", fold(FILLER.sub(" ", after if again == key else rest)))
    unit = read_unit(rest, measured) or read_unit(bare, measured)
    if re.search(r"\bгод\b", rest) and is_russian(text):
        unit = None
    if key == "repair_rate":
        key, unit = "mttr", unit and unit._replace(inverse=True)
    return Heading(key, unit, rest.strip(" ,;:"))
