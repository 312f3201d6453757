"""Fault trees, and success logic that no block diagram can show, as trees of gates.

A wide tree continues in further drawings, to which transfer symbols point.
"""

from __future__ import annotations

from bisect import bisect
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, count, islice

from statetable.drawing.elements import ElementStyles, Style, framed, stacked, wrapped
from statetable.drawing.palette import PALE_BLUE
from statetable.drawing.sketch import PLAIN, Sketch, TooLargeToDraw, rounded_box
from statetable.drawing.symbols import GATE_HEIGHT, GATE_WIDTH, EventKind, event_symbol, gate_symbol
from statetable.locale import Text, say
from statetable.model import Logic, Model
from statetable.model.expression import Expression, Operation, names_in

MAX_VOTING_INPUTS = 30

_WIDTH = 880  # of one drawing, unless a single gate is wider
_DEPTH = 6  # gates one above another
_REMARK_LENGTH = 120
_STEM = 10
_GAP = 12
_TRANSFER_WIDTH = 50


@dataclass
class Event:
    """A node of one drawing. It has a `name`, or a `gate` over its `inputs`, or both."""

    name: str | bool | None = None
    gate: Operation | None = None
    inputs: list[Event] = field(default_factory=list)


class TreeSplitter:
    """Cuts a model's trees into drawings. `parts` collects the gates that are drawn separately."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.parts: dict[str, Logic] = {}
        forms = (model.system, *model.blocks.values())
        self._uses = Counter(part for form in forms for part in model.parts(form))
        names = (f"G{number}" for number in count(1))
        self._free_names = (n for n in names if n not in model.elements and n not in model.blocks)

    def tree(self, logic: Logic) -> tuple[Event, list[str]]:
        """As much of the tree as fits, level by level, and the names of its transfers."""
        top, width, transfers = Event(), self._width(logic.expression), []
        waiting = deque([(top, logic.expression, 0)])
        while waiting:
            event, expression, depth = waiting.popleft()
            if not isinstance(expression, Operation):
                event.name = expression
            gate = self._gate(expression, logic.fails)
            inputs = sum(map(self._width, gate.operands if gate else ()))
            wider = width - self._width(expression) + inputs
            if gate and (event is top or (wider <= max(width, _WIDTH) and depth < _DEPTH)):
                event.gate, event.inputs, width = gate, [Event() for _ in gate.operands], wider
                below = zip(event.inputs, gate.operands, strict=True)
                waiting.extend((child, operand, depth + 1) for child, operand in below)
                continue
            if isinstance(expression, Operation):
                event.name = next(self._free_names)
                self.parts[event.name] = Logic(expression, logic.fails)
            if event.name in self.parts or event.name in self.model.blocks:
                transfers.append(str(event.name))
        return top, transfers

    def _gate(self, expression: Expression, fails: bool) -> Operation | None:
        """The gate to draw here: the expression's, or that of a block that is used only here."""
        if isinstance(expression, str) and self._uses[expression] == 1:
            block = self.model.blocks.get(expression)
            if isinstance(block, Logic) and block.fails == fails:
                expression = block.expression
        if not isinstance(expression, Operation):
            return None
        operator, operands = expression.operator, expression.operands
        widths = list(accumulate(map(self._width, operands)))
        if operator in ("and", "or") and widths[-1] > _WIDTH:
            kept = bisect(widths, _WIDTH * 4 // 5)
            return Operation(operator, (*operands[:kept], Operation(operator, operands[kept:])))
        return expression

    def _width(self, expression: Expression) -> int:
        """Roughly the room to keep for it: a small subtree is never cut, a large one may be."""
        if isinstance(expression, Operation):
            names = islice(names_in(expression), _WIDTH // _TRANSFER_WIDTH)
            whole = sum(map(self._width, names))
            return whole if whole <= _WIDTH // 3 else _TRANSFER_WIDTH
        element = self.model.elements.get(str(expression))
        letters = max(len(str(expression)), len(element.label) if element else 0)
        return 26 + 8 * min(max(letters, 2), 16)


def draw_tree(top: Event, title: str, styles: ElementStyles) -> Sketch:
    return _above(framed(title, Style(), PALE_BLUE), _event(top, styles))


def _above(upper: Sketch, lower: Sketch) -> Sketch:
    """`upper`, drawn about the origin, joined by a stem to `lower`, which hangs from it."""
    height = upper.box.height
    sketch = Sketch().line((height * 1j, (height + _STEM) * 1j))
    return sketch.add(upper, height * 0.5j).add(lower, (height + _STEM) * 1j)


def _event(event: Event, styles: ElementStyles) -> Sketch:
    if event.gate:
        gate = _gate(event.gate, event.inputs, styles)
        return _above(framed(str(event.name), Style()), gate) if event.name else gate
    if isinstance(event.name, bool):
        words = say(styles.lang, "drawing.true" if event.name else "drawing.false")
        return _above(framed(words, Style()), event_symbol("house", PLAIN, styles))
    name, remark = str(event.name), ""
    is_cause = any(group.name == name for group in styles.model.common_causes)
    kind: EventKind = "basic" if is_cause else "transfer"
    if element := styles.model.elements.get(name):
        kind, remark = "undeveloped" if element.undeveloped else "basic", element.label
    if len(remark) > _REMARK_LENGTH:
        remark = remark[: _REMARK_LENGTH - 1] + "…"
    style = styles.style([name])
    return _above(framed(name, style, remark=remark), event_symbol(kind, style.pen, styles))


def _gate(gate: Operation, inputs: Sequence[Event], styles: ElementStyles) -> Sketch:
    if len(inputs) > MAX_VOTING_INPUTS:
        raise TooLargeToDraw
    if gate.operator in ("atleast", "xor", "pand", "inhibit"):
        styles.add_to_legend(Sketch(), Text(f"drawing.means_{gate.operator}"))
    if gate.operator == "inhibit":
        sketch = _inhibited(inputs[0], inputs[1], styles)
    else:
        sketch = _side_by_side([_event(event, styles) for event in inputs])
    return sketch.add(gate_symbol(gate, styles.lang))


def _side_by_side(inputs: Sequence[Sketch]) -> Sketch:
    """The inputs of a gate at the origin, hanging from one bar."""
    places, right = [], 0.0
    for box in (sketch.box for sketch in inputs):
        places.append(right - box.left)
        right += box.width + _GAP
    bar = (GATE_HEIGHT + _STEM + 4) * 1j
    joints = [place - (places[0] + places[-1]) / 2 + bar for place in places]
    whole = Sketch().line((GATE_HEIGHT * 1j, bar)).line(joints)
    for joint, sketch in zip(joints, inputs, strict=True):
        whole.line((joint, joint + _STEM * 1j)).add(sketch, joint + _STEM * 1j)
    return whole


def _inhibited(event: Event, condition: Event, styles: ElementStyles) -> Sketch:
    """The input beneath the gate, and the condition at its side: in an oval if it is an element."""
    whole = _side_by_side([_event(event, styles)])
    side = GATE_HEIGHT * 0.5j
    if isinstance(condition.name, str) and condition.name in styles.model.elements:
        style = styles.style([condition.name])
        words = stacked(wrapped(condition.name) + wrapped(style.equivalent, size=11, bold=True))
        size = words.box.size + 26 + 12j
        oval = rounded_box(size, min(size.real, size.imag, 40) / 2, style.pen)
        clear = GATE_WIDTH / 2 if size.imag <= GATE_HEIGHT else max(whole.box.right, GATE_WIDTH / 2)
        centre = side + clear + _GAP + size.real / 2
        lowered = centre + max(size.imag - GATE_HEIGHT, 0) * 0.5j
        return whole.line((side, centre)).add(oval.add(words), lowered)
    sketch = _event(condition, styles)
    x = max(whole.box.right, GATE_WIDTH / 2) + _GAP - sketch.box.left
    top = x + (GATE_HEIGHT + 2 * _STEM + 4) * 1j
    return whole.line((side, side + x, top)).add(sketch, top)
