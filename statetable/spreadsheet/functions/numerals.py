"""Binary and other numerals, and functions of bits: how students number the states."""

from __future__ import annotations

from string import ascii_uppercase, digits

import numpy as np

from statetable.spreadsheet.coercion import WRONG_NUMBER, WRONG_VALUE
from statetable.spreadsheet.functions.registry import numeric, scalar
from statetable.spreadsheet.values import NUM, Array, Value

_DIGITS = digits + ascii_uppercase
_PLACES = 10  # DEC2BIN and DEC2HEX have ten digits, and negative numbers as their complement
_BITS = 48


def _spelled(number: int, base: int) -> str:
    return f"{number:b}" if base == 2 else np.base_repr(number, base)


def _number_in(text: str, base: int) -> int | None:
    valid = text.isascii() and set(text.upper()) <= set(_DIGITS[:base])
    return int(text or "0", base) if valid else None


@scalar("ni", "DEC2BIN", add_in=True, base=2)
@scalar("ni", "DEC2OCT", add_in=True, base=8)
@scalar("ni", "DEC2HEX", add_in=True, base=16)
def _from_decimal(number: float, places: int | None = None, *, base: int) -> Value:
    half = base**_PLACES // 2
    if not -half - 1 < number < half or not (places is None or 1 <= places <= _PLACES):
        return WRONG_NUMBER
    text = _spelled(int(number) % base**_PLACES, base)
    if places is None or int(number) < 0:
        return text
    return text.zfill(places) if len(text) <= places else WRONG_NUMBER


@scalar("t", "BIN2DEC", add_in=True, base=2)
@scalar("t", "OCT2DEC", add_in=True, base=8)
@scalar("t", "HEX2DEC", add_in=True, base=16)
def _to_decimal(text: str, *, base: int) -> Value:
    half = base**_PLACES // 2
    number = _number_in(text, base) if len(text) <= _PLACES else None
    return WRONG_NUMBER if number is None else (number + half) % (2 * half) - half


@scalar("nin", "BASE")
def _base(number: float, base: int, length: float = 0) -> Value:
    if not (0 <= number < 2**53 and 2 <= base <= len(_DIGITS) and 0 <= length < 256):
        return WRONG_NUMBER
    return _spelled(int(number), base).zfill(int(length))


@scalar("ti", "DECIMAL")
def _decimal(text: str, base: int) -> Value:
    if len(text) > 255:
        return WRONG_VALUE
    number = _number_in(text, base) if 2 <= base <= len(_DIGITS) else None
    return WRONG_NUMBER if number is None else number


def _is_bits(numbers: Array) -> Array:
    return np.asarray((numbers >= 0) & (numbers < 2**_BITS) & (numbers == np.floor(numbers)))


@numeric("BITAND", combine=np.bitwise_and)
@numeric("BITOR", combine=np.bitwise_or)
@numeric("BITXOR", combine=np.bitwise_xor)
def _bitwise(first: Array, second: Array, *, combine: np.ufunc) -> Array:
    result = combine(first.astype(np.int64), second.astype(np.int64))
    return np.where(_is_bits(first) & _is_bits(second), result, NUM)


@numeric("BITLSHIFT", direction=1)
@numeric("BITRSHIFT", direction=-1)
def _shift(number: Array, places: Array, *, direction: int) -> Array:
    result = np.floor(number * 2 ** (direction * np.trunc(places)))
    return np.where(_is_bits(number) & (abs(places) <= 53) & _is_bits(result), result, NUM)
