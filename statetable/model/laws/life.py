"""Life laws of units that wear in or wear out, and are not repaired."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, final

from statetable.lazy import np, special
from statetable.model.laws.law import Chance, Law, LifeSpan, TimeArray
from statetable.model.parameters import POSITIVE, Parameter

_HOURS, _NUMBER = Parameter(POSITIVE, "hours"), Parameter(POSITIVE, "number")
_LAST_EXPONENT = 800  # exp(−800) is 0 as a float
_LAST_DEVIATION = 40  # and so is Φ(−40)
_LOG_OF_LONGEST = 690
_ROOT_OF_TWO_PI = math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class LifeLaw(Law):
    """A law that is written once, for an array of times."""

    @abstractmethod
    def curve(self, times: TimeArray) -> Chance: ...

    def chance(self, time: float) -> Chance:
        with np.errstate(all="ignore"):
            p, q = self.curve(np.array([time], float))
        return Chance(np.asarray(p).item(), np.asarray(q).item())

    def _span(self, typical: float, log_of_ratio: float) -> LifeSpan:
        """The span that ends exp(`log_of_ratio`) times later than `typical`."""
        log_of_end = math.log(typical) + log_of_ratio
        if log_of_end > _LOG_OF_LONGEST:
            self.refuse("laws.too_long_lived")
        return LifeSpan(typical, math.exp(log_of_end))


@final
@dataclass(frozen=True)
class Weibull(LifeLaw):
    """p = exp(−(t/s)^b), for the scale s and the shape b.

    >>> round(Weibull("pump", scale=1000, shape=2).chance(500).p, 6)
    0.778801
    """

    name, parameters = "weibull", {"scale": _HOURS, "shape": _NUMBER}

    scale: float
    shape: float

    def curve(self, times: TimeArray) -> Chance:
        exposure: Any = (times / self.scale) ** self.shape
        return Chance(np.exp(-exposure), -np.expm1(-exposure))

    def density(self, times: TimeArray) -> Any:
        p = self.curve(times).p
        hazard = self.shape / self.scale * (times / self.scale) ** (self.shape - 1)
        return np.where(p, hazard * p, 0.0)

    def life_span(self) -> LifeSpan:
        return self._span(self.scale, math.log(_LAST_EXPONENT) / self.shape)


@final
@dataclass(frozen=True)
class Rayleigh(LifeLaw):
    """p = exp(−t²/(2s²)): the hazard grows in proportion to the age."""

    name, parameters = "rayleigh", {"scale": _HOURS}

    scale: float

    @property
    def as_weibull(self) -> Weibull:
        return Weibull(self.element, self.scale * math.sqrt(2), 2)

    def curve(self, times: TimeArray) -> Chance:
        return self.as_weibull.curve(times)

    def density(self, times: TimeArray) -> Any:
        return self.as_weibull.density(times)

    def life_span(self) -> LifeSpan:
        return self.as_weibull.life_span()


@final
@dataclass(frozen=True)
class Gamma(LifeLaw):
    """For a whole shape b, the sum of b exponential lives with the mean s."""

    name, parameters = "gamma", {"scale": _HOURS, "shape": _NUMBER}

    scale: float
    shape: float

    def curve(self, times: TimeArray) -> Chance:
        x: Any = times / self.scale
        return Chance(special.gammaincc(self.shape, x), special.gammainc(self.shape, x))

    def density(self, times: TimeArray) -> Any:
        x = times / self.scale
        log_density = special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape)
        return np.exp(log_density) / self.scale

    def life_span(self) -> LifeSpan:
        return LifeSpan(self.shape * self.scale, 2 * (self.shape + _LAST_EXPONENT) * self.scale)


@final
@dataclass(frozen=True)
class Lognormal(LifeLaw):
    """p = 1 − Φ(ln(t/s)/b). The scale s is the median life."""

    name, parameters = "lognormal", {"scale": _HOURS, "shape": _NUMBER}

    scale: float
    shape: float

    def curve(self, times: TimeArray) -> Chance:
        z: Any = np.log(times / self.scale) / self.shape
        return Chance(special.ndtr(-z), special.ndtr(z))

    def density(self, times: TimeArray) -> Any:
        z = np.log(times / self.scale) / self.shape
        return np.where(times, _bell(z) / (self.shape * times), 0.0)

    def life_span(self) -> LifeSpan:
        return self._span(self.scale, _LAST_DEVIATION * self.shape)


@final
@dataclass(frozen=True)
class Normal(LifeLaw):
    """The normal law, cut off at 0: p = Φ((mean − t)/sd) / Φ(mean/sd)."""

    name, parameters = "normal", {"mean": _HOURS, "sd": _HOURS}

    mean: float
    sd: float

    def curve(self, times: TimeArray) -> Chance:
        start, width = -self.mean / self.sd, times / self.sd
        z: Any = (times - self.mean) / self.sd
        # Over a narrow strip the difference of two Φ cancels, and Simpson's rule is exact enough.
        strip = width / 6 * (_bell(start) + 4 * _bell(start + width / 2) + _bell(z))
        difference, whole = special.ndtr(z) - special.ndtr(start), special.ndtr(-start)
        failed: Any = np.where(width * (1 - start) < 0.002, strip, difference)
        return Chance(special.ndtr(-z) / whole, np.minimum(failed / whole, 1.0))

    def density(self, times: TimeArray) -> Any:
        return _bell((times - self.mean) / self.sd) / (self.sd * special.ndtr(self.mean / self.sd))

    def life_span(self) -> LifeSpan:
        return LifeSpan(max(self.mean, self.sd), self.mean + _LAST_DEVIATION * self.sd)


def _bell(z: Any) -> Any:
    """The density of the standard normal law."""
    return np.exp(-np.square(z) / 2) / _ROOT_OF_TWO_PI
