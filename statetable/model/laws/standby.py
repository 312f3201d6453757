"""Standby: working units and their spares, as one equivalent element."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, final

from statetable.lazy import np, special
from statetable.locale import Text
from statetable.model.laws.basic import Exponential
from statetable.model.laws.law import Chance, Law, LifeSpan, TimeArray
from statetable.model.laws.life import LifeLaw
from statetable.model.parameters import COUNT, MAX_COPIES, SHARE, Parameter, Range

_SPARES = Range(Text("laws.a_number_of_spares", limit=MAX_COPIES), 0, MAX_COPIES, whole=True)
_PARAMETERS = {
    "spares": Parameter(_SPARES, "number"),
    "need": Parameter(COUNT, "number"),
    "dormant": Parameter(SHARE, "share"),
    "switch": Parameter(SHARE, "share"),
}
_COLD = 1e-20  # spares that fail this slowly change no digit
_NEARLY_COLD = 100_000  # beyond this ratio of ck to d, a spreadsheet's functions lose digits


@final
@dataclass(frozen=True)
class Standby(LifeLaw):
    """k units (`need`) work at the rate λ, and m `spares` wait, failing at dλ (`dormant`).

    Each changeover succeeds with the chance c (`switch`). So the group fails in two independent
    ways: by a bad changeover, at the rate (1 − c)kλ, or when it has lost more than m units. The
    number lost is Poisson for cold spares, and negative binomial for others.

    >>> round(Standby("relay", rate=1e-3, spares=1).chance(1000).p, 10)
    0.7357588823
    """

    name, chosen_by = "standby", "figures"
    parameters = _PARAMETERS

    rate: float
    spares: float
    need: float = 1
    dormant: float = 0
    switch: float = 1

    def curve(self, times: TimeArray) -> Chance:
        switched = Exponential(self.element, self._bad_changeovers).curve(times)
        enough = self._enough_spares(self.rate * times)
        return Chance(switched.p * enough.p, switched.q + switched.p * enough.q)

    def density(self, times: TimeArray) -> Any:
        x, count, d = self.rate * times, int(self.spares), self.dormant
        waited = -np.expm1(-d * x) / d if d > _COLD else x
        steps = self.switch * self.need + d * np.arange(count + 1)
        ways = special.xlogy(1, steps / np.maximum(np.arange(count + 1), 1)).sum()
        last_spare = self.rate * np.exp(ways + special.xlogy(count, waited) - self.need * x)
        return self._bad_changeovers * self.curve(times).p + last_spare

    def life_span(self) -> LifeSpan | None:
        span = Exponential(self.element, self.need * self.rate).life_span()
        return span and LifeSpan(span.typical, 2 * (span.end + self.spares * span.typical))

    @property
    def _bad_changeovers(self) -> float:
        return (1 - self.switch) * self.need * self.rate

    def _enough_spares(self, x: Any) -> Chance:
        """The chance that at most m units are lost by the times at which λt = `x`."""
        fatal, demand, d = self.spares + 1, self.switch * self.need, self.dormant
        if d <= _COLD or not demand:
            return Chance(special.gammaincc(fatal, demand * x), special.gammainc(fatal, demand * x))
        p, q = np.exp(-d * x), -np.expm1(-d * x)  # of one waiting spare
        early, late = special.betaincc(fatal, demand / d, q), special.betainc(demand / d, fatal, p)
        enough: Any = np.where(q < 0.5, early, late)
        return Chance(enough, special.betainc(fatal, demand / d, q))


def require_fit_for_sheet(law: Law) -> None:
    """Refuse spares that are nearly cold, when a workbook is written and when it is verified."""
    unit = law.unit
    if isinstance(unit, Standby) and 0 < unit.dormant * _NEARLY_COLD < unit.switch * unit.need:
        law.refuse("laws.nearly_cold")
