"""Reliability over time, or the availability of a repaired system from a working start."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from statetable.errors import located, warn
from statetable.locale import Text
from statetable.methods.curves import SystemCurve
from statetable.methods.time_grid import TimeGrid, Times, time_grid
from statetable.model import Model
from statetable.model.elements import require_figure
from statetable.model.laws import LifeSpan, NotApplicableError, Repairable
from statetable.spelling import figure

USUAL_GAMMA = 90.0
LEAST_P_FOR_HAZARD = 1e-280  # a smaller P is about to lose its digits

_SETTLED = 0.03  # of the whole change in P
_REPAIR_TIMES = 50  # after so many, the start is forgotten


class TimeOptions(NamedTuple):
    """What the user asked for with `--times` and `--gamma`."""

    grid: TimeGrid | None = None
    gamma: float | None = None

    @classmethod
    def read(cls, times: Times | None, gamma: float | None) -> TimeOptions:
        if gamma is not None:
            with located(place="--gamma"):
                require_figure("gamma", gamma)
            if gamma < 1:
                meant = figure(100 * gamma)
                warn(Text("over_time.gamma_as_share", gamma=gamma, meant=meant), "--gamma")
        return cls(None if times is None else time_grid(times), gamma)

    @property
    def given(self) -> bool:
        return self != (None, None)

    @property
    def percent(self) -> float:
        return float(self.gamma or USUAL_GAMMA)


NO_OPTIONS = TimeOptions()


class CurvePoint(NamedTuple):
    """`density` and `hazard` are None for a repaired system, and where they are not finite."""

    time: float
    probability: float
    failure_probability: float
    density: float | None
    hazard: float | None


def changes_with_time(model: Model) -> bool:
    return any(law.ages or law.repaired for law in SystemCurve(model).laws.values())


def curve(model: Model, grid: TimeGrid) -> list[CurvePoint]:
    """P(t), Q(t), the density f(t) = −P′(t) and the hazard f(t)/P(t).

    >>> from statetable.formats.document import from_document
    >>> unit = {"elements": {"a": {"rate": 0.055, "mttr": 20}}, "system": {"works": "a"}}
    >>> round(curve(from_document(unit), TimeGrid((2,)))[0].probability, 10)
    0.9007822241
    """
    system, times = SystemCurve(model), np.array(grid.times, float)
    p, q = system.chance(times)
    density = np.full_like(times, np.nan)
    with suppress(NotApplicableError):
        system.life_span()
        density = system.density(times)
    hazard = density / np.where(p > LEAST_P_FOR_HAZARD, p, np.nan)
    rates = (np.where(np.isfinite(rate), rate, np.array(None)) for rate in (density, hazard))
    return [CurvePoint(*row) for row in np.array([times, p, q, *rates]).T.tolist()]


def usual_grid(model: Model) -> TimeGrid:
    """From 0 until P has made nearly all of its change: the system's life, or a few repairs."""
    system, end = SystemCurve(model), 0.0
    with suppress(NotApplicableError):
        if horizon := _horizon(system):
            p, q = np.array(system.chance(np.r_[0, np.geomspace(horizon / 1e12, horizon, 49)]))
            side = int(q.max() < p.max())  # the smaller of P and Q has the digits
            values = (p, q)[side]
            slack = _SETTLED * np.ptp(values)
            end = system.last_time(lambda c: abs(c[side] - values[-1]) - slack, horizon, 0.01)
    return TimeGrid.reaching(min(max(end or 2 * (model.mission_time or 0.5), 1e-90), 1e90))


def _horizon(system: SystemCurve) -> float:
    """A time from which P no longer changes."""
    laws = system.laws.values()
    span = LifeSpan.of_all(law.life_span() for law in laws if law.ages)
    repairs = [_REPAIR_TIMES * law.unit.mttr for law in laws if isinstance(law.unit, Repairable)]
    return max([span.end if span else 0.0, *repairs])
