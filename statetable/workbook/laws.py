"""Each law as a spreadsheet formula: the p, q and density −dp/dt of one unit.

A formula reads the cells of the unit's figures; a density also gets its p. None uses the law's own
Python code, so that the verifier can check one by the other.
"""

from __future__ import annotations

from collections.abc import Callable

from statetable.model.laws import Law
from statetable.model.laws.standby import require_fit_for_sheet
from statetable.workbook import distributions as d
from statetable.workbook import formula as f
from statetable.workbook.formula import Formula, LiveChance
from statetable.workbook.input_row import InputRow, exponential_of
from statetable.workbook.sheets.priority import write_priority_and

_LawFormula = Callable[[InputRow], LiveChance]
_Density = Callable[[InputRow, Formula], Formula]
_FORMULAS: dict[str, _LawFormula] = {}
DENSITIES: dict[str, _Density] = {}


def formula_of(law: Law) -> _LawFormula:
    return _FORMULAS.get(law.name) or law.refuse("laws.no_formula")


def _formula(function: _LawFormula) -> _LawFormula:
    """Make `function` the formula of the law that has the same name."""
    _FORMULAS[function.__name__] = function
    return function


def _density(function: _Density) -> _Density:
    """Make `function` the density of the law that its name begins with."""
    DENSITIES[function.__name__.removesuffix("_density")] = function
    return function


@_formula
def fixed(row: InputRow) -> LiveChance:
    if "p" in row.figures:
        return LiveChance(row.figures["p"], 1 - row.figures["p"])
    return LiveChance(1 - row.figures["q"], row.figures["q"])


@_formula
def exponential(row: InputRow) -> LiveChance:
    return exponential_of(row.exposure())


@_density
def exponential_density(row: InputRow, p: Formula) -> Formula:
    return row.rate * p


@_formula
def repairable(row: InputRow) -> LiveChance:
    mttr = row.figures["mttr"]
    if mtbf := row.figures.get("mtbf"):
        return LiveChance(mtbf / (mtbf + mttr), mttr / (mtbf + mttr))
    down_per_up = row.rate * mttr
    return LiveChance(1 / (1 + down_per_up), down_per_up / (1 + down_per_up))


@_formula
def priority_and(row: InputRow) -> LiveChance:
    gate = row.row.key
    exposures = [row.others[name].exposure() for name in row.layout.model.laws[gate].inputs]
    q = write_priority_and(row.layout, gate, exposures)
    return LiveChance(1 - q, q)


@_formula
def weibull(row: InputRow) -> LiveChance:
    return exponential_of(_weibull_exposure(row))


@_density
def weibull_density(row: InputRow, p: Formula) -> Formula:
    return _from_zero(row, row.figures["shape"] / row.time * _weibull_exposure(row) * p)


def _weibull_exposure(row: InputRow) -> Formula:
    """(t/s)^b. A power that is too large or too small for a cell is an error."""
    scale, shape = row.figures["scale"], row.figures["shape"]
    return f.if_error((row.time / scale) ** shape, f.if_(row.time > scale, 1000, 0))


@_formula
def rayleigh(row: InputRow) -> LiveChance:
    return exponential_of((row.time / row.figures["scale"]) ** 2 / 2)


@_density
def rayleigh_density(row: InputRow, p: Formula) -> Formula:
    return row.time / row.figures["scale"] ** 2 * p


@_formula
def gamma(row: InputRow) -> LiveChance:
    x, shape = row.time / row.figures["scale"], row.figures["shape"]
    return LiveChance(d.gamma_above(x, shape), d.gamma_below(x, shape))


@_density
def gamma_density(row: InputRow, _: Formula) -> Formula:
    x, shape = row.time / row.figures["scale"], row.figures["shape"]
    return _from_zero(row, f.exp(shape * f.ln(x) - x - d.log_gamma(shape)) / row.time)


def _from_zero(row: InputRow, later: Formula) -> Formula:
    """At t = 0 the shape alone decides whether the density is 0, 1/s or infinite."""
    shape, scale = row.figures["shape"], row.figures["scale"]
    at_zero = f.if_(shape > 1, 0, f.if_(shape.equals(1), 1 / scale, f.UNDEFINED_VALUE))
    return f.if_(row.time > 0, later, at_zero)


@_formula
def lognormal(row: InputRow) -> LiveChance:
    z = f.ln(row.time / row.figures["scale"]) / row.figures["shape"]
    started = row.time > 0
    return LiveChance(f.if_(started, d.normal_below(-z), 1), f.if_(started, d.normal_below(z), 0))


@_density
def lognormal_density(row: InputRow, _: Formula) -> Formula:
    shape = row.figures["shape"]
    z = f.ln(row.time / row.figures["scale"]) / shape
    return f.if_(row.time > 0, d.normal_density(z) / (shape * row.time), 0)


@_formula
def normal(row: InputRow) -> LiveChance:
    time, mean, sd = row.time, row.figures["mean"], row.figures["sd"]
    # Over a narrow strip the difference of two Φ cancels, so a series about its middle is used.
    width, middle = time / sd, (time / 2 - mean) / sd
    strip = width * d.normal_density(middle) * (1 + width**2 * (middle**2 - 1) / 24)
    difference = d.normal_below((time - mean) / sd) - d.normal_below(-mean / sd)
    failed = f.if_(width * (1 + mean / sd) < 0.001, strip, difference)
    whole = d.normal_below(mean / sd)
    return LiveChance(d.normal_below((mean - time) / sd) / whole, f.min_(failed / whole, 1))


@_density
def normal_density(row: InputRow, _: Formula) -> Formula:
    mean, sd = row.figures["mean"], row.figures["sd"]
    return d.normal_density((row.time - mean) / sd) / (sd * d.normal_below(mean / sd))


@_formula
def standby(row: InputRow) -> LiveChance:
    """The number of units lost is Poisson if the spares are cold, or else negative binomial."""
    figures, x = row.figures, row.exposure()
    spares, demand = figures["spares"], _standby_demand(row)
    p, q = d.poisson_at_most(spares, demand * x), d.gamma_below(demand * x, spares + 1)
    if dormant := figures.get("dormant"):
        require_fit_for_sheet(row.layout.model.laws[row.row.key])
        cold, waiting = (demand * dormant).equals(0), exponential_of(dormant * x)
        p = f.if_(cold, p, d.beta_below(waiting.p, demand / dormant, spares + 1))
        q = f.if_(cold, q, d.beta_below(waiting.q, spares + 1, demand / dormant))
    if "switch" not in figures:
        return LiveChance(p, q)
    switched = exponential_of(_bad_changeovers(row) * x)
    return LiveChance(switched.p * p, switched.q + switched.p * q)


@_density
def standby_density(row: InputRow, p: Formula) -> Formula:
    """A bad changeover, or the loss of one more unit when all the spares are gone."""
    figures, x, demand = row.figures, row.exposure(), _standby_demand(row)
    spares = figures["spares"]
    common = d.log_gamma(spares + 1) + (figures["need"] * x if "need" in figures else x)
    last = demand * f.exp(spares * f.ln(demand * x) - common)
    if dormant := figures.get("dormant"):
        ways = d.log_gamma(demand / dormant + spares + 1) - d.log_gamma(demand / dormant)
        warm = dormant * f.exp(ways + spares * f.ln(exponential_of(dormant * x).q) - common)
        last = f.if_(dormant > 0, warm, last)
    last = f.if_(demand * x > 0, last, f.if_(spares > 0, 0, demand))
    return row.rate * (_bad_changeovers(row) * p + last if "switch" in figures else last)


def _standby_demand(row: InputRow) -> Formula:
    """ck: the rate of good changeovers, in units of λ."""
    return f.product(row.figures[key] for key in ("switch", "need") if key in row.figures)


def _bad_changeovers(row: InputRow) -> Formula:
    """(1 − c)k, in the same units."""
    bad = 1 - row.figures["switch"]
    return bad * row.figures["need"] if "need" in row.figures else bad
