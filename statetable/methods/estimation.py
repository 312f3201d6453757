"""The system's probability from a sample of its states, with a three-sigma interval."""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace

import numpy as np

from statetable.errors import LimitError, StatetableError
from statetable.lazy import special
from statetable.locale import Text
from statetable.methods.laws import Chances
from statetable.methods.sampling.draws import (
    Floats,
    Progress,
    batches,
    count_failures,
    state_cost,
    system_fails,
    uncertain_part,
)
from statetable.methods.sampling.importance import (
    NOTABLE_SHARE,
    UNBIASED_SHARE,
    Bias,
    bias_towards_failure,
    draw_failed,
    overlooked_share,
)
from statetable.methods.sampling.intervals import (
    Interval,
    Mean,
    require_choice,
    require_count,
    within_factor,
)
from statetable.model import Structure

MAX_SAMPLES = 10**8
MAX_WORK = 10**10  # samples, times the cost of judging one
METHODS = ("auto", "direct", "importance", "uniform")
_PILOT_SAMPLES = 2000
_FAILURES_WANTED = 400  # so many give Q within 15% at three sigma
_TAIL = 0.00135  # of the normal law, beyond three sigma


@dataclass(frozen=True)
class Estimate:
    """P and Q with their three-sigma intervals. `failures` of the sampled states were failed."""

    probability: Interval
    failure_probability: Interval
    method: str
    failures: int
    notes: tuple[Text, ...] = ()


def estimate_chance(
    structure: Structure,
    chances: Chances,
    samples: int,
    seed: int,
    method: str = "auto",
    progress: Progress | None = None,
) -> Estimate:
    """Estimate P and Q from independent states, without solving the system.

    "direct" draws each state with its own probability and counts. "importance" draws failed states
    more often and corrects that by weights; "auto" takes it if a trial sample has few failures.
    "uniform" draws all states alike: unbiased, but its interval misleads for reliable systems.
    Each sample costs one evaluation of the structure.

    >>> from statetable.formats.document import from_document
    >>> from statetable.methods.laws import chances
    >>> elements = dict.fromkeys("abc", {"q": 1e-7})
    >>> model = from_document({"elements": elements, "system": {"fails": "a & b & c"}})
    >>> found = estimate_chance(model.structure, chances(model), 10_000, seed=1)
    >>> found.method, found.failure_probability.holds(1e-21)
    ('importance', True)
    """
    require_count("samples", samples, MAX_SAMPLES)
    require_choice("method", method, METHODS)
    certain = {name: not q for name, (p, q) in chances.items() if not p or not q}
    structure = uncertain_part(structure, certain)
    if samples > (most := MAX_WORK // state_cost(structure)):
        raise LimitError(Text("sampling.too_many_samples", most=most))
    if not structure.variables:
        works = structure.gates[-1].kind == "and"
        note = Text("sampling.surely_works" if works else "sampling.surely_fails")
        return replace(_counted(0 if works else samples, samples), notes=(note,))
    p, q = np.array([chances[name] for name in structure.variables]).T
    rng = np.random.default_rng(seed)
    if method == "uniform":
        return _uniform(structure, p, q, samples, rng, progress)
    if method == "importance" or (method == "auto" and _is_rare(structure, q, samples, rng)):
        if bias := bias_towards_failure(structure, q, rng):
            return _weighted(bias, samples, rng, progress)
        if method == "importance":
            raise StatetableError(Text("sampling.no_bias"))
    return _counted(count_failures(structure, q, samples, rng, progress), samples)


def _is_rare(structure: Structure, q: Floats, samples: int, rng: np.random.Generator) -> bool:
    share = count_failures(structure, q, _PILOT_SAMPLES, rng) / _PILOT_SAMPLES
    return share < min(0.05, max(0.005, _FAILURES_WANTED / samples))


def _counted(failures: int, samples: int) -> Estimate:
    notes = []
    if failures in (0, samples):
        notes.append(Text("sampling.none_working" if failures else "sampling.none_failed"))
    working, failed = _binomial(samples - failures, samples), _binomial(failures, samples)
    return Estimate(working, failed, "direct", failures, tuple(notes))


def _binomial(hits: int, samples: int) -> Interval:
    """The Clopper–Pearson interval at the three-sigma level. It holds even for zero hits."""
    low = special.betaincinv(hits, samples - hits + 1, _TAIL) if hits else 0.0
    high = special.betaincinv(hits + 1, samples - hits, 1 - _TAIL) if hits < samples else 1.0
    return Interval(hits / samples, float(low), float(high))


def _weighted(
    bias: Bias, samples: int, rng: np.random.Generator, progress: Progress | None
) -> Estimate:
    mean, failures, elsewhere = Mean(samples), 0, Mean(samples)
    for size in batches(bias.structure, samples, progress):
        failed = draw_failed(bias, size, rng)
        mean.add(failed.weights)
        failures += len(failed.weights)
        elsewhere.add(failed.weights[~failed.through_known_cut])
    notes = []
    if not failures:
        q = Interval(0.0, 0.0, min(1.0, _binomial(0, samples).high / UNBIASED_SHARE))
        notes.append(Text("sampling.none_failed"))
    elif mean.value < sys.float_info.min:
        q = Interval(0.0, 0.0, 1e-300)
        notes.append(Text("sampling.below_floats"))
    else:
        estimate, low, high = within_factor(mean.value, 3 * mean.relative_error)
        overlooked = overlooked_share(bias, mean, elsewhere)
        if overlooked >= NOTABLE_SHARE:
            notes.append(Text("sampling.overlooked"))
        q = Interval(min(estimate, 1.0), min(low, 0.99), min(high * (1 + overlooked), 1.0))
    return Estimate(q.complement(), q, "importance", failures, tuple(notes))


def _uniform(
    structure: Structure,
    p: Floats,
    q: Floats,
    samples: int,
    rng: np.random.Generator,
    progress: Progress | None,
) -> Estimate:
    """The textbook scheme, unchanged: P and Q are summed separately, each ± 3σ."""
    working, failed, failures = Mean(samples), Mean(samples), 0
    for size in batches(structure, samples, progress):
        down = rng.integers(2, size=(len(q), size), dtype=bool)
        weights = np.exp((np.log(q) - np.log(p)) @ down + np.log(2 * p).sum())
        fails = system_fails(structure, down)
        working.add(weights[~fails])
        failed.add(weights[fails])
        failures += int(fails.sum())
    warning = Text("sampling.uniform_warning")
    return Estimate(_three_sigma(working), _three_sigma(failed), "uniform", failures, (warning,))


def _three_sigma(mean: Mean) -> Interval:
    if mean.value < sys.float_info.min:
        return Interval(0.0, 0.0, 1.0)
    reach = 3 * mean.relative_error * mean.value
    return Interval(mean.value, max(mean.value - reach, 0.0), mean.value + reach)
