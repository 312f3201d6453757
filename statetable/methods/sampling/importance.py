"""Importance sampling: failed states are drawn more often than they occur; weights correct that."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from statetable.methods.sampling.draws import Floats, Indices, draw_states, system_fails
from statetable.methods.sampling.intervals import Mean
from statetable.methods.sampling.likely_cuts import LikelyCuts, likely_cuts
from statetable.methods.states import Bits
from statetable.model import Structure

# The true law always keeps this share of the draws, so no weight exceeds its inverse.
UNBIASED_SHARE = 0.05
# Users get a note if an interval is widened by this share or more for cuts that were not found.
NOTABLE_SHARE = 0.05
_FORCED_SHARE = 0.45
_NEARLY_CERTAIN = 1 - 1e-12
_WORDS_AT_ONCE = 2**18


class FailedStates(NamedTuple):
    """The failed states among those drawn: their bits, their weights and their draw numbers."""

    down: Bits
    weights: Floats
    draws: Indices
    through_known_cut: Bits


@dataclass(frozen=True)
class Bias:
    """A mixture of ways to draw a state.

    Either the variables fail independently by one of the columns of `laws`, of which the first is
    the true one, or one of `cuts` is forced to fail and the rest is left to the true law. The rows
    of `cuts` are those that the search has `found`, padded by repeating a member.
    """

    structure: Structure
    laws: Floats
    law_shares: Floats
    cuts: Indices
    cut_shares: Floats
    found: LikelyCuts


def bias_towards_failure(
    structure: Structure, q: Floats, rng: np.random.Generator, speeds: Floats | None = None
) -> Bias | None:
    """A mixture under which the system often fails in its likeliest ways; None if none is found.

    A forced cut (the Karp–Luby scheme) serves where a few cuts hold most of the risk. Laws with
    raised failure probabilities serve where it is spread over more cuts than can be listed.
    With `speeds`, the variables' repair rates, cuts that fail often but briefly are drawn more too.

    >>> from statetable.formats.document import from_document
    >>> document = {"elements": dict.fromkeys("ab", 0.9), "system": {"works": "a | b"}}
    >>> rng = np.random.default_rng(1)
    >>> bias = bias_towards_failure(from_document(document).structure, np.full(2, 1e-9), rng)
    >>> f"{draw_failed(bias, 100_000, rng).weights.sum() / 100_000:.0e}"
    '1e-18'
    """
    q = np.minimum(q, _NEARLY_CERTAIN)
    found = likely_cuts(structure, q, rng)
    if found is None:
        return None
    shares = found.shares
    if speeds is not None:
        frequencies = shares * [speeds[list(cut)].sum() for cut in found.cuts]
        shares = (shares + frequencies / frequencies.sum()) / 2
    width = max(map(len, found.cuts))
    cuts = np.array([cut + cut[:1] * (width - len(cut)) for cut in found.cuts])
    raised = _raised_laws(q, found)
    raised_share = (1 - UNBIASED_SHARE - _FORCED_SHARE) / len(raised)
    law_shares = np.array([UNBIASED_SHARE] + [raised_share] * len(raised))
    laws = np.column_stack([q, *raised]).clip(max=_NEARLY_CERTAIN)
    return Bias(structure, laws, law_shares, cuts, _FORCED_SHARE * shares, found)


def draw_failed(bias: Bias, count: int, rng: np.random.Generator) -> FailedStates:
    """Draw `count` independent states and keep the failed ones.

    A weight is a state's true probability over its probability under the whole mixture, so the
    weights' sum over `count` is an unbiased estimate of Q however well the bias was chosen.
    """
    laws = len(bias.law_shares)
    chosen = rng.choice(laws + len(bias.cuts), count, p=np.append(bias.law_shares, bias.cut_shares))
    forced = np.flatnonzero(chosen >= laws)
    down = draw_states(bias.laws, np.where(chosen < laws, chosen, 0), rng)
    down[bias.cuts[chosen[forced] - laws], forced[:, None]] = True
    draws = np.flatnonzero(system_fails(bias.structure, down))
    down = down[:, draws]

    log_down, log_up = np.log(bias.laws), np.log1p(-bias.laws)
    log_chances = (log_down - log_up).T @ down + log_up.sum(axis=0)[:, None]
    by_laws = log_chances - log_chances[0] + np.log(bias.law_shares)[:, None]
    by_cuts = _log_gain_from_cuts(bias, down)
    weights = np.exp(-np.logaddexp(np.logaddexp.reduce(by_laws), by_cuts))
    return FailedStates(down, weights, draws, np.isfinite(by_cuts))


def overlooked_share(bias: Bias, everywhere: Mean, elsewhere: Mean) -> float:
    """By what share an estimate may fall short through cuts that were neither found nor sampled.

    The means are of all the weights, and of those whose state holds no known cut. If the latter
    are a fair sample, and of about the size that the search expected, nothing is overlooked.
    """
    expected = everywhere.total * bias.found.unseen / (1 + bias.found.unseen)
    if elsewhere.total > expected / 2 and elsewhere.relative_error < 1 / 3:
        return 0.0
    return 3 * bias.found.unseen


def _raised_laws(q: Floats, found: LikelyCuts) -> list[Floats]:
    involvement = found.involvement()
    # Two points between q and `high_q`, which add about as many failures as one cut or two have.
    path = np.geomspace(q, found.high_q, 33, axis=1)
    added = (path - q[:, None]).sum(axis=0)
    once, twice = (
        path[:, np.abs(added - cuts * involvement.sum()).argmin()] for cuts in (1.0, 2.0)
    )
    near = q + (1 - q) * involvement
    between = (near + once) / 2
    # 1 − (1 − between)²/(1 − q), in a form that a tiny q survives.
    doubled = between + (between - q) * (1 - between) / (1 - q)
    return [near, between, doubled, once, twice, found.high_q]


def _log_gain_from_cuts(bias: Bias, down: Bits) -> Floats:
    """How much likelier forcing makes each state: Σ share/probability over its failed cuts."""
    count = down.shape[1]
    padded = np.pad(down, ((0, 0), (0, 64 - count % 64)))
    words = np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64)
    likeliest = bias.found.log_chances[0]
    gains = bias.cut_shares * np.exp(likeliest - bias.found.log_chances)
    total = np.zeros(padded.shape[1])
    step = max(1, _WORDS_AT_ONCE // words.shape[1])
    for start in range(0, len(bias.cuts), step):
        members = bias.cuts[start : start + step].T
        failed = words[members[0]]
        for member in members[1:]:
            failed &= words[member]
        cut, word = np.nonzero(failed)
        bits = np.flatnonzero(np.unpackbits(failed[cut, word].view(np.uint8)).view(bool))
        total += np.bincount(
            64 * word[bits >> 6] + (bits & 63), gains[start + cut[bits >> 6]], len(total)
        )
    with np.errstate(divide="ignore"):
        log_gain: Floats = np.log(total[:count]) - likeliest
    return log_gain
