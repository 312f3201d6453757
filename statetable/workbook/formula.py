"""Formulas that know their own value.

Writing ``p * (1 - q)`` with these objects gives both the text for the cell and the value to cache
beside it, so the two always agree. A value may be an array: one entry for each state.
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial, reduce
from typing import Any, NamedTuple

import numpy as np

from statetable.spreadsheet.address import Area, Cell

UNDEFINED = "—"

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_Method = Callable[["Formula", "Operand"], "Formula"]


def _operator(sign: str, binding: int, compute: Callable[[Any, Any], Any]) -> _Method:
    """The method for one sign. An operand that binds less tightly is put in brackets."""

    def apply(left: Formula, other: Operand) -> Formula:
        right = lift(other)
        with np.errstate(all="ignore"):
            value = compute(left.value, right.value)
        return Formula(left._bound(binding) + sign + right._bound(binding + 1), value, binding)

    return apply


def _reflected(method: _Method) -> _Method:
    """The same method for a number on the left, as in 1 - q."""
    return lambda right, left: method(lift(left), right)


@dataclass(frozen=True, eq=False)
class Formula:
    # A reference's sheet and address stand between NULs until it is known where the formula goes.
    text: str
    value: Any
    binding: int = _ATOM

    def written_at(self, sheet: str, row: int) -> str:
        """The text for a cell in `row` of `sheet`.

        References within that row are relative and all others absolute, so the formula stays
        right when its row is sorted or copied.
        """
        pieces = self.text.split("\0")
        for at in range(1, len(pieces), 3):
            name, address = pieces[at : at + 2]
            own_row, fixed = _address(address)
            pieces[at] = "" if name == sheet else _prefix(name)
            pieces[at + 1] = address if name == sheet and own_row == row else fixed
        return "".join(pieces)

    @property
    def cached(self) -> float | str:
        value = np.asarray(self.value).item()
        if isinstance(value, str):
            return value
        return float(value) if np.isfinite(value) else UNDEFINED

    def _bound(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    __add__ = _operator("+", _SUM, operator.add)
    __sub__ = _operator("-", _SUM, operator.sub)
    __mul__ = _operator("*", _PRODUCT, operator.mul)
    __truediv__ = _operator("/", _PRODUCT, np.divide)
    __pow__ = _operator("^", _POWER, np.float_power)
    __lt__ = _operator("<", _COMPARISON, operator.lt)
    __le__ = _operator("<=", _COMPARISON, operator.le)
    __gt__ = _operator(">", _COMPARISON, operator.gt)
    __ge__ = _operator(">=", _COMPARISON, operator.ge)
    equals = _operator("=", _COMPARISON, operator.eq)

    __radd__ = _reflected(__add__)
    __rsub__ = _reflected(__sub__)
    __rmul__ = _reflected(__mul__)
    __rtruediv__ = _reflected(__truediv__)

    def __neg__(self) -> Formula:
        return Formula("-" + self._bound(_ATOM), -self.value, _PRODUCT)


Operand = Formula | float | str


@lru_cache(maxsize=4096)
def _address(address: str) -> tuple[int | None, str]:
    """The row, if it lies within one, and the address with dollar signs."""
    first, *others = set(re.findall("[0-9]+", address))
    return None if others else int(first), re.sub("([A-Z]+)([0-9]+)", r"$\1$\2", address)


def _prefix(sheet: str) -> str:
    bare = sheet.isalpha() and len(sheet) > 3  # shorter ones may read as a column or R1C1
    return f"{sheet}!" if bare else f"'{sheet}'!"


class LiveChance(NamedTuple):
    """The cells that hold the probabilities of working and of having failed."""

    p: Formula
    q: Formula


def lift(operand: Operand) -> Formula:
    """A number or a text as a formula."""
    if isinstance(operand, Formula):
        return operand
    if isinstance(operand, str):
        return Formula('"' + operand.replace('"', '""') + '"', operand)
    return Formula(repr(operand).upper(), operand, _ATOM if operand >= 0 else _SUM)


# Shows as a dash, and counts as no number in the formulas that read it.
UNDEFINED_VALUE = Formula(f'"{UNDEFINED}"', np.nan)
NOT_AVAILABLE = Formula("NA()", np.nan)


def reference(place: Cell | Area, value: Any = None) -> Formula:
    return Formula(f"\0{place.sheet}\0{place.address}\0", value)


def call(name: str, compute: Callable[..., Any], *operands: Operand) -> Formula:
    """The spreadsheet function `name`, whose value `compute` gives."""
    arguments = [lift(operand) for operand in operands]
    with np.errstate(all="ignore"):
        value = compute(*(argument.value for argument in arguments))
    return Formula(f"{name}({','.join(argument.text for argument in arguments)})", value)


# Spreadsheet functions, each with the calculation that gives its value.
if_ = partial(call, "IF", np.where)
if_error = partial(call, "IFERROR", lambda x, otherwise: np.where(np.isfinite(x), x, otherwise))
and_ = partial(call, "AND", lambda *conditions: all(conditions))
abs_ = partial(call, "ABS", np.abs)
exp = partial(call, "EXP", np.exp)
ln = partial(call, "LN", np.log)
sqrt = partial(call, "SQRT", np.sqrt)
combinations = partial(call, "COMBIN", math.comb)
# Of single values, state by state.
max_ = partial(call, "MAX", lambda *values: reduce(np.maximum, values))
min_ = partial(call, "MIN", lambda *values: reduce(np.minimum, values))
# Of a range.
sum_ = partial(call, "SUM", np.nansum)
sum_product = partial(call, "SUMPRODUCT", np.sum)
product_of = partial(call, "PRODUCT", np.prod)
count = partial(call, "COUNT", lambda values: int(np.isfinite(values).sum()))
index = partial(call, "INDEX", lambda values, place: np.take(values, np.int64(place) - 1))


def product(factors: Iterable[Formula]) -> Formula:
    return _folded(operator.mul, factors, 1)


def total(terms: Iterable[Formula]) -> Formula:
    return _folded(operator.add, terms, 0)


def binary_number(bits: Sequence[Formula]) -> Formula:
    """The number whose binary digits are `bits`, the highest first."""
    powers = reversed(range(len(bits)))
    return total(2**power * bit if power else bit for power, bit in zip(powers, bits, strict=True))


def _folded(join: Callable[..., Formula], operands: Iterable[Formula], empty: int) -> Formula:
    rest = iter(operands)
    return reduce(join, rest, next(rest, lift(empty)))


def or_undefined(formula: Formula) -> Formula:
    """A dash in place of an error, for a quantity that some valid inputs leave undefined."""
    return if_error(formula, UNDEFINED_VALUE)


def log2(x: Formula) -> Formula:
    return call("LOG", lambda value, _: np.log2(value), x, 2)


def sum_where(cells: Formula, conditions: Sequence[tuple[Formula, int]]) -> Formula:
    """SUMIFS: the sum of `cells` over the rows in which each column has the given value."""
    pairs = [operand for condition in conditions for operand in condition]
    return call("SUMIFS", lambda values, *_: values[_matches(conditions)].sum(), cells, *pairs)


def count_where(conditions: Sequence[tuple[Formula, int]]) -> Formula:
    pairs = [operand for condition in conditions for operand in condition]
    return call("COUNTIFS", lambda *_: int(_matches(conditions).sum()), *pairs)


def _matches(conditions: Sequence[tuple[Formula, int]]) -> Any:
    return reduce(np.logical_and, (column.value == wanted for column, wanted in conditions))
