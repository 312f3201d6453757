"""The report's charts, as wide as its text."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from statetable.drawing import Picture
from statetable.drawing.palette import BLUE, DARK, EQUIVALENT_COLOURS, GREY
from statetable.locale import Text
from statetable.methods.importance import Importance
from statetable.methods.over_time import CurvePoint
from statetable.methods.simulation import Simulation
from statetable.reporting.analysis_parts import curve_groups
from statetable.reporting.lab_results import repair_name
from statetable.reporting.wording import as_text

_WIDTH = 640  # screen pixels, at 96 to the inch
_ORANGE = EQUIVALENT_COLOURS[0]
_TEXT_SIZE = 9


def importance_chart(measures: Mapping[str, Importance], lang: str) -> Figure:
    """A panel for each of the assignment's three measures, with a bar for each element."""
    names = [textwrap.fill(as_text(n, lang), 22, max_lines=2, placeholder="…") for n in measures]
    bar_height = 30 if any("\n" in name for name in names) else 19
    figure, panels = _panels(3, 62 + bar_height * len(names), lang)
    keys = ("relative_weight", "significance", "relative_contribution")
    for panel, key in zip(panels, keys, strict=True):
        values = np.nan_to_num([getattr(row, key) for row in measures.values()], posinf=0, neginf=0)
        panel.barh(range(len(names)), values, 0.65, color=BLUE)
        shown = names if panel is panels[0] else [""] * len(names)
        panel.set_yticks(range(len(names)), shown, parse_math=False)
        panel.set_ylim(len(names) - 0.4, -0.6)
        panel.xaxis.set_major_locator(MaxNLocator(3, steps=(1, 2, 5, 10)))
        panel.grid(False, axis="y")
        panel.set_title(as_text(Text(f"analyse.column_{key}"), lang), size=_TEXT_SIZE)
    return figure


def convergence_chart(
    simulations: Sequence[Simulation], exact: Mapping[str, float | None], lang: str
) -> Figure:
    """The estimates of each quantity in `exact`, and their intervals, as the runs grow."""
    figure, panels = _panels(len(exact), 270, lang)
    laws = list(dict.fromkeys(run.repair for run in simulations))
    for panel, (key, value) in zip(panels, exact.items(), strict=True):
        for law, shift, colour, marker in zip(
            laws, (-0.1, 0.1), (BLUE, _ORANGE), "os", strict=True
        ):
            runs = [run for run in simulations if run.repair == law]
            estimates, lows, highs = np.array([getattr(run, key) for run in runs]).T
            spans, name = np.abs([lows, highs] - estimates), as_text(repair_name(runs[0]), lang)
            at = np.arange(len(runs)) + shift
            panel.errorbar(at, estimates, spans, fmt=marker, c=colour, ms=4, capsize=3, label=name)
        if value is not None:
            panel.axhline(value, c=DARK, lw=1, ls="--", label=as_text(Text("report.exact"), lang))
        panel.set_xticks(range(len(runs)), [as_text(run.runs, lang) for run in runs])
        panel.set_xlim(-0.4, len(runs) - 0.6)
        panel.set_xlabel(as_text(Text("report.column_runs"), lang), size=_TEXT_SIZE)
        panel.set_title(as_text(Text(f"report.short_{key}"), lang), size=_TEXT_SIZE)
    _add_legend(figure, panels[0])
    return figure


def curve_chart(curve: list[CurvePoint], lang: str) -> Figure:
    """P with Q, the density and the hazard; or for a repaired system, P and Q on their own axes."""
    groups = curve_groups(curve)
    figure, panels = _panels(len(groups), 240, lang)
    points = sorted(curve, key=lambda point: point.time)
    for panel, keys in zip(panels, groups, strict=True):
        names = [as_text(Text(f"over_time.column_{key}"), lang) for key in keys]
        for key, name, colour, line in zip(keys, names, (BLUE, _ORANGE), ("-", "--"), strict=False):
            values = np.array([getattr(point, key) for point in points], float)
            panel.plot([point.time for point in points], values, line, c=colour, label=name)
        if len(keys) > 1:
            panel.legend(frameon=False, fontsize=_TEXT_SIZE - 1)
        panel.xaxis.set_major_locator(MaxNLocator(3, steps=(1, 2, 5, 10)))
        panel.set_xlabel(as_text(Text("over_time.column_time"), lang), size=_TEXT_SIZE)
        panel.set_title(", ".join(names), size=_TEXT_SIZE)
    return figure


def survivability_chart(shares: Sequence[float], lang: str) -> Figure:
    figure, (panel,) = _panels(1, 230, lang)
    panel.plot(shares, c=BLUE, marker="o" if len(shares) <= 40 else "", ms=4)
    panel.xaxis.set_major_locator(MaxNLocator(15, integer=True))
    panel.set_ylim(-0.04, 1.04)
    panel.set_xlabel(as_text(Text("analyse.failed"), lang), size=_TEXT_SIZE)
    panel.set_title(as_text(Text("analyse.working_share"), lang), size=_TEXT_SIZE)
    return figure


def voting_chart(voter: float, lang: str) -> Figure:
    figure, (panel,) = _panels(1, 280, lang)
    p = np.linspace(0, 1, 101)
    panel.plot(p, voter * (3 * p**2 - 2 * p**3), c=BLUE, label=as_text(Text("report.vote"), lang))
    panel.plot(p, p, c=_ORANGE, ls="--", label=as_text(Text("report.one_channel"), lang))
    panel.set_xlabel(as_text(Text("report.channel_probability"), lang), size=_TEXT_SIZE)
    panel.set_ylabel("P", size=_TEXT_SIZE)
    _add_legend(figure, panel)
    return figure


def as_picture(figure: Figure, caption: str) -> Picture:
    stream = io.BytesIO()
    with warnings.catch_warnings():
        # A name in a script that the font lacks is still whole in the table beside the chart.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(stream, format="png", dpi=192, facecolor="white")
    return Picture(stream.getvalue(), _WIDTH, round(figure.get_figheight() * 96), caption)


def _panels(count: int, height: int, lang: str) -> tuple[Figure, list[Axes]]:
    def tick(value: float, _: int) -> str:
        return as_text(float(value), lang)

    figure = Figure((_WIDTH / 96, height / 96), layout="constrained")
    panels: list[Axes] = list(figure.subplots(1, count, squeeze=False)[0])
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(labelsize=_TEXT_SIZE - 1)
        panel.grid(color=GREY, alpha=0.25)
        panel.set_axisbelow(True)
        panel.xaxis.set_major_formatter(FuncFormatter(tick))
        panel.yaxis.set_major_formatter(FuncFormatter(tick))
    return figure, panels


def _add_legend(figure: Figure, panel: Axes) -> None:
    entries = panel.get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=3, frameon=False, fontsize=_TEXT_SIZE)
