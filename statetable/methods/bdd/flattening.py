"""The modules' graphs joined into one that tests only variables."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.bdd.compilation import TOP
from statetable.methods.bdd.graph import Graph, GraphBuilder, Nodes


def flattened(modules: Mapping[int, Graph], limit: int) -> Graph:
    """Put a copy of a module's graph in place of each node that tests the module.

    The result needs no further reduction, because the modules are monotone: no part of one is
    the negation of another part.
    """
    sizes: dict[int, int] = {}
    for root, graph in modules.items():
        runs = graph.levels.items()
        sizes[root] = sum((run.stop - run.start) * sizes.get(leaf, 1) for leaf, run in runs)
    if sizes[TOP] > limit:
        raise LimitError(Text("exact.many_decisions", limit=limit))
    builder = GraphBuilder()
    top = _Copies(modules[TOP], np.array([1]), np.array([0]))
    unfinished = [top]
    while unfinished:
        copies = unfinished[-1]
        if not copies.levels:
            unfinished.pop()
            if unfinished:
                unfinished[-1].finish_level(copies.roots())
        elif (leaf := copies.levels[-1]) in modules:
            unfinished.append(_Copies(modules[leaf], *copies.branches()))
        else:
            added = builder.add(leaf, *copies.branches())
            copies.finish_level(np.arange(added.start, added.stop))
    return builder.graph(int(top.roots()[0]))


class _Copies:
    """Copies of a graph, one for each pair of nodes that stand for its terminals."""

    def __init__(self, graph: Graph, if_works: Nodes, if_failed: Nodes) -> None:
        self._graph = graph
        self._nodes = np.empty((len(graph), len(if_works)), np.intp)
        self._nodes[:2] = if_failed, if_works
        self.levels = graph.leaves  # still to be made, the lowest last

    def branches(self) -> tuple[Nodes, Nodes]:
        run = self._graph.levels[self.levels[-1]]
        return self._nodes[self._graph.high[run]].ravel(), self._nodes[self._graph.low[run]].ravel()

    def finish_level(self, nodes: Nodes) -> None:
        run = self._graph.levels[self.levels.pop()]
        self._nodes[run] = nodes.reshape(run.stop - run.start, -1)

    def roots(self) -> Nodes:
        return self._nodes[self._graph.root, :]
