"""Orders of a module's leaves. A diagram's size depends on the order, often exponentially."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from statetable.methods.diagram.modules import walk
from statetable.model import Gate


def leaf_orders(gates: Sequence[Gate], root: int, leaves: Collection[int]) -> list[list[int]]:
    return [[at for at in walk(gates, root, leaves) if at != root and at in leaves]]
