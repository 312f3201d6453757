"""Finding the table in a file: its sheet or separator, its heading row, and what kind it is."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import Literal, NamedTuple

from statetable.errors import LimitError, StatetableError, StrPath, suggestion
from statetable.files import read_text, require_file
from statetable.formats.tables.cells import Entry, Row, Sheet
from statetable.formats.tables.delimited import csv_sheets
from statetable.formats.tables.headings import SETTING_KEYS, key_of, read_heading, spellings
from statetable.locale import Text

MAX_TABLE_CELLS = 500_000
MAX_TITLE_ROWS = 50

Kind = Literal["elements", "course", "roster"]
NAME_KEYS = ("student", "surname", "given_name", "patronymic")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOTE_WORD = re.compile(
    r"[*#]\s*\D|(notes?|nb|source|примечани[ея]|источник|примітк[аи]|джерело)\b", re.IGNORECASE
)
_TOTAL = re.compile(r"(totals?|sum|итого|всего|сумма|разом|усього|всього|сума)\W*", re.IGNORECASE)
_SHORT_NAME = re.compile(r"[^\W\d]{0,3}\d{1,3}")


@dataclass(frozen=True)
class Table:
    """A heading row and the filled rows around it; `settings` are rows such as the mission time."""

    kind: Kind
    title: str
    heading: Row
    rows: list[Row]
    settings: list[Row]
    separator: str

    def without(self, rows: Iterable[Row]) -> Table:
        left_out = set(rows)
        return replace(self, rows=[row for row in self.rows if row not in left_out])

    def records(self, is_data: Callable[[Row], bool]) -> list[Row]:
        """The rows without the notes under them. What may be either is refused, never dropped."""
        records: list[Row] = []
        note, previous = None, self.heading
        for row in self.rows:
            after_gap = note is not None or row.number > previous.number + 1
            previous = row
            if _TOTAL.fullmatch(row.first.text) or (not is_data(row) and _is_note(row, after_gap)):
                note = note or (row if records else None)
            elif note:
                row.first.refuse(Text("tables.after_note", cell=note.first.cell.address))
            else:
                records.append(row)
        return records

    def require_headed(self, rows: Iterable[Row], names: int) -> None:
        """Refuse cells under no heading, such as the half of 0,9 that a comma has split off."""
        left = self.heading.first.cell.column
        for row in rows:
            for column, entry in row.entries.items():
                is_serial = column < left and entry.text.isdecimal()
                if column not in self.heading.entries and column != names and not is_serial:
                    key = "tables.split_by_comma" if self.separator == "," else "tables.no_heading"
                    entry.refuse(Text(key, found=entry.shown))
            if self.separator == "," and row.fields > self.heading.fields:
                self._require_whole_numbers(row)

    def _require_whole_numbers(self, row: Row) -> None:
        """A line with too many commas, even if empty cells end it, may have a split number."""
        if any(other.fields != row.fields for other in self.rows[:MAX_TITLE_ROWS]):
            for column, entry in row.entries.items():
                is_last = column == max(row.entries)
                if is_last and entry.text.isdecimal() and row[column - 1].text.isdecimal():
                    entry.refuse(Text("tables.split_by_comma", found=entry.shown))


class _Found(NamedTuple):
    sheet: Sheet
    kind: Kind
    top: list[Row]  # the rows read so far, of which the heading is the last


def is_workbook(path: StrPath) -> bool:
    """By its content, since a CSV file is often renamed to .xlsx, and a workbook to .csv."""
    require_file(path)
    try:
        with Path(path).open("rb") as stream:
            return stream.read(4) in _WORKBOOK_STARTS
    except OSError as error:
        raise StatetableError(Text("common.unreadable", reason=error.strerror), path) from error


def find_table(path: StrPath, kinds: Collection[Kind]) -> Table:
    """The one table of one of `kinds` in a file."""
    if is_workbook(path):
        from statetable.formats.tables.worksheets import workbook_sheets

        sheets = workbook_sheets(path)
    else:
        sheets = csv_sheets(read_text(path), Path(path).stem)
    seen: list[Row] = []
    faults: list[StatetableError] = []
    found: list[_Found] = []
    for sheet in sheets:
        try:
            found += islice(_headings(sheet, kinds, seen), 1)
        except StatetableError as fault:
            if not sheet.separator:
                raise
            faults.append(fault)  # most likely this is not the file's separator
    if not found:
        raise faults[0] if faults else _no_table(seen, kinds)
    if len(found) > 1 and not found[0].sheet.separator:
        names = ", ".join(each.sheet.name for each in found)
        raise StatetableError(Text("tables.several_sheets", names=names))
    return _table(max(found, key=lambda each: len(_keys(each.top[-1]))))


def _headings(sheet: Sheet, kinds: Collection[Kind], seen: list[Row]) -> Iterator[_Found]:
    top = []
    for row in islice(sheet.rows, MAX_TITLE_ROWS + 1):
        top.append(row)
        seen.append(row)
        kind = _kind(row)
        if kind and kind in kinds:
            if len(row.entries) == 1:  # a title such as "Students" may stand over the true heading
                below = list(islice(sheet.rows, 3))
                sheet = sheet._replace(rows=chain(below, sheet.rows))
                if any(_kind(other) == kind and len(other.entries) > 1 for other in below):
                    yield from (f._replace(top=top + f.top) for f in _headings(sheet, kinds, seen))
            yield _Found(sheet, kind, top)


def _keys(row: Row) -> list[str]:
    return [key for entry in row if (key := key_of(entry))]


def _kind(row: Row) -> Kind | None:
    keys = set(_keys(row))
    if keys >= {"from", "to"} or keys >= {"start", "end"}:
        return "elements"
    is_named = any(entry.text.lower() == "name" for entry in row)
    if keys & set(NAME_KEYS) or (
        is_named and keys <= {"element", "variant", "group", "serial", "note"}
    ):
        return "roster"
    links = [entry for entry in row if key_of(entry) not in ("variant", "group", "serial")]
    return "course" if "variant" in keys and len(links) > 1 else None


def _table(found: _Found) -> Table:
    *above, heading = found.top
    titles = [entry.text for entry in heading]
    rows, count = [], 0
    for row in found.sheet.rows:
        count += max(len(row.entries), len(titles))
        if count > MAX_TABLE_CELLS:
            raise LimitError(Text("tables.too_large", limit=MAX_TABLE_CELLS), place=row.first.place)
        if [entry.text for entry in row] != titles:  # a heading repeated for the next page
            rows.append(row)
    settings = [row for row in (*above, *rows) if _is_setting(row)]
    above, rows = ([row for row in part if not _is_setting(row)] for part in (above, rows))
    # In a file with commas, the commas of a title split it as well.
    joint = ", " if found.sheet.separator == "," else " "
    title = joint.join(entry.text for entry in above[0]) if above else ""
    return Table(found.kind, title, heading, rows, settings, found.sheet.separator)


def _is_setting(row: Row) -> bool:
    heading = read_heading(row.first.text)
    return heading is not None and heading.key in SETTING_KEYS


def _is_note(row: Row, after_gap: bool) -> bool:
    text = row.first.text
    if _SHORT_NAME.fullmatch(text):
        return False
    return after_gap or len(row.entries) == 1 or " " in text or is_remark(row.first)


def is_remark(entry: Entry) -> bool:
    """Whether a text announces itself as a note or a total."""
    return bool(":" in entry.text or _NOTE_WORD.match(entry.text) or _TOTAL.fullmatch(entry.text))


def _no_table(rows: list[Row], kinds: Collection[Kind]) -> StatetableError:
    """Point to the row that is most like a heading, and to the cell that may be misspelt."""
    if not rows:
        return StatetableError(Text("tables.empty"))
    wanted = Text("tables.no_roster" if "roster" in kinds else "tables.no_table")
    if list(kinds) == ["course"]:
        wanted = Text("tables.no_course")
    best = max(rows, key=lambda row: len(_keys(row)))
    if len(_keys(best)) > 1:
        names = spellings(("element", "from", "to", "start", "end", "variant", "student"))
        for entry in islice(best, 20):
            if not key_of(entry) and (hint := suggestion(entry.text, names)):
                cause = Text("tables.unknown_heading", name=entry.shown, hint=hint)
                return StatetableError(
                    Text("tables.both", first=cause, second=wanted), None, entry.place
                )
    return StatetableError(wanted, place=best.first.place if _keys(best) else None)
