"""Reductions of a network: into blocks, and of links in series and in parallel.

A *block* is a largest part that stays connected when any one node is taken away. Blocks meet only
at such *cut nodes*, so every route from the source enters a block by the same node.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from statetable.model import Circuit, Edge

Links = Sequence[tuple[Edge, int]]  # each edge, with the gate that says whether it works


class Block(NamedTuple):
    """Its `terminals` are its entry, then its nodes that are terminals or lead on to some."""

    links: Links
    terminals: Sequence[str]


def blocks(links: Links, terminals: Sequence[str]) -> list[Block]:
    """The blocks on the way to some terminal. The network works exactly if they all do.

    >>> star = [(Edge("hub", end, False), gate) for gate, end in enumerate("ABC")]
    >>> [block.terminals for block in blocks(star, ["A", "B"])]
    [['A', 'hub'], ['hub', 'B']]

    Hopcroft and Tarjan's depth-first walk, which is linear in the links. A block ends at a node
    when no link from below it leads any nearer to the source.
    """
    touching = touching_links(edge for edge, _ in links)
    source, wanted = terminals[0], set(terminals)
    depth, nearest = {source: 0}, {source: 0}
    route = [(source, iter(touching[source].items()), 0)]
    passed: list[int] = []  # links that are in no block yet
    found = []
    while route:
        node, untried, first = route[-1]
        for at, other in untried:
            if other not in depth:
                depth[other] = nearest[other] = len(route)
                route.append((other, iter(touching[other].items()), len(passed)))
                break
            if depth[other] < depth[node]:
                passed.append(at)
                nearest[node] = min(nearest[node], depth[other])
        else:
            route.pop()
            entry = route[-1][0] if route else source
            nearest[entry] = min(nearest[entry], nearest[node])
            if route and nearest[node] == depth[entry]:
                inside = [links[at] for at in sorted(passed[first:])]
                del passed[first:]
                nodes = dict.fromkeys(end for edge, _ in inside for end in edge[:2])
                if exits := [end for end in nodes if end in wanted and end != entry]:
                    wanted.add(entry)
                    found.append(Block(inside, [entry, *exits]))
    return found[::-1]


def merged(circuit: Circuit, links: Links, terminals: Sequence[str], *, parallel: bool) -> Links:
    """One link for each two in series, and with `parallel` for each two side by side.

    This is repeated while it applies. Two links are in series at a node that has no others and is
    no terminal. One-way links are left as they are.
    """
    kept, ends = dict(enumerate(links)), set(terminals)
    touching = touching_links(edge for edge, _ in links)
    between: dict[frozenset[str], int] = {}
    pending = list(touching)

    def merge_parallel(at: int) -> None:
        edge, carries = kept[at]
        if parallel and (twin := between.setdefault(frozenset(edge[:2]), at)) != at:
            kept[twin] = edge, circuit.any_of([kept[twin][1], carries])
            del kept[at], touching[edge.start][at], touching[edge.end][at]
            pending.extend(edge[:2])

    for at, (edge, _) in enumerate(links):
        if not edge.one_way:
            merge_parallel(at)
    for node in pending:
        pair = touching[node]
        if len(pair) != 2 or node in ends or any(kept[at][0].one_way for at in pair):
            continue
        (first, start), (second, end) = sorted(pair.items())
        if start != end:
            carries = circuit.all_of([kept[first][1], kept.pop(second)[1]])
            kept[first] = Edge(start, end, False), carries
            touching[node] = {}
            del touching[end][second]
            touching[start][first], touching[end][first] = end, start
            merge_parallel(first)
    return list(kept.values())


def touching_links(edges: Iterable[Edge]) -> dict[str, dict[int, str]]:
    """For each node, the position and the far end of each of its links."""
    touching: dict[str, dict[int, str]] = {}
    for at, (start, end, _) in enumerate(edges):
        touching.setdefault(start, {})[at] = end
        touching.setdefault(end, {})[at] = start
    return touching
