"""Evaluate a workbook's formulas, as far as the values that are asked for need them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from statetable.errors import LimitError, StatetableError, located
from statetable.findings import Finding
from statetable.locale import Text
from statetable.spreadsheet.address import LAST_COLUMN, LAST_ROW, Area, Cell
from statetable.spreadsheet.book import Book, Sheet
from statetable.spreadsheet.formula import Formula, locate
from statetable.spreadsheet.functions import FUNCTIONS
from statetable.spreadsheet.operands import RowsDiffer
from statetable.spreadsheet.plain import Plain, compile_plain
from statetable.spreadsheet.schedule import Schedule
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.storage import read_area, require_readable
from statetable.spreadsheet.syntax import Call, Node, Slot, Unsupported, children, too_deep
from statetable.spreadsheet.values import REF, Value, Values
from statetable.spreadsheet.workspace import VALUE_WORK, Agenda, Need, Workspace

_FEW_ROWS = 16  # of a plain formula, which are quicker one by one than together


class CannotEvaluate(StatetableError):
    """A formula has something whose result in Excel we do not know for certain."""


class Calculation:
    """The values that a workbook's formulas give, with `overrides` typed over some of its cells.

    Cached values are never used. A circular reference and a link to another workbook give #REF!,
    and are listed in `faults`.
    """

    def __init__(self, book: Book, overrides: Mapping[Cell, Value] | None = None) -> None:
        self._book = book
        self._workspace = Workspace(book)
        self._evaluator = _Evaluator(self._workspace)
        self._whole_runs = True
        with located(book.path):
            for cell, value in (overrides or {}).items():
                self._workspace.override(cell, value)

    @property
    def faults(self) -> list[Finding]:
        """What was found amiss in the formulas evaluated so far."""
        return list(self._workspace.faults.values())

    def value(self, cell: Cell) -> Value:
        return self.values(cell.area).at(0, 0)

    def values(self, area: Area) -> Values:
        sheet = self._book.sheet(area.sheet)
        columns, agendas = self._workspace.layer(sheet)
        with located(self._book.path), np.errstate(all="ignore"):
            require_readable(area)
            wanted = [agendas[j] for j in range(area.left, area.right + 1) if j in agendas]
            self._settle([Need(agenda, area.top, area.bottom) for agenda in wanted])
            return Values(read_area(columns, area), self._book.texts)

    def _settle(self, needs: list[Need]) -> None:
        try:
            Schedule(self._evaluator, self._workspace.work, self._whole_runs).settle(needs)
        except CannotEvaluate:
            if not self._whole_runs:
                raise
            # The cell may be one that was evaluated only because it stands in the same run.
            Schedule(self._evaluator, self._workspace.work, whole_runs=False).settle(needs)
            self._whole_runs = False


class _Shape(NamedTuple):
    """What all formulas with one skeleton have in common."""

    reads: list[tuple[int, Sheet | None]]  # link and sheet, None being the formula's own
    plain: Plain | None


class _Evaluator:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._book = workspace.book
        self._shapes: dict[str, _Shape] = {}

    def at_once(self, agenda: Agenda, index: int) -> bool:
        formula = self._book.formulas[agenda.ids[index]]
        top, bottom = agenda.tops[index], agenda.bottoms[index]
        reads, plain = self._shape(formula)
        if plain is None or bottom - top >= _FEW_ROWS or formula.spill:
            return False
        self._workspace.work.spend(VALUE_WORK * (bottom - top + 1) * (2 + len(reads)))
        try:
            results = [
                plain(self._numbers(agenda, row, formula, reads)) for row in range(top, bottom + 1)
            ]
        except (ArithmeticError, RecursionError):
            return False
        for row, result in enumerate(results, top):
            agenda.values.put(row, result + 0.0)  # which turns -0.0 into 0.0
        agenda.done[index] = True
        return True

    def _numbers(
        self, own: Agenda, own_row: int, formula: Formula, reads: list[tuple[int, Sheet | None]]
    ) -> list[float]:
        """The number that each link points to, if each points to one that is known already."""
        numbers = []
        for (left, top, right, _), (_, sheet) in zip(formula.links, reads, strict=True):
            if right or not left or not top:
                raise ArithmeticError
            row, column = locate(top, own_row, LAST_ROW), locate(left, own.column, LAST_COLUMN)
            columns, agendas = self._workspace.layer(sheet or own.sheet)
            agenda = agendas.get(column)
            if column not in columns or (agenda and agenda.first_undone(row, row) >= 0):
                raise ArithmeticError
            number = columns[column].get(row)
            if number != number:
                raise ArithmeticError
            numbers.append(number)
        return numbers

    def needs(self, run: Need) -> Iterator[Need]:
        agenda, top, bottom = run
        formula = self._book.formulas[agenda.ids[agenda.index(top)]]
        (top, column), (bottom, _) = (formula.origin(row, agenda.column) for row in (top, bottom))
        for index, sheet in self._shape(formula).reads:
            area = formula.links[index].area("", top, bottom, column)
            yield from self._workspace.needs(sheet or agenda.sheet, area)

    def evaluate(self, run: Need) -> None:
        agenda, top, bottom = run
        index = agenda.index(top)
        first = Cell(agenda.sheet.name, top, agenda.column)
        formula = self._book.formulas[agenda.ids[index]]
        try:
            if not self.at_once(agenda, index):
                scope = Scope(self._workspace, first, bottom - top + 1, formula)
                agenda.values.write(top, scope.result())
                agenda.done[index] = True
        except Unsupported as reason:
            if top < bottom:  # to find the very cell
                raise RowsDiffer from None
            cause = Text("spreadsheet.cannot_evaluate", reason=reason.cause)
            raise CannotEvaluate(cause, place=first.place) from None
        except (LimitError, RecursionError) as error:
            refusal = error if isinstance(error, LimitError) else too_deep()
            refusal.place = first.place
            raise refusal from None

    def mark_circular(self, runs: list[Need]) -> None:
        for agenda, row, _ in runs:
            agenda.values.put(row, REF)
            agenda.done[agenda.index(row)] = True
        cells = sorted(Cell(agenda.sheet.name, row, agenda.column) for agenda, row, _ in runs)
        self._workspace.report(Text("spreadsheet.circular"), "error", cells)

    def _shape(self, formula: Formula) -> _Shape:
        shape = self._shapes.get(formula.skeleton)
        if shape is None:
            self._workspace.work.spend(VALUE_WORK * len(formula.skeleton))
            try:
                tree = self._book.tree(formula)
                reads = list(self._reads(tree))
                complete = len(reads) == len(formula.links)
                shape = _Shape(reads, compile_plain(tree) if complete else None)
            except (Unsupported, LimitError, RecursionError):  # `evaluate` will meet it again
                shape = _Shape([], None)
            self._shapes[formula.skeleton] = shape
        return shape

    def _reads(self, node: Node) -> Iterator[tuple[int, Sheet | None]]:
        """The links whose cells are read for certain, unlike those of ROWS(A$5:A5) or INDEX."""
        if isinstance(node, Slot):
            sheet = self._book.grids.get(node.sheet.casefold()) if node.sheet else None
            if sheet or not node.sheet:
                yield node.index, sheet
        operands = children(node)
        function = FUNCTIONS.get(node.function) if isinstance(node, Call) else None
        for operand in operands[1:] if function and function.only_locates else operands:
            yield from self._reads(operand)
