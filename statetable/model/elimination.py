"""Star–mesh elimination: a network as plain AND and OR gates, without listing its paths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import chain

from statetable.errors import Limit
from statetable.locale import Text
from statetable.model.structure import Circuit, Gate, Structure

MAX_MESH_LINKS = 500_000

_Links = dict[str, dict[str, int]]  # by node, then by neighbour: the gate at which the link is up


def without_networks(structure: Structure) -> Structure:
    """The same function with every network gate written out in AND and OR gates.

    Nodes are removed one by one, the least connected first. Each two neighbours of a removed node
    gain a link that is up when both of their links to it are. Cost: the sum of the squared degrees
    at removal, which stays small for a sparse network however many paths it has.
    """
    return structure.rewritten("network", _eliminate)


def _eliminate(circuit: Circuit, network: Gate, carries: Sequence[int]) -> int:
    leaving: _Links = defaultdict(dict)
    entering: _Links = defaultdict(dict)

    def join(start: str, end: str, gate: int) -> None:
        either = circuit.any_of((leaving[start].get(end, circuit.false), gate))
        leaving[start][end] = entering[end][start] = either

    for edge, gate in zip(network.edges, carries, strict=True):
        for start, end in edge.arcs:
            join(start, end, gate)

    source, *targets = network.terminals
    relays = [node for node in {**leaving, **entering} if node not in network.terminals]
    reached = []
    mesh_links = Limit(MAX_MESH_LINKS, Text("workbook.network_too_dense"))
    relays_first = (_least_connected(nodes, entering, leaving) for nodes in (relays, targets))
    for removed, node in enumerate(chain.from_iterable(relays_first)):
        if removed >= len(relays):  # only terminals are left, so one of them must lead here
            reached.append(circuit.any_of(entering[node].values()))
        mesh_links.spend(len(entering[node]) * len(leaving[node]))
        for end in leaving[node]:
            del entering[end][node]
        for start, first in entering[node].items():
            del leaving[start][node]
            for end, second in leaving[node].items():
                if end not in (start, source):
                    # Sorted, so that the two directions of a two-way link share one gate.
                    join(start, end, circuit.all_of(sorted((first, second))))
    return circuit.all_of(reached)


def _least_connected(nodes: list[str], entering: _Links, leaving: _Links) -> Iterator[str]:
    """Each time, the node whose removal adds the fewest links. The caller then removes it."""
    waiting = {node: at for at, node in enumerate(nodes)}

    def entry(node: str) -> tuple[int, int, str]:
        return len(entering[node]) * len(leaving[node]), waiting[node], node

    queue = sorted(map(entry, nodes))
    while waiting:
        least = heappop(queue)
        if (node := least[-1]) in waiting and least == entry(node):
            del waiting[node]
            yield node
            for neighbour in {*entering[node], *leaving[node]}:
                if neighbour in waiting:
                    heappush(queue, entry(neighbour))
