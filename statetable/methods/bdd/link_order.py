"""The order in which to take a network's links, which decides what the network costs to solve.

The frontier is the nodes that have links both taken and still to come. The work at each link grows
exponentially with it, so the order sought keeps it narrow, whatever the order in the file.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from statetable.methods.bdd.reductions import touching_links
from statetable.methods.bdd.sweeps import GROWTH, Neighbours, breadth_first, narrowest_first
from statetable.model import Edge

_STATES_A_STEP = 8000  # so the search takes a small part of the time that it can save
_MAX_STEPS = 50_000
_WIDEST_BEAM = 16


class _Chain(NamedTuple):
    """Links that follow each other through nodes that have no other links."""

    start: str
    end: str
    links: list[int]


def link_order(edges: Sequence[Edge], terminals: Sequence[str]) -> list[int]:
    """Positions in the `edges` of a connected network, in the best of the orders tried.

    >>> chain = [Edge("C", "D", False), Edge("A", "C", False), Edge("D", "B", False)]
    >>> link_order(chain, ["A", "B"])
    [1, 0, 2]

    A sparse network is mostly chains, so only the nodes at their ends are put in order. The search
    goes on while it costs much less than the solution would.
    """
    chains = _chains(edges, terminals[0])
    around: dict[str, dict[str, None]] = {}
    for start, end, _ in chains:
        around.setdefault(start, {})[end] = None
        around.setdefault(end, {})[start] = None
    neighbours = {node: [n for n in others if n != node] for node, others in around.items()}
    best, least, steps = list[int](), math.inf, 0
    for nodes, beam in _node_orders(neighbours, terminals[0]):
        for order in _link_orders(chains, nodes) if nodes else ():
            if (cost := _cost([edges[at] for at in order])) < least:
                best, least = order, cost
        steps += len(neighbours) * beam
        if steps * _STATES_A_STEP > least or steps > _MAX_STEPS:
            break
    return best


def _chains(edges: Sequence[Edge], source: str) -> list[_Chain]:
    touching = touching_links(edges)
    ends = {node: links for node, links in touching.items() if len(links) != 2 or node == source}
    chains, walked = [], set[int]()
    for start, leaving in ends.items():
        for first in (at for at in leaving if at not in walked):
            node, links = start, [first]
            while (node := touching[node][links[-1]]) not in ends:
                links.append(sum(touching[node]) - links[-1])
            walked.update(links)
            chains.append(_Chain(start, node, links))
    return chains


def _node_orders(neighbours: Neighbours, source: str) -> Iterator[tuple[list[str] | None, int]]:
    """Sweeps from one node after another, each with its beam, which grows as they go on."""
    far_end = breadth_first(neighbours, source)[-1]
    thin_first = sorted(neighbours, key=lambda node: len(neighbours[node]))
    beam = 1
    for first in dict.fromkeys([source, far_end, *thin_first]):
        yield breadth_first(neighbours, first), 1
        yield (forth := narrowest_first(neighbours, first, beam)), beam
        beam = min(2 * beam, _WIDEST_BEAM)
        if forth:  # it ends at the network's edge, which is a good place to start
            yield narrowest_first(neighbours, forth[-1], beam), beam


def _link_orders(chains: Sequence[_Chain], nodes: Sequence[str]) -> Iterator[list[int]]:
    """The chains by their earlier end, and by their later end. Each is taken from the earlier."""
    rank = {node: at for at, node in enumerate(nodes)}
    ranked = []
    for start, end, links in chains:
        earlier, later = sorted((rank[start], rank[end]))
        ranked.append((earlier, later, links if rank[start] == earlier else links[::-1]))
    for ordered in (sorted(ranked), sorted(ranked, key=lambda chain: (chain[1], chain[0]))):
        yield [at for *_, links in ordered for at in links]


def _cost(edges: Sequence[Edge]) -> float:
    last = {node: at for at, edge in enumerate(edges) for node in edge[:2]}
    first = {node: at for at, edge in reversed(list(enumerate(edges))) for node in edge[:2]}
    changes = [0] * len(edges)
    for node, at in first.items():
        changes[at] += 1
        changes[last[node]] -= 1
    return sum(GROWTH ** min(width, 500) for width in accumulate(changes))
