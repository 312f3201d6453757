"""The arithmetic of a state table's rows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import islice
from typing import TypeVar

import numpy as np

from statetable.judging.approximations import DECIMALS
from statetable.judging.survey import Array
from statetable.methods.laws import Chance

Row = TypeVar("Row")


def sample_of(rows: Sequence[Row], most: int = 16) -> Sequence[Row]:
    """A few rows, evenly spread, where it would be slow to look at all of them."""
    return rows[:: len(rows) // most + 1]


def state_numbers(bits: Array) -> Array:
    """Each row as a binary number whose highest digit is the first column."""
    numbers: Array = (bits == 1) @ (1 << np.arange(bits.shape[1])[::-1])
    return numbers


def bits_of(states: Array, width: int) -> Array:
    bits: Array = (states[:, None] >> np.arange(width)[::-1] & 1).astype(np.int8)
    return bits


def every_state(width: int) -> Array:
    return bits_of(np.arange(2**width), width)


def products_of(bits: Array, chances: Sequence[Chance]) -> Array:
    p, q = np.array(chances, float).T
    products: Array = np.prod(np.where(bits == 1, p, q), axis=1)
    return products


def chance_of(truth: Array, chances: Sequence[Chance]) -> Chance:
    """The sums over the working states and over the failed ones. `truth` is by state number."""
    products = products_of(every_state(len(chances)), chances)
    return Chance(math.fsum(products[truth]), math.fsum(products[~truth]))


def implied_chances(bits: Array, products: Array) -> list[Chance]:
    """The chances that the products themselves show; NaN where they show none.

    Two rows that differ in one element have probabilities in the ratio p/q. The likeliest pairs
    lose least to rounding, and the median of a few passes over a wrong row.
    """
    usable = np.flatnonzero((bits >= 0).all(axis=1) & (products > 0))
    by_state = dict(zip(state_numbers(bits[usable]).tolist(), products[usable], strict=True))
    likeliest = sorted(by_state, key=by_state.__getitem__, reverse=True)
    chances = []
    for bit in (1 << np.arange(bits.shape[1])[::-1]).tolist():
        paired = islice((state for state in likeliest if state ^ bit in by_state), 10)
        ups = dict.fromkeys(state | bit for state in paired)
        ratios = sorted(by_state[up] / by_state[up ^ bit] for up in list(ups)[:5])
        odds = float(ratios[len(ratios) // 2]) if ratios else np.nan
        chances.append(Chance(odds / (1 + odds), 1 / (1 + odds)))
    return chances


def are_alike(marks: Sequence[object], bits: Array) -> bool:
    """Whether `marks` spell `bits`, with one mark for each bit."""
    return len(set(zip(marks, bits.tolist(), strict=True))) == len(set(marks)) == len(set(bits))


def are_equal(found: Array, expected: Array | float) -> Array:
    equal: Array = np.isclose(found, expected, rtol=1e-7, atol=0)
    return equal


def are_rounded(found: Array, expected: Array) -> Array:
    """Where `found` is `expected` rounded, to the decimals or the digits that fit the most rows."""
    magnitude = 10 ** np.floor(np.log10(np.maximum(np.abs(expected), 1e-300)))
    steps = [10.0**-decimals for decimals in (*DECIMALS[1:], 16, 18, 20)]
    best = are_equal(found, expected)
    for step in (*steps, *(magnitude * 10.0**-digits for digits in range(2, 7))):
        is_near = np.abs(found - expected) <= step * 0.500001
        fits = is_near & np.isclose(found / step, np.round(found / step), rtol=1e-12, atol=0)
        fits |= are_equal(found, expected)
        best = fits if fits.sum() > best.sum() else best
    return best


def shows(found: float, exact: float) -> bool:
    """Whether a cell shows `exact`, in full or rounded, as a share or in per cent."""
    for value in (found, found / 100):
        decimals = next((d for d in DECIMALS[1:12] if abs(round(value, d) - value) < 1e-15), None)
        if abs(value - exact) <= (0.5 * 10**-decimals if decimals else 0) + 1e-13:
            return True
    return False


def result_scale(result: float) -> int:
    """100 for a result in per cent."""
    return 100 if result > 1.5 else 1
