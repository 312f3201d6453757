"""Fit the result of a formula to its cells.

An array formula of Excel 365 "spills": it takes as many cells as its result has. The file tells
how many those were when it was saved. With other inputs they may be fewer, and the rest are empty.
If they are more, the calculation starts again with those cells given to the formula.
"""

from __future__ import annotations

import numpy as np

from statetable.locale import Text
from statetable.spreadsheet.address import LAST_COLUMN, LAST_ROW, Area
from statetable.spreadsheet.book import Book
from statetable.spreadsheet.calls import Remembering
from statetable.spreadsheet.formula import Formula
from statetable.spreadsheet.functions.aggregates import AGGREGATES
from statetable.spreadsheet.interpreter import Interpreter
from statetable.spreadsheet.operands import RowsDiffer, padded, stretched
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import Call, Chain, Constant, Node, children
from statetable.spreadsheet.values import BLANK, SPILL, Array, same
from statetable.spreadsheet.workspace import Workspace

_NEVER_ARRAYS = {*AGGREGATES, "SUMPRODUCT", "AND", "OR", "CONCAT", "TEXTJOIN"}


def run_values(workspace: Workspace, run: Area, formula: Formula) -> Array:
    """The packed values that a formula gives in a part of one column, or of one row."""
    origins = formula.origins(run)
    area, copies = formula.area(run.cell(0, 0)), origins.height * origins.width
    cells = workspace.arrays.get((area, copies))
    if cells is None:
        scope = Interpreter if copies > 1 or formula.is_array else Remembering
        cells = _fitted(scope(workspace, run, formula), area)
        if formula.spill:  # its other columns will ask for the same
            workspace.memory.spend(cells.nbytes)
            workspace.arrays[area, copies] = cells
    if formula.spill:
        cells = np.broadcast_to(cells, (copies, area.height, area.width))
        i, j = run.top - area.top, run.left - area.left
        return cells[:, i : i + run.height, j : j + run.width].ravel()
    return cells[:, 0, 0].repeat(copies // len(cells))


def single_values(scope: Scope) -> Array:
    """The packed values of a formula that takes one cell, in the cases of `scope`."""
    return _fitted(scope, Area(scope.sheet.name, 1, 1, 1, 1))[:, 0, 0]


def _fitted(scope: Scope, area: Area) -> Array:
    formula = scope.formula
    if formula.is_lost:
        scope.report(Text("spreadsheet.shared_formula_lost"), "error")
    cells = scope.result(scope.workspace.book.tree(formula))
    cells = np.where(same(cells, BLANK) | (cells == 0), 0.0, cells)  # no blank, and no -0
    scope.hold(area.height * area.width)
    if not formula.is_dynamic or cells.shape[1:] == (area.height, area.width):
        return stretched(cells, area.height, area.width)
    if scope.cases > 1:
        raise RowsDiffer
    _, height, width = cells.shape
    needed = area._replace(
        bottom=max(area.bottom, area.top + height - 1), right=max(area.right, area.left + width - 1)
    )
    if needed != area and not _take_cells(scope, area, needed, cells):
        scope.workspace.report(Text("spreadsheet.spill_blocked"), "error", [area.cell(0, 0)])
        cells = np.full((1, 1, 1), SPILL)
    scope.workspace.resized[area.cell(0, 0)] = cells.shape[1], cells.shape[2]
    return padded(cells, area.height, area.width, BLANK)


def _take_cells(scope: Scope, own: Area, needed: Area, cells: Array) -> bool:
    """Claim the cells that a spill needs beyond its own, if they are free."""
    if needed.bottom > LAST_ROW or needed.right > LAST_COLUMN:
        return False
    sheet, workspace = scope.sheet, scope.workspace
    if any(map(needed.overlaps, [*sheet.merged, *(table.area for table in sheet.tables)])):
        return False
    scope.hold(needed.height * needed.width)
    kept = workspace.columns_of(sheet)
    taken = ~same(kept.read(needed), BLANK)
    taken[: own.height, : own.width] = False
    spill, own, needed = needed, sheet.as_kept(own), sheet.as_kept(needed)
    numbers = range(needed.left, needed.right + 1)
    tops = {j: own.bottom + 1 if j <= own.right else own.top for j in numbers if j in kept.queues}
    if taken.any() or any(
        top <= needed.bottom and kept.queues[j].between(top, needed.bottom)
        for j, top in tops.items()
    ):
        return False
    workspace.outgrown[spill] = scope.formula
    lines = cells[0] if sheet.turned else cells[0].T
    for j, values in zip(numbers, lines, strict=False):  # so that no other spill takes them
        kept.column(j).write(own.top, values)
    return True


def possible_spills(book: Book) -> list[Area]:
    """The runs of formulas that might fill other cells than they did when the file was saved."""
    return [
        run
        for run, formula in book.dynamic_runs
        if run.overlaps(formula.origins(run)) and _may_be_array(book.tree_if_any(formula))
    ]


def _may_be_array(node: Node | None) -> bool:
    if isinstance(node, Chain):
        return node.rest[0][0] == ":" or any(map(_may_be_array, children(node)))
    if isinstance(node, Call):
        return node.function not in _NEVER_ARRAYS
    return not isinstance(node, Constant | None)
