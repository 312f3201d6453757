"""Functions about places: where a range is, and ranges picked from it."""

from __future__ import annotations

from itertools import repeat

import numpy as np

from statetable.locale import Text
from statetable.spreadsheet.address import LAST_COLUMN, LAST_ROW, Cell
from statetable.spreadsheet.coercion import error_if, to_numbers, with_errors
from statetable.spreadsheet.functions.registry import WrongArguments, function, setting
from statetable.spreadsheet.operands import (
    Operand,
    Reference,
    RowsDiffer,
    as_block,
    own_errors,
    size_of,
    uniform,
)
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import OMITTED, Constant, Node, Unsupported
from statetable.spreadsheet.values import BLANK, NA, REF, VALUE, Array, same
from statetable.spreadsheet.workspace import STEP_WORK

_LEADING, _TRAILING, _BOTH = Constant(1.0), Constant(2.0), Constant(3.0)  # the edges to trim


@function("ROW", only_locates=True, axis=0)
@function("COLUMN", only_locates=True, axis=1)
def _line_numbers(scope: Scope, node: Node | None = None, *, axis: int) -> Array:
    """The row or column numbers of a range: all of them in an array formula, else the first."""
    place = scope.reference(node) if node else scope.own_place
    if not isinstance(place, Reference):
        return place
    first, counts = (place.left, place.widths) if axis else (place.top, place.heights)
    if not scope.takes_arrays or (counts == 1).all():
        return first.astype(float)
    count = uniform(counts)
    scope.hold(len(first) * count)
    return np.expand_dims(first[:, None] + np.arange(count, dtype=float), 2 - axis)


@function("ROWS", only_locates=True, axis=0)
@function("COLUMNS", only_locates=True, axis=1)
def _line_count(scope: Scope, node: Node, *, axis: int) -> Array:
    operand = scope.array_operand(node)
    if isinstance(operand, Reference):
        return (operand.widths if axis else operand.heights).astype(float)
    return with_errors(np.array([size_of(operand)[axis]], float), own_errors(operand))


def whole_numbers(scope: Scope, node: Node) -> tuple[Array, Array]:
    """An argument that counts rows or columns, and its errors."""
    numbers = np.zeros(1) if node == OMITTED else to_numbers(scope, scope.value(node))
    if numbers.ndim > 1:
        raise WrongArguments
    known = np.where(np.isnan(numbers), 1, numbers)
    return np.minimum(np.maximum(known, -(2**30)), 2**30).astype(int), numbers


@function("INDEX", only_locates=True, single_values=slice(1, None))
def _index(scope: Scope, source: Node, first: Node, second: Node | None = None) -> Operand:
    wants_reference = scope.wants_reference
    table = scope.array_operand(source)
    height, width = size_of(table)
    row, row_errors = whole_numbers(scope, first)
    column, column_errors = whole_numbers(scope, second or OMITTED)
    if second is None and height == 1:
        row, column = column, row
    elif second is None and width > 1 and isinstance(table, Reference):
        return with_errors(np.array([REF]), row_errors)
    negative, beyond = (row < 0) | (column < 0), (row > height) | (column > width)
    errors = with_errors(
        error_if(beyond, REF), row_errors, column_errors, error_if(negative, VALUE)
    )
    return pick(scope, table, row, column, with_errors(errors, own_errors(table)), wants_reference)


def pick(
    scope: Scope, table: Operand, row: Array, column: Array, errors: Array, wants_reference: bool
) -> Operand:
    """A cell of a table, counted from 1, or with 0 a whole row or column; or else the error."""
    if np.isnan(errors).all():
        return errors
    height, width = size_of(table)
    rows, columns = _picked(row, height), _picked(column, width)
    if isinstance(table, Reference):
        top, left = table.top + rows[0], table.left + columns[0]
        picked = Reference(table.sheet, top, left, top + rows[1] - 1, left + columns[1] - 1)
        return _unless_failed(scope, picked, errors, wants_reference)
    cells = scope.load(table)
    scope.hold(scope.cases * rows[1] * columns[1])
    down = rows[0][:, None, None] + np.arange(rows[1])[:, None]
    across = columns[0][:, None, None] + np.arange(columns[1])
    block = scope.resolve(cells[np.arange(len(cells))[:, None, None], down, across])
    return _unless_failed(scope, block, errors, wants_reference)


def _picked(index: Array, size: int) -> tuple[Array, int]:
    """The offset and the count of what an index picks, where 0 picks everything."""
    everything = size > 1 and uniform(index == 0)
    return np.minimum(np.maximum(index, 1), size) - 1, size if everything else 1


def _unless_failed(scope: Scope, found: Operand, errors: Array, wants_reference: bool) -> Operand:
    if not np.isnan(errors).any():
        return found
    if wants_reference or size_of(found) != (1, 1):
        raise RowsDiffer(np.isnan(errors))
    return with_errors(scope.resolve(found), errors)


@function("OFFSET", only_locates=True)
def _offset(
    scope: Scope, start: Node, down: Node, across: Node, high: Node = OMITTED, wide: Node = OMITTED
) -> Operand:
    place = scope.reference(start)
    if not isinstance(place, Reference):
        return place
    given = [whole_numbers(scope, node) for node in (down, across, high, wide)]
    top, left = place.top + given[0][0], place.left + given[1][0]
    height = place.heights if high == OMITTED else given[2][0]
    width = place.widths if wide == OMITTED else given[3][0]
    if (height < 0).any() or (width < 0).any():  # documented as an error, yet Excel takes it
        raise WrongArguments
    bottom, right = top + height - 1, left + width - 1
    outside = (top < 1) | (left < 1) | (bottom > LAST_ROW) | (right > LAST_COLUMN)
    errors = error_if(outside | (height == 0) | (width == 0), REF)
    errors = with_errors(errors, *(numbers for _, numbers in given))
    if np.isnan(errors).all():
        return errors
    if np.isnan(errors).any():
        raise RowsDiffer(np.isnan(errors))
    return Reference(place.sheet, top, left, bottom, right)


@function("TRANSPOSE")
def _transpose(scope: Scope, node: Node) -> Array:
    if not scope.formula.is_array:
        raise Unsupported(Text("spreadsheet.needs_array_entry", name="TRANSPOSE"))
    return scope.load(scope.operand(node)).transpose(0, 2, 1)


@function("+")
def _plus(scope: Scope, node: Node) -> Array:
    """A plus sign changes no value, but turns a range into an array."""
    return scope.value(node)


@function("@")
def _single(scope: Scope, node: Node) -> Array:
    operand = scope.operand(node)
    return scope.in_line(operand) if isinstance(operand, Reference) else as_block(operand)[:, 0, 0]


@function("#")
def _spilled(scope: Scope, node: Node) -> Operand:
    """All the cells that the formula in one cell fills."""
    place = scope.reference(node)
    if not isinstance(place, Reference):
        return place
    if not place.is_cell:
        raise WrongArguments
    scope.load(place)  # the size is known once the formula is evaluated
    rows, columns = (edge.tolist() for edge in np.broadcast_arrays(place.top, place.left))
    scope.work(STEP_WORK * len(rows))
    anchors = map(Cell, repeat(place.sheet.name), rows, columns)
    sizes = np.array([scope.workspace.spill_size(anchor) or (0, 0) for anchor in anchors])
    height, width = map(uniform, sizes.T)
    if not height:
        return np.array([REF])
    return place._replace(bottom=place.top + height - 1, right=place.left + width - 1)


@function("TRIMRANGE")
@function(".:", rows=_LEADING, columns=_LEADING)
@function(":.", rows=_TRAILING, columns=_TRAILING)
@function(".:.", rows=_BOTH, columns=_BOTH)
def _trim_range(scope: Scope, node: Node, rows: Node = _BOTH, columns: Node = _BOTH) -> Operand:
    """A range without the empty rows and columns at its edges."""
    place = scope.reference(node)
    modes = setting(scope, rows, 3), setting(scope, columns, 3)
    if not isinstance(place, Reference):
        return place
    if not place.is_fixed:
        raise RowsDiffer
    filled = ~same(scope.load(*scope.trimmed(place))[0], BLANK)
    if not filled.any() or not set(modes) <= {0, 1, 2, 3}:
        raise WrongArguments
    down, across = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    return Reference(
        place.sheet,
        place.top + down[0] if modes[0] & 1 else place.top,
        place.left + across[0] if modes[1] & 1 else place.left,
        place.top + down[-1] if modes[0] & 2 else place.bottom,
        place.left + across[-1] if modes[1] & 2 else place.right,
    )


def _formula_in(scope: Scope, node: Node) -> str | None:
    place = scope.reference(node)
    if not isinstance(place, Reference) or not place.is_cell:
        raise WrongArguments
    cell = Cell(place.sheet.name, uniform(place.top), uniform(place.left))
    return scope.workspace.book.formula(cell)


@function("FORMULATEXT", only_locates=True)
def _formula_text(scope: Scope, node: Node) -> Array:
    text = _formula_in(scope, node)
    scope.work_on([text])
    return np.array([scope.texts.pack(text) if text else NA])


@function("ISFORMULA", only_locates=True)
def _is_formula(scope: Scope, node: Node) -> Array:
    return np.array([_formula_in(scope, node) is not None])
