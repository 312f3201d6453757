"""Functions that make an array, join arrays, or take a part of one."""

from __future__ import annotations

import numpy as np

from statetable.spreadsheet.address import LAST_ROW
from statetable.spreadsheet.coercion import finite, to_numbers
from statetable.spreadsheet.functions.registry import (
    Fails,
    WrongArguments,
    function,
    require_no_error,
    setting,
)
from statetable.spreadsheet.operands import (
    Operand,
    Reference,
    RowsDiffer,
    as_block,
    padded,
    size_of,
)
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import OMITTED, Node
from statetable.spreadsheet.values import (
    CALC,
    NA,
    NUM,
    VALUE,
    Array,
    Kind,
    all_numbers,
    kinds_of,
    packed,
)

DOWN, ACROSS = 1, 2  # the axes of a block


def _single_value(scope: Scope, node: Node, default: float) -> Array:
    """An argument that is one value, as a block."""
    cells = np.array([default]) if node == OMITTED else packed(scope.value(node))
    if cells.ndim > 1:
        raise WrongArguments
    return as_block(cells)


def shared(cells: Array) -> Array:
    """The rectangle of values, which must be the same for all the rows evaluated together."""
    if (cells.view(np.int64) != cells[:1].view(np.int64)).any():
        seen: dict[bytes, int] = {}
        raise RowsDiffer(np.array([seen.setdefault(row.tobytes(), len(seen)) for row in cells]))
    return np.asarray(cells[0])


def take(scope: Scope, cells: Array, places: Array, axis: int) -> Array:
    """For each case, the rows or columns of a block at its own `places`, counted from 0."""
    scope.hold(max(len(cells), len(places)) * cells[0].size // cells.shape[axis] * places.shape[1])
    return np.take_along_axis(cells, places[:, :, None].swapaxes(DOWN, axis), axis)


def _require_size(scope: Scope, height: int, width: int) -> None:
    if min(height, width) < 0 or max(height, width) > LAST_ROW:
        raise Fails(VALUE)
    if not height or not width:
        raise Fails(CALC)
    scope.hold(scope.cases * height * width)


@function("SEQUENCE")
def _sequence(
    scope: Scope, rows: Node, columns: Node = OMITTED, start: Node = OMITTED, step: Node = OMITTED
) -> Array:
    height, width = setting(scope, rows, 1), setting(scope, columns, 1)
    first, gap = (to_numbers(scope, _single_value(scope, node, 1.0)) for node in (start, step))
    require_no_error(first)
    require_no_error(gap)
    _require_size(scope, height, width)
    return finite(first + gap * np.arange(height * width).reshape(1, height, width))


@function("MUNIT")
def _unit_matrix(scope: Scope, rows: Node) -> Array:
    size = setting(scope, rows)
    if size < 1:
        raise Fails(VALUE)
    _require_size(scope, size, size)
    return np.eye(size)[None]


@function("MINVERSE")
def _inverse(scope: Scope, matrix: Node) -> Array:
    cells = scope.block(matrix)
    require_no_error(cells)
    if cells.shape[1] != cells.shape[2] or not all_numbers(cells):
        raise Fails(VALUE)
    scope.work(10 * cells.size * cells.shape[1])
    try:
        inverse = np.linalg.inv(cells)
    except np.linalg.LinAlgError:
        raise Fails(NUM) from None
    if not (np.linalg.cond(cells, 1) < 1e14).all():  # the result would be mostly rounding error
        raise WrongArguments
    return finite(inverse)


@function("VSTACK", axis=DOWN)
@function("HSTACK", axis=ACROSS)
def _stack(scope: Scope, *nodes: Node, axis: int) -> Array:
    blocks = [scope.block(node).swapaxes(DOWN, axis) for node in nodes]
    count, _, width = np.max([block.shape for block in blocks], axis=0).tolist()
    scope.hold(count * width * sum(block.shape[1] for block in blocks))
    parts = [
        padded(block, block.shape[1], width).repeat(count // len(block), 0) for block in blocks
    ]
    return np.concatenate(parts, axis=DOWN).swapaxes(DOWN, axis)


def part(whole: Operand, rows: range, columns: range) -> Operand:
    """Some adjacent rows and columns, counted from 0. A part of a range is a range."""
    if not rows or not columns:
        raise Fails(CALC)
    if not isinstance(whole, Reference):
        return as_block(whole)[:, rows.start : rows.stop, columns.start : columns.stop]
    top, left = whole.top, whole.left
    return Reference(
        whole.sheet, top + rows[0], left + columns[0], top + rows[-1], left + columns[-1]
    )


@function("TAKE")
def _take(scope: Scope, array: Node, rows: Node, columns: Node = OMITTED) -> Operand:
    whole = scope.array_operand(array)
    counts = setting(scope, rows, LAST_ROW), setting(scope, columns, LAST_ROW)
    kept = zip(map(range, size_of(whole)), counts, strict=True)
    return part(whole, *(line[:count] if count >= 0 else line[count:] for line, count in kept))


@function("DROP")
def _drop(scope: Scope, array: Node, rows: Node, columns: Node = OMITTED) -> Operand:
    whole = scope.array_operand(array)
    counts = setting(scope, rows), setting(scope, columns)
    kept = zip(map(range, size_of(whole)), counts, strict=True)
    return part(whole, *(line[count:] if count >= 0 else line[:count] for line, count in kept))


@function("CHOOSEROWS", axis=DOWN)
@function("CHOOSECOLS", axis=ACROSS)
def _choose_lines(scope: Scope, array: Node, first: Node, *more: Node, axis: int) -> Array:
    cells = scope.block(array)
    given = [to_numbers(scope, scope.block(node)) for node in (first, *more)]
    count = max(map(len, given))
    scope.hold(count * sum(block[0].size for block in given))
    numbers = np.hstack([b.reshape(len(b), -1).repeat(count // len(b), 0) for b in given])
    require_no_error(numbers)
    numbers = np.trunc(numbers)
    is_outside = (numbers == 0) | (abs(numbers) > cells.shape[axis])
    if is_outside.any() or any(min(block.shape[1:]) > 1 for block in given):
        raise Fails(VALUE)
    return take(scope, cells, (numbers - (numbers > 0)).astype(int), axis)


@function("TOCOL", axis=DOWN)
@function("TOROW", axis=ACROSS)
def _to_line(
    scope: Scope, array: Node, ignore: Node = OMITTED, by_column: Node = OMITTED, *, axis: int
) -> Array:
    cells, mode = scope.block(array), setting(scope, ignore)
    if setting(scope, by_column):
        cells = cells.swapaxes(DOWN, ACROSS)
    if mode not in range(4):
        raise Fails(VALUE)
    line = cells.reshape(len(cells), -1)
    left_out = ([], [Kind.BLANK], [Kind.ERROR], [Kind.BLANK, Kind.ERROR])[mode]
    line = line[:, shared(np.isin(kinds_of(line), left_out).astype(float)) == 0]
    if not line.size:
        raise Fails(CALC)
    return line[:, :, None].swapaxes(DOWN, axis)


def filler_in(scope: Scope, node: Node) -> float:
    return float(shared(_single_value(scope, node, NA)).item())


@function("WRAPROWS", axis=DOWN)
@function("WRAPCOLS", axis=ACROSS)
def _wrap(scope: Scope, array: Node, length: Node, filler: Node = OMITTED, *, axis: int) -> Array:
    cells, width = scope.block(array), setting(scope, length)
    if min(cells.shape[1:]) > 1:
        raise Fails(VALUE)
    if width < 1:
        raise Fails(NUM)
    height = -(-cells[0].size // width)
    _require_size(scope, height, width)
    line = padded(cells.reshape(len(cells), 1, -1), 1, height * width, filler_in(scope, filler))
    return line.reshape(-1, height, width).swapaxes(DOWN, axis)


@function("EXPAND")
def _expand(
    scope: Scope, array: Node, rows: Node, columns: Node = OMITTED, filler: Node = OMITTED
) -> Array:
    cells = scope.block(array)
    height, width = setting(scope, rows, cells.shape[1]), setting(scope, columns, cells.shape[2])
    if height < cells.shape[1] or width < cells.shape[2]:
        raise Fails(VALUE)
    _require_size(scope, height, width)
    return padded(cells, height, width, filler_in(scope, filler))
