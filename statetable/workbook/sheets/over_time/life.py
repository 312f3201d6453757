"""The MTTF and the gamma-percent life, by the fixed steps that `methods/life_rule.py` describes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from statetable.methods import life_rule as rule
from statetable.methods.bdd.graph import Numbers
from statetable.methods.curves import SystemCurve
from statetable.model import Model
from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.filled import FilledTable
from statetable.workbook.formula import Formula
from statetable.workbook.layout import Field, Row
from statetable.workbook.page import Page
from statetable.workbook.sheets.over_time.points import WORKING, Points

NUMBER = Field(styles.WHOLE, 0)
_POINT_COUNTS = (49, 97, 193, 385)
_WANTED_ERROR = 1e-4
_MOST_DECADES = 60
_MARKS = 5 + rule.DIGITS


class LifePlan(NamedTuple):
    """The powers of ten to look at, and the number of points of the integral."""

    powers: range
    points: int

    @property
    def rows(self) -> int:
        return len(self.powers) + self.points + 11 * rule.DIGITS


def plan_life(model: Model, gamma: float) -> LifePlan:
    """Leave room for inputs that change a thousandfold, and take more points for a steep P(t)."""
    curve = SystemCurve(model)
    typical, end = curve.life_span()
    life = curve.last_time(lambda chance: np.asarray(chance.p) - gamma / 100, end, 20)
    first = math.floor(math.log10(min(typical, life or typical))) - 4
    powers = range(first, min(math.ceil(math.log10(end)) + 3, first + _MOST_DECADES))

    def reliability(times: Numbers) -> Numbers:
        return np.asarray(curve.chance(times).p)

    for points in _POINT_COUNTS:
        found = rule.integral(reliability, 10.0 ** np.array(powers), points)
        if not found.error > _WANTED_ERROR * found.mean:
            break
    return LifePlan(powers, points)


class LifeTables:
    """Writes its tables one below another, from `row` of `page`."""

    def __init__(self, points: Points, page: Page, row: int, plan: LifePlan) -> None:
        self.points, self.layout, self.page, self.plan = points, points.layout, page, plan
        fields = {"quantity": Field(styles.TEXT, 0), "value": WORKING}
        self.marks = self.layout.section(self.page, "time_marks", fields, row)
        self.row = self.marks.top + _MARKS + 1
        self.system = f"P {points.root}"
        self.scan = self._table("time_scan", plan.powers)
        self._evaluate(self.scan, f.lift(10) ** self.scan["n"])

    def write_mean(self, result: Row) -> None:
        times, p = self.scan.cells("time"), self.scan.cells(self.system)
        first, rows = self.scan.cell(self.system, 0), len(self.plan.powers)
        early = _count_above(p, first / 2)
        middle = self._mark("middle", f.index(times, f.max_(early, 1)))
        alive = _count_above(p * (times + middle), rule.NEGLIGIBLE * middle * first)
        end = self._mark("end", f.index(times, f.min_(alive + 1, rows)))
        count = self.plan.points
        step = self._mark("step", (f.ln(end / middle) + 0.1 - rule.FIRST_U) / (count - 1))
        table = self._table("time_integral", range(count), integral=True)
        u = table.fill("u", rule.FIRST_U + step * table["n"])
        at_point = self._evaluate(table, middle * f.exp(u - f.exp(-u)))
        table.fill("area", at_point * table["time"] * (1 + f.exp(-u)) * step)
        total, areas = f.sum_(table.cells("area")), table.cells("area")
        coarse = f.sum_product((1 - f.lift(-1) ** table.cells("n")) * areas)  # the odd rows, twice
        error = f.max_(f.abs_(total - coarse), rule.LEAST_ERROR * total)
        _write_estimate(result, f.and_(early > 1, alive < rows), total, error)

    def write_gamma_life(self, result: Row, gamma: Formula) -> None:
        level, table = gamma / 100, self.scan
        first, last = (table.cell(self.system, at) for at in (0, -1))
        is_inside = f.and_(first > level * rule.MARGIN, last * rule.MARGIN < level)
        level = self._mark("level", f.if_(is_inside, level, rule.NO_LEVEL))
        for digit in range(1, rule.DIGITS + 1):
            start = f.index(table.cells("time"), self._interval(table, level))
            start = self._mark(f"start_{digit}", start)
            table = self._table(f"time_digit_{digit}", range(11))
            self._evaluate(table, start * f.lift(10) ** (table["n"] / 10**digit))
        at = self._mark("interval", self._interval(table, level))
        early, late = (f.index(table.cells("time"), place) for place in (at, at + 1))
        high, low = (f.index(table.cells(self.system), place) for place in (at, at + 1))
        life = early + (late - early) * (high - level) / (high - low)
        _write_estimate(result, f.and_(level < 1, high > low), life, late - early)

    def _interval(self, table: FilledTable, level: Formula) -> Formula:
        above = _count_above(table.cells(self.system), level)
        return f.min_(f.max_(above, 1), len(table.table.rows) - 1)

    def _table(self, kind: str, keys: Sequence[int], integral: bool = False) -> FilledTable:
        fields = {"time": WORKING, **self.points.fields("p")}
        fields = {"n": NUMBER} | ({"u": WORKING, **fields, "area": WORKING} if integral else fields)
        table = FilledTable(self.layout.section(self.page, kind, fields, self.row), keys)
        table.fill("n", table.key)
        self.row = table.table.next_free_row
        return table

    def _evaluate(self, table: FilledTable, time: Formula) -> Formula:
        return self.points.write(table, table.fill("time", time), "p").p

    def _mark(self, key: str, formula: Formula) -> Formula:
        row = self.marks.row(key, quantity=self.layout.say(f"over_time.mark_{key}"))
        return row.put("value", formula)


def _write_estimate(row: Row, is_found: Formula, value: Formula, error: Formula) -> None:
    row.put("about", f.if_(is_found, value, f.UNDEFINED_VALUE), styles.RESULT)
    row.put("within", f.if_(is_found, error, f.UNDEFINED_VALUE))


def _count_above(values: Formula, level: Formula) -> Formula:
    """COUNTIF would turn the level into text, and lose its last digits."""
    return f.sum_product((values > level * rule.MARGIN) * 1)
