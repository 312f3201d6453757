"""A model reduced to what a simulation needs: units that fail and are repaired."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from statetable.errors import LimitError, StatetableError, located
from statetable.locale import Text
from statetable.methods.expansion import expanded
from statetable.methods.laws import independent_elements
from statetable.methods.sampling.draws import Floats, state_cost, system_fails, uncertain_part
from statetable.methods.simulation.repair_time import RepairLaw
from statetable.methods.states import Bits, truth_table
from statetable.model import Circuit, Element, Model, Structure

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
    elements = independent_elements(model)
    certain = {name: works for name, e in elements.items() if (works := _certain(e)) is not None}
    structure = uncertain_part(model.structure, certain)
    for name in structure.variables:
        if name not in elements:
            raise StatetableError(Text("simulation.priority_and", name=name))
        with located(place=f"elements.{name}"):
            _require_history(elements[name], repair)
    copies = {name: int(elements[name].copies or 1) for name in structure.variables}
    if sum(copies.values()) > MAX_UNITS:
        raise LimitError(Text("simulation.too_many_units", limit=MAX_UNITS))
    units = [elements[name] for name, count in copies.items() for _ in range(count)]
    mtbf = np.array([1 / unit.failure_rate for unit in units])
    mttr = np.array([repair.mean or unit.mttr for unit in units], dtype=float)
    replaced = tuple(
        name
        for name in copies
        if repair.mean and not math.isclose(repair.mean, elements[name].mttr or 0)
    )
    names = {name: [f"{name}#{copy}" for copy in range(count)] for name, count in copies.items()}
    system = RepairableSystem(
        expanded(structure, names, Circuit.any_of), mtbf, mttr, repair, replaced
    )
    _require_both_states(system)
    return system


def _certain(element: Element) -> bool | None:
    """True for an element that never fails, False for one that never works."""
    if element.modifiers not in ((), ("copies",)):
        return None
    if element.p == 1 or element.q == 0 or element.failure_rate < 1e-100:
        return True
    return False if element.p == 0 or element.q == 1 else None


def _require_history(element: Element, repair: RepairLaw) -> None:
    for key in element.modifiers:
        if key != "copies":
            raise StatetableError(Text("simulation.no_history", name=element.name, key=key))
    if not element.repairable:
        raise StatetableError(Text("simulation.not_repairable", name=element.name))
    if not element.mttr and not repair.mean:
        raise StatetableError(Text("simulation.instant_repair", name=element.name))


def _require_both_states(system: RepairableSystem) -> None:
    fails = system.fails_in_state
    if fails is None:
        if any(gate.kind in ("not", "xor") for gate in system.structure.gates):
            return  # only the simulation itself can tell
        fails = system_fails(system.structure, np.tile([False, True], (len(system.mtbf), 1)))
    if fails.all() or not fails.any():
        raise StatetableError(
            Text("simulation.never_works" if fails[0] else "simulation.never_fails")
        )
