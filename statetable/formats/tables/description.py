"""All that a file's tables and notes say about a system, in one form."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from statetable.errors import StatetableError, collected_warnings, warn
from statetable.files import File
from statetable.formats.tables import sentences
from statetable.formats.tables.cells import Entry, RangeRead, Row, is_filled, range_read
from statetable.formats.tables.headings import with_key
from statetable.formats.tables.layouts import links_across, links_down, listed_links
from statetable.formats.tables.link_matrix import is_link_matrix, link_matrix
from statetable.formats.tables.link_table import Line, LinkTable, by_key
from statetable.formats.tables.merging import VariantLinks, merge, with_nodes
from statetable.formats.tables.numbers import NumberReader
from statetable.formats.tables.records import Record, read_elements
from statetable.formats.tables.search import OF_LINKS, find_tables
from statetable.formats.tables.sentences import Statement
from statetable.formats.tables.table import HeadedTable
from statetable.formats.tables.vocabulary import SETTING_KEYS
from statetable.locale import Text
from statetable.model import BlockDiagram, Element
from statetable.model.elements import FIGURE_KEYS
from statetable.model.laws import MAIN_KEYS, Exponential, Repairable

_READERS = {"across": links_across, "down": links_down, "lists": listed_links}
_TRIED_TABLES = 20
_TOLD_TEXTS = 5


class Description(NamedTuple):
    """A course if it has `variants`, a link matrix if it has a `diagram`, or else a model table."""

    title: str
    records: list[Record]
    elements: dict[str, Element]
    variants: list[VariantLinks]
    diagram: BlockDiagram | None
    terminals: Line | None
    mission_time: float | None
    reading: list[RangeRead]


def describe(file: File, if_none: Text) -> Description:
    """Read all tables together. If that fails, a table that is complete may be read alone."""
    tables, elsewhere = find_tables(file, OF_LINKS, if_none)
    if file.is_workbook:
        from statetable.formats.tables.worksheets import floating_texts

        for text in islice(filter(sentences.gives_figure, floating_texts(file)), _TOLD_TEXTS):
            warn(Text("tables.floating_text", found=text[:100]))
    if len(tables) > 1 and (error := _error_in(tables, elsewhere)):
        tried = tables[:_TRIED_TABLES]
        courses = [table for table in tried if _has_variants(table)]
        whole = [table for table in courses or tried if not _error_in([table], elsewhere)]
        if len({table.sheet for table in whole}) > 1:
            raise _several(whole)
        is_alone = len(whole) == 1 and sum(t.sheet == whole[0].sheet for t in tables) == 1
        if not is_alone:
            raise error
        for table in tables:
            if table is not whole[0]:
                cause = Text("tables.unread_table", place=error.place or "", cause=error.cause)
                warn(cause, table.heading.first.place)
        tables = whole
    return _description(tables, elsewhere)


def warn_if_never_repaired(description: Description) -> None:
    """Warn of elements with a rate and an empty repair time. A dash there stops the warning."""
    pairs = zip(description.records, description.elements.values(), strict=True)
    names = [
        name
        for (name, cells, _), element in pairs
        if isinstance(element.law, Exponential) and not cells.get("mttr", Entry(name.cell)).text
        if "missed" not in element.figures
    ]
    # Life laws and standby cannot be repaired, so a table that has them needs no repair times.
    if names and not any(element.other_figures for element in description.elements.values()):
        listed = ", ".join(name.shown for name in names[:5]) + ", …" * (len(names) > 5)
        warn(Text("tables.never_repaired", names=listed), names[0].place)


def _error_in(tables: list[HeadedTable], elsewhere: list[Row]) -> StatetableError | None:
    try:
        with collected_warnings():
            _description(tables, elsewhere)
    except StatetableError as error:
        return error
    return None


def _has_variants(table: HeadedTable) -> bool:
    try:
        found = _link_table(table)
    except StatetableError:
        return bool(with_key(table.heading, "variant"))
    return bool(found.marks or found.lists)


def _several(tables: Sequence[HeadedTable]) -> StatetableError:
    names = ", ".join(dict.fromkeys(table.sheet for table in tables))
    return StatetableError(Text("tables.several_sheets", names=names))


def _link_table(table: HeadedTable) -> LinkTable:
    return link_matrix(table) if is_link_matrix(table) else _READERS[table.layout](table)


def _description(sources: list[HeadedTable], elsewhere: list[Row]) -> Description:
    tables = [_link_table(source) for source in sources]
    _require_one_system(tables)
    if any(table.marks or table.lists for table in tables):  # elsewhere a gap means "no repair"
        tables = [table.with_shared_figures() for table in tables]
    diagram = next((table.diagram for table in tables if table.diagram), None)
    records, variants = merge(tables)
    for source in sources:
        if not variants and with_key(source.heading, "variant"):
            source.heading.first.refuse(Text("tables.no_variants"))
    records = records if diagram else with_nodes(records)
    figures = (e for record in records for key, e in record.cells.items() if key in FIGURE_KEYS)
    numbers = NumberReader(figures, sources[0].separator)
    said = sentences.read_notes([row for t in tables for row in (*t.source.above, *t.notes)])
    reading = [each for table in tables for each in table.reading()]
    reading += sentences.fill_gaps(said + sentences.read_other_sheets(elsewhere), records, numbers)
    if variants:
        _require_repair_times(records)
    elements = read_elements(records, numbers)
    _warn_of_long_repairs(records, elements)
    rows = [row for source in sources for row in source.settings]
    settings = by_key([Line(row.first, list(row)[1:]) for row in rows], SETTING_KEYS)
    reading += [range_read(key, line.cells, line.heading.text) for key, line in settings.items()]
    time = _mission_time(settings.get("mission_time"), said, numbers, reading)
    title = next((source.title for source in sources if source.title), "")
    terminals = settings.get("terminals")
    return Description(title, records, elements, variants, diagram, terminals, time, reading)


def _require_one_system(tables: list[LinkTable]) -> None:
    """Two sheets that each hold a whole system are two versions of it, not two halves."""
    systems = [t for t in tables if t.has_nodes and (t.diagram or t.lines.keys() & MAIN_KEYS)]
    is_split = len({t.source.sheet for t in systems if not t.marks}) > 1
    if is_split or (len(systems) > 1 and any(table.diagram for table in systems)):
        raise _several([table.source for table in systems])
    for table in tables:
        for key, other in (("from", "to"), ("to", "from")):
            if other in table.lines and key not in table.lines:
                is_row = table.source.layout == "across"
                cause = "tables.missing_row" if is_row else "tables.missing_column"
                table.source.heading.first.refuse(Text(cause, name=Text(f"headings.{key}")))
        if table.diagram and (stray := [t for t in tables if t.marks or t.lists]):
            raise _several([table.source, stray[0].source])


def _require_repair_times(records: list[Record]) -> None:
    """In a course, a gap among the repair times is an oversight."""
    for name, cells, _ in records:
        is_timed = any(is_filled(cells[key]) for key in ("rate", "mtbf") if key in cells)
        if is_timed and "mttr" in cells and not cells["mttr"].text:
            cells["mttr"].refuse(Text("tables.no_repair_time", name=name.shown))


def _warn_of_long_repairs(records: list[Record], elements: dict[str, Element]) -> None:
    """An MTBF of 4 beside a repair time of 14 has most likely lost its "thousand hours"."""
    for record, element in zip(records, elements.values(), strict=True):
        if isinstance(law := element.law, Repairable) and law.mttr * law.rate >= 1:
            cell = record.cells["mtbf" if "mtbf" in element.figures else "rate"]
            warn(Text("tables.long_repair", name=element.name), cell.place)
            return


def _mission_time(
    row: Line | None, said: list[Statement], numbers: NumberReader, reading: list[RangeRead]
) -> float | None:
    time = None
    if row:
        if len(row.cells) > 1:
            row.cells[1].refuse(Text("tables.one_time"))
        time = numbers.figure(row.cells[0], "mission_time", row.unit)
    for each in said:
        if each.key == "mission_time" and each.value:
            stated = numbers.figure(each.value, each.key, each.unit)
            if time is None:
                time = stated
                reading.append(sentences.mark_as_used(each))
            elif time != stated:
                warn(Text("tables.other_figure", found=each.sentence.shown), each.sentence.place)
    return time
