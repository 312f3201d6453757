"""From the cells of each element to the elements, the links and the network."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from statetable.errors import StatetableError, located
from statetable.formats.tables.cells import Entry, add_once, is_filled
from statetable.formats.tables.link_table import Line
from statetable.formats.tables.numbers import NumberReader, read_marks, require_no_date
from statetable.formats.tables.units import Unit
from statetable.formats.tables.vocabulary import law_named
from statetable.formats.terminals import Terminals, choose_terminals
from statetable.locale import Text
from statetable.model import Element, Link, Network
from statetable.model.elements import FIGURE_KEYS, require_name
from statetable.model.forms import nodes_of
from statetable.model.laws import MAIN_KEYS
from statetable.spelling import fold

_LATIN = str.maketrans("АВСЕНКМОРТХІавсеорхі", "ABCEHKMOPTXIabceopxi")


class Record(NamedTuple):
    """An element's name, and its cells and their units by key."""

    name: Entry
    cells: dict[str, Entry]
    units: dict[str, Unit]

    def renamed(self, name: str) -> Record:
        return self._replace(name=self.name._replace(text=name, number=None))


def name_in(entry: Entry) -> str:
    """A name. In one such as "х1" or "В", a Cyrillic look-alike stands for the Latin letter."""
    if not entry.checked():
        entry.refuse(Text("tables.no_name"))
    require_no_date(entry)
    with located(place=entry.place):
        require_name(entry.text)
    is_letter = re.fullmatch(r"\w[\d_]*", entry.text)
    return entry.text.translate(_LATIN) if is_letter else entry.text


def require_distinct(entries: Iterable[Entry], keys: Iterable[str]) -> None:
    seen: dict[str, Entry] = {}
    for entry, key in zip(entries, keys, strict=True):
        add_once(seen, key, entry)


def read_elements(records: Sequence[Record], numbers: NumberReader) -> dict[str, Element]:
    names = [name_in(record.name) for record in records]
    require_distinct((record.name for record in records), map(fold, names))
    elements = {}
    for name, (name_cell, cells, units) in zip(names, records, strict=True):
        figures: dict[str, Any] = {
            key: numbers.figure(entry, key, units[key])
            for key, entry in cells.items()
            if key in FIGURE_KEYS and is_filled(entry)
        }
        label = cells["label"].checked() if "label" in cells else ""
        has_law = "law" in cells and is_filled(cells["law"])
        law = law_named(cells["law"].checked()) if has_law else ""
        mains = [entry for key, entry in cells.items() if key in MAIN_KEYS]
        is_lawless = mains and figures.keys().isdisjoint(MAIN_KEYS)
        with located(place=(cells["law"] if law else mains[0] if is_lawless else name_cell).place):
            elements[name] = Element.from_entry(name, figures | {"law": law, "label": label})
    return elements


def read_links(records: Sequence[Record], failing_nodes: Iterable[str] = ()) -> tuple[Link, ...]:
    """Nodes that differ only in letter case or look-alikes are one node, spelt as it first was."""
    spelt = {fold(name): name for name in failing_nodes}
    names = dict.fromkeys(name_in(record.name) for record in records)
    links = []
    for name, cells, _ in records:
        ends = []
        for entry in (cells["from"], cells["to"]):
            if not entry.text:
                entry.refuse(Text("tables.no_node", name=name.shown))
            ends.append(spelt.setdefault(fold(name_in(entry)), name_in(entry)))
            if ends[-1] in names:  # the model would let the node fail together with that link
                entry.refuse(Text("tables.node_like_link", name=entry.shown))
        if ends[0] == ends[1]:
            cells["to"].refuse(Text("tables.loop", name=name.shown, node=ends[0]))
        one_way = "one_way" in cells and read_marks([[cells["one_way"]]])[0][0]
        links.append(Link(ends[0], ends[1], name_in(name), one_way))
    return tuple(links)


def read_network(
    row: Line | None, records: Sequence[Record], links: tuple[Link, ...], wanted: Terminals | None
) -> Network:
    """The terminals are those `wanted`, or else those of the table's `row`, or else A and B."""
    nodes = nodes_of(links)
    if wanted is not None:
        return Network(links, choose_terminals(wanted, nodes))
    if row:
        names = [entry.checked() for entry in row.cells]
        with located(place=row.heading.place):
            return Network(links, choose_terminals(names[0] if len(names) == 1 else names, nodes))
    ends = [record.cells[key] for record in records for key in ("from", "to")]
    if any(entry.text.upper() == "Б" for entry in ends):
        for entry in ends:
            if entry.text.upper() == "В":  # Cyrillic: our B, or just the third of А, Б, В, Г?
                entry.refuse(Text("tables.which_b"))
        if {"a", "б"} <= set(map(fold, nodes)) and "b" not in map(fold, nodes):
            return Network(links, choose_terminals("А,Б", nodes))
    if not {"a", "b"} <= set(map(fold, nodes)):
        raise StatetableError(Text("tables.no_a_and_b", nodes=", ".join(nodes[:20])))
    return Network(links, choose_terminals("A,B", nodes))
