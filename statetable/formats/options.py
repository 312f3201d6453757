"""The flags that say how to read a MODEL. One that cannot be honoured is refused by name."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, TypedDict, cast

from statetable.errors import StatetableError, StrPath, suggestion
from statetable.formats.terminals import Terminals
from statetable.locale import Text
from statetable.model.elements import require_figure


class ModelOptions(TypedDict, total=False):
    """The flags that every command with a MODEL takes. None means "not given"."""

    variant: str | int | None
    terminals: Terminals | None
    p: float | None
    mission_time: float | None
    top: str | None
    include: Sequence[StrPath] | None


def given_options(options: Mapping[str, Any]) -> ModelOptions:
    """The options that were really given, checked."""
    known = ModelOptions.__annotations__
    given = {}
    for name, value in options.items():
        if name not in known:
            hint = suggestion(name, known)
            raise StatetableError(Text("formats.unknown_option", name=name, hint=hint))
        if name == "include" and isinstance(value, str | os.PathLike):
            value = [value]
        if value is None or (isinstance(value, list | tuple) and not value):
            continue
        if name in ("p", "mission_time"):
            require_figure(name, value)
        elif not _is_well_typed(name, value):
            raise StatetableError(Text("formats.bad_option", name=name, found=repr(value)[:60]))
        given[name] = value
    return cast(ModelOptions, given)


def _is_well_typed(name: str, value: object) -> bool:
    if isinstance(value, list | tuple):
        item = {"terminals": str | Integral, "include": str | os.PathLike}.get(name)
        return item is not None and all(isinstance(each, item) for each in value)
    is_number = isinstance(value, Integral) and not isinstance(value, bool)
    return isinstance(value, str) or (name == "variant" and is_number)


def require_applicable(options: ModelOptions, kind: Text, *applicable: str) -> None:
    """Refuse any option but the `applicable` ones and the mission time, which every model has."""
    for name in options:
        if name not in (*applicable, "mission_time"):
            raise StatetableError(Text("formats.not_applicable", name=name, kind=kind))
