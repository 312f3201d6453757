"""A formula that reads its own result in the rows before, as a running total or a counter does.

Whatever in it does not read those rows is evaluated for all of them at once. What is left is
mostly plain arithmetic, which goes row by row.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from statetable.errors import LimitError
from statetable.spreadsheet.formula import Formula
from statetable.spreadsheet.functions.registry import WrongArguments
from statetable.spreadsheet.interpreter import Interpreter
from statetable.spreadsheet.operands import Reference, RowsDiffer
from statetable.spreadsheet.plain import compiled, give_up
from statetable.spreadsheet.syntax import Name, Node, Slot, Unsupported
from statetable.spreadsheet.values import Array
from statetable.spreadsheet.workspace import VALUE_WORK, NeededRows, NotReady, Workspace

_FURTHEST_BACK = 1024  # rows


def chain_values(workspace: Workspace, run: NeededRows, formula: Formula) -> list[float] | None:
    """The values of the first rows, as far as they are plain numbers. None for no such chain."""
    queue, top, bottom = run
    scope = Ahead(workspace, queue.area(top, bottom), formula)
    plain = compiled(workspace.book.tree(formula), scope.known)
    steps = [_rows_back(scope, node) for node, _ in plain.inputs] if plain else []
    if not plain or not steps or not all(0 < k <= min(_FURTHEST_BACK, top - 1) for k in steps):
        return None
    before = max(steps)
    if queue.first_undone(top - before, top - 1) >= 0:
        return None
    workspace.work.spend(VALUE_WORK * scope.cases * (1 + len(steps)))
    values = [queue.values.get(row) for row in range(top - before, top)]
    if np.isnan(values).any():
        return []
    with suppress(ArithmeticError, Unsupported, WrongArguments):
        for i in range(scope.cases):
            cells: list[Any] = [values[-k] for k in steps]
            values.append(plain.evaluate([*cells, i]) + 0.0)
    return values[before:]


def _rows_back(scope: Interpreter, node: Slot | Name) -> int:
    """How many rows before the formula's own cell a reference points; 0 for any other place."""
    if isinstance(node, Name) or (node.sheet and node.sheet != scope.sheet.name):
        return 0
    left, top, right, _ = scope.ranges[node.index]
    along, beside, own = (
        (left, top, scope.rows) if scope.sheet.turned else (top, left, scope.columns)
    )
    is_in_line = not right and beside in ((0, False), (own[0], True))
    return -along[0] if along and is_in_line and not along[1] else 0


class Ahead(Interpreter):
    """Evaluates what may turn out not to be needed, so it gives up where it would note a fault."""

    report = give_up

    def known(self, node: Node) -> Array | None:
        """The value of a part of the formula in each row, if it does not have to wait."""
        with suppress(ArithmeticError, LimitError, NotReady, RowsDiffer, Unsupported):
            operand = self.operand(node)
            is_single = operand.is_cell if isinstance(operand, Reference) else operand.ndim == 1
            if is_single:
                return np.broadcast_to(self.resolve(operand), self.cases)
        return None
