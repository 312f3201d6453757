"""The operations of Open-PSA expressions, as functions of plain numbers."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise

# A function, and the numbers of arguments that it takes; none are listed if it takes any.
_Operation = tuple[Callable[..., float], tuple[int, ...]]

_AS_IN_PYTHON = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError


def _exponential(rate: float, time: float) -> float:
    _require(min(rate, time) >= 0)
    return -math.expm1(-rate * time)


def _glm(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    """A repaired unit, whose q moves from `on_demand` towards λ/(λ + μ)."""
    _require(min(on_demand, rate, repair_rate) >= 0 and on_demand <= 1)
    both = rate + repair_rate
    moved = _exponential(both, time)
    return on_demand * math.exp(-both * time) + (rate / both * moved if both else 0.0)


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    _require(min(scale, shape) > 0 and min(shift, time) >= 0)
    if time <= shift:
        return 0.0
    return -math.expm1(-math.exp(min(shape * math.log((time - shift) / scale), 700)))


def _uniform(low: float, high: float) -> float:
    _require(low <= high)
    return (low + high) / 2


def _normal(mean: float, deviation: float) -> float:
    _require(deviation >= 0)
    return mean


def _lognormal(first: float, spread: float, level: float | None = None) -> float:
    """Given by its mean, an error factor and the factor's level; or else by μ and σ."""
    if level is None:
        return math.exp(_normal(first, spread) + spread**2 / 2)
    _require(first > 0 and spread >= 1 and 0 < level < 1)
    return first


def _gamma(shape: float, scale: float) -> float:
    _require(min(shape, scale) > 0)
    return shape * scale


def _beta(alpha: float, beta: float) -> float:
    _require(min(alpha, beta) > 0)
    return alpha / (alpha + beta)


def _histogram(*values: float) -> float:
    """The lowest bound, then the upper bound and the weight of each bin."""
    bounds, weights = (values[0], *values[1::2]), values[2::2]
    _require(min(weights) >= 0)
    middles = [_uniform(low, high) for low, high in pairwise(bounds)]
    return sum(map(operator.mul, middles, weights)) / sum(weights)


def _chained(function: Callable[[float, float], float]) -> _Operation:
    return lambda *values: reduce(function, values), ()


# Each function gives the mean of its deviate.
DEVIATES: dict[str, _Operation] = {
    "uniform-deviate": (_uniform, (2,)),
    "normal-deviate": (_normal, (2,)),
    "lognormal-deviate": (_lognormal, (2, 3)),
    "gamma-deviate": (_gamma, (2,)),
    "beta-deviate": (_beta, (2,)),
    "histogram": (_histogram, ()),
}
# The last argument of each is a time.
LIFE_LAWS: dict[str, _Operation] = {
    "exponential": (_exponential, (2,)),
    "GLM": (_glm, (4,)),
    "Weibull": (_weibull, (4,)),
}
OPERATIONS: dict[str, _Operation] = {
    **DEVIATES,
    **LIFE_LAWS,
    **{name: (getattr(math, name), (1,)) for name in _AS_IN_PYTHON.split()},
    **{name: (getattr(operator, ours), (2,)) for name, ours in _COMPARISONS.items()},
    "add": _chained(operator.add),
    "sub": _chained(operator.sub),
    "mul": _chained(operator.mul),
    "div": _chained(operator.truediv),
    "min": _chained(min),
    "max": _chained(max),
    "mean": (lambda *values: sum(values) / len(values), ()),
    "pi": (lambda: math.pi, (0,)),
    "neg": (operator.neg, (1,)),
    "abs": (abs, (1,)),
    "mod": (math.fmod, (2,)),
    "pow": (math.pow, (2,)),
    "not": (operator.not_, (1,)),
    "and": (lambda *values: all(values), ()),
    "or": (lambda *values: any(values), ()),
}
