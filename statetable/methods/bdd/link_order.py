"""The order in which to take a network's links, which decides what the network costs to solve.

The frontier is the nodes that have links both taken and still to come. The work at each link grows
exponentially with it, so the order sought keeps it narrow, whatever the order in the file.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, chain, islice

from statetable.model import Edge

_Neighbours = dict[str, dict[str, None]]

_GROWTH = 3.5  # of the number of states, for each node more on the frontier
_STATES_A_LINK = 1000  # so the search takes about a tenth of the time
_COMPARED = 32
_MAX_LINKS_TRIED = 300_000


def link_order(edges: Sequence[Edge], terminals: Sequence[str]) -> list[int]:
    """Positions in `edges`, in the best of the orders tried.

    Each node in turn is tried as the start, while the search costs much less than the solution.

    >>> chain = [Edge("C", "D", False), Edge("A", "C", False), Edge("D", "B", False)]
    >>> link_order(chain, ["A", "B"])
    [1, 0, 2]
    """
    best, least, tried = list[int](), math.inf, 0
    for order in _candidates(edges, terminals):
        if (cost := _cost([edges[at] for at in order])) < least:
            best, least = order, cost
        tried += len(edges)
        if tried * _STATES_A_LINK > least or tried > _MAX_LINKS_TRIED:
            break
    return best


def _candidates(edges: Sequence[Edge], terminals: Sequence[str]) -> Iterator[list[int]]:
    neighbours: _Neighbours = {}
    for start, end, _ in edges:
        neighbours.setdefault(start, {})[end] = None
        neighbours.setdefault(end, {})[start] = None
    far_end = _breadth_first(neighbours, terminals[0])[-1]
    thin_first = sorted(neighbours, key=lambda node: len(neighbours[node]))
    sweeps: tuple[Callable[[_Neighbours, str], list[str]], ...] = (_breadth_first, _narrowest_first)
    for first in dict.fromkeys([terminals[0], far_end, *thin_first]):
        for sweep in sweeps:
            rank = {node: at for at, node in enumerate(sweep(neighbours, first))}
            ends = [sorted((rank[start], rank[end])) for start, end, _ in edges]
            yield sorted(range(len(edges)), key=ends.__getitem__)
            yield sorted(range(len(edges)), key=[pair[::-1] for pair in ends].__getitem__)


def _breadth_first(neighbours: _Neighbours, first: str) -> list[str]:
    """Cuthill and McKee's order, which crosses a grid diagonal by diagonal."""
    order, seen = [first], {first}
    for node in order:
        found = [other for other in neighbours[node] if other not in seen]
        order += sorted(found, key=lambda other: len(neighbours[other]))
        seen.update(found)
    return order


def _narrowest_first(neighbours: _Neighbours, first: str) -> list[str]:
    """Always take the node that widens the frontier least."""
    untaken = {node: len(others) for node, others in neighbours.items()}
    closes = dict.fromkeys(neighbours, 0)  # frontier nodes that wait for this one alone
    taken: dict[str, None] = {}
    adjacent = {first: None}

    def widening(node: str) -> tuple[int, int]:
        return bool(untaken[node]) - closes[node], untaken[node] - len(neighbours[node])

    while adjacent:
        # A hub may have thousands of neighbours, so compare only the oldest and the newest.
        node = min(
            chain(islice(adjacent, _COMPARED), islice(reversed(adjacent), _COMPARED)), key=widening
        )
        taken[node] = adjacent.pop(node)
        for other in neighbours[node]:
            untaken[other] -= 1
            if other not in taken:
                adjacent[other] = None
        for waiting in (node, *neighbours[node]):
            if waiting in taken and untaken[waiting] == 1:
                closes[next(other for other in neighbours[waiting] if other not in taken)] += 1
    return list(taken)


def _cost(edges: Sequence[Edge]) -> float:
    last = {node: at for at, edge in enumerate(edges) for node in edge[:2]}
    first = {node: at for at, edge in reversed(list(enumerate(edges))) for node in edge[:2]}
    changes = [0] * len(edges)
    for node, at in first.items():
        changes[at] += 1
        changes[last[node]] -= 1
    return sum(_GROWTH ** min(width, 500) for width in accumulate(changes))
