"""LET, LAMBDA, and the functions that call a LAMBDA for each row, column or value of an array.

The calls are evaluated together, in the same way as the rows of a formula that is filled down.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from statetable.spreadsheet.functions.registry import Fails, WrongArguments, function, setting
from statetable.spreadsheet.operands import Operand, Reference, RowsDiffer, size_of
from statetable.spreadsheet.scope import Lambda, Scope, variable_key
from statetable.spreadsheet.syntax import APPLY, OMITTED, Call, Name, Node, Unsupported
from statetable.spreadsheet.values import CALC, VALUE, Array, packed

_BUILT_IN = "_XLETA."  # stands before the SUM of BYROW(A1:C9,SUM)

_Size = tuple[int, int]  # rows and columns


def lambda_in(scope: Scope, node: Node) -> Lambda | None:
    """The function that a LAMBDA, a variable or a defined name stands for, if it is one."""
    if isinstance(node, Call) and node.function == "LAMBDA" and node.arguments:
        *parameters, body = node.arguments
        return Lambda(tuple(map(_declared, parameters)), body, scope.variables, scope.ranges)
    if not isinstance(node, Name):
        return None
    if (key := variable_key(node)) in scope.variables:
        value = scope.variables[key]
        return value if isinstance(value, Lambda) else None
    book = scope.workspace.book
    if book.is_lambda(node, scope.sheet) and (formula := book.meaning(node, scope.sheet)):
        return lambda_in(scope.inner({}, formula.ranges), book.tree(formula))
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
    return scope.inner({**own.variables, **given}, own.ranges)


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
        scope = scope.inner({**scope.variables, **known}, scope.ranges)
    return scope.operand(body, wants_reference)


@function("ISOMITTED")
def _is_omitted(scope: Scope, parameter: Node) -> Array:
    return np.array([scope.variables.get(variable_key(_declared(parameter)), 0) is None])


def _results(scope: Scope, body: Node) -> Iterator[Array]:
    """The result of each case, in one block or, if the cases differ, in several."""
    try:
        cells = scope.result(body)
    except (RowsDiffer, Unsupported):
        if scope.cases == 1:
            raise
        for half in np.array_split(np.arange(scope.cases), 2):
            yield from _results(scope.only(half), body)
    else:
        yield np.broadcast_to(cells, (scope.cases, *cells.shape[1:]))


def _piece(whole: Operand, size: _Size, down: Array, across: Array) -> Operand:
    """Cut an operand into `size` rows and columns of pieces. Give those at the given places."""
    height, width = size
    high, wide = size_of(whole)[0] // height, size_of(whole)[1] // width
    if isinstance(whole, Reference):
        top = whole.top + down if height > 1 else whole.top
        left = whole.left + across if width > 1 else whole.left
        return Reference(whole.sheet, top, left, top + high - 1, left + wide - 1)
    pieces = packed(whole).reshape(-1, height * width, high, wide)[:, down * width + across]
    return pieces.ravel() if high == wide == 1 else pieces.reshape(-1, high, wide)


def _mapped(
    scope: Scope, own: Lambda, wholes: Sequence[Operand], size: _Size, *, takes_first: bool = False
) -> Array:
    """An array with the result of one call in each cell. A call gets a piece of each operand."""
    count, width = size[0] * size[1], size[1]
    scope.hold(scope.cases * count)
    if 1 < scope.cases < count:
        raise RowsDiffer
    # With one case all the calls go together. With more, each call is made for all the cases.
    batches = [np.arange(count)] if scope.cases == 1 else list(np.arange(count)[:, None])
    blocks: list[Array] = []
    for calls in batches:
        pieces = [_piece(whole, size, *np.divmod(calls, width)) for whole in wholes]
        inner = _inside(scope, own, pieces)
        inner.cases, inner.takes_arrays = scope.cases * len(calls), True
        blocks += _results(inner, own.body) if scope.cases == 1 else [inner.block(own.body)]
    if not takes_first and any(block[0].size > 1 for block in blocks):
        raise Fails(CALC)  # Excel has no arrays of arrays
    values = [block[:, 0, 0] for block in blocks]
    cells = np.hstack(values) if scope.cases == 1 else np.stack(np.broadcast_arrays(*values), 1)
    return cells.reshape(-1, *size)


@function("BYROW")
def _by_row(scope: Scope, array: Node, action: Node) -> Array:
    whole = scope.array_operand(array)
    return _mapped(scope, _callback(scope, action, 1), [whole], (size_of(whole)[0], 1))


@function("BYCOL")
def _by_column(scope: Scope, array: Node, action: Node) -> Array:
    whole = scope.array_operand(array)
    return _mapped(scope, _callback(scope, action, 1), [whole], (1, size_of(whole)[1]))


@function("MAP")
def _map(scope: Scope, first: Node, second: Node, *more: Node) -> Array:
    nodes = first, second, *more
    wholes = [scope.array_operand(node) for node in nodes[:-1]]
    if len(set(map(size_of, wholes))) > 1:
        raise WrongArguments
    return _mapped(scope, _callback(scope, nodes[-1], len(wholes)), wholes, size_of(wholes[0]))


@function("MAKEARRAY")
def _make_array(scope: Scope, rows: Node, columns: Node, action: Node) -> Array:
    size = setting(scope, rows, 1), setting(scope, columns, 1)
    if min(size) < 1:
        raise Fails(VALUE)
    scope.hold(2 * size[0] * size[1])
    return _mapped(scope, _callback(scope, action, 2), list(np.indices(size)[:, None] + 1.0), size)


def for_each_value(scope: Scope, call: Call, which: slice) -> Array:
    """Call a built-in function for each value of the arrays among its arguments `which`."""
    arguments = list(call.arguments)
    places = [i for i in range(len(arguments))[which] if arguments[i] != OMITTED]
    values = [packed(scope.value(arguments[i])) for i in places]
    if all(cells.ndim == 1 for cells in values):
        raise WrongArguments
    blocks = np.broadcast_arrays(*scope.align(*values))
    parameters = _unnamed(len(places))
    for i, parameter in zip(places, parameters, strict=True):
        arguments[i] = parameter
    own = Lambda(parameters, Call(call.function, tuple(arguments)), scope.variables, scope.ranges)
    return _mapped(scope, own, blocks, size_of(blocks[0]), takes_first=True)


def _running(scope: Scope, start: Node, whole: Operand, action: Node) -> Iterator[Operand]:
    """The result of REDUCE so far, after each value."""
    own, size = _callback(scope, action, 2), size_of(whole)
    total = None if start == OMITTED else scope.array_operand(start)
    for i, j in np.ndindex(size):
        value = _piece(whole, size, np.array([i]), np.array([j]))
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
