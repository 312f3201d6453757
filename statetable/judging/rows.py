"""The arithmetic of a state table's rows."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from statetable.judging.approximations import DECIMALS
from statetable.judging.survey import Array
from statetable.methods.laws import Chance
from statetable.spreadsheet import Cell

# With `seeded_weights` in place of the probabilities, every right way to add up P gives this.
SEEDED_P = 0.683172954


def state_numbers(bits: Array) -> Array:
    """Each row as a binary number whose highest digit is the first column."""
    numbers: Array = (bits == 1) @ (1 << np.arange(bits.shape[1])[::-1])
    return numbers


def bits_of(states: Array, width: int) -> Array:
    bits: Array = (states[:, None] >> np.arange(width)[::-1] & 1).astype(np.int8)
    return bits


def products_of(bits: Array, chances: Sequence[Chance]) -> Array:
    p, q = np.array(chances, float).T
    products: Array = np.prod(np.where(bits == 1, p, q), axis=1)
    return products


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
        ups = dict.fromkeys(state | bit for state in likeliest if state ^ bit in by_state)
        ratios = sorted(by_state[up] / by_state[up ^ bit] for up in list(ups)[:5])
        odds = float(ratios[len(ratios) // 2]) if ratios else np.nan
        chances.append(Chance(odds / (1 + odds), 1 / (1 + odds)))
    return chances


def are_equal(found: Array, expected: Array) -> Array:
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


def seeded_weights(works: Array, taken: Array) -> Array:
    """Unequal weights for the rows that are `taken`, so that a sum shows which rows are in it.

    A state too rare to change the real sum weighs as much here as any other.
    """
    weights: Array = np.random.default_rng(0).uniform(1, 2, len(works)) * taken
    for side, total in ((works, SEEDED_P), (~works, 1 - SEEDED_P)):
        weights[side] *= total / (weights[side].sum() or 1)
    return weights


def shows(found: float, exact: float) -> bool:
    """Whether a cell shows `exact`, in full or rounded, as a share or in per cent."""
    for value in (found, found / 100):
        decimals = next((d for d in DECIMALS[1:12] if abs(round(value, d) - value) < 1e-15), None)
        if abs(value - exact) <= (0.5 * 10**-decimals if decimals else 0) + 1e-13:
            return True
    return False


def sums_to(found: float, exact: float, weights: Array, is_rounded: bool) -> bool:
    """Whether a sum of `weights` is `exact`. If it is rounded, it may miss by less than a row."""
    room = 0.4 * weights[weights > 0].min(initial=1) if is_rounded else 0
    is_near = any(abs(value - exact) <= room + 1e-13 for value in (found, found / 100))
    return is_near or (is_rounded and shows(found, exact))


def seeded_chances(
    cells: Mapping[tuple[int, int], Sequence[Cell]], chances: Sequence[Chance]
) -> tuple[dict[Cell, float], list[Chance]]:
    """Unequal values for the cells of each column's p and q, and the chances that they give.

    `cells` are by column and side. A cell that serves several columns gives them all one value. The
    values have two decimals, so that a formula that rounds them changes nothing.
    """
    values: dict[Cell, float] = {}
    seeded = list(chances)
    for j in sorted({j for j, _ in cells}):
        fresh = (52 + 7 * j % 23) / 100
        sides: list[float | None] = [None, None]
        for side in (0, 1):
            if found := cells.get((j, side)):
                first = fresh if side == 0 else round(1 - (sides[0] or fresh), 12)
                for at, cell in enumerate(found):
                    values.setdefault(cell, 1 - at / 100 if at else first)
                sides[side] = math.prod(values[cell] for cell in found)
        p, q = sides
        seeded[j] = Chance(p or 1 - (q or 0), q or 1 - (p or 0))
    return values, seeded
