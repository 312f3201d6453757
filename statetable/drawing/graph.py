"""Nodes joined by labelled lines, spread out until no label hides anything."""

from __future__ import annotations

import cmath
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from statetable.drawing.layout import Points, positions
from statetable.drawing.sketch import MAX_SIDE, Box, Pen, Sketch, TooLargeToDraw, curve

MAX_NODES = 150
MAX_LINES = 300

_SAMPLES = 60  # points along a line
_LABEL_SPOTS = (30, 26, 34, 22, 38, 18, 42, 14, 46)  # the points to try, from the middle outward
_GROWTH = 1.12
_ATTEMPTS = 12


class Connection(NamedTuple):
    """A line between two nodes, with a `label` that is drawn with its centre at 0."""

    start: str
    end: str
    pen: Pen
    one_way: bool
    label: Sketch | None = None


def draw_graph(
    nodes: Mapping[str, Sketch], connections: Sequence[Connection], terminals: Sequence[str]
) -> Sketch:
    """`nodes` gives each node's symbol, drawn about the origin."""
    if len(nodes) > MAX_NODES or len(connections) > MAX_LINES:
        raise TooLargeToDraw
    places = positions(list(nodes), [(c.start, c.end) for c in connections], terminals)
    graph = _Graph(nodes, connections)
    extent = Box.spanning(places.values())
    # A line may pass beneath another's label only if no size of drawing avoids it.
    for strict in (True, False):
        for attempt in range(_ATTEMPTS):
            unit = graph.least_link_size() * _GROWTH**attempt
            if max(extent.width * unit.real, extent.height * unit.imag) > 0.9 * MAX_SIDE:
                break
            centres = {
                n: complex(p.real * unit.real, p.imag * unit.imag) for n, p in places.items()
            }
            if sketch := graph.drawn(centres, strict):
                return sketch
    raise TooLargeToDraw


class _Graph:
    def __init__(self, nodes: Mapping[str, Sketch], connections: Sequence[Connection]) -> None:
        self.nodes, self.connections = nodes, connections
        self.node_boxes = {name: symbol.box for name, symbol in nodes.items()}
        self.label_boxes = [(c.label or Sketch()).box for c in connections]
        self.parallel: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for at, connection in enumerate(connections):
            self.parallel[tuple(sorted((connection.start, connection.end)))].append(at)

    def least_link_size(self) -> complex:
        """The least width and height of a link, in pixels, for an average node and label."""
        node = np.mean([box.size for box in self.node_boxes.values()])
        label = np.mean([box.size for box in self.label_boxes] or [0])
        return complex(node + label) + (78 + 50j if len(self.nodes) <= 10 else 30 + 36j)

    def drawn(self, centres: Mapping[str, complex], strict: bool) -> Sketch | None:
        """The drawing, or None if at this size something is in the way of something else."""
        routes = self._routes(centres)
        taken: list[Box] = []
        for name, box in self.node_boxes.items():
            room = box.moved(centres[name], 5)
            passing = [at for at, c in enumerate(self.connections) if name not in (c.start, c.end)]
            if any(map(room.overlaps, taken)) or (strict and _enters(routes[passing], room)):
                return None
            taken.append(room)
        lines, symbols = Sketch(), Sketch()
        for at, connection in enumerate(self.connections):
            route = routes[at].tolist()
            straight = abs(route[0] + route[-1] - 2 * route[_SAMPLES // 2]) < 1e-6
            lines.line(route[:: _SAMPLES if straight else 2], connection.pen)
            if connection.one_way:
                target = self.node_boxes[connection.end].moved(centres[connection.end], 1)
                head = _arrowhead(route, target)
                lines.shape(head, Pen(connection.pen.colour, 1), connection.pen.colour)
                taken.append(Box.spanning(head))
        for at, connection in enumerate(self.connections):
            if connection.label:
                others = np.delete(routes, at, axis=0) if strict else routes[:0]
                spot = _free_spot(self.label_boxes[at], routes[at], taken, others)
                if spot is None:
                    return None
                taken.append(self.label_boxes[at].moved(spot))
                symbols.add(connection.label, spot)
        for name, symbol in self.nodes.items():
            symbols.add(symbol, centres[name])
        return lines.add(symbols)

    def _routes(self, centres: Mapping[str, complex]) -> Points:
        """Points along each line. Parallel lines curve apart as far as their labels need."""
        routes = np.zeros((len(self.connections), _SAMPLES + 1), complex)
        for (first, second), lines in self.parallel.items():
            start, end = centres[first], centres[second]
            room = Box.spanning(self.label_boxes[at].size for at in lines)
            for rank, at in enumerate(lines):
                if first == second:
                    outward = self._outward(first, centres)
                    step = abs(complex(room.right, room.bottom)) + 8
                    radius = abs(self.node_boxes[first].size) / 4 + (rank + 0.7) * step / 2
                    angles = np.linspace(0, 2 * np.pi, _SAMPLES + 1)
                    routes[at] = start + outward * radius * (1 - np.exp(1j * angles))
                    continue
                normal = 1j * (end - start) / (abs(end - start) or 1)
                step = abs(normal.real) * room.right + abs(normal.imag) * room.bottom + 14
                bow = normal * step * (rank - (len(lines) - 1) / 2)
                route = curve(start, (start + end) / 2 + 2 * bow, end, _SAMPLES)
                routes[at] = route if self.connections[at].start == first else route[::-1]
        return routes

    def _outward(self, node: str, centres: Mapping[str, complex]) -> complex:
        """The direction from `node` that is farthest from all its lines, for a loop."""
        neighbours = {centres[end] for pair in self.parallel if node in pair for end in pair}
        offsets = [place - centres[node] for place in neighbours if place != centres[node]]
        lines = [cmath.exp(1j * cmath.phase(offset)) for offset in offsets]
        directions = (cmath.rect(1, turn * cmath.pi / 4) for turn in range(-2, 6))
        return max(directions, key=lambda way: min((abs(way - line) for line in lines), default=0))


def _free_spot(label: Box, route: Points, taken: Sequence[Box], others: Points) -> complex | None:
    for spot in route[list(_LABEL_SPOTS)].tolist():
        room = label.moved(spot, 4)
        if not any(map(room.overlaps, taken)) and not _enters(others, room):
            return complex(spot)
    return None


def _enters(routes: Points, box: Box) -> bool:
    x, y = routes.real, routes.imag
    return bool(((box.left < x) & (x < box.right) & (box.top < y) & (y < box.bottom)).any())


def _arrowhead(route: Sequence[complex], target: Box) -> list[complex]:
    """A triangle whose tip is where `route` meets the box at its end."""
    outside = max((at for at, p in enumerate(route[:-1]) if not target.contains(p)), default=0)
    tip, step = route[outside], route[outside + 1] - route[outside]
    for halving in range(1, 6):
        if not target.contains(tip + step / 2**halving):
            tip += step / 2**halving
    forward = step / (abs(step) or 1)
    return [tip, tip + forward * (-11 + 4j), tip + forward * (-11 - 4j)]
