"""A whole simulation: the choice of method, the runs, and the bounds on their work."""

from __future__ import annotations

import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from statetable.errors import LimitError, StatetableError, located
from statetable.locale import Text
from statetable.methods.sampling.draws import Progress, batch_size, count_failures, state_cost
from statetable.methods.sampling.importance import (
    NOTABLE_SHARE,
    bias_towards_failure,
    overlooked_share,
)
from statetable.methods.sampling.intervals import Interval, Mean, require_choice, require_count
from statetable.methods.simulation.batches import (
    LEAST_BATCHES,
    Batches,
    batches_in_time,
    ratio_intervals,
)
from statetable.methods.simulation.history import History
from statetable.methods.simulation.outages import sample_outages
from statetable.methods.simulation.repair_time import repair_law
from statetable.methods.simulation.system import RepairableSystem, repairable_system
from statetable.model import Model
from statetable.spelling import as_given

MAX_RUNS = 5_000_000
# Work is counted in events of a small system, simulated directly.
MAX_WORK = 5 * 10**9
METHODS = ("auto", "direct", "importance")
LAB_RUNS = (300, 3000, 30_000)

_LEAST_RUNS = 50
_MOST_DIRECT_WORK = 5 * 10**8
_MOST_LAB_EVENTS = 3 * 10**6
_MOST_LAB_ELEMENTS = 16
_PILOT_EVENTS = 300_000
_PILOT_STATES = 1000
_PILOT_RUNS = 15  # fewer in the pilot, and failures count as too rare to wait for
_CLOCK_RANGE = 1e8  # a repair this much shorter than the time between events is lost in rounding
_STEP_OVERHEAD = 300  # the fixed cost of one step, in events


@dataclass(frozen=True)
class Simulation:
    """Estimates with their intervals. A run is one failure of the system and its repair."""

    availability: Interval
    unavailability: Interval
    mtbf: Interval
    mttr: Interval
    method: str
    runs: int
    events: int
    repair: str
    confidence: float
    seed: int
    notes: tuple[Text, ...]
    seconds: float = field(compare=False)


class _Outcome(NamedTuple):
    batches: Batches
    runs: int
    events: int
    overlooked: float = 0.0


def simulate_system(
    model: Model,
    runs: int,
    seed: int,
    repair: str = "exponential",
    confidence: float = 0.9,
    progress: Progress | None = None,
    method: str = "auto",
) -> Simulation:
    """Estimate availability, MTBF and MTTR from simulated failures and repairs.

    "direct" simulates one long history. "importance" simulates only the outages, and its cost
    does not grow with their rarity. "auto" chooses by a short trial history, which is then thrown
    away. No exact result is used anywhere.

    >>> from statetable.formats.document import from_document
    >>> elements = dict.fromkeys("ab", {"mtbf": 1000, "mttr": 14})
    >>> model = from_document({"elements": elements, "system": {"works": "a | b"}})
    >>> round(simulate_system(model, 30_000, seed=1, repair="uniform:4:24").mttr.estimate)
    7
    """
    started = time.perf_counter()
    require_count("runs", runs, MAX_RUNS)
    if not isinstance(confidence, float) or not 0.01 <= confidence <= 0.999999:
        raise StatetableError(Text("simulation.bad_confidence", found=as_given(confidence)))
    require_choice("method", method, METHODS)
    law = repair_law(repair)
    rng = np.random.Generator(np.random.SFC64(seed))
    wanted = max(int(runs), _LEAST_RUNS)
    notes = []
    with located(model.source):
        system = repairable_system(model, law)
        if method == "auto":
            method = _suitable_method(system, wanted, rng)
            notes += [Text("simulation.rare")] if method == "importance" else []
        outcome = (_direct if method == "direct" else _importance)(system, wanted, rng, progress)
    q, mtbf, mttr = ratio_intervals(outcome.batches, outcome.runs, confidence)
    if system.replaced:
        names = ", ".join(system.replaced[:10]) + ("…" if len(system.replaced) > 10 else "")
        notes.append(Text("simulation.mttr_replaced", mean=law.mean, names=names))
    if outcome.runs > runs:
        notes.append(Text("simulation.more_runs", asked=runs, made=outcome.runs))
    if outcome.overlooked >= NOTABLE_SHARE:
        notes.append(Text("sampling.overlooked"))
    q = q._replace(high=min(q.high * (1 + outcome.overlooked), 1.0))
    mtbf = mtbf._replace(low=mtbf.low / (1 + outcome.overlooked))
    return Simulation(
        *(q.complement(), q, mtbf, mttr),
        *(method, outcome.runs, outcome.events, law.name(system.mttr)),
        *(confidence, seed, tuple(notes), time.perf_counter() - started),
    )


def lab_simulations(model: Model, seed: int, progress: Progress | None = None) -> list[Simulation]:
    """The assignment's six simulations: 300, 3,000 and 30,000 runs under each repair law.

    Uniform repair has the lab's shape about each element's own mttr: 4 to 24 h where that is 14 h.
    They take the seeds from `seed` up, so they are independent and each can be repeated alone.
    Where 30,000 runs would be mostly waiting, they are made by importance sampling, if that loses
    no precision. The shorter simulations then check it directly.
    """
    plan = [(repair, runs) for repair in ("exponential", "uniform") for runs in LAB_RUNS]
    simulations: list[Simulation] = []

    def advance(share: float) -> None:
        if progress:
            sizes, at = [runs for _, runs in plan], len(simulations)
            progress((sum(sizes[:at]) + share * sizes[at]) / sum(sizes))

    for offset, (repair, runs) in enumerate(plan):
        run = partial(simulate_system, model, runs, seed + offset, repair, progress=advance)
        if runs == LAB_RUNS[-1] and _is_mostly_waiting(model, simulations[-1], runs):
            with suppress(StatetableError):
                if _is_as_precise(shortcut := run(method="importance"), simulations[-1]):
                    simulations.append(shortcut)
                    continue
        simulations.append(run())
    return simulations


def _is_mostly_waiting(model: Model, shorter: Simulation, runs: int) -> bool:
    """Whether a small system's `runs` would be a long history, in which few events matter."""
    is_long = shorter.events / shorter.runs * runs > _MOST_LAB_EVENTS
    return is_long and shorter.method == "direct" and len(model.variables) <= _MOST_LAB_ELEMENTS


def _is_as_precise(sampled: Simulation, direct: Simulation) -> bool:
    """Whether importance sampling is as precise, run for run, as the direct history."""
    if any(note.key == "sampling.overlooked" for note in sampled.notes):
        return False

    def spreads(run: Simulation) -> list[float]:
        intervals = (run.unavailability, run.mtbf, run.mttr)
        return [(high - low) / estimate * run.runs**0.5 for estimate, low, high in intervals]

    return sum(spreads(sampled)) <= sum(spreads(direct))


def _suitable_method(system: RepairableSystem, runs: int, rng: np.random.Generator) -> str:
    if not _clock_suffices(system):
        return "importance"
    pilot = History(system, rng)
    while pilot.runs < 4 * _PILOT_RUNS and pilot.events < _PILOT_EVENTS:
        pilot.advance()
    work = runs * system.event_cost * pilot.events / max(pilot.runs, 1)
    is_quick = pilot.runs >= _PILOT_RUNS and work <= _MOST_DIRECT_WORK
    return "direct" if is_quick or _share_down(system, rng) > 0.2 else "importance"


def _share_down(system: RepairableSystem, rng: np.random.Generator) -> float:
    return count_failures(system.structure, system.q, _PILOT_STATES, rng) / _PILOT_STATES


def _clock_suffices(system: RepairableSystem) -> bool:
    return bool(min(system.mttr.min(), system.mtbf.min()) * system.event_rate * _CLOCK_RANGE > 1)


def _direct(
    system: RepairableSystem, runs: int, rng: np.random.Generator, progress: Progress | None
) -> _Outcome:
    """One history, continued past `runs` if they hold too few batches for an interval."""
    if not _clock_suffices(system):
        raise LimitError(Text("simulation.clock"))
    history = History(system, rng)
    while runs <= MAX_RUNS:
        while history.runs < runs:
            history.advance()
            if _exceeds_limit(history.events * system.event_cost, history.runs, runs):
                seen = {"seen": history.runs, "events": history.events, "runs": runs}
                raise LimitError(Text("simulation.too_rare", **seen))
            if progress:
                progress(min(history.runs / runs, 1.0))
        batches = batches_in_time(*history.periods(runs), system.relaxation_time)
        if len(batches.up) >= LEAST_BATCHES:
            return _Outcome(batches, runs, history.events)
        if (batches.up.sum() + batches.down.sum()) * MAX_RUNS / runs < system.relaxation_time / 100:
            break  # at this pace the slowest element would not change in all the runs allowed
        runs *= 2
    raise LimitError(Text("simulation.too_slow_to_forget", limit=MAX_RUNS))


def _exceeds_limit(work: float, done: int, runs: int) -> bool:
    """Whether the job will pass `MAX_WORK`, even by an optimistic estimate from the runs done."""
    optimistic = done + 4 * done**0.5 + 10
    return done < runs and max(work, work * runs / optimistic) > MAX_WORK


def _importance(
    system: RepairableSystem, runs: int, rng: np.random.Generator, progress: Progress | None
) -> _Outcome:
    """Independent outages, each a batch of its own with the draws that it took to find it."""
    if _share_down(system, rng) > 0.5:
        raise StatetableError(Text("simulation.mostly_down"))
    bias = bias_towards_failure(system.structure, system.q, rng, speeds=1 / system.mttr)
    if bias is None:
        raise StatetableError(Text("simulation.no_failure_found"))
    rates, hours, draws = np.empty((3, runs))
    known = np.empty(runs, dtype=bool)
    done = drawn = events = 0
    work, cost = 0.0, 2 + state_cost(system.structure) / 5

    def count_events(count: int) -> None:
        nonlocal events, work
        events, work = events + count, work + cost * (count + _STEP_OVERHEAD)
        if work > MAX_WORK:
            raise LimitError(Text("simulation.too_long", runs=runs))

    while done < runs:
        size = min(batch_size(system.structure) // 4, 4 * (runs - done) + 200 + drawn // 2)
        found = sample_outages(system, bias, size, runs - done, rng, count_events)
        new = slice(done, done + len(found.rates))
        rates[new], hours[new], known[new] = found.rates, found.hours, found.through_known_cut
        draws[new] = drawn + found.draws + 1
        done, drawn, work = new.stop, drawn + size, work + cost * size
        if _exceeds_limit(work, done, runs):
            raise LimitError(Text("simulation.too_long", runs=runs))
        if progress:
            progress(done / runs)
    down = rates * hours
    if down.sum() >= draws[-1]:  # by chance, in a few runs of a system that is often down
        raise StatetableError(Text("simulation.mostly_down"))
    if min(rates.mean(), down.mean()) < sys.float_info.min * 1e20:
        raise LimitError(Text("sampling.below_floats"))
    batches = Batches(np.diff(draws, prepend=0) - down, down, rates)
    everywhere, elsewhere = Mean(drawn), Mean(drawn)
    everywhere.add(rates)
    elsewhere.add(rates[~known])
    return _Outcome(batches, runs, events, overlooked_share(bias, everywhere, elsewhere))
