"""Where the nodes of a graph go: the first terminal at the left, the last at the right.

Positions are complex numbers in units of one link. The method is stress majorisation: it makes
the distance between two nodes close to the number of links between them. It runs from many seeded
starts. In the best results, nodes are then moved one by one to remove crossings. NetworkX has such
layouts, but importing it takes longer than a whole drawing.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Numbers = NDArray[np.float64]

_STARTS = 24
_BEST_STARTS = 3
_ITERATIONS = 50
_INSET = 0.45  # how far the two ends stand out from the other nodes
_CLEARANCE = 0.6  # between a node and a link that passes it
_UNTANGLING_WORK = 3_000_000  # pairs of links compared, which bounds the time for any graph


def positions(
    nodes: Sequence[str], links: Iterable[tuple[str, str]], terminals: Sequence[str]
) -> dict[str, complex]:
    """A place for every node. Parts with terminals stand side by side, and the rest beneath."""
    index = {node: at for at, node in enumerate(nodes)}
    pairs = sorted({(min(p), max(p)) for a, b in links if len(p := {index[a], index[b]}) == 2})
    return dict(_positions(tuple(nodes), tuple(pairs), tuple(index[end] for end in terminals)))


@lru_cache(maxsize=8)  # a variant's network is drawn for its key, and again for its exercise
def _positions(
    nodes: tuple[str, ...], pairs: tuple[tuple[int, int], ...], ends: tuple[int, ...]
) -> dict[str, complex]:
    distances = _distances(len(nodes), pairs)
    parts = dict.fromkeys(
        tuple(np.flatnonzero(np.isfinite(distances[node])).tolist())
        for node in (*ends, *range(len(nodes)))
    )
    placed: dict[str, complex] = {}
    corner, right, bottom = 0j, 4.0, 0.0
    for part in parts:
        own = {node: at for at, node in enumerate(part)}
        between = distances[np.ix_(part, part)]
        inner = [(own[a], own[b]) for a, b in pairs if a in own]
        pinned = _ends(between, [own.get(end) for end in ends], len(ends) == len(nodes) > 2)
        points = _Part(between, inner, *pinned).layout() if inner else np.zeros(1, complex)
        points -= complex(points.real.min(), points.imag.min())
        beside = len(ends) == 2 and own.keys() & ends
        if placed and not beside and corner.real + points.real.max() > right:
            corner = complex(0, bottom + 0.8)
        placed |= {nodes[node]: complex(corner + points[at]) for node, at in own.items()}
        right = max(right, corner.real + points.real.max())
        bottom = max(bottom, corner.imag + points.imag.max())
        corner += points.real.max() + 1
    return placed


def _distances(count: int, pairs: Sequence[tuple[int, int]]) -> Numbers:
    """The number of links between every two nodes, by Floyd and Warshall."""
    distances = np.full((count, count), np.inf)
    np.fill_diagonal(distances, 0)
    for a, b in pairs:
        distances[a, b] = distances[b, a] = 1
    for via in range(count):
        distances = np.minimum(distances, distances[:, via, None] + distances[via])
    return distances


def _ends(distances: Numbers, terminals: Sequence[int | None], all_alike: bool) -> tuple[int, int]:
    """The leftmost and rightmost nodes of a part; a terminal that lies in another part is None."""
    here = [terminal for terminal in terminals if terminal is not None]
    if all_alike or not here:
        here = [int(distances.max(axis=1).argmax())]
    others = here[1:] or range(len(distances))
    farthest = max(others, key=lambda node: distances[here[0], node])
    only_the_last = terminals[0] is None and here == terminals[-1:]
    return (farthest, here[0]) if only_the_last else (here[0], farthest)


class _Part:
    """A connected graph with two nodes pinned. Arrays of points hold one layout in each row."""

    def __init__(
        self, distances: Numbers, links: Sequence[tuple[int, int]], left: int, right: int
    ) -> None:
        self.distances, self.left, self.right = distances, left, right
        self.weights = np.divide(1, distances**2, np.zeros_like(distances), where=distances > 0)
        self.starts, self.ends = np.array(links).T
        nodes = np.arange(len(distances))[:, None]
        self.touches = (nodes == self.starts) | (nodes == self.ends)
        self.apart = ~(self.touches[self.starts] | self.touches[self.ends])

    def layout(self) -> Points:
        layouts = self._least_stress()
        _, ranked = np.unique(self._costs(layouts), return_index=True)
        layouts = np.array([self._untangled(layouts[at]) for at in ranked[:_BEST_STARTS]])
        best: Points = layouts[self._costs(layouts).argmin()]
        # Of two mirror images, the one whose first node off the axis is above it.
        off_axis = best.imag[np.abs(best.imag) > 0.2]
        return best.conj() if len(off_axis) and off_axis[0] > 0 else best

    def _least_stress(self) -> Points:
        from_left, from_right = self.distances[self.left], self.distances[self.right]
        count = _STARTS if len(from_left) <= 40 else _STARTS // 4
        shortest, longest = from_left[self.right], (from_left + from_right).max()
        spans = np.linspace(max(0.72 * shortest, 1), max(0.9 * longest, 1), count)[:, None]
        generator = random.Random(0)
        heights = np.array([[generator.random() - 0.5 for _ in from_left] for _ in spans])
        heights[::2] = heights[::2] / 4 + self._starting_heights()
        layouts = spans * from_left / (from_left + from_right) + 2j * heights
        totals, pulls = self.weights.sum(axis=1), self.weights * self.distances
        for _ in range(_ITERATIONS):
            gaps = layouts[:, :, None] - layouts[:, None, :]
            pushed = (gaps * (pulls / (np.abs(gaps) + 1e-9))).sum(axis=2)
            layouts = (np.einsum("kj,ij->ki", layouts, self.weights) + pushed) / totals
            layouts.real = np.clip(layouts.real, _INSET, spans - _INSET)
            layouts[:, self.left], layouts[:, self.right] = 0, spans[:, 0]
        return np.asarray(layouts)

    def _starting_heights(self) -> Numbers:
        """Heights that spread a large graph out, by the distances to a top and a bottom node."""
        one = self.distances[self.distances[[self.left, self.right]].min(axis=0).argmax()]
        room = np.minimum(one, 2 * self.distances[[self.left, self.right]].min(axis=0))
        return np.asarray((one - self.distances[room.argmax()]) / 4)

    def _untangled(self, layout: Points) -> Points:
        span = layout[self.right].real
        xs = np.linspace(_INSET, span - _INSET, 9)
        ys = np.linspace(layout.imag.min() - 0.8, layout.imag.max() + 0.8, 11)
        spots = (xs[:, None] + 1j * ys).ravel()
        tried = {self.left, self.right}
        for _ in range(min(_UNTANGLING_WORK // (len(spots) * self.apart.size), 4 * len(layout))):
            penalties = self._penalties(layout[None])[0].round(6)
            penalties[list(tried)] = 0
            node = int(penalties.argmax())
            if penalties[node] < 0.05:
                break
            layouts = np.tile(layout, (len(spots) + 1, 1))
            layouts[1:, node] = spots
            if best := self._costs(layouts).argmin():
                layout, tried = layouts[best], {self.left, self.right}
            tried.add(node)
        return layout

    def _costs(self, layouts: Points) -> Numbers:
        gaps = np.abs(layouts[:, :, None] - layouts[:, None, :])
        stress = (self.weights * (gaps - self.distances) ** 2).sum(axis=(1, 2))
        # Rounded, so that equally good layouts are ranked alike on every machine.
        return np.asarray((stress + 4 * self._penalties(layouts).sum(axis=1)).round(6))

    def _penalties(self, layouts: Points) -> Numbers:
        """For each node: the crossings of its links, and how much it crowds links and nodes."""
        starts = layouts[:, self.starts]
        along = layouts[:, self.ends] - starts + 1e-9
        # Each node's position relative to each link, where the link runs from 0 to 1.
        relative = (layouts[:, :, None] - starts[:, None, :]) / along[:, None, :]
        across = relative.imag[:, self.starts] * relative.imag[:, self.ends] < 0
        crossings = (across & across.transpose(0, 2, 1) & self.apart).sum(axis=2)
        away = np.abs(relative - relative.real.clip(0, 1)) * np.abs(along)[:, None, :]
        too_near = (1 - away / _CLEARANCE).clip(0) ** 2 * ~self.touches
        too_short = (1 - np.abs(along) / 0.75).clip(0)
        of_links = 7 * crossings + 4 * too_short + 6 * too_near.sum(axis=1)
        return np.asarray(np.einsum("kl,nl->kn", of_links, self.touches) / 2 + 6 * too_near.sum(2))
