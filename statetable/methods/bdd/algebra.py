"""What a decision diagram is built with: operations on Boolean functions and on families of sets.

A *leaf* is a number that stands for a variable or a module. `truth_tables.py` and `shared.py`
both provide these operations, and `engines.py` chooses between them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.bdd.graph import Graph

MAX_NODES = 2**25  # about 1.5 GB
MAX_NODES_MADE = 2**27  # also counts the nodes that were freed again, so it limits the time

Function = Any  # supports &, | and ^
Family = Any


class Functions(Protocol):
    """Boolean functions. `within_limit` raises an error once `MAX_NODES_MADE` is passed."""

    false: Function
    true: Function

    def leaf(self, leaf: int) -> Function: ...
    def choice(self, test: Function, if_true: Function, if_false: Function) -> Function: ...
    def within_limit(self, operands: Sequence[Function]) -> Iterator[Function]: ...
    def graph(self, function: Function) -> Graph: ...


class Families(Protocol):
    """Families of sets, as zero-suppressed diagrams (ZDD): a leaf not tested is not in the set."""

    no_set: Family
    empty_set: Family

    def node(self, leaf: int, with_leaf: Family, without_leaf: Family) -> Family: ...
    def difference(self, family: Family, other: Family) -> Family: ...
    def graph(self, family: Family) -> Graph: ...


class OutOfNodesError(LimitError):
    """A diagram needs more nodes than it is allowed."""

    def __init__(self) -> None:
        super().__init__(
            Text("exact.too_large", limit=MAX_NODES // 10**6, made=MAX_NODES_MADE // 10**6)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (), self.__dict__


def function_of(graph: Graph, functions: Functions, test: Callable[[int], Function]) -> Function:
    """What `graph` computes when each of its leaves stands for the function `test(leaf)`."""
    values = graph.fold(
        functions.false, functions.true, lambda leaf, *ends: functions.choice(test(leaf), *ends)
    )
    return values[graph.root]
