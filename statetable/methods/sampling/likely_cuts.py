"""A random search for the cuts through which a reliable system is most likely to fail."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from statetable.methods.sampling.draws import (
    Floats,
    batch_size,
    draw_states,
    state_cost,
    system_fails,
)
from statetable.methods.states import Bits
from statetable.model import Structure

MAX_CUTS = 20_000
MAX_SEARCH_WORK = 3 * 10**7  # failed states reduced, times the cost of judging one
_ROUNDS = 12
_REPAIR_STEPS = 60
_POWERS = np.append(0.88 ** np.arange(50), 0.0)
_FAILING_SHARE = 0.2
_NEGLIGIBLE = 0.003

Cut = tuple[int, ...]


@dataclass(frozen=True)
class LikelyCuts:
    """Cuts as positions of variables, likeliest first, with the logarithms of their probabilities.

    `high_q` holds failure probabilities under which the system often fails. `unseen` estimates the
    probability of the cuts that were not found, as a multiple of those that were.
    """

    cuts: list[Cut]
    log_chances: Floats
    high_q: Floats
    unseen: float

    @property
    def shares(self) -> Floats:
        shares: Floats = np.exp(self.log_chances - np.logaddexp.reduce(self.log_chances))
        return shares

    def involvement(self) -> Floats:
        """For each variable, the share of the cuts' probability that it takes part in."""
        sizes = [len(cut) for cut in self.cuts]
        members = [member for cut in self.cuts for member in cut]
        return np.bincount(members, np.repeat(self.shares, sizes), len(self.high_q)).clip(max=1.0)


def likely_cuts(structure: Structure, q: Floats, rng: np.random.Generator) -> LikelyCuts | None:
    """Search for the likeliest cuts; None if no failed state is found, or the empty cut is.

    Every q is raised to one power, which keeps the cuts in their order of probability, until the
    system often fails. Failed states are then repaired as far as they stay failed. The search ends
    when the cuts met only once carry almost no probability (the Good–Turing rule), or at a bound
    on the work. It evaluates the structure on some hundreds of batches at most.

    >>> from statetable.formats.document import from_document
    >>> document = {"elements": dict.fromkeys("abc", 0.9), "system": {"works": "a & (b | c)"}}
    >>> structure = from_document(document).structure
    >>> likely_cuts(structure, np.array([1e-9, 1e-3, 1e-3]), np.random.default_rng(1)).cuts
    [(1, 2), (0,)]
    """
    high_q = _high_q(structure, q, rng)
    if high_q is None:
        return None
    met: Counter[Cut] = Counter()
    laws, found, work = high_q[:, None], None, 0
    for round_number in range(_ROUNDS):
        count = min(batch_size(structure), 1024 << round_number, 16_384)
        down = draw_states(laws, np.arange(count) % laws.shape[1], rng)
        down = down[:, system_fails(structure, down)]
        met.update(_reduced(structure, down, q, rng))
        if () in met:  # failed with every element working: not monotone, and not rare
            return None
        found = _ranked(met, q, high_q) if met else None
        work += down.shape[1] * state_cost(structure)
        if found and round_number and (_is_settled(found) or work > MAX_SEARCH_WORK):
            break
        if found:  # look near the cuts that matter, and go on looking everywhere
            near = q + (1 - q) * found.involvement()
            laws = np.column_stack([high_q, high_q, near, np.sqrt(near * high_q)])
    return found


def _is_settled(found: LikelyCuts) -> bool:
    """Whether the list is as good as complete, or the cuts are plainly too many to list."""
    return found.unseen < _NEGLIGIBLE or found.unseen * len(found.cuts) > 5 * MAX_CUTS


def _high_q(structure: Structure, q: Floats, rng: np.random.Generator) -> Floats | None:
    """The smallest q^power at which a fifth of the states fail, or else at which most fail."""
    laws = q[:, None] ** _POWERS
    tries = min(48, batch_size(structure) // len(_POWERS))
    down = draw_states(laws, np.repeat(np.arange(len(_POWERS)), tries), rng)
    shares = system_fails(structure, down).reshape(-1, tries).mean(axis=1)
    return laws[:, np.minimum(shares, _FAILING_SHARE).argmax()] if shares.any() else None


def _reduced(structure: Structure, down: Bits, q: Floats, rng: np.random.Generator) -> list[Cut]:
    """Repair each failed state as far as it stays failed, its least likely failures first.

    Failures are tried in groups, which double if the system stays failed and halve if not. When
    the steps run out, the state is still a cut, though perhaps not a minimal one.
    """
    states, members = np.nonzero(down.T)
    order = np.lexsort((np.log(q[members]) + rng.gumbel(size=len(members)), states))
    members = members[order]
    sizes = np.bincount(states, minlength=down.shape[1])
    rank = np.arange(len(members)) - (sizes.cumsum() - sizes)[states]
    settled, group = np.zeros_like(sizes), np.maximum(sizes // 4, 1)
    down = np.array(down, order="C")
    for _ in range(_REPAIR_STEPS):
        pending = rank >= settled[states]
        if not pending.any():
            break
        states, members, rank = states[pending], members[pending], rank[pending]
        tried = np.flatnonzero(rank < (settled + group)[states])
        down[members[tried], states[tried]] = False
        still_fails = system_fails(structure, down)
        down[members[tried], states[tried]] = ~still_fails[states[tried]]
        settled += np.where(still_fails | (group == 1), group, 0)
        group = np.clip(np.where(still_fails, 2 * group, group // 2), 1, None)
        group = np.minimum(group, np.maximum(sizes - settled, 1))
    left = np.nonzero(down.T)[1].tolist()
    ends = down.sum(axis=0).cumsum().tolist()
    return [tuple(left[start:end]) for start, end in zip([0, *ends], ends, strict=False)]


def _ranked(met: Counter[Cut], q: Floats, high_q: Floats) -> LikelyCuts:
    cuts, times = list(met), np.array(list(met.values()))
    owners = np.repeat(np.arange(len(cuts)), [len(cut) for cut in cuts])
    log_chances = np.bincount(owners, np.log(q)[[member for cut in cuts for member in cut]])
    chances = np.exp(log_chances - log_chances.max())
    order = np.argsort(-log_chances, kind="stable")
    kept = order[:MAX_CUTS]
    kept = kept[chances[kept] > 1e-9]
    # Chao's estimator of the cuts not yet found, with each cut weighted by its probability.
    once, twice = chances[times == 1], chances[times == 2]
    unmet = once.sum() ** 2 / (2 * twice.sum() + once.max()) if once.any() else 0.0
    unseen = (unmet + chances[order[MAX_CUTS:]].sum()) / chances[kept].sum()
    return LikelyCuts([cuts[at] for at in kept], log_chances[kept], high_q, float(unseen))
