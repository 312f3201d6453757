"""The system's P, Q and density at many times, in one pass over the decision diagram."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from statetable.errors import Limit
from statetable.locale import Text
from statetable.methods.bdd import TOP, DecisionDiagram
from statetable.methods.bdd.conditioning import node_chances
from statetable.methods.bdd.graph import Numbers
from statetable.model import Model
from statetable.model.laws import Chance, LifeSpan, NotApplicableError

MAX_NODE_VISITS = 2_000_000_000

_NUMBERS_AT_ONCE = 2**23
_EARLIEST = 1e-300


class SystemCurve:
    """Every element is up at time 0. One that is given by `p` or `q` keeps that chance."""

    def __init__(self, model: Model) -> None:
        self._diagram = DecisionDiagram(model.structure)
        self._visits = Limit(MAX_NODE_VISITS, Text("exact.life_out_of_reach"))
        self.laws = {name: model.laws[name] for name in self._diagram.names.values()}

    def life_span(self) -> LifeSpan:
        """The times over which P falls. Refuses a system that may come back after a failure."""
        if not self._diagram.is_monotone:
            raise NotApplicableError(Text("exact.life_not_monotone"))
        return LifeSpan.of_all(law.life_span() for law in self.laws.values()) or LifeSpan(1.0, 1.0)

    def chance(self, times: Numbers) -> Chance:
        """P and Q, as arrays."""
        return Chance(*self._in_batches(self._chance, times))

    def density(self, times: Numbers) -> Numbers:
        """−dP/dt = Σ ξᵢfᵢ. It is not finite where the density of an element is not."""
        return self._in_batches(self._density, times)

    def last_time(
        self, margin: Callable[[Chance], Numbers], end: float, precision: float = 1e-7
    ) -> float:
        """The last time before `end` at which the `margin` of P and Q is above 0, or else 0.

        Each pass narrows the interval in ln t. A straight line then doubles the digits.
        """
        per_level = len(self._diagram) // max(len(self.laws), 1) + 1
        count = min(max(20_000 // per_level, 5), 65)  # a pass has a fixed cost for each level
        low, high = _EARLIEST, end
        while True:
            times = np.geomspace(low, high, count)
            margins = margin(self.chance(times))
            if not (margins > 0).any():
                return 0.0 if low == _EARLIEST else low
            at = int(np.flatnonzero(margins > 0)[-1])
            if at == count - 1:
                return high
            low, high = map(float, times[at : at + 2])
            if math.log(high) - math.log(low) < precision:
                return low + (high - low) * float(margins[at] / (margins[at] - margins[at + 1]))

    def _in_batches(self, compute: Callable[[Numbers], Numbers], times: Numbers) -> Numbers:
        nodes = len(self._diagram)
        self._visits.spend(nodes * len(times))
        batches = np.array_split(times, min(len(times), 1 + nodes * len(times) // _NUMBERS_AT_ONCE))
        with np.errstate(all="ignore"):
            return np.concatenate([compute(batch) for batch in batches], axis=-1)

    def _leaves(self, times: Numbers) -> dict[int, Chance]:
        chances = {name: law.from_start(times) for name, law in self.laws.items()}
        return self._diagram.leaf_chances(chances)

    def _chance(self, times: Numbers) -> Numbers:
        return np.minimum([np.broadcast_to(x, times.shape) for x in self._leaves(times)[TOP]], 1.0)

    def _density(self, times: Numbers) -> Numbers:
        leaves = self._leaves(times)
        found = {leaf: self.laws[name].density(times) for leaf, name in self._diagram.names.items()}
        for root, graph in self._diagram.modules.items():
            chances, densities = node_chances(graph, leaves), np.zeros((len(graph), len(times)))
            for leaf, run in graph.levels.items():
                (p, q), high, low = leaves[leaf], graph.high[run], graph.low[run]
                # P high − P low, in a form that keeps its digits when P or Q is tiny.
                gap = chances[high, 0] * chances[low, 1] - chances[low, 0] * chances[high, 1]
                densities[run] = p * densities[high] + q * densities[low] + found[leaf] * gap
            found[root] = densities[graph.root].copy()
        return np.asarray(found[TOP])
