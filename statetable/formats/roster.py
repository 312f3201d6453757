"""The roster: a row for each student, with a variant and a group where they are given."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from statetable.errors import StatetableError, located, warn
from statetable.files import File
from statetable.formats.tables.cells import Entry, RangeRead, Row, add_once, is_filled, range_read
from statetable.formats.tables.headings import key_of, unknown_heading, with_key
from statetable.formats.tables.numbers import require_no_date, without_zero_decimals
from statetable.formats.tables.search import find_tables
from statetable.formats.tables.table import HeadedTable, is_remark
from statetable.formats.tables.vocabulary import IGNORED_KEYS, NAME_KEYS
from statetable.locale import Text

_KEYS = (*NAME_KEYS, "variant", "group")
_VARIANT_WORDS = ("variant", "вариант", "варіант")
_VARIANT_WORD = re.compile(r"variant|вар[иі]ант|\bвар\b|\bvar\b|\bв-т\b", re.I)
_TASK = re.compile(r"(?:№|номер)\W.*(?:задани|завданн)|(?:задание|завдання)\W*(?:№|$)", re.I)
_VARIANT = re.compile(r"\D{0,9}\d{1,3}\w?")
_GROUP_TITLE = re.compile(
    r"(?:(?:список|студент\w*|учебная|навчальна|академічна|list|students|of|\d|курс)\W+)*"
    r"(?:групп[аы]|груп[аи]|гр|group)[ .:№]+(?P<named>[^\s,;()]+(?: ?[-–] ?\S+| \d\S*)?)"
    r"(?:[ ,;(].{0,60})?|(?P<numbered>\S{1,12}) (?:группа|група|group)"
    r"|(?:\d\W*)?(?:подгрупп|підгруп|поток|потік|subgroup|бригад)\w*\W*\w{0,2}",
    re.I,
)
_GROUP_CODE = re.compile(
    r"(\d{0,2}[A-ZА-ЯІЇЄ]{1,6}(?:[a-zа-яії]{0,2}\d?-\d| ?\d\d)[\w./-]{0,9}|\d{3,6})"
    r"(?: \(.{1,30}\))?"
)
_GROUP_IN_TITLE = re.compile(
    r"\b(?:групп[аы]|груп[аи]|гр\.|group)[ :№]*([^\s,;()]*\d[^\s,;()]*)", re.I
)
_UNNAMED_SHEET = re.compile(r"(?:sheet|лист|аркуш) ?\d*", re.I)
# Староста is also a surname, so it is a post only before a surname and initials.
_OFFICIAL = re.compile(
    r"(?:староста \w{3,} \w\.|(?:куратор|преподаватель|викладач|всего|итого|усього|всього)\b)"
)


class Student(NamedTuple):
    name: str
    variant: str | None = None
    group: str = ""


class Roster(NamedTuple):
    """The students in order, and the cells that gave them."""

    students: list[Student]
    reading: list[RangeRead]


def read_roster(file: File) -> Roster:
    """A student's group is in a column, or in a title above, or else is the name of the sheet."""
    with located(file.name):
        tables = find_tables(file, ["roster"], Text("tables.no_roster")).tables
        sheets: dict[str, list[Student]] = {table.sheet: [] for table in tables}
        groups = {s: "" if len(sheets) < 2 or _UNNAMED_SHEET.fullmatch(s) else s for s in sheets}
        reading: list[RangeRead] = []
        for table in tables:
            columns, read = _columns(table), []
            for title, rows in _groups(table, columns):
                if title:
                    named = _group_in(title)
                    if named != "":  # the title of a subgroup leaves the group as it is
                        groups[table.sheet] = named or title.text
                    reading.append(range_read("group", list(title), title.text))
                cells = ({key: row[at] for key, at in columns.items()} for row in rows)
                sheets[table.sheet] += [_student(each, groups[table.sheet]) for each in cells]
                read += rows
            reading += _reading(table, columns, read)
        _require_different(sheets)
        if not any(sheets.values()):
            tables[0].heading.first.refuse(Text("tables.no_rows"))
        return Roster([student for own in sheets.values() for student in own], reading)


def _columns(table: HeadedTable) -> dict[str, int]:
    headings: dict[str, Entry] = {}
    for entry in table.heading:
        key = "given_name" if entry.text.lower() == "name" else key_of(entry)
        if key and key in _KEYS:
            add_once(headings, key, entry)
    if "variant" not in headings and (variant := _variant_column(table)):
        headings["variant"] = variant
    return {key: headings[key].cell.column for key in _KEYS if key in headings}


def _variant_column(table: HeadedTable) -> Entry | None:
    """The column of variants under another name. To miss it gives everyone the wrong task."""

    def holds_variants(heading: Entry) -> bool:
        cells = [row[heading.cell.column] for row in table.rows]
        filled = [entry for entry in cells if is_filled(entry)]
        return sum(bool(_VARIANT.fullmatch(entry.text)) for entry in filled) > len(filled) / 2

    others = [entry for entry in table.heading if key_of(entry) not in (*_KEYS, *IGNORED_KEYS)]
    # Serial numbers stand before the names, so a "№" after them is something else.
    others += with_key(list(table.heading)[1:], "serial")
    found = [entry for entry in others if _VARIANT_WORD.search(entry.text)]
    tasks = (entry for entry in others if key_of(entry) == "task" or _TASK.match(entry.text))
    found = found or list(filter(holds_variants, tasks))
    if len(found) > 1:
        found[1].refuse(Text("tables.which_variants", cell=found[0].cell.address))
    for entry in others if not found else ():
        if get_close_matches(entry.text.lower()[:100], _VARIANT_WORDS, cutoff=0.75):
            entry.refuse(unknown_heading(entry, ("variant",)))
        if holds_variants(entry):
            warn(Text("tables.unread_column", name=entry.shown), entry.place)
    return found[0] if found else None


def _groups(table: HeadedTable, columns: dict[str, int]) -> Iterator[tuple[Row | None, list[Row]]]:
    """The title of each group, if it has one, and the rows of its students."""
    title = next((row for row in reversed(table.above) if _group_in(row) is not None), None)
    names = [column for key, column in columns.items() if key in NAME_KEYS]
    # If the students are listed by codes too, only the word "group" makes a title.
    codes = sum(bool(_GROUP_CODE.fullmatch(row[min(names, default=0)].text)) for row in table.rows)
    has_codes = codes > len(table.rows) / 2
    rows: list[Row] = []
    for row in table.rows:
        is_code = _GROUP_CODE.fullmatch(row.text)
        has_variant = row[columns.get("variant", 0)].text.isdecimal()
        if _is_blank(row, table) or (_OFFICIAL.match(row.text.lower()) and not has_variant):
            continue
        is_title = _is_title(row, columns) and not (is_code and has_codes)
        if is_title or _is_remarked_title(row, table, columns):
            yield title, _rows(replace(table, rows=rows), columns)
            title, rows = row, []
        else:
            rows.append(row)
    if title and title in table.rows and not rows:
        warn(Text("tables.unread_note", found=title.first.shown), title.first.place)
    yield title, _rows(replace(table, rows=rows), columns)


def _is_title(row: Row, columns: dict[str, int]) -> bool:
    is_short = len(row.entries) == 1 or (len(row.entries) == 2 and key_of(row.first) == "group")
    is_in_column = len(row.entries) == 1 and row.first.cell.column == columns.get("group")
    is_named = _GROUP_TITLE.fullmatch(row.text[:200]) or _GROUP_CODE.fullmatch(row.text)
    return is_short and bool(is_in_column or is_named)


def _is_remarked_title(row: Row, table: HeadedTable, columns: dict[str, int]) -> bool:
    """A title with a remark beside it, which is no student's name and no variant."""
    first, *others = row
    is_serial = key_of(table.heading[first.cell.column]) == "serial"
    names = [at for key, at in columns.items() if key in NAME_KEYS and not is_serial]
    is_student = any(entry.cell.column in names or entry.text.isdecimal() for entry in others)
    return bool(others and _GROUP_TITLE.fullmatch(first.text[:200])) and not is_student


def _group_in(row: Row) -> str | None:
    """The group that a title names. It is "" for a part of a group, and None for no title."""
    for text in (row.first.text, row.text):
        if found := _GROUP_TITLE.fullmatch(text[:200]):
            return found["named"] or found["numbered"] or ""
    if found := _GROUP_IN_TITLE.search(row.text[:200]):
        return found[1].rstrip(".")
    return code[1] if (code := _GROUP_CODE.fullmatch(row.text)) else None


def _is_blank(row: Row, table: HeadedTable) -> bool:
    """Whether a row holds only its number, as in a form that was numbered in advance."""
    is_serial = key_of(table.heading[row.first.cell.column]) == "serial"
    return is_serial and re.fullmatch(r"\d\d?\.?", row.text) is not None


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
    table.require_headed(rows, ())
    lone = [row.first for row in rows if len(row.entries) == 1]
    if sum(row.first.text.rstrip(".").isdecimal() for row in rows) > len(lone):
        for entry in lone:  # it lacks the number that the others have
            warn(Text("tables.taken_as_student", found=entry.shown), entry.place)
    return rows


def _student(cells: dict[str, Entry], group: str) -> Student:
    parts = [entry for key, entry in cells.items() if key in NAME_KEYS]
    if "student" in cells:
        parts = parts[:1]
    name = " ".join(entry.checked() for entry in parts if entry.text)
    if not name:
        parts[0].refuse(Text("tables.no_name"))
    variant = cells.get("variant")
    if variant:
        require_no_date(variant)
    return Student(
        name,
        without_zero_decimals(variant.checked()) if variant and is_filled(variant) else None,
        (cells["group"].checked() if "group" in cells else "") or group,
    )


def _reading(table: HeadedTable, columns: dict[str, int], rows: list[Row]) -> list[RangeRead]:
    keys = {column: key for key, column in columns.items()}
    return [
        range_read(keys.get(column, "unused"), [row[column] for row in rows], heading.text)
        for column, heading in table.heading.entries.items()
        if rows
    ]


def _require_different(sheets: dict[str, list[Student]]) -> None:
    """A sheet that mostly repeats another is a copy or a register of marks, not another group."""
    seen: dict[str, str] = {}
    for sheet, students in sheets.items():
        repeated = [seen[student.name] for student in students if student.name in seen]
        if len(repeated) > len(students) / 2:
            raise StatetableError(Text("tables.several_sheets", names=f"{repeated[0]}, {sheet}"))
        seen |= {student.name: sheet for student in students}
