"""Functions of numbers, taken one cell at a time."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from statetable.spreadsheet.coercion import DIGITS, WRONG_NUMBER, finite
from statetable.spreadsheet.functions.registry import numeric, scalar, wrong_arguments
from statetable.spreadsheet.values import DIV0, NUM, Array, Value

_LARGEST_QUOTIENT = 1.1259e12  # past this, MOD depends on the version of Excel
_LARGEST_FACTORIAL = 170
_MOST_TRIALS = 1_000
_ZERO, _TEN = np.zeros(1), np.array([10.0])

_OF_ONE_NUMBER: dict[str, Callable[[Array], Array]] = {
    "ABS": np.abs,
    "SIGN": np.sign,
    "SQRT": np.sqrt,
    "EXP": np.exp,
    "LN": np.log,
    "LOG10": np.log10,
    "SIN": np.sin,
    "COS": np.cos,
    "TAN": np.tan,
    "ASIN": np.arcsin,
    "ACOS": np.arccos,
    "ATAN": np.arctan,
    "SINH": np.sinh,
    "COSH": np.cosh,
    "TANH": np.tanh,
    "ASINH": np.arcsinh,
    "ACOSH": np.arccosh,
    "ATANH": np.arctanh,
}


def _define(name: str, calculate: Callable[[Array], Array]) -> None:
    numeric(name)(lambda number: finite(calculate(number)))


for _name, _calculate in _OF_ONE_NUMBER.items():
    _define(_name, _calculate)


@numeric("POWER")
def power(base: Array, exponent: Array) -> Array:
    if (base < 0).any() and ((base < 0) & (abs(exponent) < 1) & (1 / exponent % 2 == 1)).any():
        raise wrong_arguments("POWER")  # an odd root of a negative number, which is undocumented
    result = finite(np.power(base, exponent))
    if not (base == 0).any():
        return result
    return np.where((base == 0) & (exponent <= 0), np.where(exponent == 0, NUM, DIV0), result)


@numeric("LOG")
def _log(number: Array, base: Array = _TEN) -> Array:
    result = finite(np.where(base == 10, np.log10(number), np.log(number) / np.log(base)))
    return np.where((number <= 0) | (base <= 0), NUM, np.where(base == 1, DIV0, result))


@numeric("MOD")
def _mod(number: Array, divisor: Array) -> Array:
    if ((abs(number / divisor) >= _LARGEST_QUOTIENT) & (divisor != 0)).any():
        raise wrong_arguments("MOD")
    return np.where(divisor == 0, DIV0, np.mod(number, divisor))


@numeric("QUOTIENT", add_in=True)
def _quotient(number: Array, divisor: Array) -> Array:
    return np.where(divisor == 0, DIV0, finite(np.trunc(number / divisor)))


def _as_shown(numbers: Array) -> Array:
    """What shows as a whole number or a half in 15 digits is one: 2.675*100 is 267.5."""
    halves = np.rint(2 * numbers) / 2
    if (halves == numbers).all():
        return numbers
    last_digit = 10 ** (np.floor(np.log10(abs(numbers))) + 1 - DIGITS)
    return np.where(abs(numbers - halves) <= last_digit / 2, halves, numbers)


def _define_rounding(name: str, whole: Callable[[Array], Array], least: int) -> None:
    """`whole` rounds a number that is not negative to a whole one."""

    def to_digits(number: Array, digits: Array = _ZERO) -> Array:
        digits = np.clip(np.trunc(digits), -308, 308)
        scale = 10 ** abs(digits)
        scaled = np.where(digits < 0, abs(number) / scale, abs(number) * scale)
        rounded = whole(_as_shown(scaled))
        size = np.where(digits < 0, rounded * scale, rounded / scale)
        return finite(np.where(scaled >= 10.0**DIGITS, number, np.sign(number) * size))

    numeric(name)(to_digits if least == 1 else lambda number, digits: to_digits(number, digits))


_define_rounding("ROUND", lambda size: np.floor(size + 0.5), least=2)
_define_rounding("ROUNDUP", np.ceil, least=2)
_define_rounding("ROUNDDOWN", np.floor, least=2)
_define_rounding("TRUNC", np.floor, least=1)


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


@numeric("ISEVEN", add_in=True)
def _is_even(number: Array) -> Array:
    return np.asarray(np.trunc(number) % 2 == 0)


@numeric("ISODD", add_in=True)
def _is_odd(number: Array) -> Array:
    return np.asarray(np.trunc(number) % 2 == 1)


@scalar("n", "FACT")
def _factorial(number: float) -> Value:
    return math.factorial(int(number)) if 0 <= number < _LARGEST_FACTORIAL + 1 else WRONG_NUMBER


@scalar("nn", "COMBIN", work=50_000)
def _combinations(total: float, chosen: float) -> Value:
    if not 0 <= chosen < int(total) + 1 or total < 0:
        return WRONG_NUMBER
    count = 1
    for i in range(min(int(chosen), int(total) - int(chosen))):
        count = count * (int(total) - i) // (i + 1)
        if count.bit_length() > 1024:  # which comes within about a thousand steps
            return WRONG_NUMBER
    return count


@scalar("iinn", "BINOMDIST", "BINOM.DIST", work=50_000)
def _binomial(successes: int, trials: int, p: float, cumulative: float) -> Value:
    if not (0 <= successes <= trials and 0 <= p <= 1):
        return WRONG_NUMBER
    if trials > _MOST_TRIALS:
        raise wrong_arguments("BINOMDIST")
    terms, ways = [], 1
    for k in range(successes + 1):
        terms.append(ways * p**k * (1 - p) ** (trials - k))
        ways = ways * (trials - k) // (k + 1)
    return math.fsum(terms) if cumulative else terms[-1]


@numeric("EXPONDIST", "EXPON.DIST")
def _exponential(time: Array, rate: Array, cumulative: Array) -> Array:
    result = np.where(cumulative != 0, -np.expm1(-rate * time), rate * np.exp(-rate * time))
    return np.where((time < 0) | (rate <= 0), NUM, finite(result))
