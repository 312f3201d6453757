"""Numbers read from texts, and written as texts."""

from __future__ import annotations

import re
from decimal import ROUND_HALF_UP, Context, Decimal

import numpy as np

from statetable.spreadsheet.coercion import (
    DIGITS,
    WRONG_VALUE,
    number_in,
    regional,
    text_of,
    to_numbers,
)
from statetable.spreadsheet.functions.registry import WrongArguments, function, scalar
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import Node
from statetable.spreadsheet.values import VALUE, Array, Kind, Value, kinds_of, packed

# A format is stored as it was typed, so Russian and Ukrainian files have "0,000" for "0.000".
_FORMAT = re.compile(
    r"(?P<whole>0{1,64})(?:(?P<point>[.,])(?P<fixed>0{0,30})(?P<optional>#{0,30})(?<=[0#]))?"
    r"(?:(?P<percent> ?%)|E\+(?P<exponent>0{1,3}))?"
)
_PLAIN_NUMBER = re.compile(r"([-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d{1,3})?)(%{0,9})", re.ASCII)


@function("VALUE")
def _value(scope: Scope, node: Node) -> Array:
    cells = packed(scope.value(node))
    return np.where(kinds_of(cells) == Kind.BOOLEAN, VALUE, to_numbers(scope, cells))


@scalar("vtt", "NUMBERVALUE")
def _number_value(value: Value, point: str | None = None, group: str | None = None) -> Value:
    if point == "" or group == "":
        raise WrongArguments
    if point and group and point[0] == group[0]:
        return WRONG_VALUE
    if isinstance(value, float) and (point is None or value.is_integer()):
        return value
    if isinstance(value, float):  # it becomes a text first, with the separator of the region
        raise regional(text_of(value))
    text = re.sub(r"\s", "", text_of(value))
    if point is None:
        number = number_in(text or "0")
        return WRONG_VALUE if number is None else number
    whole, _, fraction = text.partition(point[0])
    whole = whole.replace(group[0], "") if group else whole
    if not group and re.search("[.,]", whole):
        raise regional(text)
    match = _PLAIN_NUMBER.fullmatch(f"{whole}.{fraction}" if point[0] in text else whole or "0")
    if not match or "." in whole:
        number_in(text)  # which refuses what may be a date
        return WRONG_VALUE
    return float(match[1]) / 100.0 ** len(match[2])


@scalar("vt", "TEXT", work=500)
def _formatted(value: Value, code: str) -> Value:
    """Only formats of digits, such as "00000", "0,000", "0.0##", "0.0%" and "0.00E+00"."""
    if not (shape := _FORMAT.fullmatch(code)):
        raise WrongArguments
    number = number_in(value) if isinstance(value, str) else value or 0.0
    if isinstance(value, bool) or not isinstance(number, float) or not np.isfinite(number):
        return text_of(value)
    whole, point, fixed, optional, percent, exponent = shape.groups("")
    if (point == "," and fixed == "000" and abs(number) >= 1000) or (exponent and whole != "0"):
        raise WrongArguments  # in English, "0,000" separates the thousands
    size = Decimal(f"{abs(number):.{DIGITS}g}").scaleb(2 if percent else 0)
    places, suffix = len(fixed + optional), percent
    if exponent:
        size = Context(prec=places + 1, rounding=ROUND_HALF_UP).plus(size)
        power = size.adjusted() if size else 0
        size, suffix = size.scaleb(-power), f"E{power:+0{len(exponent) + 1}}"
    rounded = size.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, Context(prec=400))
    before, _, after = f"{rounded:f}".partition(".")
    digits = before.zfill(len(whole)) + point + after.rstrip("0").ljust(len(fixed), "0")
    return "-" * (number < 0 and rounded != 0) + digits + suffix
