"""Which drawings a model gets, and in what order."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from statetable.drawing.elements import ElementStyles
from statetable.drawing.fault_trees import TreeSplitter, draw_tree
from statetable.drawing.networks import draw_block_diagram, draw_network
from statetable.drawing.png import as_png
from statetable.drawing.raster import paint
from statetable.drawing.series_parallel import draw_success_logic, is_block_diagram
from statetable.drawing.sketch import DENSITY, Sketch, TooLargeToDraw
from statetable.locale import say
from statetable.model import BlockDiagram, Form, Logic, Model, Network
from statetable.spelling import printable

MAX_PICTURES = 40


@dataclass(frozen=True)
class Picture:
    """`width` and `height` are in screen pixels; the image has twice as many each way."""

    png: bytes
    width: int
    height: int
    caption: str


def pictures(
    model: Model, equivalents: Mapping[str, Sequence[str]], unused: Collection[str], lang: str
) -> list[Picture]:
    """The system, then the blocks that it uses. The list is empty if any is too large to draw.

    `equivalents` gives the members of each series equivalent, which are marked with its colour and
    name. The `unused` elements are dashed.
    """
    with suppress(TooLargeToDraw):
        return [painted(*drawn) for drawn in list(sketches(model, equivalents, unused, lang))]
    return []


def sketches(
    model: Model, equivalents: Mapping[str, Sequence[str]], unused: Collection[str], lang: str
) -> Iterator[tuple[Sketch, str]]:
    """Each drawing, not yet painted, with its caption."""
    splitter = TreeSplitter(model)
    names = [""]  # "" is the system; each block is added when a drawing refers to it
    for name in names:
        form = model.blocks.get(name) or splitter.parts.get(name) or model.system
        styles = ElementStyles(model, equivalents, unused, lang)
        if isinstance(form, Logic) and (
            form.fails or name in splitter.parts or not is_block_diagram(form.expression)
        ):
            kind = "fault_tree" if form.fails else "success_tree"
            top, further = splitter.tree(form)
            sketch = draw_tree(top, name or say(lang, f"drawing.top_{kind}"), styles)
        else:
            sketch, kind = _diagram(form, styles)
            further = [part for part in model.parts(form) if part in model.blocks]
        names += [part for part in dict.fromkeys(further) if part not in names]
        if len(names) > MAX_PICTURES:
            raise TooLargeToDraw
        caption = say(lang, f"drawing.caption_{kind}")
        yield styles.with_legend(sketch), f"{caption}: {printable(name)}" if name else caption


def _diagram(form: Form, styles: ElementStyles) -> tuple[Sketch, str]:
    if isinstance(form, Network):
        return draw_network(form, styles), "network"
    if isinstance(form, BlockDiagram):
        return draw_block_diagram(form, styles), "diagram"
    return draw_success_logic(form.expression, styles), "diagram"


def painted(sketch: Sketch, caption: str) -> Picture:
    image = paint(sketch)
    png = as_png(image, 96 * DENSITY)
    return Picture(png, image.width // DENSITY, image.height // DENSITY, caption)
