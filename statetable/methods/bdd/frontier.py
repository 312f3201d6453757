"""The frontier method: a network's decision diagram, built from the top without listing paths.

Links are taken one by one. The *frontier* is the set of nodes that have both taken links and
links still to come. Two states of the taken links that connect the frontier in the same way are
merged (Sekine, Imai and Tani). The cost is linear in the links and exponential in the frontier.

A state is a column of bit masks. A node's mask says which frontier nodes lead to it, or is just
`_REACHED` once the source does. A terminal keeps such a mask, its *demand*, which must be
`_REACHED` in the end. All the states of a level advance together, in NumPy arrays.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from statetable.errors import Limit, LimitError
from statetable.locale import Text
from statetable.methods.bdd.graph import Graph, GraphBuilder
from statetable.methods.bdd.networks import LinkNeeds
from statetable.methods.bdd.state_rows import Masks, StateRows, runs, sorted_by
from statetable.model import Edge

MAX_STATES = 40_000_000
MAX_LEVEL_BYTES = 2**26
MAX_WIDTH = 63  # each node has a bit in a 64-bit mask

_REACHED = 1


def connectivity(links: Sequence[LinkNeeds], terminals: Sequence[str]) -> Graph:
    """The reduced diagram of "the first terminal reaches the others", with the needs as leaves.

    Every terminal has a link, and some link has a need.
    """
    # Once a large block was freed, Linux's allocator reuses memory instead of asking for new pages.
    np.empty(2**24, np.uint8)
    frontier = _Frontier(links, terminals)
    levels = []
    states = Limit(MAX_STATES, Text("exact.many_states", limit=MAX_STATES // 10**6))
    for need, ready in _steps(links):
        frontier.decide(need, ready)
        levels.append((need, frontier.merge()))
        states.spend(len(frontier.states))
        if frontier.states.bytes > MAX_LEVEL_BYTES:
            raise LimitError(Text("exact.large_level", limit=MAX_LEVEL_BYTES // 2**20))
        if not frontier.states:
            break
    return _reduced(levels)


def _steps(links: Sequence[LinkNeeds]) -> list[tuple[int, list[int]]]:
    """Each need, in order of first use, and the links that can be taken once it is decided."""
    steps: dict[int, list[int]] = {}
    ready: list[int] = []
    for at, link in enumerate(links):
        for need in link.needs:
            if need not in steps:
                ready = steps[need] = [] if steps else ready
        ready.append(at)
    return list(steps.items())


class _Frontier:
    """The distinct states after the links taken so far."""

    def __init__(self, links: Sequence[LinkNeeds], terminals: Sequence[str]) -> None:
        self._links = links
        self._source = terminals[0]
        self._terminals_left = set(terminals)
        arcs = [(at, *arc) for at, link in enumerate(links) for arc in link.edge.arcs]
        self._last_out = {start: at for at, start, _ in arcs}
        self._last_in = {end: at for at, _, end in arcs}
        self._last_use = {need: at for at, link in enumerate(links) for need in link.needs}
        self._seen: set[str] = set()
        self._bits: dict[str, int] = {}  # of the nodes that a link to come may enter
        self.states = StateRows()
        # Its rows, by their numbers:
        self._nodes: dict[str, int] = {}  # for the nodes that a link to come may leave
        self._demands: list[int] = []
        self._works: dict[int, int] = {}  # 0 or 1, for decided needs of links to come

    def decide(self, need: int, ready: Sequence[int]) -> None:
        """Double the states, with `need` working in the first half. Take the `ready` links."""
        half = len(self.states)
        self.states.double()
        if self._last_use[need] not in ready:
            self._works[need] = self.states.add(np.repeat([1, 0], half))
        for at in ready:
            edge, needs = self._links[at]
            for node in edge[:2]:
                if node not in self._seen:
                    self._add_node(node)
            conditions = [self.states[self._works[other]] for other in needs if other != need]
            self._join(edge, conditions, half if need in needs else 2 * half)
            self._forget(at)

    def merge(self) -> NDArray[np.int32]:
        """Merge equal states. Return what each became: 0 failed, 1 works, or 2 + its new index."""
        self._normalise_demands()
        connected = np.full(len(self.states), not self._terminals_left)
        cut_off = np.full(len(self.states), self._source in self._seen)
        cut_off &= ~self.states.have_lowest_bit(self._nodes.values())
        for demand in map(self.states.__getitem__, self._demands):
            connected &= demand == _REACHED
            cut_off |= demand == 0
        old, new = self.states.keep_distinct(~(connected | cut_off))
        successors = connected.astype(np.int32)
        successors[old] = new + 2
        return successors

    def _add_node(self, node: str) -> None:
        self._seen.add(node)
        mask = _REACHED if node == self._source else 0
        if not mask and node in self._last_in:
            if len(self._bits) == MAX_WIDTH:
                raise LimitError(Text("exact.wide_frontier", limit=MAX_WIDTH))
            used = sum(self._bits.values(), _REACHED)
            mask = self._bits[node] = ~used & used + 1
            self.states.make_room(mask)
        if node in self._last_out:
            self._nodes[node] = self.states.add(mask)
        if node in self._terminals_left and node != self._source:
            self._demands.append(self.states.add(mask))
        self._terminals_left.discard(node)

    def _join(self, edge: Edge, conditions: Sequence[Masks], count: int) -> None:
        """What leads to the start of a working arc now leads wherever its end does.

        The link works in those of the first `count` states in which all its `conditions` are 1.
        """
        if entering := [(start, end) for start, end in edge.arcs if end in self._bits]:
            gained = reduce(or_, (self.states[self._nodes[start]] for start, _ in entering))[:count]
            for works in conditions:
                gained *= works[:count]
            kept = ((gained & _REACHED) - 1) | _REACHED  # all, unless the source is gained
            self.states.change(sum(self._bits[end] for _, end in entering), gained, kept)

    def _forget(self, at: int) -> None:
        """Drop what no link after this one asks about."""
        edge, needs = self._links[at]
        for need in needs:
            if self._last_use[need] == at and need in self._works:
                self.states.remove(self._works.pop(need))
        for node in edge[:2]:
            if self._last_out.get(node) == at:
                self.states.remove(self._nodes.pop(node))
            if self._last_in.get(node) == at and node in self._bits:
                self.states.clear(self._bits.pop(node))

    def _normalise_demands(self) -> None:
        """Write equal sets of demands alike: sorted, and without those that others imply."""
        if len(self._demands) < 2:
            return
        demands = np.stack([self.states[row] for row in self._demands])
        for at, narrow in enumerate(demands):
            implied = (demands & narrow == narrow) & (narrow != 0)
            implied[at] = False
            demands ^= (demands ^ _REACHED) * implied
        demands.sort(axis=0)
        for row in self._demands:
            self.states.remove(row)
        self._demands = [self.states.add(row) for row in demands[(demands != _REACHED).any(axis=1)]]


def _reduced(levels: list[tuple[int, NDArray[np.int32]]]) -> Graph:
    """From the bottom up, drop the tests that decide nothing and merge those that decide alike."""
    builder = GraphBuilder()
    nodes = np.arange(2)
    while levels:
        need, successors = levels.pop()
        high, low = nodes.take(successors).reshape(2, -1)
        pairs = high * builder.size + low
        deciding = np.flatnonzero(high != low)
        if builder.size**2 * len(pairs) < 2**62:
            deciding = sorted_by(pairs.take(deciding), deciding, len(pairs))
        else:
            deciding = deciding.take(np.argsort(pairs.take(deciding)))
        firsts, places = runs(pairs.take(deciding)[None])
        kept = deciding.take(firsts)
        nodes = np.concatenate(((0, 1), low))
        nodes[2:][deciding] = builder.add(need, high.take(kept), low.take(kept)).start + places
    return builder.graph(int(nodes[2]))
