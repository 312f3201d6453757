"""A model reduced to what a simulation needs: units that fail and are repaired."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from statetable.errors import LimitError, StatetableError, located
from statetable.locale import Text
from statetable.methods.sampling.draws import Floats, state_cost, system_fails, uncertain_part
from statetable.methods.simulation.repair_time import RepairLaw
from statetable.methods.states import Bits, truth_table
from statetable.model import Circuit, Model, Structure
from statetable.model.laws import ConstantRate, Exponential, Fixed, Law, Modified, Repairable

MAX_UNITS = 5000
_MOST_TABULATED = 16


@dataclass(frozen=True)
class RepairableSystem:
    """Independent units, one for each variable of `structure`, each with a repair crew of its own.

    A unit is an element, one copy of an element, or a common cause. `replaced` names the elements
    whose own mttr was replaced by the mean of the repair law.
    """

    structure: Structure
    mtbf: Floats
    mttr: Floats
    repair: RepairLaw
    replaced: tuple[str, ...]

    @property
    def q(self) -> Floats:
        """The share of time that each unit spends in repair."""
        return self.mttr / (self.mtbf + self.mttr)

    @property
    def event_rate(self) -> float:
        """Failures and repairs of all units, an hour."""
        return float((2 / (self.mtbf + self.mttr)).sum())

    @property
    def relaxation_time(self) -> float:
        """The hours after which no unit's state depends much on its present one: max 1/(λ + μ)."""
        return float((self.mtbf * self.q).max())

    @cached_property
    def fails_in_state(self) -> Bits | None:
        """The truth table, if it is small, by a number whose set bits are the failed units."""
        return ~truth_table(self.structure)[::-1] if len(self.mtbf) <= _MOST_TABULATED else None

    @cached_property
    def event_cost(self) -> float:
        """The work of one event, as a multiple of that in a system with a truth table."""
        return 1.0 if self.fails_in_state is not None else 1 + state_cost(self.structure) / 20

    def time_left(self, down: Bits, rng: np.random.Generator) -> Floats:
        """The hours to each unit's next event, in states that were met at a random moment."""
        hours: Floats = rng.standard_exponential(down.shape) * self.mtbf[:, None]
        units, states = np.nonzero(down)
        hours[units, states] = self.repair.remainders(len(units), rng) * self.mttr[units]
        return hours


def repairable_system(model: Model, repair: RepairLaw) -> RepairableSystem:
    """The units of a model. An element that cannot be simulated is refused by name."""
    laws = model.laws
    certain = {name: works for name, law in laws.items() if (works := _certain(law)) is not None}
    structure = uncertain_part(model.structure, certain)
    unit_laws, copies = {}, {}
    for name in structure.variables:
        if (law := laws[name]).inputs:
            law.refuse("simulation.equivalent")
        with located(place=f"elements.{name}"):
            unit_laws[name] = _repaired_unit(law, repair)
        copies[name] = int(law.copies) if isinstance(law, Modified) else 1
    if sum(copies.values()) > MAX_UNITS:
        raise LimitError(Text("simulation.too_many_units", limit=MAX_UNITS))
    units = [unit_laws[name] for name, count in copies.items() for _ in range(count)]
    mtbf = np.array([1 / unit.rate for unit in units])
    mttr = np.array([repair.mean or unit.mttr for unit in units], dtype=float)
    replaced = tuple(
        name
        for name in copies
        if repair.mean and not math.isclose(repair.mean, unit_laws[name].mttr)
    )
    names = {name: [f"{name}#{copy}" for copy in range(count)] for name, count in copies.items()}
    structure = structure.expanded(names, Circuit.any_of)
    system = RepairableSystem(structure, mtbf, mttr, repair, replaced)
    _require_both_states(system)
    return system


def _certain(law: Law) -> bool | None:
    """True for an element that never fails, False for one that never works."""
    if isinstance(law, Modified) and law.modifiers == ["copies"]:
        law = law.unit
    if isinstance(law, Fixed) and 0 in (law.p, law.q):
        return law.q == 0
    return True if isinstance(law, ConstantRate) and law.rate < 1e-100 else None


def _repaired_unit(law: Law, repair: RepairLaw) -> Repairable:
    """The law of one copy. A history can be drawn from no other law than this."""
    for key in law.modifiers if isinstance(law, Modified) else ():
        if key != "copies":
            raise StatetableError(Text("simulation.no_history", name=law.element, key=key))
    if isinstance(unit := law.unit, Fixed | Exponential):
        raise StatetableError(Text("simulation.not_repairable", name=law.element))
    if not isinstance(unit, Repairable):
        unit.refuse("laws.no_simulation")
    if not unit.mttr and not repair.mean:
        raise StatetableError(Text("simulation.instant_repair", name=law.element))
    return unit


def _require_both_states(system: RepairableSystem) -> None:
    fails = system.fails_in_state
    if fails is None:
        if system.structure.has_negation:
            return  # only the simulation itself can tell
        fails = system_fails(system.structure, np.tile([False, True], (len(system.mtbf), 1)))
    if fails.all() or not fails.any():
        key = "simulation.never_works" if fails[0] else "simulation.never_fails"
        raise StatetableError(Text(key))
