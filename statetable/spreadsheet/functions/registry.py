"""The table of functions, and three ways to define one: on trees, arrays or single values.

Functions that differ in one detail, such as VSTACK and HSTACK, share a definition. Each has its own
decorator, whose `fixed` keywords are passed on to that definition.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from statetable.spreadsheet.coercion import text_of, to_numbers, with_errors
from statetable.spreadsheet.operands import Operand, Reference, errors_in, uniform
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import MAX_ARGUMENTS, OMITTED, Node
from statetable.spreadsheet.values import VALUE, Array, Kind, Value, kinds_of, packed
from statetable.spreadsheet.workspace import STEP_WORK

LONGEST_TEXT = 32_767  # a longer result is #VALUE! in Excel

_USUAL_WORK = 10
_MOST_CELLS_KEPT, _MOST_RESULTS_KEPT = 2**14, 128  # so 32 MB at most
_CONVERSIONS: dict[str, Callable[[Any], Any]] = {"t": text_of, "i": int}

Definition = TypeVar("Definition", bound=Callable[..., Any])


class Function(NamedTuple):
    evaluate: Callable[..., Operand]  # takes the scope and the arguments, not yet evaluated
    least: int
    most: int
    only_locates: bool = False  # its first argument gives a place, whose cells it may not read
    chooses: bool = False  # it may leave out any argument after the first
    # The arguments that must be single values. Given arrays, Excel 365 calls it for each value.
    single_values: slice | None = None
    on_numbers: Callable[..., Array] | None = None  # its definition, if that is quick on numbers


FUNCTIONS: dict[str, Function] = {}


class WrongArguments(Exception):
    """We are not sure what Excel gives for these arguments. The caller adds the function's name."""


class Fails(Exception):
    """The whole result of the function is this error."""

    def __init__(self, error: float) -> None:
        self.error = error


def require_no_error(cells: Array) -> None:
    if (wrong := np.isnan(errors := errors_in(cells))).any():
        raise Fails(errors[wrong][0])


def setting(scope: Scope, node: Node, default: int = 0) -> int:
    """An argument that is one whole number, such as a size or a mode."""
    if node == OMITTED:
        return default
    numbers = to_numbers(scope, scope.value(node))
    if numbers.ndim > 1:
        raise WrongArguments
    require_no_error(numbers)
    return uniform(np.trunc(numbers))


def _arity(definition: Callable[..., Any]) -> tuple[int, int]:
    parameters = inspect.signature(definition).parameters.values()
    named = [p for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD and p.name != "scope"]
    least = sum(parameter.default is parameter.empty for parameter in named)
    if any(parameter.kind is parameter.VAR_POSITIONAL for parameter in parameters):
        return max(least, 1), MAX_ARGUMENTS
    return least, len(named)


def function(
    *names: str,
    only_locates: bool = False,
    chooses: bool = False,
    single_values: slice | None = None,
    **fixed: Any,
) -> Callable[[Definition], Definition]:
    """Define a function that evaluates its own arguments. Its signature says how many it takes."""

    def register(definition: Definition) -> Definition:
        evaluate = partial(definition, **fixed)
        entry = Function(evaluate, *_arity(evaluate), only_locates, chooses, single_values)
        FUNCTIONS.update(dict.fromkeys(names, entry))
        return definition

    return register


def _arguments(scope: Scope, nodes: Sequence[Node], add_in: bool) -> list[Array]:
    """In Excel, DEC2BIN and other former add-ins take no range and no logical value."""
    if not add_in:
        return [scope.value(node) for node in nodes]
    operands = [scope.operand(node) for node in nodes]
    if not any(isinstance(one, Reference) and not one.is_cell for one in operands):
        values = [scope.resolve(operand) for operand in operands]
        if not any((kinds_of(cells) == Kind.BOOLEAN).any() for cells in values):
            return values
    raise WrongArguments


def numeric(
    *names: str,
    add_in: bool = False,
    keeps_defaults: bool = False,
    work: int = _USUAL_WORK,
    **fixed: Any,
) -> Callable[[Definition], Definition]:
    """Define a function on arrays of numbers. Errors in its arguments are passed on for it.

    An argument that is left empty counts as 0, unless the function `keeps_defaults`. `work` is
    what one value costs.
    """

    def register(definition: Definition) -> Definition:
        calculate = partial(definition, **fixed)

        def evaluate(scope: Scope, *nodes: Node) -> Array:
            values = _arguments(scope, nodes, add_in)
            if keeps_defaults:
                for i, parameter in enumerate(inspect.signature(definition).parameters.values()):
                    if nodes[i : i + 1] == (OMITTED,) and parameter.default is not parameter.empty:
                        values[i] = parameter.default
            numbers = scope.align(*(to_numbers(scope, cells) for cells in values))
            result = calculate(*numbers)
            scope.work(work * result.size)
            return with_errors(result, *numbers)

        quick = calculate if work == _USUAL_WORK else None
        entry = Function(evaluate, *_arity(calculate), on_numbers=quick)
        FUNCTIONS.update(dict.fromkeys(names, entry))
        return definition

    return register


def scalar(
    kinds: str, *names: str, add_in: bool = False, work: int = 0, **fixed: Any
) -> Callable[[Definition], Definition]:
    """Define a function on single values.

    `kinds` has a letter for each argument, the last standing for any more: t for a text, n for a
    number, i for a number cut to a whole one, v for any value. `work` is what one call may cost,
    where that is far more than usual.
    """

    def register(definition: Definition) -> Definition:
        calculate = partial(definition, **fixed)

        def evaluate(scope: Scope, *nodes: Node) -> Array:
            letters = kinds.ljust(len(nodes), kinds[-1])[: len(nodes)]
            values = zip(letters, _arguments(scope, nodes, add_in), strict=True)
            arrays = [to_numbers(scope, cells) if kind in "ni" else cells for kind, cells in values]
            return for_each(scope, calculate, letters, scope.align(*arrays), work)

        FUNCTIONS.update(dict.fromkeys(names, Function(evaluate, *_arity(calculate))))
        return definition

    return register


def combinations(scope: Scope, arrays: Sequence[Array]) -> tuple[list[Array], Array]:
    """The different combinations of values in aligned arrays, by argument, and which is where."""
    arrays = np.broadcast_arrays(*map(packed, arrays))
    scope.hold(len(arrays) * arrays[0].size)
    scope.work(len(arrays) * STEP_WORK)
    first, which = np.zeros(1, int), np.zeros(arrays[0].size, np.int64)
    for cells in arrays:
        bits = cells.ravel().view(np.int64)
        if (bits != bits[0]).any():
            scope.work(40 * bits.size)
            codes = bits
            if which.any():
                codes = which * bits.size + np.unique(bits, return_inverse=True)[1]
            _, first, which = np.unique(codes, return_index=True, return_inverse=True)
    return [cells.ravel()[first] for cells in arrays], which.reshape(arrays[0].shape)


def for_each(
    scope: Scope,
    definition: Callable[..., Value],
    kinds: str,
    arrays: Sequence[Array],
    work: int = 0,
) -> Array:
    """Call `definition` once for each different combination of values that has no error."""
    if sum(cells.size for cells in arrays) > _MOST_CELLS_KEPT:
        return _for_each(scope, definition, kinds, arrays, work)
    # With other probabilities typed in, the texts of the states are still the same.
    known = scope.workspace.book.results
    key = definition, *((cells.shape, cells.tobytes()) for cells in arrays)
    scope.work(STEP_WORK + sum(cells.size for cells in arrays))
    if (results := known.get(key)) is None:
        results = _for_each(scope, definition, kinds, arrays, work)
        if len(known) == _MOST_RESULTS_KEPT:
            known.clear()
        if 1 < results.size <= _MOST_CELLS_KEPT:
            known[key] = results
    return results.copy()


def _for_each(
    scope: Scope, definition: Callable[..., Value], kinds: str, arrays: Sequence[Array], work: int
) -> Array:
    found, which = combinations(scope, arrays)
    results = with_errors(np.zeros(len(found[0])), *map(errors_in, found))
    valid = ~np.isnan(results)
    scope.work(work * len(results))
    arguments = []
    for kind, cells in zip(kinds, found, strict=True):
        values = scope.texts.unpack_all(cells[valid])
        scope.work_on(values)
        arguments.append(map(_CONVERSIONS[kind], values) if kind in _CONVERSIONS else iter(values))
    results[valid] = [_pack_result(scope, result) for result in map(definition, *arguments)]
    return np.asarray(results[which])


def _pack_result(scope: Scope, result: Value) -> float:
    if isinstance(result, str):
        scope.work(len(result))
        if len(result) > LONGEST_TEXT:
            return VALUE
    return scope.texts.pack(result)
