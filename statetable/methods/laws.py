"""The chances of a model's variables, each by its own law."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from statetable.errors import located
from statetable.model import Model
from statetable.model.laws import Chance as Chance

Chances = Mapping[str, Chance]


def chances(model: Model) -> dict[str, Chance]:
    """Each variable's availability, or its reliability over the mission time."""
    time = model.mission_time or 0.0
    with located(model.source):
        return {name: law.chance(time) for name, law in model.laws.items()}


def has_operational(model: Model) -> bool:
    """Operational availability needs a mission time and a repaired element."""
    return model.mission_time is not None and any(law.repaired for law in model.laws.values())


def operational_chances(model: Model) -> dict[str, Chance] | None:
    """Each variable's chance to be up at a random moment and to last the mission from there."""
    if not has_operational(model):
        return None
    time = model.mission_time or 0.0
    with located(model.source):
        return {name: law.operational_chance(time) for name, law in model.laws.items()}


def in_series(members: Sequence[Chance]) -> Chance:
    """The equivalent of elements in series: p = p₁p₂…, and q = q₁ + p₁q₂ + p₁p₂q₃ + …

    >>> in_series([Chance(1.0, 1e-20), Chance(1.0, 2e-20)]).q > 0
    True
    """
    p, q = 1.0, 0.0
    for member in members:
        p, q = p * member.p, q + p * member.q
    return Chance(p, q)
