"""The fixed steps by which a workbook finds the MTTF and a gamma-percent life.

A spreadsheet cannot repeat a step until it converges. So it looks at P(t) at each power of ten,
and places a fixed number of further points by what it sees there. Stored workbooks hold these
steps as formulas, so a change to any number here needs a new format version.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from statetable.methods.bdd.graph import Numbers

MARGIN = 1.0000000000001  # a P that is exactly on a level must count the same in every program
NEGLIGIBLE = 1e-9  # the share of the integral that may be left out at its end
FIRST_U = -2.7  # and about 2e-8 at its start
LEAST_ERROR = 1e-6
NO_LEVEL = 2  # sought if P never crosses γ; a P that tends to γ would leave it all to rounding
DIGITS = 3  # of log₁₀ t, for the gamma-percent life

Reliability = Callable[[Numbers], Numbers]


class Integral(NamedTuple):
    """The trapezoid rule in u, where t = middle·exp(u − e⁻ᵘ). NaN stands for no result."""

    middle: float  # the last power of ten at which P is above half of its first value
    end: float
    step: float
    u: Numbers
    times: Numbers
    areas: Numbers
    mean: float
    error: float  # its distance from the rule with half as many points


class LifeSearch(NamedTuple):
    """Each stage divides the interval that holds the life into ten."""

    stages: list[Numbers]
    life: float
    error: float  # the length of the last interval
    place: int  # of that interval in its stage
    drop: float  # of P over it
    level: float


def integral(reliability: Reliability, decades: Numbers, count: int) -> Integral:
    p = reliability(decades)
    early = _above(p, p[0] / 2)
    middle = decades[max(early, 1) - 1]
    alive = _above(p * (decades + middle), NEGLIGIBLE * middle * p[0])
    end = decades[min(alive, len(p) - 1)]
    step = (math.log(end / middle) + 0.1 - FIRST_U) / (count - 1)
    u = FIRST_U + step * np.arange(count)
    times = middle * np.exp(u - np.exp(-u))
    areas = reliability(times) * times * (1 + np.exp(-u)) * step
    mean = areas.sum() if early > 1 and alive < len(p) else math.nan
    error = max(abs(mean - 2 * areas[1::2].sum()), LEAST_ERROR * mean)
    return Integral(middle, end, step, u, times, areas, mean, error)


def search(reliability: Reliability, decades: Numbers, level: float) -> LifeSearch:
    times, stages = decades, []
    p = reliability(times)
    is_inside = p[0] > level * MARGIN and p[-1] * MARGIN < level
    level = level if is_inside else NO_LEVEL
    for digit in range(1, DIGITS + 1):
        times = times[_interval(p, level)] * 10 ** (np.arange(11) / 10**digit)
        p = reliability(times)
        stages.append(times)
    at = _interval(p, level)
    drop = p[at] - p[at + 1]
    width = times[at + 1] - times[at] if is_inside and drop > 0 else math.nan
    return LifeSearch(
        stages, times[at] + width * (p[at] - level) / (drop or 1), width, at, drop, level
    )


def _above(values: Numbers, level: float) -> int:
    return int((values > level * MARGIN).sum())


def _interval(p: Numbers, level: float) -> int:
    """The place of the last point above `level`, kept within the table."""
    return min(max(_above(p, level), 1), len(p) - 1) - 1
