"""Critical closures on OxiDD, for the Fussell–Vesely importance.

A state is *critical* for a leaf if a change of that leaf alone changes the system's state. The
leaf's *critical closure* is the set of states x that can be made a critical state y by repairs.
Each leaf gets a second variable, its twin, for y. The closure is found by quantifying the twins.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import and_

from oxidd.bdd import BDDFunction
from oxidd.util import BooleanOperator

from statetable.methods.bdd.algebra import OutOfNodesError, function_of
from statetable.methods.bdd.graph import Graph
from statetable.methods.bdd.shared import SharedFunctions

MAX_VISITS = 10_000_000  # the graph's nodes times its leaves
MAX_NODES = 12_000_000  # made for all the leaves
MAX_LEAF_NODES = 500_000

_CAPACITY = 2**22
# An OxiDD operation cannot be interrupted, so only a few twins are quantified in one step.
_SMALL_STEP, _LARGE_STEP = 4, 16
_SLOW_GROWTH = 10_000


def critical_closures(graph: Graph) -> Iterator[tuple[int, Graph]]:
    if len(graph) * len(graph.levels) > MAX_VISITS:
        raise OutOfNodesError
    twins, spent = _Twins(graph), 0
    for done, leaf in enumerate(graph.levels, 1):
        closure, made = twins.closure(leaf)
        spent += made + len(closure)
        # The limit grows with the leaves done, so a job that is far too large stops early.
        if spent > MAX_NODES * (1 + 7 * done / len(graph.levels)) / 8:
            raise OutOfNodesError
        yield leaf, closure


class _Twins:
    def __init__(self, graph: Graph) -> None:
        twin = {leaf: -2 - leaf for leaf in graph.levels}
        order = [each for leaf in reversed(twin) for each in (leaf, twin[leaf])]
        self._functions = functions = SharedFunctions(order, _CAPACITY)
        self._y = {leaf: functions.leaf(twin[leaf]) for leaf in twin}
        self._pairs = [(y, functions.leaf(leaf).imp(y)) for leaf, y in self._y.items()]
        self._function: BDDFunction = function_of(graph, functions, self._y.__getitem__)
        self._nodes = len(graph)

    def closure(self, leaf: int) -> tuple[Graph, int]:
        """The closure, and how many nodes it took."""
        manager = self._function.manager
        if manager.num_inner_nodes() > _CAPACITY // 2:
            manager.gc()
        start = manager.num_inner_nodes()
        closure = self._function.unique(self._y[leaf])
        made, done, step = 0, 0, _SMALL_STEP
        while pairs := self._pairs[done : done + step]:
            twins, no_worse = (reduce(and_, column) for column in zip(*pairs, strict=True))
            closure = closure.apply_exists(BooleanOperator.AND, no_worse, twins)
            before, made = made, manager.num_inner_nodes() - start
            if not 0 <= made <= MAX_LEAF_NODES:
                raise OutOfNodesError
            done += step
            grew_slowly = made - before < 2 * self._nodes + _SLOW_GROWTH
            step = min(2 * step, _LARGE_STEP) if grew_slowly else _SMALL_STEP
        return self._functions.graph(closure), made
