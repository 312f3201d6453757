"""Evaluate one formula for many cells of a column, or of a row, at once."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.spreadsheet.address import Area, Cell
from statetable.spreadsheet.formula import Formula, WrittenRange
from statetable.spreadsheet.operands import (
    Operand,
    Reference,
    RowsDiffer,
    Span,
    as_block,
    own_errors,
    some_cases,
    stretched,
    uniform,
)
from statetable.spreadsheet.syntax import Name, Node, Unsupported
from statetable.spreadsheet.values import VALUE, Array, Value, packed
from statetable.spreadsheet.workspace import STEP_WORK, VALUE_WORK, Workspace

MAX_FORMULA_CELLS = 2**24  # in memory at once: sixteen whole columns

_CELLS_FOR_SEVERAL_ROWS = 2**22
_MOST_GROUPS = 32


class Lambda(NamedTuple):
    """A function that a formula defines, with the variables and references that it can see."""

    parameters: tuple[Name, ...]
    body: Node
    variables: Variables
    ranges: tuple[WrittenRange, ...]


Variables = Mapping[str, Operand | Lambda | None]  # None for an argument that was left out


def variable_key(name: Name) -> str:
    """An optional parameter is declared as _xlop.x, but used as _xlpm.x."""
    return name.name.casefold().replace("_xlop.", "_xlpm.", 1)


class Scope(ABC):
    """The cells that a formula is evaluated for. Functions read their arguments through it."""

    def __init__(self, workspace: Workspace, run: Area, formula: Formula) -> None:
        self.workspace = workspace
        self.texts = workspace.book.texts
        self.work = workspace.work.spend
        self.sheet = workspace.book.sheet(run.sheet)
        self.formula = formula
        _, top, left, bottom, right = formula.origins(run)
        self.rows, self.columns = np.arange(top, bottom + 1), np.arange(left, right + 1)
        # Evaluated at once: these cells, or the calls of a LAMBDA.
        self.cases = len(self.rows) * len(self.columns)
        self.takes_arrays = formula.is_array  # else a range stands for its cell in line with ours
        self.wants_reference = False  # whether the caller of the current function could use one
        self.ranges = formula.ranges
        self.variables: Variables = {}
        self._held = 0

    def inner(self, variables: Variables, ranges: tuple[WrittenRange, ...]) -> Self:
        """The scope inside LET, LAMBDA or a defined name."""
        inner = copy(self)
        inner.variables, inner.ranges = variables, ranges
        return inner

    def only(self, cases: Array) -> Self:
        """The scope of some of the cases, given by their indexes."""
        variables = {
            key: value if value is None or isinstance(value, Lambda) else some_cases(value, cases)
            for key, value in self.variables.items()
        }
        part = self.inner(variables, self.ranges)
        part.rows, part.columns = (e[cases] if len(e) > 1 else e for e in (self.rows, self.columns))
        part.cases = len(cases)
        return part

    def result(self, node: Node) -> Array:
        """The value of a whole formula as a block."""
        return as_block(packed(self.value(node)))

    def value(self, node: Node) -> Array:
        """The value of an argument that should be a single one."""
        return self.resolve(self.operand(node, wants_reference=False))

    def operand(self, node: Node, wants_reference: bool = True) -> Operand:
        """The value of an argument that may be a range."""
        self.wants_reference = wants_reference
        held = self._held
        try:
            operand = self._evaluate(node)
        except RowsDiffer as difference:
            if difference.groups is None:
                raise
            self._held = held
            operand = self._in_groups(node, wants_reference, difference.groups)
        finally:
            self._held = held
        self.work(STEP_WORK)
        if not isinstance(operand, Reference):
            self.hold(operand.size)
        return operand

    def _in_groups(self, node: Node, wants_reference: bool, keys: Array) -> Array:
        """Evaluate a node for each group of cases that go together.

        Ranges, and arrays of several sizes, cannot be put together. Then the node that takes them
        is evaluated in these groups.
        """
        found = np.unique(keys)
        if len(keys) != self.cases or not 1 < len(found) <= min(_MOST_GROUPS, self.cases // 2):
            raise RowsDiffer
        result = None
        for key in found:
            part = self.only(cases := np.flatnonzero(keys == key))
            try:
                cells = part.operand(node) if wants_reference else part.value(node)
            except RowsDiffer as difference:  # its groups are of this part only
                raise RowsDiffer(None if difference.groups is None else keys) from None
            if isinstance(cells, Reference):
                raise RowsDiffer(keys)
            if result is None:
                self.hold(self.cases * cells[0].size)
                result = np.empty((self.cases, *cells.shape[1:]))
            if cells.shape[1:] != result.shape[1:]:
                raise RowsDiffer(keys)
            result[cases] = packed(cells)
        return np.asarray(result)

    def array_operand(self, node: Node) -> Operand:
        """As `operand`, with ranges inside it taken whole even in an ordinary formula."""
        before, self.takes_arrays = self.takes_arrays, True
        try:
            return self.operand(node)
        finally:
            self.takes_arrays = before

    def reference(self, node: Node) -> Operand:
        """As `operand`, where Excel allows nothing but a range or an error."""
        operand = self.operand(node)
        if isinstance(operand, Reference) or np.isnan(own_errors(operand)).all():
            return operand
        raise Unsupported(Text("spreadsheet.needs_range"))

    def resolve(self, operand: Operand) -> Array:
        if isinstance(operand, Reference):
            whole = self.takes_arrays or operand.is_cell
            operand = self.load(operand) if whole else self.in_line(operand)
        return operand[:, 0, 0] if operand.shape[1:] == (1, 1) else operand

    @property
    def own_place(self) -> Reference:
        """The formula's own cell, or all those that it was entered in with Ctrl+Shift+Enter."""
        spill, left = self.formula.spill, self.columns
        height, width = (
            (spill.height, spill.width) if spill and not self.formula.is_dynamic else (1, 1)
        )
        return Reference(self.sheet, self.rows, left, self.rows + height - 1, left + width - 1)

    def load(self, operand: Operand) -> Array:
        """All the values of an operand, as [n, height, width]."""
        if not isinstance(operand, Reference):
            return as_block(packed(operand))
        size, bounds = operand.size, operand.bounds
        self.hold(bounds.height * bounds.width)
        cells = self.read(operand)
        if cells.shape == size:
            return cells[None]
        if size == (1, 1):
            return as_block(cells[operand.top - bounds.top, operand.left - bounds.left])
        each_row = np.arange(bounds.top, bounds.bottom + 1)
        if size == (1, bounds.width) and np.array_equal(operand.top, each_row):
            return cells[:, None, :]
        self.hold(self.cases * size[0] * size[1])
        windows: Array = sliding_window_view(cells, size)
        return np.asarray(windows[operand.top - bounds.top, operand.left - bounds.left])

    def read(self, reference: Reference) -> Array:
        """The cells within the bounds of a reference, for `load` to choose from."""
        return self.workspace.read(reference.sheet, reference.bounds)

    def block(self, node: Node) -> Array:
        """All the values of an argument that is an array, as [n, height, width]."""
        return self.load(self.array_operand(node))

    def span(self, operand: Operand) -> Span:
        """The cells that a function such as SUM takes for each row."""
        if not isinstance(operand, Reference) or not (edges := operand.running_edges):
            return Span(self.load(operand))
        (first, last), bounds = edges, operand.bounds
        if first is operand.top:
            uniform(operand.left), uniform(operand.right)
        self.hold(bounds.height * bounds.width)
        cells = self.workspace.read(operand.sheet, bounds)
        cells = (cells if first is operand.top else cells.T)[:, None, :]
        if len(first) == 1:
            return Span(cells, last - first)
        return Span(cells[::-1], last - first, upward=True)

    def trimmed(self, *operands: Operand) -> list[Operand]:
        """Ranges of one size without the rows below all content, as in a reference to B:B."""
        fixed = [one for one in operands if isinstance(one, Reference) and one.is_fixed]
        if len(fixed) < len(operands):
            return list(operands)
        below = (self.workspace.columns_of(one.sheet).last_row - int(one.top[0]) for one in fixed)
        more = max(0, *below)
        return [one._replace(bottom=np.minimum(one.bottom, one.top + more)) for one in fixed]

    def align(self, *arrays: Array) -> Sequence[Array]:
        """Give arrays one size, so that they combine cell by cell. A missing cell is #N/A."""
        if all(cells.ndim == 1 for cells in arrays):
            return arrays
        blocks = [as_block(cells) for cells in arrays]
        count, height, width = (max(block.shape[axis] for block in blocks) for axis in range(3))
        self.hold(count * height * width)
        return [stretched(block, height, width) for block in blocks]

    def hold(self, cells: int) -> None:
        """Count an array against the limits on memory and work, before it is made."""
        self._held += cells
        if self._held > _CELLS_FOR_SEVERAL_ROWS and self.cases > 1:
            raise RowsDiffer
        if self._held > MAX_FORMULA_CELLS:
            raise LimitError(Text("spreadsheet.formula_too_large", cells=MAX_FORMULA_CELLS))
        self.work(cells)

    @contextmanager
    def scratch(self) -> Iterator[None]:
        """The arrays made inside are no longer held afterwards."""
        held = self._held
        yield
        self._held = held

    def work_on(self, values: Sequence[Value]) -> None:
        """Count values that are handled one by one against the limit on work."""
        lengths = [len(value) for value in values if isinstance(value, str)]
        # Matching a pattern in a long text can take far more than its length.
        self.work(VALUE_WORK * len(values) + (4 + max(lengths, default=0) // 100) * sum(lengths))

    def report(
        self, message: Text, severity: Literal["error", "warning"], where: Array | None = None
    ) -> None:
        """Note a fault at each cell, or at those with something true in `where`."""
        places = np.column_stack(np.broadcast_arrays(self.rows, self.columns))
        if where is not None and len(where) == len(places):
            places = places[as_block(where).any(axis=(1, 2))]
        cells = (Cell(self.sheet.name, int(row), int(column)) for row, column in places)
        self.workspace.report(message, severity, cells)

    @abstractmethod
    def _evaluate(self, node: Node) -> Operand:
        """What a node stands for. The interpreter, which knows the functions, defines this."""

    def in_line(self, whole: Reference) -> Array:
        """Implicit intersection: the cell of a range that is in the formula's row or column."""
        row = np.where(whole.heights == 1, whole.top, self.rows)
        column = np.where(whole.widths == 1, whole.left, self.columns)
        inside_row = np.clip(row, whole.top, whole.bottom)
        inside_column = np.clip(column, whole.left, whole.right)
        inside = (row == inside_row) & (column == inside_column)
        if not inside.any():
            return np.array([VALUE])
        cell = Reference(whole.sheet, inside_row, inside_column, inside_row, inside_column)
        return np.where(inside, self.load(cell)[:, 0, 0], VALUE)
