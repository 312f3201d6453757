"""Importance measures: how much each element's state matters to the system's."""

from __future__ import annotations

import math
from typing import NamedTuple

from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import Chance, Chances
from statetable.model import Structure


class Importance(NamedTuple):
    """With P(1ᵢ) and P(0ᵢ) the system's probability when element i works and when it has failed.

    A ratio to zero is infinite, or NaN if its numerator is zero too.
    """

    weight: float  # the significance when every p is ½
    relative_weight: float
    significance: float  # Birnbaum's ξᵢ = P(1ᵢ) − P(0ᵢ)
    contribution: float  # pᵢξᵢ
    relative_contribution: float
    criticality: float  # qᵢξᵢ/Q
    raw: float  # risk achievement worth, Q(0ᵢ)/Q
    rrw: float  # risk reduction worth, Q/Q(1ᵢ)
    fussell_vesely: float | None = None  # needs the cuts, so `fussell_vesely.py` supplies it


def importance(structure: Structure, chances: Chances) -> dict[str, Importance]:
    """The measures of every variable, those that never matter included.

    >>> from statetable.model import Circuit
    >>> circuit = Circuit()
    >>> either = circuit.structure("ab", circuit.any_of(map(circuit.variable, "ab")))
    >>> found = importance(either, {"a": Chance(0.5, 0.5), "b": Chance(0.75, 0.25)})["b"]
    >>> found.significance, found.contribution, found.raw
    (0.5, 0.375, 4.0)

    All come from a pass down and a pass up the decision diagram, and two more for the weights.
    """
    diagram = DecisionDiagram(structure)
    risk = diagram.chance(chances).q
    effects = diagram.sensitivities(chances)
    halves = diagram.sensitivities(dict.fromkeys(structure.variables, Chance(0.5, 0.5)))
    contributions = {name: chances[name].p * effects[name].significance for name in effects}
    all_weight = math.fsum(effect.significance for effect in halves.values())
    all_contribution = math.fsum(contributions.values())
    return {
        name: Importance(
            weight=halves[name].significance,
            relative_weight=ratio(halves[name].significance, all_weight),
            significance=significance,
            contribution=contributions[name],
            relative_contribution=ratio(contributions[name], all_contribution),
            criticality=ratio(chances[name].q * significance, risk),
            raw=ratio(if_failed.q, risk),
            rrw=ratio(risk, if_works.q),
        )
        for name, (if_works, if_failed, significance) in effects.items()
    }


def ratio(part: float, whole: float) -> float:
    return part / whole if whole else part * math.inf
