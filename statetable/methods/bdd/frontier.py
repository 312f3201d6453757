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
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from statetable.methods.bdd.algebra import OutOfNodesError
from statetable.methods.bdd.graph import Graph, GraphBuilder, Nodes
from statetable.model import Edge

MAX_STATES = 40_000_000
MAX_LEVEL_BYTES = 2**26

_REACHED = 1
_Masks = NDArray[Any]


class Link(NamedTuple):
    """An edge that works while all the leaves in `needs` work. Links may share leaves."""

    edge: Edge
    needs: tuple[int, ...]


def connectivity(links: Sequence[Link], terminals: Sequence[str]) -> Graph:
    """The reduced diagram of "the first terminal reaches the others", with the needs as leaves.

    Every terminal has a link, and some link has a need.
    """
    frontier = _Frontier(links, terminals)
    levels, states = [], 0
    for need, ready in _steps(links):
        frontier.branch(need)
        for at in ready:
            frontier.take(at)
        levels.append((need, frontier.merge()))
        states += frontier.count
        if states > MAX_STATES or frontier.bytes > MAX_LEVEL_BYTES:
            raise OutOfNodesError
        if not frontier.count:
            break
    return _reduced(levels)


def _steps(links: Sequence[Link]) -> list[tuple[int, list[int]]]:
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

    def __init__(self, links: Sequence[Link], terminals: Sequence[str]) -> None:
        self._links = links
        self._source = terminals[0]
        self._terminals_left = set(terminals)
        arcs = [(at, *arc) for at, link in enumerate(links) for arc in _arcs(link.edge)]
        self._last_out = {start: at for at, start, _ in arcs}
        self._last_in = {end: at for at, _, end in arcs}
        self._last_use = {need: at for at, link in enumerate(links) for need in link.needs}
        self._seen: set[str] = set()
        self._bits: dict[str, int] = {}  # of the nodes that a link to come may enter
        self._nodes: dict[str, _Masks] = {}  # for the nodes that a link to come may leave
        self._demands: list[_Masks] = []
        self._works: dict[int, _Masks] = {}  # 0 or 1, for decided needs of links to come
        self._type = np.dtype(np.uint16)
        self.count = 1

    @property
    def bytes(self) -> int:
        return sum(row.nbytes for row in self._rows())

    def branch(self, need: int) -> None:
        """Double the states: in the first half `need` works, in the second it has failed."""
        self._set_rows([np.concatenate((row, row)) for row in self._rows()])
        self._works[need] = np.repeat(np.array([1, 0], self._type), self.count)
        self.count *= 2

    def take(self, at: int) -> None:
        edge, needs = self._links[at]
        for node in edge[:2]:
            if node not in self._seen:
                self._add_node(node)
        carries = np.ones(self.count, self._type)
        for need in needs:
            carries &= self._works.pop(need) if self._last_use[need] == at else self._works[need]
        self._join(edge, carries)
        for node in edge[:2]:
            if self._last_out.get(node) == at:
                del self._nodes[node]
            if self._last_in.get(node) == at and node in self._bits:
                others = ~self._type.type(self._bits.pop(node))
                for row in (*self._nodes.values(), *self._demands):
                    row &= others

    def merge(self) -> NDArray[np.int32]:
        """Merge equal states. Return what each became: 0 failed, 1 works, or 2 + its new index."""
        self._normalise_demands()
        connected = np.full(self.count, not self._terminals_left)
        cut_off = np.full(self.count, self._source in self._seen)
        for row in self._nodes.values():
            cut_off &= row != _REACHED
        for demand in self._demands:
            connected &= demand == _REACHED
            cut_off |= demand == 0
        order = _sorted_by_hash(self._rows(), ~(connected | cut_off))
        rows = [row.take(order) for row in self._rows()]
        firsts, places = _runs(rows, len(order))
        self._set_rows([row.take(firsts) for row in rows])
        self.count = len(firsts)
        successors = connected.astype(np.int32)
        successors[order] = places + 2
        return successors

    def _add_node(self, node: str) -> None:
        self._seen.add(node)
        mask = _REACHED if node == self._source else 0
        if not mask and node in self._last_in:
            used = sum(self._bits.values(), _REACHED)
            mask = self._bits[node] = ~used & used + 1
            if mask >= 1 << 64:
                raise OutOfNodesError
            self._type = np.promote_types(self._type, np.min_scalar_type(mask))
            self._set_rows([row.astype(self._type, copy=False) for row in self._rows()])
        if node in self._last_out:
            self._nodes[node] = np.full(self.count, mask, self._type)
        if node in self._terminals_left and node != self._source:
            self._demands.append(np.full(self.count, mask, self._type))
        self._terminals_left.discard(node)

    def _join(self, edge: Edge, carries: _Masks) -> None:
        """What leads to the start of a working arc now leads wherever its end does."""
        entering = [(start, end) for start, end in _arcs(edge) if end in self._bits]
        ends = self._type.type(sum(self._bits[end] for _, end in entering))
        gained = np.zeros(self.count, self._type)
        for start, _ in entering:
            gained |= self._nodes[start]
        passes = carries * ends
        # Products, not `where`: they run as vector instructions, with no branch to mispredict.
        keeps = ((gained & _REACHED) - 1) | _REACHED
        loses = ~keeps
        for row in (*self._nodes.values(), *self._demands):
            touched = (row & passes != 0).astype(self._type)
            row |= gained * touched
            row &= ~(loses * touched)

    def _normalise_demands(self) -> None:
        """Write equal sets of demands alike: sorted, and without those that others imply."""
        if len(self._demands) < 2:
            return
        for narrow, wide in permutations(self._demands, 2):
            implied = (narrow & wide == narrow) & (narrow != 0)
            wide ^= (wide ^ _REACHED) * implied
        demands = np.sort(np.stack(self._demands, axis=1), axis=1).T
        self._demands = [row.copy() for row in demands if (row != _REACHED).any()]

    def _rows(self) -> list[_Masks]:
        return [*self._nodes.values(), *self._works.values(), *self._demands]

    def _set_rows(self, rows: list[_Masks]) -> None:
        rest = iter(rows)
        self._nodes = {node: next(rest) for node in self._nodes}
        self._works = {need: next(rest) for need in self._works}
        self._demands = list(rest)


def _arcs(edge: Edge) -> list[tuple[str, str]]:
    return [(edge.start, edge.end)] + ([] if edge.one_way else [(edge.end, edge.start)])


def _sorted_by_hash(rows: Sequence[_Masks], wanted: NDArray[np.bool_]) -> Nodes:
    """The `wanted` columns, sorted by a hash so that equal ones are neighbours.

    A collision can only keep two equal states apart, which costs a little work and no accuracy.
    """
    hashes = np.zeros(len(wanted), np.uint32)
    for row in rows:
        for part in row.view(np.uint32).reshape(-1, 2).T if row.itemsize == 8 else (row,):
            hashes += part
            hashes *= np.uint32(0x9E3779B1)
    # With its position in the low half, a key needs only a plain sort, which is the fastest.
    positions = np.flatnonzero(wanted)
    keys = hashes.take(positions).astype(np.intp) << 32 | positions
    keys.sort()
    return keys & 0xFFFFFFFF


def _runs(rows: Sequence[_Masks], count: int) -> tuple[Nodes, NDArray[np.int32]]:
    """Where each run of equal columns starts, and for each column the number of its run."""
    starts = np.zeros(count, bool)
    starts[:1] = True
    for row in rows:
        starts[1:] |= row[1:] != row[:-1]
    return np.flatnonzero(starts), np.cumsum(starts, dtype=np.int32) - 1


def _reduced(levels: list[tuple[int, NDArray[np.int32]]]) -> Graph:
    """From the bottom up, drop the tests that decide nothing and merge those that decide alike."""
    builder = GraphBuilder()
    nodes = np.arange(2)
    while levels:
        need, successors = levels.pop()
        high, low = nodes.take(successors).reshape(2, -1)
        deciding = np.flatnonzero(high != low)
        pairs = high.take(deciding) << 32 | low.take(deciding)
        order = np.argsort(pairs)
        firsts, places = _runs([pairs.take(order)], len(order))
        deciding = deciding.take(order)
        kept = deciding.take(firsts)
        nodes = np.concatenate(((0, 1), low))
        nodes[deciding + 2] = builder.add(need, high.take(kept), low.take(kept)).take(places)
    return builder.graph(int(nodes[2]))
