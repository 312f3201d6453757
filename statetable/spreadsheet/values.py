"""What a cell can hold, and how any of it is packed into one float64.

A number is itself. Everything else is a NaN whose spare bits give its kind and an index: which
text, which error, TRUE or FALSE. So a column of mixed cells is one plain array, that NumPy can
select from and copy, and "all of these are numbers" is one quick test.
"""

from __future__ import annotations

import struct
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from statetable.errors import LimitError
from statetable.locale import Text

MAX_TEXTS = 2_500_000
MAX_TEXT_CHARACTERS = 100_000_000

Array = NDArray[Any]


class Kind:
    """Plain numbers: NumPy takes six times as long to compare a few cells with an enum."""

    BLANK = 0
    NUMBER = 1
    TEXT = 2
    BOOLEAN = 3
    ERROR = 4


@dataclass(frozen=True)
class ErrorValue:
    """An error such as #DIV/0!, which a spreadsheet treats as one more value."""

    code: str

    def __str__(self) -> str:
        return self.code


Value = float | str | bool | ErrorValue | None

_QUIET_NAN = 0x7FF8 << 48
_INDEX_BITS = 32
_INDEX_MASK = (1 << _INDEX_BITS) - 1
_TEXT_MARK = _QUIET_NAN >> _INDEX_BITS | Kind.TEXT
_FLOAT, _INTEGER = struct.Struct("d"), struct.Struct("q")

# These come first among the texts of every workbook, so their packed forms are constants.
ERROR_CODES: tuple[str, ...] = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")
ERROR_CODES += ("#SPILL!", "#CALC!")


@lru_cache(maxsize=1024)
def _pack(kind: int, index: int) -> float:
    packed: float = _FLOAT.unpack(_INTEGER.pack(_QUIET_NAN | kind << _INDEX_BITS | index))[0]
    return packed


BLANK = _pack(Kind.BLANK, 0)
FALSE, TRUE = _pack(Kind.BOOLEAN, 0), _pack(Kind.BOOLEAN, 1)
DIV0, VALUE, REF, NAME, NUM, NA, SPILL, CALC = (_pack(Kind.ERROR, i) for i in range(1, 9))


def packed(cells: Array) -> Array:
    """`cells` as float64. Comparisons give arrays of bool, which stay so while they can."""
    return np.where(cells, TRUE, FALSE) if cells.dtype == bool else cells


def all_numbers(cells: Array) -> bool:
    return cells.dtype != bool and not np.count_nonzero(np.isnan(cells))  # quicker than any


def kinds_of(cells: Array) -> Array:
    if cells.dtype == bool:
        return np.full(cells.shape, Kind.BOOLEAN, np.uint8)
    kinds = np.empty(cells.shape, np.uint8)
    kinds.fill(Kind.NUMBER)
    if np.count_nonzero(others := np.isnan(cells)):
        kinds[others] = (cells[others].view(np.int64) >> _INDEX_BITS) & 7
    return kinds


def all_texts(cells: Array) -> bool:
    return cells.dtype != bool and bool((cells.view(np.int64) >> _INDEX_BITS == _TEXT_MARK).all())


def same(cells: Array, constant: float) -> Array:
    """Where `cells` hold exactly `constant`, such as BLANK or NA, which `==` cannot tell."""
    found: Array = packed(cells).view(np.int64) == _INTEGER.unpack(_FLOAT.pack(constant))[0]
    return found


def distinct(cells: Array) -> tuple[Array, Array]:
    """The different values in `cells`, and for each cell which of them it holds."""
    bits, which = np.unique(packed(cells).view(np.int64), return_inverse=True)
    return bits.view(np.float64), which.reshape(cells.shape)


def require_texts(count: int, characters: int = 0) -> None:
    if count > MAX_TEXTS or characters > MAX_TEXT_CHARACTERS:
        limits = {"texts": MAX_TEXTS, "characters": MAX_TEXT_CHARACTERS}
        raise LimitError(Text("spreadsheet.too_much_text", **limits))


class Texts:
    """The texts of one workbook, each kept once. Packs values and unpacks them."""

    def __init__(self) -> None:
        self._texts: list[str] = list(ERROR_CODES)
        self._indexes = {text: index for index, text in enumerate(self._texts)}
        self._characters = 0
        self._tables: dict[Callable[[str], float], Array] = {}
        self._folded: dict[str, int] = {}

    def pack(self, value: Value) -> float:
        if isinstance(value, str):
            return _pack(Kind.TEXT, self._index(value))
        if isinstance(value, bool | np.bool_):
            return TRUE if value else FALSE
        if isinstance(value, ErrorValue):
            return _pack(Kind.ERROR, self._index(value.code))
        if value is None:
            return BLANK
        return float(value) if abs(value) <= sys.float_info.max else NUM

    def unpack(self, cell: float) -> Value:
        if cell == cell:
            return float(cell)
        bits: int = _INTEGER.unpack(_FLOAT.pack(cell))[0]
        kind, index = bits >> _INDEX_BITS & 7, bits & _INDEX_MASK
        if kind == Kind.TEXT:
            return self._texts[index]
        if kind == Kind.ERROR:
            return ErrorValue(self._texts[index])
        return bool(index) if kind == Kind.BOOLEAN else None

    def unpack_all(self, cells: Array) -> list[Value]:
        """As `unpack`, for a line of cells."""
        if all_texts(cells):
            return [self._texts[index] for index in (cells.view(np.int64) & _INDEX_MASK).tolist()]
        return [cell if cell == cell else self.unpack(cell) for cell in cells.tolist()]

    def converted(self, texts: Array, convert: Callable[[str], float]) -> Array:
        """`convert` of cells that all hold texts. It is called only once for a text, ever."""
        indexes = texts.view(np.int64) & _INDEX_MASK
        table = self._tables.get(convert, np.zeros(0))
        if len(table) < len(self._texts):
            table = self._tables[convert] = np.append(table, np.full(len(self._texts), np.nan))
        if (is_new := np.isnan(table[indexes])).any():
            new = np.unique(indexes[is_new])
            table[new] = [convert(self._texts[index]) for index in new.tolist()]
        return np.asarray(table[indexes])

    def folded(self, texts: Array) -> Array:
        """A number for each text, equal for those that differ only in letter case."""
        return self.converted(texts, self._fold)

    def _fold(self, text: str) -> float:
        return self._folded.setdefault(text.lower(), len(self._folded))

    def _index(self, text: str) -> int:
        index = self._indexes.get(text)
        if index is None:
            self._characters += len(text)
            require_texts(len(self._texts) + 1, self._characters)
            index = self._indexes[text] = len(self._texts)
            self._texts.append(text)
        return index


class Values:
    """The values of a rectangle of cells."""

    def __init__(self, cells: Array, texts: Texts) -> None:
        self._cells = cells
        self._texts = texts

    @cached_property
    def kinds(self) -> NDArray[np.uint8]:
        return kinds_of(self._cells)

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        """Numbers as they are, booleans as 0 and 1, and NaN for the rest."""
        if all_numbers(self._cells):
            return self._cells
        numbers = np.where(np.isnan(self._cells), np.nan, self._cells)
        numbers[same(self._cells, TRUE)] = 1
        numbers[same(self._cells, FALSE)] = 0
        return numbers

    def at(self, i: int, j: int) -> Value:
        return self._texts.unpack(self._cells.item(i, j))
