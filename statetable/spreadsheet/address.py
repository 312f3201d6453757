"""Cells and rectangles of cells. Rows and columns count from 1, and both ends are included."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from statetable.errors import CellPlace, StatetableError
from statetable.locale import Text

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

_CORNER = r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})"
_AREA = re.compile(rf"(?:'((?:[^']|'')+)'!|([^!]+)!)?{_CORNER}(?::{_CORNER})?")


class Cell(NamedTuple):
    sheet: str
    row: int
    column: int

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row}"

    @property
    def area(self) -> Area:
        return Area(self.sheet, self.row, self.column, self.row, self.column)

    @property
    def place(self) -> CellPlace:
        """The cell as the place of an error."""
        return CellPlace(self.sheet, self.address)


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def address(self) -> str:
        """Such as "B5:H36", or "B5" for a single cell."""
        first, last = self.cell(0, 0), Cell(self.sheet, self.bottom, self.right)
        return first.address if first == last else f"{first.address}:{last.address}"

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    def cell(self, i: int, j: int) -> Cell:
        """The cell `i` rows below and `j` columns right of the first."""
        return tuple.__new__(Cell, (self.sheet, self.top + int(i), self.left + int(j)))

    def column(self, j: int) -> Area:
        """The column `j` columns right of the first."""
        return self._replace(left=self.left + int(j), right=self.left + int(j))

    def turned(self) -> Area:
        """With rows for columns, and columns for rows."""
        return Area(self.sheet, self.left, self.top, self.right, self.bottom)

    def holds(self, cell: Cell) -> bool:
        return self.overlaps(cell.area)

    def overlaps(self, other: Area) -> bool:
        return (
            self.sheet == other.sheet
            and max(self.top, other.top) <= min(self.bottom, other.bottom)
            and max(self.left, other.left) <= min(self.right, other.right)
        )


def around(places: Iterable[Cell] | Iterable[Area]) -> Area:
    """The smallest area that holds some cells, or some areas, of one sheet."""
    sheets, *edges = zip(*places, strict=True)
    return Area(sheets[0], min(edges[0]), min(edges[1]), max(edges[-2]), max(edges[-1]))


@cache
def column_letters(number: int) -> str:
    """The letters that head a column.

    >>> column_letters(1), column_letters(28), column_letters(16384)
    ('A', 'AB', 'XFD')
    """
    letters = ""
    while number > 0:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


@cache
def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


def parse_area(text: str, default_sheet: str) -> Area:
    """The area that `text` names. The sheet's name is taken as written, not looked up.

    >>> parse_area("'Lab 1'!$B$5:F36", "Sheet1")
    Area(sheet='Lab 1', top=5, left=2, bottom=36, right=6)
    """
    if match := _AREA.fullmatch(text.strip()):
        quoted, bare, letters, digits, last_letters, last_digits = match.groups()
        top, bottom = sorted((int(digits), int(last_digits or digits)))
        left, right = sorted((column_number(letters), column_number(last_letters or letters)))
        if top >= 1 and bottom <= LAST_ROW and right <= LAST_COLUMN:
            sheet = quoted.replace("''", "'") if quoted else bare or default_sheet
            return Area(sheet, top, left, bottom, right)
    raise StatetableError(Text("spreadsheet.not_an_area", text=text[:80]))
