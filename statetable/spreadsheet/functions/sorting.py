"""FILTER, SORT, SORTBY and UNIQUE: functions that choose the rows of an array, or its columns."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from statetable.spreadsheet.coercion import to_numbers, to_truths
from statetable.spreadsheet.comparison import sort_keys
from statetable.spreadsheet.functions.arrays import ACROSS, DOWN, shared, take
from statetable.spreadsheet.functions.registry import Fails, function, require_no_error, setting
from statetable.spreadsheet.operands import uniform
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import OMITTED, Constant, Node
from statetable.spreadsheet.values import CALC, VALUE, Array, Kind, kinds_of


def _axis_of(line: Array, cells: Array) -> int:
    """Whether `line` has a value for each row of `cells`, or for each column."""
    if line.shape[1:] == (cells.shape[1], 1):
        return DOWN
    if line.shape[1:] == (1, cells.shape[2]):
        return ACROSS
    require_no_error(line)
    raise Fails(VALUE)


@function("FILTER")
def _filter(scope: Scope, array: Node, include: Node, if_empty: Node = OMITTED) -> Array:
    cells, tests = scope.block(array), scope.block(include)
    truths, errors = to_truths(scope, tests)
    require_no_error(errors)
    axis = _axis_of(tests, cells) if tests[0].size > 1 else None
    kept = truths.reshape(len(truths), -1)
    count = uniform(kept.sum(axis=1))
    if not count:
        return np.array([CALC]) if if_empty == OMITTED else scope.block(if_empty)
    return take(scope, cells, kept.nonzero()[1].reshape(-1, count), axis) if axis else cells


def _order(scope: Scope, lines: Sequence[Array], directions: Sequence[float]) -> Array:
    """Numbers come before texts, logical values and errors. Empty cells are always last."""
    keys = []
    for line, direction in zip(lines, directions, strict=True):
        if abs(direction) != 1:
            raise Fails(VALUE)
        scope.work(100 * line.size)
        kinds = kinds_of(line).astype(int)
        (values,) = sort_keys(scope, line, ordering=True)
        keys += [kinds == Kind.BLANK, direction * kinds, direction * values]
    return np.lexsort(keys[::-1])


@function("SORT")
def _sort(
    scope: Scope,
    array: Node,
    index: Node = OMITTED,
    order: Node = OMITTED,
    by_column: Node = OMITTED,
) -> Array:
    axis = ACROSS if setting(scope, by_column) else DOWN
    cells = scope.block(array)
    rows = shared(cells.swapaxes(DOWN, axis))
    given = (scope.block(Constant(1.0) if node == OMITTED else node) for node in (index, order))
    numbers, directions = (shared(to_numbers(scope, block)).ravel() for block in given)
    require_no_error(np.append(numbers, directions))
    is_outside = (numbers < 1) | (numbers >= rows.shape[1] + 1)
    if is_outside.any() or len(directions) not in (1, len(numbers)):
        raise Fails(VALUE)
    lines = [rows[:, int(number) - 1] for number in numbers]
    return cells.take(_order(scope, lines, np.resize(directions, len(lines)).tolist()), axis)


@function("SORTBY")
def _sort_by(scope: Scope, array: Node, first: Node, *more: Node) -> Array:
    cells, pairs = scope.block(array), (first, *more, OMITTED)
    blocks = [scope.block(node) for node in pairs[:-1:2]]
    directions = [setting(scope, node, 1) for node in pairs[1::2]]
    axes = {_axis_of(block, cells) for block in blocks}
    if len(axes) > 1:
        raise Fails(VALUE)
    lines = [shared(block).ravel() for block in blocks]
    return cells.take(_order(scope, lines, directions), axes.pop())


@function("UNIQUE")
def _unique(
    scope: Scope, array: Node, by_column: Node = OMITTED, only_once: Node = OMITTED
) -> Array:
    axis = ACROSS if setting(scope, by_column) else DOWN
    cells = scope.block(array)
    rows = shared(cells.swapaxes(DOWN, axis))
    scope.work(200 * rows.size)
    (values,), kinds = sort_keys(scope, rows, ordering=False), kinds_of(rows)
    values = np.where(kinds == Kind.ERROR, rows.view(np.int64) & 0xFFFF, values + 0.0)
    _, first, counts = np.unique(
        np.hstack([kinds, values]), axis=0, return_index=True, return_counts=True
    )
    kept = first[counts == 1] if setting(scope, only_once) else first
    if not len(kept):
        raise Fails(CALC)
    return cells.take(np.sort(kept), axis)
