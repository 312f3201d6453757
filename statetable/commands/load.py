"""`load`: read a model. Every command that takes a MODEL reads it in the same way."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypedDict, Unpack

from statetable.commands.inputs import Source, read
from statetable.formats import read_master, read_model, with_options
from statetable.formats.options import Options, checked_options
from statetable.formats.terminals import Terminals
from statetable.model import Model


class ModelOptions(TypedDict, total=False):
    """The flags that every command with a MODEL takes. None means "not given"."""

    variant: str | int | None
    terminals: Terminals | None
    p: float | None
    undirected: bool | None
    mission_time: float | None
    top: str | None
    include: Source | Sequence[Source] | None


def load(path: Source, **options: Unpack[ModelOptions]) -> Model:
    """Read a model from TOML, a table (xlsx or CSV), Open-PSA MEF, GraphML or GML."""
    given = _checked(options)
    return read_model(read(path), given)


def as_model(model: Model | Source, **options: Unpack[ModelOptions]) -> Model:
    """What a command makes of its MODEL: a model as it is, or the one in a file."""
    if isinstance(model, Model):
        return with_options(model, _checked(options))
    return load(model, **options)


def as_master(model: Model | Source, **options: Unpack[ModelOptions]) -> Model:
    """Like `as_model`, but a course table without a variant gives its master network."""
    given = _checked(options)
    if isinstance(model, Model):
        return with_options(model, given)
    return read_master(read(model), given)


def _checked(options: ModelOptions) -> Options:
    include: Any = options.get("include")
    sources = include if include is None or isinstance(include, list | tuple) else [include]
    # Each is read only when its turn comes, so that the limit on their total size can hold.
    return checked_options({**options, "include": map(read, sources) if sources else None})
