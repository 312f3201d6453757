"""Judging the results of a simulation.

A right 0.9 interval misses the exact value one time in ten, so a miss is no fault. A figure is
right within 4 standard errors of the exact value and wrong beyond 8; the teacher judges the rest.
No program can tell that a simulation was run: only that the figures are such as it gives.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from statetable.course.further.answers import AnswerSheet, WrittenFigure, doubt
from statetable.course.further.sheets import FEWEST_RUNS, INTERVAL, QUANTITIES, REPAIR_LAWS
from statetable.findings import Finding
from statetable.judging.remarks import fault
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import Chance, chances
from statetable.methods.repair import mean_times
from statetable.model import Model

_Z = 1.645  # a 0.9 interval reaches this many standard errors to each side
_RIGHT_WITHIN, _WRONG_BEYOND = 4, 8
# A standard error, as a share of the figure, is about 1/√runs. These are its believable multiples.
_NARROWEST, _WIDEST = 0.05, 5.0
_SAME_AS_EXACT = 0.02  # standard errors


class _Estimate(NamedTuple):
    """`found` is an estimate of `exact`. For an availability near 1, both are its complement."""

    written: WrittenFigure
    found: float
    exact: float
    error: float  # the standard error that the interval claims, as a share of the figure
    usual_error: float

    def distance(self, error: float) -> float:
        """How many standard errors it is from the exact value, on a scale of logarithms."""
        if self.found <= 0:
            return math.inf
        rounding = self.written.unit / 2 / self.found
        return max(abs(math.log(self.found / self.exact)) - rounding, 0) / error


def estimates(sheet: AnswerSheet, law: str, quantity: str) -> list[WrittenFigure]:
    """An estimate, and the two ends of its interval."""
    row = sheet.labelled(f"further.row_{quantity}", sheet.labelled(f"further.row_{law}").row)
    return [sheet.figure(sheet.at(row, column)) for column in INTERVAL]


def judge_simulation(sheet: AnswerSheet, model: Model) -> Iterator[Finding]:
    """The sure faults. If there is none, a doubt may be raised."""
    _, mtbf, mttr = mean_times(model)
    availability = DecisionDiagram(model.structure).chance(chances(model))
    exact: dict[str, Chance | float] = {"availability": availability, "mtbf": mtbf, "mttr": mttr}
    faults, series = [], []
    for law in REPAIR_LAWS:
        row = sheet.labelled("further.row_runs", sheet.labelled(f"further.row_{law}").row)
        runs = sheet.figure(sheet.at(row, "estimate"))
        if runs.value < FEWEST_RUNS:
            faults.append(_fault("further.few_runs", runs, limit=FEWEST_RUNS))
            continue
        found = [_read(estimates(sheet, law, key), exact[key], runs.value) for key in QUANTITIES]
        faults += [each for each in found if isinstance(each, Finding)]
        series.append([each for each in found if isinstance(each, _Estimate)])
    yield from faults
    if not faults:
        _require_believable(series)


def _read(interval: list[WrittenFigure], true: Chance | float, runs: float) -> _Estimate | Finding:
    written, low, high = interval
    if not low.value <= written.value <= high.value:
        return _fault("further.not_an_interval", written)
    if low.value == high.value:
        return _fault("further.no_width", written)
    expected = exact = true.p if isinstance(true, Chance) else true
    found = written.value
    if isinstance(true, Chance) and true.q < true.p:
        found, exact = 1 - found, true.q
    error = (high.value - low.value) / 2 / _Z / (found if found > 0 else exact)
    estimate = _Estimate(written, found, exact, error, 1 / math.sqrt(runs))
    # A wide interval excuses a miss only as far as that of the fewest runs would.
    widest = max(min(error, 2 / math.sqrt(FEWEST_RUNS)), 1.5 * estimate.usual_error)
    if estimate.distance(widest) > _WRONG_BEYOND:
        return fault("further.far_from_exact", "simulation", written.cell, expected, written.value)
    return estimate


def _require_believable(series: list[list[_Estimate]]) -> None:
    for estimates_of_law in series:
        for each in estimates_of_law:
            if not _NARROWEST <= each.error / each.usual_error <= _WIDEST:
                raise doubt("further.odd_width", each.written.cell)
            if each.distance(max(each.error, each.usual_error)) > _RIGHT_WITHIN:
                raise doubt("further.odd_distance", each.written.cell)
        if all(map(_is_the_exact_value, estimates_of_law)):
            raise doubt("further.same_as_exact", estimates_of_law[0].written.cell)
    first, second = ([each.found for each in found] for found in series)
    if first == second:
        raise doubt("further.same_twice", series[1][0].written.cell)


def _is_the_exact_value(each: _Estimate) -> bool:
    """Whether it is too close for a simulation. An estimate of few digits may be so close."""
    error = each.error * each.exact
    is_fine = each.written.unit < error / 5
    margin = max(each.written.unit / 2, _SAME_AS_EXACT * error)
    return is_fine and abs(each.found - each.exact) <= margin


def _fault(key: str, written: WrittenFigure, **values: object) -> Finding:
    return fault(key, "simulation", written.cell, None, written.value, None, **values)
