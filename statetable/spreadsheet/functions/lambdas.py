"""LET, LAMBDA, and the functions that call a LAMBDA for each row, column or value of an array.

The calls are evaluated together, in the same way as the rows of a formula that is filled down.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from statetable.spreadsheet.functions.registry import Fails, WrongArguments, function, setting
from statetable.spreadsheet.operands import Operand, Reference, RowsDiffer, as_block, size_of
from statetable.spreadsheet.scope import Lambda, Scope, variable_key
from statetable.spreadsheet.syntax import APPLY, OMITTED, Call, Name, Node, Unsupported
from statetable.spreadsheet.values import CALC, VALUE, Array, packed

_BUILT_IN = "_XLETA."  # stands before the SUM of BYROW(A1:C9,SUM)


def lambda_in(scope: Scope, node: Node) -> Lambda | None:
    """The function that a LAMBDA, a variable or a defined name stands for, if it is one."""
    if isinstance(node, Call) and node.function == "LAMBDA" and node.arguments:
        *parameters, body = node.arguments
        return Lambda(tuple(map(_declared, parameters)), body, scope.variables, scope.links)
    if not isinstance(node, Name):
        return None
    if (key := variable_key(node)) in scope.variables:
        value = scope.variables[key]
        return value if isinstance(value, Lambda) else None
    book = scope.workspace.book
    if book.is_lambda(node, scope.sheet) and (formula := book.meaning(node, scope.sheet)):
        return lambda_in(scope.inner({}, formula.links), book.tree(formula))
    return None


def _declared(node: Node) -> Name:
    if not isinstance(node, Name):
        raise WrongArguments
    return node


def _unnamed(count: int) -> tuple[Name, ...]:
    """Parameters whose names no formula can spell."""
    return tuple(Name(str(i), None) for i in range(count))


def _callback(scope: Scope, node: Node, count: int) -> Lambda:
    """The argument that says what to do with each `count` values."""
    if isinstance(node, Name) and node.name.upper().startswith(_BUILT_IN):
        body = Call(node.name.upper().removeprefix(_BUILT_IN), _unnamed(count))
        return Lambda(_unnamed(count), body, {}, ())
    if not (found := lambda_in(scope, node)):
        raise WrongArguments
    return found


def _inside(scope: Scope, own: Lambda, arguments: Sequence[Operand | Lambda | None]) -> Scope:
    missing = own.parameters[len(arguments) :]
    is_required = (not name.name.casefold().startswith("_xlop.") for name in missing)
    if len(arguments) > len(own.parameters) or any(is_required):
        raise Fails(VALUE)
    values = [*arguments, *[None] * len(missing)]
    given = dict(zip(map(variable_key, own.parameters), values, strict=True))
    return scope.inner({**own.variables, **given}, own.links)


def _argument(scope: Scope, node: Node) -> Operand | Lambda | None:
    return None if node == OMITTED else lambda_in(scope, node) or scope.operand(node)


def call_lambda(scope: Scope, own: Lambda, nodes: Sequence[Node]) -> Operand:
    wants_reference = scope.wants_reference
    arguments = [_argument(scope, node) for node in nodes]
    return _inside(scope, own, arguments).operand(own.body, wants_reference)


@function(APPLY, chooses=True)
def _apply(scope: Scope, own: Node, *arguments: Node) -> Operand:
    return call_lambda(scope, _callback(scope, own, len(arguments)), arguments)


@function("LAMBDA", chooses=True)
def _never_called(scope: Scope, *nodes: Node) -> Array:
    raise WrongArguments


@function("LET", chooses=True)
def _let(scope: Scope, name: Node, value: Node, third: Node, *more: Node) -> Operand:
    wants_reference = scope.wants_reference
    nodes = name, value, third, *more
    pairs, body = nodes[:-1], nodes[-1]
    if len(pairs) % 2:
        raise WrongArguments
    for variable, node in zip(pairs[::2], pairs[1::2], strict=True):
        known = {variable_key(_declared(variable)): _argument(scope, node)}
        scope = scope.inner({**scope.variables, **known}, scope.links)
    return scope.operand(body, wants_reference)


@function("ISOMITTED")
def _is_omitted(scope: Scope, parameter: Node) -> Array:
    return np.array([scope.variables.get(variable_key(_declared(parameter)), 0) is None])


def _each_call(
    scope: Scope, own: Lambda, arguments: Sequence[Operand], count: int
) -> Iterator[Array]:
    """The results of `count` calls, in blocks. Each argument has a part for each call."""
    inner = _inside(scope, own, arguments)
    inner.cases = count
    try:
        cells = inner.block(own.body)
    except (RowsDiffer, Unsupported):
        if count == 1:
            raise
    else:
        yield np.broadcast_to(cells, (count, *cells.shape[1:]))
        return
    for half in (slice(0, count // 2), slice(count // 2, count)):
        parts = [_some_cases(argument, half) for argument in arguments]
        yield from _each_call(scope, own, parts, half.stop - half.start)


def _some_cases(operand: Operand, cases: slice) -> Operand:
    if isinstance(operand, Reference):
        edges = (edge[cases] if len(edge) > 1 else edge for edge in operand[1:])
        return Reference(operand.sheet, *edges)
    return operand[cases]


def _mapped(
    scope: Scope, own: Lambda, arguments: Sequence[Operand], height: int, width: int
) -> Array:
    """An array with the result of one call in each cell, row by row."""
    results = []
    for cells in _each_call(scope, own, arguments, height * width):
        if cells.shape[1:] != (1, 1):  # Excel has no arrays of arrays
            raise Fails(CALC)
        results.append(cells)
    return np.concatenate(results).reshape(1, height, width)


def _pieces(scope: Scope, whole: Operand, height: int, width: int) -> Operand:
    """An operand cut into rows, columns or cells, so that `height` by `width` pieces result."""
    if scope.cases > 1:
        raise RowsDiffer
    scope.hold(height * width)
    high, wide = size_of(whole)[0] // height, size_of(whole)[1] // width
    if not isinstance(whole, Reference):
        return scope.resolve(packed(whole).reshape(height * width, high, wide))
    down, across = np.divmod(np.arange(height * width), width)
    top = whole.top + down if height > 1 else whole.top
    left = whole.left + across if width > 1 else whole.left
    return Reference(whole.sheet, top, left, top + high - 1, left + wide - 1)


@function("BYROW")
def _by_row(scope: Scope, array: Node, action: Node) -> Array:
    whole = scope.array_operand(array)
    size = size_of(whole)[0], 1
    return _mapped(scope, _callback(scope, action, 1), [_pieces(scope, whole, *size)], *size)


@function("BYCOL")
def _by_column(scope: Scope, array: Node, action: Node) -> Array:
    whole = scope.array_operand(array)
    size = 1, size_of(whole)[1]
    return _mapped(scope, _callback(scope, action, 1), [_pieces(scope, whole, *size)], *size)


@function("MAP")
def _map(scope: Scope, first: Node, second: Node, *more: Node) -> Array:
    nodes = first, second, *more
    arrays, action = nodes[:-1], nodes[-1]
    operands = [scope.array_operand(node) for node in arrays]
    size = size_of(operands[0])
    if any(size_of(operand) != size for operand in operands):
        raise WrongArguments
    arguments = [_pieces(scope, operand, *size) for operand in operands]
    return _mapped(scope, _callback(scope, action, len(arrays)), arguments, *size)


@function("MAKEARRAY")
def _make_array(scope: Scope, rows: Node, columns: Node, action: Node) -> Array:
    size = setting(scope, rows, 1), setting(scope, columns, 1)
    if min(size) < 1:
        raise Fails(VALUE)
    scope.hold(size[0] * size[1])
    places = [_pieces(scope, numbers[None] + 1.0, *size) for numbers in np.indices(size)]
    return _mapped(scope, _callback(scope, action, 2), places, *size)


def for_each_value(scope: Scope, call: Call, which: slice) -> Array:
    """Call a built-in function for each value of the arrays among its arguments `which`."""
    arguments = list(call.arguments)
    places = [i for i in range(len(arguments))[which] if arguments[i] != OMITTED]
    values = [packed(scope.value(arguments[i])) for i in places]
    if all(cells.ndim == 1 for cells in values):
        raise WrongArguments
    blocks = np.broadcast_arrays(*map(as_block, scope.align(*values)))
    _, height, width = blocks[0].shape
    parameters = _unnamed(len(places))
    for i, parameter in zip(places, parameters, strict=True):
        arguments[i] = parameter
    own = Lambda(parameters, Call(call.function, tuple(arguments)), scope.variables, scope.links)
    pieces = [_pieces(scope, block, height, width) for block in blocks]
    results = [cells[:, 0, 0] for cells in _each_call(scope, own, pieces, height * width)]
    return np.concatenate(results).reshape(1, height, width)


def _running(scope: Scope, start: Node, whole: Operand, action: Node) -> Iterator[Operand]:
    """What REDUCE has gathered after each value."""
    own, (height, width) = _callback(scope, action, 2), size_of(whole)
    cells = scope.load(whole)
    total = None if start == OMITTED else scope.array_operand(start)
    for i, j in np.ndindex(height, width):
        value: Operand = cells[:, i, j]
        if isinstance(whole, Reference):
            top, left = whole.top + i, whole.left + j
            value = Reference(whole.sheet, top, left, top, left)
        total = (
            value if total is None else _inside(scope, own, [total, value]).array_operand(own.body)
        )
        yield total


@function("REDUCE")
def _reduce(scope: Scope, start: Node, array: Node, action: Node) -> Operand:
    return deque(_running(scope, start, scope.array_operand(array), action), maxlen=1)[0]


@function("SCAN")
def _scan(scope: Scope, start: Node, array: Node, action: Node) -> Array:
    whole, steps = scope.array_operand(array), []
    for total in _running(scope, start, whole, action):
        if size_of(total) != (1, 1):
            raise Fails(CALC)
        steps.append(scope.load(total)[:, 0, 0])
    return np.stack(np.broadcast_arrays(*steps), axis=1).reshape(-1, *size_of(whole))
