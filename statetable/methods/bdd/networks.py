"""Network gates made ready for solving: only the links that can matter, in a good order."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from graphlib import CycleError, TopologicalSorter

from statetable.methods.bdd.frontier import Link
from statetable.methods.bdd.link_order import link_order
from statetable.model import Circuit, Edge, Gate
from statetable.model.structure import reached_from

_Links = Sequence[tuple[Edge, int]]  # each edge, with the gate that says whether it works


def add_network(circuit: Circuit, links: _Links, terminals: Sequence[str]) -> int:
    """Add the network to `circuit` in the form that is best to solve, and return its gate."""
    links = [link for link in links if link[1] != circuit.false]
    edges = [edge for edge, _ in links]
    reached = reached_from(terminals[:1], edges)
    if not reached.issuperset(terminals):
        return circuit.false
    always_up = (edge for edge, carries in links if carries == circuit.true)
    if reached_from(terminals[:1], always_up).issuperset(terminals):
        return circuit.true
    backward = (Edge(end, start, one_way) for start, end, one_way in edges)
    useful = reached & reached_from(terminals, backward)
    links = [link for link in links if useful.issuperset(link[0][:2])]
    if (as_logic := _acyclic_as_gates(circuit, links, terminals)) is not None:
        return as_logic
    links = _without_chains(circuit, links, terminals)
    order = link_order([edge for edge, _ in links], terminals)
    return circuit.network([links[at] for at in order], terminals)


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


def _acyclic_as_gates(circuit: Circuit, links: _Links, terminals: Sequence[str]) -> int | None:
    """AND and OR gates for a network of one-way arcs with no loop; None for any other network.

    A node is reached if an open arc enters it from a node that is reached.
    """
    entering: dict[str, dict[int, list[str]]] = {}
    nodes: TopologicalSorter[str] = TopologicalSorter()
    for (start, end, one_way), carries in links:
        if not one_way:
            return None
        entering.setdefault(end, {}).setdefault(carries, []).append(start)
        nodes.add(end, start)
    try:
        source, *others = nodes.static_order()
    except CycleError:
        return None
    reached = {source: circuit.true}
    for node in others:
        reached[node] = circuit.any_of(
            circuit.all_of([circuit.any_of(reached[start] for start in starts), carries])
            for carries, starts in entering[node].items()
        )
    return circuit.all_of(reached[terminal] for terminal in terminals)


def _without_chains(circuit: Circuit, links: _Links, terminals: Sequence[str]) -> _Links:
    """Series reduction: replace the two links of a node that has no others by one link."""
    kept = dict(enumerate(links))
    touching: dict[str, set[int]] = {}
    for at, (edge, _) in kept.items():
        for node in edge[:2]:
            touching.setdefault(node, set()).add(at)
    ends = set(terminals)
    for node, pair in touching.items():
        if len(pair) != 2 or node in ends or any(kept[at][0].one_way for at in pair):
            continue
        first, second = sorted(pair)
        start, end = (far for at in (first, second) for far in kept[at][0][:2] if far != node)
        if start != end:
            carries = circuit.all_of([kept[first][1], kept.pop(second)[1]])
            kept[first] = Edge(start, end, False), carries
            touching[end] ^= {first, second}
    return list(kept.values())
