"""Users' text: how it is compared, and how it is made safe to show."""

from __future__ import annotations

import math
import re

# How the names of the months begin in English, Russian and Ukrainian, as a regular expression.
MONTHS = (
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя"
    "|дек|січ|лют|бер|кві|тра|чер|лип|сер|вер|жов|лис|гру"
)

# Applied after lower-casing, so it lists the letters whose capitals look alike too.
_LOOK_ALIKES = str.maketrans("авсенкмортхуі", "abcehkmoptxyi")
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def fold(text: str) -> str:
    """One spelling for texts that differ only in letter case or in Cyrillic look-alikes.

    >>> fold("Х1") == fold("x1")
    True
    """
    return text.casefold().translate(_LOOK_ALIKES)


def printable(text: str) -> str:
    r"""Spell out control characters, which XML forbids and a terminal would obey.

    >>> printable("a\x1b[2J")
    'a\\x1b[2J'
    """
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts x2 before x10."""
    parts = re.findall(r"([0-9]*)([^0-9]*)", name)
    return [(int(digits[:18]) if digits else -1, rest) for digits, rest in parts]


class Numeral(str):
    """A number already rounded, and spelt with a point. A language shows its own decimal sign."""


def as_given(value: object) -> str:
    """A refused argument, for a message: a float as a `Numeral`, anything else as Python has it."""
    return Numeral(value) if isinstance(value, float) else repr(value)[:60]


def number_or_nan(text: str) -> float:
    """A number that was typed with a decimal point or a decimal comma."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def figure(value: float, digits: int = 6) -> Numeral:
    """A number to `digits` significant digits, not counting the leading nines of a probability.

    >>> figure(0.999947515432), figure(2.7e-06), figure(133353.204691)
    ('0.9999475154', '2.7e-06', '133353')
    """
    nines = int(-math.log10(1 - value)) if 0.9 < value < 1 else 0
    return Numeral(f"{value:.{min(digits + nines, 15)}g}")


def probability_figure(p: float, q: float) -> Numeral:
    """P, which is shown as 1 only if Q is 0.

    >>> probability_figure(0.98, 0.02), probability_figure(1.0, 1e-21), probability_figure(1.0, 0.0)
    ('0.98', '1 - 1e-21', '1')
    """
    shown = figure(p + 0.0)
    return Numeral(f"1 - {figure(q)}") if shown == "1" and q > 0 else shown
