"""MATCH and the lookups."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from statetable.locale import Text
from statetable.spreadsheet.coercion import (
    error_if,
    errors_in,
    map_distinct,
    own_errors,
    to_truths,
    with_errors,
)
from statetable.spreadsheet.comparison import sort_keys
from statetable.spreadsheet.functions.references import whole_numbers
from statetable.spreadsheet.functions.registry import function, wrong_arguments
from statetable.spreadsheet.functions.wildcards import has_wildcards, wildcard_pattern
from statetable.spreadsheet.operands import Operand, Reference, RowsDiffer, size_of, uniform
from statetable.spreadsheet.syntax import Constant, Node, Unsupported
from statetable.spreadsheet.values import (
    NA,
    REF,
    VALUE,
    Array,
    Kind,
    distinct,
    kinds_of,
    packed,
    same,
)
from statetable.spreadsheet.workspace import STEP_WORK

if TYPE_CHECKING:
    from statetable.spreadsheet.scope import Scope

_EXACT, _AT_MOST = 0, 1  # MATCH's types; -1 is "at least"
_ONE, _EMPTY = Constant(1.0), Constant(None)
_NOT_FOUND = -1


def _find(scope: Scope, wanted: Array, line: Array, mode: int, wildcards: bool = True) -> Array:
    """The 0-based position of each wanted value in its row's `line`, which is [n, length]."""
    wanted = packed(wanted)
    scope.work(10 * STEP_WORK + 40 * (line.size + wanted.size))
    keys, wanted_keys = sort_keys(scope, line, wanted, ordering=False)
    kinds, wanted_kinds = kinds_of(line), kinds_of(wanted)
    if len(line) > 1:
        if mode != _EXACT or wanted.ndim > 1 or (wanted_kinds == Kind.TEXT).any():
            raise RowsDiffer
        equal = (keys == wanted_keys[:, None]) & (kinds == wanted_kinds[:, None])
        equal &= kinds != Kind.BLANK
        return np.where(equal.any(axis=1), equal.argmax(axis=1), _NOT_FOUND)
    if mode != _EXACT and (wanted_kinds == Kind.TEXT).any():
        keys, wanted_keys = sort_keys(scope, line, wanted, ordering=True)
    if mode != _EXACT and (wanted_kinds == Kind.BLANK).any():
        raise wrong_arguments("MATCH, LOOKUP")
    positions = np.full(wanted.shape, _NOT_FOUND)
    for kind in (Kind.NUMBER, Kind.TEXT, Kind.BOOLEAN):
        places, asking = np.flatnonzero(kinds[0] == kind), wanted_kinds == kind
        if len(places) and asking.any():
            found = _search(keys[0, places], wanted_keys[asking], mode)
            positions[asking] = np.where(found == _NOT_FOUND, _NOT_FOUND, places[found])
    if mode == _EXACT and wildcards:
        _find_patterns(scope, wanted, line[0], positions)
    return positions


def _search(keys: Array, wanted: Array, mode: int) -> Array:
    if mode == _EXACT:
        ordered, first = np.unique(keys, return_index=True)
        nearest = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
        return np.where(ordered[nearest] == wanted, first[nearest], _NOT_FOUND)
    keys, wanted = mode * keys, mode * wanted
    # Excel bisects. That has one sure outcome if all that are not too large come before the rest,
    # and it cannot stop early at an equal value.
    count = np.searchsorted(np.maximum.accumulate(keys), wanted, side="right")
    least_after = np.append(np.minimum.accumulate(keys[::-1])[::-1], np.inf)
    unsure = least_after[count] <= wanted
    if mode != _AT_MOST or (np.diff(keys) < 0).any():
        ordered = np.sort(keys)
        equals = np.searchsorted(ordered, wanted, side="right") - np.searchsorted(ordered, wanted)
        unsure |= equals > (keys[count - 1] == wanted)
    if unsure.any():
        raise Unsupported(Text("spreadsheet.unsorted_lookup"))
    return np.asarray(count - 1)


def _find_patterns(scope: Scope, wanted: Array, line: Array, positions: Array) -> None:
    places = np.flatnonzero(kinds_of(line) == Kind.TEXT)
    for cell in distinct(wanted[kinds_of(wanted) == Kind.TEXT])[0].tolist():
        text = str(scope.texts.unpack(cell))
        if has_wildcards(text):
            scope.work(STEP_WORK * len(text) + wanted.size)
            fits = _matching(scope, line[places], text)
            positions[same(wanted, cell)] = places[fits.argmax()] if fits.any() else _NOT_FOUND


def _matching(scope: Scope, texts: Array, wildcards: str) -> Array:
    pattern = wildcard_pattern(wildcards)
    return map_distinct(scope, texts, lambda text: bool(pattern.match(str(text))))


def _table(scope: Scope, operand: Operand) -> Array:
    if not isinstance(operand, Reference) and operand.ndim == 1:
        raise Unsupported(Text("spreadsheet.needs_range"))
    return scope.load(operand)


def _part(operand: Operand, axis: int, first: int, count: int) -> Operand:
    """Some rows (axis 0) or columns (axis 1), so that the rest need not be read."""
    if not isinstance(operand, Reference):
        return operand if operand.ndim == 1 else operand.take(range(first, first + count), axis + 1)
    if axis == 0:
        return operand._replace(top=operand.top + first, bottom=operand.top + first + count - 1)
    return operand._replace(left=operand.left + first, right=operand.left + first + count - 1)


def _line(scope: Scope, operand: Operand) -> Array:
    cells = _table(scope, operand)
    return cells.reshape(len(cells), -1)


def _take(line: Array, positions: Array, wanted: Array) -> Array:
    if len(line) > 1 and positions.ndim > 1:
        raise RowsDiffer
    cells = line[np.arange(len(line)), positions] if len(line) > 1 else line[0, positions]
    return with_errors(cells, errors_in(wanted), error_if(positions == _NOT_FOUND, NA))


@function("MATCH")
def _match(scope: Scope, value: Node, cells: Node, match_type: Node = _ONE) -> Array:
    wanted, operand = scope.value(value), scope.operand(cells)
    if np.isnan(failure := own_errors(operand)).all():
        return failure
    modes, errors = whole_numbers(scope, "MATCH", match_type)
    if min(size_of(operand)) > 1:
        return np.array([NA])
    line = _line(scope, *scope.trimmed(operand))
    positions = _find(scope, wanted, line, uniform(np.sign(modes)))
    found = np.where(positions == _NOT_FOUND, NA, positions + 1.0)
    return with_errors(*scope.align(found, errors_in(wanted), errors))


def _define_table_lookup(name: str, axis: int) -> None:
    @function(name)
    def evaluate(scope: Scope, value: Node, cells: Node, index: Node, near: Node = _ONE) -> Array:
        wanted, table = scope.value(value), scope.operand(cells)
        if np.isnan(failure := own_errors(table)).all():
            return failure
        numbers, index_errors = whole_numbers(scope, name, index)
        nearest, mode_errors = to_truths(scope, scope.value(near))
        if nearest.ndim > 1 or wanted.ndim > 1:
            raise wrong_arguments(name)
        number, size = uniform(numbers), size_of(table)[axis]
        parts = _part(table, axis, 0, 1), _part(table, axis, min(max(number, 1), size) - 1, 1)
        keys, results = (_line(scope, part) for part in scope.trimmed(*parts))
        if not 1 <= number <= size:
            results = np.full(results.shape, VALUE if number < 1 else REF)
        found = _take(results, _find(scope, wanted, keys, uniform(nearest)), wanted)
        return with_errors(found, errors_in(wanted), index_errors, mode_errors)


_define_table_lookup("HLOOKUP", 0)
_define_table_lookup("VLOOKUP", 1)


@function("LOOKUP")
def _lookup(scope: Scope, value: Node, cells: Node, answers: Node | None = None) -> Array:
    wanted, keys = scope.value(value), scope.array_operand(cells)
    if answers is None:
        height, width = size_of(keys)
        axis, size = (0, height) if width > height else (1, width)
        keys, results = _part(keys, axis, 0, 1), _part(keys, axis, size - 1, 1)
    else:
        results = scope.array_operand(answers)
    lines = _parallel_lines(scope, "LOOKUP", keys, results)
    return _take(lines[1], _find(scope, wanted, lines[0], _AT_MOST), wanted)


@function("XLOOKUP")
def _x_lookup(
    scope: Scope,
    value: Node,
    cells: Node,
    answers: Node,
    missing: Node = _EMPTY,
    mode: Node = _EMPTY,
) -> Array:
    if mode not in (_EMPTY, Constant(0.0)):
        raise wrong_arguments("XLOOKUP")
    wanted = scope.value(value)
    if (kinds_of(wanted) == Kind.BLANK).any():  # which here, unlike elsewhere, finds an empty cell
        raise wrong_arguments("XLOOKUP")
    operands = scope.array_operand(cells), scope.array_operand(answers)
    if size_of(operands[0]) != size_of(operands[1]):
        raise wrong_arguments("XLOOKUP")
    keys, results = _parallel_lines(scope, "XLOOKUP", *operands)
    positions = _find(scope, wanted, keys, _EXACT, wildcards=False)
    found = _take(results, positions, wanted)
    if missing == _EMPTY:
        return found
    absent = (positions == _NOT_FOUND) & ~np.isnan(errors_in(wanted))
    other = packed(scope.value(missing))
    if other.ndim > 1:
        raise wrong_arguments("XLOOKUP")
    return np.where(*scope.align(absent, other, found))


def _parallel_lines(scope: Scope, name: str, keys: Operand, results: Operand) -> list[Array]:
    if min(size_of(keys)) > 1 or sorted(size_of(keys)) != sorted(size_of(results)):
        raise wrong_arguments(name)
    both = scope.trimmed(keys, results) if size_of(keys) == size_of(results) else (keys, results)
    return [_line(scope, operand) for operand in both]
