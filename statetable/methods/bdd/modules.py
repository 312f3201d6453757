"""Modules: parts of a structure that share nothing with the rest, and so are solved alone.

To the gates above it a module is one more variable. Only parts without NOT and XOR are taken, so
every module but the whole system is monotone.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from statetable.model import Gate

# An AND or OR of more independent inputs is split into a tree, to keep each truth table small.
_WIDEST = 8


def regrouped(gates: Sequence[Gate]) -> list[Gate]:
    """The same function, with its AND and OR gates regrouped to give more modules.

    Nested gates of one kind are merged. Then modules that feed just the same gates, all of one
    kind, are gathered under a gate of their own.
    """
    gates = _merged(gates)
    readers: dict[int, list[int]] = defaultdict(list)
    for at, gate in enumerate(gates):
        for index in gate.inputs:
            readers[index].append(at)
    siblings: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for at in sorted(module_roots(gates)):
        if {gates[reader].kind for reader in readers[at]} in ({"and"}, {"or"}):
            siblings[tuple(readers[at])].append(at)
    top = len(gates) - 1
    replacements: dict[int, int] = {}
    for (reader, *_), group in siblings.items():
        replacements |= dict.fromkeys(group, _add_tree(gates, gates[reader], group))
    for at, gate in enumerate(gates[: top + 1]):
        if gate.kind in ("and", "or"):
            inputs = dict.fromkeys(replacements.get(index, index) for index in gate.inputs)
            gates[at] = Gate(gate.kind, tuple(inputs))
    return _in_order(gates, top)


def module_roots(gates: Sequence[Gate]) -> set[int]:
    """The top gate of each module. Every variable is a module, and so is the last gate.

    Dutuit and Rauzy's linear test: a depth-first walk meets everything below a module only between
    entering and leaving it.
    """
    top = len(gates) - 1
    entered, left, last_met = {}, {}, {}
    pending, clock = [top], 0
    while pending:
        at, clock = pending.pop(), clock + 1
        if at < 0:
            left[~at] = last_met[~at] = clock
        elif at in entered:
            last_met[at] = clock
        else:
            entered[at] = clock
            pending += (~at, *gates[at].inputs)
    roots, earliest, latest, negated = {top}, dict(entered), dict(last_met), set[int]()
    for at in sorted(entered):
        gate = gates[at]
        if gate.kind in ("not", "xor") or not negated.isdisjoint(gate.inputs):
            negated.add(at)
        below = [index for index in gate.inputs if not _is_constant(gates[index])]
        first = min((earliest[index] for index in below), default=entered[at])
        last = max((latest[index] for index in below), default=left[at])
        if entered[at] <= first and last <= left[at] and at not in negated:
            roots.add(at)
        earliest[at], latest[at] = min(first, entered[at]), max(last, last_met[at])
    return {at for at in roots if not _is_constant(gates[at])}


def _is_constant(gate: Gate) -> bool:
    return not gate.inputs and gate.kind != "variable"


def walk(
    gates: Sequence[Gate],
    root: int,
    leaves: Collection[int] = (),
    key: Callable[[int], int] | None = None,
) -> list[int]:
    """`root` and the gates below it as far as `leaves`, depth first, each after its inputs.

    A gate's inputs are taken as written, or in the order of `key`.
    """
    order, seen, pending = [], set(), [root]
    while pending:
        at = pending.pop()
        if at < 0:
            order.append(~at)
        elif at not in seen:
            seen.add(at)
            pending.append(~at)
            if at == root or at not in leaves:
                pending += reversed(sorted(gates[at].inputs, key=key) if key else gates[at].inputs)
    return order


def _merged(gates: Sequence[Gate]) -> list[Gate]:
    reads = Counter(index for gate in gates for index in gate.inputs)
    inner = {
        index
        for gate in gates
        if gate.kind in ("and", "or")
        for index in gate.inputs
        if gates[index].kind == gate.kind and reads[index] == 1
    }
    merged = list(gates)
    for at, gate in enumerate(gates):
        if at not in inner and not inner.isdisjoint(gate.inputs):
            inputs, pending = [], list(reversed(gate.inputs))
            while pending:
                if (index := pending.pop()) in inner:
                    pending += reversed(gates[index].inputs)
                else:
                    inputs.append(index)
            merged[at] = Gate(gate.kind, tuple(dict.fromkeys(inputs)))
    return _in_order(merged, len(gates) - 1)


def _add_tree(gates: list[Gate], like: Gate, group: list[int]) -> int:
    """Append gates of the kind of `like` that join `group`, and return the last."""
    while len(group) > 1:
        parts = [tuple(group[at : at + _WIDEST]) for at in range(0, len(group), _WIDEST)]
        group = list(range(len(gates), len(gates) + len(parts)))
        gates += (Gate(like.kind, part) for part in parts)
    return group[0]


def _in_order(gates: Sequence[Gate], top: int) -> list[Gate]:
    """The gates that `top` needs, each after its inputs, without ANDs and ORs of one input."""
    ordered: list[Gate] = []
    moved: dict[int, int] = {}
    for at in walk(gates, top):
        gate = gates[at]
        inputs = tuple(moved[index] for index in gate.inputs)
        if gate.kind in ("and", "or") and len(inputs) == 1:
            moved[at] = inputs[0]
        else:
            moved[at] = len(ordered)
            ordered.append(replace(gate, inputs=inputs) if inputs else gate)
    return ordered
