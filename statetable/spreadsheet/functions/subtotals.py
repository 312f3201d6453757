"""SUBTOTAL and AGGREGATE: totals that leave out hidden rows, other totals or errors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from statetable.spreadsheet.functions.aggregates import AGGREGATES, kth
from statetable.spreadsheet.functions.registry import Fails, WrongArguments, function, setting
from statetable.spreadsheet.operands import Operand, Reference, RowsDiffer, Span
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import Node
from statetable.spreadsheet.values import BLANK, VALUE, Array, Kind, kinds_of

# The functions by their codes, from 1.
_NAMES = ("AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV", "STDEVP", "SUM", "VAR")
_BY_CODE = dict(enumerate((*_NAMES, "VARP", "MEDIAN"), 1))
_LARGE, _SMALL, _LAST_CODE = 14, 15, 19


@function("SUBTOTAL")
def _subtotal(scope: Scope, code: Node, first: Node, *others: Node) -> Array:
    hundreds, number = divmod(setting(scope, code), 100)
    if hundreds not in (0, 1) or not 1 <= number <= 11:
        raise Fails(VALUE)
    spans = []
    for operand in map(scope.reference, (first, *others)):
        # On a filtered sheet Excel treats every hidden row as a filtered one.
        is_filtered = isinstance(operand, Reference) and operand.sheet.is_filtered
        spans.append(_shown(scope, operand, hundreds == 1 or is_filtered, ["SUBTOTAL("]))
    return AGGREGATES[_BY_CODE[number]](spans)


@function("AGGREGATE")
def _aggregate(scope: Scope, code: Node, options: Node, first: Node, *others: Node) -> Array:
    number, option = setting(scope, code), setting(scope, options)
    if not 1 <= number <= _LAST_CODE or option not in range(8):
        raise Fails(VALUE)
    skips_hidden, skips_errors = option % 2 == 1, option % 4 >= 2
    totals = ["SUBTOTAL(", "AGGREGATE("] if option < 4 else []

    def span(operand: Operand) -> Span:
        shown = _shown(scope, operand, skips_hidden, totals)
        left_out = skips_errors & (kinds_of(shown.cells) == Kind.ERROR)
        return shown._replace(cells=np.where(left_out, BLANK, shown.cells))

    if number in _BY_CODE:
        return AGGREGATES[_BY_CODE[number]]([span(scope.reference(n)) for n in (first, *others)])
    if number not in (_LARGE, _SMALL) or len(others) != 1:
        raise WrongArguments
    return kth(scope, [span(scope.array_operand(first))], others[0], largest=number == _LARGE)


def _shown(scope: Scope, operand: Operand, skips_hidden: bool, totals: Sequence[str]) -> Span:
    """A range without the formulas that hold one of `totals`, and perhaps without hidden rows."""
    (operand,) = scope.trimmed(operand)
    if not isinstance(operand, Reference):
        return scope.span(operand)
    area, book, hidden = operand.bounds, scope.workspace.book, operand.sheet.hidden_rows
    scope.hold(area.height * area.width)
    ids = book.formula_ids(area)
    texts = {i: book.formulas[i].skeleton.upper() for i in np.unique(ids).tolist()}
    scope.work(30 * ids.size + 300 * (len(texts) + len(hidden.tops)))
    left_out = np.isin(ids, [i for i, text in texts.items() if any(t in text for t in totals)])
    for i in hidden.between(area.top, area.bottom) if skips_hidden else ():
        left_out[max(hidden.tops[i] - area.top, 0) : hidden.bottoms[i] + 1 - area.top] = True
    if not left_out.any():
        return scope.span(operand)
    if not operand.is_fixed:
        raise RowsDiffer
    return Span(np.where(left_out, BLANK, scope.load(operand)))
