"""Rounding to digits and to multiples."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from statetable.spreadsheet.coercion import DIGITS, finite
from statetable.spreadsheet.functions.registry import WrongArguments, numeric
from statetable.spreadsheet.values import DIV0, NUM, Array

_ZERO, _ONE = np.zeros(1), np.ones(1)


def _as_shown(numbers: Array) -> Array:
    """Make exact the numbers that are whole or a half to 15 digits: 2.675*100 becomes 267.5."""
    halves = np.rint(2 * numbers) / 2
    if (halves == numbers).all():
        return numbers
    last_digit = 10 ** (np.floor(np.log10(abs(numbers))) + 1 - DIGITS)
    return np.where(abs(numbers - halves) <= last_digit / 2, halves, numbers)


@numeric("ROUND", whole=lambda size: np.floor(size + 0.5))
@numeric("ROUNDUP", whole=np.ceil)
@numeric("ROUNDDOWN", whole=np.floor)
def _to_digits(number: Array, digits: Array, *, whole: Callable[[Array], Array]) -> Array:
    """`whole` rounds a number that is not negative to a whole one."""
    digits = np.clip(np.trunc(digits), -308, 308)
    scale = 10 ** abs(digits)
    scaled = np.where(digits < 0, abs(number) / scale, abs(number) * scale)
    rounded = whole(_as_shown(scaled))
    size = np.where(digits < 0, rounded * scale, rounded / scale)
    return finite(np.where(scaled >= 10.0**DIGITS, number, np.sign(number) * size))


@numeric("TRUNC")
def _truncated(number: Array, digits: Array = _ZERO) -> Array:
    return _to_digits(number, digits, whole=np.floor)


@numeric("INT")
def _int(number: Array) -> Array:
    return np.asarray(np.floor(_as_shown(number)))


@numeric("FLOOR")
def _floor(number: Array, step: Array) -> Array:
    result = np.where(step == 0, DIV0, finite(np.floor(_as_shown(number / step)) * step))
    return np.where(number == 0, 0.0, np.where((number > 0) & (step < 0), NUM, result))


@numeric("CEILING")
def _ceiling(number: Array, step: Array) -> Array:
    result = np.where(step == 0, 0.0, finite(np.ceil(_as_shown(number / step)) * step))
    return np.where((number > 0) & (step < 0), NUM, result)


@numeric("FLOOR.MATH", keeps_defaults=True, whole=np.floor)
@numeric("FLOOR.PRECISE", keeps_defaults=True, whole=np.floor, mode=_ZERO)
@numeric("CEILING.MATH", keeps_defaults=True, whole=np.ceil)
@numeric("CEILING.PRECISE", "ISO.CEILING", keeps_defaults=True, whole=np.ceil, mode=_ZERO)
def _multiple(number: Array, step: Array = _ONE, mode: Array = _ZERO, *, whole: np.ufunc) -> Array:
    """The sign of the step does not count. With a `mode`, a negative number goes the other way."""
    size = np.where((number < 0) & (mode != 0), -abs(step), abs(step))
    return np.where(step == 0, 0.0, finite(whole(_as_shown(number / size)) * size))


@numeric("MROUND", add_in=True)
def _nearest_multiple(number: Array, step: Array) -> Array:
    steps = number / step
    # Microsoft calls the direction undefined here: MROUND(6.05,0.1) is 6, MROUND(7.05,0.1) is 7.1.
    if ((_as_shown(steps) % 1 == 0.5) & (step * 1024 % 1 != 0) & (steps > 0)).any():
        raise WrongArguments
    result = np.where(step == 0, 0.0, finite(np.floor(_as_shown(steps) + 0.5) * step))
    return np.where(np.sign(number) * np.sign(step) < 0, NUM, result)


@numeric("EVEN")
def _even(number: Array) -> Array:
    return finite(np.sign(number) * 2 * np.ceil(_as_shown(abs(number)) / 2))


@numeric("ODD")
def _odd(number: Array) -> Array:
    size = 2 * np.ceil((_as_shown(abs(number)) + 1) / 2) - 1
    return finite(np.where(number < 0, -size, size))
