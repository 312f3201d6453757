"""From forms, as users write them, to the gates of a structure function."""

from __future__ import annotations

from collections.abc import Iterable

from statetable.errors import StatetableError
from statetable.locale import Text
from statetable.model.elements import CommonCause, PriorityAnd
from statetable.model.expression import Expression, Operation
from statetable.model.forms import BlockDiagram, Form, Logic, Network
from statetable.model.structure import Circuit, Edge

# No element can have these names, since a name is never blank.
_ENTRY, _EXIT = "", " "


class Translator:
    """Adds forms to one circuit. `works` says at which gate each known name works."""

    def __init__(self, names: Iterable[str], common_causes: Iterable[CommonCause]) -> None:
        self.circuit = circuit = Circuit()
        self.works = {name: circuit.variable(name) for name in names}
        self.priority_gates: list[PriorityAnd] = []
        for group in common_causes:
            cause = self.works[group.name] = circuit.variable(group.name)
            for member in group.members:
                self.works[member] = circuit.all_of((self.works[member], cause))

    def form(self, form: Form) -> int:
        """The gate that is true when `form` works."""
        if isinstance(form, Logic):
            return self._logic(form.expression, form.fails)
        return self._network(form) if isinstance(form, Network) else self._block_diagram(form)

    def _logic(self, expression: Expression, fails: bool) -> int:
        """Success logic as written, and a fault tree as its dual, which needs no negations."""
        circuit = self.circuit
        if isinstance(expression, bool):
            return circuit.constant(expression != fails)
        if isinstance(expression, str):
            return self.works[expression]
        if expression.operator == "pand":
            return self._priority_and(expression, fails)
        inputs = [self._logic(operand, fails) for operand in expression.operands]
        match expression.operator:
            case "not":
                return circuit.negation(inputs[0])
            case "xor":
                differ = circuit.xor(*inputs)
                return circuit.negation(differ) if fails else differ
            case "atleast":
                k = len(inputs) - expression.k + 1 if fails else expression.k
                return circuit.at_least(k, inputs)
            case operator:  # "inhibit" is an AND whose second input is a condition
                needs_all = (operator == "or") == fails
                return circuit.all_of(inputs) if needs_all else circuit.any_of(inputs)

    def _priority_and(self, gate: Operation, fails: bool) -> int:
        inputs = tuple(operand for operand in gate.operands if isinstance(operand, str))
        if not fails or len(inputs) != len(gate.operands):
            raise StatetableError(Text("model.pand_place"))
        equivalent = PriorityAnd(inputs)
        self.priority_gates.append(equivalent)
        return self.circuit.variable(equivalent.name)

    def _network(self, network: Network) -> int:
        circuit = self.circuit
        links = []
        for link in network.links:
            ends = [self.works[node] for node in (link.start, link.end) if node in self.works]
            carries = circuit.all_of([self._logic(link.works, fails=False), *ends])
            links.append((Edge(link.start, link.end, link.one_way), carries))
        return circuit.network(links, network.terminals)

    def _block_diagram(self, diagram: BlockDiagram) -> int:
        # An arrow is open while the element that it enters works.
        entering = [*((_ENTRY, start) for start in diagram.starts), *diagram.arrows]
        links = [(Edge(start, end, True), self.works[end]) for start, end in entering]
        links += [(Edge(end, _EXIT, True), self.circuit.true) for end in diagram.ends]
        return self.circuit.network(links, (_ENTRY, _EXIT))
