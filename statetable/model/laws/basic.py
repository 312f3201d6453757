"""The three laws that need no name: a fixed chance, and a constant rate with or without repair."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Self, final

from statetable.lazy import np
from statetable.locale import Text
from statetable.model.laws.law import Chance, Law, LifeSpan, NotApplicableError, TimeArray

_MEAN_LIVES = 800  # exp(−800) is 0 as a float


@dataclass(frozen=True)
class Fixed(Law):
    """The same chance at all times."""

    name, ages = "fixed", False
    chosen_by: ClassVar[Literal["figures"] | None] = "figures"

    p: float
    q: float

    def chance(self, time: float) -> Chance:
        return Chance(self.p, self.q)

    def part(self, share: float) -> Self:
        """The law of only a `share` of its failures."""
        return replace(self, p=1.0 - share * self.q, q=share * self.q)

    def life_span(self) -> None:
        return None

    def failure_frequency(self) -> float:
        if self.p * self.q:
            raise NotApplicableError(Text("exact.not_repaired", name=self.element))
        return 0.0

    def explanation(self, time: float | None) -> None:
        return None


@dataclass(frozen=True)
class ConstantRate(Law):
    """A unit that fails at the same rate λ however old it is."""

    chosen_by = "figures"

    rate: float

    def part(self, share: float) -> Self:
        """The law of only a `share` of its failures."""
        return replace(self, rate=share * self.rate)


@final
@dataclass(frozen=True)
class Exponential(ConstantRate):
    """Not repaired: p = exp(−λt)."""

    name = "exponential"

    def chance(self, time: float) -> Chance:
        return Chance(math.exp(-self.rate * time), -math.expm1(-self.rate * time))

    def curve(self, times: TimeArray) -> Chance:
        return Chance(*np.array([np.exp(-self.rate * times), -np.expm1(-self.rate * times)]))

    def density(self, times: TimeArray) -> Any:
        return self.rate * self.curve(times).p

    def life_span(self) -> LifeSpan | None:
        rate = max(self.rate, 1e-300)  # below this, the mean life would overflow
        return LifeSpan(1 / rate, _MEAN_LIVES / rate) if self.rate else None

    def failure_frequency(self) -> float:
        if self.rate:
            raise NotApplicableError(Text("exact.not_repaired", name=self.element))
        return 0.0


@final
@dataclass(frozen=True)
class Repairable(ConstantRate):
    """Repaired in τ hours on average. Its chance is its availability, 1/(1 + λτ)."""

    name, ages, repaired = "repairable", False, True

    mttr: float

    def chance(self, time: float) -> Chance:
        down_per_up = self.rate * self.mttr
        return Chance(1 / (1 + down_per_up), down_per_up / (1 + down_per_up))

    def operational_chance(self, time: float) -> Chance:
        ready, lasts = self.chance(time), Exponential(self.element, self.rate).chance(time)
        return Chance(ready.p * lasts.p, ready.q + ready.p * lasts.q)

    def from_start(self, times: TimeArray) -> Chance:
        """p = μ/(λ + μ) + λ/(λ + μ)·exp(−(λ + μ)t), with μ = 1/τ."""
        steady = self.chance(0)
        if not steady.q:
            return Fixed(self.element, *steady).curve(times)
        fresh = Exponential(self.element, self.rate + 1 / max(self.mttr, 1e-300)).curve(times)
        return Chance(steady.p + steady.q * fresh.p, steady.q * fresh.q)

    def life_span(self) -> None:
        raise NotApplicableError(Text("exact.repaired", name=self.element))

    def failure_frequency(self) -> float:
        return self.rate / (1 + self.rate * self.mttr)
