"""Voting gates whose inputs may be the same event, rewritten so that SCRAM cannot misread them.

SCRAM 0.16 refuses a repeated input, and when it finds for itself that two inputs are equal it
goes wrong: it takes "two of a, a and b" for b.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.model import Circuit, Gate, Model, Structure

MAX_VOTING_STEPS = 50_000


def supports(model: Model) -> dict[str, int]:
    """For each name in the model, a mask with a bit for each element on which it depends."""
    masks = {name: 1 << bit for bit, name in enumerate({**model.elements, **model.variables})}
    for block in model.blocks_bottom_up():
        masks[block] = reduce(or_, (masks[part] for part in model.parts(model.blocks[block])), 0)
    return masks


def without_tied_votes(structure: Structure, masks: Mapping[str, int]) -> Structure:
    """The same function. A voting gate stays only if each input has an element of its own."""
    depends: list[int] = []
    tied = set()
    for gate in structure.gates:
        once, twice = masks.get(gate.name, 0), 0
        for index in gate.inputs:
            once, twice = once | depends[index], twice | once & depends[index]
        depends.append(once)
        if gate.kind == "atleast" and not all(depends[index] & ~twice for index in gate.inputs):
            tied.add(gate)

    def vote(circuit: Circuit, gate: Gate, inputs: list[int]) -> int:
        return _counted(circuit, gate.k, inputs) if gate in tied else circuit.copy(gate, inputs)

    return structure.rewritten("atleast", vote)


def _counted(circuit: Circuit, k: int, inputs: Sequence[int]) -> int:
    """At least k of the inputs, in AND and OR gates: `reached[j]` is "j of those so far"."""
    if k * len(inputs) > MAX_VOTING_STEPS:
        raise LimitError(Text("exchange.vote_too_large", limit=MAX_VOTING_STEPS))
    reached = [circuit.true] + [circuit.false] * k
    for vote in inputs:
        for j in range(k, 0, -1):
            reached[j] = circuit.any_of((reached[j], circuit.all_of((reached[j - 1], vote))))
    return reached[k]
