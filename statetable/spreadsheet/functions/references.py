"""Functions about places: where a range is, and ranges picked from it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from statetable.locale import Text
from statetable.spreadsheet.address import LAST_COLUMN, LAST_ROW
from statetable.spreadsheet.coercion import error_if, own_errors, to_numbers, with_errors
from statetable.spreadsheet.functions.registry import function, wrong_arguments
from statetable.spreadsheet.operands import Operand, Reference, RowsDiffer, size_of, uniform
from statetable.spreadsheet.syntax import Constant, Node, Unsupported
from statetable.spreadsheet.values import REF, VALUE, Array

if TYPE_CHECKING:
    from statetable.spreadsheet.scope import Scope

_EMPTY = Constant(None)


def _numbered(scope: Scope, first: Array, counts: Array, axis: int) -> Array:
    """The row or column numbers of a range: all of them in an array formula, else the first."""
    if not scope.takes_arrays or (counts == 1).all():
        return first.astype(float)
    count = uniform(counts)
    scope.hold(len(first) * count)
    return np.expand_dims(first[:, None] + np.arange(count, dtype=float), 3 - axis)


@function("ROW", only_locates=True)
def _row(scope: Scope, node: Node | None = None) -> Array:
    place = scope.reference(node) if node else scope.own_place
    return _numbered(scope, place.top, place.heights, 1) if isinstance(place, Reference) else place


@function("COLUMN", only_locates=True)
def _column(scope: Scope, node: Node | None = None) -> Array:
    place = scope.reference(node) if node else scope.own_place
    return _numbered(scope, place.left, place.widths, 2) if isinstance(place, Reference) else place


def _define_size(name: str, axis: int, measure: Callable[[Reference], Array]) -> None:
    @function(name, only_locates=True)
    def evaluate(scope: Scope, node: Node) -> Array:
        operand = scope.array_operand(node)
        if isinstance(operand, Reference):
            return measure(operand).astype(float)
        return with_errors(np.array([size_of(operand)[axis]], float), own_errors(operand))


_define_size("ROWS", 0, lambda place: place.heights)
_define_size("COLUMNS", 1, lambda place: place.widths)


def whole_numbers(scope: Scope, name: str, node: Node) -> tuple[Array, Array]:
    """An argument that counts rows or columns, and its errors."""
    numbers = to_numbers(scope, scope.value(node))
    if numbers.ndim > 1:
        raise wrong_arguments(name)
    return np.clip(np.nan_to_num(numbers, nan=1), -(2**30), 2**30).astype(int), numbers


@function("INDEX", only_locates=True)
def _index(scope: Scope, source: Node, first: Node, second: Node | None = None) -> Operand:
    wants_reference = scope.wants_reference
    table = scope.array_operand(source)
    height, width = size_of(table)
    row, row_errors = whole_numbers(scope, "INDEX", first)
    column, column_errors = whole_numbers(scope, "INDEX", second or _EMPTY)
    if second is None and height == 1:
        row, column = column, row
    elif second is None and width > 1 and isinstance(table, Reference):
        return with_errors(np.array([REF]), row_errors)
    negative, beyond = (row < 0) | (column < 0), (row > height) | (column > width)
    errors = with_errors(
        error_if(beyond, REF), row_errors, column_errors, error_if(negative, VALUE)
    )
    errors = with_errors(errors, own_errors(table))
    if np.isnan(errors).all():
        return errors
    rows, columns = _picked(row, height), _picked(column, width)
    if isinstance(table, Reference):
        top, left = table.top + rows[0], table.left + columns[0]
        picked = Reference(table.sheet, top, left, top + rows[1] - 1, left + columns[1] - 1)
        return _unless_failed(scope, picked, errors, wants_reference)
    cells = scope.load(table)
    scope.hold(len(scope.rows) * rows[1] * columns[1])
    down = rows[0][:, None, None] + np.arange(rows[1])[:, None]
    across = columns[0][:, None, None] + np.arange(columns[1])
    block = scope.resolve(cells[np.arange(len(cells))[:, None, None], down, across])
    return _unless_failed(scope, block, errors, wants_reference)


def _picked(index: Array, size: int) -> tuple[Array, int]:
    """The offset and the count of what an index picks, where 0 picks everything."""
    everything = size > 1 and uniform(index == 0)
    return np.clip(index, 1, size) - 1, size if everything else 1


def _unless_failed(scope: Scope, found: Operand, errors: Array, wants_reference: bool) -> Operand:
    if not np.isnan(errors).any():
        return found
    if wants_reference or size_of(found) != (1, 1):
        raise RowsDiffer
    return with_errors(scope.resolve(found), errors)


@function("OFFSET", only_locates=True)
def _offset(
    scope: Scope, start: Node, down: Node, across: Node, high: Node = _EMPTY, wide: Node = _EMPTY
) -> Operand:
    place = scope.reference(start)
    if not isinstance(place, Reference):
        return place
    given = [whole_numbers(scope, "OFFSET", node) for node in (down, across, high, wide)]
    top, left = place.top + given[0][0], place.left + given[1][0]
    height = place.heights if high == _EMPTY else given[2][0]
    width = place.widths if wide == _EMPTY else given[3][0]
    if (height < 0).any() or (width < 0).any():  # documented as an error, yet Excel takes it
        raise wrong_arguments("OFFSET")
    bottom, right = top + height - 1, left + width - 1
    outside = (top < 1) | (left < 1) | (bottom > LAST_ROW) | (right > LAST_COLUMN)
    errors = error_if(outside | (height == 0) | (width == 0), REF)
    errors = with_errors(errors, *(numbers for _, numbers in given))
    if np.isnan(errors).all():
        return errors
    if np.isnan(errors).any():
        raise RowsDiffer
    return Reference(place.sheet, top, left, bottom, right)


@function("TRANSPOSE")
def _transpose(scope: Scope, node: Node) -> Array:
    if not scope.is_array_formula:
        raise Unsupported(Text("spreadsheet.needs_array_entry", name="TRANSPOSE"))
    return scope.load(scope.operand(node)).transpose(0, 2, 1)
