"""One graph's probability, and how it changes when a leaf surely works or has surely failed."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal, localcontext
from typing import Any, NamedTuple

import numpy as np

from statetable.methods.bdd.graph import Graph, Numbers
from statetable.methods.laws import Chance

# A difference this much smaller than its terms has under ten digits left, and is worked again.
_CANCELLED = 1e-6
_LONG_DIGITS = 340
_MAX_LONG_NODES = 50_000


class Sensitivity(NamedTuple):
    """The chance of the whole given one part's state, and the difference that the state makes."""

    if_works: Chance
    if_failed: Chance
    significance: float


def node_chances(graph: Graph, leaves: Mapping[int, Chance]) -> Numbers:
    """P and Q at each node, each its own sum. A leaf's p and q may be arrays, all of one shape."""
    shape = np.shape(leaves[next(iter(graph.levels))].p) if graph.levels else ()
    return graph.sums(leaves, np.multiply.outer([[0.0, 1.0], [1.0, 0.0]], np.ones(shape)))


def sensitivities(graph: Graph, leaves: Mapping[int, Chance]) -> dict[int, Sensitivity]:
    """For all the leaves of `graph`, from one pass down and one up.

    A way down either tests a leaf, and then takes the branch that the condition dictates, or
    passes over its level and is not affected. No probability is subtracted from another here, but
    for the significance.
    """
    below, above = node_chances(graph, leaves), graph.arrivals(leaves, float)
    heights = graph.heights()
    landing = np.zeros((2, len(graph.levels) + 1))  # P and Q of the branches so far, by their end
    result, cancelled = {}, False
    for leaf, run in reversed(list(graph.levels.items())):
        passing = landing[:, : heights[run.start]].sum(axis=1)
        high, low = (below.take(ends[run], 0) for ends in (graph.high, graph.low))
        for share, ends, chances in zip(
            leaves[leaf], (graph.high, graph.low), (high, low), strict=True
        ):
            for side in (0, 1):
                np.add.at(landing[side], heights[ends[run]], share * above[run] * chances[:, side])
        significance, scale = _difference(above[run], high, low)
        cancelled |= abs(significance) < _CANCELLED * scale
        given = (Chance(*(passing + above[run] @ chances).tolist()) for chances in (high, low))
        result[leaf] = Sensitivity(next(given), next(given), significance)
    if cancelled and len(graph) <= _MAX_LONG_NODES:
        for leaf, significance in _long_significances(graph, leaves).items():
            result[leaf] = result[leaf]._replace(significance=significance)
    return result


def _difference(arrivals: Numbers, high: Numbers, low: Numbers) -> tuple[float, float]:
    """Σ arrivals·(P high − P low), each term from the smaller of P and Q, and the terms' size."""
    sizes = high + low
    terms = np.where(sizes[:, 0] < sizes[:, 1], high[:, 0] - low[:, 0], low[:, 1] - high[:, 1])
    return float(arrivals @ terms), float(arrivals @ np.minimum(sizes[:, 0], sizes[:, 1]))


def _long_significances(graph: Graph, leaves: Mapping[int, Chance]) -> dict[int, float]:
    """The significances in decimals so long that they span the whole range of a float."""
    with localcontext(prec=_LONG_DIGITS):
        weights: dict[int, tuple[Any, Any]] = {}
        for leaf in graph.levels:
            p, q = map(Decimal, leaves[leaf])
            weights[leaf] = (p, 1 - p) if p < q else (1 - q, q)
        below = graph.sums(weights, np.array([0, 1], object))
        terms = graph.arrivals(weights, object) * (below[graph.high] - below[graph.low])
        return {leaf: float(terms[run].sum()) for leaf, run in graph.levels.items()}
