"""The geometry of a state table: a row a state, whichever way it runs on the sheet."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from statetable.spreadsheet import Area, Cell, Kind, Values
from statetable.verifier.foreign.survey import Digits, Floats, Indices, Mask, Patch, Survey

_HEADING_ROWS = 8  # inputs often stand between the headings and the first state


class Column(NamedTuple):
    """One column's cells in the rows of the states."""

    numbers: Floats
    kinds: NDArray[np.uint8]
    digits: Digits
    formulas: Indices


@dataclass(frozen=True, eq=False)
class Table:
    """Rows and columns are the sheet's own, or the other way round if it is `transposed`.

    A table may go on beside its first part: `shifts` says how far to the right each state stands.
    """

    survey: Survey
    patch: Patch
    transposed: bool
    rows: Indices
    shifts: Indices
    flags: tuple[int, ...]  # the columns of zeros and ones
    _columns: dict[int, Column] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def sheet(self) -> str:
        return self.patch.area.sheet

    @property
    def columns(self) -> range:
        """Every column that may belong to the table."""
        area = self.upright(self.patch.area)
        last = area.right - int(self.shifts.max(initial=0))
        return range(max(area.left, self.flags[0] - 100), min(last, self.flags[-1] + 400) + 1)

    def only(self, kept: Mask) -> Table:
        return replace(self, rows=self.rows[kept], shifts=self.shifts[kept])

    def upright(self, area: Area) -> Area:
        """A sheet's area in the table's terms, or back again."""
        sheet, top, left, bottom, right = area
        return Area(sheet, left, top, right, bottom) if self.transposed else area

    def at(self, row: int, column: int) -> Cell:
        return Cell(self.sheet, column, row) if self.transposed else Cell(self.sheet, row, column)

    def row_of(self, cell: Cell) -> int:
        return cell.column if self.transposed else cell.row

    def cell(self, state: int, column: int) -> Cell:
        """The cell of the `state`th state, counted from 0 in the table's own order."""
        return self.at(int(self.rows[state]), column + int(self.shifts[state]))

    def cells(self, states: Indices, column: int) -> Iterator[Cell]:
        return map(self.at, self.rows[states].tolist(), (column + self.shifts[states]).tolist())

    def areas(self, column: int) -> list[Area]:
        """Where a column lies: one area for each part of the table."""
        return [area for area, _, _ in self._parts(column)]

    def column(self, column: int) -> Column:
        if column not in self._columns:
            patch = self.patch
            self._columns[column] = Column(
                self._surveyed(patch.numbers, column, np.nan),
                self._surveyed(patch.kinds, column, Kind.BLANK),
                self._surveyed(patch.digits, column, -1),
                self._surveyed(patch.formulas, column, 0),
            )
        return self._columns[column]

    def read(self, source: Callable[[Area], Values], column: int) -> Floats:
        """A column's numbers as another calculation, or the cache, has them."""
        numbers = np.empty(len(self))
        for area, states, offsets in self._parts(column):
            numbers[states] = source(area).numbers.ravel()[offsets]
        return numbers

    def headings(self, column: int) -> list[str]:
        """What is written above a column, nearest first."""
        top = int(self.rows[0])
        above = (self.at(top - step, column) for step in range(1, _HEADING_ROWS + 1))
        texts = []
        for step, value in enumerate(map(self.survey.value, above)):
            if value is None and step > 1:
                break
            if isinstance(value, str) and value.strip():
                texts.append(value[:200])
            elif isinstance(value, float) and value.is_integer():
                texts.append(f"{value:.0f}")
        return texts

    def _parts(self, column: int) -> list[tuple[Area, Mask, Indices]]:
        parts = []
        for shift in np.unique(self.shifts).tolist():
            states = self.shifts == shift
            rows = self.rows[states]
            area = Area(self.sheet, int(rows[0]), column + shift, int(rows[-1]), column + shift)
            parts.append((self.upright(area), states, rows - rows[0]))
        return parts

    def _surveyed(self, grid: NDArray[Any], column: int, outside: float) -> NDArray[Any]:
        area = self.upright(self.patch.area)
        grid = grid.T if self.transposed else grid
        i, j = self.rows - area.top, column + self.shifts - area.left
        inside = (i >= 0) & (i < area.height) & (j >= 0) & (j < area.width)
        found = np.full(len(self), outside, grid.dtype)
        found[inside] = grid[i[inside], j[inside]]
        return found
