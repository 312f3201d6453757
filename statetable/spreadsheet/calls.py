"""Calls that give one value in whichever cell they stand, such as HLOOKUP("p3",$B$1:$K$3,2,0).

Products that are written by hand are a formula for each row, but are made of a few such calls.
"""

from __future__ import annotations

import numpy as np

from statetable.errors import LimitError
from statetable.spreadsheet.address import Area
from statetable.spreadsheet.book import Sheet
from statetable.spreadsheet.formula import Formula, WrittenRange
from statetable.spreadsheet.interpreter import Interpreter
from statetable.spreadsheet.operands import Operand, Reference, RowsDiffer
from statetable.spreadsheet.plain import give_up
from statetable.spreadsheet.syntax import Call, Unsupported
from statetable.spreadsheet.values import packed
from statetable.spreadsheet.workspace import Workspace

_MOST_KEPT = 4096


def known_value(workspace: Workspace, run: Area, formula: Formula, call: Call) -> float | None:
    """The packed value of a call in `formula`, if it is a single one that all of `run` share."""
    known, ranges = workspace.calls, formula.ranges[call.slots]
    key = run.sheet, call.text, formula.is_array, formula.is_dynamic
    if (value := known.get((key, ranges))) is not None:
        return value
    fixed = tuple([written.fixed_at(run.top, run.left) for written in ranges])
    if fixed != ranges and run.height * run.width > 1:
        return None
    if (key, fixed) not in known:
        if len(known) == _MOST_KEPT:
            known.clear()
        alone = formula._replace(skeleton=call.text, ranges=fixed)
        try:
            cells = _Anywhere(workspace, run.cell(0, 0).area, alone).value(
                workspace.book.tree(alone)
            )
            known[key, fixed] = packed(cells).item() if cells.ndim == 1 else None
        except (ArithmeticError, LimitError, RowsDiffer, Unsupported):
            known[key, fixed] = None
    return known[key, fixed]


class Remembering(Interpreter):
    """For an ordinary formula in a single cell."""

    def _call(self, call: Call) -> Operand:
        if call.text and not (self.wants_reference or self.takes_arrays or self.variables):
            row, column = self.rows.item(), self.columns.item()
            own = Area(self.sheet.name, row, column, row, column)
            value = known_value(self.workspace, own, Formula("", self.ranges), call)
            if value is not None:
                return np.array([value])
        return super()._call(call)


class _Anywhere(Interpreter):
    """Gives up wherever the formula's own place would matter."""

    @property
    def own_place(self) -> Reference:
        give_up()

    in_line = report = give_up

    def _locate(self, sheet: Sheet, written: WrittenRange) -> Operand:
        """A defined name may hold a relative reference."""
        return super()._locate(sheet, written) if written.fixed_at(1, 1) == written else give_up()
