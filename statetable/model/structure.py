"""The structure function: the one shape that every form of model becomes.

It is a list of gates in success logic, each reading only earlier ones, so a method is a plain loop
however deep the model is, and a shared part is visited once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeVar

GateKind = Literal["variable", "and", "or", "not", "xor", "atleast", "network"]

_Node = TypeVar("_Node")


class Edge(NamedTuple):
    start: str
    end: str
    one_way: bool

    @property
    def arcs(self) -> list[tuple[str, str]]:
        """The start and the end of each direction in which it leads."""
        return [(self.start, self.end)] + ([] if self.one_way else [(self.end, self.start)])


def reached_from(starts: Iterable[_Node], arcs: Iterable[tuple[_Node, _Node]]) -> set[_Node]:
    """The `starts`, and all nodes to which the one-way `arcs` lead from them."""
    leaving: dict[_Node, list[_Node]] = {}
    for start, end in arcs:
        leaving.setdefault(start, []).append(end)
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

    @property
    def has_negation(self) -> bool:
        return any(gate.kind in ("not", "xor") for gate in self.gates)

    def trimmed(self) -> Structure:
        """The same function, without the variables that have no gate."""
        read = {gate.name for gate in self.gates}
        return Structure(tuple(name for name in self.variables if name in read), self.gates)

    def rewritten(
        self, kind: GateKind, rule: Callable[[Circuit, Gate, list[int]], int]
    ) -> Structure:
        """A copy in which `rule(circuit, gate, new inputs)` builds each gate of this `kind`."""
        circuit = Circuit()
        moved: list[int] = []
        for gate in self.gates:
            build = rule if gate.kind == kind else Circuit.copy
            moved.append(build(circuit, gate, [moved[index] for index in gate.inputs]))
        return circuit.structure(self.variables, moved[-1])

    def substituted(self, variables: Iterable[str], by: Mapping[str, str | bool]) -> Structure:
        """The function of `variables` left when some of ours are renamed or held constant."""

        def substitute(circuit: Circuit, gate: Gate, _: list[int]) -> int:
            new = by.get(gate.name, gate.name)
            return circuit.constant(new) if isinstance(new, bool) else circuit.variable(new)

        return Structure(tuple(variables), self.rewritten("variable", substitute).gates)

    def expanded(
        self, members: Mapping[str, Sequence[str]], join: Callable[[Circuit, Iterable[int]], int]
    ) -> Structure:
        """The function of the `members`, in which each old variable is the `join` of its own.

        >>> pump = Structure(("pump",), (Gate("variable", name="pump"),))
        >>> doubled = pump.expanded({"pump": ["main", "spare"]}, Circuit.any_of)
        >>> doubled.variables, doubled.gates[-1].kind
        (('main', 'spare'), 'or')
        """

        def group(circuit: Circuit, gate: Gate, _: list[int]) -> int:
            return join(circuit, map(circuit.variable, members[gate.name]))

        variables = tuple(name for names in members.values() for name in names)
        return Structure(variables, self.rewritten("variable", group).gates)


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
