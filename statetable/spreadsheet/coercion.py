"""Excel's rules for converting values, and for passing errors on."""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from statetable.locale import Text
from statetable.spelling import MONTHS
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import Unsupported
from statetable.spreadsheet.values import (
    NUM,
    TRUE,
    VALUE,
    Array,
    ErrorValue,
    Kind,
    Value,
    all_numbers,
    distinct,
    kinds_of,
    packed,
    same,
)

DIGITS = 15  # a spreadsheet shows, compares and rounds this many
WRONG_VALUE, WRONG_NUMBER = ErrorValue("#VALUE!"), ErrorValue("#NUM!")

_NUMBER = re.compile(
    r" *+([-+]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][-+]?\d{1,3})?) *+(%?) *+", re.ASCII
)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
# Digits among nothing but signs, months and units: a date, a time or money in some region.
_REGIONAL = re.compile(
    r"(?=\D*+\d)(?:[-+\d\s.,:/()%$€£₴₽]"
    rf"|(?:{MONTHS})[^\W\d]*+|(?<=[\d ])(?:[ap]m?|e|руб|грн|р|г))++",
    re.IGNORECASE,
)
_TRUTH_WORDS = {"true", "false", "истина", "ложь", "істина", "хибність"}


def regional(text: str) -> Unsupported:
    return Unsupported(Text("spreadsheet.regional_text", text=text[:40]))


def number_in(text: str) -> float | None:
    """The number in a text, with either decimal separator, or None if it is plain text.

    >>> number_in(" 1E3 "), number_in("0,25"), number_in("50%"), number_in("x1")
    (1000.0, 0.25, 0.5, None)
    """
    match = _NUMBER.fullmatch(text)
    if match and not _THOUSANDS.fullmatch(match[1]):
        return float(match[1].replace(",", ".")) / (100 if match[2] else 1)
    if _REGIONAL.fullmatch(text):
        raise regional(text)
    return None


def text_of(value: Value) -> str:
    """A value as `&` joins it.

    >>> [text_of(value) for value in (3.0, 0.1 + 0.2, 1e-30, True, None)]
    ['3', '0.3', '1E-30', 'TRUE', '']
    """
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        rounded = f"{value + 0.0:.{DIGITS}G}"
        if "E" not in rounded:
            return rounded
        plain = f"{Decimal(rounded):f}"
        return plain if len(plain.lstrip("-")) <= 20 else rounded
    return "" if value is None else str(value)


def map_distinct(scope: Scope, cells: Array, convert: Callable[[Value], float]) -> Array:
    """`convert` of each cell, called once for each different value."""
    scope.work(20 * cells.size)
    found, which = distinct(cells)
    values = scope.texts.unpack_all(found)
    scope.work_on(values)
    converted: Array = np.array([convert(value) for value in values], float)[which]
    return converted


def to_numbers(scope: Scope, cells: Array) -> Array:
    """The cells as numbers for arithmetic. What cannot be one becomes an error."""
    if cells.dtype == bool:
        return cells.astype(float)
    if all_numbers(cells) or (cells.size == 1 and kinds_of(cells).item() == Kind.ERROR):
        return cells
    kinds = kinds_of(cells)
    numbers = np.where((kinds == Kind.BLANK) | (kinds == Kind.BOOLEAN), same(cells, TRUE), cells)
    if (texts := kinds == Kind.TEXT).any():

        def convert(text: Value) -> float:
            number = number_in(str(text))
            if number is not None and re.search("[.,]", str(text)):
                warning = Text("spreadsheet.decimal_text", text=str(text)[:40])
                scope.report(warning, "warning", same(cells, scope.texts.pack(text)))
            return VALUE if number is None else scope.texts.pack(number)

        numbers[texts] = map_distinct(scope, cells[texts], convert)
    return numbers


def to_truths(scope: Scope, cells: Array) -> tuple[Array, Array]:
    """The cells as conditions of IF: which are true, and the errors (0 where there is none)."""
    if cells.dtype == bool:
        return cells, np.zeros((1,) * cells.ndim)
    if (texts := kinds_of(cells) == Kind.TEXT).any():
        cells = cells.copy()
        cells[texts] = map_distinct(scope, cells[texts], _text_as_truth)
    numbers = to_numbers(scope, cells)
    return numbers != 0, numbers


def _text_as_truth(text: Value) -> float:
    require_no_truth_word(str(text))
    return VALUE


def require_no_truth_word(text: str) -> None:
    """Excel reads the text "TRUE" as TRUE, but only in its own language."""
    if text.casefold() in _TRUTH_WORDS:
        raise regional(text)


def with_errors(result: Array, *sources: Array) -> Array:
    """`result`, but where one of `sources` (numbers or errors) has an error, the first of those."""
    for source in reversed(sources):
        if np.count_nonzero(wrong := np.isnan(source)):
            result = np.where(wrong, source, packed(result))
    return result


def finite(numbers: Array) -> Array:
    """Overflow, and a result that does not exist, are #NUM!."""
    good = np.isfinite(numbers)
    return numbers if good.all() else np.where(good, numbers, NUM)


def error_if(wrong: Array, error: float) -> Array:
    """A source for `with_errors`."""
    return np.where(wrong, error, 0.0)
