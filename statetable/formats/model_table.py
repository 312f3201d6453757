"""Tables with a row for each element: the model table of links, and the link matrix."""

from __future__ import annotations

from collections.abc import Iterable

from statetable.formats.tables.cells import Entry, Row, is_filled
from statetable.formats.tables.headings import ELEMENT_KEYS, LINK_KEYS, heading_text, key_of
from statetable.formats.tables.numbers import looks_like_figure, read_marks
from statetable.formats.tables.records import (
    Field,
    Record,
    name_in,
    numbers_of,
    read_elements,
    read_fields,
    read_links,
    read_mission_time,
    read_network,
    require_distinct,
    setting,
)
from statetable.formats.tables.table import HeadedTable
from statetable.formats.terminals import Terminals
from statetable.locale import Text
from statetable.model import BlockDiagram, Form, Model
from statetable.model.elements import FIGURE_KEYS
from statetable.spelling import fold

_ENDS = ("start", "end")


def is_link_matrix(table: HeadedTable) -> bool:
    """Whether columns are named after the rows. Otherwise "start" and "end" are a link's nodes."""
    keys = {key_of(entry) for entry in table.heading}
    if not keys.issuperset(_ENDS):
        return False
    names = {fold(row[_name_column(table)].text) for row in table.rows}
    return any(fold(entry.text) in names for entry in table.heading if key_of(entry) != "element")


def read_model_table(
    table: HeadedTable, source: str | None, terminals: Terminals | None, mission_time: float | None
) -> Model:
    """A row without nodes gives the figures of a node that can fail."""
    keys = {key_of(entry) for entry in table.heading}
    renamed = {} if keys >= {"from", "to"} else dict(zip(_ENDS, ("from", "to"), strict=True))
    headings = [
        entry._replace(text=heading_text(renamed[key], "en")) if key in renamed else entry
        for entry, key in ((entry, key_of(entry) or "") for entry in _named_headings(table))
    ]
    fields = read_fields(headings, (*LINK_KEYS, *ELEMENT_KEYS))
    rows = _rows(table, fields, [])
    records = _records(table, rows, fields)
    links = [r for r in records if is_filled(r.cells["from"]) or is_filled(r.cells["to"])]
    nodes = [r for r in records if not (is_filled(r.cells["from"]) or is_filled(r.cells["to"]))]
    ends = {fold(record.cells[key].text) for record in links for key in ("from", "to")}
    for name, cells in nodes:
        if fold(name_in(name)) not in ends:
            cells["from"].refuse(Text("tables.no_node", name=name.shown))
    joined = read_links(links, [name_in(record.name) for record in nodes])
    network = read_network(table, links, joined, terminals)
    return _model(table, source, records, fields, network, mission_time)


def read_link_matrix(table: HeadedTable, source: str | None, mission_time: float | None) -> Model:
    if row := setting(table, "terminals"):
        row.first.refuse(Text("tables.matrix_terminals"))
    names = {fold(row[_name_column(table)].text) for row in table.rows}
    columns: dict[str, Entry] = {}
    others = []
    for entry in _named_headings(table):
        # An element may be called "p": its own column then comes before that of the figures.
        if fold(entry.text) in names and not (fold(entry.text) in columns and key_of(entry)):
            require_distinct([columns.setdefault(fold(entry.text), entry), entry], "==")
        else:
            others.append(entry)
    fields = read_fields(others, (*_ENDS, *ELEMENT_KEYS))
    rows = _rows(table, fields, columns.values())
    records = _records(table, rows, fields)
    diagram = _block_diagram(rows, records, columns, fields)
    return _model(table, source, records, fields, diagram, mission_time)


def _block_diagram(
    rows: list[Row], records: list[Record], columns: dict[str, Entry], fields: dict[str, Field]
) -> BlockDiagram:
    names = [name_in(record.name) for record in records]
    require_distinct((record.name for record in records), map(fold, names))
    for record in records:
        if fold(record.name.text) not in columns:
            record.name.refuse(Text("tables.no_column", name=record.name.shown))
    order = [columns[fold(record.name.text)].cell.column for record in records]
    # The diagonal means nothing, and is often left empty or crossed out.
    pairs = [[(i, j) for j in range(len(names)) if j != i] for i in range(len(names))]
    marks = read_marks([[rows[i][order[j]] for i, j in row] for row in pairs])
    arrows = tuple(
        (names[i], names[j])
        for row, row_marks in zip(pairs, marks, strict=True)
        for (i, j), leads in zip(row, row_marks, strict=True)
        if leads
    )
    ends = []
    for key in _ENDS:
        if key not in fields:
            rows[0].first.refuse(Text("tables.missing_column", name=Text(f"headings.{key}")))
        (marked,) = read_marks([[record.cells[key] for record in records]])
        if not any(marked):
            fields[key].entry.refuse(Text("model.starts_and_ends"))
        ends.append(tuple(name for name, mark in zip(names, marked, strict=True) if mark))
    return BlockDiagram(arrows, *ends)


def _name_column(table: HeadedTable) -> int:
    """The column headed "element"; failing that, one of serial numbers or a matrix's corner."""
    for key in ("element", "serial"):
        for entry in table.heading:
            if key_of(entry) == key:
                return entry.cell.column
    first = table.heading.first
    if first.cell.column == 1:
        first.refuse(Text("tables.missing_column", name=Text("headings.element")))
    return first.cell.column - 1


def _named_headings(table: HeadedTable) -> list[Entry]:
    column = _name_column(table)
    return [entry for entry in table.heading if entry.cell.column != column]


def _rows(table: HeadedTable, fields: dict[str, Field], marks: Iterable[Entry]) -> list[Row]:
    figures = [field.entry for key, field in fields.items() if key in FIGURE_KEYS]
    numeric = [entry.cell.column for entry in (*figures, *marks)]
    nodes = [fields[key].entry.cell.column for key in ("from", "to") if key in fields]

    def has_figure(row: Row) -> bool:
        return any(looks_like_figure(row[column]) for column in numeric)

    known = {fold(row[column].text) for row in filter(has_figure, table.rows) for column in nodes}
    known.discard("")
    rows = table.records(
        lambda row: has_figure(row) or any(fold(row[column].text) in known for column in nodes)
    )
    if not rows:
        table.heading.first.refuse(Text("tables.no_rows"))
    table.require_headed(rows, _name_column(table))
    return rows


def _records(table: HeadedTable, rows: list[Row], fields: dict[str, Field]) -> list[Record]:
    names = _name_column(table)
    columns = {key: field.entry.cell.column for key, field in fields.items()}
    if table.separator == ",":
        _require_whole_numbers(table, rows, columns)
    return [Record(row[names], {key: row[at] for key, at in columns.items()}) for row in rows]


def _require_whole_numbers(table: HeadedTable, rows: list[Row], columns: dict[str, int]) -> None:
    """Refuse a 4,5 whose second half may have fallen into a column that was meant to be empty."""
    shortest = max(table.heading.fields, min(row.fields for row in rows))
    figures = [column for key, column in columns.items() if key in FIGURE_KEYS]
    for row in rows:
        for column in figures:
            whole, fraction = row[column], row[column + 1]
            is_label = column + 1 == columns.get("label") and whole.text == "0"
            is_split = whole.text.isdecimal() and fraction.text.isdecimal()
            if is_split and (row.fields > shortest or is_label):
                fraction.refuse(Text("tables.split_by_comma", found=fraction.shown))


def _model(
    table: HeadedTable,
    source: str | None,
    records: list[Record],
    fields: dict[str, Field],
    system: Form,
    mission_time: float | None,
) -> Model:
    numbers = numbers_of(table, records)
    elements = read_elements(records, fields, numbers)
    time = read_mission_time(table, numbers) if mission_time is None else mission_time
    for element, (name, cells) in zip(elements.values(), records, strict=True):
        if time is None and element.law.ages:
            cells.get("mttr", name).refuse(Text("model.needs_mission_time", name=element.name))
    return Model(elements, system, title=table.title, mission_time=time, source=source)
