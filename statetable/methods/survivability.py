"""Survivability: the share of working states among those with exactly j failed elements."""

from __future__ import annotations

import numpy as np

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.bdd.flattening import flattened
from statetable.methods.bdd.graph import Graph, Nodes, Numbers
from statetable.model import Structure

MAX_NODES = 3_000_000
MAX_ADDITIONS = 1_000_000_000
MAX_EXACT_ADDITIONS = 30_000_000
MAX_TABLE_ENTRIES = 30_000_000

_FLOAT_VARIABLES = 1_000  # the counts of more would overflow


def working_counts(structure: Structure) -> list[int]:
    """For each j from 0, the number of working states with exactly j failed variables.

    >>> from statetable.model import Circuit
    >>> circuit = Circuit()
    >>> majority = circuit.at_least(2, [circuit.variable(name) for name in "abc"])
    >>> working_counts(circuit.structure("abc", majority))
    [1, 3, 0, 0]

    Each node of the decision diagram adds the counts of its two branches; the "failed" branch has
    one failure more. The cost is the diagram's width, summed over its levels, times the variables.
    """
    working, _ = _counts(structure, exact=True)
    return list(working)


def survivability(structure: Structure) -> list[float]:
    """For each j from 0, the share of working states among those with j failed variables."""
    working, every = _counts(structure, exact=len(structure.variables) > _FLOAT_VARIABLES)
    return [float(part / whole) for part, whole in zip(working, every, strict=True)]


def _counts(structure: Structure, exact: bool) -> tuple[Numbers, Numbers]:
    modules = DecisionDiagram(structure).modules
    too_long = LimitError(Text("exact.survivability_out_of_reach"))
    try:
        graph = flattened(modules, MAX_NODES)
    except LimitError:
        raise too_long from None
    levels = len(structure.variables)
    last_needed = _last_needed(graph, levels)
    first_used, last_used = (
        np.bincount(at, minlength=levels + 2) for at in (graph.heights(), last_needed)
    )
    entries = (np.cumsum(first_used) - np.cumsum(last_used)) * np.arange(1, levels + 3)
    most = MAX_EXACT_ADDITIONS if exact else MAX_ADDITIONS
    if entries.sum() > most or entries.max() > MAX_TABLE_ENTRIES:
        raise too_long

    # A row for each node that a level above still needs. Its counts cover the variables so far.
    counts: Numbers = np.array([[0], [1]], object if exact else float)
    held, row_of = np.arange(2), np.arange(len(graph))
    runs = iter(graph.levels.values())
    for height in range(1, levels + 1):
        run = next(runs, slice(0, 0))  # variables that never matter come last, and have no nodes
        passing = held[last_needed[held] > height]
        high, low = (
            row_of[np.concatenate((passing, ends[run]))] for ends in (graph.high, graph.low)
        )
        below, counts = counts, np.zeros((len(high), height + 1), counts.dtype)
        counts[:, :-1] = below.take(high, 0)
        counts[:, 1:] += below.take(low, 0)
        held = np.concatenate((passing, np.arange(run.start, run.stop)))
        row_of[held] = np.arange(len(held))
    return counts[row_of[graph.root]], counts[1]


def _last_needed(graph: Graph, levels: int) -> Nodes:
    """The height of each node's highest parent. The terminals and the root are always needed."""
    last = np.zeros(len(graph), np.intp)
    for height, run in enumerate(graph.levels.values(), 1):
        last[graph.high[run]] = last[graph.low[run]] = height
    last[[0, 1, graph.root]] = levels + 1
    return last
