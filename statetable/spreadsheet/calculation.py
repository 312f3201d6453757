"""Evaluate a workbook's formulas, as far as the values that are asked for need them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from copy import copy
from functools import cached_property

import numpy as np

from statetable.errors import Limit, LimitError, located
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
        self,
        book: Book,
        overrides: Mapping[Cell, Value] | None = None,
        *,
        whole_runs: bool = True,
        work: Limit | None = None,
    ) -> None:
        """Without `whole_runs`, only the needed rows are evaluated: good for a few cells.

        `work` is a tighter limit than the one that the book's size gives.
        """
        self.book = book
        self._overrides = dict(overrides or {})
        self._whole_runs = whole_runs
        self._work = work or work_limit(book)
        self._spills = possible_spills(book)
        self._larger_spills: dict[Area, Formula] = {}
        self._is_resized = False  # whether any spill has another size than the saved one
        with located(book.path), np.errstate(all="ignore"):
            self._start()
            self._size_spills()

    @property
    def faults(self) -> list[Finding]:
        """The errors and warnings of the formulas that were evaluated so far."""
        return list(self._workspace.faults.values())

    def changed(
        self,
        overrides: Mapping[Cell, Value],
        formulas: Mapping[int, Formula] | None = None,
        work: Limit | None = None,
    ) -> Calculation:
        """With more overrides, and other `formulas` by id. What they cannot affect is kept."""
        typed = self._overrides | dict(overrides)
        book = self.book.rewritten(formulas) if formulas else self.book
        kept = self._dependence.unaffected_by(overrides, formulas or ())
        if not kept or self._is_resized or self._workspace.resized:
            return Calculation(book, typed, work=work)
        other = copy(self)
        if formulas:
            other.book = book
            del other._dependence
        other._overrides, other._whole_runs, other._work = typed, True, work or work_limit(book)
        other._start(self._workspace, kept)
        return other

    @cached_property
    def _dependence(self) -> Dependence:
        return Dependence(self.book, self._spills)

    def value(self, cell: Cell) -> Value:
        return self.values(cell.area).at(0, 0)

    def values(self, area: Area) -> Values:
        sheet = self.book.sheet(area.sheet)
        with located(self.book.path), np.errstate(all="ignore"):
            require_readable(area)
            self._settle(area)
            return Values(self._workspace.columns_of(sheet).read(area), self.book.texts)

    def _start(self, before: Workspace | None = None, kept: Iterable[Area] = ()) -> None:
        self._workspace = Workspace(self.book, self._work)
        self._evaluator = Evaluator(self._workspace)
        self._workspace.give_cells(self._larger_spills)
        if before:
            self._workspace.take_over(before, kept)
        self._workspace.override(self._overrides)

    def _size_spills(self) -> None:
        """Until every spill has its size, we do not know which cells are empty."""
        whole_runs = self._whole_runs
        while self._spills:
            for run in self._spills:
                with suppress(CannotEvaluate, LimitError):  # it is refused again if it is needed
                    self._settle(run)
            outgrown = self._workspace.outgrown
            self._larger_spills |= outgrown
            self._is_resized |= bool(self._workspace.resized)
            if outgrown or self._workspace.faults:  # faults are only for cells that are asked for
                self._start()
            if not outgrown:
                break
        self._whole_runs = whole_runs

    def _settle(self, area: Area) -> None:
        kept = self._workspace.columns_of(self.book.sheet(area.sheet))
        schedule = Schedule(self._evaluator, self._work, self._whole_runs)
        schedule.settle(list(kept.needs(area)))
        self._whole_runs = schedule.whole_runs
