"""A system's exact probability alone. It stands apart from `analysis`, which is slow to import."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import chances
from statetable.model import Model


@dataclass(frozen=True, kw_only=True)
class Probability:
    """The system's chances to work and to have failed, and nothing else."""

    title: str
    probability: float
    failure_probability: float

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


def probability(model: Model, lang: str = "en") -> Probability:
    p, q = DecisionDiagram(model.structure).chance(chances(model))
    return Probability(title=model.heading(lang), probability=p, failure_probability=q)
