"""Any law with a built-in test, copies, a share of time in use, or control."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, final

from statetable.errors import StatetableError
from statetable.lazy import np
from statetable.locale import Text
from statetable.model.laws.law import Chance, Law, LifeSpan, NotApplicableError, TimeArray

# In the order in which they are applied, each with the value at which it changes nothing.
MODIFIERS = {"missed": 0, "copies": 1, "usage": 1, "demand": 1, "control": 0}


@final
@dataclass(frozen=True)
class Modified(Law):
    """The law `plain`, changed by those of the element's `figures` that are `MODIFIERS`."""

    name, chosen_by = "modified", None

    plain: Law
    figures: Mapping[str, float]

    @property
    def unit(self) -> Law:
        return self.plain

    @property
    def ages(self) -> bool:
        return self.plain.ages

    @property
    def repaired(self) -> bool:
        return self.plain.repaired

    @property
    def modifiers(self) -> list[str]:
        return [key for key in MODIFIERS if key in self.figures]

    @property
    def copies(self) -> float:
        return self.figures.get("copies", 1)

    @property
    def usage(self) -> float:
        """ρ, the share of time in use: as given, or from the demand and the two service times."""
        figures = self.figures
        if "demand" not in figures:
            return figures.get("usage", 1.0)
        using = figures["demand"] * figures["time_using"]
        return using / (using + (1 - figures["demand"]) * figures["time_other"])

    def chance(self, time: float) -> Chance:
        return self._in_use(self.tested(time))

    def operational_chance(self, time: float) -> Chance:
        if self.repaired:  # then it has no built-in test
            return self._in_use(self.plain.operational_chance(time))
        return self.chance(time)

    def tested(self, time: float) -> Chance:
        """The chance of one unit whose built-in test misses a share of the failures."""
        (p, q), missed = self.plain.chance(time), self.figures.get("missed")
        if not missed:
            return Chance(p, q)
        found = (1 - missed) * p
        return Chance(0.0, 1.0) if missed == 1 else Chance(found / (found + q), q / (found + q))

    def _in_use(self, unit: Chance) -> Chance:
        """p = 1 − ρqˢ + Θ."""
        if self.modifiers == ["missed"]:
            return unit
        exposed, gain = self.usage * unit.q**self.copies, self.figures.get("control", 0.0)
        if gain > exposed + 1e-15:
            cause = Text("model.control_too_large", name=self.element, p=1 - exposed + gain)
            raise StatetableError(cause, place=f"elements.{self.element}")
        return Chance(min(1 - exposed + gain, 1.0), max(exposed - gain, 0.0))

    def curve(self, times: TimeArray) -> Chance:
        return self._of_copies(self.plain.curve(times)) if self.ages else super().curve(times)

    def from_start(self, times: TimeArray) -> Chance:
        return self._of_copies(self.plain.from_start(times)) if self.repaired else self.curve(times)

    def density(self, times: TimeArray) -> Any:
        if self.ages:
            self._require_history()
        others_failed = self.plain.curve(times).q ** (self.copies - 1)
        return self.copies * others_failed * self.plain.density(times)

    def _of_copies(self, unit: Chance) -> Chance:
        self._require_history()
        p, q = np.array(unit)
        # ln q, by the formula that keeps its digits on that side of q = ½.
        log_q = self.copies * np.where(q < 0.5, np.log(q), np.log1p(-p))
        return Chance(*np.array([-np.expm1(log_q), np.exp(log_q)]))

    def life_span(self) -> LifeSpan | None:
        if self.ages:
            self._require_history()
        return self.plain.life_span()

    def failure_frequency(self) -> float:
        """How often the last working copy fails."""
        self._require_history()
        others_down: float = self.plain.chance(0).q ** (self.copies - 1)
        return self.copies * others_down * self.plain.failure_frequency()

    def _require_history(self) -> None:
        """Refuse a key that changes the chance but does not say how the state changes in time."""
        for key, neutral in MODIFIERS.items():
            if key != "copies" and self.figures.get(key, neutral) != neutral:
                raise NotApplicableError(Text("exact.no_history", name=self.element, key=key))
