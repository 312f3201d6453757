"""State enumeration: the structure function evaluated directly, for many states at once.

A state of m columns is an m-digit binary number. The first column is its highest bit, and 1 means
"works". Networks are judged by connectivity here, never through a list of paths.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import and_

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
    return system_works(structure, state_bits(structure.variables))


def system_works(structure: Structure, works: Mapping[str, Bits]) -> Bits:
    """Whether the system works in each of the states that the equal-shaped arrays describe."""
    always = np.ones_like(next(iter(works.values()), [True]), dtype=bool)  # no variables: one state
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
    """Flood from the first terminal, in all states at once, until no more nodes are reached.

    A set of states is an integer with a bit for each. A large network takes many small steps, and
    NumPy would spend more on starting each than on doing it.
    """
    leaving: dict[str, list[tuple[str, int]]] = {}
    for edge, is_up in zip(network.edges, map(_as_integer, carries), strict=True):
        for start, end in edge.arcs:
            leaving.setdefault(start, []).append((end, is_up))
    reached = {network.terminals[0]: _as_integer(always)}
    wave = list(reached)
    while wave:
        grown = {}
        for node in wave:
            for neighbour, is_up in leaving.get(node, ()):
                before = reached.get(neighbour, 0)
                if (after := before | reached[node] & is_up) != before:
                    reached[neighbour] = grown[neighbour] = after
        wave = list(grown)
    joined = reduce(and_, (reached.get(node, 0) for node in network.terminals))
    octets = np.frombuffer(joined.to_bytes((always.size + 7) // 8, "little"), np.uint8)
    return np.unpackbits(octets, count=always.size).view(bool).reshape(always.shape)


def _as_integer(bits: Bits) -> int:
    return int.from_bytes(np.packbits(bits).tobytes(), "little")
