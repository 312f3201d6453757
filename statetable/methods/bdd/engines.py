"""The choice between truth tables and OxiDD.

For a few leaves truth tables are faster: they need no import, thread or memory pool.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from statetable.errors import our_fault
from statetable.methods.bdd.algebra import Families, Functions, OutOfNodesError
from statetable.methods.bdd.graph import Graph
from statetable.methods.bdd.truth_tables import TableFamilies, TableFunctions

TRUTH_TABLE_LEAVES = 18

# OxiDD recurses once for each level, and Windows gives a thread only 1 MB of stack.
_SHALLOW_LEAVES = 1000
_STACK_BYTES = 2**26

_Result = TypeVar("_Result")


def with_functions(
    leaves: Sequence[int], capacity: int, job: Callable[[Functions], _Result]
) -> _Result:
    """Run `job` on the functions of `leaves`, listed from the top down, within `capacity` nodes."""
    if len(leaves) <= TRUTH_TABLE_LEAVES:
        return job(TableFunctions(leaves))
    from statetable.methods.bdd.shared import SharedFunctions

    return _run(len(leaves), lambda: job(SharedFunctions(leaves, capacity)))


def with_families(
    leaves: Sequence[int], capacity: int, job: Callable[[Families], _Result]
) -> _Result:
    """The same for families of sets."""
    if len(leaves) <= TRUTH_TABLE_LEAVES:
        return job(TableFamilies(leaves))
    from statetable.methods.bdd.shared import SharedFamilies

    return _run(len(leaves), lambda: job(SharedFamilies(leaves, capacity)))


def critical_closures(graph: Graph, use: Callable[[Graph], _Result]) -> dict[int, _Result]:
    """For each leaf, the result of `use` on its critical closure, which `closures.py` defines."""
    leaves = graph.leaves
    if len(leaves) <= TRUTH_TABLE_LEAVES:
        return {leaf: use(found) for leaf, found in TableFunctions(leaves).critical_closures(graph)}
    from statetable.methods.bdd.closures import critical_closures as closures

    return _run(2 * len(leaves), lambda: {leaf: use(found) for leaf, found in closures(graph)})


def _run(depth: int, job: Callable[[], _Result]) -> _Result:
    from statetable.methods.bdd.library import DDMemoryError

    try:
        return job() if depth <= _SHALLOW_LEAVES else _on_a_deep_stack(job)
    except MemoryError as error:
        refusal = OutOfNodesError()
        if not isinstance(error, DDMemoryError):  # the computer's limit, not the diagram's
            refusal.cause = our_fault(error).cause
    raise refusal  # outside the block, since the traceback keeps the diagram in memory


def _on_a_deep_stack(job: Callable[[], _Result]) -> _Result:
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as thread:
        usual = threading.stack_size(_STACK_BYTES)
        try:
            result = thread.submit(job)
        finally:
            threading.stack_size(usual)
        return result.result()
