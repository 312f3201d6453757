"""Pareto fronts of designs. A *design* is a number of copies for each element of one part.

A design is on the part's *front* if no other design is both cheaper and more reliable.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from statetable.methods.bdd import DecisionDiagram
from statetable.methods.series import collapse
from statetable.model import Circuit, Gate, Structure

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_MOST_COMBINATIONS = 2_000_000
_MERGING_WORK = 10**8  # combinations in all; what is then left unmerged is left to the search
_MOST_DECISIONS = 20_000
_CELLS_AT_ONCE = 2**22
_FINEST_GAIN = 1e-14


@dataclass(frozen=True)
class ParetoFront:
    """Designs by rising cost and falling q. `copies` is indexed by design, then by name."""

    names: tuple[str, ...]
    copies: NDArray[np.int16]
    costs: Floats
    p: Floats
    q: Floats


def risk_bound(
    structure: Structure, fronts: Sequence[ParetoFront]
) -> Callable[[Indices, Indices], Floats]:
    """A function that gives the least Q possible between a first and a last design of each front.

    Each variable has a front, and a row in both arguments. Every node of the decision diagram
    takes the end that gives the smaller Q. That is exact for a monotone system or a single design,
    and a lower bound otherwise.
    """
    decisions, root = DecisionDiagram(structure).decisions(_MOST_DECISIONS)
    rows = {name: at for at, name in enumerate(structure.variables)}
    step = _CELLS_AT_ONCE // (len(decisions) + 4 * len(fronts) + 2)

    def of_some(first: Indices, last: Indices) -> Floats:
        ends = [
            (f.p[a], f.q[a], f.p[b], f.q[b]) for f, a, b in zip(fronts, first, last, strict=True)
        ]
        risks: list[Floats] = [np.ones(first.shape[1]), np.zeros(first.shape[1])]
        for name, if_works, if_failed in decisions:
            p, q, last_p, last_q = ends[rows[name]]
            works, failed = risks[if_works], risks[if_failed]
            risks.append(np.minimum(p * works + q * failed, last_p * works + last_q * failed))
        return risks[root]

    def bound(first: Indices, last: Indices) -> Floats:
        parts = [slice(at, at + step) for at in range(0, first.shape[1] or 1, step)]
        return np.concatenate([of_some(first[:, part], last[:, part]) for part in parts])

    return bound


def merged(
    structure: Structure, fronts: Mapping[str, ParetoFront], spare: float
) -> tuple[Structure, list[ParetoFront]]:
    """A smaller problem with the same optimum, for a monotone structure.

    Elements in series, and inputs of a gate that nothing else reads, become one variable with one
    front (Kettelle's algorithm), so a series-parallel expression shrinks to a single front.
    Designs that cost more than `spare` above the cheapest are dropped.
    """
    # Each series becomes an AND gate, even one that lies inside a network.
    series = collapse(structure)
    structure = series.structure.expanded(dict(series.columns), Circuit.all_of)
    reads = Counter(index for gate in structure.gates for index in gate.inputs)
    circuit, fronts, work = Circuit(), dict(fronts), 0
    moved: list[int] = []
    parts: dict[int, str] = {}  # gates that have become variables, each named after a member

    def joined(gate: Gate, names: list[str]) -> bool:
        nonlocal work
        count = math.prod(len(fronts[name].costs) for name in names)
        if count > _MOST_COMBINATIONS or work > _MERGING_WORK:
            return False
        work += count
        fronts[names[0]] = _combined(gate, [fronts[name] for name in names], spare)
        return True

    for at, gate in enumerate(structure.gates):
        private = [index for index in gate.inputs if index in parts and reads[index] == 1]
        inputs = list(gate.inputs)
        if gate.kind == "variable":
            parts[at] = gate.name
        elif gate.kind in ("and", "or"):
            for index in private[1:]:
                if joined(gate, [parts[private[0]], parts[index]]):
                    inputs.remove(index)
            if private and inputs == private[:1]:
                parts[at] = parts[private[0]]
        elif private == inputs and joined(gate, [parts[index] for index in inputs]):
            parts[at] = parts[inputs[0]]
        if at in parts:
            moved.append(circuit.variable(parts[at]))
        else:
            moved.append(circuit.copy(gate, [moved[index] for index in inputs]))
    gates = circuit.structure((), moved[-1]).gates
    names = tuple(gate.name for gate in gates if gate.kind == "variable")
    return Structure(names, gates), [fronts[name] for name in names]


def _combined(gate: Gate, fronts: list[ParetoFront], spare: float) -> ParetoFront:
    """The front of `gate` with these fronts as its inputs."""
    names = tuple(map(str, range(len(fronts))))
    inputs = tuple(Gate("variable", name=name) for name in names)
    alone = Structure(names, (*inputs, replace(gate, inputs=tuple(range(len(names))))))
    costs = sum(np.ix_(*(front.costs for front in fronts)), np.zeros(())).ravel()
    order = np.flatnonzero(costs <= costs[0] + spare)
    order = order[np.argsort(costs[order], kind="stable")]
    picks = np.array(np.unravel_index(order, [len(front.costs) for front in fronts]))
    q = risk_bound(alone, fronts)(picks, picks)
    costs = costs[order]
    kept = np.flatnonzero(q < np.minimum.accumulate(np.append(np.inf, q))[:-1] * (1 - _FINEST_GAIN))
    kept = kept[np.diff(costs[kept], append=np.inf) > costs[kept] * _FINEST_GAIN]
    copies = [front.copies[pick] for front, pick in zip(fronts, picks[:, kept], strict=True)]
    members = tuple(name for front in fronts for name in front.names)
    # 1 − q loses the digits of a p near 0, but such a p hardly affects the system's Q.
    return ParetoFront(members, np.hstack(copies), costs[kept], 1 - q[kept], q[kept])
