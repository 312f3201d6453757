"""How a spreadsheet compares values: by kind first, texts in any case, numbers to 15 digits."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from statetable.locale import Text
from statetable.spreadsheet.coercion import DIGITS, map_distinct, with_errors
from statetable.spreadsheet.operands import errors_in
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import Unsupported
from statetable.spreadsheet.values import (
    FALSE,
    TRUE,
    Array,
    Kind,
    all_numbers,
    all_texts,
    distinct,
    kinds_of,
    packed,
    same,
)
from statetable.spreadsheet.workspace import STEP_WORK

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
NEARLY = 10.0 ** (1 - DIGITS)  # numbers further apart than this share differ in their 15 digits

# Every region sorts these as their codes do: spaces, digits, Latin letters, Russian letters.
_PLAINLY_ORDERED = re.compile("[ 0-9a-zа-я]*")


def compare(scope: Scope, sign: str, left: Array, right: Array) -> Array:
    """Any number is less than any text, and any text less than FALSE. Case does not count."""
    test = COMPARISONS[sign]
    if all_numbers(left) and all_numbers(right):
        result: Array = test(*_to_shown_digits(scope, left, right))
        return result
    if sign in ("=", "<>") and all_texts(left) and all_texts(right):
        scope.work(STEP_WORK + 3 * (left.size + right.size))
        return np.asarray(test(scope.texts.folded(left), scope.texts.folded(right)))
    scope.work(10 * STEP_WORK + 10 * (left.size + right.size))
    left, right = packed(left), packed(right)
    if all((same(side, TRUE) | same(side, FALSE)).all() for side in (left, right)):
        return np.asarray(test(same(left, TRUE), same(right, TRUE)))
    errors = errors_in(left), errors_in(right)
    left, right = _blank_like(scope, left, right), _blank_like(scope, right, left)
    kinds = kinds_of(left), kinds_of(right)
    alike = kinds[0] == kinds[1]
    ordering = sign not in ("=", "<>") and bool((alike & (kinds[0] == Kind.TEXT)).any())
    keys = _to_shown_digits(scope, *sort_keys(scope, left, right, ordering=ordering))
    return with_errors(np.where(alike, test(*keys), test(*kinds)), *errors)


def _blank_like(scope: Scope, cells: Array, other: Array) -> Array:
    """An empty cell is 0 beside a number, "" beside a text and FALSE beside a logical value."""
    blank = kinds_of(cells) == Kind.BLANK
    if not blank.any():
        return cells
    empties = np.array([0.0, 0.0, scope.texts.pack(""), FALSE, 0.0])  # by Kind
    return np.where(blank, empties[kinds_of(other)], cells)


def sort_keys(scope: Scope, *arrays: Array, ordering: bool) -> list[Array]:
    """Numbers that are equal, and with `ordering` also ordered, as the cells of each kind are."""
    texts = [kinds_of(cells) == Kind.TEXT for cells in arrays]
    keys = [np.where(np.isnan(cells), same(cells, TRUE), cells) for cells in arrays]
    if not ordering:
        for key, cells, chosen in zip(keys, arrays, texts, strict=True):
            key[chosen] = scope.texts.folded(cells[chosen])
        return keys
    found, _ = distinct(
        np.concatenate([a[chosen] for a, chosen in zip(arrays, texts, strict=True)])
    )
    scope.work_on(values := scope.texts.unpack_all(found))
    words = sorted({str(value).lower() for value in values})
    for word in words if len(words) > 1 else ():
        if not _PLAINLY_ORDERED.fullmatch(word):
            raise Unsupported(Text("spreadsheet.text_order", text=word[:40]))
    ranks = {word: float(rank) for rank, word in enumerate(words)}
    for key, cells, chosen in zip(keys, arrays, texts, strict=True):
        key[chosen] = map_distinct(scope, cells[chosen], lambda text: ranks[str(text).lower()])
    return keys


def _to_shown_digits(scope: Scope, left: Array, right: Array) -> tuple[Array, Array]:
    """Round the pairs that differ only past the 15th digit, so that 0.1+0.2 equals 0.3."""
    gap = abs(left - right)
    near = (gap <= NEARLY * abs(right)) & (gap > 0)
    if not near.any():
        return left, right
    left, right = (side.copy() for side in np.broadcast_arrays(left, right))
    for side in (left, right):
        side[near] = map_distinct(scope, side[near], lambda x: float(f"{x:.{DIGITS}g}"))
    return left, right
