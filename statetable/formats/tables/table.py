"""A table under its heading row, and which of its rows are records rather than notes."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import Literal

from statetable.formats.tables.cells import Entry, Row
from statetable.locale import Text

# Links run "down" the rows or "across" the columns, or each variant "lists" its links in one row.
TableLayout = Literal["down", "across", "lists", "roster"]

_REMARK = re.compile(
    r"[*#]|[\w ]+:( |$)|(notes?|source|примечани[ея]|источник|примітк[аи]|джерело)\b", re.I
)
_TOTAL = re.compile(
    r"(totals?|sum|итого|всего|сумма|разом|усього|всього|сума)(?: р[её]б\w+| links)?\W*", re.I
)
_SHORT_NAME = re.compile(r"[^\W\d]{0,3}\d{1,3}")


@dataclass(frozen=True)
class HeadedTable:
    """A heading row and the filled rows under it. `settings` give terminals or a mission time."""

    layout: TableLayout
    heading: Row
    rows: list[Row]
    above: list[Row]  # titles and notes
    settings: list[Row]
    separator: str

    @property
    def sheet(self) -> str:
        return self.heading.first.cell.sheet

    @property
    def title(self) -> str:
        # In a file with commas, the commas of a title split it as well.
        joint = ", " if self.separator == "," else " "
        return joint.join(entry.text for entry in self.above[0]) if self.above else ""

    def with_heading(self, entry: Entry) -> HeadedTable:
        """A copy in which `entry` heads its column."""
        return replace(self, heading=self.heading.with_entries([entry]))

    def without(self, rows: Iterable[Row]) -> HeadedTable:
        left_out = set(rows)
        return replace(self, rows=[row for row in self.rows if row not in left_out])

    def records(self, is_data: Callable[[Row], bool]) -> list[Row]:
        """The rows without the notes under them. What may be either is refused, never dropped."""
        records: list[Row] = []
        note, previous = None, self.heading
        for row in self.rows:
            after_gap = note is not None or row.number > previous.number + 1
            previous = row
            if is_total(row) or (not is_data(row) and _is_note(row, after_gap)):
                note = note or (row if records else None)
            elif note:
                row.first.refuse(Text("tables.after_note", cell=note.first.cell.address))
            else:
                records.append(row)
        return records

    def require_headed(self, rows: Iterable[Row], names: Collection[int]) -> None:
        """Refuse cells under no heading, such as the half of 0,9 that a comma has split off.

        The columns of `names` need none, nor do serial numbers to the left of the table.
        """
        left = self.heading.first.cell.column
        for row in rows:
            for column, entry in row.entries.items():
                is_serial = column < left and entry.text.isdecimal()
                if column not in self.heading.entries and column not in names and not is_serial:
                    key = "tables.split_by_comma" if self.separator == "," else "tables.no_heading"
                    entry.refuse(Text(key, found=entry.shown))


def is_remark(entry: Entry) -> bool:
    """Whether a text announces itself as a note."""
    return _REMARK.match(entry.text) is not None


def is_total(row: Row) -> bool:
    _, *sums = row
    is_numeric = all(entry.text[0].isdecimal() for entry in sums)
    return is_numeric and _TOTAL.fullmatch(row.first.text) is not None


def _is_note(row: Row, after_gap: bool) -> bool:
    if _SHORT_NAME.fullmatch(row.first.text):
        return False
    return after_gap or len(row.entries) == 1 or " " in row.first.text or is_remark(row.first)
