"""Evaluate a workbook's formulas, as far as the values that are asked for need them."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property

import numpy as np

from statetable.errors import LimitError, located
from statetable.findings import Finding
from statetable.spreadsheet.address import Area, Cell
from statetable.spreadsheet.book import Book
from statetable.spreadsheet.dependence import Dependence
from statetable.spreadsheet.evaluator import CannotEvaluate, Evaluator
from statetable.spreadsheet.formula import Formula
from statetable.spreadsheet.schedule import Schedule
from statetable.spreadsheet.spills import possible_spills
from statetable.spreadsheet.storage import require_readable
from statetable.spreadsheet.values import Value, Values
from statetable.spreadsheet.workspace import Workspace, work_limit


class Calculation:
    """The values that a workbook's formulas give, with `overrides` typed over some of its cells.

    Cached values are never used. A circular reference and a link to another workbook give #REF!,
    and are listed in `faults`.
    """

    def __init__(
        self, book: Book, overrides: Mapping[Cell, Value] | None = None, *, whole_runs: bool = True
    ) -> None:
        """Without `whole_runs`, only the needed rows are evaluated: good for a few cells."""
        self._book = book
        self._overrides = dict(overrides or {})
        self._whole_runs = whole_runs
        self._work = work_limit(book)
        self._larger_spills: dict[Area, Formula] = {}
        with located(book.path), np.errstate(all="ignore"):
            self._start()
            self._size_spills()

    @property
    def faults(self) -> list[Finding]:
        """The errors and warnings of the formulas that were evaluated so far."""
        return list(self._workspace.faults.values())

    def changed(self, overrides: Mapping[Cell, Value]) -> Calculation:
        """Another calculation, with more overrides. What they cannot affect is not done again."""
        typed = self._overrides | dict(overrides)
        if not (kept := self._dependence.unaffected_by(overrides)):
            return Calculation(self._book, typed)
        other = Calculation(self._book)
        other._workspace.take_over(self._workspace, kept)
        other._overrides = typed
        other._type_overrides()
        return other

    @cached_property
    def _dependence(self) -> Dependence:
        return Dependence(self._book)

    def value(self, cell: Cell) -> Value:
        return self.values(cell.area).at(0, 0)

    def values(self, area: Area) -> Values:
        sheet = self._book.sheet(area.sheet)
        with located(self._book.path), np.errstate(all="ignore"):
            require_readable(area)
            self._settle(area)
            return Values(self._workspace.columns_of(sheet).read(area), self._book.texts)

    def _start(self) -> None:
        self._workspace = Workspace(self._book, self._work)
        self._evaluator = Evaluator(self._workspace)
        self._workspace.give_cells(self._larger_spills)
        self._type_overrides()

    def _type_overrides(self) -> None:
        for cell, value in self._overrides.items():
            self._workspace.override(cell, value)

    def _size_spills(self) -> None:
        """Until every spill has its size, we do not know which cells are empty."""
        runs, whole_runs = possible_spills(self._book), self._whole_runs
        while runs:
            for run in runs:
                with suppress(CannotEvaluate, LimitError):  # it is refused again if it is needed
                    self._settle(run)
            outgrown = self._workspace.outgrown
            self._larger_spills |= outgrown
            if outgrown or self._workspace.faults:  # faults are only for cells that are asked for
                self._start()
            if not outgrown:
                break
        self._whole_runs = whole_runs

    def _settle(self, area: Area) -> None:
        kept = self._workspace.columns_of(self._book.sheet(area.sheet))
        schedule = Schedule(self._evaluator, self._work, self._whole_runs)
        schedule.settle(list(kept.needs(area)))
        self._whole_runs = schedule.whole_runs
