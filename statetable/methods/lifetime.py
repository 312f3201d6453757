"""The life of a system that is not repaired: its mean time to failure and gamma-percent life."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.bdd.graph import Numbers
from statetable.methods.curves import SystemCurve
from statetable.model import Model
from statetable.model.laws import Chance, NotApplicableError

MAX_HALVINGS = 12

_CONVERGED = 1e-7  # halving the step squares the error, so the last sum is good to about 1e-14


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
    curve = SystemCurve(model)
    span = curve.life_span()
    if np.any(curve.chance(np.array([span.end])).p):
        return math.inf
    start = math.log(span.typical)

    def integrand(u: Numbers) -> Numbers:
        times = np.exp(start + u - np.exp(-u))
        values: Numbers = curve.chance(times).p * times * (1 + np.exp(-u))
        return values

    return _trapezoids(integrand, -4, math.log(span.end) - start + 1)


def gamma_percent_life(model: Model, gamma: float) -> float:
    """The time at which P(t) has fallen to `gamma` percent."""
    curve = SystemCurve(model)
    end = curve.life_span().end

    def margin(chance: Chance) -> Numbers:
        return np.asarray((100 - gamma) / 100 - chance.q if gamma > 50 else chance.p - gamma / 100)

    # With an element of p = 0.9, P may start at 90% or tend to it. Rounding must not cross that.
    noise = 1e-12 * min(gamma, 100 - gamma) / 100
    first, last = margin(curve.chance(np.array([0.0, end])))
    if first <= noise or last >= -noise:
        key = "over_time.starts_below" if first <= noise else "over_time.stays_above"
        raise NotApplicableError(Text(key, gamma=float(gamma)))
    return curve.last_time(margin, end)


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
