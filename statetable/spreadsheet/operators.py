"""Arithmetic, comparison and joining of texts."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from statetable.spreadsheet.coercion import error_if, finite, to_numbers, with_errors
from statetable.spreadsheet.comparison import COMPARISONS, compare
from statetable.spreadsheet.functions.maths import power
from statetable.spreadsheet.functions.registry import for_each
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.values import DIV0, Array

ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


def apply(scope: Scope, sign: str, left: Array, right: Array) -> Array:
    left, right = scope.align(left, right)
    if sign in COMPARISONS:
        return compare(scope, sign, left, right)
    if sign == "&":
        return for_each(scope, operator.add, "tt", [left, right])
    if sign in ARITHMETIC and left.dtype == right.dtype == float:
        result: Array = ARITHMETIC[sign](left, right)
        if np.isfinite(result).all():  # so both were numbers throughout
            return result
    left, right = to_numbers(scope, left), to_numbers(scope, right)
    if sign == "^":
        return with_errors(power(left, right), left, right)
    by_zero = [error_if(right == 0, DIV0)] if sign == "/" else []
    return with_errors(finite(ARITHMETIC[sign](left, right)), left, right, *by_zero)
