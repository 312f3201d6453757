"""Importance sampling: go straight to the moments at which the system may fail.

In the steady state the units are independent, so the state just after an event can be drawn
without simulating the time before it. Failed states are drawn more often, and a weight corrects
that. If the event made the system fail, the outage is simulated event by event, with the true
repair law, until the system works again. Outages are independent of each other.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from statetable.methods.sampling.draws import Floats, Indices, system_fails
from statetable.methods.sampling.importance import Bias, draw_failed
from statetable.methods.simulation.system import RepairableSystem
from statetable.methods.states import Bits


class Outages(NamedTuple):
    """Outages, and the draws that began them. Σ `rates` ÷ draws estimates failures an hour."""

    rates: Floats
    hours: Floats
    draws: Indices
    through_known_cut: Bits


def sample_outages(
    system: RepairableSystem,
    bias: Bias,
    draws: int,
    most: int,
    rng: np.random.Generator,
    count_events: Callable[[int], None],
) -> Outages:
    """Draw `draws` states, and simulate the first `most` of the outages that begin in them."""
    failed = draw_failed(bias, draws, rng)
    # A state is entered by the failure of a unit that is down, or the repair of one that is up.
    # Each happens as often as its reverse, at the state's probability over the unit's mean stay.
    entries = np.where(failed.down, 1 / system.mttr[:, None], 1 / system.mtbf[:, None])
    entries.cumsum(axis=0, out=entries)
    last = (entries < entries[-1] * rng.random(entries.shape[1])).sum(axis=0)
    before = failed.down.copy()
    before[last, np.arange(len(last))] ^= True
    begun = np.flatnonzero(~system_fails(system.structure, before))[:most]
    count_events(len(begun))
    hours = _outage_hours(system, failed.down[:, begun], last[begun], rng, count_events)
    rates = failed.weights[begun] * entries[-1, begun]
    return Outages(rates, hours, failed.draws[begun], failed.through_known_cut[begun])


def _outage_hours(
    system: RepairableSystem,
    down: Bits,
    units: Indices,
    rng: np.random.Generator,
    count_events: Callable[[int], None],
) -> Floats:
    """How long the system stays down from each state, in which one of `units` has just changed."""
    clocks = system.time_left(down, rng)
    hours = np.zeros(len(units))
    going = np.arange(len(units))
    while len(going):
        columns = np.arange(len(going))
        repairing = system.repair.durations(len(going), rng) * system.mttr[units]
        working = rng.standard_exponential(len(going)) * system.mtbf[units]
        clocks[units, columns] = hours[going] + np.where(down[units, columns], repairing, working)
        units = clocks.argmin(axis=0)
        hours[going] = clocks[units, columns]
        down[units, columns] ^= True
        count_events(len(going))
        still = system_fails(system.structure, down)
        going, units, down, clocks = going[still], units[still], down[:, still], clocks[:, still]
    return hours
