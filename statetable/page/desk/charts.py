"""The curves over time, as lines and ticks for an SVG chart."""

from __future__ import annotations

import math
from typing import NamedTuple

from statetable.methods.over_time import CurvePoint
from statetable.reporting.analysis_parts import curve_groups

WIDTH, HEIGHT = 400, 130  # of the area between the axes


class Axis(NamedTuple):
    ticks: list[float]
    length: int

    @classmethod
    def over(cls, values: list[float], length: int) -> Axis:
        """Round ticks that take in all the `values`.

        >>> Axis.over([0, 1730], 100).ticks
        [0, 500, 1000, 1500, 2000]
        """
        low, high = min(values), max(values)
        if high - low <= max(1e-9 * high, 1e-290):  # a constant, apart from rounding
            low, high = 0, high if high > 1e-290 else 1
        power = 10 ** math.floor(math.log10((high - low) / 4))
        step = next(n * power for n in (1, 2, 5, 10) if 5 * n * power >= high - low)
        first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
        return cls([n * step for n in range(first, last + 1)], length)

    def place(self, value: float) -> float:
        return round(self.length * (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]), 1)


class Chart(NamedTuple):
    x: Axis
    y: Axis
    lines: dict[str, str]  # the points of each polyline, by its column


def charts(curve: list[CurvePoint] | None) -> list[Chart]:
    if not curve or len(curve) < 2:
        return []
    points = sorted(curve, key=lambda point: point.time)
    return [_chart(points, keys) for keys in curve_groups(curve)]


def _chart(points: list[CurvePoint], keys: list[str]) -> Chart:
    pairs = {
        key: [(point.time, value) for point in points if (value := getattr(point, key)) is not None]
        for key in keys
    }
    x = Axis.over([point.time for point in points], WIDTH)
    y = Axis.over([value for line in pairs.values() for _, value in line], HEIGHT)
    lines = {
        key: " ".join(f"{x.place(time)},{HEIGHT - y.place(value):.1f}" for time, value in line)
        for key, line in pairs.items()
    }
    return Chart(x, y, lines)
