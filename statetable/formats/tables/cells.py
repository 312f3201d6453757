"""A table's cells, whichever kind of file they came from."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple, NoReturn

from statetable.errors import CellPlace, StatetableError
from statetable.locale import Text
from statetable.spreadsheet.address import Cell, around

# Soft hyphens, zero-width spaces and direction marks, which come with text pasted from Word.
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff\x1a]")


class Entry(NamedTuple):
    """One cell. A workbook's own numbers come as `number`; all else is read from `text`."""

    cell: Cell
    text: str = ""
    number: float | None = None
    fault: Text | None = None  # why it cannot be used: it holds a date or an error value
    line: int = 0  # in a CSV file
    may_be_percent: bool = False  # the cell's format is not known, so 0.99 may be shown as 99%

    @property
    def place(self) -> CellPlace:
        place = CellPlace(self.cell.sheet, self.cell.address)
        if self.line:
            place.key = "tables.csv_cell"
            place.values |= {"line": self.line, "column": self.cell.column}
        return place

    @property
    def shown(self) -> str:
        """As much of the text as a message can quote."""
        return self.text if len(self.text) <= 60 else self.text[:60] + "…"

    def refuse(self, cause: Text) -> NoReturn:
        raise StatetableError(cause, place=self.place)

    def checked(self) -> str:
        """The text, if the cell holds what was typed into it."""
        if self.fault:
            self.refuse(self.fault)
        return self.text


@dataclass(frozen=True, eq=False)
class Row:
    """The filled cells of a row, of which there is at least one, by column."""

    entries: dict[int, Entry]
    fields: int = 0  # how many a CSV line has, empty ones included

    @property
    def first(self) -> Entry:
        return next(iter(self))

    @property
    def number(self) -> int:
        return self.first.cell.row

    @property
    def text(self) -> str:
        return " ".join(entry.text for entry in self)

    def __iter__(self) -> Iterator[Entry]:
        return iter(self.entries.values())

    def __getitem__(self, column: int) -> Entry:
        if column in self.entries:
            return self.entries[column]
        return Entry(self.first.cell._replace(column=column), line=self.first.line)

    def with_entries(self, entries: Iterable[Entry]) -> Row:
        """A copy with these cells put into their columns."""
        both = self.entries | {entry.cell.column: entry for entry in entries}
        return replace(self, entries=dict(sorted(both.items())))


class SheetRows(NamedTuple):
    """A worksheet, or a CSV file split at `separator`. Rows are read only when asked for."""

    name: str
    rows: Iterator[Row]
    separator: str = ""


class RangeRead(NamedTuple):
    """For the teacher to check: the cells of `sheet` and `range` gave `what`.

    That is "links", "variants", "unused", or a heading's key, such as "mttr" or "student". `text`
    is the heading or the sentence that said so. A figure times `factor` is in hours.
    """

    what: str
    sheet: str
    range: str
    text: str = ""
    factor: float = 1


def range_read(what: str, cells: Sequence[Entry], text: str = "", factor: float = 1) -> RangeRead:
    area = around(entry.cell for entry in cells)
    return RangeRead(what, area.sheet, area.address, text, factor)


def rows_of(entries: Iterable[Entry], bottoms: Mapping[Cell, int]) -> Iterator[Row]:
    """A cell that is merged downwards, such as one repair time for many links, is in each row.

    `bottoms` has the last row of each merged cell.
    """
    merged: list[Entry] = []
    for row, cells in groupby(entries, key=lambda entry: entry.cell.row):
        own = [entry for entry in cells if entry.text]
        merged = [entry for entry in merged if bottoms[entry.cell] >= row]
        if own:
            from_above = (entry._replace(cell=entry.cell._replace(row=row)) for entry in merged)
            yield Row({}).with_entries((*own, *from_above))
        merged += [entry for entry in own if entry.cell in bottoms]


def in_columns(rows: Iterable[Row], columns: Container[int]) -> list[Row]:
    """The rows with only the cells of these `columns`. A row that has none of them is left out."""
    parts = ({at: entry for at, entry in row.entries.items() if at in columns} for row in rows)
    return [Row(part) for part in parts if part]


def add_once(found: dict[str, Entry], key: str, entry: Entry) -> None:
    """Refuse `entry` if an earlier cell has the same key."""
    if (first := found.setdefault(key, entry)) is not entry:
        entry.refuse(Text("tables.twice", name=entry.shown, cell=first.cell.address))


def is_filled(entry: Entry) -> bool:
    """A dash is how a printed table says "none"."""
    return entry.text not in ("", "-", "–", "—")


def tidy(text: str) -> str:
    r"""Text without the differences that no one can see.

    >>> tidy(" 4\u00a0000\u200b ")
    '4 000'
    """
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())
