"""Network gates made ready for solving: only the links that can matter, in a good order."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from statetable.methods.bdd.link_order import link_order
from statetable.methods.bdd.reductions import Links, blocks, merged
from statetable.model import Circuit, Edge, Gate
from statetable.model.structure import reached_from


class LinkNeeds(NamedTuple):
    """An edge that works while all the leaves in `needs` work. Links may share leaves."""

    edge: Edge
    needs: tuple[int, ...]


def add_network(circuit: Circuit, links: Links, terminals: Sequence[str], independent: bool) -> int:
    """Add the network to `circuit` in the form that is best to solve, and return its gate.

    If the links are `independent`, blocks and parallel links become modules, and are solved alone.
    Otherwise they would still share elements, so they stay in one network.
    """
    links = [link for link in links if link[1] != circuit.false]
    arcs = [arc for edge, _ in links for arc in edge.arcs]
    reached = reached_from(terminals[:1], arcs)
    if not reached.issuperset(terminals):
        return circuit.false
    always_up = (arc for edge, carries in links if carries == circuit.true for arc in edge.arcs)
    if reached_from(terminals[:1], always_up).issuperset(terminals):
        return circuit.true
    useful = reached & reached_from(terminals, ((end, start) for start, end in arcs))
    links = [link for link in links if useful.issuperset(link[0][:2])]
    if (as_logic := _acyclic_as_gates(circuit, links, terminals)) is not None:
        return as_logic
    parts = blocks(links, terminals)
    if independent and len(parts) > 1:
        return circuit.all_of([add_network(circuit, *part, independent) for part in parts])
    links = [link for part in parts for link in part.links]
    links = merged(circuit, links, terminals, parallel=independent)
    if len(links) == 1:
        return links[0][1]
    order = link_order([edge for edge, _ in links], terminals)
    return circuit.network([links[at] for at in order], terminals)


def needs_of(gates: Sequence[Gate], network: Gate, leaves: Collection[int]) -> list[LinkNeeds]:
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
        links.append(LinkNeeds(edge, tuple(needs)))
    return links


def _acyclic_as_gates(circuit: Circuit, links: Links, terminals: Sequence[str]) -> int | None:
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
