"""A model's drawings, which the template `drawings.html` turns into SVG."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from statetable.drawing.model_pictures import sketches
from statetable.drawing.sketch import Box, Sketch, TooLargeToDraw
from statetable.model import Model

_MARGIN = 12  # leaves room for the glow of a lit element


class Drawing(NamedTuple):
    sketch: Sketch
    box: Box
    caption: str


def drawings(
    model: Model, equivalents: Mapping[str, Sequence[str]], unused: Collection[str], lang: str
) -> list[Drawing]:
    """None at all if any is too large to draw."""
    try:
        drawn = list(sketches(model, equivalents, unused, lang))
    except TooLargeToDraw:
        return []
    return [Drawing(sketch, sketch.box.moved(0, _MARGIN), caption) for sketch, caption in drawn]
