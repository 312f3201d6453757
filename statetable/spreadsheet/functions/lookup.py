"""MATCH and the lookups."""

from __future__ import annotations

import numpy as np

from statetable.locale import Text
from statetable.spreadsheet.coercion import error_if, map_distinct, to_truths, with_errors
from statetable.spreadsheet.comparison import sort_keys
from statetable.spreadsheet.functions.arrays import part, shared
from statetable.spreadsheet.functions.references import pick, whole_numbers
from statetable.spreadsheet.functions.registry import WrongArguments, function, setting
from statetable.spreadsheet.functions.wildcards import has_wildcards, wildcard_pattern
from statetable.spreadsheet.operands import (
    Operand,
    Reference,
    RowsDiffer,
    errors_in,
    own_errors,
    size_of,
    uniform,
)
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import OMITTED, Constant, Node, Unsupported
from statetable.spreadsheet.values import (
    NA,
    REF,
    VALUE,
    Array,
    Kind,
    all_numbers,
    distinct,
    kinds_of,
    packed,
    same,
)
from statetable.spreadsheet.workspace import STEP_WORK

_EXACT, _AT_MOST = 0, 1  # MATCH's types; -1 is "at least"
_WILDCARDS = _BISECTING = 2  # XMATCH's modes of matching and of searching
_ONE = Constant(1.0)
_NOT_FOUND = -1


def _find(scope: Scope, wanted: Array, line: Array, mode: int, wildcards: bool = True) -> Array:
    """The 0-based position of each wanted value in its row's `line`, which is [n, length]."""
    wanted = packed(wanted)
    scope.work(10 * STEP_WORK + 40 * (line[0].size + wanted.size) + 8 * line.size)
    if len(line) > 1 and (
        mode != _EXACT or wanted.ndim > 1 or (wildcards and len(_patterns(scope, wanted)))
    ):
        line = shared(line)[None]
    keys, wanted_keys = sort_keys(scope, line, wanted, ordering=False)
    kinds, wanted_kinds = kinds_of(line), kinds_of(wanted)
    if len(line) > 1:
        equal = (keys == wanted_keys[:, None]) & (kinds == wanted_kinds[:, None])
        equal &= kinds != Kind.BLANK
        return np.where(equal.any(axis=1), equal.argmax(axis=1), _NOT_FOUND)
    if mode != _EXACT and (wanted_kinds == Kind.TEXT).any():
        keys, wanted_keys = sort_keys(scope, line, wanted, ordering=True)
    if mode != _EXACT and (wanted_kinds == Kind.BLANK).any():
        raise WrongArguments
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
    # Excel uses a binary search. Its result is certain only if the keys up to the wanted value come
    # before all larger ones, and the search cannot stop early at an equal key.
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


def _patterns(scope: Scope, wanted: Array) -> Array:
    """Those of the wanted values that are texts with wildcards."""
    texts = wanted[kinds_of(wanted) == Kind.TEXT]
    return np.asarray(texts[scope.texts.converted(texts, has_wildcards) > 0])


def _find_patterns(scope: Scope, wanted: Array, line: Array, positions: Array) -> None:
    if not len(patterns := _patterns(scope, wanted)):
        return
    places = np.flatnonzero(kinds_of(line) == Kind.TEXT)
    for cell in distinct(patterns)[0].tolist():
        text = str(scope.texts.unpack(cell))
        scope.work(STEP_WORK * len(text) + wanted.size)
        fits = _matching(scope, line[places], text)
        positions[same(wanted, cell)] = places[fits.argmax()] if fits.any() else _NOT_FOUND


def _matching(scope: Scope, texts: Array, wildcards: str) -> Array:
    pattern = wildcard_pattern(wildcards)
    return map_distinct(scope, texts, lambda text: bool(pattern.match(str(text))))


def _lines(table: Operand, axis: int, indexes: range) -> Operand:
    """Some rows (axis 0) or columns (axis 1) of a table, so that the rest need not be read."""
    lines = list(map(range, size_of(table)))
    lines[axis] = indexes
    return part(table, *lines) if isinstance(table, Reference) or table.ndim > 1 else table


def _one_line(table: Operand, axis: int, index: int) -> Operand:
    return _lines(table, axis, range(index, index + 1))


def _line(scope: Scope, operand: Operand) -> Array:
    if not isinstance(operand, Reference) and operand.ndim == 1:
        raise Unsupported(Text("spreadsheet.needs_range"))
    cells = scope.load(operand)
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
    modes, errors = whole_numbers(scope, match_type)
    if min(size_of(operand)) > 1:
        return np.array([NA])
    line = _line(scope, *scope.trimmed(operand))
    positions = _find(scope, wanted, line, uniform(np.sign(modes)))
    found = np.where(positions == _NOT_FOUND, NA, positions + 1.0)
    return with_errors(*scope.align(found, errors_in(wanted), errors))


@function("HLOOKUP", single_values=slice(0, None, 2), axis=0)
@function("VLOOKUP", single_values=slice(0, None, 2), axis=1)
def _table_lookup(
    scope: Scope, value: Node, cells: Node, index: Node, near: Node = _ONE, *, axis: int
) -> Array:
    wanted, table = scope.value(value), scope.operand(cells)
    if np.isnan(failure := own_errors(table)).all():
        return failure
    numbers, index_errors = whole_numbers(scope, index)
    nearest, mode_errors = to_truths(scope, scope.value(near))
    if nearest.ndim > 1 or wanted.ndim > 1:
        raise WrongArguments
    size = size_of(table)[axis]
    inside = np.minimum(np.maximum(numbers, 1), size) - 1
    first, last = int(inside.min()), int(inside.max())
    parts = _one_line(table, axis, 0), _lines(table, axis, range(first, last + 1))
    keys, others = scope.trimmed(*parts) if axis else parts
    positions = _find(scope, wanted, _line(scope, keys), uniform(nearest))
    block = scope.load(others).swapaxes(1, 2 - axis)
    found = with_errors(
        block[np.arange(len(block)), positions, inside - first],
        error_if(positions == _NOT_FOUND, NA),
        error_if(numbers < 1, VALUE),
        error_if(numbers > size, REF),
    )
    return with_errors(found, errors_in(wanted), index_errors, mode_errors)


@function("LOOKUP")
def _lookup(scope: Scope, value: Node, cells: Node, answers: Node | None = None) -> Array:
    wanted, keys = scope.value(value), scope.array_operand(cells)
    if answers is None:
        height, width = size_of(keys)
        axis, size = (0, height) if width > height else (1, width)
        keys, results = _one_line(keys, axis, 0), _one_line(keys, axis, size - 1)
    else:
        results = scope.array_operand(answers)
    if min(size_of(keys)) > 1 or sorted(size_of(keys)) != sorted(size_of(results)):
        raise WrongArguments
    both = scope.trimmed(keys, results) if size_of(keys) == size_of(results) else (keys, results)
    lines = [_line(scope, operand) for operand in both]
    return _take(lines[1], _find(scope, wanted, lines[0], _AT_MOST), wanted)


def _x_find(scope: Scope, wanted: Array, line: Array, match: Node, search: Node) -> Array:
    """As `_find`, by the modes of XMATCH and XLOOKUP."""
    mode, order = setting(scope, match), setting(scope, search, 1)
    if mode not in (-1, 0, 1, _WILDCARDS) or abs(order) not in (1, _BISECTING):
        raise WrongArguments
    if (kinds_of(wanted) == Kind.BLANK).any():  # in XMATCH it would find an empty cell
        raise WrongArguments
    if abs(order) == _BISECTING and not (order * np.diff(line) > 0).all():
        raise Unsupported(Text("spreadsheet.unsorted_lookup"))
    line = line[:, ::-1] if order < 0 else line
    if abs(mode) == 1:
        positions = _nearest(scope, packed(wanted), shared(line), mode)
    else:
        positions = _find(scope, wanted, line, _EXACT, wildcards=mode == _WILDCARDS)
    from_end = (order < 0) & (positions != _NOT_FOUND)
    return np.where(from_end, line.shape[1] - 1 - positions, positions)


def _nearest(scope: Scope, wanted: Array, line: Array, side: int) -> Array:
    """The position of each number, or of the next larger (`side` 1) or smaller (-1) one."""
    if not all_numbers(line) or not np.isin(kinds_of(wanted), (Kind.NUMBER, Kind.ERROR)).all():
        raise WrongArguments
    scope.work(40 * (line.size + wanted.size))
    ordered, first = np.unique(side * line, return_index=True)
    return np.asarray(np.append(first, _NOT_FOUND)[np.searchsorted(ordered, side * wanted)])


@function("XMATCH")
def _x_match(
    scope: Scope, value: Node, cells: Node, match: Node = OMITTED, search: Node = OMITTED
) -> Array:
    wanted, keys = scope.value(value), scope.array_operand(cells)
    if np.isnan(failure := own_errors(keys)).all():
        return failure
    if min(size_of(keys)) > 1:
        return np.array([VALUE])
    positions = _x_find(scope, wanted, _line(scope, *scope.trimmed(keys)), match, search)
    return with_errors(np.where(positions == _NOT_FOUND, NA, positions + 1.0), errors_in(wanted))


@function("XLOOKUP", single_values=slice(1))
def _x_lookup(
    scope: Scope,
    value: Node,
    cells: Node,
    answers: Node,
    missing: Node = OMITTED,
    match: Node = OMITTED,
    search: Node = OMITTED,
) -> Operand:
    wants_reference = scope.wants_reference
    wanted, keys, results = scope.value(value), *map(scope.array_operand, (cells, answers))
    size, result_size = size_of(keys), size_of(results)
    axis = 0 if size[1] == 1 and size[0] == result_size[0] else 1
    if size[1 - axis] > 1 or size[axis] != result_size[axis] or wanted.ndim > 1:
        raise WrongArguments
    positions = _x_find(scope, wanted, _line(scope, *scope.trimmed(keys)), match, search)
    errors = with_errors(error_if(positions == _NOT_FOUND, NA), errors_in(wanted))
    absent = (positions == _NOT_FOUND) & ~np.isnan(errors_in(wanted)) & (missing != OMITTED)
    if absent.all():
        return scope.operand(missing, wants_reference)
    places = (positions.clip(0) + 1, np.zeros(1, int))[:: -1 if axis else 1]
    found = pick(scope, results, places[0], places[1], errors, wants_reference)
    if not absent.any():
        return found
    found, other = scope.resolve(found), packed(scope.value(missing))
    if found.ndim > 1 or other.ndim > 1 or wants_reference:
        raise RowsDiffer(absent)
    return np.where(absent, other, found)
