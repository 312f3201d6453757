"""The flags that say how to read a MODEL. One that does not apply to it is refused by name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, TypedDict, cast

from statetable.errors import StatetableError, suggestion
from statetable.files import File
from statetable.formats.terminals import Terminals
from statetable.locale import Text
from statetable.model.elements import require_figure


class Options(TypedDict, total=False):
    """The options that were given."""

    variant: str | int
    terminals: Terminals
    p: float
    undirected: bool
    mission_time: float
    top: str
    include: Iterable[File]


def checked_options(options: Mapping[str, Any]) -> Options:
    """Leave out the options that are None or empty. Refuse an unknown name or a wrong type."""
    known = Options.__annotations__
    given = {}
    for name, value in options.items():
        if name not in known:
            hint = suggestion(name, known)
            raise StatetableError(Text("formats.unknown_option", name=name, hint=hint))
        if name == "undirected" and value is False:
            continue
        if value is None or (isinstance(value, list | tuple) and not value):
            continue
        if name in ("p", "mission_time"):
            require_figure(name, value)
        elif name != "include" and not _is_well_typed(name, value):
            raise StatetableError(Text("formats.bad_option", name=name, found=repr(value)[:60]))
        given[name] = value
    return cast(Options, given)


def _is_well_typed(name: str, value: object) -> bool:
    if name == "undirected":
        return value is True
    if isinstance(value, list | tuple):
        return name == "terminals" and all(isinstance(each, str | Integral) for each in value)
    is_number = isinstance(value, Integral) and not isinstance(value, bool)
    return isinstance(value, str) or (name == "variant" and is_number)


def require_applicable(options: Options, kind: Text, *applicable: str) -> None:
    """Refuse any option but the `applicable` ones and the mission time, which every model has."""
    for name in options:
        if name not in (*applicable, "mission_time"):
            raise StatetableError(Text("formats.not_applicable", name=name, kind=kind))
