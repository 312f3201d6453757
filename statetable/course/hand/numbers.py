"""Probabilities judged to the digits given.

A figure is right if the true value rounds to it, and if it has digits enough to tell something of
the smaller of P and Q. 0.9999 is the rounding of 0.9999475 but doubles its Q, so it is rough; 1.0
is a rounding too but claims certainty, so it is empty.
"""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from statetable.course.hand.tokens import UnreadableAnswer
from statetable.locale import Text
from statetable.methods.laws import Chance

Verdict = Literal["right", "rough", "empty", "wrong"]

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−–,Ее", "0123456789---.ee")
_NUMBER = re.compile(
    r"(?:[^=≈:]{0,40}[=≈:]|[≈~])?(?P<complement>1-)?(?P<digits>[0-9]{0,3}\.[0-9]{1,400}|[0-9]{1,3})"
    r"(?:(?:[eE]|[*·×xх]10\^?)(?P<power>[-+]?[0-9]{1,3}))?(?P<percent>%)?\.?"
)
_NOISE = Fraction(1, 10**14)  # of sums in double precision
_CLOSE_ENOUGH = Fraction(1, 10)  # so that 0.999 may stand for 0.99901


class Figure(NamedTuple):
    """A number as it was written: its value, and the worth of its last digit."""

    text: str
    value: Fraction
    unit: Fraction


def read_figure(written: str | float) -> Figure:
    """Read "0.97848", "0,978", "97.8 %", "Кг = 0.98", "2.7e-6" or "1 - 2.7·10^-6".

    >>> read_figure("97,8 %")[1:]
    (Fraction(489, 500), Fraction(1, 1000))
    """
    text = str(written).strip()
    match = _NUMBER.fullmatch("".join(text.split()).translate(_SUPERSCRIPTS))
    if not match:
        raise UnreadableAnswer(Text("hand.not_a_number", found=text[:60]))
    scale = Fraction(10) ** (int(match["power"] or 0) - 2 * bool(match["percent"]))
    value = Fraction(Decimal(match["digits"])) * scale
    unit = scale / 10 ** len(match["digits"].partition(".")[2])
    return Figure(text[:60], 1 - value if match["complement"] else value, unit)


def compare(given: Figure, true: Chance) -> Verdict:
    """Judge `given` as the P of `true`.

    >>> true = Chance(0.9999475, 0.0000525)
    >>> [compare(read_figure(text), true) for text in ("0.99995", "0.9999", "1.0", "0.99994")]
    ['right', 'rough', 'empty', 'wrong']
    """
    exact, smaller = _exact(true), abs(Fraction(min(true)))
    noise = min(exact * _NOISE, smaller / 100) + smaller * _NOISE * 100
    error = abs(given.value - exact)
    if error > given.unit / 2 + noise:
        return "wrong"
    if given.unit <= smaller + noise or error <= smaller * _CLOSE_ENOUGH:
        return "right"
    return "rough" if 0 < given.value < 1 else "empty"


def is_cut_short(given: Figure, true: Chance) -> bool:
    """Whether the later digits were dropped where they should have been rounded up."""
    return 0 < _exact(true) - given.value < given.unit <= min(true)


def _exact(chance: Chance) -> Fraction:
    return Fraction(chance.p) if chance.p < chance.q else 1 - Fraction(chance.q)
