"""Evaluate a workbook's formulas, as far as the values that are asked for need them."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from statetable.errors import located
from statetable.findings import Finding
from statetable.spreadsheet.address import Area, Cell
from statetable.spreadsheet.book import Book
from statetable.spreadsheet.evaluator import CannotEvaluate, Evaluator
from statetable.spreadsheet.schedule import Schedule
from statetable.spreadsheet.storage import read_area, require_readable
from statetable.spreadsheet.values import Value, Values
from statetable.spreadsheet.workspace import Need, Workspace


class Calculation:
    """The values that a workbook's formulas give, with `overrides` typed over some of its cells.

    Cached values are never used. A circular reference and a link to another workbook give #REF!,
    and are listed in `faults`.
    """

    def __init__(
        self, book: Book, overrides: Mapping[Cell, Value] | None = None, *, whole_runs: bool = True
    ) -> None:
        """Without `whole_runs`, no row is evaluated ahead of need: quicker for a few cells only."""
        self._book = book
        self._workspace = Workspace(book)
        self._evaluator = Evaluator(self._workspace)
        self._whole_runs = whole_runs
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
