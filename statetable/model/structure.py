"""The structure function: the one shape that every form of model becomes.

It is a list of gates in success logic, each reading only earlier ones, so a method is a plain loop
however deep the model is, and a shared part is visited once.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

GateKind = Literal["variable", "and", "or", "not", "xor", "atleast", "network"]


class Edge(NamedTuple):
    start: str
    end: str
    one_way: bool


def reached_from(starts: Iterable[str], edges: Iterable[Edge]) -> set[str]:
    """The nodes that `starts` reach while all `edges` work."""
    leaving: dict[str, list[str]] = {}
    for start, end, one_way in edges:
        leaving.setdefault(start, []).append(end)
        if not one_way:
            leaving.setdefault(end, []).append(start)
    pending = list(starts)
    reached = set(pending)
    while pending:
        found = set(leaving.get(pending.pop(), ())) - reached
        reached |= found
        pending += found
    return reached


@dataclass(frozen=True)
class Gate:
    """One step of a structure function; `inputs` are positions of earlier gates.

    An "and" of nothing is true and an "or" of nothing is false. A "network" has an input for each
    of its `edges`, and is true if the first of its `terminals` reaches all the others.
    """

    kind: GateKind
    inputs: tuple[int, ...] = ()
    name: str = ""  # of a variable
    k: int = 0  # of "atleast"
    edges: tuple[Edge, ...] = ()
    terminals: tuple[str, ...] = ()


@dataclass(frozen=True)
class Structure:
    """A Boolean function of `variables`, true when the system works. The last gate is its value.

    A variable may have no gate: it is part of the model, but the function does not read it.
    """

    variables: tuple[str, ...]
    gates: tuple[Gate, ...]

    def substituted(self, variables: Iterable[str], by: Mapping[str, str | bool]) -> Structure:
        """The function of `variables` left when some of ours are renamed or held constant."""
        circuit = Circuit()
        moved: list[int] = []
        for gate in self.gates:
            if gate.kind != "variable":
                moved.append(circuit.copy(gate, [moved[index] for index in gate.inputs]))
            elif isinstance(new := by.get(gate.name, gate.name), bool):
                moved.append(circuit.constant(new))
            else:
                moved.append(circuit.variable(new))
        return circuit.structure(variables, moved[-1])


class Circuit:
    """Builds a `Structure`, with constants simplified away and equal gates stored once."""

    def __init__(self) -> None:
        self._gates: list[Gate] = []
        self._positions: dict[Gate, int] = {}
        self.false = self._add(Gate("or"))
        self.true = self._add(Gate("and"))

    def _add(self, gate: Gate) -> int:
        position = self._positions.setdefault(gate, len(self._gates))
        if position == len(self._gates):
            self._gates.append(gate)
        return position

    def constant(self, value: bool) -> int:
        return self.true if value else self.false

    def variable(self, name: str) -> int:
        return self._add(Gate("variable", name=name))

    def negation(self, operand: int) -> int:
        if operand in (self.true, self.false):
            return self.constant(operand == self.false)
        gate = self._gates[operand]
        return gate.inputs[0] if gate.kind == "not" else self._add(Gate("not", (operand,)))

    def all_of(self, inputs: Iterable[int]) -> int:
        distinct = tuple(dict.fromkeys(inputs))
        return self.at_least(len(distinct), distinct)

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.at_least(1, tuple(dict.fromkeys(inputs)))

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        k -= inputs.count(self.true)
        live = tuple(index for index in inputs if index not in (self.true, self.false))
        if k <= 0 or k > len(live):
            return self.constant(k <= 0)
        if len(live) == 1:
            return live[0]
        if k in (1, len(live)):
            return self._add(Gate("or" if k == 1 else "and", live))
        return self._add(Gate("atleast", live, k=k))

    def xor(self, first: int, second: int) -> int:
        for one, other in ((first, second), (second, first)):
            if one in (self.true, self.false):
                return self.negation(other) if one == self.true else other
        return self._add(Gate("xor", (first, second)))

    def network(self, links: Iterable[tuple[Edge, int]], terminals: Sequence[str]) -> int:
        live = [link for link in links if link[1] != self.false and link[0].start != link[0].end]
        if not live:
            return self.false
        edges, inputs = zip(*live, strict=True)
        return self._add(Gate("network", inputs, edges=edges, terminals=tuple(terminals)))

    def copy(self, gate: Gate, inputs: Sequence[int]) -> int:
        """The same operation as `gate`, on other inputs."""
        match gate.kind:
            case "variable":
                return self.variable(gate.name)
            case "and":
                return self.all_of(inputs)
            case "or":
                return self.any_of(inputs)
            case "not":
                return self.negation(inputs[0])
            case "xor":
                return self.xor(*inputs)
            case "atleast":
                return self.at_least(gate.k, inputs)
            case "network":
                return self.network(zip(gate.edges, inputs, strict=True), gate.terminals)

    def structure(self, variables: Iterable[str], output: int) -> Structure:
        """The function at `output`, with only the gates that it reads."""
        needed = {output}
        for position in range(output, -1, -1):
            if position in needed:
                needed.update(self._gates[position].inputs)
        moved = {old: new for new, old in enumerate(sorted(needed))}
        kept = (self._gates[old] for old in moved)
        gates = (replace(gate, inputs=tuple(moved[old] for old in gate.inputs)) for gate in kept)
        return Structure(tuple(variables), tuple(gates))
