"""The chances that a column of products was computed from, read back from its values.

Two states that differ in one bit have probabilities in the ratio p : q of that bit's element,
whatever formula made them. Most pairs agree on it even when some products are wrong.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from statetable.verifier.foreign.survey import Floats, Indices, Mask

SAME = 1e-9  # numbers this close, in relative terms, differ only in the order of the arithmetic


class Gauge(NamedTuple):
    """Two rows that differ in one bit, and the ratio of their products."""

    one: int
    zero: int
    odds: float


def state_numbers(bits: Mask) -> Indices:
    """Each row as a binary number, with the first column as its highest bit."""
    numbers = np.zeros(len(bits), np.int64)
    for column in bits.T:
        numbers = 2 * numbers + column
    return numbers


def gauges(bits: Mask, products: Floats, likely: Sequence[float] = ()) -> list[Gauge | None]:
    """For each column the ratio that most pairs of rows give; `likely` ratios win a close vote."""
    rows = np.flatnonzero(np.isfinite(products) & (products > 0))
    numbers, first = np.unique(state_numbers(bits[rows]), return_index=True)
    rows = rows[first]
    found: list[Gauge | None] = []
    for place in reversed(range(bits.shape[1])):
        zeros = np.flatnonzero(numbers >> place & 1 == 0)
        ones = np.searchsorted(numbers, numbers[zeros] + (1 << place)).clip(max=len(numbers) - 1)
        paired = numbers[ones] == numbers[zeros] + (1 << place)
        one, zero = rows[ones[paired]], rows[zeros[paired]]
        if not len(one):
            found.append(None)
            continue
        ratios = np.log(products[one]) - np.log(products[zero])
        best = commonest(ratios, np.log(likely), products[zero])
        found.append(
            Gauge(int(one[best]), int(zero[best]), float(np.exp(ratios[best].clip(-700, 700))))
        )
    return found


def commonest(logs: Floats, likely: Floats, tie_break: Floats) -> int:
    """The position of the value that the most others equal."""

    def neighbours(among: Floats) -> Indices:
        among = np.sort(among)
        return np.searchsorted(among, logs + SAME) - np.searchsorted(among, logs - SAME)

    votes = neighbours(logs) + 1.5 * (neighbours(likely) > 0)
    return int(np.argmax(np.where(votes == votes.max(), tie_break, -np.inf)))


def from_odds(odds: float) -> tuple[float, float]:
    """p and q.

    >>> from_odds(3.0)
    (0.75, 0.25)
    """
    return odds / (1 + odds), 1 / (1 + odds)


def state_chances(up: Mask, factors: Floats) -> Floats:
    """Each row's probability, from a row of p and q in `factors` for each column."""
    products = np.ones(len(up))
    for bits, (p, q) in zip(up.T, factors, strict=True):
        products *= np.where(bits, p, q)
    return products


def tolerance(factors: Floats) -> float:
    """How far off a right product may be: a q taken as 1 − p loses digits as it gets small."""
    return SAME + float(np.minimum(1e-15 / factors[factors > 0], 1e-2).sum())
