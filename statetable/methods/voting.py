"""Majority voting: two of three like channels behind a voter, against a single channel.

With channels of probability p and a voter of probability v, P = v·(3p² − 2p³).
"""

from __future__ import annotations

import math
from typing import NamedTuple

from statetable.methods.states import state_bits, truth_table
from statetable.model import Structure

# With a voter of this probability or less, voting is never better than one channel.
LEAST_VOTER = 8 / 9
_MOST_VARIABLES_READ = 16


class Majority(NamedTuple):
    channels: tuple[str, ...]
    voter: str | None


def majority_of(structure: Structure) -> Majority | None:
    """The three channels and the voter, if the function is two of three, with or without a voter.

    It is decided on the truth table, so paths, cuts, a tree and a network are all recognised, and
    variables that never matter are ignored. The cost is 2^m for the m variables that the gates
    read; a function that reads more than 16 is not taken for a majority.

    >>> from statetable.formats.document import from_document
    >>> system = {"cuts": [["a", "b"], ["b", "c"], ["a", "c"], ["v"]]}
    >>> model = from_document({"elements": dict.fromkeys("abcv", 0.9), "system": system})
    >>> majority_of(model.structure)
    Majority(channels=('a', 'b', 'c'), voter='v')
    """
    structure = structure.trimmed()
    names = structure.variables
    if not 3 <= len(names) <= _MOST_VARIABLES_READ:
        return None
    works, bits = truth_table(structure), state_bits(names)
    deciding = [name for name in names if (works[bits[name]] != works[~bits[name]]).any()]
    voters = [name for name in deciding if not works[~bits[name]].any()]
    channels = tuple(name for name in deciding if name not in voters)
    if len(channels) != 3 or len(voters) > 1:
        return None
    a, b, c = (bits[name] for name in channels)
    vote = (a & b | b & c | a & c) & (bits[voters[0]] if voters else True)
    return Majority(channels, voters[0] if voters else None) if (vote == works).all() else None


def useful_range(voter: float) -> tuple[float, float] | None:
    """The channel probabilities between which voting beats one channel; None if it never does.

    >>> [round(end, 6) for end in useful_range(0.96875)]
    [0.534661, 0.965339]
    """
    if voter <= LEAST_VOTER:
        return None
    half_width = math.sqrt(voter * (9 * voter - 8)) / (4 * voter)
    return 0.75 - half_width, 0.75 + half_width


def best_channel(voter: float) -> float | None:
    """The channel probability at which voting gains most; None if it never gains.

    >>> round(best_channel(0.96875), 6)
    0.779208
    """
    return 0.5 + math.sqrt(0.25 - 1 / (6 * voter)) if voter > LEAST_VOTER else None


def least_voter(channel: float) -> float | None:
    """The voter probability above which voting beats this channel; None if no voter is enough.

    >>> round(least_voter(0.75), 6)
    0.888889
    """
    return 1 / (channel * (3 - 2 * channel)) if 0.5 < channel < 1 else None
