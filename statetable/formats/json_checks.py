"""Small checks of the shape of a JSON value, to be combined into larger ones.

>>> pairs = list_of(row_of(one_of("ab"), of_type(int)))
>>> pairs([["a", 1], ["b", 2]]), pairs([["c", 1]]), pairs(None)
(True, False, False)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import is_dataclass
from typing import Any, cast, get_args, get_origin, get_type_hints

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


def shape_of(annotation: Any) -> ShapeCheck:
    """The check that a type annotation describes. A dataclass is a dictionary of its fields."""
    if annotation is Any:
        return lambda _: True
    if is_dataclass(annotation):
        hints = get_type_hints(annotation)
        return record_of(**{name: shape_of(hint) for name, hint in hints.items()})
    containers: dict[object, Any] = {list: list_of, tuple: row_of, dict: dict_of}
    if container := containers.get(get_origin(annotation)):
        return cast(ShapeCheck, container(*map(shape_of, get_args(annotation))))
    return of_type(*get_args(annotation) or [annotation])  # a union, or one plain type
