"""The operations of `algebra.py` for a few leaves, on truth tables held in Python integers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from statetable.methods.bdd.algebra import function_of
from statetable.methods.bdd.graph import Graph, GraphBuilder


class _Tables:
    """Bit s of an integer stands for state s, in which the top leaf is the highest digit."""

    zero_suppressed: bool

    def __init__(self, leaves: Sequence[int]) -> None:
        self._digits = {leaf: digit for digit, leaf in enumerate(reversed(leaves))}

    def graph(self, table: int) -> Graph:
        """Halve the table level by level; equal halves are one node."""
        tables, levels = {table}, []
        for leaf, digit in reversed(self._digits.items()):
            mask = (1 << (1 << digit)) - 1
            halves = {whole: (whole >> (1 << digit), whole & mask) for whole in tables}
            tables = {half for pair in halves.values() for half in pair}
            levels.append((leaf, halves))
        builder, nodes = GraphBuilder(), {0: 0, 1: 1}
        for leaf, halves in reversed(levels):
            above, highs, lows = {}, list[int](), list[int]()
            for whole, (high, low) in halves.items():
                if high == (0 if self.zero_suppressed else low):
                    above[whole] = nodes[low]
                else:
                    above[whole] = builder.size + len(highs)
                    highs.append(nodes[high])
                    lows.append(nodes[low])
            builder.add(leaf, highs, lows)
            nodes = above
        return builder.graph(nodes[table])


class TableFunctions(_Tables):
    within_limit = staticmethod(iter)
    zero_suppressed = False

    def __init__(self, leaves: Sequence[int]) -> None:
        super().__init__(leaves)
        self.false = 0
        self.true = (1 << (1 << len(leaves))) - 1

    def leaf(self, leaf: int) -> int:
        return _digit_table(self._digits[leaf], len(self._digits))

    def choice(self, test: int, if_true: int, if_false: int) -> int:
        return if_false ^ test & (if_true ^ if_false)

    def critical_closures(self, graph: Graph) -> Iterator[tuple[int, Graph]]:
        function = function_of(graph, self, self.leaf)
        for leaf, digit in self._digits.items():
            closure = (function ^ function << (1 << digit)) & self.leaf(leaf)
            for other, shift in self._digits.items():
                closure |= (closure & self.leaf(other)) >> (1 << shift)
            yield leaf, self.graph(closure)


class TableFamilies(_Tables):
    zero_suppressed = True
    no_set = 0
    empty_set = 1

    def node(self, leaf: int, with_leaf: int, without_leaf: int) -> int:
        return with_leaf << (1 << self._digits[leaf]) | without_leaf

    def difference(self, family: int, other: int) -> int:
        return family ^ family & other


@cache
def _digit_table(digit: int, digits: int) -> int:
    """The truth table of one binary `digit` of a number that has `digits` digits."""
    table = (1 << (1 << digit)) - 1 << (1 << digit)
    for higher in range(digit + 1, digits):
        table |= table << (1 << higher)
    return table
