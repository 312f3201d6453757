"""One graph's probability, and how it changes when a leaf surely works or has surely failed."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal, localcontext
from typing import Any, NamedTuple

import numpy as np

from statetable.methods.bdd.graph import Graph, Numbers
from statetable.methods.laws import Chance

# A difference this much smaller than its terms keeps under ten digits, so it is done in decimals.
_CANCELLATION = 1e-6
_DECIMAL_DIGITS = 340
_MAX_DECIMAL_NODES = 50_000


class Sensitivity(NamedTuple):
    """The system's P and Q when one part works and when it has failed, and the difference in P."""

    if_works: Chance
    if_failed: Chance
    significance: float


def node_chances(graph: Graph, leaves: Mapping[int, Chance]) -> Numbers:
    """P and Q at each node, each its own sum. A leaf's p and q may be arrays, all of one shape."""
    shape = np.shape(leaves[next(iter(graph.levels))].p) if graph.levels else ()
    return graph.sums(leaves, np.multiply.outer([[0.0, 1.0], [1.0, 0.0]], np.ones(shape)))


def sensitivities(graph: Graph, leaves: Mapping[int, Chance]) -> dict[int, Sensitivity]:
    """The sensitivity to each leaf of `graph`, from one pass down and one pass up.

    A route either tests the leaf and takes the given branch, or skips its level and is not
    affected. Only the significance needs a subtraction, so small probabilities keep their digits.
    """
    below, above = node_chances(graph, leaves), graph.arrivals(leaves, float)
    heights = graph.heights()
    landing = np.zeros((2, len(graph.levels) + 1))  # P and Q of the branches so far, by their end
    result, cancelled = {}, False
    for leaf, run in reversed(graph.levels.items()):
        passing = landing[:, : heights[run.start]].sum(axis=1)
        branches = graph.high[run], graph.low[run]
        high, low = (below.take(ends, 0) for ends in branches)
        for share, ends, chances in zip(leaves[leaf], branches, (high, low), strict=True):
            for side in (0, 1):
                np.add.at(landing[side], heights[ends], share * above[run] * chances[:, side])
        significance, scale = _difference(above[run], high, low)
        cancelled |= abs(significance) < _CANCELLATION * scale
        given = (Chance(*(passing + above[run] @ chances).tolist()) for chances in (high, low))
        result[leaf] = Sensitivity(next(given), next(given), significance)
    if cancelled and len(graph) <= _MAX_DECIMAL_NODES:
        for leaf, significance in _decimal_significances(graph, leaves).items():
            result[leaf] = result[leaf]._replace(significance=significance)
    return result


def chained(inner: Sensitivity, outer: Sensitivity) -> Sensitivity:
    """A leaf's effect on the system, from its effect on its module and that module's effect."""
    works, failed, significance = outer
    if_works, if_failed = (
        Chance(p * works.p + q * failed.p, p * works.q + q * failed.q) for p, q in inner[:2]
    )
    return Sensitivity(if_works, if_failed, inner.significance * significance)


def _difference(arrivals: Numbers, high: Numbers, low: Numbers) -> tuple[float, float]:
    """Σ arrivals·(P high − P low), each term from the smaller of P and Q, and the terms' size."""
    sizes = high + low
    terms = np.where(sizes[:, 0] < sizes[:, 1], high[:, 0] - low[:, 0], low[:, 1] - high[:, 1])
    return float(arrivals @ terms), float(arrivals @ np.minimum(sizes[:, 0], sizes[:, 1]))


def _decimal_significances(graph: Graph, leaves: Mapping[int, Chance]) -> dict[int, float]:
    """The significances, computed with enough decimal digits for the whole range of a float."""
    with localcontext(prec=_DECIMAL_DIGITS):
        weights: dict[int, tuple[Any, Any]] = {}
        for leaf in graph.levels:
            p, q = map(Decimal, leaves[leaf])
            weights[leaf] = (p, 1 - p) if p < q else (1 - q, q)
        below = graph.sums(weights, np.array([0, 1], object))
        terms = graph.arrivals(weights, object) * (below[graph.high] - below[graph.low])
        return {leaf: float(terms[run].sum()) for leaf, run in graph.levels.items()}
