"""From the nodes and edges of a graph file to a model with an element for each link."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from statetable.errors import StatetableError, located
from statetable.formats.graphs.figures import FigureReader
from statetable.formats.graphs.items import GraphEdge, GraphFile, GraphNode, warn_of
from statetable.formats.graphs.link_names import link_names, own_label
from statetable.formats.options import Options
from statetable.formats.terminals import Terminals, choose_terminals
from statetable.locale import Text
from statetable.model import Link, Model, Network
from statetable.model.elements import require_name
from statetable.model.forms import nodes_of
from statetable.spelling import fold


def graph_model(graph: GraphFile, source: str | None, options: Options) -> Model:
    """Each link is an element. A node that has figures of its own can fail too."""
    if not graph.edges:
        raise StatetableError(Text("exchange.no_links"))
    figures, p = FigureReader(), options.get("p")
    nodes = _without_boxes(graph, figures)
    names = _node_names(nodes)
    own_names, aliases = link_names([edge.item for edge in graph.edges], set(names.values()))
    links = _links(graph.edges, own_names, names, "undirected" in options)
    elements = {}
    try:
        for name, link, edge in zip(own_names, links, graph.edges, strict=True):
            label = ends = _ends(link)
            if own_label(edge.item) not in ("", name):
                label = f"{own_label(edge.item)}: {ends}"
            element = figures.element(name, label, edge.item, p)
            if element is None:
                edge.item.refuse(Text("exchange.no_link_probability", name=ends))
            elements[name] = element
        for node in nodes:
            if element := figures.element(names[node.id], "", node.item, None):
                elements[element.name] = element
        figures.leave_out_settings(graph.about)
    finally:  # a misspelt attribute is the likely cause of a missing figure
        figures.warn()
    if p is not None and not figures.used_p:
        raise StatetableError(Text("exchange.p_unused"))
    linked = set(nodes_of(links))
    lone = tuple(name for name in names.values() if name not in linked)
    return Model(
        elements,
        Network(tuple(links), _terminals(nodes, names, options.get("terminals")), lone),
        title=graph.about.label,
        mission_time=options.get("mission_time"),
        source=source,
        aliases=aliases,
    )


def _without_boxes(graph: GraphFile, figures: FigureReader) -> list[GraphNode]:
    """A box round a group is no node, unless a line ends at it."""
    ends = {node for edge in graph.edges for node in (edge.start, edge.end)}
    boxes = [node for node in graph.nodes if node.is_box]
    warn_of("readers.linked_box", [(_label(box), box.item) for box in boxes if box.id in ends])
    for box in boxes:
        if box.id not in ends:
            figures.leave_out(box.item._replace(defaults={}))
    return [node for node in graph.nodes if not node.is_box or node.id in ends]


def _links(
    edges: Sequence[GraphEdge], own_names: Sequence[str], nodes: dict[str, str], undirected: bool
) -> list[Link]:
    """In a directed graph that is drawn, the arrowheads say which way a link goes."""
    links, overruled, arcs, opposite = [], [], set(), []
    for name, edge in zip(own_names, edges, strict=True):
        for node_id in (edge.start, edge.end):
            if node_id not in nodes:
                edge.item.refuse(Text("exchange.unknown_node", name=node_id))
        start, end = nodes[edge.start], nodes[edge.end]
        at_start, at_end = edge.arrows or (False, edge.directed)
        one_way = edge.directed and at_start != at_end
        if one_way and at_start:
            start, end = end, start
        links.append(link := Link(start, end, name, one_way and not undirected))
        if at_start != at_end and not edge.directed and not undirected:
            overruled.append((_ends(link), edge.item))
        if one_way and undirected and start != end:
            arcs.add((start, end))
            if (end, start) in arcs:
                opposite.append((_ends(link), edge.item))
    warn_of("readers.arrow_overruled", overruled)
    warn_of("readers.opposite_arcs", opposite)
    return links


def _ends(link: Link) -> str:
    return f"{link.start} {'–→'[link.one_way]} {link.end}"


def _label(node: GraphNode) -> str:
    return node.item.label or node.id


def _node_names(nodes: Sequence[GraphNode]) -> dict[str, str]:
    """Each node's label by its id. A label that several nodes bear gets the id: "BBN #6"."""
    counts = Counter(map(_label, nodes))
    names: dict[str, str] = {}
    taken = set()
    for node in nodes:
        label = _label(node)
        name = label if counts[label] == 1 else f"{label} #{node.id}"
        if node.id in names or name in taken:
            twice = node.id if node.id in names else name
            node.item.refuse(Text("exchange.node_twice", name=twice))
        with located(place=node.item.place):
            require_name(name)
        names[node.id] = name
        taken.add(name)
    warn_of("readers.label_is_figure", [(_label(n), n.item) for n in nodes if "=" in _label(n)])
    return names


def _terminals(
    nodes: Sequence[GraphNode], names: dict[str, str], wanted: Terminals | None
) -> tuple[str, ...]:
    known = list(names.values())
    if wanted is None and not {"a", "b"} <= set(map(fold, known)):
        raise StatetableError(Text("exchange.needs_terminals", nodes="; ".join(known[:12])))
    by_label: dict[str, list[str]] = {}
    for node in nodes:
        by_label.setdefault(_label(node), []).append(names[node.id])
    by_id = {node_id: [name] for node_id, name in names.items()}
    return choose_terminals("A,B" if wanted is None else wanted, known, by_id | by_label)
