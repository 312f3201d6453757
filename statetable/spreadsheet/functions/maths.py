"""Functions of numbers, taken one cell at a time."""

from __future__ import annotations

import math

import numpy as np

from statetable.spreadsheet.coercion import WRONG_NUMBER, finite
from statetable.spreadsheet.functions.registry import WrongArguments, numeric, scalar
from statetable.spreadsheet.values import DIV0, NUM, Array, Value

_LARGEST_QUOTIENT = 1.1259e12  # past this, MOD depends on the version of Excel
_LARGEST_FACTORIAL = 170
_ZERO, _TEN = np.zeros(1), np.array([10.0])


@numeric("ABS", calculate=np.abs)
@numeric("SIGN", calculate=np.sign)
@numeric("SQRT", calculate=np.sqrt)
@numeric("EXP", calculate=np.exp)
@numeric("LN", calculate=np.log)
@numeric("LOG10", calculate=np.log10)
def _of_one_number(number: Array, *, calculate: np.ufunc) -> Array:
    return finite(calculate(number))


for _name in ("sin", "cos", "tan", "sinh", "cosh", "tanh"):
    numeric(_name.upper(), calculate=getattr(np, _name))(_of_one_number)
    numeric(f"A{_name.upper()}", calculate=getattr(np, f"arc{_name}"))(_of_one_number)


@numeric("POWER")
def power(base: Array, exponent: Array) -> Array:
    if (base < 0).any() and ((base < 0) & (abs(exponent) < 1) & (1 / exponent % 2 == 1)).any():
        raise WrongArguments  # an odd root of a negative number, which is undocumented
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
        raise WrongArguments
    return np.where(divisor == 0, DIV0, np.mod(number, divisor))


@numeric("QUOTIENT", add_in=True)
def _quotient(number: Array, divisor: Array) -> Array:
    return np.where(divisor == 0, DIV0, finite(np.trunc(number / divisor)))


@numeric("ISEVEN", add_in=True, remainder=0)
@numeric("ISODD", add_in=True, remainder=1)
def _has_parity(number: Array, *, remainder: int) -> Array:
    return np.asarray(np.trunc(number) % 2 == remainder)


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


@scalar("nn", "PERMUT", work=50_000)
def _permutations(total: float, chosen: float) -> Value:
    if not 0 <= chosen < min(int(total), _LARGEST_FACTORIAL) + 1 or total < 0:
        return WRONG_NUMBER
    return math.perm(int(total), int(chosen))


@numeric("GESTEP", add_in=True, compare=np.greater_equal)
@numeric("DELTA", add_in=True, compare=np.equal)
def _one_if(number: Array, other: Array = _ZERO, *, compare: np.ufunc) -> Array:
    return np.asarray(compare(number, other), float)
