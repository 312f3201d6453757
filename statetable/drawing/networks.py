"""Networks, whose links are the elements, and block diagrams, whose nodes are."""

from __future__ import annotations

from statetable.drawing.graph import MAX_LINES, Connection, draw_graph
from statetable.drawing.marks import Marks, framed, stacked, swatch, wrapped
from statetable.drawing.palette import ACCENT, INK, PAPER, TINT
from statetable.drawing.sketch import PLAIN, Illegible, Pen, Sketch, rounded_rectangle
from statetable.locale import Text, say
from statetable.model import BlockDiagram, Link, Network
from statetable.model.expression import names_in, unparse

# No element can bear these names, since a name is never blank.
_INPUT, _OUTPUT = "", " "


def draw_network(network: Network, marks: Marks) -> Sketch:
    if len(network.links) > MAX_LINES:
        raise Illegible
    nodes = {name: _node(name, name in network.terminals, marks) for name in network.nodes}
    if len(network.terminals) > 2:
        meaning = Text("drawing.terminals", first=network.terminals[0])
        marks.explain(swatch(Pen(ACCENT), ACCENT, radius=6), meaning)
    return draw_graph(nodes, [_link(link, marks) for link in network.links], network.terminals)


def draw_block_diagram(diagram: BlockDiagram, marks: Marks) -> Sketch:
    if len(diagram.arrows) > MAX_LINES:
        raise Illegible
    nodes = {
        _INPUT: _round_node(say(marks.lang, "drawing.input"), terminal=True),
        **{name: marks.element(name) for name in diagram.names()},
        _OUTPUT: _round_node(say(marks.lang, "drawing.output"), terminal=True),
    }
    arrows = [(_INPUT, start) for start in diagram.starts]
    arrows += [*diagram.arrows, *((end, _OUTPUT) for end in diagram.ends)]
    connections = [Connection(*arrow, PLAIN, one_way=True) for arrow in dict.fromkeys(arrows)]
    return draw_graph(nodes, connections, (_INPUT, _OUTPUT))


def _link(link: Link, marks: Marks) -> Connection:
    look = marks.look(names_in(link.works))
    label = None
    if isinstance(link.works, str):
        label = marks.element(link.works)
    elif link.works is not True:
        label = framed(unparse(link.works), look)
    return Connection(link.start, link.end, look.pen, link.one_way, label)


def _node(name: str, terminal: bool, marks: Marks) -> Sketch:
    if name not in marks.model.elements and name not in marks.model.blocks:
        return _round_node(name, terminal)
    marks.explain(swatch(fill=TINT), Text("drawing.failing_node"))
    box = framed(name, marks.look([name]), TINT)
    if not terminal:
        return box
    return Sketch().shape(rounded_rectangle(box.box.size + 9 + 9j, 6), Pen(ACCENT), ACCENT).add(box)


def _round_node(name: str, terminal: bool) -> Sketch:
    words = stacked(wrapped(name, 12, PAPER if terminal else INK, bold=terminal))
    height = max(words.box.height + 12, 28)
    width = height if words.box.width <= 17 else words.box.width + 18
    outline = rounded_rectangle(complex(width, height), 14)
    return Sketch().shape(outline, Pen(ACCENT), ACCENT if terminal else TINT).add(words)
