"""Compact storage for the cells of one column: values in pages, formulas in runs."""

from __future__ import annotations

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from statetable.errors import Limit, LimitError
from statetable.locale import Text
from statetable.spreadsheet.address import Area
from statetable.spreadsheet.values import BLANK, Array, same

MAX_AREA_CELLS = 2**25
MAX_STORED_BYTES = 400 * 2**20

_PAGE_BITS = 10
_PAGE_ROWS = 1 << _PAGE_BITS
_IN_PAGE = _PAGE_ROWS - 1
_PAGE_BYTES = 8 * _PAGE_ROWS
_EMPTY_PAGE = np.full(_PAGE_ROWS, BLANK)


def memory_limit() -> Limit:
    megabytes = MAX_STORED_BYTES // 2**20
    return Limit(MAX_STORED_BYTES, Text("spreadsheet.too_scattered", megabytes=megabytes))


class ColumnValues:
    """Packed values by row. A page of small whole numbers, such as bits, takes a byte a cell."""

    def __init__(self, memory: Limit, original: ColumnValues | None = None) -> None:
        """A copy of `original` shares its pages until they are written to."""
        self._memory = memory
        self._pages: dict[int, Array] = dict(original._pages) if original else {}
        self._writable: dict[int, Array] = {}

    def get(self, row: int) -> float:
        return float(self._pages.get(row >> _PAGE_BITS, _EMPTY_PAGE).item(row & _IN_PAGE))

    def put(self, row: int, cell: float) -> None:
        page = self._writable.get(row >> _PAGE_BITS)
        if page is None:
            page = self._open(row >> _PAGE_BITS)
        page[row & _IN_PAGE] = cell

    def read(self, top: int, into: Array) -> None:
        bottom = top + len(into) - 1
        if top >> _PAGE_BITS == bottom >> _PAGE_BITS:
            page = self._pages.get(top >> _PAGE_BITS, _EMPTY_PAGE)
            into[:] = page[top & _IN_PAGE : (bottom & _IN_PAGE) + 1]
            return
        numbers = range(top >> _PAGE_BITS, (bottom >> _PAGE_BITS) + 1)
        pages = [self._pages.get(number, _EMPTY_PAGE) for number in numbers]
        pages[-1] = pages[-1][: (bottom & _IN_PAGE) + 1]
        pages[0] = pages[0][top & _IN_PAGE :]
        np.concatenate(pages, out=into)

    def write(self, top: int, cells: Array) -> None:
        small = _as_bytes(cells) if len(cells) >= _PAGE_ROWS else None
        for number, in_page, in_cells in _pieces(top, len(cells)):
            if small is not None and in_page == slice(0, _PAGE_ROWS):
                self._replace(number, small[in_cells].copy())
            else:
                page = self._writable.get(number)
                (self._open(number) if page is None else page)[in_page] = cells[in_cells]

    def filled_rows(self) -> Iterator[int]:
        for number, page in sorted(self._pages.items()):
            filled = np.flatnonzero(~same(page.astype(float), BLANK)).astype(np.uint16)
            yield from (row + (number << _PAGE_BITS) for row in filled.data)

    def _open(self, number: int) -> Array:
        # Columns fill from the top, so the page above is likely to be finished.
        above = self._writable.get(number - 1)
        if above is not None and (small := _as_bytes(above)) is not None:
            self._replace(number - 1, small)
        self._memory.spend(_PAGE_BYTES)
        page = self._pages.get(number, _EMPTY_PAGE).astype(float)
        self._pages[number] = self._writable[number] = page
        return page

    def _replace(self, number: int, small: Array) -> None:
        freed = 0 if self._writable.pop(number, None) is None else _PAGE_BYTES
        self._memory.spend(_PAGE_ROWS - freed)
        self._pages[number] = small


def _as_bytes(cells: Array) -> Array | None:
    if cells.dtype == np.uint8:
        return cells
    with np.errstate(invalid="ignore"):
        small = cells.astype(np.uint8)
    return small if (small == cells).all() else None


def _pieces(top: int, count: int) -> Iterator[tuple[int, slice, slice]]:
    """For each page that `count` rows from `top` touch: its number, its part, and their part."""
    done = 0
    while done < count:
        start = (top + done) & _IN_PAGE
        size = min(_PAGE_ROWS - start, count - done)
        yield (top + done) >> _PAGE_BITS, slice(start, start + size), slice(done, done + size)
        done += size


def require_readable(area: Area) -> None:
    if area.height * area.width > MAX_AREA_CELLS:
        cause = Text("spreadsheet.area_too_large", area=area.address, cells=MAX_AREA_CELLS)
        raise LimitError(cause)


def read_area(columns: Mapping[int, ColumnValues], area: Area, is_turned: bool = False) -> Array:
    """The packed values of `area`, as [row, column]. On a turned sheet, `columns` are its rows."""
    require_readable(area)
    area = area.turned() if is_turned else area
    cells = np.empty((max(area.width, 0), max(area.height, 0)))
    for j, into in enumerate(cells if cells.size else ()):
        if column := columns.get(area.left + j):
            column.read(area.top, into)
        else:
            into[:] = BLANK
    return cells if is_turned else cells.T


@dataclass(eq=False)  # a calculation's RunQueue is told from another by identity
class Runs:
    """The formulas of a column. A run is adjacent rows with one filled-down formula."""

    tops: array[int] = field(default_factory=lambda: array("i"))
    bottoms: array[int] = field(default_factory=lambda: array("i"))
    ids: array[int] = field(default_factory=lambda: array("i"))

    def add(self, top: int, bottom: int, formula_id: int) -> None:
        """Add rows below all that are there."""
        if self.ids and self.ids[-1] == formula_id and self.bottoms[-1] == top - 1:
            self.bottoms[-1] = bottom
        else:
            self.tops.append(top)
            self.bottoms.append(bottom)
            self.ids.append(formula_id)

    def between(self, top: int, bottom: int) -> range:
        """The indexes of the runs that have a row from `top` to `bottom`."""
        return range(bisect_left(self.bottoms, top), bisect_right(self.tops, bottom))

    def rows(self) -> Iterator[int]:
        for top, bottom in zip(self.tops, self.bottoms, strict=True):
            yield from range(top, bottom + 1)

    def id_at(self, row: int) -> int:
        i = bisect_left(self.bottoms, row)
        return self.ids[i] if i < len(self.ids) and self.tops[i] <= row else 0
