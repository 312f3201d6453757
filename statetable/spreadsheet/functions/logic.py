"""Choices, logical functions, and tests of what a cell holds."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from statetable.locale import Text
from statetable.spreadsheet.coercion import error_if, to_numbers, to_truths, with_errors
from statetable.spreadsheet.comparison import compare
from statetable.spreadsheet.functions.registry import WrongArguments, function
from statetable.spreadsheet.operands import (
    Operand,
    Reference,
    RowsDiffer,
    as_block,
    errors_in,
    size_of,
)
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import OMITTED, Constant, Node, Unsupported
from statetable.spreadsheet.values import (
    NA,
    TRUE,
    VALUE,
    Array,
    ErrorValue,
    Kind,
    all_numbers,
    kinds_of,
    packed,
    same,
)

_OTHERWISE_FALSE, _NO_MATCH = Constant(False), Constant(ErrorValue("#N/A"))

_Test = Callable[[Array], Array]


def _selector(scope: Scope, name: str, node: Node) -> Array:
    """The argument on which a choice is made.

    Inside SUMPRODUCT, Excel takes one cell of a range here and LibreOffice takes all of them.
    """
    cells = scope.value(node)
    if cells.ndim > 1 and scope.takes_arrays and not scope.formula.is_array:
        raise Unsupported(Text("spreadsheet.needs_array_entry", name=name))
    return cells


def _select(
    scope: Scope, chosen: Array, branches: Sequence[Node], errors: Array, wants_reference: bool
) -> Operand:
    """Each row's branch by its index in `chosen`. A branch that no row takes is skipped."""
    failed = np.isnan(errors)
    scope.work(chosen.size * len(branches))
    takers = [(node, (chosen == i) & ~failed) for i, node in enumerate(branches)]
    taken = [(node, rows) for node, rows in takers if rows.any() or chosen.ndim > 1]
    if len(taken) == 1 and chosen.ndim == 1 and not failed.any():
        return _branch(scope, taken[0][0], wants_reference)
    result = errors
    for position, (node, rows) in enumerate(taken):
        operand = _branch(scope, node, wants_reference)
        cells = scope.resolve(operand)
        # To SUM, a reference or an array is not the same as the value in it.
        special = isinstance(operand, Reference) and not (operand.is_cell and all_numbers(cells))
        if chosen.ndim == 1 and (cells.ndim > 1 or (special and wants_reference)):
            raise RowsDiffer(np.where(failed, -1, chosen.astype(float)))
        # Programs differ over whether a larger branch that is never taken enlarges the result.
        is_larger = chosen.ndim > 1 and np.greater(size_of(cells), size_of(chosen)).any()
        if is_larger and not rows.any(axis=(1, 2)).all():
            raise WrongArguments
        rows, cells, result = scope.align(rows, packed(cells), result)
        if rows.dtype != bool:  # it was padded, being smaller than a branch
            raise WrongArguments
        result = cells if position == 0 and not failed.any() else np.where(rows, cells, result)
    return np.broadcast_arrays(*scope.align(result, chosen))[0]


def _branch(scope: Scope, node: Node, wants_reference: bool) -> Operand:
    return np.zeros(1) if node == OMITTED else scope.operand(node, wants_reference)


@function("IF", chooses=True)
def _if(scope: Scope, condition: Node, if_true: Node, if_false: Node = _OTHERWISE_FALSE) -> Operand:
    wants_reference = scope.wants_reference
    truths, errors = to_truths(scope, _selector(scope, "IF", condition))
    return _select(scope, truths.view(np.uint8), (if_false, if_true), errors, wants_reference)


@function("CHOOSE", chooses=True)
def _choose(scope: Scope, index: Node, first: Node, *others: Node) -> Operand:
    wants_reference = scope.wants_reference
    numbers = to_numbers(scope, _selector(scope, "CHOOSE", index))
    errors = with_errors(error_if((numbers < 1) | (numbers >= len(others) + 2), VALUE), numbers)
    return _select(scope, np.floor(numbers) - 1, (first, *others), errors, wants_reference)


def _first_true(
    scope: Scope, tests: Sequence[Array], branches: Sequence[Node], otherwise: Node
) -> Operand:
    chosen, errors = np.array([len(tests)]), np.zeros(1)
    for i, test in reversed(list(enumerate(tests))):
        if test.ndim > 1:
            raise WrongArguments
        truths, wrong = to_truths(scope, test)
        chosen, errors = np.where(truths, i, chosen), np.where(truths, wrong, errors)
    return _select(scope, chosen, (*branches, otherwise), errors, wants_reference=True)


@function("IFS", single_values=slice(None))
def _ifs(scope: Scope, *pairs: Node) -> Operand:
    if len(pairs) % 2:
        raise WrongArguments
    return _first_true(scope, [scope.value(node) for node in pairs[::2]], pairs[1::2], _NO_MATCH)


@function("SWITCH", single_values=slice(None))
def _switch(scope: Scope, subject: Node, case: Node, result: Node, *more: Node) -> Operand:
    cells, pairs = scope.value(subject), (case, result, *more)
    tests = [compare(scope, "=", *scope.align(cells, scope.value(n))) for n in pairs[:-1:2]]
    return _first_true(scope, tests, pairs[1::2], more[-1] if len(more) % 2 else _NO_MATCH)


def _is_error(cells: Array) -> Array:
    return np.asarray(kinds_of(cells) == Kind.ERROR)


@function("IFERROR", chooses=True, name="IFERROR", is_caught=_is_error)
@function("IFNA", chooses=True, name="IFNA", is_caught=lambda cells: same(cells, NA))
def _if_error(scope: Scope, attempt: Node, fallback: Node, *, name: str, is_caught: _Test) -> Array:
    cells = _selector(scope, name, attempt)
    if not is_caught(cells).any():
        return cells
    other = scope.resolve(_branch(scope, fallback, wants_reference=False))
    if len(cells) > 1 and np.greater(size_of(other), size_of(cells)).any():
        raise RowsDiffer(as_block(is_caught(cells)).max(axis=(1, 2)))
    cells, other = scope.align(cells, packed(other))
    return np.where(is_caught(cells), other, cells)


@function("AND", decide=lambda true, counted: true == counted)
@function("OR", decide=lambda true, _: true > 0)
@function("XOR", decide=lambda true, _: true % 2 == 1)
def _connective(scope: Scope, *nodes: Node, decide: Callable[[Array, Array], Array]) -> Array:
    """Texts and empty cells are left out. With nothing left, it is #VALUE!."""
    true, counted, errors = np.zeros(1), np.zeros(1), np.zeros(1)
    for node in nodes:
        with scope.scratch():
            operand = scope.operand(node)
            if isinstance(operand, Reference) or operand.ndim > 1:
                span = scope.span(*scope.trimmed(operand))
                kinds, wrong = kinds_of(span.cells), span.errors()
                true = true + span.tally((span.numbers(0) != 0) | same(span.cells, TRUE))
                counted = counted + span.tally((kinds == Kind.NUMBER) | (kinds == Kind.BOOLEAN))
            else:
                truths, wrong = to_truths(scope, operand)
                counts = kinds_of(operand) != Kind.TEXT
                true, counted = true + (truths & counts), counted + counts
                wrong = np.where(counts, wrong, 0.0)
            errors = with_errors(np.zeros(1), errors, wrong)
    return with_errors(decide(true, counted), errors, error_if(counted == 0, VALUE))


@function("NOT")
def _not(scope: Scope, condition: Node) -> Array:
    truths, errors = to_truths(scope, scope.value(condition))
    return with_errors(~truths, errors)


@function("N")
def _n(scope: Scope, node: Node) -> Array:
    operand = scope.operand(node)
    if isinstance(operand, Reference):  # of a range it takes the first cell, even in an array
        operand = scope.resolve(operand._replace(bottom=operand.top, right=operand.left))
    cells = packed(operand)
    return with_errors(np.where(np.isnan(cells), same(cells, TRUE), cells), errors_in(cells))


@function("ISNUMBER", test=lambda cells: kinds_of(cells) == Kind.NUMBER)
@function("ISBLANK", test=lambda cells: kinds_of(cells) == Kind.BLANK)
@function("ISTEXT", test=lambda cells: kinds_of(cells) == Kind.TEXT)
@function("ISNONTEXT", test=lambda cells: kinds_of(cells) != Kind.TEXT)
@function("ISLOGICAL", test=lambda cells: kinds_of(cells) == Kind.BOOLEAN)
@function("ISERROR", test=_is_error)
@function("ISNA", test=lambda cells: same(cells, NA))
@function("ISERR", test=lambda cells: _is_error(cells) & ~same(cells, NA))
def _is(scope: Scope, node: Node, *, test: _Test) -> Array:
    return test(scope.value(node))


@function("TRUE", value=True)
@function("FALSE", value=False)
@function("NA", value=NA)
@function("PI", value=np.pi)
def _constant(scope: Scope, *, value: float | bool) -> Array:
    return np.array([value])
