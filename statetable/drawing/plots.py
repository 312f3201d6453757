"""Charts as sketches: panels side by side, each with its axes, and a legend below.

They are drawn here because loading Matplotlib takes longer than all the rest of a report.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from statetable.drawing.palette import DARK
from statetable.drawing.sketch import Label, Pen, Sketch, arc

WIDTH = 620

_TEXT_SIZE, _TICK_SIZE, _LINE = 12, 11, 16
_GAP, _BETWEEN_PANELS = 5, 12
_GRID, _AXIS = Pen("#DEE1E4", 1), Pen(DARK, 1)
_MARK, _BAR = 3, 6  # half the size of a marker, and half the thickness of a bar

Point = tuple[float, float]
Spelling = Callable[[float], str]


class Axis(NamedTuple):
    """`low` is at the left or at the bottom. A tick's text may have several lines."""

    low: float
    high: float
    ticks: dict[float, str]
    grid: bool = True


class Series(NamedTuple):
    """Points, joined by a line unless they have `spans` (vertical intervals) or are `bars`."""

    points: Sequence[Point]
    pen: Pen
    name: str = ""
    marker: str = ""  # "round" or "square"
    spans: Sequence[Point] = ()
    bars: bool = False


class Panel(NamedTuple):
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    x_title: str = ""


def number_axis(values: Iterable[float], spell: Spelling, steps: int = 5) -> Axis:
    """An axis that holds the finite `values`, with round ticks at most `steps` steps apart.

    >>> list(number_axis([0, 0.93], "{:g}".format).ticks.values())
    ['0', '0.2', '0.4', '0.6', '0.8']
    """
    finite = [value for value in values if math.isfinite(value)] or [0]
    low, high = min(finite), max(finite)
    if high - low <= 1e-12 * abs(high) + 1e-300:
        low, high = (low - abs(low) / 2, high + abs(high) / 2) if abs(high) > 1e-290 else (0, 1)
    power = math.floor(math.log10((high - low) / steps))
    digit = next(d for d in (1, 2, 5, 10) if d * 10.0**power * steps >= (high - low) * 0.999)
    step, margin = digit * 10.0**power, (high - low) / 25
    low, high = low - margin, high + margin
    counts = range(math.ceil(low / step), math.floor(high / step) + 1)
    ticks = [float(f"{count * digit}e{power}") for count in counts]
    return Axis(low, high, {tick: spell(tick) for tick in ticks})


def chart(panels: Sequence[Panel], height: float) -> Sketch:
    """The panels, whose plotting areas are `height` pixels tall and equally wide."""
    margins = [_GAP + _widest(panel.y.ticks.values()) for panel in panels]
    overhangs = [max(_BETWEEN_PANELS, _widest(panel.x.ticks.values()) / 2) for panel in panels]
    width = (WIDTH - sum(margins) - sum(overhangs)) / len(panels)
    sketch, left = Sketch(), 0.0
    for panel, margin, overhang in zip(panels, margins, overhangs, strict=True):
        sketch.add(_panel(panel, width, height), left + margin)
        left += margin + width + overhang
    legend = _legend({each.name: each for panel in panels for each in panel.series if each.name})
    return sketch.add(legend, complex((WIDTH - legend.box.width) / 2, sketch.box.bottom + _LINE))


def _panel(panel: Panel, width: float, height: float) -> Sketch:
    x, y, sketch = panel.x, panel.y, Sketch()

    def at(across: float, up: float) -> complex:
        shares = (across - x.low) / (x.high - x.low), (y.high - up) / (y.high - y.low)
        return complex(shares[0] * width, shares[1] * height)

    labels = []
    for tick, text in x.ticks.items():
        foot = at(tick, y.low)
        sketch.line([foot, at(tick, y.high) if x.grid else foot], _GRID)
        sketch.line([foot, foot + 3j], _AXIS)
        labels.append(Label(text, size=_TICK_SIZE, centre=foot + 12j))
    while any(a.box.moved(0, 2).overlaps(b.box) for a, b in pairwise(labels)):
        labels = labels[::2]
    sketch.labels += labels
    for tick, text in y.ticks.items():
        start = at(x.low, tick)
        sketch.line([start, at(x.high, tick) if y.grid else start], _GRID)
        sketch.line([start, start - 3], _AXIS)
        lines = text.splitlines()
        for number, line in enumerate(lines):
            shift = complex(-_GAP - _widest([line]) / 2, 14 * (number - (len(lines) - 1) / 2))
            sketch.labels.append(Label(line, size=_TICK_SIZE, centre=start + shift))
    sketch.line([0, height * 1j, complex(width, height)], _AXIS)
    for series in panel.series:
        _draw(sketch, series, at)
    for number, line in enumerate(reversed(_wrapped(panel.title, width)), 1):
        sketch.labels.append(Label(line, size=_TEXT_SIZE, centre=width / 2 - number * _LINE * 1j))
    if panel.x_title:
        below = complex(width / 2, height + 12 + _LINE)
        sketch.labels.append(Label(panel.x_title, size=_TEXT_SIZE, centre=below))
    return sketch


def _draw(sketch: Sketch, series: Series, at: Callable[[float, float], complex]) -> None:
    pen = series.pen
    if series.bars:
        for x, y in series.points:
            ends, half = (at(0, y), at(x, y)), _BAR * 1j
            corners = [ends[0] - half, ends[1] - half, ends[1] + half, ends[0] + half]
            sketch.shape(corners, pen, pen.colour)
        return
    for (x, _), span in zip(series.points, series.spans, strict=False):
        if all(map(math.isfinite, span)):
            low, high = (at(x, y) for y in span)
            sketch.line([low - 4, low + 4, low, high, high - 4, high + 4], pen)
    # A value that is not finite leaves a gap in the line.
    for is_finite, points in groupby(series.points, lambda point: math.isfinite(point[1])):
        places = [at(*point) for point in points] if is_finite else []
        if places and not series.spans:
            sketch.line(places, pen)
        for place in places:
            _mark(sketch, series, place)


def _mark(sketch: Sketch, series: Series, centre: complex) -> None:
    if series.marker:
        corners = [centre + _MARK * corner for corner in (1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j)]
        outline = corners if series.marker == "square" else arc(centre, _MARK, 0, 360)[::3]
        sketch.shape(outline, Pen(series.pen.colour, 0.5), series.pen.colour)


def _legend(named: dict[str, Series]) -> Sketch:
    sketch, left = Sketch(), 0.0
    for name, series in named.items():
        _mark(sketch.line([left, left + 26], series.pen), series, left + 13)
        label = Label(name, size=_TEXT_SIZE)
        sketch.labels.append(label._replace(centre=left + 32 + label.box.width / 2))
        left += 52 + label.box.width
    return sketch


def _wrapped(title: str, width: float) -> list[str]:
    lines: list[str] = []
    for word in title.split():
        if lines and Label(f"{lines[-1]} {word}", size=_TEXT_SIZE).box.width <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _widest(texts: Iterable[str]) -> float:
    lines = (line for text in texts for line in text.splitlines())
    return max((Label(line, size=_TICK_SIZE).box.width for line in lines), default=0)
