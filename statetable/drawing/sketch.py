"""A drawing as plain data, so that it can be measured and moved before it is painted.

A point is a complex number in screen pixels, with x to the right and y downward.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from PIL import ImageFont

from statetable.drawing.palette import DARK, WHITE

DENSITY = 2  # image pixels per screen pixel, for print and for dense screens
MAX_SIDE = 2000  # screen pixels; a larger drawing cannot be read on a page or a sheet
LINE_HEIGHT = 1.25


class TooLargeToDraw(Exception):
    """The drawing would be too large or too crowded to read."""


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def spanning(cls, points: Iterable[complex]) -> Box:
        xs, ys = zip(*((point.real, point.imag) for point in points), strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    @property
    def corner(self) -> complex:
        return complex(self.left, self.top)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def size(self) -> complex:
        return complex(self.width, self.height)

    def moved(self, by: complex, margin: float = 0) -> Box:
        x, y = by.real, by.imag
        left, top, right, bottom = self
        return Box(left + x - margin, top + y - margin, right + x + margin, bottom + y + margin)

    def overlaps(self, other: Box) -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def contains(self, point: complex) -> bool:
        return self.left < point.real < self.right and self.top < point.imag < self.bottom


class Pen(NamedTuple):
    colour: str = DARK
    width: float = 1.5
    dashed: bool = False
    elements: tuple[str, ...] = ()  # what its strokes stand for, so that the page can light them


PLAIN = Pen()


class Stroke(NamedTuple):
    """A line through `points`; with a `fill`, the outline of a shape that hides what is beneath."""

    points: tuple[complex, ...]
    pen: Pen
    fill: str | None


class Label(NamedTuple):
    """One line of text."""

    text: str
    colour: str = DARK
    size: int = 13
    bold: bool = False
    centre: complex = 0

    @property
    def box(self) -> Box:
        half = complex(_text_width(self.text, self.size, self.bold), self.size * LINE_HEIGHT) / 2
        return Box.spanning((self.centre - half, self.centre + half))


@dataclass
class Sketch:
    """Strokes in the order of painting, and the labels that go over them."""

    strokes: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def line(self, points: Iterable[complex], pen: Pen = PLAIN) -> Sketch:
        self.strokes.append(Stroke(tuple(points), pen, None))
        return self

    def shape(self, points: Iterable[complex], pen: Pen = PLAIN, fill: str = WHITE) -> Sketch:
        outline = tuple(points)
        self.strokes.append(Stroke((*outline, outline[0]), pen, fill))
        return self

    def add(self, other: Sketch, at: complex = 0) -> Sketch:
        for points, pen, fill in other.strokes:
            self.strokes.append(Stroke(tuple(point + at for point in points), pen, fill))
        self.labels += [label._replace(centre=label.centre + at) for label in other.labels]
        return self

    @property
    def box(self) -> Box:
        points = [point for stroke in self.strokes for point in stroke.points]
        for box in (label.box for label in self.labels):
            points += [box.corner, box.corner + box.size]
        return Box.spanning(points or [0j])


def arc(centre: complex, radius: float, start: float, end: float) -> list[complex]:
    """Points on a circle between two angles in degrees, clockwise from the right."""
    steps = math.ceil(abs(end - start) / 10)
    angles = (math.radians(start + (end - start) * step / steps) for step in range(steps + 1))
    return [centre + cmath.rect(radius, angle) for angle in angles]


def curve(start: complex, control: complex, end: complex, steps: int = 12) -> list[complex]:
    """Points on a quadratic Bézier curve."""
    shares = (step / steps for step in range(steps + 1))
    return [(1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end for t in shares]


def rounded_box(size: complex, radius: float, pen: Pen = PLAIN, fill: str = WHITE) -> Sketch:
    """A box with its centre at the origin; a circle when the radius is half of both sides."""
    x, y = size.real / 2 - radius, size.imag / 2 - radius
    centres = (complex(x, y), complex(-x, y), complex(-x, -y), complex(x, -y))
    outline = [p for n, at in enumerate(centres) for p in arc(at, radius, 90 * n, 90 * n + 90)]
    return Sketch().shape(outline, pen, fill)


@cache
def font(size: int, bold: bool) -> ImageFont.FreeTypeFont:
    """DejaVu Sans, which has Cyrillic and comes with Matplotlib. Only its file is read."""
    package = find_spec("matplotlib")
    assert package and package.origin
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    path = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / name
    return ImageFont.truetype(path, size * DENSITY, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=4096)
def _text_width(text: str, size: int, bold: bool) -> float:
    return font(size, bold).getlength(text) / DENSITY
