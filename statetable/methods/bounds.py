"""Esary and Proschan's bounds on the probability of a monotone system."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from statetable.methods.laws import Chance, Chances, in_series

Sets = Iterable[Sequence[str]]


class Bounds(NamedTuple):
    lower: float
    upper: float


def lower_bound(cuts: Sets, chances: Chances) -> Chance:
    """The minimal cuts in series, as if they shared no elements.

    >>> bridge = dict.fromkeys("12345", Chance(0.9, 0.1))
    >>> round(lower_bound(["14", "25", "135", "234"], bridge).p, 10)
    0.9781407801
    """
    return in_series([in_parallel([chances[name] for name in cut]) for cut in cuts])


def upper_bound(paths: Sets, chances: Chances) -> Chance:
    """The minimal paths in parallel, as if they shared no elements."""
    return in_parallel([in_series([chances[name] for name in path]) for path in paths])


def in_parallel(members: Sequence[Chance]) -> Chance:
    """q = q₁q₂…, and p = p₁ + q₁p₂ + q₁q₂p₃ + …"""
    p, q = 0.0, 1.0
    for member in members:
        p, q = p + q * member.p, q * member.q
    return Chance(p, q)
