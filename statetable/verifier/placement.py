"""Where each table is now. A user may have renamed sheets, and inserted rows or columns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from statetable.findings import Finding
from statetable.formats.manifest import CellContent, Enumeration, Grid
from statetable.locale import Text
from statetable.spreadsheet import Area, Book, Cell, Kind, Value, Values
from statetable.verifier.faults import Faults, finding_at

# How many rows or columns a user may insert into a table, or between it and its heading.
MAX_INSERTED = 200


@dataclass(frozen=True)
class PlacedTable:
    """A grid, with the sheet's row for each of its keys and column for each of its roles."""

    grid: Grid
    sheet: str
    rows: Sequence[int]
    columns: Sequence[int]

    def cells(self) -> Iterator[tuple[int, Any, str, Cell, CellContent]]:
        """Every cell, with its row's position and key, its role, and what it should hold."""
        grid = self.grid
        rows = zip(grid.keys, self.rows, grid.cells, strict=True)
        for at, (key, row, entries) in enumerate(rows):
            for role, column, entry in zip(grid.roles, self.columns, entries, strict=True):
                yield at, key, role, Cell(self.sheet, row, column), entry

    def read(self, values_of: Callable[[Area], Values]) -> Callable[[Cell], Value]:
        """A way to look cells up, which fetches a whole column when it is first asked for."""
        top, bottom = min(self.rows), max(self.rows)

        @cache
        def column(number: int) -> Values:
            return values_of(Area(self.sheet, top, number, bottom, number))

        return lambda cell: column(cell.column).at(cell.row - top, 0)


@dataclass(frozen=True)
class RowsOnSheet:
    """The rows of a state table on one sheet, and the sheet's column for each of its own."""

    area: Area
    columns: Sequence[int]

    def column(self, index: int) -> Area:
        return self.area._replace(left=self.columns[index], right=self.columns[index])


def place_grid(book: Book, grid: Grid, faults: Faults, *, needed: bool) -> PlacedTable | None:
    area = book.named_area(grid.name)
    if area is None:
        gone = Finding(Text("verifier.table_gone", name=grid.name))
        (faults.add if needed else faults.warn)(gone)
        return None
    is_too_tall = area.height > len(grid.keys) + MAX_INSERTED
    columns = None if is_too_tall else _columns(book, area, grid.headings, len(grid.roles), faults)
    if not columns or not (rows := _rows(book, area, grid, columns[0])):
        _report_reshaped(area, grid.name, faults)
        return None
    return PlacedTable(grid, area.sheet, rows, columns)


def place_states(book: Book, table: Enumeration, faults: Faults) -> list[RowsOnSheet] | None:
    parts = []
    for name in table.parts:
        area = book.named_area(name)
        if area is None:
            faults.add(Finding(Text("verifier.table_gone", name=name), step="states"))
            return None
        columns = _columns(book, area, table.headings, len(table.headings), faults)
        if not columns or area.height > 2 ** len(table.members) + MAX_INSERTED:
            _report_reshaped(area, name, faults)
            return None
        parts.append(RowsOnSheet(area, columns))
    return parts


def _report_reshaped(area: Area, name: str, faults: Faults) -> None:
    faults.cause(finding_at(area.cell(0, 0), "verifier.table_reshaped", None, name=name))


def _columns(
    book: Book, area: Area, headings: Sequence[str], width: int, faults: Faults
) -> list[int] | None:
    """The sheet's column for each of the table's own, whose headings are checked on the way."""
    if not width <= area.width <= width + MAX_INSERTED:
        return None
    columns = list(range(area.left, area.right + 1))
    if not headings:
        return _own_lines(book, area, columns, width, axis=0)
    above = range(area.top - 1, max(0, area.top - MAX_INSERTED), -1)
    row = next(
        (r for r in above if book.stored_value(Cell(area.sheet, r, area.left)) == headings[0]),
        area.top - 1,
    )
    if row < 1:
        return None
    found = {column: book.stored_value(Cell(area.sheet, row, column)) for column in columns}
    if area.width > width:
        columns = [column for column in columns if found[column] in headings]
    if len(columns) != width:
        return None
    for column, heading in zip(columns, headings, strict=True):
        if not same_constant(found[column], heading):
            cell, shown = Cell(area.sheet, row, column), found[column]
            faults.add(finding_at(cell, "verifier.changed", None, expected=heading, found=shown))
    return columns


def same_constant(found: Value, written: CellContent) -> bool:
    if isinstance(written, str) and isinstance(found, str):
        return found.split() == written.split()  # programs differ over spaces and line ends
    if isinstance(written, int | float) and isinstance(found, float):
        return abs(found - written) <= 1e-14 * abs(written)  # and some keep only 15 digits
    return written is None and found in (None, "")


def _own_lines(book: Book, area: Area, lines: list[int], count: int, axis: int) -> list[int] | None:
    """The table's `count` columns (axis 0) or rows (axis 1). Those that were inserted are empty."""
    if len(lines) > count:
        used = (book.stored(area).kinds != Kind.BLANK) | (book.formula_ids(area) != 0)
        lines = [lines[at] for at in used.any(axis=axis).nonzero()[0]]
    return lines if len(lines) == count else None


def _rows(book: Book, area: Area, grid: Grid, first_column: int) -> list[int] | None:
    rows = _own_lines(book, area, list(range(area.top, area.bottom + 1)), len(grid.keys), axis=1)
    if rows is None:
        return None
    # The rows may have been sorted. Find each by its first cell, if those are all different.
    by_name = {book.stored_value(Cell(area.sheet, row, first_column)): row for row in rows}
    names = [entries[0] for entries in grid.cells if isinstance(entries[0], str)]
    if len(names) == len(by_name) == len(rows) and by_name.keys() == set(names):
        return [by_name[name] for name in names]
    return rows
