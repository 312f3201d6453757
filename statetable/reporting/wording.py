"""Numbers and sentences as the report's language writes them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from statetable.locale import Text, decimal_sign, render
from statetable.spelling import figure, printable

MAX_QUOTED_LENGTH = 400

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Rounded:
    """A number to be shown with fewer than the usual six significant digits."""

    value: float | None
    digits: int = 3


Content = Text | str | int | float | Rounded | None


@dataclass(frozen=True)
class _Field:
    """A value inside a `Text`. It ignores any format that the text gives, as in "{mean:g}"."""

    value: Any
    lang: str

    def __format__(self, _: str) -> str:
        return as_text(self.value, self.lang)


def as_text(value: Content, lang: str) -> str:
    """`value` in `lang`, with the numbers inside a `Text` too. Users' text is only made printable.

    >>> as_text(2.7e-06, "ru"), as_text(65536, "en"), as_text("x1.5", "ru")
    ('2,7·10⁻⁶', '65,536', 'x1.5')
    """
    if isinstance(value, Text):
        values = {key: _Field(item, lang) for key, item in value.values.items()}
        return printable(Text(value.key, **values).render(lang))
    if isinstance(value, str):
        return printable(render(value, lang))
    if isinstance(value, Rounded):
        return _number(value.value, value.digits, lang)
    return _number(value, 6, lang)


def listed(names: Sequence[str], limit: int = 12) -> Text | str:
    """Names with commas between them. Those after the first `limit` are only counted."""
    shown = ", ".join(names[:limit])
    rest = len(names) - limit
    return Text("report.and_more", names=shown, count=rest) if rest > 0 else shown


def shortened(text: str) -> str:
    """Cut a title, a label or an expression that is too long to quote."""
    return text if len(text) <= MAX_QUOTED_LENGTH else text[:MAX_QUOTED_LENGTH] + "…"


def _number(value: float | None, digits: int, lang: str) -> str:
    if isinstance(value, int):
        if abs(value) < 10_000:
            return str(value)
        if abs(value) < 10**15:
            return f"{value:,}".replace(",", "," if lang == "en" else "\u00a0")
        exponent = math.floor(math.log10(value))  # a count of states may be beyond any float
        return f"{_number(value / 10**exponent, 3, lang)}·10{_superscript(exponent)}"
    if value is None or math.isnan(value):
        return "—"
    if 10 ** (digits - 1) <= value < 1e9:  # hours read better in full than with a power of ten
        return _number(round(value), digits, lang)
    mantissa, _, power = figure(value + 0.0, digits).partition("e")
    text = decimal_sign(mantissa, lang).replace("inf", "∞").replace("-", "−")
    return f"{text}·10{_superscript(int(power))}" if power else text


def _superscript(exponent: int) -> str:
    return str(exponent).translate(_SUPERSCRIPTS)
