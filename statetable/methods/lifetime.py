"""The life of a system that is not repaired: its reliability P(t) and mean time to failure."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods import laws
from statetable.methods.bdd import TOP, DecisionDiagram
from statetable.methods.bdd.graph import Numbers
from statetable.methods.laws import Chance
from statetable.methods.repair import NotApplicableError, require_lifelike
from statetable.model import Element, Model, PriorityAnd

MAX_NODE_VISITS = 2_000_000_000
MAX_HALVINGS = 12

_GONE = 800  # so many mean lives on, a float no longer holds the chance to be alive
_SETTLED = 1e-7  # halving the step squares the error, so the last sum is good to about 1e-14
_NUMBERS_AT_ONCE = 2**23


def mean_time_to_failure(model: Model) -> float:
    """MTTF = ∫P(t)dt; infinite if the system may work for ever.

    An element given by `p` or `q` keeps that probability at all times.

    >>> from statetable.formats.document import from_document
    >>> elements = {"a": {"mtbf": 100}, "b": {"mtbf": 100}}
    >>> pair = {"elements": elements, "system": {"works": "a | b"}, "mission_time": 1}
    >>> round(mean_time_to_failure(from_document(pair)), 9)
    150.0

    The trapezoid rule is applied in u, where t = exp(u − e⁻ᵘ)/Σλ. That gives each decade of time
    the same number of points, however widely the rates differ, and converges exponentially. Each
    point is a pass over the decision diagram.
    """
    diagram = DecisionDiagram(model.structure)
    if not diagram.is_monotone:
        raise NotApplicableError(Text("exact.life_not_monotone"))
    curve = _Curve(model, diagram)
    rates = curve.rates or [1.0]
    if curve(np.array([_GONE / min(rates)]))[0]:
        return math.inf
    start = -math.log(sum(rates))

    def integrand(u: Numbers) -> Numbers:
        times = np.exp(start + u - np.exp(-u))
        values: Numbers = curve(times) * times * (1 + np.exp(-u))
        return values

    return _trapezoids(integrand, -4, math.log(_GONE / min(rates)) - start + 1)


def _trapezoids(integrand: Callable[[Numbers], Numbers], start: float, end: float) -> float:
    """The integral of a smooth function that vanishes at both ends."""
    step, count = 0.5, math.ceil(2 * (end - start))
    total = step * integrand(start + step * np.arange(count)).sum()
    for _ in range(MAX_HALVINGS):
        between = step * integrand(start + step * (np.arange(count) + 0.5)).sum()
        if abs(between - total) <= _SETTLED * total:
            return float(total + between) / 2
        total, step, count = (total + between) / 2, step / 2, count * 2
    raise LimitError(Text("exact.life_out_of_reach"))


class _Curve:
    """P(t) for many times at once."""

    def __init__(self, model: Model, diagram: DecisionDiagram) -> None:
        self._diagram, self._visits = diagram, 0
        self._fixed = laws.chances(model)
        self._ageing: dict[str, Element] = {}
        self._sequences: dict[str, list[float]] = {}
        elements = laws.independent_elements(model)
        for name in diagram.names.values():
            if isinstance(gate := model.variables[name], PriorityAnd):
                self._sequences[name] = [model.elements[part].failure_rate for part in gate.inputs]
            elif elements[name].repairable:
                raise NotApplicableError(Text("exact.repaired", name=name))
            elif elements[name].timed:
                require_lifelike(elements[name])
                self._ageing[name] = elements[name]
        rates = [element.failure_rate for element in self._ageing.values()]
        rates += (rate for sequence in self._sequences.values() for rate in sequence)
        # Slower than this, a mean life would overflow.
        self.rates = [max(rate, 1e-300) for rate in rates if rate]

    def __call__(self, times: Numbers) -> Numbers:
        nodes = len(self._diagram)
        self._visits += nodes * len(times)
        if self._visits > MAX_NODE_VISITS:
            raise LimitError(Text("exact.life_out_of_reach"))
        batches = np.array_split(times, min(len(times), 1 + nodes * len(times) // _NUMBERS_AT_ONCE))
        return np.concatenate([self._batch(batch) for batch in batches])

    def _batch(self, times: Numbers) -> Numbers:
        with np.errstate(divide="ignore", over="ignore"):
            chances = {name: self._chance(name, times) for name in self._diagram.names.values()}
        return np.broadcast_to(self._diagram.leaf_chances(chances)[TOP].p, times.shape)

    def _chance(self, name: str, times: Numbers) -> Chance:
        if name in self._sequences:
            points = [laws.priority_and(self._sequences[name], time) for time in times.tolist()]
            return Chance(*np.array(points).T)
        if name not in self._ageing:
            return Chance(*np.multiply.outer(self._fixed[name], np.ones_like(times)))
        element = self._ageing[name]
        exposure = element.failure_rate * times
        # ln q, by the formula that keeps its digits on that side of q = ½.
        log_q = np.where(exposure < 0.7, np.log(-np.expm1(-exposure)), np.log1p(-np.exp(-exposure)))
        log_q *= element.copies or 1
        return Chance(*np.array([-np.expm1(log_q), np.exp(log_q)]))
