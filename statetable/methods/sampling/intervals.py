"""Confidence intervals, and the checks on the arguments that every sampling method takes."""

from __future__ import annotations

import math
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import NamedTuple

import numpy as np

from statetable.errors import LimitError, StatetableError
from statetable.lazy import pd
from statetable.locale import Text
from statetable.methods.sampling.draws import Floats


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def complement(self) -> Interval:
        """The interval of 1 − x, rounded outwards so that its width is not lost near 1.

        >>> Interval(1e-21, 9e-22, 2e-21).complement()
        Interval(estimate=1.0, low=0.9999999999999999, high=1.0)
        """
        low, high = math.nextafter(1 - self.high, 0), math.nextafter(1 - self.low, 1)
        return Interval(1 - self.estimate, low, high)


@dataclass
class Mean:
    """The mean of values that are mostly zero; only the others are added."""

    samples: int
    total: float = 0.0
    norm: float = 0.0  # the root of the sum of squares, as the squares themselves may underflow

    def add(self, values: Floats) -> None:
        self.total += float(values.sum())
        self.norm = float(np.hypot.reduce(values, initial=self.norm))

    @property
    def value(self) -> float:
        return self.total / self.samples

    @property
    def relative_error(self) -> float:
        variance = (self.norm / self.total) ** 2 - 1 / self.samples
        return math.sqrt(max(variance, 1 / self.samples**2))


def within_factor(estimate: float, relative_error: float) -> Interval:
    """An interval that is symmetric in the logarithm, as suits a positive and skewed estimate."""
    factor = math.exp(relative_error)
    return Interval(estimate, estimate / factor, estimate * factor)


def interval_table(intervals: Mapping[str, Interval]) -> pd.DataFrame:
    return pd.DataFrame(list(intervals.values()), index=list(intervals))


def require_count(key: str, value: object, limit: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        wanted = Text("model.a_count", limit=limit)
        raise StatetableError(Text("model.bad_figure", key=key, wanted=wanted, found=repr(value)))
    if int(value) > limit:
        raise LimitError(Text("sampling.above_limit", key=key, limit=limit))


def require_choice(key: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        wanted = Text("sampling.one_of", choices=", ".join(choices))
        raise StatetableError(Text("model.bad_figure", key=key, wanted=wanted, found=repr(value)))


def seed_to_use(seed: object) -> int:
    """The given seed, or a fresh one that is short enough to type again."""
    if seed is None:
        return secrets.randbelow(10**9)
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        wanted = Text("sampling.a_seed")
        raise StatetableError(Text("model.bad_figure", key="seed", wanted=wanted, found=repr(seed)))
    return int(seed)
