"""The report's charts, as wide as its text."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence

from statetable.drawing.palette import BLUE, DARK, EQUIVALENT_COLOURS
from statetable.drawing.plots import Axis, Panel, Series, chart, number_axis
from statetable.drawing.sketch import Pen, Sketch
from statetable.locale import Text
from statetable.methods.importance import Importance
from statetable.methods.over_time import CurvePoint
from statetable.methods.simulation.experiment import Simulation
from statetable.reporting.analysis_parts import curve_groups
from statetable.reporting.lab_results import repair_name
from statetable.reporting.wording import as_text

_FIRST, _SECOND = Pen(BLUE, 2), Pen(EQUIVALENT_COLOURS[0], 2)
_DASHED = _SECOND._replace(dashed=True)
_REPAIR_STYLES = (-0.1, _FIRST, "round"), (0.1, _SECOND, "square")  # a shift, a pen and a marker
_MOST_MARKERS = 40


def importance_chart(measures: Mapping[str, Importance], lang: str) -> Sketch:
    """A panel for each of the assignment's three measures, with a bar for each element."""
    names = [textwrap.fill(as_text(n, lang), 22, max_lines=2, placeholder="…") for n in measures]
    panels: list[Panel] = []
    for key in ("relative_weight", "significance", "relative_contribution"):
        values = [getattr(row, key) for row in measures.values()]
        bars = [(value, at) for at, value in enumerate(values) if math.isfinite(value)]
        ticks = {float(at): "" if panels else name for at, name in enumerate(names)}
        x, y = _axis([0, *values], lang, 3), Axis(len(names) - 0.4, -0.6, ticks, grid=False)
        title = as_text(Text(f"analyse.column_{key}"), lang)
        panels.append(Panel(title, x, y, [Series(bars, Pen(BLUE, 0.5), bars=True)]))
    return chart(panels, (30 if any("\n" in name for name in names) else 19) * (len(names) + 0.2))


def convergence_chart(
    simulations: Sequence[Simulation], exact: Mapping[str, float | None], lang: str
) -> Sketch:
    """The estimates of each quantity in `exact`, and their intervals, as the runs grow."""
    laws = dict.fromkeys(run.repair for run in simulations)
    by_law = [[run for run in simulations if run.repair == law] for law in laws]
    ticks = {float(at): as_text(run.runs, lang) for at, run in enumerate(by_law[0])}
    x, x_title = Axis(-0.4, len(ticks) - 0.6, ticks), as_text(Text("report.column_runs"), lang)
    panels = []
    for key, value in exact.items():
        series, values = [], [end for run in simulations for end in getattr(run, key)]
        for runs, (shift, pen, marker) in zip(by_law, _REPAIR_STYLES, strict=True):
            intervals = [getattr(run, key) for run in runs]
            points = [(at + shift, each.estimate) for at, each in enumerate(intervals)]
            spans = [(each.low, each.high) for each in intervals]
            series.append(Series(points, pen, as_text(repair_name(runs[0]), lang), marker, spans))
        if value is not None:
            name = as_text(Text("report.exact"), lang)
            series.append(Series([(x.low, value), (x.high, value)], Pen(DARK, 1, True), name))
            values.append(value)
        title = as_text(Text(f"report.short_{key}"), lang)
        panels.append(Panel(title, x, _axis(values, lang, 7), series, x_title))
    return chart(panels, 170)


def curve_chart(curve: list[CurvePoint], lang: str) -> Sketch:
    """P with Q, the density and the hazard; or for a repaired system, P and Q on their own axes."""
    points = sorted(curve, key=lambda point: point.time)
    x = _axis((point.time for point in points), lang, 4)
    x_title = as_text(Text("over_time.column_time"), lang)
    panels = []
    for keys in curve_groups(curve):
        names = [as_text(Text(f"over_time.column_{key}"), lang) for key in keys]
        series = []
        for key, name, pen in zip(keys, names, (_FIRST, _DASHED), strict=False):
            values = [(point.time, getattr(point, key)) for point in points]
            line = [(time, math.nan if value is None else value) for time, value in values]
            series.append(Series(line, pen, name if len(keys) > 1 else ""))
        y = _axis((value for each in series for _, value in each.points), lang)
        panels.append(Panel(", ".join(names), x, y, series, x_title))
    return chart(panels, 160)


def survivability_chart(shares: Sequence[float], lang: str) -> Sketch:
    x = _axis([0, len(shares) - 1], lang, min(15, max(len(shares) - 1, 1)))
    marker = "round" if len(shares) <= _MOST_MARKERS else ""
    line = Series(list(enumerate(shares)), _FIRST, marker=marker)
    title, x_title = (as_text(Text(f"analyse.{key}"), lang) for key in ("working_share", "failed"))
    return chart([Panel(title, x, _axis([0, 1], lang), [line], x_title)], 150)


def voting_chart(voter: float, lang: str) -> Sketch:
    keys = ("vote", "one_channel", "channel_probability")
    vote, one_channel, x_title = (as_text(Text(f"report.{key}"), lang) for key in keys)
    voted = [(p, voter * (3 * p**2 - 2 * p**3)) for p in (step / 100 for step in range(101))]
    series = [Series(voted, _FIRST, vote), Series([(0, 0), (1, 1)], _DASHED, one_channel)]
    axis = _axis([0, 1], lang)
    return chart([Panel("P", axis, axis, series, x_title)], 190)


def _axis(values: Iterable[float], lang: str, steps: int = 5) -> Axis:
    return number_axis(values, lambda tick: as_text(tick, lang), steps)
