"""A part of a workbook's sheet, as text for the page."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from statetable.errors import StatetableError
from statetable.files import File
from statetable.locale import render
from statetable.spelling import figure, printable
from statetable.spreadsheet import Area, Book, Calculation, Cell, Value, parse_area, read_workbook

MAX_ROWS = 280  # a table of 256 states fits with its headings
MAX_COLUMNS = 40

_BEFORE = 10  # rows and columns before a cell that is far from the corner
_LEAST = 16  # so that a small sheet fills its frame
_CHARACTERS = 2000


class CellView(NamedTuple):
    text: str
    formula: str | None
    is_text: bool


class SheetView(NamedTuple):
    """`rows` are the cells of `area`, which holds the `current` cell. The sheet fills `whole`."""

    sheets: tuple[str, ...]
    whole: Area
    area: Area
    current: Cell
    rows: list[list[CellView]]


def sheet_view(file: File, sheet: str, cell: str, lang: str) -> SheetView:
    """The surroundings of `cell`, with the values that the formulas give. Runs in a worker."""
    book = read_workbook(file)
    whole = book.used_area(sheet or book.sheets[0])
    current = parse_area(cell or "A1", whole.sheet).cell(0, 0)._replace(sheet=whole.sheet)
    top, bottom = _span(current.row, max(whole.bottom, _LEAST), MAX_ROWS)
    left, right = _span(current.column, max(whole.right, _LEAST), MAX_COLUMNS)
    area = Area(whole.sheet, top, left, bottom, right)
    columns = _values(book, area)
    rows = [
        [_cell(book, area.cell(i, j), column[i], lang) for j, column in enumerate(columns)]
        for i in range(area.height)
    ]
    return SheetView(book.sheets, whole, area, current, rows)


def _span(wanted: int, last: int, most: int) -> tuple[int, int]:
    first = 1 if wanted <= most else wanted - _BEFORE
    return first, min(max(wanted, last), first + most - 1)


def _values(book: Book, area: Area) -> list[list[Value]]:
    """By column. One that cannot be recalculated shows the values that were saved in it."""
    columns = [book.stored(area.column(j)) for j in range(area.width)]
    with suppress(StatetableError):
        calculation = Calculation(book)
        for j in range(area.width):
            with suppress(StatetableError):
                columns[j] = calculation.values(area.column(j))
    return [[column.at(i, 0) for i in range(area.height)] for column in columns]


def _cell(book: Book, cell: Cell, value: Value, lang: str) -> CellView:
    if isinstance(value, bool):
        text = str(value).upper()
    elif isinstance(value, float):
        is_whole = value.is_integer() and abs(value) < 1e15
        text = str(int(value)) if is_whole else render(figure(value), lang)
    else:
        text = printable(str(value or "")[:_CHARACTERS])
    formula = book.formula(cell)
    return CellView(text, formula and printable(formula[:_CHARACTERS]), isinstance(value, str))
