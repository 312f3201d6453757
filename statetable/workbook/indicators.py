"""The 0/1 columns that lead from a state's bits to the system's state.

While a system has few minimal paths, each gets a column. Otherwise the columns are steps of the
structure function itself, whose size does not grow with the number of paths. In a long table the
paths stand together in one formula, since a spreadsheet spends its time by the cell.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from statetable.errors import LimitError
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.minimal_sets import NotMonotoneError, minimal_paths
from statetable.model import Circuit, Structure
from statetable.model.elimination import without_networks
from statetable.model.expression import Expression, Operation, all_of, any_of, names_in
from statetable.workbook import formula as f
from statetable.workbook.formula import Formula

MAX_PATH_COLUMNS = 20
LONG_TABLE = 2**13  # states
# These keep a formula readable, and far within Excel's 255 arguments and 64 levels.
_INLINE_NAMES = 12
_STEP_INPUTS = 40
_PATH_NAMES = 150


@dataclass(frozen=True)
class Indicators:
    """Expressions in the columns and earlier names. With no `system`, they are the paths."""

    expressions: dict[str, Expression]
    system: Expression | None


def indicators(structure: Structure) -> Indicators:
    names = (name for n in itertools.count(1) if (name := f"y{n}") not in structure.variables)
    with suppress(LimitError, NotMonotoneError):
        if paths := minimal_paths(structure, MAX_PATH_COLUMNS):
            is_long = 2 ** len(structure.variables) >= LONG_TABLE
            if is_long and sum(map(len, paths)) <= _PATH_NAMES:
                return Indicators({}, any_of([all_of(path) for path in paths]))
            return Indicators({next(names): all_of(path) for path in paths}, None)
    gates = without_networks(structure)
    with suppress(LimitError):  # a long list of paths can hide a short function
        gates = min(gates, _by_decisions(structure, _size(gates) // 10), key=_size)
    return _steps(gates, names)


def indicator_formula(expression: Expression, cells: Mapping[str, Formula]) -> Formula:
    """An expression in the arithmetic of 0 and 1: AND is a product, and OR a maximum."""
    if isinstance(expression, bool):
        return f.lift(int(expression))
    if isinstance(expression, str):
        return cells[expression]
    inputs = [indicator_formula(operand, cells) for operand in expression.operands]
    match expression.operator:
        case "and":
            return f.product(inputs)
        case "or":
            return f.max_(*inputs)
        case "not":
            return 1 - inputs[0]
        case "xor":
            return f.abs_(inputs[0] - inputs[1])
        case _:
            return f.if_(f.total(inputs) >= expression.k, 1, 0)


def _size(structure: Structure) -> int:
    return sum(len(gate.inputs) for gate in structure.gates)


def _by_decisions(structure: Structure, limit: int) -> Structure:
    decisions, root = DecisionDiagram(structure).decisions(limit)
    circuit = Circuit()
    gates = [circuit.false, circuit.true]
    for name, if_works, if_failed in decisions:
        works = circuit.variable(name)
        branches = (works, gates[if_works]), (circuit.negation(works), gates[if_failed])
        gates.append(circuit.any_of([circuit.all_of(branch) for branch in branches]))
    return circuit.structure(structure.variables, gates[root])


def _steps(structure: Structure, names: Iterator[str]) -> Indicators:
    """Give a column to each gate that is read twice or is too long to stand inside another."""
    steps: dict[str, Expression] = {}

    def column(expression: Expression) -> str:
        name = next(names)
        steps[name] = expression
        return name

    readers = Counter(index for gate in structure.gates for index in gate.inputs)
    built: list[Expression] = []
    for at, gate in enumerate(structure.gates):
        assert gate.kind != "network"
        if gate.kind == "variable" or not gate.inputs:
            built.append(gate.name or gate.kind == "and")
            continue
        operands = tuple(built[index] for index in gate.inputs)
        while gate.kind in ("and", "or") and len(operands) > _STEP_INPUTS:
            starts = range(0, len(operands), _STEP_INPUTS)
            batches = [operands[start : start + _STEP_INPUTS] for start in starts]
            operands = tuple(column(Operation(gate.kind, batch)) for batch in batches)
        step = Operation(gate.kind, operands, gate.k)
        length = len(list(names_in(step)))
        is_column = (readers[at] > 1 and length > 1) or (readers[at] and length > _INLINE_NAMES)
        built.append(column(step) if is_column else step)
    return Indicators(steps, built[-1])
