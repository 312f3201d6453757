"""Which state each row of a table was meant to be, when some are repeated, missing or unreadable.

A flipped bit makes two rows alike. The order of the other rows tells which of them is the intruder.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from statetable.judging.rows import bits_of, every_state, state_numbers
from statetable.judging.survey import Array

NO_STATE = -1
_MOST_MENDED = 64


def meant_states(bits: Array, wanted: Array, suspect: Array | None = None) -> Array:
    """The state of each row, or `NO_STATE` for a row too many.

    `bits` has a negative number where a cell is unreadable. `wanted` says by state number which
    states should have a row. `suspect` marks rows that other evidence speaks against.

    >>> meant_states(np.array([[0, 0], [1, 1], [1, 0], [1, 1]]), np.ones(4, bool)).tolist()
    [0, 1, 2, 3]
    """
    count, width = bits.shape
    spelt, readable = state_numbers(bits), (bits >= 0).all(axis=1)
    rows_of = defaultdict(list)
    for row in np.flatnonzero(readable & wanted[spelt]).tolist():
        rows_of[int(spelt[row])].append(row)
    if len(rows_of) == count:
        return spelt
    ranks = usual_order(spelt[readable], width)
    if count == wanted.sum():
        in_order = np.flatnonzero(wanted)[np.argsort(ranks[wanted])]
        is_alike = bits_of(in_order, width) == bits
        # A wrong formula spoils one column; rows in some other order would differ in more.
        if (~is_alike.all(axis=0)).sum() == 1 or is_alike.all(axis=1).sum() >= len(rows_of):
            return in_order
    is_ordered = (np.diff(ranks[spelt]) > 0).mean() > 0.7 if count > 1 else False

    def disorder(row: int, states: Array) -> Array:
        before = ranks[spelt[row - 1]] if row else -1
        after = ranks[spelt[row + 1]] if row + 1 < count else len(ranks)
        return np.array(is_ordered * (2 - (ranks[states] > before) - 1 * (ranks[states] < after)))

    meant = np.full(count, NO_STATE)
    meant[readable & wanted[spelt]] = spelt[readable & wanted[spelt]]
    for state, rows in ((state, rows) for state, rows in rows_of.items() if len(rows) > 1):
        meant[rows] = NO_STATE
        against = [
            (suspect is not None and bool(suspect[row]), int(disorder(row, spelt[row])), row)
            for row in rows
        ]
        meant[min(against)[-1]] = state
    missing = np.setdiff1d(np.flatnonzero(wanted), meant)
    # Rows with bits choose before empty rows, which could be any state.
    doubtful = sorted(np.flatnonzero(meant == NO_STATE).tolist(), key=lambda r: bits[r].max() < 0)
    for row in doubtful[:_MOST_MENDED]:
        if len(missing):
            flips = ((bits_of(missing, width) != bits[row]) & (bits[row] >= 0)).sum(axis=1)
            meant[row] = missing[np.argmin(flips + width * disorder(row, missing))]
            missing = missing[missing != meant[row]]
    return meant


def usual_order(states: Array, width: int, *others: Array) -> Array:
    """The place of each state in the order that `states` follow best. `others` are keys to try."""
    ranks = (np.argsort(np.argsort(key, kind="stable")) for key in (*_orders(width), *others))
    both_ways = (way for rank in ranks for way in (rank, rank.max() - rank))
    return max(both_ways, key=lambda rank: (np.diff(rank[states]) > 0).sum())


def _orders(width: int) -> Iterator[Array]:
    """A key of each state for the usual orders: binary, Gray, and by the number of failures."""
    bits = every_state(width)
    for digits in (bits, bits[:, ::-1]):
        binary, ones = state_numbers(digits), digits.sum(axis=1) * 2**width
        grays = (state_numbers(np.bitwise_xor.accumulate(d, axis=1)) for d in (digits, 1 - digits))
        yield from (binary, *grays, ones + binary, ones - binary)
