"""State enumeration: the structure function evaluated directly, for many states at once.

A state of m columns is an m-digit binary number. The first column is its highest bit, and 1 means
"works". Networks are judged by connectivity here, never through a list of paths.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from statetable.model import Gate, Structure

Bits = NDArray[np.bool_]


def state_bits(names: Sequence[str], numbers: NDArray[np.int64] | None = None) -> dict[str, Bits]:
    """Each name's bit in the states with the given `numbers`; by default in all, from 0 up.

    >>> state_bits(["a", "b"])["a"].astype(int).tolist()
    [0, 0, 1, 1]
    """
    if numbers is None:
        numbers = np.arange(2 ** len(names))
    return {name: numbers & (1 << len(names) - 1 - at) != 0 for at, name in enumerate(names)}


def truth_table(structure: Structure) -> Bits:
    """Whether the system works in each state of its variables, by state number."""
    if not structure.variables:
        return system_works(structure, {"": np.ones(1, dtype=bool)})
    return system_works(structure, state_bits(structure.variables))


def system_works(structure: Structure, works: Mapping[str, Bits]) -> Bits:
    """Whether the system works in each of the states that the equal-shaped arrays describe."""
    always = np.ones_like(next(iter(works.values())), dtype=bool)
    last_read = {index: at for at, gate in enumerate(structure.gates) for index in gate.inputs}
    values: dict[int, Bits] = {}
    for at, gate in enumerate(structure.gates):
        inputs = [values[index] for index in gate.inputs]
        values[at] = works[gate.name] if gate.kind == "variable" else _output(gate, inputs, always)
        for index in set(gate.inputs):
            if last_read[index] == at:
                del values[index]
    return values[len(structure.gates) - 1]


def _output(gate: Gate, inputs: list[Bits], always: Bits) -> Bits:
    match gate.kind:
        case "and":
            return reduce(np.logical_and, inputs, always)
        case "or":
            return reduce(np.logical_or, inputs, ~always)
        case "not":
            return ~inputs[0]
        case "xor":
            return inputs[0] ^ inputs[1]
        case "atleast":
            return reduce(np.add, inputs, np.zeros(always.shape, np.int32)) >= gate.k
        case _:
            return _connected(gate, inputs, always)


def _connected(network: Gate, carries: list[Bits], always: Bits) -> Bits:
    """Flood from the first terminal, in all states at once, until no more nodes are reached."""
    leaving: dict[str, list[tuple[str, Bits]]] = {}
    for edge, is_up in zip(network.edges, carries, strict=True):
        leaving.setdefault(edge.start, []).append((edge.end, is_up))
        if not edge.one_way:
            leaving.setdefault(edge.end, []).append((edge.start, is_up))
    never = ~always
    reached = {network.terminals[0]: always}
    pending = dict.fromkeys(reached)
    while pending:
        node = next(iter(pending))
        del pending[node]
        for neighbour, is_up in leaving.get(node, ()):
            before = reached.get(neighbour, never)
            after = before | (reached[node] & is_up)
            if (after != before).any():
                reached[neighbour] = after
                pending[neighbour] = None
    return reduce(np.logical_and, (reached.get(node, never) for node in network.terminals))
