"""The table of P(t), Q(t), density and hazard, the table that calculates it, and its charts."""

from __future__ import annotations

import numpy as np

from statetable.methods.over_time import LEAST_P_FOR_HAZARD
from statetable.methods.time_grid import TimeGrid
from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.charts import CHART_ROWS, add_chart, series_of
from statetable.workbook.filled import FilledTable
from statetable.workbook.formula import Formula
from statetable.workbook.layout import FIGURE, PROBABILITY, Field
from statetable.workbook.page import Page
from statetable.workbook.sheets.over_time.life import NUMBER
from statetable.workbook.sheets.over_time.points import Points
from statetable.workbook.validation import figure_rule

_CHART_COLUMNS = 5
_AXIS_LIMITS = {"life": {"min": 0, "max": 1}, "probability": {"max": 1}}
_RATE = Field(styles.MEASURE | {"num_format": "[=0]0;0.00000E+00"}, 0)


def write_curve(
    points: Points, page: Page, row: int, grid: TimeGrid, typed: dict[str, Formula], letters: str
) -> int:
    """Write the curve from `row` down, and return the first free row."""
    layout, keys = points.layout, range(len(grid.times))
    fields = {"time": FIGURE, "probability": PROBABILITY, "failure_probability": PROBABILITY}
    fields |= {"density": _RATE, "hazard": _RATE} if "f" in letters else {}
    fields = {
        role: Field(field.style, 0, layout.say(f"over_time.column_{role}"))
        for role, field in fields.items()
    }
    shown = FilledTable(layout.section(page, "over_time", fields, row), keys)
    bottom = max(shown.table.next_free_row, 4 + CHART_ROWS * len(letters))
    page.sheet.print_area(0, 0, bottom - 2, len(fields) + _CHART_COLUMNS - 1)
    page.note(bottom + 1, layout.say("over_time.working"))
    fields = {"n": NUMBER, "time": FIGURE, **points.fields(letters)}
    working = FilledTable(layout.section(page, "time_points", fields, bottom + 2), keys)
    number = working.fill("n", working.key)
    if grid.step is None:
        shown.typed("time", grid.times)
        times = shown.table.area(["time"])
        page.sheet.data_validation(times.address, figure_rule("time", layout.lang))
        time = working.fill("time", shown.beside("time", working))
    else:
        time = working.fill("time", typed["time"] + number * typed["step"])
        shown.fill("time", working.beside("time", shown))
    points.write(working, time, letters)
    p = shown.fill("probability", working.beside(f"P {points.root}", shown))
    shown.fill("failure_probability", working.beside(f"Q {points.root}", shown))
    if "f" in letters:
        density = shown.fill("density", working.beside(f"F {points.root}", shown))
        hazard = f.if_(p > LEAST_P_FOR_HAZARD, f.or_undefined(density / p), f.UNDEFINED_VALUE)
        shown.fill("hazard", hazard)
    _add_charts(points, shown)
    if len(keys) > 3 * CHART_ROWS:
        page.sheet.fit_to_pages(1, 0)
    return working.table.next_free_row


def _add_charts(points: Points, shown: FilledTable) -> None:
    layout, table = points.layout, shown.table
    if "hazard" in table.fields:
        charts = {"life": ["probability", "failure_probability"]}
        charts |= {role: [role] for role in ("density", "hazard")}
    else:  # a Q of 1e-6 would not show beside P
        charts = {role: [role] for role in ("probability", "failure_probability")}
    x = {"name": layout.say("over_time.column_time"), "num_format": "General"}
    column = len(table.fields) + 1
    for at, (name, roles) in enumerate(charts.items()):
        # A chart would draw the dash of an infinite density as 0.
        rows = table.rows[int(len(table.rows) > 1 and np.isnan(shown.cell(roles[0], 0).value)) :]
        series = [series_of(table, "time", role, rows) for role in roles]
        y = {"num_format": "General", **_AXIS_LIMITS.get(name, {})}
        title, row = layout.say(f"over_time.chart_{name}"), 4 + at * CHART_ROWS
        add_chart(table.page, row, series, title=title, x=x, y=y, lines=True, column=column)
