"""Plain arithmetic on single cells and small ranges, done on Python floats.

NumPy spends microseconds on an operation however small its arrays, which a chain of 65,536 cells or
a sheet of one-off formulas cannot afford. Whatever is not an ordinary number, here or in a cell
that is read, raises ArithmeticError and is left to the general evaluator.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from operator import itemgetter
from typing import Any, NamedTuple, NoReturn

import numpy as np

from statetable.spreadsheet.comparison import COMPARISONS, NEARLY
from statetable.spreadsheet.functions import FUNCTIONS
from statetable.spreadsheet.functions.registry import Function
from statetable.spreadsheet.operators import ARITHMETIC
from statetable.spreadsheet.syntax import (
    LONGEST_REMEMBERED,
    MOST_REMEMBERED,
    Call,
    Chain,
    Constant,
    Name,
    Node,
    Slot,
    parse,
)
from statetable.spreadsheet.values import FALSE, TRUE, Array, packed, same

# Takes what each input of the formula holds: a cell's number, or an array of a range's.
# After those come a function that gives the value of any other call, and its own row and column.
_Part = Callable[[list[Any]], float]
# Gives the value of a part of the formula in each of many rows, if that is known beforehand.
_Known = Callable[[Node], Array | None]

_TRUTHS = {"TRUE": TRUE, "FALSE": FALSE}
_LARGEST_SET = 100  # for COMBIN


class Plain(NamedTuple):
    evaluate: _Part
    inputs: list[tuple[Slot | Name, bool]]  # each with whether it may be more than one cell


class _NotPlain(Exception):
    pass


def compile_plain(skeleton: str, tree: Node) -> Plain | None:
    return _remembered(skeleton) if len(skeleton) <= LONGEST_REMEMBERED else compiled(tree)


@lru_cache(maxsize=MOST_REMEMBERED)
def _remembered(skeleton: str) -> Plain | None:
    return compiled(parse(skeleton))


def compiled(tree: Node, known: _Known | None = None) -> Plain | None:
    """With `known`, what follows the inputs is only the index of the row."""
    if isinstance(tree, Call) and tree.function in _TRUTHS and not tree.arguments:
        return Plain(lambda _: _TRUTHS[tree.function], [])  # as LibreOffice saves a typed one
    compiler = _Compiler(known)
    try:
        return Plain(compiler.number(tree), compiler.inputs)
    except _NotPlain:
        return None


def give_up(*_: object, **__: object) -> NoReturn:
    raise ArithmeticError


def _number(cell: float | None) -> float:
    return cell if cell is not None and cell == cell else give_up()


def _combinations(total: float, chosen: float) -> float:
    if not 0 <= chosen <= total <= _LARGEST_SET:
        raise ArithmeticError
    return float(math.comb(int(total), int(chosen)))


def _power(base: float, exponent: float) -> float:
    return math.pow(base, exponent) if base > 0 else give_up()


_OPERATORS = ARITHMETIC | {"^": _power}
# How each reduces a range, and how it joins its arguments.
_AGGREGATES: dict[str, tuple[Callable[[Any], Any], Callable[[float, float], float]]] = {
    "SUM": (np.ndarray.sum, ARITHMETIC["+"]),
    "PRODUCT": (lambda numbers: math.prod(numbers.ravel().tolist()), ARITHMETIC["*"]),
    "MIN": (np.ndarray.min, min),
    "MAX": (np.ndarray.max, max),
}


class _Compiler:
    def __init__(self, known: _Known | None) -> None:
        self.inputs: list[tuple[Slot | Name, bool]] = []
        self._known = known

    def number(self, node: Node) -> _Part:
        return self._beforehand(node) or self._number(node)

    def _beforehand(self, node: Node, takes_truths: bool = False) -> _Part | None:
        if not self._known or isinstance(node, Constant) or (values := self._known(node)) is None:
            return None
        values = packed(values)
        if takes_truths:
            values = np.where(same(values, TRUE), 1.0, np.where(same(values, FALSE), 0.0, values))
        numbers = values.tolist()
        return lambda cells: _number(numbers[cells[-1]])

    def _number(self, node: Node) -> _Part:
        match node:
            case Slot() | Name():
                return itemgetter(self._input(node, may_be_range=False))
            case Call():
                return self._call(node)
            case Constant(float(value)) if math.isfinite(value):
                return lambda _: value
            case Chain(first, rest) if all(sign in _OPERATORS for sign, _ in rest):
                steps = [(_OPERATORS[sign], self._truth(operand)) for sign, operand in rest]
                return _arithmetic(self._truth(first), steps)
        raise _NotPlain

    def _call(self, call: Call) -> _Part:
        match name := call.function, arguments := call.arguments:
            case ("+" | "N", (operand,)) | ("IFERROR", (operand, Constant())):
                return self.number(operand)
            case "IF", (condition, if_true, if_false):
                test, yes, no = self._truth(condition), *map(self._branch, (if_true, if_false))
                return lambda cells: yes(cells) if test(cells) else no(cells)
            case "MOD", (dividend, Constant(float(divisor))) if 1 <= divisor < math.inf:
                return _remainder(self.number(dividend), divisor)
            case "COMBIN", (_, _):
                total, chosen = map(self.number, arguments)
                return lambda cells: _combinations(total(cells), chosen(cells))
            case "ROW" | "COLUMN", () if not self._known:
                return lambda cells: float(cells[-2 if name == "ROW" else -1])
            case _ if name in FUNCTIONS and FUNCTIONS[name].on_numbers:
                return _through_arrays(FUNCTIONS[name], [*map(self.number, arguments)])
            case _ if name in _AGGREGATES and arguments:
                start, *others = (self._reduced(argument, name) for argument in arguments)
                return _arithmetic(start, [(_AGGREGATES[name][1], other) for other in others])
            case "COUNT", (Slot() as slot,):
                index = self._input(slot)
                return lambda cells: float(np.size(cells[index]))
            case "SUMIFS", (Slot() as slot, *pairs):
                return _sum_where(self._input(slot), self._conditions(pairs))
            case "COUNTIFS", _:
                conditions = self._conditions(arguments)
                return lambda cells: float(np.count_nonzero(_meeting(conditions, cells)))
            case _ if call.text and name in FUNCTIONS and not self._known:
                return lambda cells: _number(cells[-3](call))
        raise _NotPlain

    def _input(self, node: Slot | Name, may_be_range: bool = True) -> int:
        self.inputs.append((node, may_be_range))
        return len(self.inputs) - 1

    def _truth(self, node: Node) -> _Part:
        """A number or a logical value, where both mean the same: in a condition or arithmetic."""
        if part := self._beforehand(node, takes_truths=True):
            return part
        match node:
            case Chain(left, ((sign, right),)) if sign in COMPARISONS:
                return _comparison(sign, self.number(left), self.number(right))
            case Call("AND" | "OR" as function, arguments) if arguments:
                fold, parts = all if function == "AND" else any, [*map(self._truth, arguments)]
                # All are evaluated, since an error in any of them is the result.
                return lambda cells: fold([part(cells) for part in parts])
            case Call("NOT", (argument,)):
                test = self._truth(argument)
                return lambda cells: not test(cells)
        return self._number(node)

    def _branch(self, node: Node) -> _Part:
        return give_up if node == Call("NA", ()) else self.number(node)

    def _reduced(self, node: Node, name: str) -> _Part:
        # Only SUM may take each argument alone: to the others, no number is not the same as 0.
        if part := self._beforehand(Call(name, (node,)) if name == "SUM" else node):
            return part
        if not isinstance(node, Slot):  # a call may give a range, in which TRUE would not count
            return self._truth(node) if isinstance(node, Chain) else self._number(node)
        index, of_range = self._input(node), _AGGREGATES[name][0]
        return lambda cells: held if type(held := cells[index]) is float else float(of_range(held))

    def _conditions(self, pairs: Sequence[Node]) -> list[tuple[int, _Part]]:
        """Ranges, each with the number that its cells must equal."""
        ranges = [self._input(node) for node in pairs[::2] if isinstance(node, Slot)]
        if not ranges or 2 * len(ranges) != len(pairs):
            raise _NotPlain
        return list(zip(ranges, map(self.number, pairs[1::2]), strict=True))


def _arithmetic(start: _Part, steps: Sequence[tuple[Callable[..., float], _Part]]) -> _Part:
    def evaluate(cells: list[Any]) -> float:
        result = float(start(cells))
        for operate, operand in steps:
            result = operate(result, operand(cells))
            if result - result:  # which is 0 only for a finite number
                raise OverflowError
        return float(result) if math.isfinite(result) else give_up()

    return evaluate


def _through_arrays(function: Function, parts: Sequence[_Part]) -> _Part:
    """Slower than Python's own arithmetic, but far quicker than the general evaluator."""
    if not (define := function.on_numbers) or not function.least <= len(parts) <= function.most:
        raise _NotPlain

    def evaluate(cells: list[Any]) -> float:
        result = define(*(np.array([part(cells)]) for part in parts)).item()
        return result if type(result) is float and math.isfinite(result) else give_up()

    return evaluate


def _remainder(dividend: _Part, divisor: float) -> _Part:
    def evaluate(cells: list[Any]) -> float:
        if abs(number := dividend(cells)) > 2**32:  # Excel's MOD has a limit, far above this
            raise OverflowError
        return number % divisor

    return evaluate


def _comparison(sign: str, left: _Part, right: _Part) -> _Part:
    test = COMPARISONS[sign]

    def evaluate(cells: list[Any]) -> float:
        a, b = left(cells), right(cells)
        if 0 < abs(a - b) <= NEARLY * abs(b):
            raise FloatingPointError
        return bool(test(a, b))

    return evaluate


def _meeting(conditions: Sequence[tuple[int, _Part]], cells: list[Any]) -> Any:
    tests = [np.equal(cells[index], wanted(cells)) for index, wanted in conditions]
    if len({test.shape for test in tests}) > 1:
        raise ArithmeticError
    return reduce(np.logical_and, tests)


def _sum_where(index: int, conditions: Sequence[tuple[int, _Part]]) -> _Part:
    def evaluate(cells: list[Any]) -> float:
        chosen = _meeting(conditions, cells)
        if chosen.shape != np.shape(cells[index]):
            raise ArithmeticError
        total = float(np.where(chosen, cells[index], 0.0).sum())
        return total if math.isfinite(total) else give_up()

    return evaluate
