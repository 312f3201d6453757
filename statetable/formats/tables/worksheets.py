"""A workbook's sheets as rows of cells, each holding what its author sees in it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal

from statetable.errors import StatetableError
from statetable.files import File
from statetable.formats.tables.cells import Entry, Row, SheetRows, rows_of, tidy
from statetable.formats.tables.other_workbooks import is_xls_or_ods, xls_or_ods_sheets
from statetable.locale import Text
from statetable.spreadsheet import Calculation, Cell, ErrorValue, Value, read_workbook
from statetable.spreadsheet.book import Book, Display
from statetable.spreadsheet.evaluator import CannotEvaluate
from statetable.spreadsheet.package import open_package

_FLOATING_PART = re.compile(r"xl/(?:comments|drawings/drawing)[^.]*\.xml", re.I)


def workbook_sheets(file: File) -> list[SheetRows]:
    if is_xls_or_ods(file):
        return xls_or_ods_sheets(file)
    book = read_workbook(file)
    calculation = Calculation(book)
    return [SheetRows(name, _rows(book, calculation, name)) for name in book.sheets]


def floating_texts(file: File) -> Iterator[str]:
    """The comments, and the paragraphs of the text boxes, of an xlsx."""
    with suppress(StatetableError):  # another format, or a damaged drawing beside whole tables
        package = open_package(file.data)
        for part in filter(_FLOATING_PART.fullmatch, package.names):
            pieces = []
            for element in package.elements(part):
                if element.name == "t":
                    pieces.append(element.text)
                elif element.name in ("p", "comment"):
                    yield tidy("".join(pieces))
                    pieces.clear()


def _rows(book: Book, calculation: Calculation, sheet: str) -> Iterator[Row]:
    bottoms = {area.cell(0, 0): area.bottom for area in book.merged_areas(sheet)}
    yield from rows_of((_entry(book, calculation, cell) for cell in book.cells(sheet)), bottoms)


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
    if (display := book.display(cell)) is Display.DATE:
        return Entry(cell, text, fault=Text("tables.date", found=text))
    if display is Display.PERCENT:  # stored as 0.99, but typed as 99%, perhaps under "p, %"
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
