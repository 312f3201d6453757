"""Whether a system works, read directly from the forms that the user wrote.

The workbook and the orthogonal form both come from `model.structure`. This module must not use
that structure or any method, so that a fault in them makes the results disagree.

Many states are evaluated at once. A set of states is an integer with one bit for each state.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import reduce
from operator import and_, or_

import numpy as np
from numpy.typing import NDArray

from statetable.model import BlockDiagram, Form, Logic, Model, Network
from statetable.model.expression import Expression

Bits = NDArray[np.bool_]


def pack(bits: Bits) -> int:
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def unpack(states: int, count: int) -> Bits:
    octets = np.frombuffer(states.to_bytes((count + 7) // 8, "little"), np.uint8)
    return np.unpackbits(octets, count=count, bitorder="little").view(bool)


def working_states(model: Model, form: Form, given: Mapping[str, int], count: int) -> int:
    """The states, out of `count`, in which `form` works.

    `given` has the states in which each variable works; a variable that is not there always works.
    A block that is not in `given` is evaluated from its own form.

    >>> from statetable.formats.document import from_document
    >>> model = from_document({"elements": {"a": 0.9, "b": 0.9}, "system": {"fails": "a & b"}})
    >>> bin(working_states(model, model.system, {"a": 0b1100, "b": 0b1010}, 4))
    '0b1110'
    """
    works = dict.fromkeys(model.variables, (1 << count) - 1) | dict(given)
    for group in model.common_causes:
        works |= {member: works[member] & works[group.name] for member in group.members}
    uses, needed = Counter(model.parts(form)), []
    for block in reversed(model.blocks_bottom_up()):
        if uses[block] and block not in given:
            needed.append(block)
            uses.update(model.parts(model.blocks[block]))
    evaluator = FormEvaluator(works, count)
    for block in reversed(needed):
        works[block] = evaluator.form(model.blocks[block])
        for part in model.parts(model.blocks[block]):
            uses[part] -= 1
            if not uses[part] and part in model.blocks:  # there may be thousands: free the memory
                del works[part]
    return evaluator.form(form)


class FormEvaluator:
    """`works` has, for each name, the states in which it works."""

    def __init__(self, works: Mapping[str, int], count: int) -> None:
        self.works, self.count, self.all = works, count, (1 << count) - 1

    def form(self, form: Form) -> int:
        if isinstance(form, Logic):
            is_true = self.expression(form.expression, form.fails)
            return self.all ^ is_true if form.fails else is_true
        return self._network(form) if isinstance(form, Network) else self._block_diagram(form)

    def expression(self, expression: Expression, fails: bool = False) -> int:
        """The states in which it is true. With `fails`, a name means "it has failed"."""
        if isinstance(expression, bool):
            return self.all if expression else 0
        if isinstance(expression, str):
            return self.all ^ self.works[expression] if fails else self.works[expression]
        if expression.operator == "pand":  # not a function of states, so it is a variable itself
            return self.expression(f"pand({', '.join(map(str, expression.operands))})", fails)
        inputs = (self.expression(operand, fails) for operand in expression.operands)
        match expression.operator:
            case "and" | "inhibit":
                return reduce(and_, inputs)
            case "or":
                return reduce(or_, inputs)
            case "not":
                return self.all ^ next(inputs)
            case "xor":
                return next(inputs) ^ next(inputs)
            case "atleast":
                votes = sum((unpack(each, self.count) for each in inputs), np.zeros(1, np.int32))
                return pack(votes >= expression.k)

    def _network(self, network: Network) -> int:
        arcs = []
        for link in network.links:
            is_up = self.expression(link.works)
            arcs.append((link.start, link.end, is_up))
            if not link.one_way:
                arcs.append((link.end, link.start, is_up))
        reached = self._reached(network.terminals[:1], arcs)
        return reduce(and_, (reached[node] for node in network.terminals))

    def _block_diagram(self, diagram: BlockDiagram) -> int:
        reached = self._reached(diagram.starts, [(a, b, self.all) for a, b in diagram.arrows])
        return reduce(or_, (reached[end] for end in diagram.ends))

    def _reached(self, starts: Iterable[str], arcs: list[tuple[str, str, int]]) -> dict[str, int]:
        """For each node, the states in which working arcs and nodes lead to it from a start."""
        leaving = defaultdict(list)
        for start, end, is_up in arcs:
            leaving[start].append((end, is_up))
        reached = defaultdict(int, {node: self.works.get(node, self.all) for node in starts})
        changed = list(reached)
        while changed:
            grown = {}
            for node in changed:
                for end, is_up in leaving[node]:
                    leads_there = reached[node] & is_up & self.works.get(end, self.all)
                    if more := leads_there & ~reached[end]:
                        reached[end] |= more
                        grown[end] = True
            changed = list(grown)
        return reached
