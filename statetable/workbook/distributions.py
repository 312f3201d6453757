"""Distribution functions as formulas, under the old names that every program knows."""

from __future__ import annotations

import math

from statetable.lazy import special
from statetable.workbook import formula as f
from statetable.workbook.formula import Formula

_TRUE = Formula("TRUE", True)
_FAR_TAIL = 0.00001  # above this, 1 − q still has eleven digits
_FRACTION_DEPTH = 9


def normal_below(z: Formula) -> Formula:
    return f.call("NORMSDIST", special.ndtr, z)


def normal_density(z: Formula) -> Formula:
    return f.exp(-(z**2) / 2) / f.sqrt(2 * Formula("PI()", math.pi))


def log_gamma(x: Formula) -> Formula:
    return f.call("GAMMALN", special.gammaln, x)


def gamma_below(x: Formula, shape: Formula) -> Formula:
    return f.call("GAMMADIST", lambda x, b, *_: special.gammainc(b, x), x, shape, 1, _TRUE)


def gamma_above(x: Formula, shape: Formula) -> Formula:
    """Spreadsheets have no upper tail, so far out it is Legendre's continued fraction."""
    fraction = x + (2 * _FRACTION_DEPTH + 1) - shape
    for level in range(_FRACTION_DEPTH, 0, -1):
        fraction = x + (2 * level - 1) - shape - level * (level - shape) / fraction
    far = f.exp(shape * f.ln(x) - x - log_gamma(shape)) / fraction
    near = 1 - gamma_below(x, shape)
    return f.if_(near > _FAR_TAIL, near, far)


def poisson_at_most(count: Formula, mean: Formula) -> Formula:
    """By the chi-square law, because some programs refuse POISSON with a mean of 0."""
    return f.call("CHIDIST", lambda x, n: special.gammaincc(n / 2, x / 2), 2 * mean, 2 * count + 2)


def beta_below(x: Formula, a: Formula, b: Formula) -> Formula:
    return f.call("BETADIST", lambda x, a, b: special.betainc(a, b, x), x, a, b)
