"""The test that a function is monotone: no failure of an element makes a failed system work."""

from __future__ import annotations

from statetable.methods.bdd import engines
from statetable.methods.bdd.algebra import Function, Functions
from statetable.methods.bdd.conditioning import node_chances
from statetable.methods.bdd.graph import Graph
from statetable.methods.laws import Chance

_ROUNDING = 1e-9


def is_monotone(graph: Graph) -> bool:
    # A quick test first: is the system more likely to work after some element has failed?
    for p in (0.5, 0.05, 0.95):
        works = node_chances(graph, dict.fromkeys(graph.levels, Chance(p, 1 - p)))[:, 0]
        if (works[graph.low] > works[graph.high] + _ROUNDING).any():
            return False

    def failures_never_help(functions: Functions) -> bool:
        nodes: list[Function] = [functions.false, functions.true]
        for leaf, high, low in graph.nodes():
            if nodes[high] | nodes[low] != nodes[high]:
                return False
            nodes.append(functions.choice(functions.leaf(leaf), nodes[high], nodes[low]))
        return True

    return engines.with_functions(graph.leaves, 2**18 + 4 * len(graph), failures_never_help)
