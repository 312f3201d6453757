"""A formula with relative references: one object for all the cells that it was filled into."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from statetable.spreadsheet.address import (
    LAST_COLUMN,
    LAST_ROW,
    Area,
    Cell,
    column_letters,
    column_number,
)

SLOT = "\0"  # stands for a reference; XML cannot hold this character, so no formula does

_COLUMN, _ROW = r"(\$?[A-Za-z]{1,3})", r"(\$?[1-9][0-9]{0,6})"
_REFERENCE = re.compile(
    # Texts, quoted sheet names and table columns are matched only to be skipped.
    r""""[^"]*"?|'[^']*'?|\[(?:'.|[^\[\]'])*+\]?|(?<![\w.$\\?])"""
    rf"(?:{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(!\[?])"
)
_COLUMN_GROUPS, _ROW_GROUPS = (1, 3, 5, 6), (2, 4, 7, 8)

# A row or column number if it is fixed with $ (True), else an offset from the formula's own cell.
Coordinate = tuple[int, bool]

_ALL_ROWS, _ALL_COLUMNS = (((1, True), (last, True)) for last in (LAST_ROW, LAST_COLUMN))


class WrittenRange(NamedTuple):
    """A reference as written. None stands for a coordinate that is left out, as in B5 or B:D."""

    left: Coordinate | None
    top: Coordinate | None
    right: Coordinate | None
    bottom: Coordinate | None

    def rows(self) -> tuple[Coordinate, Coordinate]:
        return (self.top, self.bottom or self.top) if self.top else _ALL_ROWS

    def columns(self) -> tuple[Coordinate, Coordinate]:
        return (self.left, self.right or self.left) if self.left else _ALL_COLUMNS

    def area(self, sheet: str, own: Area) -> Area:
        """All that the reference covers from the cells of `own`."""
        _, top, left, bottom, right = own
        if top == bottom and left == right and self.top and self.left and not self.right:
            (j, fixed_column), (i, fixed_row) = self.left, self.top  # the usual case, quickly
            i = i if fixed_row else (top + i - 1) % LAST_ROW + 1
            j = j if fixed_column else (left + j - 1) % LAST_COLUMN + 1
            return tuple.__new__(Area, (sheet, i, j, i, j))
        rows = [locate(end, row, LAST_ROW) for end in self.rows() for row in (top, bottom)]
        columns = [locate(end, j, LAST_COLUMN) for end in self.columns() for j in (left, right)]
        return Area(sheet, min(rows), min(columns), max(rows), max(columns))

    def fixed_at(self, row: int, column: int) -> WrittenRange:
        """The same cells as from the given one, with $ throughout."""
        left, top, right, bottom = self
        return WrittenRange(
            left and (locate(left, column, LAST_COLUMN), True),
            top and (locate(top, row, LAST_ROW), True),
            right and (locate(right, column, LAST_COLUMN), True),
            bottom and (locate(bottom, row, LAST_ROW), True),
        )

    def text(self, row: int, column: int) -> str:
        corners = []
        for across, down in ((self.left, self.top), (self.right, self.bottom)):
            corner = ""
            if across:
                corner += "$" * across[1] + column_letters(locate(across, column, LAST_COLUMN))
            if down:
                corner += "$" * down[1] + str(locate(down, row, LAST_ROW))
            corners.append(corner)
        return ":".join(filter(None, corners))


def locate(coordinate: Coordinate, own: int, last: int) -> int:
    """A reference that runs off one edge of the sheet comes back at the other, as in Excel."""
    number, fixed = coordinate
    return number if fixed else (own + number - 1) % last + 1


class Formula(NamedTuple):
    skeleton: str  # the text with SLOT for each reference, which is all that needs parsing
    ranges: tuple[WrittenRange, ...]
    is_array: bool = False
    is_dynamic: bool = False  # an array formula of Excel 365, which takes the cells that it needs
    # The cells of an array formula that fills more than one. If they are in one row or one column,
    # its number is given as 0, so that the formula stays the same when it is filled down or across.
    spill: Area | None = None
    is_lost: bool = False

    def origins(self, run: Area) -> Area:
        """The cells that offsets count from, for the formula as it stands in those of `run`."""
        if not self.spill:
            return run
        _, top, left, _, _ = self.spill
        return Area(
            run.sheet, top or run.top, left or run.left, top or run.bottom, left or run.right
        )

    def area(self, cell: Cell) -> Area:
        """All the cells that the formula fills together with `cell`."""
        if not self.spill:
            return cell.area
        sheet, top, left, bottom, right = self.spill
        _, row, column = cell
        return Area(sheet, top or row, left or column, bottom or row, right or column)

    def text(self, row: int, column: int) -> str:
        first, *pieces = self.skeleton.split(SLOT)
        own = self.origins(Cell("", row, column).area)
        texts = (written.text(own.top, own.left) for written in self.ranges)
        return "=" + first + "".join(a + b for a, b in zip(texts, pieces, strict=True))


# What is left of a shared formula when the one cell that held its text has been overwritten.
LOST = Formula("#REF!", (), is_lost=True)


def relative_formula(text: str, row: int, column: int) -> Formula:
    """The formula that reads `text`, without its "=", in the given cell.

    >>> relative_formula("B5*C$2", 5, 4) == relative_formula("B6*C$2", 6, 4)
    True
    >>> relative_formula('SUM(G$5:G6)&"G6"', 6, 8).text(9, 8)
    '=SUM(G$5:G9)&"G6"'
    """
    pieces, ranges, position = [], [], 0
    for match, written in _ranges(text, row, column):
        pieces.append(text[position : match.start()])
        ranges.append(written)
        position = match.end()
    pieces.append(text[position:])
    return Formula(SLOT.join(pieces), tuple(ranges))


def filled_across(text: str, column: int) -> Callable[[int], str]:
    """Gives the text as it is filled into another column, far quicker than a text is taken apart.

    >>> filled_across("SUM($A5:B5,{1})", 2)(27)
    'SUM($A5:AA5,{1})'
    """
    fill, numbers = _template(text, _COLUMN_GROUPS, column_number)
    offsets = [number - column - 1 for number in numbers]
    return lambda j: fill(*[column_letters((j + k) % LAST_COLUMN + 1) for k in offsets])


def filled_down(text: str, row: int) -> Callable[[int], str]:
    """The same for another row.

    >>> filled_down("SUM(A$5:A6)*B5", 6)(10)
    'SUM(A$5:A10)*B9'
    """
    fill, numbers = _template(text, _ROW_GROUPS, int)
    offsets = [number - row - 1 for number in numbers]
    return lambda i: fill(*[(i + k) % LAST_ROW + 1 for k in offsets])


def _template(
    text: str, groups: tuple[int, ...], read: Callable[[str], int]
) -> tuple[Callable[..., str], list[int]]:
    """A function that puts other rows or columns in place of those that move; and those."""
    template, position = "", 0
    places: dict[int, int] = {}
    for start, spelled in _moving(text := text.replace("{", "{{").replace("}", "}}"), groups):
        template += f"{text[position:start]}{{{places.setdefault(read(spelled), len(places))}}}"
        position = start + len(spelled)
    return (template + text[position:]).format, list(places)


def moving_rows(text: str) -> set[int]:
    """Where in `text` the row numbers start that change when the formula is filled down."""
    return {start for start, _ in _moving(text, _ROW_GROUPS)}


def _moving(text: str, groups: tuple[int, ...]) -> Iterator[tuple[int, str]]:
    for match, _ in _ranges(text, 0, 0):
        yield from ((match.start(i), match[i]) for i in groups if match[i] and match[i][0] != "$")


def _ranges(text: str, row: int, column: int) -> Iterator[tuple[re.Match[str], WrittenRange]]:
    for match in _REFERENCE.finditer(text):
        if match.lastindex:
            left, top, right, bottom, first_column, last_column, first_row, last_row = (
                match.groups()
            )
            try:
                yield (
                    match,
                    WrittenRange(
                        _coordinate(left or first_column, column, LAST_COLUMN),
                        _coordinate(top or first_row, row, LAST_ROW),
                        _coordinate(right or last_column, column, LAST_COLUMN),
                        _coordinate(bottom or last_row, row, LAST_ROW),
                    ),
                )
            except IndexError:  # beyond the sheet, so a name such as ZZZ1
                continue


@lru_cache(maxsize=4096)
def _coordinate(text: str | None, own: int, last: int) -> Coordinate | None:
    if not text:
        return None
    bare = text.lstrip("$")
    number = int(bare) if bare.isdigit() else column_number(bare)
    if number > last:
        raise IndexError(text)
    return (number, True) if text[0] == "$" else (number - own, False)
