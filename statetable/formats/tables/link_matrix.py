"""The link matrix: a row and a column for each element of a block diagram."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from statetable.formats.tables.cells import Entry, Row, add_once
from statetable.formats.tables.headings import key_of, with_key, word_key
from statetable.formats.tables.layouts import column_of, described_rows, name_column
from statetable.formats.tables.link_table import Line, LinkTable
from statetable.formats.tables.numbers import mark_of, read_marks
from statetable.formats.tables.records import name_in, require_distinct
from statetable.formats.tables.table import HeadedTable
from statetable.formats.tables.vocabulary import ELEMENT_KEYS
from statetable.locale import Text
from statetable.model import BlockDiagram
from statetable.spelling import fold

_ENDS = ("start", "end")


def is_link_matrix(table: HeadedTable) -> bool:
    """Whether columns are named after the rows. Otherwise "start" and "end" are a link's nodes."""
    if table.layout != "down" or not with_key(table.heading, "end"):
        return False
    table = _with_corner(table)
    names = [row[name_column(table)] for row in table.rows]
    ends = (cell for e in with_key(table.heading, "end") for cell in column_of(table.rows[:2], e))
    has_nodes = any(cell.text and mark_of(cell) is None for cell in ends)
    headings = {fold(e.text) for e in table.heading if key_of(e) != "element"}
    is_numbered = any(text.isdecimal() for text in headings)  # which variants may be too
    return any(fold(name.text) in headings for name in names) and not (has_nodes and is_numbered)


def link_matrix(table: HeadedTable) -> LinkTable:
    table = _with_corner(table)
    at = name_column(table)
    end_rows = _end_rows(table, at)
    table = table.without(end_rows.values())
    names = {fold(row[at].text) for row in table.rows}
    columns: dict[str, Entry] = {}
    others = []
    for entry in table.heading:
        if entry.cell.column == at:
            continue
        # An element may be called "p": its own column then comes before that of the figures.
        if fold(entry.text) in names and not (fold(entry.text) in columns and key_of(entry)):
            add_once(columns, fold(entry.text), entry)
        else:
            others.append(entry)
    found = described_rows(table, others, columns.values(), (*_ENDS, *ELEMENT_KEYS))
    elements = [name_in(link) for link in found.links]
    require_distinct(found.links, map(fold, elements))
    for link in found.links:
        if fold(link.text) not in columns:
            link.refuse(Text("tables.no_column", name=link.shown))
    order = [columns[fold(link.text)].cell.column for link in found.links]
    ends = []
    for key in _ENDS:
        lines = [found.lines[key]] if key in found.lines else []
        if row := end_rows.get(key):
            lines.append(Line(row[at], [row[column] for column in order]))
            _refuse_direct_link(row, others)
        if not lines:
            found.links[0].refuse(Text("tables.missing_column", name=Text(f"headings.{key}")))
        ends.append(_marked(elements, lines))
    arrows = _arrows(elements, table.without(found.notes).rows, order)
    return replace(found, diagram=BlockDiagram(arrows, *ends))


def _with_corner(table: HeadedTable) -> HeadedTable:
    """A corner such as "Из \\ В" or "i / j" heads the names."""
    first = table.heading.first
    is_corner = key_of(first) in ("nodes", "from") or any(sign in first.text for sign in "\\/")
    if not is_corner or with_key(table.heading, "element", "serial"):
        return table
    return table.with_heading(first._replace(text="element"))


def _end_rows(table: HeadedTable, names: int) -> dict[str, Row]:
    """The rows of the input and the output. An element called "In" has a column of its own."""
    ends = [key for key in _ENDS if len(with_key(table.heading, key)) < 2]
    rows = [row for row in table.rows if word_key(row[names]) in ends]
    keys = [str(word_key(row[names])) for row in rows]
    require_distinct((row[names] for row in rows), keys)
    return dict(zip(keys, rows, strict=True))


def _refuse_direct_link(row: Row, headings: Sequence[Entry]) -> None:
    """A mark from the input straight to the output would make a system that never fails."""
    for heading in headings:
        cell = row[heading.cell.column]
        if key_of(heading) != key_of(row.first) and cell.text and mark_of(cell) is not False:
            cell.refuse(Text("tables.in_end_row", found=cell.shown))


def _marked(names: list[str], lines: list[Line]) -> tuple[str, ...]:
    """The names marked in the row or the column of one end. If both have marks, they must agree."""
    marks = [read_marks([line.cells])[0] for line in lines]
    filled = [each for each in marks if any(each)]
    if not filled:
        lines[0].heading.refuse(Text("model.starts_and_ends"))
    if filled[0] != filled[-1]:
        cell = lines[0].heading.cell.address
        lines[1].heading.refuse(Text("tables.differs", name=lines[1].heading.shown, cell=cell))
    return tuple(name for name, mark in zip(names, filled[0], strict=True) if mark)


def _arrows(names: list[str], rows: list[Row], order: list[int]) -> tuple[tuple[str, str], ...]:
    # The diagonal means nothing, and is often left empty or crossed out.
    pairs = [[(i, j) for j in range(len(names)) if j != i] for i in range(len(names))]
    marks = read_marks([[rows[i][order[j]] for i, j in row] for row in pairs])
    return tuple(
        (names[i], names[j])
        for row, row_marks in zip(pairs, marks, strict=True)
        for (i, j), leads in zip(row, row_marks, strict=True)
        if leads
    )
