"""Orders of a module's leaves. A diagram's size depends on the order, often exponentially.

No rule suits every fault tree, so several are offered, and the caller keeps the one that does best.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from statetable.methods.bdd.modules import walk
from statetable.model import Gate

_FORCE_ROUNDS = 60


def leaf_orders(gates: Sequence[Gate], root: int, leaves: Collection[int]) -> Iterator[list[int]]:
    """Five orders: as written, by FORCE, large branches first, small first, and by depth."""

    def leaves_in(order: Sequence[int]) -> list[int]:
        return [at for at in order if at != root and at in leaves]

    written = walk(gates, root, leaves)
    yield leaves_in(written)
    inner = [at for at in written if at == root or at not in leaves]
    yield leaves_in(_force_order(gates, written, inner))
    sizes = dict.fromkeys(written, 1)
    for at in inner:
        sizes[at] = sum(sizes[index] for index in gates[at].inputs)
    yield leaves_in(walk(gates, root, leaves, lambda at: -sizes[at]))
    yield leaves_in(walk(gates, root, leaves, sizes.__getitem__))
    depths = dict.fromkeys(written, 0)
    for at in reversed(inner):
        for index in gates[at].inputs:
            depths[index] = max(depths[index], depths[at] + 1)
    yield leaves_in(sorted(written, key=depths.__getitem__))


def _force_order(gates: Sequence[Gate], order: list[int], inner: list[int]) -> list[int]:
    """Aloul's FORCE: a gate and its inputs pull each other towards their common centre."""
    index = {at: place for place, at in enumerate(order)}
    ties = [(tie, index[i]) for tie, at in enumerate(inner) for i in (at, *gates[at].inputs)]
    tie, member = np.array(ties).T
    places = np.arange(len(order))
    for _ in range(_FORCE_ROUNDS):
        centres = np.bincount(tie, places[member]) / np.bincount(tie)
        pulled = np.bincount(member, centres[tie]) / np.bincount(member)
        places[np.argsort(pulled, kind="stable")] = np.arange(len(order))
    return [order[at] for at in np.argsort(places)]
