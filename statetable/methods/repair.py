"""The mean times up and down of a system whose elements are each repaired on their own."""

from __future__ import annotations

import math
from typing import NamedTuple

from statetable.errors import StatetableError
from statetable.locale import Text
from statetable.methods import laws
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.importance import ratio
from statetable.methods.laws import Chance
from statetable.model import Element, Model


class NotApplicableError(StatetableError):
    """The model has a feature for which the quantity asked for has no meaning."""


class MeanTimes(NamedTuple):
    """In the steady state. `mtbf` is the mean time up, without the repair."""

    failure_frequency: float
    mtbf: float
    mttr: float


def mean_times(model: Model) -> MeanTimes:
    """The system fails when an element fails while it decides: ω = Σ ξᵢ/(Tᵢ + τᵢ).

    Then MTBF = P/ω and MTTR = Q/ω, whatever the laws of repair, since only their means enter.

    >>> from statetable.formats.document import from_document
    >>> unit = {"mtbf": 100, "mttr": 10}
    >>> pair = from_document({"elements": {"a": unit, "b": unit}, "system": {"works": "a | b"}})
    >>> [round(time) for time in mean_times(pair)[1:]]
    [600, 5]

    The significances ξᵢ cost one pass down and one up the decision diagram.
    """
    diagram, chances = DecisionDiagram(model.structure), laws.chances(model)
    if not diagram.is_monotone:
        raise NotApplicableError(Text("exact.repair_not_monotone"))
    elements, effects = laws.independent_elements(model), diagram.sensitivities(chances)
    frequency = math.fsum(
        effects[name].significance * _frequency(name, elements.get(name), chances[name])
        for name in diagram.names.values()
    )
    p, q = diagram.chance(chances)
    return MeanTimes(frequency, ratio(p, frequency), ratio(q, frequency))


def require_lifelike(element: Element) -> None:
    """Refuse the keys that alter a probability without saying how the state changes in time."""
    for key in element.modifiers:
        if key != "copies" and element.figures[key] != (1 if key in ("usage", "demand") else 0):
            raise NotApplicableError(Text("exact.no_history", name=element.name, key=key))


def _frequency(name: str, element: Element | None, chance: Chance) -> float:
    """How often the variable fails in the long run; with copies, how often the last one does."""
    if element is not None:
        require_lifelike(element)
    if element is None or element.mttr is None:
        if element is None or (element.failure_rate if element.timed else chance.p * chance.q):
            raise NotApplicableError(Text("exact.not_repaired", name=name))
        return 0.0
    copies, down_per_up = element.copies or 1, element.failure_rate * element.mttr
    others_down: float = (down_per_up / (1 + down_per_up)) ** (copies - 1)
    return copies * others_down * element.failure_rate / (1 + down_per_up)
