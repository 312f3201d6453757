"""The gate and event symbols of fault trees. The top of each is at the origin."""

from __future__ import annotations

from typing import Literal

from statetable.drawing.elements import ElementStyles, stacked, wrapped
from statetable.drawing.palette import BLUE, PALE_BLUE
from statetable.drawing.sketch import Pen, Sketch, arc, curve
from statetable.locale import Text, say
from statetable.model.expression import Operation

GATE_HEIGHT = 46
GATE_WIDTH = 48

EventKind = Literal["basic", "undeveloped", "house", "transfer"]

_PEN = Pen(BLUE)
_AND = (*arc(24j, 24, 180, 360), 24 + 46j, -24 + 46j)
_OR = (
    *curve(-24 + 46j, -26 + 12j, 0),
    *curve(0, 26 + 12j, 24 + 46j),
    *curve(24 + 46j, 32j, -24 + 46j),
)
_GATES = {
    "and": _AND,
    "pand": _AND,
    "or": _OR,
    "xor": _OR,
    "atleast": _OR,
    "not": (8j, 24 + 46j, -24 + 46j),
    "inhibit": (0, 24 + 12j, 24 + 34j, 46j, -24 + 34j, -24 + 12j),
}
_EVENTS = {
    "basic": arc(14j, 14, 0, 360),
    "undeveloped": (0, 20 + 14j, 28j, -20 + 14j),
    "house": (0, 14 + 11j, 14 + 28j, -14 + 28j, -14 + 11j),
    "transfer": (0, 17 + 28j, -17 + 28j),
}


def gate_symbol(gate: Operation, lang: str) -> Sketch:
    """The gate's shape with its word inside, for readers who do not know the shapes."""
    operator = gate.operator
    sketch = Sketch().line((GATE_HEIGHT * 0.5j, GATE_HEIGHT * 1j))
    sketch.shape(_GATES[operator], _PEN, PALE_BLUE)
    if operator == "not":
        sketch.shape(arc(4j, 4, 0, 360), _PEN)
    elif operator == "xor":
        sketch.line(curve(24 + 51j, 37j, -24 + 51j), _PEN)
    elif operator == "pand":
        sketch.line((-24 + 39j, 24 + 39j), _PEN)
    if operator == "atleast":
        word = f"{gate.k}/{len(gate.operands)}"
    else:
        word = say(lang, f"drawing.gate_{operator}")
    words = stacked(wrapped(word, size=10 if len(word) < 5 else 9, bold=len(word) < 5))
    return sketch.add(words, {"not": 38j, "inhibit": 23j}.get(operator, 27j))


def event_symbol(kind: EventKind, pen: Pen, styles: ElementStyles) -> Sketch:
    """The event's shape. The legend gets a copy of half the size."""
    small = Sketch().shape((point / 2 - 7j for point in _EVENTS[kind]), Pen(width=1))
    styles.add_to_legend(small, Text(f"drawing.event_{kind}"))
    return Sketch().shape(_EVENTS[kind], pen)
