"""Evaluate one formula for many rows of a column at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.spreadsheet.address import LAST_ROW, Area, Cell
from statetable.spreadsheet.book import Sheet
from statetable.spreadsheet.coercion import own_errors
from statetable.spreadsheet.formula import Formula, Link
from statetable.spreadsheet.functions import FUNCTIONS
from statetable.spreadsheet.functions.registry import wrong_arguments
from statetable.spreadsheet.operands import Operand, Reference, RowsDiffer, Span, as_block, uniform
from statetable.spreadsheet.operators import apply
from statetable.spreadsheet.syntax import (
    ArrayConstant,
    Call,
    Chain,
    Constant,
    Name,
    Node,
    Slot,
    Unsupported,
)
from statetable.spreadsheet.values import BLANK, NA, NAME, REF, VALUE, Array, Value, packed, same
from statetable.spreadsheet.workspace import STEP_WORK, VALUE_WORK, Workspace

MAX_FORMULA_CELLS = 2**24  # in memory at once: sixteen whole columns

_CELLS_FOR_SEVERAL_ROWS = 2**22


class Scope:
    """The cells that a formula is being evaluated for, and the means to read others from there."""

    def __init__(self, workspace: Workspace, first: Cell, count: int, formula: Formula) -> None:
        self.workspace = workspace
        self.texts = workspace.book.texts
        self.work = workspace.work.spend
        self.sheet = workspace.book.sheet(first.sheet)
        self._first, self._count, self._formula = first, count, formula
        top, self.column = formula.origin(first.row, first.column)
        self.rows = np.arange(top, top + (1 if formula.spill else count))
        self.takes_arrays = formula.is_array  # else a range stands for its cell in line with ours
        self.wants_reference = False  # whether the caller of the current function could use one
        self._links = formula.links
        self._held = 0

    def result(self) -> Array:
        """The packed value of each cell."""
        if self._formula.is_lost:
            self.report(Text("spreadsheet.shared_formula_lost"), "error")
        cells = as_block(packed(self.value(self.workspace.book.tree(self._formula))))
        if spill := self._formula.spill:
            self.hold(spill.height * spill.width)
            cells = _padded(cells, spill.height, spill.width)
            cells = np.broadcast_to(cells, (1, spill.height, spill.width))
            column = cells[0, self._first.row - spill.top :, self._first.column - spill.left]
        else:
            column = cells[:, 0, 0].repeat(self._count // len(cells))
        column = column[: self._count]
        return np.where(same(column, BLANK) | (column == 0), 0.0, column)  # no blank, and no -0

    def value(self, node: Node) -> Array:
        """The value of an argument that should be a single one."""
        return self.resolve(self.operand(node, wants_reference=False))

    def operand(self, node: Node, wants_reference: bool = True) -> Operand:
        """The value of an argument that may be a range."""
        self.wants_reference = wants_reference
        held = self._held
        operand = self._evaluate(node)
        self._held = held
        self.work(STEP_WORK)
        if not isinstance(operand, Reference):
            self.hold(operand.size)
        return operand

    def array_operand(self, node: Node) -> Operand:
        """As `operand`, with ranges inside it taken whole even in an ordinary formula."""
        before, self.takes_arrays = self.takes_arrays, True
        operand = self.operand(node)
        self.takes_arrays = before
        return operand

    def reference(self, node: Node) -> Operand:
        """As `operand`, where Excel allows nothing but a range or an error."""
        operand = self.operand(node)
        if isinstance(operand, Reference) or np.isnan(own_errors(operand)).all():
            return operand
        raise Unsupported(Text("spreadsheet.needs_range"))

    def resolve(self, operand: Operand) -> Array:
        if isinstance(operand, Reference):
            whole = self.takes_arrays or operand.is_cell
            operand = self.load(operand) if whole else self._in_line(operand)
        return operand[:, 0, 0] if operand.shape[1:] == (1, 1) else operand

    @property
    def is_array_formula(self) -> bool:
        return self._formula.is_array

    @property
    def own_place(self) -> Reference:
        """The formula's own cell, or all the cells of an array formula."""
        spill, left = self._formula.spill, np.array([self.column])
        height, width = (spill.height, spill.width) if spill else (1, 1)
        return Reference(self.sheet, self.rows, left, self.rows + height - 1, left + width - 1)

    def load(self, operand: Operand) -> Array:
        """All the values of an operand, as [n, height, width]."""
        if not isinstance(operand, Reference):
            return as_block(packed(operand))
        size, bounds = operand.size, operand.bounds
        self.hold(bounds.height * bounds.width)
        cells = self.workspace.read(operand.sheet, bounds)
        if cells.shape == size:
            return cells[None]
        each_row = np.arange(bounds.top, bounds.bottom + 1)
        if size == (1, bounds.width) and np.array_equal(operand.top, each_row):
            return cells[:, None, :]
        self.hold(len(self.rows) * size[0] * size[1])
        windows: Array = sliding_window_view(cells, size)
        return np.asarray(windows[operand.top - bounds.top, operand.left - bounds.left])

    def span(self, operand: Operand) -> Span:
        """An operand that is to be reduced to one number for each row."""
        if not isinstance(operand, Reference) or len(operand.top) == len(operand.bottom):
            return Span(self.load(operand))
        bounds = operand.bounds
        uniform(operand.left), uniform(operand.right)
        self.hold(bounds.height * bounds.width)
        cells = self.workspace.read(operand.sheet, bounds)[:, None, :]
        if len(operand.top) == 1:
            return Span(cells, operand.bottom - bounds.top)
        return Span(cells[::-1], bounds.bottom - operand.top, upward=True)

    def trimmed(self, *operands: Operand) -> list[Operand]:
        """Ranges of one size without the rows below all content, as in a reference to B:B."""
        fixed = [one for one in operands if isinstance(one, Reference) and one.is_fixed]
        if len(fixed) < len(operands):
            return list(operands)
        more = max(0, *(self.workspace.last_row(one.sheet) - int(one.top[0]) for one in fixed))
        return [one._replace(bottom=np.minimum(one.bottom, one.top + more)) for one in fixed]

    def align(self, *arrays: Array) -> Sequence[Array]:
        """Shape values so that they combine cell by cell. What one of them lacks is #N/A."""
        if all(cells.ndim == 1 for cells in arrays):
            return arrays
        blocks = [as_block(cells) for cells in arrays]
        count, height, width = (max(block.shape[axis] for block in blocks) for axis in range(3))
        self.hold(count * height * width)
        return [_padded(block, height, width) for block in blocks]

    def hold(self, cells: int) -> None:
        """Account for the memory and the time of an array, before it is made."""
        self._held += cells
        if self._held > _CELLS_FOR_SEVERAL_ROWS and len(self.rows) > 1:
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
        """Account for the time of handling values one by one."""
        lengths = [len(value) for value in values if isinstance(value, str)]
        # Matching a pattern in a long text can take far more than its length.
        self.work(VALUE_WORK * len(values) + (4 + max(lengths, default=0) // 100) * sum(lengths))

    def report(
        self, message: Text, severity: Literal["error", "warning"], where: Array | None = None
    ) -> None:
        """Note a fault at each cell, or at those with something true in `where`."""
        rows = np.arange(self._count)
        if where is not None and len(where) == self._count:
            rows = rows[as_block(where).any(axis=(1, 2))]
        cells = (self._first._replace(row=self._first.row + int(i)) for i in rows)
        self.workspace.report(message, severity, cells)

    def _evaluate(self, node: Node) -> Operand:
        if isinstance(node, Slot):
            sheet = (
                self.workspace.book.grids.get(node.sheet.casefold()) if node.sheet else self.sheet
            )
            return self._locate(sheet, self._links[node.index]) if sheet else np.array([REF])
        if isinstance(node, Constant):
            return np.array([self.texts.pack(node.value)])
        if isinstance(node, Chain):
            return self._range(node) if node.rest[0][0] == ":" else self._chain(node)
        if isinstance(node, Call):
            return self._call(node)
        if isinstance(node, Name):
            return self._name(node)
        if isinstance(node, ArrayConstant):
            self.work_on([value for row in node.rows for value in row])
            return np.array([[[self.texts.pack(value) for value in row] for row in node.rows]])
        self.report(Text("spreadsheet.external_link"), "error")
        return np.array([REF])

    def _locate(self, sheet: Sheet, link: Link) -> Operand:
        left, right = link.columns(self.column)
        if link.top and not link.bottom and not self.wants_reference:  # the commonest case by far
            number, fixed = link.top
            first, count = (number, 1) if fixed else (int(self.rows[0]) + number, len(self.rows))
            if 1 <= first <= LAST_ROW + 1 - count:
                area = Area(sheet.name, first, left, first + count - 1, left)
                return self.workspace.read(sheet, area)[:, 0]
        top, bottom = (
            np.array([number]) if fixed else self._moved(number) for number, fixed in link.rows()
        )
        if link.bottom and (top > bottom).any():
            top, bottom = (bottom, top) if (top >= bottom).all() else _sorted_pair(top, bottom)
        return Reference(sheet, top, np.array([left]), bottom, np.array([right]))

    def _moved(self, offset: int) -> Array:
        rows = self.rows + offset
        return rows if rows[0] >= 1 and rows[-1] <= LAST_ROW else (rows - 1) % LAST_ROW + 1

    def _in_line(self, whole: Reference) -> Array:
        """Implicit intersection: the cell of a range that is in the formula's row or column."""
        row = np.where(whole.heights == 1, whole.top, self.rows)
        column = np.where(whole.widths == 1, whole.left, self.column)
        inside_row = np.clip(row, whole.top, whole.bottom)
        inside_column = np.clip(column, whole.left, whole.right)
        inside = (row == inside_row) & (column == inside_column)
        if not inside.any():
            return np.array([VALUE])
        cell = Reference(whole.sheet, inside_row, inside_column, inside_row, inside_column)
        return np.where(inside, self.load(cell)[:, 0, 0], VALUE)

    def _chain(self, chain: Chain) -> Array:
        result = self.value(chain.first)
        for sign, node in chain.rest:
            with self.scratch():
                result = apply(self, sign, result, self.value(node))
            self.work(STEP_WORK + result.size)
        return result

    def _range(self, chain: Chain) -> Operand:
        """The rectangle round references joined by colons, as in B5:INDEX(B:B,n)."""
        whole = self.reference(chain.first)
        for _, node in chain.rest:
            other = self.reference(node)
            if not isinstance(whole, Reference) or not isinstance(other, Reference):
                return other if isinstance(whole, Reference) else whole
            if other.sheet is not whole.sheet:
                raise Unsupported(Text("spreadsheet.several_sheets"))
            top, left = np.minimum(whole.top, other.top), np.minimum(whole.left, other.left)
            ends = np.maximum(whole.bottom, other.bottom), np.maximum(whole.right, other.right)
            whole = Reference(whole.sheet, top[:1] if (top == top[0]).all() else top, left, *ends)
        return whole

    def _call(self, call: Call) -> Operand:
        function = FUNCTIONS.get(call.function)
        if function is None:
            raise Unsupported(Text("spreadsheet.unknown_function", name=call.function[:60]))
        if not function.least <= len(call.arguments) <= function.most:
            raise wrong_arguments(call.function)
        return function.evaluate(self, *call.arguments)

    def _name(self, name: Name) -> Operand:
        formula = self.workspace.book.meaning(name, self.sheet)
        if formula is None:
            return np.array([NAME])
        links, self._links = self._links, formula.links
        operand = self.array_operand(self.workspace.book.tree(formula))
        self._links = links
        return operand


def _sorted_pair(first: Array, second: Array) -> tuple[Array, Array]:
    return np.minimum(first, second), np.maximum(first, second)


def _padded(block: Array, height: int, width: int) -> Array:
    """A block of the given size, except that a single row or column is left to repeat."""
    count, own_height, own_width = block.shape
    shape = (count, 1 if own_height == 1 else height, 1 if own_width == 1 else width)
    if shape[1] <= own_height and shape[2] <= own_width:
        return block[:, : shape[1], : shape[2]]
    padded = np.full(shape, NA)
    padded[:, :own_height, :own_width] = packed(block)[:, : shape[1], : shape[2]]
    return padded
