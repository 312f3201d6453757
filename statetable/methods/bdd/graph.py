"""A finished decision diagram as arrays, so that a pass over it costs a few NumPy calls a level."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Nodes = NDArray[np.intp]
Numbers = NDArray[Any]  # floats, or exact Python numbers
_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes 0 and 1 are the terminals. Any other tests a leaf and leads to `high` or to `low`.

    `high` is the branch for "works". `levels` gives the slice of nodes that test each leaf, from
    the bottom up, so children come before parents.
    """

    levels: Mapping[int, slice]
    high: Nodes
    low: Nodes
    root: int

    @classmethod
    def constant(cls, value: bool) -> Graph:
        return GraphBuilder().graph(int(value))

    def __len__(self) -> int:
        return len(self.high)

    def nodes(self) -> Iterator[tuple[int, int, int]]:
        """The leaf, high child and low child of nodes 2, 3 and so on."""
        for leaf, run in self.levels.items():
            for high, low in zip(self.high[run].tolist(), self.low[run].tolist(), strict=True):
                yield leaf, high, low

    def fold(
        self, at_0: _Value, at_1: _Value, combine: Callable[[int, _Value, _Value], _Value]
    ) -> list[_Value]:
        """A value for each node, made by `combine(leaf, high child's, low child's)`."""
        values = [at_0, at_1]
        for leaf, high, low in self.nodes():
            values.append(combine(leaf, values[high], values[low]))
        return values

    def sums(self, weights: Mapping[int, Sequence[Any]], terminals: Numbers) -> Numbers:
        """For each node, Σ over its routes down of Π branch weights × the terminal's value.

        A leaf has a weight for its high and one for its low branch; with p and q the sums are
        probabilities. Further axes of `terminals` are carried along.
        """
        sums = np.empty((len(self), *terminals.shape[1:]), terminals.dtype)
        sums[:2] = terminals
        for leaf, run in self.levels.items():
            if_high, if_low = weights[leaf]
            sums[run] = (
                sums.take(self.high[run], 0) * if_high + sums.take(self.low[run], 0) * if_low
            )
        return sums

    def arrivals(self, weights: Mapping[int, Sequence[Any]], dtype: type) -> Numbers:
        """For each node, Σ over the routes from the root to it of Π branch weights."""
        arrivals: Numbers = np.zeros(len(self), dtype)
        arrivals[self.root] = 1
        for leaf, run in reversed(list(self.levels.items())):
            if_high, if_low = weights[leaf]
            np.add.at(arrivals, self.high[run], arrivals[run] * if_high)
            np.add.at(arrivals, self.low[run], arrivals[run] * if_low)
        return arrivals

    def heights(self) -> Nodes:
        """Each node's level, counted from 0 for the terminals."""
        widths = [2, *(run.stop - run.start for run in self.levels.values())]
        return np.repeat(np.arange(len(widths)), widths)


class GraphBuilder:
    """Takes a graph's levels from the bottom up."""

    def __init__(self) -> None:
        self._levels: dict[int, slice] = {}
        self._high: list[Sequence[int] | Nodes] = [(0, 1)]
        self._low: list[Sequence[int] | Nodes] = [(0, 1)]
        self.size = 2

    def add(self, leaf: int, high: Sequence[int] | Nodes, low: Sequence[int] | Nodes) -> Nodes:
        """Add the nodes that test `leaf`, and return their numbers."""
        first = self.size
        if len(high):
            self.size += len(high)
            self._levels[leaf] = slice(first, self.size)
            self._high.append(high)
            self._low.append(low)
        return np.arange(first, self.size)

    def graph(self, root: int) -> Graph:
        return Graph(self._levels, np.concatenate(self._high), np.concatenate(self._low), root)
