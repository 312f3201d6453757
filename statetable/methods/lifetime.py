"""The life of a system that is not repaired: its reliability P(t) and mean time to failure."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.bdd import TOP, DecisionDiagram
from statetable.methods.bdd.graph import Numbers
from statetable.model import Model
from statetable.model.laws import LifeSpan, NotApplicableError

MAX_NODE_VISITS = 2_000_000_000
MAX_HALVINGS = 12

_CONVERGED = 1e-7  # halving the step squares the error, so the last sum is good to about 1e-14
_NUMBERS_AT_ONCE = 2**23


def mean_time_to_failure(model: Model) -> float:
    """MTTF = ∫P(t)dt; infinite if the system may work for ever.

    An element given by `p` or `q` keeps that probability at all times.

    >>> from statetable.formats.document import from_document
    >>> elements = {"a": {"mtbf": 100}, "b": {"mtbf": 100}}
    >>> pair = {"elements": elements, "system": {"works": "a | b"}, "mission_time": 1}
    >>> round(mean_time_to_failure(from_document(pair)), 9)
    150.0

    The trapezoid rule is applied in u, where t = T·exp(u − e⁻ᵘ) and T is the typical time of the
    first failure. That gives each decade of time the same number of points, however widely the
    lives differ, and converges exponentially. Each point is a pass over the decision diagram.
    """
    diagram = DecisionDiagram(model.structure)
    if not diagram.is_monotone:
        raise NotApplicableError(Text("exact.life_not_monotone"))
    curve = _Curve(model, diagram)
    span = LifeSpan.of_all(law.life_span() for law in curve.laws.values()) or LifeSpan(1.0, 1.0)
    if curve(np.array([span.end]))[0]:
        return math.inf
    start = math.log(span.typical)

    def integrand(u: Numbers) -> Numbers:
        times = np.exp(start + u - np.exp(-u))
        values: Numbers = curve(times) * times * (1 + np.exp(-u))
        return values

    return _trapezoids(integrand, -4, math.log(span.end) - start + 1)


def _trapezoids(integrand: Callable[[Numbers], Numbers], start: float, end: float) -> float:
    """The integral of a smooth function that vanishes at both ends."""
    step, count = 0.5, math.ceil(2 * (end - start))
    total = step * integrand(start + step * np.arange(count)).sum()
    for _ in range(MAX_HALVINGS):
        between = step * integrand(start + step * (np.arange(count) + 0.5)).sum()
        if abs(between - total) <= _CONVERGED * total:
            return float(total + between) / 2
        total, step, count = (total + between) / 2, step / 2, count * 2
    raise LimitError(Text("exact.life_out_of_reach"))


class _Curve:
    """P(t) for many times at once."""

    def __init__(self, model: Model, diagram: DecisionDiagram) -> None:
        self._diagram, self._visits = diagram, 0
        self.laws = {name: model.laws[name] for name in diagram.names.values()}

    def __call__(self, times: Numbers) -> Numbers:
        nodes = len(self._diagram)
        self._visits += nodes * len(times)
        if self._visits > MAX_NODE_VISITS:
            raise LimitError(Text("exact.life_out_of_reach"))
        batches = np.array_split(times, min(len(times), 1 + nodes * len(times) // _NUMBERS_AT_ONCE))
        return np.concatenate([self._batch(batch) for batch in batches])

    def _batch(self, times: Numbers) -> Numbers:
        with np.errstate(divide="ignore", over="ignore"):
            chances = {name: law.curve(times) for name, law in self.laws.items()}
        return np.broadcast_to(self._diagram.leaf_chances(chances)[TOP].p, times.shape)
