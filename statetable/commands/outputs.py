"""Writing what a command makes, to a path or a file object, so that nothing is lost."""

from __future__ import annotations

import errno
import io
import os
import re
import secrets
from collections.abc import Callable, Iterable, Iterator, MutableMapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from statetable.commands.inputs import name_of, read, require_file
from statetable.errors import StatetableError, StrPath
from statetable.locale import Text
from statetable.model import Model
from statetable.seal import is_untouched, seal, sealed

Output = StrPath | IO[bytes]
OutputFolder = StrPath | MutableMapping[str, bytes]

_Test = Callable[[IO[bytes]], bool]


def path_of(file: object) -> Path | None:
    """Where a file is on the disk; None for one in memory."""
    return Path(file) if isinstance(file, str | os.PathLike) else None


def table_name(output: Output, usual: str) -> Path:
    """The name that says which kind of table to write. A file object may have none to say it."""
    name = Path(name_of(output))
    return name if path_of(output) or name.suffix.lower() in (".csv", ".xlsx") else Path(usual)


def require_suffix(output: Output, suffix: str) -> None:
    if (path := path_of(output)) and path.suffix.lower() != suffix:
        raise StatetableError(Text("common.output_suffix", suffix=suffix), name_of(output))


def output_for(model: Model, output: Output | None, suffix: str, word: str) -> Output:
    """`output`, or else the model's name in the current folder, with `word` if it would clash."""
    source = Path(model.source or word)
    if output is None:
        ending = f"-{word}" if source.suffix.lower() == suffix else ""
        if model.variant:
            ending = "-" + re.sub(r"\W+", "_", model.variant)
        return Path(f"{source.stem}{ending}{suffix}")
    require_suffix(output, suffix)
    if model.source and (path := path_of(output)) and path.resolve() == source.resolve():
        raise StatetableError(Text("common.output_is_model"), name_of(output))
    return output


def save(output: Output, content: bytes, force: bool) -> None:
    """Write a file that people go on to edit. Only `force` replaces one that differs from it."""
    with _writing(output, force, lambda old: old.read(len(content) + 1) == content) as draft:
        draft.write(content)


@contextmanager
def sealed_draft(output: Output, force: bool) -> Iterator[IO[bytes]]:
    """Yield a draft for an xlsx or docx file, which may replace an untouched earlier one."""
    with _writing(output, force, is_untouched) as draft:
        yield draft
        seal(draft)


class Folder:
    """Where a command puts many files: a folder on the disk, or a dict of bytes by name.

    The path of each file starts with the `path` of the folder.
    """

    def __init__(self, output: OutputFolder, force: bool) -> None:
        if not isinstance(output, str | os.PathLike | MutableMapping):
            raise StatetableError(Text("files.not_a_folder", found=repr(output)[:60]))
        self.path = path_of(output) or Path()
        self._in_memory = output if isinstance(output, MutableMapping) else None
        self._force = force

    def require_free(self, paths: Iterable[Path]) -> None:
        """Refuse before any work is done, so that a batch is not left half new and half old."""
        if self._in_memory is None:
            for path in filter(os.path.isfile, paths):
                _require_replaceable(path, self._force, is_untouched)

    def read(self, path: Path) -> bytes | None:
        """What an earlier run wrote there, if anything."""
        if self._in_memory is not None:
            return self._in_memory.get(path.as_posix())
        return read(path).data if os.path.isfile(path) else None  # noqa: PTH113 (see require_file)

    def replace(self, path: Path, content: bytes) -> None:
        """Write a file as it is. The caller has seen to it that no one's work is lost."""
        if self._in_memory is None:
            save(path, content, force=True)
        else:
            self._in_memory[path.as_posix()] = content

    def save(self, path: Path, content: bytes) -> None:
        """Write a workbook with a seal. Only `force` replaces one that may hold someone's work."""
        self.require_free([path])
        self.replace(path, sealed(content))


@contextmanager
def _writing(output: Output, force: bool, is_disposable: _Test) -> Iterator[IO[bytes]]:
    """Yield a draft, which reaches `output` only when it is whole."""
    if isinstance(output, str | os.PathLike):
        with _replacing(Path(output), force, is_disposable) as draft:
            yield draft
        return
    if not hasattr(output, "write") or isinstance(output, io.TextIOBase):
        raise StatetableError(Text("files.not_an_output", found=repr(output)[:60]))
    buffer = io.BytesIO()
    yield buffer
    try:
        rest = buffer.getvalue()
        while rest:  # an unbuffered file may take only a part
            rest = rest[output.write(rest) or len(rest) :]
    except io.UnsupportedOperation as error:
        raise StatetableError(Text("files.not_an_output", found=repr(output)[:60])) from error
    except (OSError, ValueError) as error:  # ValueError: it is closed
        raise StatetableError(Text("files.not_written", reason=error)) from error


@contextmanager
def _replacing(path: Path, force: bool, is_disposable: _Test) -> Iterator[IO[bytes]]:
    """Whatever interrupts the writing, the old file stays as it was."""
    draft = path.parent / f".{secrets.token_hex(6)}.tmp"
    try:
        if path.exists():
            require_file(path)
            _require_replaceable(path, force, is_disposable)
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("w+b") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise StatetableError(_why_not_written(error), path) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _require_replaceable(path: Path, force: bool, is_disposable: _Test) -> None:
    """An old file is replaced only with `force`, or if it holds no one's work."""
    with suppress(OSError), path.open("rb") as old:
        force = force or is_disposable(old)
    if not force:
        raise StatetableError(Text("common.output_exists"), path)


def _why_not_written(error: OSError) -> Text:
    if error.errno in (errno.ENOSPC, errno.EFBIG):
        return Text("common.disk_full")
    if isinstance(error, PermissionError):
        return Text("common.output_locked")
    if isinstance(error, FileExistsError | NotADirectoryError):
        return Text("files.folder_is_a_file")
    return Text("common.unwritable", reason=error.strerror or error)
