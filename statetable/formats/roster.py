"""The roster: a row for each student, with a variant and a group where they are given."""

from __future__ import annotations

import re
from difflib import get_close_matches
from typing import NamedTuple

from statetable.errors import located
from statetable.files import File
from statetable.formats.tables.cells import Entry, Row, is_filled
from statetable.formats.tables.headings import NAME_KEYS, key_of, spellings, unknown_heading
from statetable.formats.tables.numbers import looks_like_date, without_zero_decimals
from statetable.formats.tables.search import find_table
from statetable.formats.tables.table import HeadedTable, is_remark
from statetable.locale import Text

_KEYS = (*NAME_KEYS, "variant", "group")


class Student(NamedTuple):
    name: str
    variant: str | None = None
    group: str = ""


def read_roster(file: File) -> list[Student]:
    """The students in order. Columns of other things, such as addresses, are ignored."""
    with located(file.name):
        table = find_table(file, ["roster"])
        columns = _columns(table)
        rows = _rows(table, columns)
        if not rows:
            table.heading.first.refuse(Text("tables.no_rows"))
        table.require_headed(rows, table.heading.first.cell.column)
        return [_student({key: row[at] for key, at in columns.items()}) for row in rows]


def _columns(table: HeadedTable) -> dict[str, int]:
    headings: dict[str, Entry] = {}
    for entry in table.heading:
        key = "given_name" if entry.text.lower() == "name" else key_of(entry)
        if key in headings:
            entry.refuse(Text("tables.twice", name=entry.shown, cell=headings[key].cell.address))
        if key in _KEYS:
            headings[key] = entry
    # A misspelt "variant" would otherwise hand everyone the wrong task without a word.
    names = [name.lower() for name in spellings(("variant",))]
    for entry in table.heading if "variant" not in headings else ():
        text = entry.text.lower()[:100]
        if not key_of(entry) and (
            get_close_matches(text, names, cutoff=0.75) or re.search("variant|вар[иі]ант", text)
        ):
            entry.refuse(unknown_heading(entry, ("variant",)))
    return {key: headings[key].cell.column for key in _KEYS if key in headings}


def _rows(table: HeadedTable, columns: dict[str, int]) -> list[Row]:
    """A row is a student's unless it reads as a note. If it may be either, it is refused."""
    numbers = {row.number for row in (table.heading, *table.rows)}

    def is_student(row: Row) -> bool:
        if "variant" in columns and re.fullmatch(r"\d{1,3}", row[columns["variant"]].text):
            return True
        text, words = row.first.text, row.first.text.split()
        if is_remark(row.first) or len(words) > 6 or not re.search(r"\w", text):
            return False
        is_prose = 1 < sum(word.islower() for word in words) < len(words)
        is_prose = is_prose and (text.endswith(".") or not words[-1].istitle())
        if not is_prose or len(row.entries) > 1:
            return True
        # Close under the others and with no full stop, it may be a name that lacks its capitals.
        if row.number - 1 in numbers and not text.endswith("."):
            row.first.refuse(Text("tables.student_or_note", found=row.first.shown))
        return False

    rows = table.records(is_student)
    if len(rows) > 1 and len(rows[-1].entries) == 1 and rows[-1].number > rows[-2].number + 1:
        last = rows[-1].first
        if all(len(row.entries) > 1 for row in rows[:-1]):
            last.refuse(Text("tables.student_or_note", found=last.shown))
    return rows


def _student(cells: dict[str, Entry]) -> Student:
    parts = [entry for key, entry in cells.items() if key in NAME_KEYS]
    if "student" in cells:
        parts = parts[:1]
    name = " ".join(entry.checked() for entry in parts if entry.text)
    if not name:
        parts[0].refuse(Text("tables.no_name"))
    variant = cells.get("variant")
    if variant and looks_like_date(variant):
        variant.refuse(Text("tables.date", found=variant.shown))
    return Student(
        name,
        without_zero_decimals(variant.checked()) if variant and is_filled(variant) else None,
        cells["group"].checked() if "group" in cells else "",
    )
