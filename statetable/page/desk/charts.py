"""The curves over time, as lines and ticks for an SVG chart."""

from __future__ import annotations

from typing import NamedTuple

from statetable.drawing.plots import Axis, Point, number_axis
from statetable.methods.over_time import CurvePoint
from statetable.page.wording import number
from statetable.reporting.analysis_parts import curve_groups


class Chart(NamedTuple):
    """Places are measured from the top left corner of the area between the axes."""

    x: Axis
    y: Axis
    lines: dict[str, list[Point]]  # by column
    width: int = 400
    height: int = 130

    def across(self, time: float) -> float:
        return round(self.width * (time - self.x.low) / (self.x.high - self.x.low), 1)

    def down(self, value: float) -> float:
        return round(self.height * (self.y.high - value) / (self.y.high - self.y.low), 1)

    def polyline(self, line: list[Point]) -> str:
        return " ".join(f"{self.across(time)},{self.down(value)}" for time, value in line)


def charts(curve: list[CurvePoint] | None) -> list[Chart]:
    if not curve or len(curve) < 2:
        return []
    points = sorted(curve, key=lambda point: point.time)
    return [_chart(points, keys) for keys in curve_groups(curve)]


def _chart(points: list[CurvePoint], keys: list[str]) -> Chart:
    lines = {
        key: [(point.time, value) for point in points if (value := getattr(point, key)) is not None]
        for key in keys
    }
    x = number_axis((point.time for point in points), number)
    y = number_axis((value for line in lines.values() for _, value in line), number)
    return Chart(x, y, lines)
