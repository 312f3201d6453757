"""Each law's density −dp/dt as a spreadsheet formula, from its figures and from its p."""

from __future__ import annotations

from collections.abc import Callable

from statetable.workbook import distributions as d
from statetable.workbook import formula as f
from statetable.workbook.formula import Formula
from statetable.workbook.input_row import InputRow, exponential_of
from statetable.workbook.laws import bad_changeovers, standby_demand, weibull_exposure

_Density = Callable[[InputRow, Formula], Formula]
DENSITIES: dict[str, _Density] = {}


def _density(function: _Density) -> _Density:
    """Make `function` the density of the law that has the same name."""
    DENSITIES[function.__name__] = function
    return function


@_density
def exponential(row: InputRow, p: Formula) -> Formula:
    return row.rate * p


@_density
def weibull(row: InputRow, p: Formula) -> Formula:
    return _from_zero(row, row.figures["shape"] / row.time * weibull_exposure(row) * p)


@_density
def rayleigh(row: InputRow, p: Formula) -> Formula:
    return row.time / row.figures["scale"] ** 2 * p


@_density
def gamma(row: InputRow, _: Formula) -> Formula:
    x, shape = row.time / row.figures["scale"], row.figures["shape"]
    return _from_zero(row, f.exp(shape * f.ln(x) - x - d.log_gamma(shape)) / row.time)


def _from_zero(row: InputRow, later: Formula) -> Formula:
    """At t = 0 the shape alone decides whether the density is 0, 1/s or infinite."""
    shape, scale = row.figures["shape"], row.figures["scale"]
    at_zero = f.if_(shape > 1, 0, f.if_(shape.equals(1), 1 / scale, f.UNDEFINED_VALUE))
    return f.if_(row.time > 0, later, at_zero)


@_density
def lognormal(row: InputRow, _: Formula) -> Formula:
    shape = row.figures["shape"]
    z = f.ln(row.time / row.figures["scale"]) / shape
    return f.if_(row.time > 0, d.normal_density(z) / (shape * row.time), 0)


@_density
def normal(row: InputRow, _: Formula) -> Formula:
    mean, sd = row.figures["mean"], row.figures["sd"]
    return d.normal_density((row.time - mean) / sd) / (sd * d.normal_below(mean / sd))


@_density
def standby(row: InputRow, p: Formula) -> Formula:
    """A bad changeover, or the loss of one more unit when all the spares are gone."""
    figures, x, demand = row.figures, row.exposure(), standby_demand(row)
    spares = figures["spares"]
    common = d.log_gamma(spares + 1) + (figures["need"] * x if "need" in figures else x)
    last = demand * f.exp(spares * f.ln(demand * x) - common)
    if dormant := figures.get("dormant"):
        ways = d.log_gamma(demand / dormant + spares + 1) - d.log_gamma(demand / dormant)
        warm = dormant * f.exp(ways + spares * f.ln(exponential_of(dormant * x).q) - common)
        last = f.if_(dormant > 0, warm, last)
    last = f.if_(demand * x > 0, last, f.if_(spares > 0, 0, demand))
    return row.rate * (bad_changeovers(row) * p + last if "switch" in figures else last)
