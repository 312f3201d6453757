"""Replacing each variable of a structure function by a group of variables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from statetable.model import Circuit, Structure


def expanded(
    structure: Structure,
    members: Mapping[str, Sequence[str]],
    join: Callable[[Circuit, Iterable[int]], int],
) -> Structure:
    """The function of the `members`, in which each old variable is the `join` of its own.

    It takes one pass over the gates.

    >>> circuit = Circuit()
    >>> pump = circuit.structure(["pump"], circuit.variable("pump"))
    >>> doubled = expanded(pump, {"pump": ["main", "spare"]}, Circuit.any_of)
    >>> doubled.variables, doubled.gates[-1].kind
    (('main', 'spare'), 'or')
    """
    circuit = Circuit()
    moved: list[int] = []
    for gate in structure.gates:
        if gate.kind == "variable":
            moved.append(join(circuit, map(circuit.variable, members[gate.name])))
        else:
            moved.append(circuit.copy(gate, [moved[index] for index in gate.inputs]))
    return circuit.structure((name for group in members.values() for name in group), moved[-1])
