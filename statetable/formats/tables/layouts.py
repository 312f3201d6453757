"""Bringing each layout of a table into the form of a `LinkTable`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from statetable.errors import warn
from statetable.formats.tables.cells import Entry, Row, in_columns, is_filled
from statetable.formats.tables.heading_rows import CORNER_KEYS, names_common_figure
from statetable.formats.tables.headings import (
    figure_key,
    is_unrelated,
    key_of,
    read_heading,
    unknown_heading,
    variant_in,
    with_key,
    word_key,
)
from statetable.formats.tables.link_table import KEYS, Line, LinkList, LinkTable, by_key
from statetable.formats.tables.merging import nodes_in
from statetable.formats.tables.numbers import looks_like_figure, mark_of
from statetable.formats.tables.table import HeadedTable
from statetable.formats.tables.units import read_unit
from statetable.formats.tables.vocabulary import IGNORED_KEYS, LEFT_OUT, NAME_KEYS
from statetable.locale import Text
from statetable.model.elements import FIGURE_KEYS
from statetable.spelling import fold

_LINE_KEYS = (*KEYS, "start", "end", "element")
_FOR_ALL = re.compile(r"\b(?:любого|каждого|вс[еі]х|усіх|кожного|будь-якого|any|each|all)\b", re.I)
_SHORT_VARIANT = re.compile(r"[№#вv]?[ .-]*(\d{1,4})", re.I)


def links_across(table: HeadedTable) -> LinkTable:
    """A column for each link. A row describes the links, or is a variant."""
    table = _without_common_figures(table)
    corners = _corners(table)
    # Links may run from a to n.
    unused = (*IGNORED_KEYS, *NAME_KEYS)
    links = [e for e in table.heading if e not in corners and word_key(e) not in unused]
    if not links:
        corners[0].refuse(Text("tables.no_course"))
    gap = range(corners[0].cell.column, links[0].cell.column)
    stub = {*(e.cell.column for e in corners), *(c for c in gap if c not in table.heading.entries)}
    lines = {
        row: Line(_row_name(row, sorted(stub)), [row[link.cell.column] for link in links])
        for row in table.rows
    }
    for row, line in list(lines.items())[:1]:  # the links' ends may go on with the heading
        is_unnamed = not line.heading.text or key_of(line.heading) == "variant"
        if is_unnamed and all(nodes_in(entry.text) for entry in line.cells):
            lines[row] = line._replace(heading=line.heading._replace(text="nodes"))
    described = _described(lines)
    full = [row for row in table.rows if row not in described and len(row.entries) > len(links)]
    described |= {row: None for row in full if _is_passed_over(lines[row])}
    rest = table.without(described).without(filter(_is_statement, table.rows))
    variants = rest.records(lambda row: _is_variant(lines[row]))
    table.require_headed([*described, *variants], stub)
    found = LinkTable(table, links, notes=table.without([*described, *variants]).rows)
    keyed = [line for line in described.values() if line]
    if len(keyed) == 1 and not variants and _is_list_heading(keyed[0].heading):
        lists = zip(links, keyed[0].cells, strict=True)
        keeps = not LEFT_OUT.search(keyed[0].heading.text)
        return replace(found, links=(), lists=[LinkList(n, [cell], keeps) for n, cell in lists])
    found = _with_variants(replace(found, lines=by_key(keyed)), [lines[row] for row in variants])
    # A corner names the column under it, so "Ребро" over marks alone means a row for each link.
    is_named = any(variant_in(line.heading) for line in found.marks)
    is_turned = {key_of(entry) for entry in corners} == {"element"} and not (keyed or is_named)
    return found.turned() if is_turned and found.marks else found


def _corners(table: HeadedTable) -> list[Entry]:
    """The headings over the rows' names. A link may be called "Канал" too, but has a figure."""

    def is_link(heading: Entry) -> bool:
        cells = column_of(table.rows, heading)
        return heading is not first and sum(map(looks_like_figure, cells)) > len(cells) / 3

    found = [entry for entry in table.heading if word_key(entry) in CORNER_KEYS]
    found = found or [table.heading.first]
    first = (with_key(found, "variant") or found)[0]
    return [entry for entry in found if not is_link(entry)]


def _without_common_figures(table: HeadedTable) -> HeadedTable:
    """A column such as "Тв", with one figure for all variants, becomes a sentence."""
    for heading in filter(names_common_figure, table.heading):
        column = heading.cell.column
        cells = [row[column] for row in table.rows if row[column].text]
        if len({entry.checked() for entry in cells}) != 1:
            heading.refuse(Text("tables.figure_by_variant", name=heading.shown))
        whole = [table.heading, *table.rows]
        top, *rows = in_columns(whole, {at for row in whole for at in row.entries} - {column})
        sentence = Row({column: heading._replace(text=f"{heading.text}: {cells[0].text}")})
        table = replace(table, heading=top, rows=[*rows, sentence])
    return table


def _row_name(row: Row, stub: list[int]) -> Entry:
    """A row's name may take several cells, as "Наработка | То | тыс. ч" does."""
    cells = [row[column] for column in stub if row[column].text]
    cells = [e for e in cells if is_filled(e) and key_of(e) != "variant"] or cells
    if len(cells) < 2:
        return cells[0] if cells else row[stub[0]]
    joined = cells[0]._replace(text=" ".join(entry.text for entry in cells), number=None)
    return cells[-1] if not key_of(joined) and key_of(cells[-1]) else joined


def _described(lines: dict[Row, Line]) -> dict[Row, Line | None]:
    """The rows that describe the links. A row of units is joined to the heading above it."""
    found: dict[Row, Line | None] = {}
    previous = None
    for row, line in lines.items():
        above = found.get(previous) if previous else None
        if above and previous and (unit := _unit_in(row, above.heading)):
            heading = above.heading._replace(text=f"{above.heading.text} {unit}")
            found[previous], found[row] = above._replace(heading=heading), None
        elif _is_description(line) and not _is_statement(row):
            found[row] = line
        previous = row
    return found


def _unit_in(row: Row, heading: Entry) -> str:
    texts = {entry.text for entry in row if word_key(entry) != "measure"}
    key = figure_key(heading)
    if key is None or key == "cost" or len(texts) != 1:
        return ""
    unit = read_unit(text := texts.pop(), key)
    return text if unit and unit.stated and not text.isdecimal() else ""


def _is_description(line: Line) -> bool:
    heading, cells = read_heading(line.heading.text), [e for e in line.cells if e.text]
    is_marks = all(mark_of(entry) is not None for entry in cells)
    if not heading or heading.key not in _LINE_KEYS or not cells:
        return bool(cells) and not is_marks and _is_list_heading(line.heading)
    # Variants may be lettered, and so be called "В", "p" or "T0".
    is_letter = re.fullmatch(r"(?!to)(?:\w|[a-z][a-z0-9])", line.heading.text, re.I)
    if is_marks and is_letter:
        return False
    if heading.key in ("element", "start", "end", "nodes"):
        return not is_marks and len(cells) > len(line.cells) / 2
    return bool(heading.unit) or any(map(looks_like_figure, cells))


def _is_passed_over(line: Line) -> bool:
    """Whether no model needs this line, with a warning if so. A line of marks may be a variant."""
    cells = list(filter(is_filled, line.cells))
    is_marks = sum(mark_of(entry) is not None for entry in cells) * 2 >= len(cells) > 0
    if is_marks or not is_unrelated(line.heading, _LINE_KEYS):
        return False
    warn(Text("tables.passed_over", name=line.heading.shown), line.heading.place)
    return True


def _is_variant(line: Line) -> bool:
    figures = sum(map(looks_like_figure, line.cells))
    is_marked = any(mark_of(entry) is not None for entry in line.cells)
    return is_marked or figures > len(line.cells) / 2 or _is_listed(line)


def _is_listed(line: Line) -> bool:
    """Whether a variant has a list in its first cell, in place of a mark for each link."""
    first, *others = line.cells
    is_named = line.heading.text.isdecimal() or variant_in(line.heading)
    is_list = re.fullmatch(r"\w{0,3}\d(?:[-–,; ]+\w{0,3}\d)+", first.text[:1000])
    return bool(is_named and is_list and mark_of(first) is None) and not any(e.text for e in others)


def _is_list_heading(entry: Entry) -> bool:
    is_left_out = LEFT_OUT.match(entry.text) and len(entry.text.split()) < 4
    return word_key(entry) == "element" or bool(is_left_out)


def _with_variants(table: LinkTable, variants: Sequence[Line]) -> LinkTable:
    marks = [line for line in variants if not _is_listed(line)]
    for name, cells, _ in marks:
        marked = sum(mark_of(entry) is not None or not entry.text for entry in cells)
        if name.text and not re.search(r"\d", name.text) and marked <= len(cells) / 2:
            name.refuse(unknown_heading(name, KEYS))
    lists = [LinkList(line.heading, line.cells[:1]) for line in variants if _is_listed(line)]
    return replace(table, marks=marks, lists=lists)


def _is_statement(row: Row, is_down: bool = False) -> bool:
    """Whether a row is one figure for all links: "Тв | 14 | ч", or "Тв | 14" if links go down."""
    name, *cells = row
    key = word_key(name)
    if key is None or key not in ("mttr", "mtbf", "rate") or not 0 < len(cells) < 3:
        return False
    if len(cells) == 2:
        unit = not looks_like_figure(cells[1]) and read_unit(cells[1].text, key)
        return bool(unit and unit.stated) and looks_like_figure(cells[0])
    is_next = cells[0].cell.column == name.cell.column + 1 and looks_like_figure(cells[0])
    return (is_next and is_down) or _FOR_ALL.search(row.text) is not None


def links_down(table: HeadedTable) -> LinkTable:
    """A row for each link. A column describes the links, or is a variant."""
    table = _with_both_ends(table)
    names = name_column(table)
    headings = [entry for entry in table.heading if entry.cell.column != names]
    variants = {entry: name for entry in headings if (name := _variant_name(entry, table))}
    found = described_rows(table, [e for e in headings if e not in variants], variants, KEYS)
    rows = table.without(found.notes).rows
    marks = [Line(e._replace(text=name), column_of(rows, e)) for e, name in variants.items()]
    if serials := with_key(headings, "serial"):
        found = replace(found, serials=column_of(rows, serials[0]))
    if found.has_nodes and not any(link.text for link in found.links):
        first = next(iter(found.lines.values())).cells
        links = [Entry(e.cell, f"x{n}", line=e.line) for n, e in enumerate(first, start=1)]
        found = replace(found, links=links)
    return _with_variants(found, marks) if marks else found


def described_rows(
    table: HeadedTable, headings: list[Entry], marks: Iterable[Entry], keys: tuple[str, ...]
) -> LinkTable:
    """The elements of a table with a row for each, and what the columns of `headings` say."""
    headings = [e for e in headings if not _is_passed_over(Line(e, column_of(table.rows, e)))]
    described = by_key([Line(entry, ()) for entry in headings], keys)
    columns = {key: line.heading.cell.column for key, line in described.items()}
    figures = [column for key, column in columns.items() if key in FIGURE_KEYS]
    numeric = [*figures, *(entry.cell.column for entry in marks)]
    nodes = [columns[key] for key in ("from", "to", "nodes") if key in columns]

    def has_figure(row: Row) -> bool:
        if not numeric:
            return all(row[column].text for column in nodes)
        return any(looks_like_figure(row[at]) or mark_of(row[at]) for at in numeric)

    rest = table.without(row for row in table.rows if _is_statement(row, is_down=True))
    known = {fold(row[column].text) for row in filter(has_figure, rest.rows) for column in nodes}
    known.discard("")
    rows = rest.records(lambda r: has_figure(r) or any(fold(r[at].text) in known for at in nodes))
    if not rows:
        table.heading.first.refuse(Text("tables.no_rows"))
    names = name_column(table)
    table.require_headed(rows, [names])
    if table.separator == ",":
        _require_whole_numbers(table, rows, figures, columns.get("label"))
    lines = by_key([Line(entry, column_of(rows, entry)) for entry in headings], keys)
    return LinkTable(table, [row[names] for row in rows], lines, notes=table.without(rows).rows)


def column_of(rows: Sequence[Row], heading: Entry) -> list[Entry]:
    return [row[heading.cell.column] for row in rows]


def name_column(table: HeadedTable) -> int:
    """The column headed "element"; failing that, one of serial numbers or a matrix's corner."""
    if names := with_key(table.heading, "element") or with_key(table.heading, "serial"):
        return names[0].cell.column
    first = table.heading.first
    if first.cell.column == 1 and key_of(first) not in ("from", "start", "nodes"):
        first.refuse(Text("tables.missing_column", name=Text("headings.element")))
    return first.cell.column - 1


def _with_both_ends(table: HeadedTable) -> HeadedTable:
    """Repeat a heading such as "Узлы" that is merged over two columns."""
    for entry in with_key(table.heading, "nodes"):
        beside = table.heading[entry.cell.column + 1]
        if not beside.text and any(beside.cell.column in row.entries for row in table.rows[:1]):
            return table.with_heading(beside._replace(text=entry.text))
    return table


def _variant_name(heading: Entry, table: HeadedTable) -> str | None:
    """A column headed "Вар. 7" is a variant, and so is one of marks that is headed "7"."""
    if short := _SHORT_VARIANT.fullmatch(heading.text):
        is_marked = any(mark_of(row[heading.cell.column]) is not None for row in table.rows)
        return short[1] if is_marked else None
    return variant_in(heading)


def _require_whole_numbers(
    table: HeadedTable, rows: list[Row], figures: list[int], label: int | None
) -> None:
    """Refuse a 4,5 whose second half may have fallen into a column that was meant to be empty."""
    shortest = max(table.heading.fields, min(row.fields for row in rows))
    for row in rows:
        for column in figures:
            whole, fraction = row[column], row[column + 1]
            is_label = column + 1 == label and whole.text == "0"
            is_split = whole.text.isdecimal() and fraction.text.isdecimal()
            if is_split and (row.fields > shortest or is_label):
                fraction.refuse(Text("tables.split_by_comma", found=fraction.shown))


def listed_links(table: HeadedTable) -> LinkTable:
    """A row for each variant, which names its links in one cell or in a cell each."""
    table = _without_common_figures(table)
    corner = with_key(table.heading, "variant")[0]
    heading = next(e for e in table.heading if key_of(e) not in ("variant", "group", *IGNORED_KEYS))
    start = heading.cell.column
    end = min((column for column in table.heading.entries if column > start), default=2**20)

    def listed(row: Row) -> LinkList:
        cells = [entry for column, entry in row.entries.items() if start <= column < end]
        keeps = not LEFT_OUT.search(heading.text)
        return LinkList(row[corner.cell.column], cells or [row[start]], keeps)

    def is_variant(row: Row) -> bool:
        name = row[corner.cell.column]
        is_named = name.text.isdecimal() or variant_in(name)
        return bool(is_named or (len(name.text) < 4 and row[start].text and not word_key(name)))

    rest = table.without(row for row in table.rows if _is_statement(row, is_down=True))
    rows = rest.records(is_variant)
    table.require_headed(rows, range(start, end))
    return LinkTable(table, lists=[listed(row) for row in rows], notes=table.without(rows).rows)
