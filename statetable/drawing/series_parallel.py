"""Success logic as a reliability block diagram: AND in series, OR and voting in parallel."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from statetable.drawing.elements import ElementStyles, stacked, wrapped
from statetable.drawing.palette import BLUE, PALE_BLUE
from statetable.drawing.sketch import Pen, Sketch, TooLargeToDraw, arc, rounded_box
from statetable.locale import Text
from statetable.model.expression import Expression, Operation, names_in

MAX_BOXES = 200

_LEAD = 14  # the length of line on each side of a box
_GAP = 10  # between parallel branches
_ROW_WIDTH = 760  # a longer series continues in the next row


class _Branch(NamedTuple):
    """A part of the diagram, entered at the origin and left at `exit`, on its right edge."""

    sketch: Sketch
    exit: complex


def is_block_diagram(expression: Expression) -> bool:
    """Whether boxes in series and parallel can show it: only single names may be negated."""
    if not isinstance(expression, Operation):
        return isinstance(expression, str)
    if expression.operator == "not":
        return isinstance(expression.operands[0], str)
    return expression.operator != "xor" and all(map(is_block_diagram, expression.operands))


def draw_success_logic(expression: Expression, styles: ElementStyles) -> Sketch:
    if any(islice(names_in(expression), MAX_BOXES, None)):
        raise TooLargeToDraw
    sketch, end = _branch(expression, styles)
    sketch.line((-_LEAD, 0)).line((end, end + _LEAD))
    for terminal in (-_LEAD, end + _LEAD):
        sketch.shape(arc(terminal, 4, 0, 360), Pen(BLUE), BLUE)
    return sketch


def _branch(expression: Expression, styles: ElementStyles) -> _Branch:
    if not isinstance(expression, Operation):
        return _with_leads(styles.element(str(expression)))
    if expression.operator == "not":
        name = str(expression.operands[0])
        styles.add_to_legend(stacked(wrapped("¬")), Text("drawing.negated"))
        return _with_leads(styles.element(name, f"¬{name}"))
    branches = [_branch(operand, styles) for operand in expression.operands]
    if expression.operator == "or":
        return _parallel(branches)
    if expression.operator == "atleast":
        styles.add_to_legend(stacked(wrapped("k/n", size=11)), Text("drawing.voting"))
        words = stacked(wrapped(f"{expression.k}/{len(branches)}", size=12))
        voter = rounded_box(complex(max(words.box.width + 12, 32), 32), 16, Pen(BLUE), PALE_BLUE)
        return _row([_parallel(branches), _with_leads(voter.add(words))])
    return _series(branches)


def _with_leads(symbol: Sketch) -> _Branch:
    width = symbol.box.width + 2 * _LEAD
    return _Branch(Sketch().line((0, width)).add(symbol, width / 2), width)


def _row(branches: Sequence[_Branch]) -> _Branch:
    sketch, end = Sketch(), 0j
    for branch in branches:
        sketch.add(branch.sketch, end)
        end += branch.exit
    return _Branch(sketch, end)


def _series(branches: Sequence[_Branch]) -> _Branch:
    rows: list[list[_Branch]] = [[]]
    for branch in branches:
        if rows[-1] and sum(b.exit.real for b in (*rows[-1], branch)) > _ROW_WIDTH:
            rows.append([])
        rows[-1].append(branch)
    sketch, end = _row(rows[0])
    for row in map(_row, rows[1:]):
        turn = sketch.box.bottom + 1.5 * _GAP
        start = complex(_LEAD, turn + 1.5 * _GAP - row.sketch.box.top)
        sketch.line((end, complex(end.real, turn), complex(_LEAD, turn), start))
        sketch.add(row.sketch, start)
        end = start + row.exit
    edge = complex(sketch.box.right + (_LEAD if rows[1:] else 0), end.imag)
    return _Branch(sketch.line((end, edge)), edge)


def _parallel(branches: Sequence[_Branch]) -> _Branch:
    width = max(branch.exit.real for branch in branches)
    stack, top, entries, exits = Sketch(), 0.0, [], []
    for branch in branches:
        box = branch.sketch.box
        start = complex((width - branch.exit.real) / 2, top - box.top)
        entries.append(complex(0, start.imag))
        exits.append(complex(width, (start + branch.exit).imag))
        stack.line((entries[-1], start)).line((start + branch.exit, exits[-1]))
        stack.add(branch.sketch, start)
        top += box.height + _GAP
    stack.line(entries).line(exits)
    shift = _LEAD - (entries[0] + entries[-1]) / 2
    leaves = (exits[0] + exits[-1]) / 2 + shift
    sketch = Sketch().line((0, _LEAD)).add(stack, shift).line((leaves, leaves + _LEAD))
    return _Branch(sketch, leaves + _LEAD)
