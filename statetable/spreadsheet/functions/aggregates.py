"""Functions that reduce ranges to one number.

In a range or an array only numbers count. A text or a logical value that is given directly counts
as the number it stands for.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from statetable.spreadsheet.coercion import error_if, finite, own_errors, to_numbers, with_errors
from statetable.spreadsheet.functions.registry import function, wrong_arguments
from statetable.spreadsheet.operands import Operand, Reference, RowsDiffer, Span, size_of, uniform
from statetable.spreadsheet.syntax import Node
from statetable.spreadsheet.values import BLANK, DIV0, NUM, VALUE, Array, all_numbers, same

if TYPE_CHECKING:
    from statetable.spreadsheet.scope import Scope

Aggregate = Callable[[Iterable[Span]], Array]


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


def _folding(combine: np.ufunc, start: float) -> Aggregate:
    def aggregate(spans: Iterable[Span]) -> Array:
        total, count, errors = _fold(spans, combine, start)
        return with_errors(finite(np.where(count > 0, total, 0.0)), errors)

    return aggregate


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


def _spread(lost_freedom: int, exponent: float) -> Aggregate:
    def aggregate(spans: Iterable[Span]) -> Array:
        numbers, count, errors = _in_order(spans)
        deviations = numbers - (np.nansum(numbers, axis=1) / count)[:, None]
        variance = np.nansum(deviations**2, axis=1) / (count - lost_freedom)
        return with_errors(
            finite(variance**exponent), errors, error_if(count <= lost_freedom, DIV0)
        )

    return aggregate


AGGREGATES: dict[str, Aggregate] = {
    # The first eleven stand in the order of SUBTOTAL's codes.
    "AVERAGE": _average,
    "COUNT": _count,
    "COUNTA": _count_filled,
    "MAX": _folding(np.maximum, -np.inf),
    "MIN": _folding(np.minimum, np.inf),
    "PRODUCT": _folding(np.multiply, 1),
    "STDEV": _spread(1, 0.5),
    "STDEVP": _spread(0, 0.5),
    "SUM": _folding(np.add, 0),
    "VAR": _spread(1, 1),
    "VARP": _spread(0, 1),
    "STDEV.S": _spread(1, 0.5),
    "STDEV.P": _spread(0, 0.5),
    "VAR.S": _spread(1, 1),
    "VAR.P": _spread(0, 1),
    "MEDIAN": _median,
    "SUMSQ": _sum_of_squares,
}


def _define(name: str, aggregate: Aggregate) -> None:
    function(name)(lambda scope, *nodes: aggregate(_spans(scope, nodes, name != "COUNTA")))


for _name, _aggregate in AGGREGATES.items():
    _define(_name, _aggregate)


def _define_ranked(name: str, rank_of: Callable[[Array, Array], Array]) -> None:
    @function(name)
    def evaluate(scope: Scope, values: Node, position: Node) -> Array:
        numbers, count, errors = _in_order(_spans(scope, [values], as_numbers=True))
        k, count, errors = scope.align(to_numbers(scope, scope.value(position)), count, errors)
        scope.work(20 * numbers.size)
        if (k % 1 > 0).any():
            raise wrong_arguments(name)
        result = _ranked(numbers, rank_of(k, count))
        return with_errors(result, errors, k, error_if((k < 1) | (k > count), NUM))


_define_ranked("SMALL", lambda k, _: k - 1)
_define_ranked("LARGE", lambda k, count: count - k)


@function("SUMPRODUCT")
def _sum_product(scope: Scope, *nodes: Node) -> Array:
    operands = [scope.array_operand(node) for node in nodes]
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
    left, right = (scope.load(scope.array_operand(node)) for node in (first, second))
    if left.shape[2] != right.shape[1] or not (all_numbers(left) and all_numbers(right)):
        if len(left) > 1 or len(right) > 1:
            raise RowsDiffer
        return with_errors(np.array([VALUE]), Span(left).errors(), Span(right).errors())
    cells = max(len(left), len(right)) * left.shape[1] * right.shape[2]
    scope.hold(cells)
    scope.work(cells * left.shape[2])
    return finite(left @ right)


@function("SUBTOTAL")
def _subtotal(scope: Scope, code: Node, first: Node, *others: Node) -> Array:
    codes = to_numbers(scope, scope.value(code))
    if codes.ndim > 1 or not all_numbers(codes):
        raise wrong_arguments("SUBTOTAL")
    hundreds, number = divmod(uniform(np.trunc(codes)), 100)
    if hundreds not in (0, 1) or not 1 <= number <= 11:
        return np.array([VALUE])
    spans = (_shown(scope, scope.reference(node), hundreds == 1) for node in (first, *others))
    return list(AGGREGATES.values())[number - 1](spans)


def _shown(scope: Scope, operand: Operand, skip_hidden: bool) -> Span:
    """A range without its own subtotals, its filtered rows and perhaps its hidden ones."""
    (operand,) = scope.trimmed(operand)
    if not isinstance(operand, Reference):
        return scope.span(operand)
    sheet, area, book = operand.sheet, operand.bounds, scope.workspace.book
    scope.hold(area.height * area.width)
    ids = book.formula_ids(area)
    used = np.unique(ids).tolist()
    scope.work(30 * ids.size + 300 * (len(used) + len(sheet.hidden_rows.tops)))
    left_out = np.isin(ids, [i for i in used if "SUBTOTAL(" in book.formulas[i].skeleton.upper()])
    hidden = sheet.hidden_rows
    # On a filtered sheet Excel takes every hidden row for a filtered one.
    for i in hidden.between(area.top, area.bottom) if skip_hidden or sheet.is_filtered else ():
        left_out[max(hidden.tops[i] - area.top, 0) : hidden.bottoms[i] + 1 - area.top] = True
    if not left_out.any():
        return scope.span(operand)
    if not operand.is_fixed:
        raise RowsDiffer
    return Span(np.where(left_out, BLANK, scope.load(operand)))
