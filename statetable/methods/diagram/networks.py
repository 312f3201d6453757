"""A network gate made ready for solving: only the links that can matter, in a good order."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from operator import and_

from statetable.methods.diagram.algebra import Function, Functions
from statetable.methods.diagram.frontier import Link, connectivity
from statetable.methods.diagram.graph import Graph
from statetable.methods.diagram.link_order import link_order
from statetable.model import Edge, Gate


def ordered(network: Gate) -> Gate:
    """The gate without links that no way from the source uses, and the rest in solving order."""
    source = network.terminals[0]
    reached = _reached([source], network.edges)
    if not reached.issuperset(network.terminals):
        return Gate("or")
    backward = (Edge(end, start, one_way) for start, end, one_way in network.edges)
    useful = reached & _reached(network.terminals, backward)
    kept = [at for at, edge in enumerate(network.edges) if useful.issuperset(edge[:2])]
    edges = [network.edges[at] for at in kept]
    order = _downstream_order(edges) or link_order(edges, network.terminals)
    inputs = tuple(network.inputs[kept[at]] for at in order)
    edges = [edges[at] for at in order]
    return Gate("network", inputs, edges=tuple(edges), terminals=network.terminals)


def needs_of(gates: Sequence[Gate], network: Gate, leaves: Collection[int]) -> list[Link]:
    """Each link with the gates that it needs all of, such as its own element and its two nodes."""
    links = []
    for edge, condition in zip(network.edges, network.inputs, strict=True):
        needs, seen, pending = [], set(), [condition]
        while pending:
            if (at := pending.pop()) not in seen:
                seen.add(at)
                if gates[at].kind == "and" and at not in leaves:
                    pending += gates[at].inputs
                else:
                    needs.append(at)
        links.append(Link(edge, tuple(needs)))
    return links


def frontier_graph(network: Gate, links: Sequence[Link]) -> Graph | None:
    """The network's diagram over the needs of its links; None if `downstream` serves it better."""
    if not any(link.needs for link in links):
        return Graph.constant(True)
    return None if _downstream_order(network.edges) else connectivity(links, network.terminals)


def downstream(algebra: Functions, network: Gate, values: Mapping[int, Function]) -> Function:
    """The function of one-way arcs that form no loop, as those of most block diagrams.

    A node is reached if an open arc enters it from a node that is reached.
    """
    reached = {network.terminals[0]: algebra.true}
    for (start, end, _), condition in zip(network.edges, network.inputs, strict=True):
        reached[end] = reached.get(end, algebra.false) | reached[start] & values[condition]
    return reduce(and_, (reached[terminal] for terminal in network.terminals))


def _downstream_order(edges: Sequence[Edge]) -> list[int] | None:
    """Each arc after all that enter its start; None if there is a loop or a two-way link."""
    if not all(edge.one_way for edge in edges):
        return None
    entering: dict[str, list[int]] = {}
    for at, edge in enumerate(edges):
        entering.setdefault(edge.end, []).append(at)
    before = {node: [edges[at].start for at in arcs] for node, arcs in entering.items()}
    try:
        nodes = list(TopologicalSorter(before).static_order())
    except CycleError:
        return None
    return [at for node in nodes for at in entering.get(node, ())]


def _reached(starts: Iterable[str], edges: Iterable[Edge]) -> set[str]:
    leaving: dict[str, list[str]] = {}
    for start, end, one_way in edges:
        leaving.setdefault(start, []).append(end)
        if not one_way:
            leaving.setdefault(end, []).append(start)
    pending = list(starts)
    reached = set(pending)
    while pending:
        found = set(leaving.get(pending.pop(), ())) - reached
        reached |= found
        pending += found
    return reached
