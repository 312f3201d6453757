"""The one form that every table of links is brought into, however it was laid out."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from statetable.formats.tables.cells import Entry, RangeRead, Row, range_read
from statetable.formats.tables.headings import Heading, read_heading, unknown_heading
from statetable.formats.tables.table import HeadedTable
from statetable.formats.tables.units import Unit
from statetable.formats.tables.vocabulary import ELEMENT_KEYS, IGNORED_KEYS, LINK_KEYS, spelling
from statetable.locale import Text
from statetable.model import BlockDiagram
from statetable.model.laws import MAIN_KEYS

KEYS = (*LINK_KEYS, "nodes", *ELEMENT_KEYS)


class Line(NamedTuple):
    """A row or a column: its heading, and its cell for each link."""

    heading: Entry
    cells: Sequence[Entry]
    unit: Unit = Unit()


class LinkList(NamedTuple):
    """A variant whose `cells` name the links that it keeps, or those that it leaves out."""

    name: Entry
    cells: Sequence[Entry]
    keeps: bool = True


@dataclass(frozen=True)
class LinkTable:
    """`lines` describe the `links`, by key. A variant is a line of ones and zeros, or a list."""

    source: HeadedTable
    links: Sequence[Entry] = ()
    lines: dict[str, Line] = field(default_factory=dict)
    marks: Sequence[Line] = ()
    lists: Sequence[LinkList] = ()
    serials: Sequence[Entry] = ()  # other names for the links
    diagram: BlockDiagram | None = None
    notes: Sequence[Row] = ()  # the rows under the heading that are none of these

    @property
    def has_nodes(self) -> bool:
        return bool(self.diagram or self.lines.keys() & {"from", "nodes"})

    def turned(self) -> LinkTable:
        """A table of marks alone, with links and variants in each other's place."""
        columns = zip(*(line.cells for line in self.marks), strict=True)
        marks = [Line(name, cells) for name, cells in zip(self.links, columns, strict=True)]
        return replace(self, links=[line.heading for line in self.marks], marks=marks)

    def with_shared_figures(self) -> LinkTable:
        """Give all links a figure that only the first has: its cell was merged along the line."""
        mains = [key for key in self.lines if key in MAIN_KEYS]
        lines = dict(self.lines)
        for key in lines.keys() & {"mttr", *(mains if len(mains) == 1 else ())}:
            first, *others = lines[key].cells
            if len(others) > 1 and not any(entry.text for entry in others):
                lines[key] = lines[key]._replace(cells=[first] * len(self.links))
        return replace(self, lines=lines)

    def reading(self) -> Iterator[RangeRead]:
        if self.links:
            yield range_read("links", self.links)
        for key, line in self.lines.items():
            yield range_read(key, line.cells, line.heading.text, float(line.unit.factor))
        variants: list[Line | LinkList] = [*self.marks, *self.lists]
        if cells := [entry for each in variants for entry in (each[0], *each.cells)]:
            yield range_read("variants", cells)


def by_key(lines: Sequence[Line], keys: tuple[str, ...] = KEYS) -> dict[str, Line]:
    """Each line by the key of its heading, which must be one of `keys` and stand once."""
    headings = [read_heading(line.heading.text) for line in lines]
    given = [heading.key if heading else "" for heading in headings]
    found: dict[str, Line] = {}
    for at, (line, heading) in enumerate(zip(lines, headings, strict=True)):
        entry = line.heading
        if heading and heading.key in IGNORED_KEYS:
            continue
        key = heading and _meant(heading, entry, given[:at], given[at + 1 :], keys)
        if not heading or not heading.unit or key is None or key not in keys:
            entry.refuse(unknown_heading(entry, keys))
        if key in found:
            first = found[key].heading.cell.address
            entry.refuse(Text("tables.twice", name=entry.shown, cell=first))
        found[key] = line._replace(unit=heading.unit)
    return found


def _meant(
    heading: Heading, entry: Entry, before: list[str], after: list[str], keys: Collection[str]
) -> str:
    """The key of a heading that has two meanings, chosen by the keys `before` and `after` it."""
    key, others = heading.key, {*before, *after}
    if spelling(entry.text) == "to":  # the second node, or the symbol of the MTBF
        is_second = "to" in before or ("to" in after and not entry.text.isascii())
        is_alone = not others & {"from", "mtbf"} and not entry.text.startswith("t")
        return "mtbf" if is_second or is_alone else key
    if "from" not in keys or others >= {"from", "to"}:
        return key
    if key == "nodes" and "nodes" in others:  # one heading, merged over both ends
        return "to" if "nodes" in before else "from"
    if key == "element" or (key == "end" and not others & {"start", "from"}):
        return "nodes"
    return {"start": "from", "end": "to"}.get(key, key)
