"""From the nodes and edges of a graph file to a model with an element for each link."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from typing import Any, NamedTuple, NoReturn

from statetable.errors import StatetableError, located
from statetable.formats.markup import read_number
from statetable.formats.options import Options
from statetable.formats.terminals import Terminals, choose_terminals
from statetable.locale import Text
from statetable.model import Element, Link, Model, Network
from statetable.model.elements import require_name
from statetable.model.laws import MAIN_KEYS
from statetable.spelling import fold

_SYNONYMS = {"reliability": "p", "failure_rate": "rate"}
_FIGURES = {key: key for key in (*MAIN_KEYS, "mttr")} | _SYNONYMS
READ_ATTRIBUTES = (*_FIGURES, "label", "name")


class NodeOrEdge(NamedTuple):
    """A node or an edge: its attributes, with their names in lower case."""

    attributes: dict[str, str]
    line: int

    @property
    def place(self) -> Text:
        return Text("common.line", line=self.line)

    def refuse(self, cause: Text) -> NoReturn:
        raise StatetableError(cause, place=self.place)


class GraphFile(NamedTuple):
    """Nodes with their ids, and edges with the ids of their ends and whether they are one-way."""

    title: str
    nodes: list[tuple[str, NodeOrEdge]]
    edges: list[tuple[str, str, bool, NodeOrEdge]]


def graph_model(graph: GraphFile, source: str | None, options: Options) -> Model:
    """Links are x1, x2… in the file's order. A node that has figures of its own can fail too."""
    if not graph.edges:
        raise StatetableError(Text("exchange.no_links"))
    names, p = _node_names(graph), options.get("p")
    prefix = _free_prefix(names.values())
    elements, links = {}, []
    for number, (start, end, one_way, edge) in enumerate(graph.edges, start=1):
        for node_id in (start, end):
            if node_id not in names:
                edge.refuse(Text("exchange.unknown_node", name=node_id))
        name, label = f"{prefix}{number}", f"{names[start]} {'–→'[one_way]} {names[end]}"
        links.append(Link(names[start], names[end], name, one_way))
        elements[name] = _element(name, label, edge, p)
    if p is not None and all(_has_law(edge) for *_, edge in graph.edges):
        raise StatetableError(Text("exchange.p_unused"))
    for node_id, node in graph.nodes:
        if _has_law(node):
            elements[names[node_id]] = _element(names[node_id], "", node, None)
    linked = {node for link in links for node in (link.start, link.end)}
    lone = tuple(name for name in names.values() if name not in linked)
    network = Network(tuple(links), _terminals(graph, names, options.get("terminals")), lone)
    time = options.get("mission_time")
    return Model(elements, network, title=graph.title, mission_time=time, source=source)


def _label(node_id: str, node: NodeOrEdge) -> str:
    return node.attributes.get("label") or node.attributes.get("name") or node_id


def _node_names(graph: GraphFile) -> dict[str, str]:
    """Each node's label by its id. A label that several nodes bear gets the id: "BBN #6"."""
    counts = Counter(_label(*node) for node in graph.nodes)
    names: dict[str, str] = {}
    taken = set()
    for node_id, node in graph.nodes:
        label = _label(node_id, node)
        name = label if counts[label] == 1 else f"{label} #{node_id}"
        if node_id in names or name in taken:
            node.refuse(Text("exchange.node_twice", name=node_id if node_id in names else name))
        with located(place=node.place):
            require_name(name)
        names[node_id] = name
        taken.add(name)
    return names


def _free_prefix(nodes: Collection[str]) -> str:
    """A link must not be named like a node, which would then fail together with it."""
    taken = {node.rstrip("0123456789") for node in nodes if node[-1].isdecimal()}
    prefix = "x"
    while prefix in taken:
        prefix += "x"
    return prefix


def _has_law(item: NodeOrEdge) -> bool:
    return any(item.attributes.get(name) for name, key in _FIGURES.items() if key in MAIN_KEYS)


def _element(name: str, label: str, item: NodeOrEdge, p: float | None) -> Element:
    figures: dict[str, Any] = {}
    with located(place=item.place):
        for attribute, key in _FIGURES.items():
            if text := item.attributes.get(attribute):
                if key in figures:
                    item.refuse(Text("model.one_law", name=name))
                figures[key] = read_number(text)
        if not _has_law(item):
            if p is None:
                item.refuse(Text("exchange.no_link_probability", name=label))
            figures = {"p": p}
        return Element(name, **figures, label=label)


def _terminals(
    graph: GraphFile, names: dict[str, str], wanted: Terminals | None
) -> tuple[str, ...]:
    nodes = list(names.values())
    if wanted is None and not {"a", "b"} <= set(map(fold, nodes)):
        raise StatetableError(Text("exchange.needs_terminals", nodes="; ".join(nodes[:12])))
    by_label: dict[str, list[str]] = {}
    for node_id, node in graph.nodes:
        by_label.setdefault(_label(node_id, node), []).append(names[node_id])
    by_id = {node_id: [name] for node_id, name in names.items()}
    return choose_terminals("A,B" if wanted is None else wanted, nodes, by_id | by_label)
