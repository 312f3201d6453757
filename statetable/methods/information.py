"""Reliability as information: how uncertain the state is, and how surprising a failure."""

from __future__ import annotations

import math

from statetable.methods.laws import Chance


def entropy(chance: Chance) -> float:
    """The uncertainty of the state in bits: −p·log₂p − q·log₂q, with 0·log₂0 = 0.

    >>> round(entropy(Chance(0.2, 0.8)), 4)
    0.7219
    """
    p, q = chance
    return p * _surprise(p, q) + q * _surprise(q, p) if p and q else 0.0


def information_index(chance: Chance) -> float:
    """−log₂q, which adds up over parallel channels. It is infinite where failure is impossible.

    >>> round(information_index(Chance(0.95, 0.05)), 3)
    4.322
    """
    return _surprise(chance.q, chance.p) if chance.q else math.inf


def _surprise(probability: float, complement: float) -> float:
    # Near 1 the probability has lost the digits that its complement still holds.
    if probability > 0.5:
        return abs(math.log1p(-complement)) / math.log(2)
    return -math.log2(probability)
