"""Critical closures on OxiDD: the states in which a leaf decides, or would after some repairs.

A state x is in the closure if some state y is critical in which all that works in x works too.
Each leaf has a twin for y on the level below it, so "some y" is a quantification.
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
# An operation cannot be stopped, and a closure may be vast, so twins go a few at a time.
_SHORT_STRIDE, _LONG_STRIDE = 4, 16
_CALM_NODES = 10_000


def critical_closures(graph: Graph) -> Iterator[tuple[int, Graph]]:
    if len(graph) * len(graph.levels) > MAX_VISITS:
        raise OutOfNodesError
    twins, spent = _Twins(graph), 0
    for done, leaf in enumerate(graph.levels, 1):
        closure, made = twins.closure(leaf)
        spent += made + len(closure)
        # The allowance grows with the leaves done, so a hopeless job ends early.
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
        made, done, stride = 0, 0, _SHORT_STRIDE
        while pairs := self._pairs[done : done + stride]:
            twins, no_worse = (reduce(and_, column) for column in zip(*pairs, strict=True))
            closure = closure.apply_exists(BooleanOperator.AND, no_worse, twins)
            before, made = made, manager.num_inner_nodes() - start
            if not 0 <= made <= MAX_LEAF_NODES:
                raise OutOfNodesError
            done += stride
            is_calm = made - before < 2 * self._nodes + _CALM_NODES
            stride = min(2 * stride, _LONG_STRIDE) if is_calm else _SHORT_STRIDE
        return self._functions.graph(closure), made
