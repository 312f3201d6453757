"""Many states at once, each a column of small bit masks, for the frontier method.

Several rows share a 64-bit word, so a state is copied, hashed and compared in a few steps.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from statetable.methods.bdd.graph import Nodes

Masks = NDArray[Any]

_WORD_BITS = 64
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # Knuth's multiplier for hashing


class StateRows:
    """A row is known by its number. At first there is one state, and no row."""

    def __init__(self) -> None:
        self._words = np.zeros((1, 1), np.uint64)
        self._rows: set[int] = set()
        self._bits = 8  # of a mask

    def __len__(self) -> int:
        return int(self._words.shape[1])

    @property
    def bytes(self) -> int:
        return len(self._rows) * len(self) * self._bits // 8

    def __getitem__(self, row: int) -> Masks:
        word, shift = divmod(row * self._bits, _WORD_BITS)
        masks: Masks = (self._words[word] >> shift).astype(f"u{self._bits // 8}")
        return masks

    def add(self, masks: Masks | int) -> int:
        """A new row, and its number."""
        row = next(row for row in count() if row not in self._rows)
        self._rows.add(row)
        word, shift = divmod(row * self._bits, _WORD_BITS)
        if word == len(self._words):
            self._words = np.concatenate((self._words, np.zeros_like(self._words[:1])))
        self._words[word] |= np.asarray(masks, np.uint64) << shift
        return row

    def remove(self, row: int) -> None:
        self._rows.remove(row)
        word, shift = divmod(row * self._bits, _WORD_BITS)
        self._words[word] &= ~np.uint64((1 << self._bits) - 1 << shift)

    def make_room(self, mask: int) -> None:
        """Widen the masks, if `mask` does not fit."""
        if mask >> self._bits:
            rows = {row: self[row] for row in self._rows}
            self._bits *= 2
            self._words = np.zeros((2 * len(self._words), len(self)), np.uint64)
            for row, masks in rows.items():
                word, shift = divmod(row * self._bits, _WORD_BITS)
                self._words[word] |= masks.astype(np.uint64) << shift

    def double(self) -> None:
        used = self._words[: 1 + max(self._rows, default=0) * self._bits // _WORD_BITS]
        self._words = np.concatenate((used, used), axis=1)

    def clear(self, bit: int) -> None:
        """Take `bit` out of every mask."""
        self._words &= ~np.uint64(bit * self._lowest_bits)

    def have_lowest_bit(self, rows: Iterable[int]) -> NDArray[np.bool_]:
        """For each state, whether the mask in some of `rows` is odd."""
        tested = [0] * len(self._words)
        for row in rows:
            word, shift = divmod(row * self._bits, _WORD_BITS)
            tested[word] |= 1 << shift
        found = np.zeros(len(self), bool)
        for masks, bits in zip(self._words, tested, strict=True):
            found |= masks & bits != 0
        return found

    def change(self, having: int, added: Masks, kept: Masks) -> None:
        """Each mask with a bit of `having` gains the bits `added`, then keeps only those `kept`.

        These two have an entry for each of the first states. The other states stay as they are.
        """
        kind = added.dtype
        added, kept = (
            np.multiply(masks, self._lowest_bits, dtype=np.uint64).view(kind)
            for masks in (added, kept)
        )
        for word in self._words:
            masks = word.view(kind)[: len(added)]
            # A product, not `where`: it runs as vector instructions, with no branch to mispredict.
            changes = (masks | added) & kept ^ masks
            changes *= masks & having != 0
            masks ^= changes

    def keep_distinct(self, wanted: NDArray[np.bool_]) -> tuple[Nodes, NDArray[np.int32]]:
        """Keep one of each `wanted` state. Return the wanted ones' old and new positions.

        Equal states are brought together by a hash. A collision can only keep two equal states
        apart, which costs a little work and no accuracy.
        """
        hashes = self._words[0] * _GOLDEN
        for word in self._words[1:]:
            hashes += word
            hashes *= _GOLDEN
        positions = np.flatnonzero(wanted)
        keys = hashes.view(np.int64).take(positions)
        keys >>= len(self).bit_length()
        order = sorted_by(keys, positions, len(self))
        words = self._words.take(order, axis=1)
        firsts, places = runs(words)
        self._words = words.take(firsts, axis=1)
        return order, places

    @property
    def _lowest_bits(self) -> int:
        """The word in which every mask is 1."""
        return ((1 << _WORD_BITS) - 1) // ((1 << self._bits) - 1)


def sorted_by(keys: Nodes, positions: Nodes, limit: int) -> Nodes:
    """The `positions`, all below `limit`, in the order of `keys`. One of each must fit a word.

    With its position in its low bits, a key needs only a plain sort, which is the fastest.
    """
    bits = limit.bit_length()
    both = keys << bits
    both |= positions
    both.sort()
    both &= (1 << bits) - 1
    return both


def runs(rows: NDArray[Any]) -> tuple[Nodes, NDArray[np.int32]]:
    """Where each run of equal columns starts, and for each column the number of its run."""
    starts = np.zeros(rows.shape[1], bool)
    for row in rows:
        starts[1:] |= row[1:] != row[:-1]
    places = np.cumsum(starts, dtype=np.int32)
    starts[:1] = True
    return np.flatnonzero(starts), places
