"""Finding the table in a file: its sheet or separator, its heading row, and what kind it is."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import chain, islice
from pathlib import PurePath
from typing import NamedTuple

from statetable.errors import LimitError, StatetableError, suggestion
from statetable.files import File
from statetable.formats.tables.cells import Row, SheetRows, is_filled
from statetable.formats.tables.delimited import csv_sheets
from statetable.formats.tables.headings import NAME_KEYS, key_of, read_heading, spellings
from statetable.formats.tables.table import HeadedTable, Kind
from statetable.locale import Text
from statetable.model.elements import FIGURE_KEYS

MAX_TABLE_CELLS = 500_000
MAX_TITLE_ROWS = 50


class _SheetTop(NamedTuple):
    """The first rows of a sheet, and the position and kind of the heading if it is among them."""

    sheet: SheetRows
    rows: list[Row]
    position: int
    kind: Kind | None


def find_table(file: File, kinds: Collection[Kind]) -> HeadedTable:
    """The one table of one of `kinds` in a file."""
    if file.is_workbook:
        from statetable.formats.tables.worksheets import workbook_sheets

        tops = [_top(sheet, kinds) for sheet in workbook_sheets(file)]
    else:
        tops = [_best_split(file.text(), PurePath(file.name).stem, kinds)]
    tops = [_split_again(top, kinds) for top in tops]
    found = [(top, top.kind) for top in tops if top.kind]
    if len(found) > 1:
        names = ", ".join(top.sheet.name for top, _ in found)
        raise StatetableError(Text("tables.several_sheets", names=names))
    if found:
        return _table(*found[0])
    raise _no_table([row for top in tops for row in top.rows], kinds)


def _top(sheet: SheetRows, kinds: Collection[Kind]) -> _SheetTop:
    rows = list(_bounded(islice(sheet.rows, MAX_TITLE_ROWS + 1), 1))
    headings = [(at, kind) for at, row in enumerate(rows) if (kind := _kind(row)) in kinds]
    # A lone cell such as "Students" is a title, if a fuller heading follows it.
    fuller = [(at, kind) for at, kind in headings if len(rows[at].entries) > 1]
    position, kind = next(iter(fuller or headings), (0, None))
    return _SheetTop(sheet, rows, position, kind)


def _best_split(text: str, name: str, kinds: Collection[Kind]) -> _SheetTop:
    """The separator is the one under which most headings are understood."""
    tops, faults = [], []
    for sheet in csv_sheets(text, name):
        try:
            tops.append(_top(sheet, kinds))
        except StatetableError as fault:
            faults.append(fault)  # most likely this is not the file's separator
    if faults and not any(top.kind for top in tops):
        raise faults[0]

    def score(top: _SheetTop) -> tuple[bool, int]:
        rows = [top.rows[top.position]] if top.kind else top.rows
        return top.kind is not None, max((len(_keys(row)) for row in rows), default=0)

    return max(tops, key=score)


def _split_again(top: _SheetTop, kinds: Collection[Kind]) -> _SheetTop:
    """Russian Excel leaves each line of a file with commas whole in column A, and saves it so."""
    is_whole = all(len(row.entries) == 1 for row in top.rows)
    if top.kind or not is_whole or not any(re.search("[,;]", row.first.text) for row in top.rows):
        return top
    rows = _bounded(chain(top.rows, top.sheet.rows), 1)
    lines = {row.number: row.first.text for row in rows}
    text = "\n".join(lines.get(number, "") for number in range(1, max(lines, default=0) + 1))
    return _best_split(text, top.sheet.name, kinds)


def _keys(row: Row) -> list[str]:
    return [key for entry in row if (key := key_of(entry))]


def _kind(row: Row) -> Kind | None:
    keys = set(_keys(row))
    if keys >= {"from", "to"} or keys >= {"start", "end"}:
        return "elements"
    # "Name" may head elements too, but not among these columns alone.
    is_named = any(entry.text.lower() == "name" for entry in row)
    if keys & set(NAME_KEYS) or (is_named and keys <= {"element", "variant", "group", "serial"}):
        return "roster"
    links = [e for e in row if key_of(e) not in ("variant", "group", "serial", "note")]
    is_title = (
        any(entry.text.isdecimal() for entry in links) and len(links) < 4
    )  # "Variant; 7; 2026"
    return "course" if "variant" in keys and len(links) > 1 and not is_title else None


def _bounded(rows: Iterable[Row], width: int) -> Iterable[Row]:
    count = 0
    for row in rows:
        count += max(len(row.entries), width)
        if count > MAX_TABLE_CELLS:
            raise LimitError(Text("tables.too_large", limit=MAX_TABLE_CELLS), place=row.first.place)
        yield row


def _table(top: _SheetTop, kind: Kind) -> HeadedTable:
    above, heading = top.rows[: top.position], top.rows[top.position]
    texts = [entry.text for entry in heading]
    rest = _bounded(chain(top.rows[top.position + 1 :], top.sheet.rows), len(texts))
    # A printed table repeats its heading on each page, and may number its columns under it.
    numbers = [str(number + 1) for number in range(len(texts))] if len(texts) > 2 else []
    below = [row for row in rest if [entry.text for entry in row] not in (texts, numbers)]
    if kind == "elements" and below and _holds_units(below[0], heading):
        heading = _with_units(heading, below.pop(0))
    # Under the heading, a longer row is a link that happens to be called "Terminals".
    settings = [row for row in above if _is_setting(row)]
    settings += [row for row in below if len(row.entries) < 4 and _is_setting(row)]
    titles = [row for row in above if row not in settings]
    # In a file with commas, the commas of a title split it as well.
    joint = ", " if top.sheet.separator == "," else " "
    title = joint.join(entry.text for entry in titles[0]) if titles else ""
    return HeadedTable(kind, title, heading, below, settings, top.sheet.separator).without(settings)


def _holds_units(row: Row, heading: Row) -> bool:
    """Whether a row only continues the headings of figures, as "h" does under "MTBF"."""
    return all(
        key_of(heading[column]) in FIGURE_KEYS and not re.fullmatch(r"[\d.,]+", entry.text)
        for column, entry in row.entries.items()
        if is_filled(entry)
    )


def _with_units(heading: Row, units: Row) -> Row:
    joined = {
        column: entry._replace(text=f"{entry.text} {units[column].text}")
        for column, entry in heading.entries.items()
        if is_filled(units[column])
    }
    return replace(heading, entries=heading.entries | joined)


def _is_setting(row: Row) -> bool:
    """A heading with its value in the next cell. A sentence in one cell is only a note."""
    first, *values = row
    heading = read_heading(first.text)
    if heading is None or not values:
        return False
    has_digits = any(re.search(r"\d", entry.text) for entry in values)
    return heading.key == "terminals" or (heading.key == "mission_time" and has_digits)


def _no_table(rows: list[Row], kinds: Collection[Kind]) -> StatetableError:
    """Point to the row that is most like a heading, and to the cell that may be misspelt."""
    if not rows:
        return StatetableError(Text("tables.empty"))
    wanted = Text("tables.no_course" if "course" in kinds else "tables.no_roster")
    if "elements" in kinds:
        wanted = Text("tables.no_table")
    best = max(rows, key=lambda row: len(_keys(row)))
    if len(_keys(best)) < 2:
        return StatetableError(wanted)
    names = spellings(("element", "from", "to", "start", "end", "variant", "student"))
    for entry in islice(best, 20):
        if not key_of(entry) and (hint := suggestion(entry.text, names)):
            misspelt = Text("tables.unknown_heading", name=entry.shown, hint=hint)
            cause = Text("tables.both", first=misspelt, second=wanted)
            return StatetableError(cause, place=entry.place)
    return StatetableError(wanted, place=best.first.place)
