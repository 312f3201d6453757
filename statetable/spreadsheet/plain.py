"""Plain arithmetic on single cells, done on Python floats.

NumPy spends microseconds on an operation however small its arrays, which a chain of 65,536 cells or
a sheet of one-off formulas cannot afford. Whatever is not an ordinary number, here or in a cell
that is read, raises ArithmeticError and is left to the general evaluator.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from statetable.spreadsheet.comparison import COMPARISONS, NEARLY
from statetable.spreadsheet.operators import ARITHMETIC
from statetable.spreadsheet.syntax import Call, Chain, Constant, Node, Slot

# Takes the numbers in the cells that the formula refers to.
Plain = Callable[[list[float]], float]

_FOLDS: dict[str, Callable[[list[float]], float]] = {"MIN": min, "MAX": max}


class _NotPlain(Exception):
    pass


def compile_plain(tree: Node) -> Plain | None:
    try:
        return _number(tree)
    except _NotPlain:
        return None


def _number(node: Node) -> Plain:
    match node:
        case Slot(index, _):
            return lambda cells: cells[index]
        case Call("+", (operand,)):
            return _number(operand)
        case Constant(float(value)) if math.isfinite(value):
            return lambda _: value
        case Chain(first, rest) if all(sign in ARITHMETIC for sign, _ in rest):
            return _arithmetic(first, rest)
        case Call("SUM" | "PRODUCT" as function, (first, *others)):
            sign = "+" if function == "SUM" else "*"
            return _arithmetic(first, tuple((sign, other) for other in others))
        case Call("MIN" | "MAX" as function, arguments) if arguments:
            fold, parts = _FOLDS[function], [_number(argument) for argument in arguments]
            return lambda cells: fold([part(cells) for part in parts])
        case Call("MOD", (dividend, Constant(float(divisor)))) if 1 <= divisor < math.inf:
            return _remainder(_number(dividend), divisor)
        case Call("IF", (condition, if_true, if_false)):
            test, yes, no = _truth(condition), _number(if_true), _number(if_false)
            return lambda cells: yes(cells) if test(cells) else no(cells)
    raise _NotPlain


def _truth(node: Node) -> Plain:
    """A number or a logical value, where both mean the same: as a condition or in arithmetic."""
    match node:
        case Chain(left, ((sign, right),)) if sign in COMPARISONS:
            return _comparison(sign, _number(left), _number(right))
        case Call("AND" | "OR" as function, arguments) if arguments:
            fold, parts = all if function == "AND" else any, [_truth(one) for one in arguments]
            # All are evaluated, since an error in any of them is the result.
            return lambda cells: fold([part(cells) for part in parts])
        case Call("NOT", (argument,)):
            test = _truth(argument)
            return lambda cells: not test(cells)
    return _number(node)


def _arithmetic(first: Node, rest: tuple[tuple[str, Node], ...]) -> Plain:
    start, steps = _truth(first), [(ARITHMETIC[sign], _truth(node)) for sign, node in rest]

    def evaluate(cells: list[float]) -> float:
        result = float(start(cells))
        for operate, operand in steps:
            result = operate(result, operand(cells))
        if not math.isfinite(result):
            raise OverflowError
        return result

    return evaluate


def _remainder(dividend: Plain, divisor: float) -> Plain:
    def evaluate(cells: list[float]) -> float:
        if abs(number := dividend(cells)) > 2**32:  # Excel's MOD has a limit, far above this
            raise OverflowError
        return number % divisor

    return evaluate


def _comparison(sign: str, left: Plain, right: Plain) -> Plain:
    test = COMPARISONS[sign]

    def evaluate(cells: list[float]) -> float:
        a, b = left(cells), right(cells)
        if 0 < abs(a - b) <= NEARLY * abs(b):
            raise FloatingPointError
        return bool(test(a, b))

    return evaluate
