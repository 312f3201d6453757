"""Probability distributions and special functions, under their old and new names.

No tail is found as one minus the other, so a chance of 1e-30 keeps its digits.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from decimal import MIN_EMIN, Decimal, localcontext
from functools import partial, wraps
from itertools import accumulate

import numpy as np

from statetable.lazy import special
from statetable.spreadsheet.coercion import WRONG_NUMBER, finite
from statetable.spreadsheet.functions.registry import WrongArguments, numeric, scalar
from statetable.spreadsheet.values import NUM, Array, Value

_MOST_TERMS = 1_000
_WORK, _SUM_WORK = 100, 100 * _MOST_TERMS  # for one value of a function, and for one sum
_ZERO, _ONE = np.zeros(1), np.ones(1)
_ROOT_OF_TWO_PI = math.sqrt(2 * math.pi)

_Checked = tuple[Array, Array]  # a result, and where its arguments are valid
_Definition = Callable[..., _Checked]


def _checked(
    *names: str, keeps_defaults: bool = False, **fixed: Array
) -> Callable[[_Definition], _Definition]:
    """Define a function that is #NUM! where its arguments are not valid."""

    def register(definition: _Definition) -> _Definition:
        @numeric(*names, keeps_defaults=keeps_defaults, work=_WORK)
        @wraps(partial(definition, **fixed))  # the signature says how many arguments it takes
        def evaluate(*numbers: Array) -> Array:
            result, is_valid = definition(*numbers, **fixed)
            return np.where(is_valid, finite(result), NUM)

        return definition

    return register


@_checked("EXPON.DIST", "EXPONDIST")
def _exponential(time: Array, rate: Array, cumulative: Array) -> _Checked:
    result = np.where(cumulative, -np.expm1(-rate * time), rate * np.exp(-rate * time))
    return result, (time >= 0) & (rate > 0)


@_checked("WEIBULL.DIST", "WEIBULL")
def _weibull(time: Array, shape: Array, scale: Array, cumulative: Array) -> _Checked:
    _require_known_density(time, shape, cumulative)
    hazard = (time / scale) ** shape
    density = shape / scale * (time / scale) ** (shape - 1) * np.exp(-hazard)
    result = np.where(cumulative, -np.expm1(-hazard), density)
    return result, (time >= 0) & (shape > 0) & (scale > 0)


def _require_known_density(time: Array, shape: Array, cumulative: Array) -> None:
    """Programs differ on a density at 0 that is not 0."""
    if ((time == 0) & (shape > 0) & (shape <= 1) & (cumulative == 0)).any():
        raise WrongArguments


@_checked("GAMMA.DIST", "GAMMADIST")
def _gamma(time: Array, shape: Array, scale: Array, cumulative: Array) -> _Checked:
    _require_known_density(time, shape, cumulative)
    x = time / scale
    density = np.exp(special.xlogy(shape - 1, x) - x - special.gammaln(shape)) / scale
    result = np.where(cumulative, special.gammainc(shape, x), density)
    return result, (time >= 0) & (shape > 0) & (scale > 0)


@_checked("GAMMA.INV", "GAMMAINV")
def _gamma_quantile(p: Array, shape: Array, scale: Array) -> _Checked:
    return scale * special.gammaincinv(shape, p), (shape > 0) & (scale > 0)


@_checked("CHISQ.DIST")
def _chi_square(x: Array, freedom: Array, cumulative: Array) -> _Checked:
    return _gamma(x, np.trunc(freedom) / 2, 2 * _ONE, cumulative)


@_checked("CHISQ.DIST.RT", "CHIDIST")
def _chi_square_above(x: Array, freedom: Array) -> _Checked:
    return special.gammaincc(np.trunc(freedom) / 2, x / 2), (x >= 0) & (freedom >= 1)


@_checked("CHISQ.INV")
def _chi_square_quantile(p: Array, freedom: Array) -> _Checked:
    return _gamma_quantile(p, np.trunc(freedom) / 2, 2 * _ONE)


@_checked("CHISQ.INV.RT", "CHIINV")
def _chi_square_upper_quantile(p: Array, freedom: Array) -> _Checked:
    return 2 * special.gammainccinv(np.trunc(freedom) / 2, p), freedom >= 1


@_checked("NORM.DIST", "NORMDIST")
@_checked("NORMSDIST", mean=_ZERO, deviation=_ONE, cumulative=_ONE)
@_checked("PHI", mean=_ZERO, deviation=_ONE, cumulative=_ZERO)
def _normal(x: Array, mean: Array, deviation: Array, cumulative: Array) -> _Checked:
    z = (x - mean) / deviation
    density = np.exp(-z * z / 2) / (deviation * _ROOT_OF_TWO_PI)
    return np.where(cumulative, special.ndtr(z), density), deviation > 0


@_checked("NORM.INV", "NORMINV")
@_checked("NORM.S.INV", "NORMSINV", mean=_ZERO, deviation=_ONE)
def _normal_quantile(p: Array, mean: Array, deviation: Array) -> _Checked:
    return mean + deviation * special.ndtri(p), deviation > 0


_checked("NORM.S.DIST")(lambda z, cumulative: _normal(z, _ZERO, _ONE, cumulative))


@_checked("CONFIDENCE.NORM", "CONFIDENCE")
def _confidence(risk: Array, deviation: Array, size: Array) -> _Checked:
    half_width = -special.ndtri(risk / 2) * deviation / np.sqrt(np.trunc(size))
    return half_width, (risk < 1) & (deviation > 0) & (size >= 1)


@_checked("LOGNORM.DIST")
@_checked("LOGNORMDIST", cumulative=_ONE)
def _lognormal(x: Array, mean: Array, deviation: Array, cumulative: Array) -> _Checked:
    result, is_valid = _normal(np.log(x), mean, deviation, cumulative)
    return np.where(cumulative, result, result / x), is_valid & (x > 0)


@_checked("LOGNORM.INV", "LOGINV")
def _lognormal_quantile(p: Array, mean: Array, deviation: Array) -> _Checked:
    logarithm, is_valid = _normal_quantile(p, mean, deviation)
    return np.exp(logarithm), is_valid & (p > 0)


@_checked("BETA.DIST", keeps_defaults=True)
def _beta(
    x: Array, a: Array, b: Array, cumulative: Array, low: Array = _ZERO, high: Array = _ONE
) -> _Checked:
    share = (x - low) / (high - low)
    _require_known_density(share, a, cumulative)
    _require_known_density(1 - share, b, cumulative)
    logarithm = special.xlogy(a - 1, share) + special.xlog1py(b - 1, -share) - special.betaln(a, b)
    result = np.where(cumulative, special.betainc(a, b, share), np.exp(logarithm) / (high - low))
    return result, (a > 0) & (b > 0) & (low < high) & (share >= 0) & (share <= 1)


_checked("BETADIST", keeps_defaults=True)(
    lambda x, a, b, low=_ZERO, high=_ONE: _beta(x, a, b, _ONE, low, high)
)


@_checked("BETA.INV", "BETAINV", keeps_defaults=True)
def _beta_quantile(
    p: Array, a: Array, b: Array, low: Array = _ZERO, high: Array = _ONE
) -> _Checked:
    result = low + (high - low) * special.betaincinv(a, b, p)
    return result, (a > 0) & (b > 0) & (low < high) & (p > 0) & (p < 1)


@_checked("POISSON.DIST", "POISSON")
def _poisson(events: Array, mean: Array, cumulative: Array) -> _Checked:
    count = np.trunc(events)
    chance = np.exp(special.xlogy(count, mean) - mean - special.gammaln(count + 1))
    result = np.where(cumulative, special.gammaincc(count + 1, mean), chance)
    return result, (events >= 0) & (mean >= 0)


_checked("GAMMA")(lambda x: (np.asarray(special.gamma(x)), (x > 0) | (x % 1 != 0)))
_checked("GAMMALN", "GAMMALN.PRECISE")(lambda x: (np.asarray(special.gammaln(x)), x > 0))
_checked("GAUSS")(lambda z: (special.erf(z / math.sqrt(2)) / 2, _ONE))


@numeric("ERF", add_in=True, work=_WORK)
def _error_function(low: Array, high: Array | None = None) -> Array:
    erf, erfc = special.erf, special.erfc
    if high is None:
        return finite(erf(low))
    side = np.sign(low)
    in_a_tail = side * (erfc(side * low) - erfc(side * high))
    return finite(np.where(abs(low) > 1, in_a_tail, erf(high) - erf(low)))


numeric("ERF.PRECISE", add_in=True, work=_WORK)(lambda x: _error_function(x))
numeric("ERFC", "ERFC.PRECISE", add_in=True, work=_WORK)(lambda x: finite(special.erfc(x)))


def _binomial_chances(trials: int, p: float, most: int) -> list[float]:
    """The chances of 0, 1, ... and `most` successes.

    Decimal numbers neither overflow nor underflow here, and they spare us the import of SciPy.
    """
    if most > _MOST_TERMS or trials > 2**31:
        raise WrongArguments
    if p in (0, 1):
        return [float(k == trials * p) for k in range(most + 1)]
    with localcontext(prec=40, Emin=MIN_EMIN):
        q = 1 - Decimal(p)
        chances, odds = [q**trials], Decimal(p) / q
        for k in range(most):
            chances.append(chances[-1] * odds * (trials - k) / (k + 1))
    return [float(chance) for chance in chances]


@scalar("inii", "BINOM.DIST.RANGE", work=_SUM_WORK)
def _binomial_between(trials: int, p: float, least: int, most: int | None = None) -> Value:
    most = least if most is None else most
    if not (0 <= least <= most <= trials and 0 <= p <= 1):
        return WRONG_NUMBER
    return min(math.fsum(_binomial_chances(trials, p, most)[least:]), 1.0)


@scalar("iinn", "BINOM.DIST", "BINOMDIST", work=_SUM_WORK)
def _binomial(successes: int, trials: int, p: float, cumulative: float) -> Value:
    return _binomial_between(trials, p, 0 if cumulative else successes, successes)


@scalar("inn", "BINOM.INV", "CRITBINOM", work=_SUM_WORK)
def _binomial_quantile(trials: int, p: float, level: float) -> Value:
    if trials < 0 or not (0 <= p <= 1 and 0 <= level <= 1):
        return WRONG_NUMBER
    if {p, level} & {0, 1}:  # the versions of Excel differ
        raise WrongArguments
    return min(bisect_left(list(accumulate(_binomial_chances(trials, p, trials))), level), trials)


@_checked("NEGBINOM.DIST")
@_checked("NEGBINOMDIST", cumulative=_ZERO)
def _negative_binomial(failures: Array, successes: Array, p: Array, cumulative: Array) -> _Checked:
    k, r = np.trunc(failures), np.trunc(successes)
    logarithm = special.xlogy(r, p) + special.xlog1py(k, -p) - special.betaln(r, k + 1)
    result = np.where(cumulative, special.betainc(r, k + 1, p), np.exp(logarithm) / (r + k))
    return result, (failures >= 0) & (r >= 1) & (p > 0) & (p < 1)
