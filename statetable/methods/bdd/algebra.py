"""Boolean functions of ordered leaves, and families of sets of them, to calculate with.

A few leaves are served by truth tables held in Python integers, which need no import, thread or
memory pool. More are served by OxiDD's decision diagrams. Either way the result is a `Graph`.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, Protocol, TypeVar

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.bdd.graph import Graph, GraphBuilder

MAX_NODES = 2**25  # about 1.5 GB
MAX_NODES_MADE = 2**27  # counting those whose room is reclaimed, which bounds the time
TRUTH_TABLE_LEAVES = 18

# OxiDD recurses once a level on its caller's stack, of which Windows gives a thread 1 MB.
_SHALLOW_LEAVES = 1000
_STACK_BYTES = 2**26

Function = Any  # supports &, | and ^
Family = Any
_Result = TypeVar("_Result")


class Functions(Protocol):
    false: Function
    true: Function

    def leaf(self, leaf: int) -> Function: ...
    def choice(self, test: Function, if_true: Function, if_false: Function) -> Function: ...
    def metered(self, operands: Sequence[Function]) -> Iterator[Function]: ...
    def graph(self, function: Function) -> Graph: ...


class Families(Protocol):
    """Their graphs are zero-suppressed: a leaf that a way down does not meet is not in its set."""

    no_set: Family
    empty_set: Family

    def node(self, leaf: int, with_leaf: Family, without_leaf: Family) -> Family: ...
    def difference(self, family: Family, other: Family) -> Family: ...
    def graph(self, family: Family) -> Graph: ...


class OutOfNodesError(LimitError):
    """A diagram outgrew the room that it was given."""

    def __init__(self) -> None:
        super().__init__(Text("exact.too_large"))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (), self.__dict__


def with_functions(
    leaves: Sequence[int], capacity: int, job: Callable[[Functions], _Result]
) -> _Result:
    """Run `job` on the functions of `leaves`, listed from the top down, within `capacity` nodes."""
    if len(leaves) <= TRUTH_TABLE_LEAVES:
        return job(_TruthTables(leaves))
    from statetable.methods.bdd.shared import SharedFunctions

    return _guarded(len(leaves), lambda: job(SharedFunctions(leaves, capacity)))


def with_families(
    leaves: Sequence[int], capacity: int, job: Callable[[Families], _Result]
) -> _Result:
    """The same for families of sets."""
    if len(leaves) <= TRUTH_TABLE_LEAVES:
        return job(_MemberTables(leaves))
    from statetable.methods.bdd.shared import SharedFamilies

    return _guarded(len(leaves), lambda: job(SharedFamilies(leaves, capacity)))


def critical_closures(graph: Graph, use: Callable[[Graph], _Result]) -> dict[int, _Result]:
    """For each leaf, `use` of the states in which it decides, or would after some repairs."""
    leaves = list(graph.levels)[::-1]
    if len(leaves) <= TRUTH_TABLE_LEAVES:
        return {leaf: use(found) for leaf, found in _TruthTables(leaves).critical_closures(graph)}
    from statetable.methods.bdd import closures

    return _guarded(
        2 * len(leaves),
        lambda: {leaf: use(found) for leaf, found in closures.critical_closures(graph)},
    )


def function_of(graph: Graph, functions: Functions, test: Callable[[int], Function]) -> Function:
    """What `graph` computes when each of its leaves stands for the function `test(leaf)`."""
    values = graph.fold(
        functions.false, functions.true, lambda leaf, *ends: functions.choice(test(leaf), *ends)
    )
    return values[graph.root]


def _guarded(depth: int, job: Callable[[], _Result]) -> _Result:
    try:
        return job() if depth <= _SHALLOW_LEAVES else _on_a_deep_stack(job)
    except MemoryError:
        pass  # The error holds the diagram; let go of it before anyone tries again.
    raise OutOfNodesError


def _on_a_deep_stack(job: Callable[[], _Result]) -> _Result:
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as thread:
        usual = threading.stack_size(_STACK_BYTES)
        try:
            result = thread.submit(job)
        finally:
            threading.stack_size(usual)
        return result.result()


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


class _TruthTables(_Tables):
    metered = staticmethod(iter)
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


class _MemberTables(_Tables):
    zero_suppressed = True
    no_set = 0
    empty_set = 1

    def node(self, leaf: int, with_leaf: int, without_leaf: int) -> int:
        return with_leaf << (1 << self._digits[leaf]) | without_leaf

    def difference(self, family: int, other: int) -> int:
        return family ^ family & other


@cache
def _digit_table(digit: int, digits: int) -> int:
    """The states of so many `digits` in which one of them is 1."""
    table = (1 << (1 << digit)) - 1 << (1 << digit)
    for higher in range(digit + 1, digits):
        table |= table << (1 << higher)
    return table
