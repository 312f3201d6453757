"""Orders of a module's leaves. A diagram's size depends on the order, often exponentially.

No rule suits every fault tree, so several are offered, and the caller keeps the one that does best.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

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


def shared_first(gates: Sequence[Gate], root: int, leaves: Collection[int]) -> list[int]:
    """Depth first, with gates before leaves, and of each kind the most read first.

    It is seldom the best order, and seldom a very bad one.
    """
    inner = [at for at in walk(gates, root, leaves) if at == root or at not in leaves]
    reads = Counter(index for at in inner for index in gates[at].inputs)
    order = walk(gates, root, leaves, lambda at: len(inner) * (at in leaves) - reads[at])
    return [at for at in order if at != root and at in leaves]


def _force_order(gates: Sequence[Gate], order: list[int], inner: list[int]) -> list[int]:
    """Aloul's FORCE: a gate and its inputs pull each other towards their common centre."""
    ties = [(at, *gates[at].inputs) for at in inner]
    ties_of: dict[int, list[int]] = {at: [] for at in order}
    for number, tie in enumerate(ties):
        for at in tie:
            ties_of[at].append(number)
    for _ in range(_FORCE_ROUNDS):
        place = {at: number for number, at in enumerate(order)}.__getitem__
        centre = [sum(map(place, tie)) / len(tie) for tie in ties].__getitem__
        pulled = {at: sum(map(centre, own)) / len(own) for at, own in ties_of.items()}
        before, order = order, sorted(pulled, key=pulled.__getitem__)
        if order == before:
            break
    return order
