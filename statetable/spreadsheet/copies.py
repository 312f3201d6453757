"""One formula in many runs of a column, with other cells between them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from statetable.spreadsheet.book import Sheet
from statetable.spreadsheet.chains import Ahead
from statetable.spreadsheet.operands import Reference
from statetable.spreadsheet.values import Array
from statetable.spreadsheet.workspace import STEP_WORK, NotReady, RunQueue


class Copies(Ahead):
    """Does not wait for the cells that only lie between those that it reads."""

    def read(self, reference: Reference) -> Array:
        if any(self._undone(reference)):
            raise NotReady(list(self.workspace.needs(reference.sheet, reference.bounds)))
        return self.workspace.columns_of(reference.sheet).read(reference.bounds)

    def waits_for(self, index: int, sheet: Sheet | None) -> Iterator[tuple[RunQueue, int]]:
        """The runs that are not done in one of the formula's ranges."""
        return self._undone(self.located(sheet or self.sheet, self.ranges[index]))

    def _undone(self, reference: Reference) -> Iterator[tuple[RunQueue, int]]:
        sheet, top, left, bottom, right = reference
        for queue, start, end in self.workspace.needs(sheet, reference.bounds):
            within = queue.between(start, end)
            self.work(2 * STEP_WORK + 10 * (len(within) + self.cases))
            first, last = np.broadcast_arrays(*((left, right) if sheet.turned else (top, bottom)))
            part = slice(within.start, within.stop)
            # Each case reads a stretch of these runs. Count the stretches that are open at each.
            opened = np.zeros(len(within) + 1, int)
            np.add.at(opened, np.searchsorted(queue.bottoms[part], first), 1)
            np.add.at(opened, np.searchsorted(queue.tops[part], last, "right"), -1)
            is_needed = (opened.cumsum()[:-1] > 0) & (np.array(queue.done[part]) == 0)
            needed = (within.start + np.flatnonzero(is_needed)).tolist()
            yield from ((queue, i) for i in needed if not queue.done[i])
