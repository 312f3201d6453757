"""SUMIF, COUNTIFS and other totals over the cells that meet criteria."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from statetable.spreadsheet.address import LAST_COLUMN, LAST_ROW
from statetable.spreadsheet.coercion import map_distinct, number_in, require_no_truth_word
from statetable.spreadsheet.comparison import COMPARISONS, compare
from statetable.spreadsheet.functions.aggregates import AGGREGATES
from statetable.spreadsheet.functions.registry import Fails, WrongArguments, combinations, function
from statetable.spreadsheet.functions.wildcards import is_literal, wildcard_pattern
from statetable.spreadsheet.operands import Operand, Reference, RowsDiffer
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import OMITTED, Constant, Node, Unsupported
from statetable.spreadsheet.values import (
    BLANK,
    ERROR_CODES,
    VALUE,
    Array,
    ErrorValue,
    Kind,
    Value,
    kinds_of,
    same,
)
from statetable.spreadsheet.workspace import STEP_WORK

_CRITERION = re.compile(r"(<=|>=|<>|<|>|=|)(.*)", re.DOTALL)
_LIST_OF_NUMBERS = re.compile(r"\d++(?:[-/]\d++)++|\d\d?(?:[., ] ?\d\d?){2,}")
_EARLIEST_DATE = 10_000  # 1927, before any year that a text of digits and dashes is read as


def _meets(scope: Scope, cells: Array, criterion: Value) -> Array:
    """Which cells meet a criterion: a value, or a text such as ">0", "<>x1" or "x*"."""
    scope.work(3 * STEP_WORK + cells.size)
    sign = ""
    wanted: Value = 0.0 if criterion is None else criterion
    if isinstance(criterion, str) and (match := _CRITERION.fullmatch(criterion)):
        sign, wanted = match[1], _value_in(match[2])
    if wanted == "" and sign in ("", "=", "<>"):
        blank = same(cells, BLANK)
        return {"": blank | same(cells, scope.texts.pack("")), "=": blank, "<>": ~blank}[sign]
    if sign in ("", "="):
        return _equal(scope, cells, wanted, or_its_text=True)
    if sign == "<>":
        return ~_equal(scope, cells, wanted, or_its_text=False)
    if isinstance(wanted, float):
        return np.asarray(COMPARISONS[sign](cells, wanted))  # false for all that is no number
    if not isinstance(wanted, str) or not wanted:
        raise WrongArguments
    meets = kinds_of(cells) == Kind.TEXT
    meets[meets] = compare(scope, sign, cells[meets], np.array([scope.texts.pack(wanted)]))
    return np.asarray(meets)


def _value_in(text: str) -> Value:
    require_no_truth_word(text)
    if text.upper() in ERROR_CODES:
        return ErrorValue(text.upper())
    number = number_in(text)
    return text if number is None else number


def _equal(scope: Scope, cells: Array, wanted: Value, or_its_text: bool) -> Array:
    """Excel finds the text "1" equal to 1 here, yet also counts it under "<>1"."""
    if isinstance(wanted, str) and is_literal(wanted):
        found = np.asarray(kinds_of(cells) == Kind.TEXT)
        scope.work(STEP_WORK + 3 * found.size)
        own = scope.texts.folded(np.array([scope.texts.pack(wanted)]))
        found[found] = scope.texts.folded(cells[found]) == own
        return found
    if isinstance(wanted, str):
        pattern = wildcard_pattern(wanted)
        scope.work(STEP_WORK * len(wanted))
        return _texts_where(scope, cells, lambda text: bool(pattern.match(text)))
    if not isinstance(wanted, float):
        return same(cells, scope.texts.pack(wanted))
    equal: Array = cells == wanted
    if or_its_text:
        equal |= _spelling(scope, cells, wanted)
    return equal


def _spelling(scope: Scope, cells: Array, number: float) -> Array:
    """Where a text reads as `number`."""
    found: Array = np.isnan(cells)
    if found.any():
        found = kinds_of(cells) == Kind.TEXT
        scope.work(STEP_WORK + 3 * found.size)
        numbers = scope.texts.converted(cells[found], _plain_number)
        if np.isposinf(numbers).any():
            return _texts_where(scope, cells, lambda text: _spells(text, number))
        found[found] = numbers == number
    return found


def _plain_number(text: str) -> float:
    """The number in a text; -inf if there is none, and inf if that is not so simple to say."""
    try:
        number = number_in(text)
    except Unsupported:
        return math.inf
    return -math.inf if number is None else number if math.isfinite(number) else math.inf


def _spells(text: str, number: float) -> bool:
    """Whether `text` reads as `number`. "1-2" may be a date, but no date is a small number."""
    try:
        return number_in(text) == number
    except Unsupported:
        if _LIST_OF_NUMBERS.fullmatch(text) and abs(number) < _EARLIEST_DATE:
            return False
        raise


def _texts_where(scope: Scope, cells: Array, test: Callable[[str], bool]) -> Array:
    found: Array = np.isnan(cells)
    if found.any():
        found = kinds_of(cells) == Kind.TEXT
        found[found] = map_distinct(scope, cells[found], lambda text: test(str(text)))
    return found


def _aggregate_if(
    scope: Scope, aggregate: str, values: Operand | None, pairs: Sequence[Node]
) -> Array:
    """`aggregate` of `values` where each range in `pairs` meets its criterion; or their count."""
    if len(pairs) % 2:
        raise WrongArguments
    operands = [scope.reference(node) for node in pairs[::2]] + ([] if values is None else [values])
    ranges = [operand for operand in operands if isinstance(operand, Reference)]
    for operand in operands:
        if not isinstance(operand, Reference):
            return operand
    if not all(map(ranges[0].has_size_of, ranges)):
        raise Fails(VALUE)
    found, which = combinations(scope, scope.align(*(scope.value(node) for node in pairs[1::2])))
    is_fixed = all(reference.is_fixed for reference in ranges)
    if which.ndim > 1 and not is_fixed:
        raise RowsDiffer
    trimmed = scope.trimmed(*ranges)
    spans = [scope.span(reference) for reference in trimmed]
    if len({(span.ends is None, span.upward) for span in spans}) > 1:
        raise RowsDiffer
    if not is_fixed:  # each criterion is tried on the ranges of all rows
        scope.hold((len(found[0]) - 1) * max(scope.cases, spans[0].cells.size))
    below = _cell_count(ranges[0]) - _cell_count(trimmed[0])  # the empty cells trimmed off
    results = []
    for criteria in zip(*map(scope.texts.unpack_all, found), strict=True):
        chosen = np.ones((1, 1, 1), bool)
        for span, criterion in zip(spans, criteria, strict=False):
            chosen = chosen & _meets(scope, span.cells, criterion)
        if values is None:
            empty_counts = all(_meets(scope, np.array([BLANK]), one)[0] for one in criteria)
            results.append(spans[0].tally(chosen) + below * empty_counts)
        else:
            others = 0.0 if aggregate == "SUM" else BLANK  # a range of only numbers is quicker
            kept = spans[-1]._replace(cells=np.where(chosen, spans[-1].cells, others))
            results.append(AGGREGATES[aggregate]([kept]))
    if len(results) == 1 and which.ndim == 1:
        return np.asarray(results[0])
    table = np.array(np.broadcast_arrays(*results))  # by criterion, and by row if they differ
    return np.asarray(table[which, np.arange(table.shape[1])])


def _cell_count(operand: Operand) -> Array:
    return np.asarray(operand.heights * operand.widths if isinstance(operand, Reference) else 1)


@function("COUNTIF")
@function("COUNTBLANK", criterion=Constant(""))
def _count_if(scope: Scope, cells: Node, criterion: Node) -> Array:
    return _aggregate_if(scope, "COUNT", None, (cells, criterion))


@function("COUNTIFS")
def _count_ifs(scope: Scope, *pairs: Node) -> Array:
    return _aggregate_if(scope, "COUNT", None, pairs)


@function("SUMIF", aggregate="SUM")
@function("AVERAGEIF", aggregate="AVERAGE")
def _with_one_criterion(
    scope: Scope, cells: Node, criterion: Node, values: Node = OMITTED, *, aggregate: str
) -> Array:
    tested = scope.reference(cells)
    taken = tested if values == OMITTED else scope.reference(values)
    if isinstance(tested, Reference) and isinstance(taken, Reference):
        taken = _resized(taken, tested)
    return _aggregate_if(scope, aggregate, taken, (cells, criterion))


def _resized(taken: Reference, tested: Reference) -> Reference:
    """The range to sum starts at its first cell, and has the size of the tested range."""
    if taken.has_size_of(tested):
        return taken
    bottom, right = taken.top + tested.heights - 1, taken.left + tested.widths - 1
    if bottom.max() > LAST_ROW or right.max() > LAST_COLUMN:
        raise WrongArguments
    return taken._replace(bottom=bottom, right=right)


@function("SUMIFS", aggregate="SUM")
@function("AVERAGEIFS", aggregate="AVERAGE")
@function("MINIFS", aggregate="MIN")
@function("MAXIFS", aggregate="MAX")
def _with_many_criteria(
    scope: Scope, values: Node, cells: Node, criterion: Node, *more: Node, aggregate: str
) -> Array:
    return _aggregate_if(scope, aggregate, scope.reference(values), (cells, criterion, *more))
