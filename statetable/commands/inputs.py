"""Reading what a command is given, a path or a file object, into a `File`."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

from statetable.errors import StatetableError, StrPath, located
from statetable.files import MAX_FILE_BYTES, File, require_size
from statetable.locale import Text

Source = StrPath | IO[Any]

_CHUNK_BYTES = 2**20


class _OnDisk(File):
    @property
    def identity(self) -> str:
        return os.path.realpath(self.name)

    def neighbour(self, parts: Sequence[str]) -> File | None:
        folder = Path(self.name).parent
        path = folder.joinpath(*parts)
        if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder)):
            raise PermissionError(path)
        return read(path) if os.path.exists(path) else None  # noqa: PTH110 (see require_file)


def read(source: Source) -> File:
    """The whole file. A file object is read from its start, and is left open."""
    with located(name_of(source)):
        if not isinstance(source, str | os.PathLike):
            return File(name_of(source), read_stream(source))
        require_file(source)
        try:
            require_size(Path(source).stat().st_size, MAX_FILE_BYTES)
            return _OnDisk(source, Path(source).read_bytes())
        except OSError as error:
            raise StatetableError(Text("common.unreadable", reason=error.strerror)) from error


def name_of(file: object) -> StrPath:
    """A path itself, or the name of a file object, which may have none."""
    name = file if isinstance(file, str | os.PathLike) else getattr(file, "name", "")
    return name if isinstance(name, str | os.PathLike) else ""


def require_file(path: StrPath) -> None:
    """Refuse what is missing, and what would block if opened: a folder, a pipe, a device."""
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on an overlong name)
        raise StatetableError(Text("common.no_such_file"), path)
    if not Path(path).is_file():
        raise StatetableError(Text("common.not_a_file"), path)


def read_stream(stream: IO[Any]) -> bytes:
    if not hasattr(stream, "read"):
        raise StatetableError(Text("files.not_a_file", found=repr(stream)[:60]))
    data = io.BytesIO()
    try:
        if hasattr(stream, "seekable") and stream.seekable():
            stream.seek(0)
        while chunk := stream.read(_CHUNK_BYTES):
            data.write(chunk.encode() if isinstance(chunk, str) else chunk)
            require_size(data.tell(), MAX_FILE_BYTES)
    except io.UnsupportedOperation as error:
        raise StatetableError(Text("files.not_for_reading")) from error
    except (OSError, ValueError) as error:  # ValueError: it is closed
        raise StatetableError(Text("common.unreadable", reason=error)) from error
    return data.getvalue()
