"""A workbook's sheets as rows of cells, each holding what its author sees in it."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby

from statetable.files import File
from statetable.formats.tables.cells import Entry, Row, SheetRows, tidy
from statetable.locale import Text
from statetable.spreadsheet import (
    Book,
    Calculation,
    CannotEvaluate,
    Cell,
    ErrorValue,
    Value,
    read_workbook,
)


def workbook_sheets(file: File) -> list[SheetRows]:
    book = read_workbook(file)
    calculation = Calculation(book)
    return [SheetRows(name, _rows(book, calculation, name)) for name in book.sheets]


def _rows(book: Book, calculation: Calculation, sheet: str) -> Iterator[Row]:
    """A cell that is merged downwards, such as one repair time for many links, is in each row."""
    bottoms = {area.cell(0, 0): area.bottom for area in book.merged_areas(sheet)}
    merged: list[Entry] = []
    for row, cells in groupby(book.cells(sheet), key=lambda cell: cell.row):
        own = [entry for cell in cells if (entry := _entry(book, calculation, cell)).text]
        merged = [entry for entry in merged if bottoms[entry.cell] >= row]
        if own:
            entries = {
                e.cell.column: e._replace(cell=e.cell._replace(row=row)) for e in (*own, *merged)
            }
            yield Row(dict(sorted(entries.items())))
        merged += [entry for entry in own if entry.cell in bottoms]


def _entry(book: Book, calculation: Calculation, cell: Cell) -> Entry:
    formula = book.formula(cell)
    value = _computed(book, calculation, cell) if formula else book.stored_value(cell)
    if value is None and formula:
        return Entry(cell, formula, fault=Text("tables.no_value", found=formula[:60]))
    if isinstance(value, ErrorValue):
        return Entry(cell, value.code, fault=Text("tables.error_value", found=value.code))
    if not isinstance(value, float):
        return Entry(cell, "" if value is None else tidy(str(value)))
    text = repr(value).removesuffix(".0")
    if book.is_date(cell):
        return Entry(cell, text, fault=Text("tables.date", found=text))
    if book.is_percent(cell):  # stored as 0.99, but typed as 99%, perhaps under the heading "p, %"
        return Entry(cell, f"{Decimal(text).scaleb(2):f}%")
    return Entry(cell, text, value)


def _computed(book: Book, calculation: Calculation, cell: Cell) -> Value:
    """Our own result comes first, since some programs save a 0 in place of every formula's value.

    What only the author's program could compute, such as RANDBETWEEN or a link to another
    workbook, is taken as it was saved.
    """
    saved = book.stored_value(cell)
    try:
        value = calculation.value(cell)
    except CannotEvaluate:
        return saved
    if isinstance(value, ErrorValue) and saved and calculation.faults:
        return saved
    return 0.0 if value is None else value
