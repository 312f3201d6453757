"""Orders of a network's nodes that keep the frontier narrow.

Here the frontier is the taken nodes that have a neighbour still to take.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from heapq import nsmallest
from itertools import islice
from typing import Any, NamedTuple

Neighbours = Mapping[str, Sequence[str]]

GROWTH = 3.5  # of the number of states, for each node more on the frontier

_WIDEST = 64  # the frontier method can hold no more
_COMPARED = 32  # a hub may have thousands of neighbours


def breadth_first(neighbours: Neighbours, first: str) -> list[str]:
    """Cuthill and McKee's order, which crosses a grid diagonal by diagonal."""
    order, seen = [first], {first}
    for node in order:
        found = [other for other in neighbours[node] if other not in seen]
        order += sorted(found, key=lambda other: len(neighbours[other]))
        seen.update(found)
    return order


class _Sweep(NamedTuple):
    """The start of an order. Nodes are numbers, and sets of them are bit masks."""

    width: int
    cost: float
    taken: int
    frontier: tuple[int, ...]  # newest first; it may still hold nodes that have just left
    trail: Any  # the last node, and the trail before it


def narrowest_first(neighbours: Neighbours, first: str, beam: int) -> list[str] | None:
    """Take node after node, and keep the `beam` narrowest sweeps. None if all grow too wide.

    >>> comb = {"a": "bx", "b": "acy", "c": "b", "x": "a", "y": "b"}
    >>> "".join(narrowest_first(comb, "a", 2))
    'axbcy'

    This beam search follows Inoue and Minato. It costs nodes × `beam` × width.
    """
    names = list(neighbours)
    number = {name: at for at, name in enumerate(names)}
    around = [sum(1 << number[other] for other in neighbours[name]) for name in names]
    start = number[first]
    sweeps = [_Sweep(1, 0.0, 1 << start, (start,), (start, None))]
    for _ in names[1:]:
        longer: dict[int, _Sweep] = {}
        for sweep in (step for each in sweeps for step in _steps(each, around)):
            if sweep.taken not in longer or sweep.cost < longer[sweep.taken].cost:
                longer[sweep.taken] = sweep
        sweeps = nsmallest(beam, longer.values())
        if sweeps[0].width > _WIDEST:
            return None
    order, trail = [], sweeps[0].trail
    while trail:
        node, trail = trail
        order.append(names[node])
    return order[::-1]


def _steps(sweep: _Sweep, around: Sequence[int]) -> Iterator[_Sweep]:
    """The sweep with one node more. A node that does not widen it is taken with no choice."""
    untaken = ~sweep.taken
    awaited = {node: rest for node in sweep.frontier if (rest := around[node] & untaken)}
    closes = Counter(rest.bit_length() - 1 for rest in awaited.values() if rest.bit_count() == 1)
    adjacent = (node for rest in awaited.values() for node in _members(rest))
    choices = [
        (len(awaited) + bool(around[node] & untaken) - closes.get(node, 0), node)
        for node in {*closes, *islice(adjacent, _COMPARED)}
    ]
    best = min(choices)
    for width, node in [best] if best[0] <= len(awaited) else choices:
        cost, taken = sweep.cost + GROWTH**width, sweep.taken | 1 << node
        yield _Sweep(width, cost, taken, (node, *awaited), (node, sweep.trail))


def _members(nodes: int) -> Iterator[int]:
    while nodes:
        yield (node := nodes.bit_length() - 1)
        nodes ^= 1 << node
