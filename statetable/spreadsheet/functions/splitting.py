"""TEXTSPLIT, TEXTBEFORE and TEXTAFTER: cut a text where a separator stands."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain

import numpy as np

from statetable.spreadsheet.coercion import WRONG_VALUE, text_of
from statetable.spreadsheet.functions.arrays import filler_in, shared
from statetable.spreadsheet.functions.registry import (
    Fails,
    WrongArguments,
    function,
    require_no_error,
    scalar,
    setting,
)
from statetable.spreadsheet.operands import uniform
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import OMITTED, Node
from statetable.spreadsheet.values import VALUE, Array, ErrorValue, Value
from statetable.spreadsheet.workspace import STEP_WORK, VALUE_WORK


def _pattern(separators: Sequence[str], any_case: float) -> re.Pattern[str]:
    return re.compile("|".join(map(re.escape, separators)), re.IGNORECASE if any_case else 0)


def _texts(scope: Scope, node: Node) -> list[str]:
    if node == OMITTED:
        return []
    cells = shared(scope.block(node)).ravel()
    require_no_error(cells)
    scope.work_on(values := scope.texts.unpack_all(cells))
    return [text_of(value) for value in values]


@function("TEXTSPLIT")
def _split(
    scope: Scope,
    text: Node,
    between_columns: Node,
    between_rows: Node = OMITTED,
    skip_empty: Node = OMITTED,
    ignore_case: Node = OMITTED,
    filler: Node = OMITTED,
) -> Array:
    texts = scope.block(text)
    across, down = _texts(scope, between_columns), _texts(scope, between_rows)
    skips, any_case = setting(scope, skip_empty), setting(scope, ignore_case)
    require_no_error(texts)
    if texts[0].size > 1:
        raise WrongArguments
    if "" in across + down or not across + down:
        raise Fails(VALUE)
    scope.work_on(values := scope.texts.unpack_all(texts.ravel()))

    def pieces(whole: str, separators: list[str]) -> list[str]:
        scope.work((VALUE_WORK + len(whole)) * sum(map(len, separators)))
        found = _pattern(separators, any_case).split(whole) if separators else [whole]
        if not (kept := [piece for piece in found if piece or not skips]) or not whole:
            raise WrongArguments
        return kept

    tables = [[pieces(line, across) for line in pieces(text_of(value), down)] for value in values]
    height = uniform(np.array([len(rows) for rows in tables]))
    width = uniform(np.array([max(map(len, rows)) for rows in tables]))
    scope.hold(len(tables) * height * width)
    cells = np.full((len(tables) * height, width), filler_in(scope, filler))
    for line, row in zip(cells, chain.from_iterable(tables), strict=True):
        scope.work_on(row)
        line[: len(row)] = [scope.texts.pack(piece) for piece in row]
    return cells.reshape(-1, height, width)


@scalar("ttvnnv", "TEXTBEFORE", work=STEP_WORK, is_before=True)
@scalar("ttvnnv", "TEXTAFTER", work=STEP_WORK, is_before=False)
def _one_side(
    text: str,
    separator: str,
    instance: Value = None,
    any_case: float = 0,
    end_counts: float = 0,
    if_missing: Value = None,
    *,
    is_before: bool,
) -> Value:
    if not separator or not text or not isinstance(instance, float | None):
        raise WrongArguments
    which = 1 if instance is None else int(instance)
    if not 0 < abs(which) <= len(text):
        return WRONG_VALUE
    spans = [match.span() for match in _pattern([separator], any_case).finditer(text)]
    spans = [*spans, (len(text), len(text))] if which > 0 else [*spans[::-1], (0, 0)]
    if abs(which) > len(spans) - (not end_counts):
        return ErrorValue("#N/A") if if_missing is None else if_missing
    start, end = spans[abs(which) - 1]
    return text[:start] if is_before else text[end:]
