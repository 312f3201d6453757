"""The operations of `algebra.py` on the OxiDD library's decision diagrams.

Each object has its own OxiDD manager. Its threads end with it, so the process is safe to fork.
"""

from __future__ import annotations

import json
import os
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from operator import neg
from pathlib import Path
from typing import Any, BinaryIO

from statetable.errors import require_memory
from statetable.lazy import np
from statetable.methods.bdd import algebra
from statetable.methods.bdd.graph import PLAIN_NODES, Graph, GraphBuilder
from statetable.methods.bdd.library import (
    BDDFunction,
    BDDManager,
    DDMemoryError,
    ZBDDFunction,
    ZBDDManager,
)

WALKED_NODES = 20_000  # with fewer nodes made, a walk is done before `tempfile` is imported

_LARGEST_CACHE = 2**23
_NODE_BYTES = 48
_THREAD_BYTES = 2**28

# A manager's worker thread has no work from us, yet would reserve a gigabyte for its stack.
os.environ.setdefault("OXIDD_STACK_SIZE", str(2**26))


class _Shared:
    def __init__(self, kind: Any, leaves: Sequence[int], capacity: int) -> None:
        self._leaves = leaves
        # With too small a cache, an operation repeats its work exponentially often. A large one
        # takes long to clear, and OxiDD rounds its size up to a power of two.
        cache = min(capacity // 4, _LARGEST_CACHE)
        capacity += 2 * len(leaves)
        require_memory(capacity * _NODE_BYTES + _THREAD_BYTES)
        self._manager = kind(capacity, cache, 1)
        self._manager.add_vars(len(leaves))

    def graph(self, function: BDDFunction | ZBDDFunction) -> Graph:
        """OxiDD writes its dump only to a path. Reading that is five times quicker than a walk."""
        if self._manager.num_inner_nodes() < WALKED_NODES:
            return _walk(function, self._leaves)
        import tempfile

        with suppress(OSError), tempfile.TemporaryDirectory() as folder:
            dump = Path(folder, "diagram.dddmp")
            self._manager.export_dddmp(dump, [function], ascii=True)
            with dump.open("rb") as text:
                return _read_dump(text, self._leaves)
        return _walk(function, self._leaves)


class SharedFunctions(_Shared):
    def __init__(self, leaves: Sequence[int], capacity: int) -> None:
        super().__init__(BDDManager, leaves, capacity)
        self._capacity = capacity
        self.false = self._manager.false()
        self.true = self._manager.true()
        self._tests = {leaf: self._manager.var(level) for level, leaf in enumerate(leaves)}

    def leaf(self, leaf: int) -> Any:
        return self._tests[leaf]

    def within_limit(self, operands: Sequence[BDDFunction]) -> Iterator[BDDFunction]:
        """The operands, up to the limit. Each garbage collection means `capacity` nodes made."""
        for operand in operands:
            if self._manager.gc_count() * self._capacity >= algebra.MAX_NODES_MADE:
                raise DDMemoryError
            yield operand

    choice = staticmethod(BDDFunction.ite)


class SharedFamilies(_Shared):
    def __init__(self, leaves: Sequence[int], capacity: int) -> None:
        super().__init__(ZBDDManager, leaves, capacity)
        self.no_set = self._manager.empty()
        self.empty_set = self._manager.base()
        self._tests = {leaf: self._manager.singleton(level) for level, leaf in enumerate(leaves)}

    def node(self, leaf: int, with_leaf: ZBDDFunction, without_leaf: ZBDDFunction) -> Any:
        return self._tests[leaf].make_node(with_leaf, without_leaf)

    difference = staticmethod(ZBDDFunction.__sub__)


def _walk(root: Any, leaves: Sequence[int]) -> Graph:
    """Ask for the nodes one by one."""
    levels: dict[int, list[tuple[Any, Any, Any]]] = {}
    numbers, pending = {}, [root]
    while pending:
        if (node := pending.pop()) not in numbers:
            children = node.cofactors()
            numbers[node] = int(node.satisfiable())  # final for a terminal only
            if children:
                levels.setdefault(node.node_level(), []).append((node, *children))
                pending += children
    builder = GraphBuilder()
    for level in sorted(levels, reverse=True):
        nodes, high, low = zip(*levels[level], strict=True)
        added = builder.add(leaves[level], [numbers[n] for n in high], [numbers[n] for n in low])
        numbers.update(zip(nodes, added, strict=True))
    return builder.graph(numbers[root])


def _read_dump(text: BinaryIO, leaves: Sequence[int]) -> Graph:
    """Read DDDMP text: a heading, the terminals, then "number, variable, high, low" bottom up."""
    text.seek(-8, os.SEEK_END)
    if b".end" not in text.read():
        raise OSError("a full disk has cut the dump short")
    text.seek(0)
    heading = {key: values for key, *values in map(bytes.split, iter(text.readline, b".nodes\n"))}
    is_true = [text.readline().split()[1] in (b"T", b"B")]
    if not heading[b".ids"]:
        return GraphBuilder().graph(root=int(is_true[0]))
    # A family may lack the terminal 0, as that of all subsets does.
    second = text.tell()
    if (kind := text.readline().split()[1]).isdigit():
        text.seek(second)
    else:
        is_true.append(kind in (b"T", b"B"))
    variables, high, low = _columns(text, int(heading[b".nnodes"][0]), is_true)
    builder, start = GraphBuilder(), 0
    while start < len(variables):
        variable = variables[start]
        stop = bisect_left(variables, 1 - variable, start, key=neg)  # they come in falling order
        builder.add(leaves[int(heading[b".ids"][variable])], high[start:stop], low[start:stop])
        start = stop
    return builder.graph(builder.size - 1)


def _columns(text: BinaryIO, count: int, is_true: list[bool]) -> tuple[Any, Any, Any]:
    """Each node's variable and children. The dump counts from 1, and a graph from 0."""
    terminals = [0, *map(int, is_true)]
    if count > PLAIN_NODES:
        rows = np.loadtxt(text, dtype=np.int32, comments=".", usecols=(1, 2, 3), ndmin=2)
        ours = np.concatenate([terminals, np.arange(2, len(rows) + 2)])
        return rows[:, 0], ours[rows[:, 1]], ours[rows[:, 2]]
    lines = text.read().partition(b".end")[0].strip()
    # The quickest reader of whole numbers that Python has.
    numbers = json.loads(b"[%b]" % lines.translate(bytes.maketrans(b" \n", b",,")))
    renumbered = [*terminals, *range(2, count + 2)].__getitem__
    return numbers[1::4], [*map(renumbered, numbers[2::4])], [*map(renumbered, numbers[3::4])]
