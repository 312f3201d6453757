"""Functions of texts."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from statetable.spreadsheet.coercion import WRONG_VALUE, to_truths, with_errors
from statetable.spreadsheet.functions.registry import (
    LONGEST_TEXT,
    WrongArguments,
    for_each,
    function,
    scalar,
)
from statetable.spreadsheet.functions.wildcards import wildcard_pattern
from statetable.spreadsheet.operands import uniform
from statetable.spreadsheet.scope import Scope
from statetable.spreadsheet.syntax import OMITTED, Constant, Node
from statetable.spreadsheet.values import Array, Value

_MOST_CELLS_JOINED = 10_000
_YES = Constant(True)


@scalar("t", "LEN")
def _length(text: str) -> Value:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _by_position(text: str) -> str:
    """Versions of Excel differ on whether an emoji is one character or two."""
    if not text.isascii() and max(text) > "\uffff":
        raise WrongArguments
    return text


@scalar("tn", "LEFT")
def _left(text: str, count: float = 1) -> Value:
    return _by_position(text)[: int(count)] if count >= 0 else WRONG_VALUE


@scalar("tn", "RIGHT")
def _right(text: str, count: float = 1) -> Value:
    start = max(len(text) - int(count), 0)
    return _by_position(text)[start:] if count >= 0 else WRONG_VALUE


@scalar("tin", "MID")
def _middle(text: str, start: int, count: float) -> Value:
    if start < 1 or count < 0:
        return WRONG_VALUE
    return _by_position(text)[start - 1 : start - 1 + int(count)]


@scalar("tint", "REPLACE")
def _replace(text: str, start: int, count: float, new: str) -> Value:
    if start < 1 or count < 0:
        return WRONG_VALUE
    return _by_position(text)[: start - 1] + new + text[start - 1 + int(count) :]


@scalar("ttti", "SUBSTITUTE")
def _substitute(text: str, old: str, new: str, which: int | None = None) -> Value:
    if which is not None and which < 1:
        return WRONG_VALUE
    pieces = text.split(old) if old else [text]
    if which is None:
        too_long = (len(pieces) - 1) * len(new) > LONGEST_TEXT
        return WRONG_VALUE if too_long else new.join(pieces)
    if which >= len(pieces):
        return text
    return old.join(pieces[:which]) + new + old.join(pieces[which:])


@scalar("tti", "FIND")
def _find(wanted: str, text: str, start: int = 1) -> Value:
    if not 1 <= start <= len(text) + 1:
        return WRONG_VALUE
    return _by_position(text).find(wanted, start - 1) + 1 or WRONG_VALUE


@scalar("tti", "SEARCH", work=500)
def _search(wanted: str, text: str, start: int = 1) -> Value:
    if not 1 <= start <= len(text) + 1:
        return WRONG_VALUE
    # Only the first place that fits the part before * is tried: a later one cannot do better.
    head = re.split(r"\*", re.sub(r"(?s)~.", "..", wanted), maxsplit=1)[0]
    first = wildcard_pattern(wanted[: len(head)], whole=False).search(text, start - 1)
    found = first and wildcard_pattern(wanted, whole=False).match(text, first.start())
    return len(_by_position(text)[: found.start()]) + 1 if found else WRONG_VALUE


@scalar("tn", "REPT")
def _repeat(text: str, times: float) -> Value:
    if times < 0 or len(text) * int(times) > LONGEST_TEXT:
        return WRONG_VALUE
    return text * int(times) if text else ""


@scalar("t", "TRIM")
def _trim(text: str) -> Value:
    return " ".join(filter(None, text.split(" ")))


@scalar("t", "UPPER")
def _upper(text: str) -> Value:
    return "".join(letter if len(letter.upper()) > 1 else letter.upper() for letter in text)


@scalar("t", "LOWER")
def _lower(text: str) -> Value:
    return text.lower()


@scalar("tt", "EXACT")
def _exact(first: str, second: str) -> Value:
    return first == second


@scalar("i", "CHAR")
def _character(code: int) -> Value:
    if 127 < code < 256:  # which depends on the code page
        raise WrongArguments
    return chr(code) if 0 < code < 256 else WRONG_VALUE


@scalar("t", "CODE")
def _code(text: str) -> Value:
    if not text[:1].isascii():
        raise WrongArguments
    return ord(text[0]) if text else WRONG_VALUE


@scalar("i", "UNICHAR")
def _unicode_character(code: int) -> Value:
    if 0xD800 <= code <= 0xDFFF or code > 0xFFFD:
        raise WrongArguments
    return chr(code) if code > 0 else WRONG_VALUE


@scalar("t", "UNICODE")
def _unicode(text: str) -> Value:
    return ord(text[0]) if text else WRONG_VALUE


@scalar("v", "T")
def _only_text(value: Value) -> Value:
    return value if isinstance(value, str) else ""


@scalar("t", "CONCATENATE")
def _concatenate(*texts: str) -> Value:
    return "".join(texts)


def _cells_one_by_one(scope: Scope, nodes: tuple[Node, ...]) -> list[Array]:
    cells: list[Array] = []
    for node in nodes:
        block = scope.load(scope.operand(node))
        if len(cells) + block[0].size > _MOST_CELLS_JOINED:
            raise WrongArguments
        cells.extend(block.reshape(len(block), -1).T)
    return cells


def _joined(separator: str, texts: Sequence[str]) -> Value:
    too_long = sum(map(len, texts)) + len(separator) * (len(texts) - 1) > LONGEST_TEXT
    return WRONG_VALUE if too_long else separator.join(texts)


def _join_all(between: str, *texts: str) -> Value:
    return _joined(between, texts)


def _join_filled(between: str, *texts: str) -> Value:
    return _joined(between, [text for text in texts if text])


@function("CONCAT")
def _concat(scope: Scope, *nodes: Node) -> Array:
    cells = [np.array([scope.texts.pack("")]), *_cells_one_by_one(scope, nodes)]
    return for_each(scope, _join_all, "t" * len(cells), cells)


@function("TEXTJOIN")
def _text_join(scope: Scope, separator: Node, skip_empty: Node, first: Node, *more: Node) -> Array:
    between, *others = _cells_one_by_one(scope, (separator,))
    skips, errors = to_truths(scope, scope.value(_YES if skip_empty == OMITTED else skip_empty))
    if others or skips.ndim > 1:
        raise WrongArguments
    join = _join_filled if uniform(skips) else _join_all
    cells = [between, *_cells_one_by_one(scope, (first, *more))]
    return with_errors(for_each(scope, join, "t" * len(cells), cells), errors)
