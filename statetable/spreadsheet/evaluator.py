"""Evaluate one run of formulas: by plain arithmetic if it can be, and otherwise on arrays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from statetable.errors import LimitError, StatetableError
from statetable.locale import Text
from statetable.spreadsheet.address import Area
from statetable.spreadsheet.book import Sheet
from statetable.spreadsheet.calls import known_value
from statetable.spreadsheet.chains import chain_values
from statetable.spreadsheet.copies import Copies
from statetable.spreadsheet.formula import Formula, WrittenRange
from statetable.spreadsheet.functions import FUNCTIONS
from statetable.spreadsheet.functions.registry import WrongArguments
from statetable.spreadsheet.operands import RowsDiffer
from statetable.spreadsheet.plain import Plain, compile_plain
from statetable.spreadsheet.spills import run_values, single_values
from statetable.spreadsheet.syntax import (
    Call,
    Chain,
    Name,
    Node,
    Slot,
    Unsupported,
    children,
    too_deep,
)
from statetable.spreadsheet.values import REF, Array, all_numbers
from statetable.spreadsheet.workspace import (
    STEP_WORK,
    VALUE_WORK,
    NeededRows,
    NotReady,
    RunQueue,
    Workspace,
)

_FEW_ROWS = 16  # of a plain formula, which are quicker one by one than together
_FEW_RUNS = 8
_DEEPEST = 8  # formulas that wait for each other to be evaluated with their copies
_SMALL_RANGE = 4096  # cells
_RANGES_KEPT = 64
_MOST_BREAKS = 4
_MOST_ROWS_APART = 2**14

_Read = tuple[int, Sheet | None]  # a range's index and sheet; None for the formula's own
_Input = tuple[int | Name, Sheet | None, bool]  # and whether it may be more than one cell


class CannotEvaluate(StatetableError):
    """We are not sure what Excel gives for a formula."""


class _Shape(NamedTuple):
    """What all formulas with one skeleton have in common."""

    reads: list[_Read]
    plain: Plain | None
    inputs: list[_Input]  # of `plain`


class Evaluator:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._book = workspace.book
        self._shapes: dict[str, _Shape] = self._book.shapes
        self._ranges: dict[Area, Array] = {}
        self._names: dict[tuple[Name, str], tuple[WrittenRange, Sheet | None]] = {}
        self._in_doubt: set[tuple[RunQueue, int]] = set()  # cells that seemed to be on a circle
        self._breaks: Counter[RunQueue] = Counter()  # how often a chain was not plain
        self._tried_together: set[tuple[RunQueue, int]] = set()  # by formula id
        self._under_way: set[tuple[RunQueue, int]] = set()  # those that are being tried now

    def at_once(self, queue: RunQueue, index: int) -> bool:
        """Evaluate a short run of plain arithmetic whose inputs are known. Says whether it did."""
        formula = self._workspace.formulas[queue.ids[index]]
        top, bottom = queue.tops[index], queue.bottoms[index]
        _, plain, inputs = self._shape(formula)
        if plain is None or bottom - top >= _FEW_ROWS or formula.spill:
            return False
        each = STEP_WORK + VALUE_WORK * len(formula.skeleton) // 4
        self._workspace.work.spend((bottom - top + 1) * each)
        of_call = partial(known_value, self._workspace, queue.area(top, bottom), formula)
        try:
            results = [
                plain.evaluate(self._numbers(queue, row, formula, inputs, of_call))
                for row in range(top, bottom + 1)
            ]
        except (ArithmeticError, NotReady, RecursionError, Unsupported, WrongArguments):
            return False
        for row, result in enumerate(results, top):
            queue.values.put(row, result or 0.0)  # which turns -0.0 into 0.0
        queue.done[index] = True
        return True

    def _numbers(
        self, own: RunQueue, own_row: int, formula: Formula, inputs: list[_Input], of_call: object
    ) -> list[object]:
        """The numbers in each cell or range that the formula reads, if all are known already."""
        numbers: list[object] = []
        at_home = self._workspace.columns_of(own.sheet)
        i, j = at_home.place(own_row, own.column)
        for key, sheet, may_be_range in inputs:
            if isinstance(key, int):
                written = formula.ranges[key]
            else:
                written, sheet = self._named(key, own.sheet)
            left, top, right, _ = written
            if not left or not top or (right and not may_be_range):
                raise ArithmeticError
            if right:
                on = sheet or own.sheet
                area = written.area(on.name, own.area(own_row, own_row))
                numbers.append(self._range(on, area))
                continue
            kept = self._workspace.columns_of(sheet) if sheet else at_home
            row, column = top[0] if top[1] else top[0] + i, left[0] if left[1] else left[0] + j
            if kept.is_turned:
                row, column = column, row
            values, queue = kept.columns.get(column), kept.queues.get(column)
            if not values or (queue and queue.waits_at(row)):
                raise ArithmeticError
            number = values.get(row)
            if number != number:
                raise ArithmeticError
            numbers.append(number)
        return [*numbers, of_call, i, j]

    def _named(self, name: Name, home: Sheet) -> tuple[WrittenRange, Sheet | None]:
        """The reference that a name stands for, if it is no more than that."""
        if (key := (name, home.name)) not in self._names:
            formula = self._book.meaning(name, home)
            tree = self._book.tree_if_any(formula) if formula else None
            if not (formula and isinstance(tree, Slot) and (reads := self._reads(tree))):
                raise ArithmeticError
            self._names[key] = formula.ranges[0], reads[0][1]
        return self._names[key]

    def _range(self, sheet: Sheet, area: Area) -> Array:
        """A small range of numbers. A sheet of sums reads the same ones again and again."""
        if (size := area.height * area.width) > _SMALL_RANGE:
            raise ArithmeticError
        self._workspace.work.spend(STEP_WORK + size)
        if area not in self._ranges:
            if any(self._workspace.needs(sheet, area)):
                raise ArithmeticError
            cells = self._workspace.columns_of(sheet).read(area)
            if not all_numbers(cells):
                raise ArithmeticError
            if len(self._ranges) == _RANGES_KEPT:
                self._ranges.clear()
            self._ranges[area] = cells
        return self._ranges[area]

    def needs(self, run: NeededRows) -> Iterator[NeededRows]:
        """What a run is likely to read. Evaluating it may show more."""
        queue, top, bottom = run
        formula = self._workspace.formulas[queue.ids[queue.index(top)]]
        reads = self._shape(formula).reads
        if reads and (queue, top) in self._in_doubt:
            reads = self._reads(self._book.tree(formula), for_certain=True)
        own = formula.origins(queue.area(top, bottom))
        for index, sheet in reads:
            on = sheet or queue.sheet
            yield from self._workspace.needs(on, formula.ranges[index].area(on.name, own))

    def evaluate(self, run: NeededRows) -> None:
        queue, top, bottom = run
        index = queue.index(top)
        area = queue.area(top, bottom)
        formula = self._workspace.formulas[queue.ids[index]]
        try:
            if not self.at_once(queue, index):
                queue.values.write(top, run_values(self._workspace, area, formula))
                queue.done[index] = True
        except Unsupported as reason:
            if top < bottom:  # to find which cell it is
                raise RowsDiffer from None
            cause = Text("spreadsheet.cannot_evaluate", reason=reason.cause)
            raise CannotEvaluate(cause, place=area.cell(0, 0).place) from None
        except (LimitError, RecursionError) as error:
            refusal = error if isinstance(error, LimitError) else too_deep()
            refusal.place = area.cell(0, 0).place
            raise refusal from None

    def with_its_copies(self, run: NeededRows) -> bool:
        """Evaluate all the runs of one formula in a column, which subtotals may have cut apart.

        It is tried once, and only as far as nothing stands in the way. Says whether it did.
        """
        queue, top, bottom = run
        index = queue.index(top)
        if bottom - top < _FEW_ROWS or (key := (queue, queue.ids[index])) in self._tried_together:
            return False
        self._tried_together.add(key)
        return self._together(queue, index)

    def quickly(self, queue: RunQueue, index: int) -> bool:
        """As `at_once`, but a short run may be evaluated with its many copies in the column.

        That is tried for the 2nd, 4th, 8th... of them, so it costs little where it never works.
        """
        if len(queue.ids) > _FEW_RUNS and queue.bottoms[index] - queue.tops[index] < _FEW_ROWS:
            queue.starts += 1
            is_due = queue.starts > 1 and queue.starts.bit_count() == 1
            if is_due and self._together(queue, index, _FEW_RUNS):
                return True
        return self.at_once(queue, index)

    def _together(self, queue: RunQueue, index: int, least: int = 2) -> bool:
        """Evaluate a run and its copies, if they are `least` or more and nothing is in the way."""
        formula = self._workspace.formulas[formula_id := queue.ids[index]]
        under_way, key = self._under_way, (queue, formula_id)
        if formula.is_dynamic or formula.spill or key in under_way or len(under_way) == _DEEPEST:
            return False
        undone = (np.array(queue.ids) == formula_id) & (np.array(queue.done) == 0)
        runs = np.flatnonzero(undone).tolist()
        if len(runs) < least:
            return False
        first, last = queue.tops[runs[0]], queue.bottoms[runs[-1]]
        if last - first > _MOST_ROWS_APART:
            return False
        run_of_row = np.searchsorted(queue.bottoms, rows := np.arange(first, last + 1))
        cases = np.flatnonzero(undone[run_of_row] & (np.array(queue.tops)[run_of_row] <= rows))
        scope = Copies(self._workspace, queue.area(first, last), formula).only(cases)
        under_way.add(key)
        try:
            self._workspace.work.spend(10 * (STEP_WORK + len(rows) + len(runs)) + len(undone))
            needs = (run for read in self._shape(formula).reads for run in scope.waits_for(*read))
            if not all(self.quickly(*run) or self._together(*run) for run in needs):
                return False
            results = single_values(scope)
        except (ArithmeticError, LimitError, NotReady, RecursionError, RowsDiffer, Unsupported):
            return False
        finally:
            under_way.remove(key)
        queue.values.read(first, values := np.empty(len(rows)))
        values[cases] = results
        queue.values.write(first, values)
        for i in runs:
            queue.done[i] = True
        return True

    def follow_chain(self, run: NeededRows) -> bool:
        """Evaluate a run that waits only for itself, or a part of it. Says whether to go on so."""
        queue, top, bottom = run
        formula = self._workspace.formulas[queue.ids[queue.index(top)]]
        if bottom - top < _FEW_ROWS or formula.spill or self._breaks[queue] == _MOST_BREAKS:
            return False
        try:
            values = chain_values(self._workspace, run, formula)
        except RecursionError:
            return False
        if values is None:
            return False
        if values:
            queue.values.write(top, np.array(values))
            queue.leave_out(top, top + len(values) - 1)
        if (row := top + len(values)) <= bottom:  # such as the first, which reads a heading
            self._breaks[queue] += 1
            queue.isolate(row, row)
        return True

    def close_circle(self, runs: list[NeededRows]) -> None:
        """Deal with cells that wait for each other.

        The circle may pass through a branch that is not taken. So the first time they are left
        to be tried again, and then they wait only for what they really read.
        """
        places = {(queue, row) for queue, row, _ in runs}
        if not places <= self._in_doubt:
            self._in_doubt |= places
            return
        for queue, row, _ in runs:
            queue.values.put(row, REF)
            queue.done[queue.index(row)] = True
        cells = sorted(queue.area(row, row).cell(0, 0) for queue, row, _ in runs)
        self._workspace.report(Text("spreadsheet.circular"), "error", cells)

    def _shape(self, formula: Formula) -> _Shape:
        shape = self._shapes.get(formula.skeleton)
        if shape is None:
            self._workspace.work.spend(3 * VALUE_WORK * len(formula.skeleton))
            try:
                tree = self._book.tree(formula)
                reads = self._reads(tree)
                plain, sheets = compile_plain(formula.skeleton, tree), dict(reads)
                inputs: list[_Input] = [
                    (node, None, wide)
                    if isinstance(node, Name)
                    else (node.index, sheets[node.index], wide)
                    for node, wide in (plain.inputs if plain else ())
                ]
                shape = _Shape(reads, plain, inputs)
            except KeyError:  # a sheet that is not there
                shape = _Shape(reads, None, [])
            except (Unsupported, LimitError, RecursionError):  # `evaluate` will meet it again
                shape = _Shape([], None, [])
            self._shapes[formula.skeleton] = shape
        return shape

    def _reads(self, tree: Node, for_certain: bool = False) -> list[_Read]:
        """The ranges whose cells are read, unlike those of ROWS(A$5:A5) or INDEX."""
        reads, stack = [], [tree]
        while stack:
            if isinstance(node := stack.pop(), Slot):
                sheet = self._book.grids.get(node.sheet.casefold()) if node.sheet else None
                if sheet or not node.sheet:
                    reads.append((node.index, sheet))
            elif isinstance(node, Chain):
                stack += children(node)[::-1]
            elif isinstance(node, Call) and (function := FUNCTIONS.get(node.function)):
                last = 1 if function.chooses and for_certain else None
                stack += node.arguments[function.only_locates : last][::-1]
        return reads
