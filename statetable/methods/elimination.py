"""Star–mesh elimination: a network as plain AND and OR gates, without listing its paths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.model import Circuit, Gate, Structure

MAX_MESH_LINKS = 500_000


def without_networks(structure: Structure) -> Structure:
    """The same function with every network gate spelt out in AND and OR gates.

    Nodes are removed one by one, the least connected first. Each two neighbours of a removed node
    gain a link that is up when both of their links to it are. Cost: the sum of the squared degrees
    at removal, which stays small for a sparse network however many paths it has.
    """
    circuit = Circuit()
    moved: list[int] = []
    for gate in structure.gates:
        inputs = [moved[index] for index in gate.inputs]
        is_network = gate.kind == "network"
        moved.append(
            _eliminate(circuit, gate, inputs) if is_network else circuit.copy(gate, inputs)
        )
    return circuit.structure(structure.variables, moved[-1])


def _eliminate(circuit: Circuit, network: Gate, carries: Sequence[int]) -> int:
    leaving: dict[str, dict[str, int]] = defaultdict(dict)
    entering: dict[str, dict[str, int]] = defaultdict(dict)

    def join(start: str, end: str, gate: int) -> None:
        either = circuit.any_of((leaving[start].get(end, circuit.false), gate))
        leaving[start][end] = entering[end][start] = either

    for edge, gate in zip(network.edges, carries, strict=True):
        join(edge.start, edge.end, gate)
        if not edge.one_way:
            join(edge.end, edge.start, gate)

    source, *targets = network.terminals
    relays = [node for node in {**leaving, **entering} if node not in network.terminals]
    reached, meshed = [], 0
    while pending := relays or targets:
        node = min(pending, key=lambda node: len(entering[node]) * len(leaving[node]))
        pending.remove(node)
        if pending is targets:  # only terminals are left, so one of them must lead here
            reached.append(circuit.any_of(entering[node].values()))
        meshed += len(entering[node]) * len(leaving[node])
        if meshed > MAX_MESH_LINKS:
            raise LimitError(Text("workbook.network_too_dense"))
        for end in leaving[node]:
            del entering[end][node]
        for start, first in entering[node].items():
            del leaving[start][node]
            for end, second in leaving[node].items():
                if end not in (start, source):
                    # Sorted, so that the two directions of a two-way link share one gate.
                    join(start, end, circuit.all_of(sorted((first, second))))
    return circuit.all_of(reached)
