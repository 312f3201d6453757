"""A finished decision diagram as arrays, so that a pass over it costs a few NumPy calls a level.

A graph is made and read node by node without NumPy, whose import takes longer than most solutions.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from statetable.lazy import np

if TYPE_CHECKING:
    from numpy.typing import NDArray

Nodes: TypeAlias = "NDArray[np.int64]"
Numbers: TypeAlias = "NDArray[Any]"  # floats, or exact Python numbers
_Value = TypeVar("_Value")

PLAIN_NODES = 60_000  # up to here, plain Python is done before NumPy would be imported


class Graph:
    """Nodes 0 and 1 are the terminals. Any other tests a leaf and leads to `high` or to `low`.

    `high` is the branch for "works". `levels` gives the slice of nodes that test each leaf, from
    the bottom up, so children come before parents.
    """

    def __init__(
        self, levels: dict[int, slice], high: array[int], low: array[int], root: int
    ) -> None:
        self.levels, self.root = levels, root
        self._high, self._low = high, low

    def __len__(self) -> int:
        return len(self._high)

    @property
    def leaves(self) -> list[int]:
        """From the top down."""
        return list(self.levels)[::-1]

    @cached_property
    def high(self) -> Nodes:
        return np.frombuffer(self._high, np.int64)

    @cached_property
    def low(self) -> Nodes:
        return np.frombuffer(self._low, np.int64)

    def nodes(self) -> Iterator[tuple[int, int, int]]:
        """The leaf, high child and low child of nodes 2, 3 and so on."""
        for leaf, run in self.levels.items():
            for high, low in zip(self._high[run], self._low[run], strict=True):
                yield leaf, high, low

    def fold(
        self, at_0: _Value, at_1: _Value, combine: Callable[[int, _Value, _Value], _Value]
    ) -> list[_Value]:
        """A value for each node, made by `combine(leaf, high child's, low child's)`."""
        values = [at_0, at_1]
        for leaf, high, low in self.nodes():
            values.append(combine(leaf, values[high], values[low]))
        return values

    def root_sum(self, weights: Mapping[int, Sequence[float]], at_0: float, at_1: float) -> float:
        """What `sums` gives for the root, in plain Python."""
        sums = [at_0, at_1]
        for leaf, run in self.levels.items():
            if_high, if_low = weights[leaf]
            children = zip(self._high[run], self._low[run], strict=True)
            sums += [sums[high] * if_high + sums[low] * if_low for high, low in children]
        return sums[self.root]

    def sums(self, weights: Mapping[int, Sequence[Any]], terminals: Numbers) -> Numbers:
        """For each node, Σ over its routes down of Π branch weights × the terminal's value.

        A leaf has a weight for its high and one for its low branch; with p and q the sums are
        probabilities. Further axes of `terminals` are carried along.
        """
        sums = np.empty((len(self), *terminals.shape[1:]), terminals.dtype)
        sums[:2] = terminals
        for leaf, run in self.levels.items():
            if_high, if_low = weights[leaf]
            high, low = self.high[run], self.low[run]
            sums[run] = sums.take(high, 0) * if_high + sums.take(low, 0) * if_low
        return sums

    def arrivals(self, weights: Mapping[int, Sequence[Any]], dtype: type) -> Numbers:
        """For each node, Σ over the routes from the root to it of Π branch weights."""
        arrivals: Numbers = np.zeros(len(self), dtype)
        arrivals[self.root] = 1
        for leaf, run in reversed(self.levels.items()):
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
        self._high, self._low = array("q", (0, 1)), array("q", (0, 1))

    @property
    def size(self) -> int:
        return len(self._high)

    def add(self, leaf: int, high: Iterable[int] | Nodes, low: Iterable[int] | Nodes) -> range:
        """Add the nodes that test `leaf`, and return their numbers."""
        first = self.size
        for column, children in ((self._high, high), (self._low, low)):
            if hasattr(children, "astype"):
                column.frombytes(children.astype("q", order="C", copy=False).view("B").data)
            else:
                column.extend(children)
        if self.size > first:
            self._levels[leaf] = slice(first, self.size)
        return range(first, self.size)

    def graph(self, root: int) -> Graph:
        return Graph(self._levels, self._high, self._low, root)
