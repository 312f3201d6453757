"""The state of one calculation: the values known so far, and the formulas still to do."""

from __future__ import annotations

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Literal, NamedTuple

from statetable.errors import Limit
from statetable.findings import Finding
from statetable.locale import Text
from statetable.spreadsheet.address import Area, Cell
from statetable.spreadsheet.book import Book, Sheet
from statetable.spreadsheet.formula import Formula
from statetable.spreadsheet.storage import ColumnValues, Runs, memory_limit, read_area
from statetable.spreadsheet.values import Array, Value

# A unit of work is one cell in one array operation, a few nanoseconds. The limit grows with the
# workbook, so that it stops only what takes far longer than its size explains.
MAX_WORK = 2_000_000_000
MAX_WORK_PER_CELL = 200
STEP_WORK = 1_500  # one operation, however few its cells
VALUE_WORK = 100  # one value handled in Python

MAX_FAULTS = 1_000


class RunQueue(Runs):
    """The runs of formulas in one column, which may be cut shorter, and which of them are done.

    On a turned sheet the column is really a row, and its "rows" are columns.
    """

    def __init__(self, sheet: Sheet, column: int, runs: Runs, values: ColumnValues) -> None:
        super().__init__(runs.tops[:], runs.bottoms[:], runs.ids[:])
        self.sheet = sheet
        self.column = column
        self.values = values
        self.done = bytearray(len(self.ids))
        self.starts = 0  # how many short runs have been taken up

    def first_undone(self, top: int, bottom: int) -> int:
        """The index of the first run with a row from `top` to `bottom` that is not done, or -1."""
        return self.done.find(0, bisect_left(self.bottoms, top), bisect_right(self.tops, bottom))

    def waits_at(self, row: int) -> bool:
        """Whether the row has a formula that is not done."""
        i = bisect_left(self.bottoms, row)
        return i < len(self.done) and not self.done[i] and self.tops[i] <= row

    def area(self, top: int, bottom: int) -> Area:
        name, j = self.sheet.name, self.column
        edges = (name, j, top, j, bottom) if self.sheet.turned else (name, top, j, bottom, j)
        return tuple.__new__(Area, edges)

    def index(self, row: int) -> int:
        return bisect_left(self.bottoms, row)

    def cut(self, rows: range) -> None:
        """Start a new run at each of `rows`, which lie in one run, below its first row."""
        i = self.index(rows[0])
        self.tops[i + 1 : i + 1] = array("i", rows)
        self.bottoms[i:i] = array("i", range(rows.start - 1, rows.stop - 1, rows.step))
        self.ids[i:i] = self.ids[i : i + 1] * len(rows)
        self.done[i:i] = self.done[i : i + 1] * len(rows)

    def isolate(self, top: int, bottom: int) -> None:
        """Let no run cross the edges of the rows from `top` to `bottom`."""
        for row in (top, bottom + 1):
            i = self.index(row)
            if i < len(self.tops) and self.tops[i] < row:
                self.cut(range(row, row + 1))

    def leave_out(self, top: int, bottom: int) -> None:
        """Take the rows from `top` to `bottom` as done."""
        self.isolate(top, bottom)
        start, stop = self.index(top), bisect_right(self.tops, bottom)
        self.done[start:stop] = b"\1" * (stop - start)

    def enter(self, top: int, bottom: int, formula_id: int) -> None:
        """Put a formula in the rows from `top` to `bottom`, in place of any that were there."""
        self.isolate(top, bottom)
        old = slice(self.index(top), bisect_right(self.tops, bottom))
        self.tops[old], self.bottoms[old] = array("i", [top]), array("i", [bottom])
        self.ids[old], self.done[old] = array("i", [formula_id]), b"\0"


class NeededRows(NamedTuple):
    """Rows whose formulas must be done before something else can be."""

    queue: RunQueue
    top: int
    bottom: int


class NotReady(Exception):
    """A formula has come to cells that are not evaluated yet."""

    def __init__(self, needs: list[NeededRows]) -> None:
        self.needs = needs


class SheetColumns:
    """One sheet as the calculation sees it."""

    def __init__(self, sheet: Sheet, memory: Limit) -> None:
        kept, self.is_turned = sheet.turned or sheet, bool(sheet.turned)
        self.columns = {j: ColumnValues(memory, values) for j, values in kept.columns.items()}
        self.last_row = sheet.bottom  # below it the sheet is empty
        self._memory = memory
        self.queues = {j: RunQueue(sheet, j, runs, self.column(j)) for j, runs in kept.runs.items()}

    def column(self, j: int) -> ColumnValues:
        return self.columns.get(j) or self.columns.setdefault(j, ColumnValues(self._memory))

    def place(self, row: int, column: int) -> tuple[int, int]:
        """The row and the column in which a cell is kept."""
        return (column, row) if self.is_turned else (row, column)

    def needs(self, area: Area) -> Iterator[NeededRows]:
        _, top, left, bottom, right = area.turned() if self.is_turned else area
        for column in range(left, right + 1):
            queue = self.queues.get(column)
            if queue and queue.first_undone(top, bottom) >= 0:
                yield NeededRows(queue, top, bottom)

    def read(self, area: Area) -> Array:
        return read_area(self.columns, area, self.is_turned)


def work_limit(book: Book) -> Limit:
    too_much = Text("spreadsheet.too_much_work")
    return Limit(MAX_WORK + MAX_WORK_PER_CELL * book.cell_count, too_much)


class Workspace:
    """Starts from the book's cells. A cached value is overwritten before it can be read."""

    def __init__(self, book: Book, work: Limit) -> None:
        self.book = book
        self.work = work
        self.formulas = book.formulas  # by id
        self.arrays: dict[tuple[Area, int], Array] = {}  # of array formulas, by area and copies
        self.calls: dict[object, float | None] = {}  # what `known_value` has found
        self.resized: dict[Cell, tuple[int, int]] = {}  # spills whose size is not the saved one
        self.outgrown: dict[Area, Formula] = {}  # spills that need more cells than they were given
        self.faults: dict[tuple[Cell, str], Finding] = {}
        self.memory = memory_limit()
        self._sheets: dict[str, SheetColumns] = {}

    def columns_of(self, sheet: Sheet) -> SheetColumns:
        if sheet.name not in self._sheets:
            self._sheets[sheet.name] = SheetColumns(sheet, self.memory)
        return self._sheets[sheet.name]

    def override(self, typed: Mapping[Cell, Value]) -> None:
        lines: dict[tuple[SheetColumns, int], dict[int, float]] = defaultdict(dict)
        for (name, row, column), value in typed.items():
            kept = self.columns_of(self.book.sheet(name))
            kept.last_row = max(kept.last_row, row)
            i, j = kept.place(row, column)
            lines[kept, j][i] = self.book.texts.pack(value)
        for (kept, j), cells in lines.items():
            values, queue = kept.column(j), kept.queues.get(j)
            for row, cell in cells.items():
                values.put(row, cell)
            if queue:
                ends = (sorted(i for i in cells if i + step not in cells) for step in (-1, 1))
                for top, bottom in zip(*ends, strict=True):
                    queue.leave_out(top, bottom)

    def take_over(self, other: Workspace, runs: Iterable[Area]) -> None:
        """Start from what `other` has done of these runs."""
        copied = set()
        for run in runs:
            sheet = self.book.sheet(run.sheet)
            _, top, j, bottom, _ = sheet.as_kept(run)
            own, queue = self.columns_of(sheet), other.columns_of(sheet).queues[j]
            if queue not in copied:
                copied.add(queue)
                own.columns[j] = ColumnValues(self.memory, queue.values)
                own.queues[j] = RunQueue(sheet, j, queue, own.columns[j])
            within = slice(queue.index(top), queue.index(bottom) + 1)
            own.queues[j].done[within] = queue.done[within]

    def give_cells(self, spills: Mapping[Area, Formula]) -> None:
        """Let each of these array formulas fill its area, which is larger than the saved one."""
        if spills:
            self.formulas = self.formulas.copy()
        for area, formula in spills.items():
            sheet = self.book.sheet(area.sheet)
            kept = self.columns_of(sheet)
            self.formulas.append(formula._replace(spill=area))
            kept.last_row = max(kept.last_row, area.bottom)
            area = sheet.as_kept(area)
            self.work.spend(STEP_WORK * area.width)
            for j in range(area.left, area.right + 1):
                queue = kept.queues.setdefault(j, RunQueue(sheet, j, Runs(), kept.column(j)))
                queue.enter(area.top, area.bottom, len(self.formulas) - 1)

    def spill_size(self, anchor: Cell) -> tuple[int, int] | None:
        """The height and width that the formula which starts at `anchor` has filled, if any."""
        kept = self.columns_of(self.book.sheet(anchor.sheet))
        row, column = kept.place(anchor.row, anchor.column)
        if not (queue := kept.queues.get(column)) or not (formula_id := queue.id_at(row)):
            return None
        area = self.formulas[formula_id].area(anchor)
        if (area.top, area.left) != (anchor.row, anchor.column):
            return None
        return self.resized.get(anchor, (area.height, area.width))

    def needs(self, sheet: Sheet, area: Area) -> Iterator[NeededRows]:
        self.work.spend(VALUE_WORK * (area.height if sheet.turned else area.width))
        return self.columns_of(sheet).needs(area)

    def read(self, sheet: Sheet, area: Area) -> Array:
        if needs := list(self.needs(sheet, area)):
            raise NotReady(needs)
        return self.columns_of(sheet).read(area)

    def report(
        self, message: Text, severity: Literal["error", "warning"], cells: Iterable[Cell]
    ) -> None:
        # Warnings may fill only half of the list, so that they never crowd out an error.
        room = MAX_FAULTS // (1 if severity == "error" else 2) - len(self.faults)
        for cell in islice(cells, max(room, 0)):
            self.work.spend(STEP_WORK)
            finding = Finding(message, severity, cell.sheet, cell.address)
            self.faults.setdefault((cell, message.key), finding)
