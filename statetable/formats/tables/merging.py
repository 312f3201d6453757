"""Joining what several tables say about the same links, and which links each variant keeps."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from statetable.errors import warn
from statetable.formats.tables.cells import Entry, is_filled
from statetable.formats.tables.link_table import Line, LinkList, LinkTable
from statetable.formats.tables.numbers import read_marks, require_no_date, without_zero_decimals
from statetable.formats.tables.records import Record, name_in, require_distinct
from statetable.locale import Text
from statetable.spelling import fold

_NODE = r"[^\W_]+(?: [^\W_]+)*"
_JOINT = r" ?(?:<?[-–—−=]+>?|[→↔,;/_:]) ?"
_PAIRS = (
    re.compile(r"(\w+) (?:и|і|та|and) (\w+)"),
    re.compile(rf"\(?({_NODE}){_JOINT}({_NODE})\)?"),
    re.compile(r"\(?(\w{1,3}) (\w{1,3})\)?"),
    re.compile(r"([A-ZА-ЯІЄЇ]\d*)([A-ZА-ЯІЄЇ]\d*)"),
)
_NUMBERED_LINK = re.compile(r"[^\W\d]*[ №.]*0*(\d{1,6})")
_NUMBERED_VARIANT = re.compile(
    fold(r"(?:variant|вариант|варіант|var|вар)?[ .№#]*0*([0-9]+)(?:[.,]0*)?")
)
_ALL = re.compile(r"(все|всі|усі|all)( \w+)?", re.I)
_NONE = re.compile(r"[-–—]|нет|немає|none", re.I)


class VariantLinks(NamedTuple):
    """A variant's name, and the positions of the links that it keeps."""

    name: Entry
    kept: frozenset[int]


def variant_key(name: str) -> str:
    """The same for 7, "07" and "Вариант 7"."""
    text = fold(" ".join(name.split()))
    numbered = _NUMBERED_VARIANT.fullmatch(text)
    return numbered[1] if numbered else text


def nodes_in(text: str) -> tuple[str, str] | None:
    """The two ends of a link in one cell.

    >>> nodes_in("A – C"), nodes_in("(1, 2)"), nodes_in("AC"), nodes_in("x1")
    (('A', 'C'), ('1', '2'), ('A', 'C'), None)
    """
    found = next(filter(None, (pair.fullmatch(text[:200]) for pair in _PAIRS)), None)
    return found and (found[1], found[2])


class KnownLinks:
    """The links of all tables. Another table may call one by its name, its number or its ends."""

    def __init__(self) -> None:
        self.records: list[Record] = []
        self._aliases: dict[object, set[int]] = {}

    def find(self, text: str) -> int | None:
        number, nodes = _NUMBERED_LINK.fullmatch(text), nodes_in(text)
        aliases: list[object] = [("name", fold(text))]
        if number and text[0] in "0123456789№":
            aliases += [("number", number[1]), ("serial", number[1])]
        elif number:
            aliases += [("name", number[1]), ("serial of nodes", number[1])]
        if nodes:
            aliases.append(frozenset(map(fold, nodes)))
        found = next((self._aliases[alias] for alias in aliases if alias in self._aliases), ())
        return next(iter(found)) if len(found) == 1 else None

    def add(self, table: LinkTable) -> list[int]:
        """Take in what `table` says, and return the position of each of its links."""
        require_distinct(table.links, (fold(name_in(link)) for link in table.links))
        positions = []
        for at, known in enumerate([self.find(link.text) for link in table.links]):
            if known is None:
                self.records.append(Record(table.links[at], {}, {}))
            positions.append(len(self.records) - 1 if known is None else known)
            self._describe(self.records[positions[-1]], table, at)
        require_distinct(table.links, map(str, positions))
        for at, position in enumerate(positions):
            serial = table.serials[at].text.rstrip(".") if table.serials else ""
            for alias in _aliases(self.records[position], serial):
                self._aliases.setdefault(alias, set()).add(position)
        return positions

    def _describe(self, record: Record, table: LinkTable, at: int) -> None:
        for key, line in table.lines.items():
            cells = _split(line.cells[at]) if key == "nodes" else {key: line.cells[at]}
            for own, entry in cells.items():
                old = record.cells.get(own)
                if old is None or not old.text:
                    record.cells[own], record.units[own] = entry, line.unit
                    continue
                is_same_unit = record.units[own].factor == line.unit.factor
                if entry.text and not (is_same_unit and fold(old.text) == fold(entry.text)):
                    entry.refuse(Text("tables.differs", name=entry.shown, cell=old.place))


def _aliases(record: Record, serial: str) -> Iterator[object]:
    name = record.name.text
    yield "name", fold(name)
    if number := _NUMBERED_LINK.fullmatch(name):
        yield "number", number[1]
    elif serial:
        yield from (("serial", serial), ("serial of nodes", serial))
    ends = [record.cells[key].text for key in ("from", "to") if key in record.cells]
    if nodes := ends or nodes_in(name):
        yield frozenset(map(fold, nodes))


def _split(entry: Entry) -> dict[str, Entry]:
    """A cell that holds both ends, as a cell for each."""
    require_no_date(entry)
    nodes = nodes_in(entry.checked()) if is_filled(entry) else ("", "")
    if nodes is None:
        entry.refuse(Text("tables.not_two_nodes", found=entry.shown))
    start, end = (entry._replace(text=node, number=None) for node in nodes)
    return {"from": start, "to": end}


def with_nodes(records: Sequence[Record]) -> list[Record]:
    """Give each link its two ends and a name that can stand in a formula.

    A link that is called after its ends, or numbered like the nodes, becomes x1, x2 and so on.
    """
    is_by_ends = all("from" not in r.cells and nodes_in(r.name.text) for r in records)
    for name, cells, _ in records:
        if is_by_ends:
            cells |= _split(name)
        for key in ("from", "to"):
            if key not in cells:
                name.refuse(Text("tables.undescribed", name=name.shown))
    nodes = {fold(record.cells[key].text) for record in records for key in ("from", "to")}
    for name, cells, _ in records:
        if not (is_filled(cells["from"]) or is_filled(cells["to"]) or fold(name_in(name)) in nodes):
            cells["from"].refuse(Text("tables.no_node", name=name.shown))
    names = [record.name.text for record in records]
    if all(map(str.isdecimal, names)) and all(is_filled(r.cells["from"]) for r in records):
        is_clashing = not nodes.isdisjoint(names)
        return [r.renamed(f"x{r.name.text}") if is_clashing else r for r in records]
    if not is_by_ends or all(name.isidentifier() for name in names):
        return list(records)
    for record in records:
        record.cells.setdefault("label", record.name)
    return [record.renamed(f"x{number}") for number, record in enumerate(records, start=1)]


def merge(tables: Sequence[LinkTable]) -> tuple[list[Record], list[VariantLinks]]:
    """The links, in the order of the table that gives their nodes, and the variants."""
    links = KnownLinks()
    names: dict[str, Entry] = {}
    marked: dict[str, dict[int, bool]] = {}
    for table in sorted(tables, key=lambda table: (not table.has_nodes, not table.lines)):
        table = _with_ends_apart(_with_links_across(table, links))
        positions = links.add(table)
        _warn_of_arrows(table)
        headings = [line.heading for line in table.marks]
        keys = _variant_keys(headings)
        marks = read_marks([line.cells for line in table.marks])
        for key, name, row in zip(keys, headings, marks, strict=True):
            # A wide table may go on below, with the same variants and further links.
            if not marked.setdefault(key, {}).keys().isdisjoint(positions):
                name.refuse(Text("tables.twice", name=name.shown, cell=names[key].place))
            names.setdefault(key, name)
            marked[key].update(zip(positions, row, strict=True))
    variants = []
    for key, own in marked.items():
        for position, record in enumerate(links.records):
            if position not in own:
                cause = Text("tables.unmarked", name=record.name.shown, variant=names[key].shown)
                record.name.refuse(cause)
        variants.append(VariantLinks(names[key], frozenset(at for at in own if own[at])))
    lists = (each for table in tables for each in table.lists)
    variants += [VariantLinks(each.name, _listed(each, links)) for each in lists]
    _variant_keys([variant.name for variant in variants])
    return links.records, variants


def _with_ends_apart(table: LinkTable) -> LinkTable:
    """Links that are headed "x1 (A-C)" have a name and ends in one cell."""
    links, ends = [], []
    for link in table.links:
        both = re.fullmatch(r"(\w+)(?: ?[(:] ?| )(\w+\W+\w+)\)?", link.text[:200])
        if table.has_nodes or not both or not nodes_in(both[2]):
            return table
        links.append(link._replace(text=both[1]))
        ends.append(link._replace(text=both[2]))
    lines = {"nodes": Line(ends[0], ends)} if ends else {}
    return replace(table, links=links, lines=table.lines | lines)


def _warn_of_arrows(table: LinkTable) -> None:
    if "from" not in table.lines and "one_way" not in table.lines:
        cells = table.lines["nodes"].cells if "nodes" in table.lines else table.links
        if arrows := [entry for entry in cells if re.search("→|[^<]->", entry.text)]:
            warn(Text("tables.arrows", found=arrows[0].shown), arrows[0].place)


def _with_links_across(table: LinkTable, links: KnownLinks) -> LinkTable:
    """A table of marks alone is turned if its rows, and not its columns, are the known links."""

    def are_links(names: Sequence[Entry]) -> bool:
        found = {links.find(name.text) for name in names}
        return found == set(range(len(links.records)))

    is_bare = table.marks and not table.lines and not table.lists
    if is_bare and not are_links(table.links) and are_links([m.heading for m in table.marks]):
        return table.turned()
    return table


def _variant_keys(names: Sequence[Entry]) -> list[str]:
    for entry in names:
        name_in(entry)
    keys = [variant_key(without_zero_decimals(entry.text)) for entry in names]
    require_distinct(names, keys)
    return keys


def _listed(variant: LinkList, links: KnownLinks) -> frozenset[int]:
    every = frozenset(range(len(links.records)))
    found: set[int] = set()
    for entry in variant.cells:
        text = entry.checked().rstrip(".")
        if entry.number is not None and entry.number % 1:  # Excel took "1,10" for 1.1
            entry.refuse(Text("tables.list_as_number", found=entry.shown))
        if not text and variant.keeps:
            entry.refuse(Text("tables.empty_list", name=variant.name.shown))
        if _ALL.fullmatch(text):
            found |= every
        elif not _NONE.fullmatch(text):
            for position, item in _items(entry, text, links):
                if position in found:
                    entry.refuse(Text("tables.listed_twice", name=item))
                found.add(position)
    return frozenset(found) if variant.keeps else every - found


def _items(entry: Entry, text: str, links: KnownLinks) -> Iterator[tuple[int, str]]:
    """The links of "1, 2, 4-7", "x1 x2" or "A-C; C-B"."""
    text = re.sub(r" ?(?:[-–—−…]|\.\.+) ?", "-", text.strip("{}[]"))
    for piece in re.findall(r"\([^()]{1,7}\)|[^,;()]+", re.sub(r" (?:и|і|та|and) ", ",", text)):
        is_one = links.find(piece.strip()) is not None and not re.fullmatch(r"[\d ]+", piece)
        for item in [piece.strip()] if is_one or "(" in piece else piece.split():
            position = links.find(item)
            span = re.fullmatch(r"([^\W\d]*)(\d{1,3})-\1(\d{1,3})", item)
            if position is None and span and int(span[2]) < int(span[3]):
                names = (f"{span[1]}{n}" for n in range(int(span[2]), int(span[3]) + 1))
                yield from _items(entry, ",".join(names), links)
            elif position is None:
                entry.refuse(Text("tables.unknown_link", name=item[:60]))
            else:
                yield position, item
