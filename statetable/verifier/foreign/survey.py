"""A first look at the whole workbook: every cell's value, in arrays that can be searched."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from statetable.errors import LimitError, StatetableError
from statetable.locale import Text
from statetable.spreadsheet import Area, Book, Calculation, Cell, Kind, Value, Values

MAX_SEARCHED_CELLS = 12_000_000
_WIDE_GAP = 200  # so many empty rows or columns part a sheet into separate patches
_MAX_SETBACKS = 300

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.int64]
Digits = NDArray[np.int8]  # 0, 1, or -1 for anything else


@dataclass(frozen=True)
class Patch:
    """A rectangle of a sheet with something in it."""

    area: Area
    numbers: Floats
    kinds: NDArray[np.uint8]
    digits: Digits
    formulas: Indices  # equal for the same relative formula; 0 where there is none

    def window(self, area: Area) -> tuple[slice, slice]:
        """Where the part of `area` that lies in this patch is in its arrays."""
        top, left = self.area.top, self.area.left
        return (
            slice(max(area.top - top, 0), max(area.bottom - top + 1, 0)),
            slice(max(area.left - left, 0), max(area.right - left + 1, 0)),
        )

    def cells(self, where: Mask) -> Iterator[Cell]:
        return (self.area.cell(int(i), int(j)) for i, j in np.argwhere(where))


class Survey:
    """The workbook as its formulas evaluate.

    A formula that cannot be evaluated matters only if the table needs it, so here its cached value
    stands in, and the refusal is kept in `obstacles` until that is known.
    """

    def __init__(self, book: Book) -> None:
        self.book = book
        self.calculation = Calculation(book)
        self.obstacles: list[tuple[Area, StatetableError]] = []
        self._setbacks = 0
        areas = [area for sheet in book.sheets for area in _occupied(book, sheet)]
        if sum(area.height * area.width for area in areas) > MAX_SEARCHED_CELLS:
            raise LimitError(Text("foreign.too_many_cells", limit=MAX_SEARCHED_CELLS))
        self.patches = [self._patch(area) for area in areas]

    def value(self, cell: Cell) -> Value:
        if cell.row < 1 or cell.column < 1:
            return None
        if any(area.holds(cell) for area, _ in self.obstacles):
            return self.book.stored_value(cell)
        return self.calculation.value(cell)

    def require_evaluated(self, needed: Area) -> None:
        for area, refusal in self.obstacles:
            if area.overlaps(needed):
                raise refusal

    def cells_in(self, area: Area, kind: Kind | None = None) -> Iterator[Cell]:
        """The cells of `area` that are not blank, or those that hold a value of one `kind`."""
        for patch in self.patches:
            if patch.area.overlaps(area):
                rows, columns = window = patch.window(area)
                kinds = patch.kinds[window]
                for i, j in np.argwhere(kinds != Kind.BLANK if kind is None else kinds == kind):
                    yield patch.area.cell(rows.start + int(i), columns.start + int(j))

    def _patch(self, area: Area) -> Patch:
        shape = area.height, area.width
        patch = Patch(
            area,
            np.empty(shape),
            np.empty(shape, np.uint8),
            np.empty(shape, np.int8),
            self.book.formula_ids(area).astype(np.int64),
        )
        for part, values in self._evaluate(area):
            window = patch.window(part)
            patch.numbers[window], patch.kinds[window] = values.numbers, values.kinds
            patch.digits[window] = _digits(values)
        return patch

    def _evaluate(self, area: Area) -> Iterator[tuple[Area, Values]]:
        try:
            yield area, self.calculation.values(area)
        except StatetableError as refusal:
            self._setbacks += 1
            if self._setbacks > _MAX_SETBACKS or isinstance(refusal, LimitError):
                halves = []
            else:
                halves = self._halves(area)
            for half in halves:
                yield from self._evaluate(half)
            if not halves:
                self.obstacles.append((area, refusal))
                yield area, self.book.stored(area)

    def _halves(self, area: Area) -> list[Area]:
        """Two parts of `area`; none if it is one formula, which would fail in every part."""
        formulas = self.book.formula_ids(area)
        if formulas.min() == formulas.max():
            return []
        if area.width > 1:
            middle = area.left + area.width // 2
            return [area._replace(right=middle - 1), area._replace(left=middle)]
        changes = np.flatnonzero(np.diff(formulas[:, 0]))
        middle = area.top + int(changes[len(changes) // 2]) + 1
        return [area._replace(bottom=middle - 1), area._replace(top=middle)]


def _digits(values: Values) -> Digits:
    digits = np.full(values.numbers.shape, -1, np.int8)
    digits[values.numbers == 0] = 0
    digits[values.numbers == 1] = 1
    for i, j in np.argwhere(values.kinds == Kind.TEXT).tolist():
        if (text := str(values.at(i, j)).strip()) in ("0", "1"):
            digits[i, j] = int(text)
    return digits


def _occupied(book: Book, sheet: str) -> list[Area]:
    """The sheet's contents, without the emptiness that a stray far cell would bring along."""
    used = book.used_area(sheet)
    if used.height * used.width <= MAX_SEARCHED_CELLS // 2 and used.width <= _WIDE_GAP:
        return [used]
    places = np.fromiter((n for cell in book.cells(sheet) for n in cell[1:]), np.int32)
    areas = []
    for band in _clusters(places.reshape(-1, 2), 0):
        for block in _clusters(band, 1):
            areas.append(Area(sheet, *block.min(axis=0).tolist(), *block.max(axis=0).tolist()))
    return areas


def _clusters(places: NDArray[np.int32], axis: int) -> list[NDArray[np.int32]]:
    places = places[np.argsort(places[:, axis], kind="stable")]
    return np.split(places, np.flatnonzero(np.diff(places[:, axis]) > _WIDE_GAP) + 1)
