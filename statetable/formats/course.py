"""The course table: a column for each link of a master network, and a row for each variant."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from statetable.errors import StatetableError, located
from statetable.files import File
from statetable.formats.tables.cells import Entry, Row, is_filled
from statetable.formats.tables.headings import (
    ELEMENT_KEYS,
    IGNORED_KEYS,
    LINK_KEYS,
    key_of,
    read_heading,
    unknown_heading,
)
from statetable.formats.tables.numbers import (
    looks_like_figure,
    mark_of,
    read_marks,
    without_zero_decimals,
)
from statetable.formats.tables.records import (
    Record,
    name_in,
    numbers_of,
    read_elements,
    read_fields,
    read_links,
    read_mission_time,
    read_network,
    require_distinct,
)
from statetable.formats.tables.search import find_table
from statetable.formats.tables.table import HeadedTable
from statetable.formats.terminals import Terminals
from statetable.locale import Text
from statetable.model import Element, Model, Network
from statetable.model.elements import require_figure
from statetable.model.structure import Edge, reached_from
from statetable.spelling import fold

FAX_HOURS = 2 / 60

_KEYS = (*LINK_KEYS, *ELEMENT_KEYS)
_NUMBERED = re.compile(fold(r"(?:variant|вариант|варіант|var|вар)?[ .№#]*0*([0-9]+)(?:[.,]0*)?"))


@dataclass(frozen=True)
class Course:
    """A master network, and the names of the links that each variant keeps."""

    elements: Mapping[str, Element]
    network: Network
    kept: Mapping[str, frozenset[str]]
    mission_time: float = FAX_HOURS
    title: str = field(default="", compare=False)
    source: str | None = field(default=None, compare=False)
    places: Mapping[str, Text] = field(default_factory=dict, compare=False)

    @property
    def variants(self) -> tuple[str, ...]:
        return tuple(self.kept)

    def find(self, variant: str | int) -> str:
        """The table's own name for a variant: "7" for 7, "07" or "Вариант 7"."""
        if variant in self.kept:
            return str(variant)
        wanted = _variant_key(str(variant))
        for name in self.kept:
            if _variant_key(name) == wanted:
                return name
        cause = Text("tables.unknown_variant", name=variant, known=self.listing())
        raise StatetableError(cause, self.source)

    def listing(self) -> str:
        names = self.variants
        return ", ".join(names if len(names) <= 8 else (*names[:3], "…", names[-1]))

    def master(self) -> Model:
        time, source = self.mission_time, self.source
        return Model(
            self.elements, self.network, title=self.title, mission_time=time, source=source
        )

    def model(self, variant: str | int) -> Model:
        name = self.find(variant)
        links = tuple(link for link in self.network.links if link.works in self.kept[name])
        start, *ends = self.network.terminals
        reached = reached_from(
            [start], (Edge(link.start, link.end, link.one_way) for link in links)
        )
        for end in ends:
            if end not in reached:
                cause = Text("tables.unreachable", name=name, start=start, end=end)
                raise StatetableError(cause, self.source, self.places.get(name))
        return Model(
            {key: element for key, element in self.elements.items() if key in self.kept[name]},
            Network(links, self.network.terminals),
            title=self.title,
            variant=name,
            mission_time=self.mission_time,
            source=self.source,
        )


def read_course(
    file: File, *, terminals: Terminals | None = None, mission_time: float | None = None
) -> Course:
    with located(file.name):
        return course_from(find_table(file, ["course"]), file.source, terminals, mission_time)


def course_from(
    table: HeadedTable, source: str | None, terminals: Terminals | None, mission_time: float | None
) -> Course:
    corner = next(entry for entry in table.heading if key_of(entry) == "variant")
    names = [e for e in table.heading if e is not corner and not _is_ignored(e)]
    key_rows, variant_rows = _split_rows(table, corner, names)
    fields = read_fields((row[corner.cell.column] for row in key_rows), _KEYS)
    for key in ("from", "to"):
        if key not in fields:
            corner.refuse(Text("tables.missing_row", name=Text(f"headings.{key}")))
    by_number = {row.number: row for row in key_rows}
    rows = {key: by_number[field.entry.cell.row] for key, field in fields.items()}
    records = [
        Record(name, {k: row[name.cell.column] for k, row in rows.items()}) for name in names
    ]
    _share_repair_time(records)
    numbers = numbers_of(table, records)
    elements = read_elements(records, fields, numbers)
    network = read_network(table, records, read_links(records), terminals)
    kept, places = _variants(variant_rows, corner, names)
    time = read_mission_time(table, numbers) if mission_time is None else mission_time
    time = FAX_HOURS if time is None else time
    require_figure("mission_time", time)
    return Course(elements, network, kept, time, table.title, source, places)


def _is_ignored(entry: Entry) -> bool:
    return key_of(entry) in IGNORED_KEYS and entry.text.lower() != "n"  # links may run from a to n


def _split_rows(
    table: HeadedTable, corner: Entry, names: list[Entry]
) -> tuple[list[Row], list[Row]]:
    """The rows that describe the links, and those of the variants."""

    def cells(row: Row) -> list[Entry]:
        return [row[name.cell.column] for name in names]

    def is_key_row(row: Row) -> bool:
        heading = read_heading(row[corner.cell.column].text)
        if not heading or heading.key not in _KEYS or not any(e.text for e in cells(row)):
            return False
        # Variants may be lettered, and so be called "В", "p" or "q".
        is_letter = len(row[corner.cell.column].text) == 1
        if is_letter and all(mark_of(entry) is not None for entry in cells(row) if entry.text):
            return False
        return bool(heading.unit) or any(map(looks_like_figure, cells(row)))

    def is_data(row: Row) -> bool:
        figures = sum(map(looks_like_figure, cells(row)))
        return any(mark_of(entry) is not None for entry in cells(row)) or figures > len(names) / 2

    key_rows = [row for row in table.rows if is_key_row(row)]
    variant_rows = table.without(key_rows).records(is_data)
    table.require_headed([*key_rows, *variant_rows], corner.cell.column)
    for row in variant_rows:
        name = row[corner.cell.column]
        marks = sum(mark_of(entry) is not None or not entry.text for entry in cells(row))
        if name.text and not re.search(r"\d", name.text) and marks <= len(names) / 2:
            name.refuse(unknown_heading(name, _KEYS))
    return key_rows, variant_rows


def _share_repair_time(records: list[Record]) -> None:
    """One repair time, merged across its row, is every link's. Any other gap is an error."""
    cells = [record.cells["mttr"] for record in records if "mttr" in record.cells]
    if len(cells) > 2 and not any(entry.text for entry in cells[1:]):
        for record in records:
            record.cells["mttr"] = cells[0]
    for name, own in records:
        is_timed = any(is_filled(own[key]) for key in ("rate", "mtbf") if key in own)
        if is_timed and "mttr" in own and not own["mttr"].text:
            own["mttr"].refuse(Text("tables.no_repair_time", name=name.shown))


def _variants(
    rows: list[Row], corner: Entry, links: list[Entry]
) -> tuple[dict[str, frozenset[str]], dict[str, Text]]:
    if not rows:
        corner.refuse(Text("tables.no_variants"))
    cells = [row[corner.cell.column] for row in rows]
    for entry in cells:
        name_in(entry)
    names = [without_zero_decimals(entry.text) for entry in cells]
    require_distinct(cells, map(_variant_key, names))
    marks = read_marks([[row[link.cell.column] for link in links] for row in rows])
    link_names = [name_in(link) for link in links]
    kept = {
        name: frozenset(link for link, keeps in zip(link_names, row, strict=True) if keeps)
        for name, row in zip(names, marks, strict=True)
    }
    return kept, {name: entry.place for name, entry in zip(names, cells, strict=True)}


def _variant_key(name: str) -> str:
    text = fold(" ".join(name.split()))
    numbered = _NUMBERED.fullmatch(text)
    return numbered[1] if numbered else text
