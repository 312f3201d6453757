"""Networks, whose links are the elements, and block diagrams, whose nodes are."""

from __future__ import annotations

from statetable.drawing.elements import ElementStyles, framed, legend_box, stacked, wrapped
from statetable.drawing.graph import MAX_LINES, Connection, draw_graph
from statetable.drawing.palette import BLUE, DARK, PALE_BLUE, WHITE
from statetable.drawing.sketch import PLAIN, Pen, Sketch, TooLargeToDraw, rounded_box
from statetable.locale import Text, say
from statetable.model import BlockDiagram, Link, Network
from statetable.model.expression import names_in, unparse

# No element can have these names, since a name is never blank.
_INPUT, _OUTPUT = "", " "


def draw_network(network: Network, styles: ElementStyles) -> Sketch:
    if len(network.links) > MAX_LINES:
        raise TooLargeToDraw
    nodes = {name: _node(name, name in network.terminals, styles) for name in network.nodes}
    if len(network.terminals) > 2:
        meaning = Text("drawing.terminals", first=network.terminals[0])
        styles.add_to_legend(legend_box(Pen(BLUE), BLUE, radius=6), meaning)
    return draw_graph(nodes, [_link(link, styles) for link in network.links], network.terminals)


def draw_block_diagram(diagram: BlockDiagram, styles: ElementStyles) -> Sketch:
    if len(diagram.arrows) > MAX_LINES:
        raise TooLargeToDraw
    nodes = {
        _INPUT: _round_node(say(styles.lang, "drawing.input"), terminal=True),
        **{name: styles.element(name) for name in diagram.names()},
        _OUTPUT: _round_node(say(styles.lang, "drawing.output"), terminal=True),
    }
    arrows = [(_INPUT, start) for start in diagram.starts]
    arrows += [*diagram.arrows, *((end, _OUTPUT) for end in diagram.ends)]
    connections = [Connection(*arrow, PLAIN, one_way=True) for arrow in dict.fromkeys(arrows)]
    return draw_graph(nodes, connections, (_INPUT, _OUTPUT))


def _link(link: Link, styles: ElementStyles) -> Connection:
    style = styles.style(names_in(link.works))
    label = None
    if isinstance(link.works, str):
        label = styles.element(link.works)
    elif link.works is not True:
        label = framed(unparse(link.works), style)
    return Connection(link.start, link.end, style.pen, link.one_way, label)


def _node(name: str, terminal: bool, styles: ElementStyles) -> Sketch:
    if name not in styles.model.elements and name not in styles.model.blocks:
        return _round_node(name, terminal)
    styles.add_to_legend(legend_box(fill=PALE_BLUE), Text("drawing.failing_node"))
    box = framed(name, styles.style([name]), PALE_BLUE)
    if not terminal:
        return box
    return rounded_box(box.box.size + 9 + 9j, 6, Pen(BLUE), BLUE).add(box)


def _round_node(name: str, terminal: bool) -> Sketch:
    words = stacked(wrapped(name, 12, WHITE if terminal else DARK, bold=terminal))
    height = max(words.box.height + 12, 28)
    width = height if words.box.width <= 17 else words.box.width + 18
    size = complex(width, height)
    return rounded_box(size, 14, Pen(BLUE), BLUE if terminal else PALE_BLUE).add(words)
