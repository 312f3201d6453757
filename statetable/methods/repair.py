"""MTBF and MTTR of a system whose elements are repaired independently of each other."""

from __future__ import annotations

import math
from typing import NamedTuple

from statetable.locale import Text
from statetable.methods import laws
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.importance import ratio
from statetable.model import Model
from statetable.model.laws import NotApplicableError


class MeanTimes(NamedTuple):
    """In the steady state. `mtbf` is the mean time up, without the repair."""

    failure_frequency: float
    mtbf: float
    mttr: float


def mean_times(model: Model) -> MeanTimes:
    """The failure frequency ω = Σ ξᵢ/(Tᵢ + τᵢ), with ξᵢ the significance of element i.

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
    effects = diagram.sensitivities(chances)
    frequency = math.fsum(
        effects[name].significance * model.laws[name].failure_frequency()
        for name in diagram.names.values()
    )
    p, q = diagram.chance(chances)
    return MeanTimes(frequency, ratio(p, frequency), ratio(q, frequency))
