"""From files to models."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TypedDict, Unpack

from statetable.errors import StrPath
from statetable.formats.toml import read_toml
from statetable.model import Model


class ModelOptions(TypedDict, total=False):
    """The flags that every command with a MODEL takes. None means "not given"."""

    variant: str | int | None
    terminals: str | Sequence[str] | None
    p: float | None
    mission_time: float | None
    top: str | None
    include: Sequence[StrPath] | None


def load(path: StrPath, **options: Unpack[ModelOptions]) -> Model:
    """Read a model from a file of any supported format."""
    return read_toml(path, options.get("mission_time"))


def as_model(model: Model | StrPath, **options: Unpack[ModelOptions]) -> Model:
    """What a command makes of its MODEL: a model as it is, or the one in a file."""
    if not isinstance(model, Model):
        return load(model, **options)
    time = options.get("mission_time")
    return model if time is None else replace(model, mission_time=time)
