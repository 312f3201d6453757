"""Minimal paths and minimal cuts.

A path is a set of elements such that the system works if they all work. A cut is a set such that
the system fails if they all fail. Either is minimal if no element can be left out of it.

Both are read from the decision diagram by Rauzy's recursion: the minimal sets at a node are those
without its variable, and those that need it. They are kept as a zero-suppressed diagram for each
module, so counting them costs its nodes, not its sets.
"""

from __future__ import annotations

from itertools import product
from weakref import WeakKeyDictionary

import numpy as np

from statetable.errors import LimitError, StatetableError
from statetable.locale import Text
from statetable.methods.bdd import TOP, DecisionDiagram, algebra, engines
from statetable.methods.bdd.algebra import Families, Family
from statetable.methods.bdd.graph import Graph
from statetable.model import Structure

MAX_LISTED = 10_000
MAX_LISTED_NAMES = 5_000_000
MAX_SEARCHED_NODES = 3_000_000

_CACHE: dict[bool, WeakKeyDictionary[Graph, Graph]] = {
    working: WeakKeyDictionary() for working in (True, False)
}


class NotMonotoneError(StatetableError):
    """Paths and cuts are not defined if a failure can make a failed system work."""


def minimal_paths(structure: Structure, limit: int = MAX_LISTED) -> list[tuple[str, ...]]:
    """The minimal paths, shortest first and then in the order of the variables.

    >>> from statetable.model import Circuit
    >>> circuit = Circuit()
    >>> a, b, c = map(circuit.variable, "abc")
    >>> structure = circuit.structure("abc", circuit.all_of([a, circuit.any_of([b, c])]))
    >>> minimal_paths(structure), minimal_cuts(structure)
    ([('a', 'b'), ('a', 'c')], [('a',), ('b', 'c')])
    """
    return MinimalSets(DecisionDiagram(structure), working=True).listed(limit)


def minimal_cuts(structure: Structure, limit: int = MAX_LISTED) -> list[tuple[str, ...]]:
    """The minimal cuts, in the same order."""
    return MinimalSets(DecisionDiagram(structure), working=False).listed(limit)


class MinimalSets:
    """The minimal paths, or if not `working` the minimal cuts, of each module of a diagram."""

    def __init__(self, diagram: DecisionDiagram, working: bool) -> None:
        require_monotone(diagram)
        self._diagram, self._working = diagram, working
        self._families = {root: _family(graph, working) for root, graph in diagram.modules.items()}

    @property
    def count(self) -> int:
        return self.weighted_count(1)

    def weighted_count(self, weight: int) -> int:
        """The sum over the sets of `weight` to the power of their size."""
        counts = dict.fromkeys(self._diagram.names, (weight, 1))
        for root, family in self._families.items():
            counts[root] = family.sums(counts, np.array([0, 1], object))[family.root], 1
        return counts[TOP][0]

    def listed(self, limit: int = MAX_LISTED) -> list[tuple[str, ...]]:
        if (count := self.count) > limit:
            key = "exact.many_paths" if self._working else "exact.many_cuts"
            raise LimitError(Text(key, count=spelled_count(count), limit=limit))
        variables = self._diagram.structure.variables
        if count * len(variables) > MAX_LISTED_NAMES and self._name_count() > MAX_LISTED_NAMES:
            raise LimitError(Text("exact.long_sets", limit=MAX_LISTED_NAMES))
        # A set is a bit mask with the first variable highest: among equals, larger comes first.
        bits = {name: 1 << at for at, name in enumerate(reversed(variables))}
        sets = {leaf: [bits[name]] for leaf, name in self._diagram.names.items()}
        for root, family in self._families.items():
            sets[root] = _members(family, {leaf: sets.pop(leaf) for leaf in family.levels})
        ordered = sorted(sorted(sets[TOP], reverse=True), key=int.bit_count)
        return [_names(mask, variables) for mask in ordered]

    def _name_count(self) -> int:
        """The sizes of all the sets, summed. Each pair is a number of sets and of their names."""
        pairs = dict.fromkeys(self._diagram.names, (1, 1))

        def joined(leaf: int, high: tuple[int, int], low: tuple[int, int]) -> tuple[int, int]:
            sets, names = pairs[leaf]
            return sets * high[0] + low[0], names * high[0] + sets * high[1] + low[1]

        for root, family in self._families.items():
            pairs[root] = family.fold((0, 0), (1, 0), joined)[family.root]
        return pairs[TOP][1]


def require_monotone(diagram: DecisionDiagram) -> None:
    if not diagram.is_monotone:
        raise NotMonotoneError(Text("exact.not_monotone"))


def spelled_count(count: int) -> str:
    """A count in full, or in powers of ten if it has more than 21 digits.

    >>> spelled_count(8512), spelled_count(2**180)
    ('8512', '1.532e+54')
    """
    from decimal import Decimal

    return str(count) if count < 10**21 else f"{Decimal(count):.3e}"


def _family(graph: Graph, working: bool) -> Graph:
    def search(families: Families) -> Graph:
        node, difference = families.node, families.difference

        def paths(leaf: int, high: Family, low: Family) -> Family:
            return node(leaf, difference(high, low), low)

        def cuts(leaf: int, high: Family, low: Family) -> Family:
            return node(leaf, difference(low, high), high)

        none, empty = families.no_set, families.empty_set
        at_0, at_1, at_node = (none, empty, paths) if working else (empty, none, cuts)
        return families.graph(graph.fold(at_0, at_1, at_node)[graph.root])

    if graph not in _CACHE[working]:
        if len(graph) > MAX_SEARCHED_NODES:
            raise LimitError(Text("exact.sets_out_of_reach"))
        capacity = min(2**18 + 32 * len(graph), algebra.MAX_NODES)
        try:
            _CACHE[working][graph] = engines.with_families(graph.leaves, capacity, search)
        except algebra.OutOfNodesError:
            raise LimitError(Text("exact.sets_out_of_reach")) from None
    return _CACHE[working][graph]


def _members(family: Graph, sets_of: dict[int, list[int]]) -> list[int]:
    """The family's sets, with each leaf replaced in turn by each of its own.

    A node's list is dropped after its last use, so that memory stays near the size of the result.
    """
    nodes = list(enumerate(family.nodes(), 2))
    last_read = {child: node for node, (_, *children) in nodes for child in children}
    lists = {0: [], 1: [0]}
    for node, (leaf, high, low) in nodes:
        lists[node] = [own | rest for own, rest in product(sets_of[leaf], lists[high])] + lists[low]
        for child in {high, low}:
            if last_read[child] == node:
                del lists[child]
    return lists[family.root]


def _names(mask: int, variables: tuple[str, ...]) -> tuple[str, ...]:
    names = []
    while mask:
        length = mask.bit_length()
        names.append(variables[-length])
        mask ^= 1 << length - 1
    return tuple(names)
