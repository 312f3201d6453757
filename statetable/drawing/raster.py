"""Painting a sketch with Pillow."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from PIL import Image, ImageColor, ImageDraw

from statetable.drawing.palette import WHITE
from statetable.drawing.sketch import DENSITY, MAX_SIDE, Sketch, Stroke, TooLargeToDraw, font

MARGIN = 10
_DASH, _GAP = 6.0, 4.0
# Pillow's lines are jagged, so a drawing up to this area is painted larger and then reduced.
_SMOOTHED_AREA = 1_000_000


def paint(sketch: Sketch) -> Image.Image:
    """The whole sketch and a margin, at `DENSITY` pixels to a screen pixel."""
    box = sketch.box.moved(0, MARGIN)
    width, height = math.ceil(box.width), math.ceil(box.height)
    if max(width, height) > MAX_SIDE:
        raise TooLargeToDraw
    smoothing = 2 if width * height <= _SMOOTHED_AREA else 1
    scale = DENSITY * smoothing
    image = Image.new("RGB", (width * scale, height * scale), WHITE)
    canvas = ImageDraw.Draw(image)
    for stroke in sketch.strokes:
        _paint_stroke(canvas, stroke, box.corner, scale)
    image = image.reduce(smoothing)
    canvas = ImageDraw.Draw(image)
    for label in sketch.labels:
        at = (label.centre - box.corner) * DENSITY
        face = font(label.size, label.bold)
        canvas.text((at.real, at.imag), label.text, label.colour, face, anchor="mm")
    return image


def _paint_stroke(canvas: ImageDraw.ImageDraw, stroke: Stroke, origin: complex, scale: int) -> None:
    def pixels(points: Sequence[complex]) -> list[tuple[float, float]]:
        return [((p - origin).real * scale, (p - origin).imag * scale) for p in points]

    if stroke.fill:
        canvas.polygon(pixels(stroke.points), stroke.fill)
    colour, width = ImageColor.getrgb(stroke.pen.colour), round(stroke.pen.width * scale)
    radius = (width - 1) / 2
    for piece in _dashes(stroke.points) if stroke.pen.dashed else [stroke.points]:
        canvas.line(pixels(piece), colour, width)
        for x, y in pixels(piece):  # Pillow's own round joints cost far more
            canvas.ellipse((x - radius, y - radius, x + radius, y + radius), colour)


def _dashes(points: Sequence[complex]) -> Iterator[tuple[complex, complex]]:
    travelled = 0.0
    for start, end in pairwise(points):
        length = abs(end - start)
        begins = -(travelled % (_DASH + _GAP))
        while length and begins < length:
            low, high = max(begins, 0), min(begins + _DASH, length)
            if low < high:
                yield start + (end - start) * low / length, start + (end - start) * high / length
            begins += _DASH + _GAP
        travelled += length
