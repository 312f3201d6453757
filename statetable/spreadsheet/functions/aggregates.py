"""Functions that reduce ranges to one number.

In a range or an array only numbers count. A text or a logical value that is given directly counts
as the number it stands for.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial, reduce

import numpy as np

from statetable.spreadsheet.coercion import error_if, finite, to_numbers, with_errors
from statetable.spreadsheet.functions.arrays import shared
from statetable.spreadsheet.functions.registry import WrongArguments, function, setting
from statetable.spreadsheet.operands import (
    Operand,
    Reference,
    RowsDiffer,
    Span,
    errors_in,
    own_errors,
    size_of,
)
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import OMITTED, Node
from statetable.spreadsheet.values import BLANK, DIV0, NA, NUM, VALUE, Array, all_numbers, same


def _spans(scope: Scope, nodes: Iterable[Node], as_numbers: bool) -> Iterator[Span]:
    for node in nodes:
        operand = scope.operand(node)
        if as_numbers and not isinstance(operand, Reference) and operand.ndim == 1:
            operand = to_numbers(scope, operand)
        yield scope.span(*scope.trimmed(operand))


def _fold(spans: Iterable[Span], combine: np.ufunc, start: float) -> tuple[Array, Array, Array]:
    """The numbers combined, how many they are, and the first error."""
    total, count, errors = np.array([start]), np.zeros(1), np.zeros(1)
    for span in spans:
        total = combine(total, span.reduce(combine, span.numbers(start), start))
        if span.ends is None and all_numbers(span.cells):
            count = count + span.cells[0].size
        else:
            count = count + span.tally(~np.isnan(span.cells))
            errors = with_errors(np.zeros(1), errors, span.errors())
    return total, count, errors


def _combined(spans: Iterable[Span], combine: np.ufunc, start: float) -> Array:
    total, count, errors = _fold(spans, combine, start)
    return with_errors(finite(np.where(count > 0, total, 0.0)), errors)


def _product(spans: Iterable[Span]) -> Array:
    """Where a part of the product could overflow, the order matters: it is left to right."""
    spans = list(spans)
    result = _combined(spans, np.multiply, 1)
    large = (s._replace(cells=np.fmax(abs(s.cells), 1)) for s in spans if (abs(s.cells) > 1).any())
    if np.isfinite(_fold(large, np.multiply, 1)[0]).all():
        return result
    if len(result) > 1:
        raise RowsDiffer
    factors = np.concatenate([span.numbers(1).ravel() for span in spans])
    return with_errors(finite(np.cumprod(factors)[-1:]), *(span.errors() for span in spans))


def _average(spans: Iterable[Span]) -> Array:
    total, count, errors = _fold(spans, np.add, 0)
    return with_errors(finite(total / count), errors, error_if(count == 0, DIV0))


def _count(spans: Iterable[Span]) -> Array:
    return sum((span.tally(~np.isnan(span.cells)) for span in spans), np.zeros(1))


def _count_filled(spans: Iterable[Span]) -> Array:
    return sum((span.tally(~same(span.cells, BLANK)) for span in spans), np.zeros(1))


def _sum_of_squares(spans: Iterable[Span]) -> Array:
    squared = (s._replace(cells=np.where(np.isnan(s.cells), s.cells, s.cells**2)) for s in spans)
    return AGGREGATES["SUM"](squared)


def _in_order(spans: Iterable[Span]) -> tuple[Array, Array, Array]:
    """Each row's numbers, least first and then NaN; how many they are; and the first error."""
    spans = list(spans)
    rows = {len(span.cells) for span in spans}
    if len(rows) > 1 or any(span.ends is not None for span in spans):
        raise RowsDiffer
    _, count, errors = _fold(spans, np.add, 0)
    numbers = [span.numbers().reshape(len(span.cells), -1) for span in spans]
    return np.sort(np.concatenate(numbers, axis=1)), count.astype(int), errors


def _ranked(numbers: Array, ranks: Array) -> Array:
    """The number at each row's 0-based rank, or any if there is no such rank."""
    ranks = np.clip(np.nan_to_num(ranks), 0, numbers.shape[1] - 1).astype(int)
    rows = np.arange(len(numbers)).reshape(-1, *(1,) * (ranks.ndim - 1))
    return np.asarray(numbers[rows, ranks])


def _median(spans: Iterable[Span]) -> Array:
    numbers, count, errors = _in_order(spans)
    middle = _ranked(numbers, (count - 1) // 2) / 2 + _ranked(numbers, count // 2) / 2
    return with_errors(finite(middle), errors)


def _spread(spans: Iterable[Span], lost_freedom: int, exponent: float) -> Array:
    """The variance, or with the `exponent` 0.5 the deviation. A sample loses one degree."""
    numbers, count, errors = _in_order(spans)
    deviations = numbers - (np.nansum(numbers, axis=1) / count)[:, None]
    variance = np.nansum(deviations**2, axis=1) / (count - lost_freedom)
    return with_errors(finite(variance**exponent), errors, error_if(count <= lost_freedom, DIV0))


AGGREGATES: dict[str, Callable[[Iterable[Span]], Array]] = {
    "AVERAGE": _average,
    "COUNT": _count,
    "COUNTA": _count_filled,
    "MAX": partial(_combined, combine=np.maximum, start=-np.inf),
    "MIN": partial(_combined, combine=np.minimum, start=np.inf),
    "SUM": partial(_combined, combine=np.add, start=0),
    "PRODUCT": _product,
    **dict.fromkeys(("STDEV", "STDEV.S"), partial(_spread, lost_freedom=1, exponent=0.5)),
    **dict.fromkeys(("STDEVP", "STDEV.P"), partial(_spread, lost_freedom=0, exponent=0.5)),
    **dict.fromkeys(("VAR", "VAR.S"), partial(_spread, lost_freedom=1, exponent=1)),
    **dict.fromkeys(("VARP", "VAR.P"), partial(_spread, lost_freedom=0, exponent=1)),
    "MEDIAN": _median,
    "SUMSQ": _sum_of_squares,
}


def _aggregate(scope: Scope, *nodes: Node, name: str) -> Array:
    return AGGREGATES[name](_spans(scope, nodes, as_numbers=name != "COUNTA"))


for _name in AGGREGATES:
    function(_name, name=_name)(_aggregate)


def kth(scope: Scope, spans: Iterable[Span], position: Node, largest: bool) -> Array:
    """The k-th smallest number, or the k-th largest."""
    numbers, count, errors = _in_order(spans)
    k, count, errors = scope.align(to_numbers(scope, scope.value(position)), count, errors)
    scope.work(20 * numbers.size)
    if (k % 1 > 0).any():
        raise WrongArguments
    result = _ranked(numbers, count - k if largest else k - 1)
    return with_errors(result, errors, k, error_if((k < 1) | (k > count), NUM))


function("SMALL")(lambda scope, node, k: kth(scope, _spans(scope, [node], True), k, largest=False))
function("LARGE")(lambda scope, node, k: kth(scope, _spans(scope, [node], True), k, largest=True))


@function("RANK", "RANK.EQ")
def _rank(scope: Scope, value: Node, cells: Node, ascending: Node = OMITTED) -> Array:
    wanted, sign = scope.value(value), 1 if setting(scope, ascending) else -1
    block = shared(scope.load(*scope.trimmed(scope.reference(cells))))
    if np.isnan(errors_in(block)).any() or not all_numbers(wanted):
        raise WrongArguments
    scope.work(20 * (block.size + wanted.size))
    numbers = np.sort(sign * block[~np.isnan(block)])
    ahead = np.searchsorted(numbers, sign * wanted)
    return np.where(np.append(numbers, np.nan)[ahead] == sign * wanted, ahead + 1.0, NA)


def _run_alike(operands: list[Operand]) -> bool:
    """Whether all are running ranges of one size, as in SUMPRODUCT(L$5:L9,M$5:M9)."""
    first = operands[0]
    return isinstance(first, Reference) and all(
        isinstance(other, Reference)
        and (edges := other.running_edges)
        and len(edges[0]) == 1
        and other.has_size_of(first)
        for other in operands
    )


@function("SUMPRODUCT")
def _sum_product(scope: Scope, *nodes: Node) -> Array:
    operands = [scope.array_operand(node) for node in nodes]
    if _run_alike(operands):
        spans = [scope.span(operand) for operand in operands]
        terms = reduce(np.multiply, (span.numbers(0) for span in spans))
        return with_errors(finite(spans[0].reduce(np.add, terms, 0)), *map(Span.errors, spans))
    if len({size_of(operand) for operand in operands}) > 1:
        return with_errors(np.array([VALUE]), *map(own_errors, operands))
    product, errors = np.ones((1, 1, 1)), np.zeros(1)
    for operand in scope.trimmed(*operands):
        with scope.scratch():
            span = Span(scope.load(operand))
            product = np.multiply(*scope.align(product, span.numbers(0)))
            errors = with_errors(np.zeros(1), errors, span.errors())
    return with_errors(finite(product.sum(axis=(1, 2))), errors)


@function("MMULT")
def _matrix_product(scope: Scope, first: Node, second: Node) -> Array:
    left, right = (scope.block(node) for node in (first, second))
    if left.shape[2] != right.shape[1] or not (all_numbers(left) and all_numbers(right)):
        if len(left) > 1 or len(right) > 1:
            raise RowsDiffer
        return with_errors(np.array([VALUE]), Span(left).errors(), Span(right).errors())
    cells = max(len(left), len(right)) * left.shape[1] * right.shape[2]
    scope.hold(cells)
    scope.work(cells * left.shape[2])
    return finite(left @ right)
