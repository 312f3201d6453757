"""Small checks of the shape of a JSON value, to be combined into larger ones.

>>> pairs = list_of(row_of(one_of("ab"), of_type(int)))
>>> pairs([["a", 1], ["b", 2]]), pairs([["c", 1]]), pairs(None)
(True, False, False)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

ShapeCheck = Callable[[Any], bool]


def of_type(*types: type) -> ShapeCheck:
    return lambda value: type(value) in types


def one_of(values: Iterable[object]) -> ShapeCheck:
    allowed = set(map(repr, values))  # by their text, so that 1.0 and True do not pass for 1
    return lambda value: repr(value) in allowed


def list_of(item: ShapeCheck) -> ShapeCheck:
    return lambda value: isinstance(value, list) and all(map(item, value))


def row_of(*items: ShapeCheck) -> ShapeCheck:
    """A list with one item for each check."""
    return lambda value: (
        isinstance(value, list)
        and len(value) == len(items)
        and all(check(item) for check, item in zip(items, value, strict=True))
    )


def dict_of(key: ShapeCheck, item: ShapeCheck) -> ShapeCheck:
    return lambda value: isinstance(value, dict) and all(key(k) and item(value[k]) for k in value)


def record_of(**fields: ShapeCheck) -> ShapeCheck:
    """A dictionary with exactly these keys."""
    return lambda value: (
        isinstance(value, dict)
        and value.keys() == fields.keys()
        and all(check(value[key]) for key, check in fields.items())
    )
