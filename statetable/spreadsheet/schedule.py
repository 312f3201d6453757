"""The order of evaluation: each run of formulas after all that it reads, without recursion.

Runs that depend on each other form a strongly connected component, which Tarjan's algorithm finds.
If its runs are single cells, that is a circular reference. If not, it may be only a running total
or a chain that zig-zags between columns. One run is followed as a chain if it can be; otherwise the
runs are cut into cells and taken again.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from statetable.errors import Limit, LimitError
from statetable.locale import Text
from statetable.spreadsheet.evaluator import CannotEvaluate, Evaluator
from statetable.spreadsheet.operands import RowsDiffer
from statetable.spreadsheet.workspace import STEP_WORK, VALUE_WORK, NeededRows, NotReady, RunQueue

MAX_WAITING_FORMULAS = 300_000

_MOST_ROWS_TOGETHER = 2**16
_LONG_CHAIN = 1_000
_FEW_ROWS = 16  # if so few differ, halving them again takes longer than taking each alone


@dataclass(slots=True)
class _Task:
    run: NeededRows
    waiting: Iterator[tuple[RunQueue, int]]
    position: int  # among the unfinished tasks
    earliest: int  # the least position that it is known to depend on, else its own plus one
    found_more: bool = False  # whether evaluating it has shown more cells to wait for


class Schedule:
    """With `whole_runs`, all of a run is evaluated when any of it is needed, which is quicker."""

    def __init__(self, evaluator: Evaluator, work: Limit, whole_runs: bool) -> None:
        self._evaluator = evaluator
        self._work = work
        self.whole_runs = whole_runs
        self._path: list[_Task] = []
        self._unfinished: list[_Task] = []
        self._positions: dict[tuple[RunQueue, int], int] = {}

    def settle(self, needs: list[NeededRows]) -> None:
        """Evaluate `needs`. A cell that cannot be evaluated matters only if they really read it."""
        while True:
            try:
                return self._settle(needs)
            except CannotEvaluate:
                # The cell may only stand in a run that is needed, or between the cells that the
                # rows of an OFFSET or INDEX point to.
                too_wide = [t.run for t in self._path if t.found_more and t.run.top < t.run.bottom]
                if not (self.whole_runs or too_wide):
                    raise
                for queue, top, bottom in () if self.whole_runs else too_wide:
                    queue.isolate(top, (top + bottom) // 2)
                self.whole_runs = False
                self._path.clear()
                self._close(0)

    def _settle(self, needs: list[NeededRows]) -> None:
        goals = [self._undone(needs)]
        while goals:
            if not self._path:
                if run := next(goals[-1], None):
                    self._start(*run)
                else:
                    goals.pop()
            elif run := next(self._path[-1].waiting, None):
                self._start(*run)
            elif long_chain := self._finish(self._path[-1]):
                # Taken from its first row down, a chain has nothing to wait for.
                self._path.clear()
                self._close(0)
                goals.append(self._undone(long_chain))

    def _undone(self, needs: Iterable[NeededRows]) -> Iterator[tuple[RunQueue, int]]:
        """Each run in `needs` that is not done. It is given again until it is done or waits."""
        for queue, top, bottom in needs:
            while top <= bottom and (i := queue.first_undone(top, bottom)) >= 0:
                self._work.spend(VALUE_WORK)
                if not self.whole_runs and (queue, queue.tops[i]) not in self._positions:
                    queue.isolate(max(top, queue.tops[i]), min(bottom, queue.bottoms[i]))
                    i = queue.first_undone(top, bottom)
                first, last = queue.tops[i], queue.bottoms[i]
                yield queue, i
                top = last + 1 if (queue, first) in self._positions else max(top, first)

    def _start(self, queue: RunQueue, i: int) -> None:
        top, bottom = queue.tops[i], queue.bottoms[i]
        position = self._positions.get((queue, top))
        shortcut = self._evaluator.quickly if self.whole_runs else self._evaluator.at_once
        if position is not None:
            self._path[-1].earliest = min(self._path[-1].earliest, position)
        elif bottom - top >= _MOST_ROWS_TOGETHER:
            queue.cut(range(top + _MOST_ROWS_TOGETHER, bottom + 1, _MOST_ROWS_TOGETHER))
        elif not shortcut(queue, i):
            position = self._positions[queue, top] = len(self._unfinished)
            if position >= MAX_WAITING_FORMULAS:
                raise LimitError(Text("spreadsheet.chain_too_long", limit=MAX_WAITING_FORMULAS))
            self._work.spend(STEP_WORK)
            run = NeededRows(queue, top, bottom)
            task = _Task(run, self._undone(self._evaluator.needs(run)), position, position + 1)
            self._path.append(task)
            self._unfinished.append(task)

    def _finish(self, task: _Task) -> list[NeededRows]:
        """Evaluate a task, or cut the runs of its circle. Returns them if they are long."""
        if task.earliest > task.position:
            self._evaluate(task)
            return []
        self._path.pop()
        if task.earliest < task.position:
            self._path[-1].earliest = min(self._path[-1].earliest, task.earliest)
            return []
        runs = self._close(task.position)
        if len(runs) == 1 and self._evaluator.follow_chain(runs[0]):
            return []
        long = [run for run in runs if run.top < run.bottom]
        if not long:
            self._evaluator.close_circle(runs)
        for queue, top, bottom in long:
            queue.cut(range(top + 1, bottom + 1))
        return long if any(run.bottom - run.top > _LONG_CHAIN for run in long) else []

    def _evaluate(self, task: _Task) -> None:
        queue, top, bottom = task.run
        try:
            if not (self.whole_runs and self._evaluator.with_its_copies(task.run)):
                self._evaluator.evaluate(task.run)
        except NotReady as more:
            task.waiting, task.found_more = self._undone(more.needs), True
            return
        except RowsDiffer:
            if bottom - top < _FEW_ROWS:
                queue.cut(range(top + 1, bottom + 1))
            else:
                queue.isolate(top, (top + bottom) // 2)
        self._path.pop()
        self._close(task.position)

    def _close(self, position: int) -> list[NeededRows]:
        runs = [task.run for task in self._unfinished[position:]]
        del self._unfinished[position:]
        for run in runs:
            del self._positions[run.queue, run.top]
        return runs
