"""Finding the tables in a file: on which sheets or by which separator, and where each one ends."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice, pairwise
from pathlib import PurePath
from typing import NamedTuple

from statetable.errors import LimitError, StatetableError, suggestion, warn
from statetable.files import File
from statetable.formats.tables.cells import Row, SheetRows, in_columns
from statetable.formats.tables.delimited import csv_sheets
from statetable.formats.tables.heading_rows import (
    CORNER_KEYS,
    HeadingRow,
    heading_at,
    is_column_numbers,
    keys_in,
)
from statetable.formats.tables.headings import key_of, read_heading, word_key
from statetable.formats.tables.numbers import looks_like_figure
from statetable.formats.tables.table import HeadedTable, TableLayout
from statetable.formats.tables.vocabulary import LEFT_OUT, NAME_KEYS, spellings
from statetable.locale import Text

MAX_TABLE_CELLS = 500_000
MAX_TITLE_ROWS = 50

OF_LINKS: tuple[TableLayout, ...] = ("down", "across", "lists")

_FULL_NAME = re.compile(r"[^\W\d]+(?:[ '’.-]+[^\W\d]+){1,3}\.?")


class Contents(NamedTuple):
    """The tables that were asked for, and the first rows of the sheets that hold no table."""

    tables: list[HeadedTable]
    elsewhere: list[Row]


class _SheetTop(NamedTuple):
    """The first rows of a sheet, and the position of a wanted heading if it is among them."""

    sheet: SheetRows
    rows: list[Row]
    position: int | None


def find_tables(file: File, layouts: Collection[TableLayout], if_none: Text) -> Contents:
    """Every table of one of `layouts`. Warns of a sheet that has data, but no known heading."""
    if file.is_workbook:
        from statetable.formats.tables.worksheets import workbook_sheets

        tops = [_top(sheet, layouts) for sheet in workbook_sheets(file)]
    else:
        tops = [_best_split(file.text(), PurePath(file.name).stem, layouts)]
    tops = [_split_again(top, layouts) for top in tops]
    tables = [table for top in tops for table in _tables(top) if table.layout in layouts]
    if not tables:
        raise _no_table([row for top in tops for row in top.rows], if_none)
    others = [top.rows for top in tops if top.position is None and not _headings(top.rows)]
    for rows in others:
        if len(data := list(filter(_looks_like_data, rows))) > 2:
            warn(Text("tables.unread_sheet"), data[0].first.place)
    return Contents(tables, [row for rows in others for row in rows])


def _looks_like_data(row: Row) -> bool:
    if len(row.entries) > 1:
        return any(map(looks_like_figure, row))
    return row.first.text.istitle() and _FULL_NAME.fullmatch(row.first.text[:100]) is not None


def _headings(rows: list[Row]) -> dict[int, HeadingRow]:
    return {at: found for at in range(len(rows)) if (found := heading_at(rows, at))}


def _top(sheet: SheetRows, layouts: Collection[TableLayout]) -> _SheetTop:
    rows = list(_bounded(islice(sheet.rows, MAX_TITLE_ROWS + 1), 1))
    wanted = [at for at, found in _headings(rows).items() if found.layout in layouts]
    # A lone cell such as "Students" is a title, if a fuller heading follows it.
    fuller = [at for at in wanted if len(rows[at].entries) > 1]
    return _SheetTop(sheet, rows, next(iter(fuller or wanted), None))


def _best_split(text: str, name: str, layouts: Collection[TableLayout]) -> _SheetTop:
    """The separator is the one under which most headings are understood."""
    tops, faults = [], []
    for sheet in csv_sheets(text, name):
        try:
            tops.append(_top(sheet, layouts))
        except StatetableError as fault:
            faults.append(fault)  # most likely this is not the file's separator
    if faults and all(top.position is None for top in tops):
        raise faults[0]

    def score(top: _SheetTop) -> tuple[bool, int]:
        rows = top.rows if top.position is None else [top.rows[top.position]]
        return top.position is not None, max((len(keys_in(row)) for row in rows), default=0)

    return max(tops, key=score)


def _split_again(top: _SheetTop, layouts: Collection[TableLayout]) -> _SheetTop:
    """Russian Excel leaves each line of a file with commas whole in column A, and saves it so."""
    is_whole = top.position is None and all(len(row.entries) == 1 for row in top.rows)
    if not is_whole or not any(re.search("[,;]", row.first.text) for row in top.rows):
        return top
    rows = _bounded(chain(top.rows, top.sheet.rows), 1)
    lines = {row.number: row.first.text for row in rows}
    text = "\n".join(lines.get(number, "") for number in range(1, max(lines, default=0) + 1))
    split = _best_split(text, top.sheet.name, layouts)
    is_table = split.position is not None or any(len(keys_in(row)) > 1 for row in split.rows)
    return split if is_table else top  # the commas of a task's text separate nothing


def _bounded(rows: Iterable[Row], width: int) -> Iterable[Row]:
    count = 0
    for row in rows:
        count += max(len(row.entries), width)
        if count > MAX_TABLE_CELLS:
            raise LimitError(Text("tables.too_large", limit=MAX_TABLE_CELLS), place=row.first.place)
        yield row


def _tables(top: _SheetTop) -> Iterator[HeadedTable]:
    """The sheet's tables, which may stand side by side, and one under another."""
    if top.position is None:
        return
    above, first = top.rows[: top.position], top.rows[top.position]
    # What stands above may be a table of another kind, such as the roster above the course.
    above = above[: next((at for at in _headings(above) if len(above) - at > 2), None)]
    rows = list(_bounded(chain(top.rows[top.position :], top.sheet.rows), len(first.entries)))
    sides = list(_sides(rows))
    edges = [0, *(side[0].first.cell.column for side in sides[1:]), 2**20]
    for side, (left, right) in zip(sides, pairwise(edges), strict=True):
        # Each roster has its group's title over it, but the notes of a course are for all tables.
        is_roster = (heading := heading_at(side, 0)) and heading.layout == "roster"
        own = in_columns(above, range(left, right)) if is_roster else [] if left else above
        yield from _stacked(side, own, top.sheet.separator)


def _sides(rows: list[Row]) -> Iterator[list[Row]]:
    """A table ends at an empty column, or where its heading begins again, if another follows."""
    heading = rows[0]
    starts = [e for e in heading if word_key(e) in (*CORNER_KEYS, *NAME_KEYS, "serial")]
    for entry in starts[1:20]:
        at = entry.cell.column
        is_apart = all(at - 1 not in row.entries for row in rows)
        if is_apart or entry.text == heading.first.text:
            left, right = in_columns(rows, range(at)), in_columns(rows, range(at, 2**20))
            if left and heading_at(left, 0) and heading_at(right, 0):
                yield left
                rows = right
    yield rows


def _stacked(rows: list[Row], above: list[Row], separator: str) -> Iterator[HeadedTable]:
    heading, start = heading_at(rows, 0), 0
    while heading:
        levels = {row.text for row in rows[start : start + heading.height]}
        for band in rows[start] if heading.height > 1 and heading.layout != "lists" else ():
            if LEFT_OUT.match(band.text):
                warn(Text("tables.one_keeps"), band.place)
        body: list[Row] = []
        following = None
        for at in range(start + heading.height, len(rows)):
            # A printed table repeats its heading on each page.
            if rows[at].text in levels or _numbers_columns(rows[at], heading):
                continue
            if body and (following := _next_heading(rows, at, heading.layout)):
                break
            body.append(rows[at])
        # Under the heading, a longer row is a link that happens to be called "Terminals".
        settings = [row for row in above if _is_setting(row)]
        settings += [row for row in body if len(row.entries) < 4 and _is_setting(row)]
        titles = [row for row in above if row not in settings]
        table = HeadedTable(heading.layout, heading.row, body, titles, settings, separator)
        yield table.without(settings)
        heading, start, above = following, at if following else 0, []


def _numbers_columns(row: Row, heading: HeadingRow) -> bool:
    is_link = heading.layout == "down" and len(row.entries) == 3  # link 1, from node 2 to node 3
    return heading.layout != "lists" and not is_link and is_column_numbers(row, heading.row)


def _next_heading(rows: list[Row], at: int, layout: TableLayout) -> HeadingRow | None:
    """The heading of a further table. The test is strict, since a link may be called "Канал"."""
    row, before = rows[at], rows[at - 1]
    first = word_key(row.first)
    is_apart = row.number > before.number + 1 or len(before.entries) == 1
    if first not in (*CORNER_KEYS, *NAME_KEYS, "serial", "group") or len(row.entries) < 2:
        return None
    found = heading_at(rows, at)
    if not found or at + found.height == len(rows):
        return None
    if found.layout == "roster":
        return found if len(keys_in(found.row)) > 1 else None
    begins_variants = layout == "across" and word_key(before.first) != first == "variant"
    return found if is_apart or begins_variants else None


def _is_setting(row: Row) -> bool:
    """A heading with its value in the next cell. A sentence in one cell is a note."""
    first, *values = row
    heading = read_heading(first.text)
    if heading is None or not values:
        return False
    has_digits = any(re.search(r"\d", entry.text) for entry in values)
    return heading.key == "terminals" or (heading.key == "mission_time" and has_digits)


def _no_table(rows: list[Row], wanted: Text) -> StatetableError:
    """Point to the row that is most like a heading, and to the cell that may be misspelt."""
    if not rows:
        return StatetableError(Text("tables.empty"))
    best = max(rows, key=lambda row: len(keys_in(row)))
    if len(keys_in(best)) < 2:
        return StatetableError(wanted)
    names = spellings(("element", "from", "to", "start", "end", "variant", "student"))
    for entry in islice(best, 20):
        if not key_of(entry) and (hint := suggestion(entry.text, names)):
            misspelt = Text("tables.unknown_heading", name=entry.shown, hint=hint)
            cause = Text("tables.both", first=misspelt, second=wanted)
            return StatetableError(cause, place=entry.place)
    return StatetableError(wanted, place=best.first.place)
