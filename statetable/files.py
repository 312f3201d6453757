"""Reading and writing files so that nothing is lost."""

from __future__ import annotations

import codecs
import errno
import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from statetable.errors import LimitError, StatetableError, StrPath
from statetable.locale import Text

MAX_TEXT_FILE_BYTES = 20 * 2**20


def read_bytes(path: StrPath, limit: int = MAX_TEXT_FILE_BYTES) -> bytes:
    """The whole of a regular file of at most `limit` bytes."""
    require_file(path)
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise StatetableError(Text("common.unreadable", reason=error.strerror), path) from error
    if len(data) > limit:
        raise LimitError(Text("common.file_too_large", megabytes=limit // 2**20), path)
    return data


def require_file(path: StrPath) -> None:
    """Refuse what is missing, and what would block if opened: a folder, a pipe, a device."""
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on an overlong name)
        raise StatetableError(Text("common.no_such_file"), path)
    if not Path(path).is_file():
        raise StatetableError(Text("common.not_a_file"), path)


def read_text(path: StrPath) -> str:
    """A text file as Windows programs save it: UTF-8, UTF-16 or Windows-1251."""
    data = read_bytes(path)
    encoding = _encoding(data)
    try:
        text = data.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        text = data[: error.start].decode(encoding, "replace") + "\0"
    if "\0" in text:
        line = Text("common.line", line=text.count("\n", 0, text.index("\0")) + 1)
        raise StatetableError(Text("common.not_text"), path, line)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # UTF-16 without a mark: the zeros are the high bytes of digits and punctuation.
    if data.count(0) > len(data) / 50 + 1:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    # Windows-1251 decodes anything, so UTF-8 with a stray byte must not fall back to it.
    as_utf8 = data.decode("utf-8", "ignore")
    undecoded = len(data) - len(as_utf8.encode())
    decoded = len(as_utf8.encode()) - len(as_utf8.encode("ascii", "ignore"))
    return "utf-8" if decoded >= undecoded else "cp1251"


@contextmanager
def replacing(
    path: StrPath, *, force: bool = False, disposable: Callable[[Path], bool] | None = None
) -> Iterator[Path]:
    """Yield a draft to write, which becomes `path` only once it is whole.

    An existing file is replaced only with `force`, or if `disposable` says that it holds no one's
    work. Whatever interrupts the writing, the old file stays as it was.
    """
    target = Path(path)
    draft = target.parent / f".{secrets.token_hex(6)}.tmp"
    try:
        _require_replaceable(target, force, disposable)
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("rb+") as stream:
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise StatetableError(_why_not_written(error), path) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _require_replaceable(
    target: Path, force: bool, disposable: Callable[[Path], bool] | None
) -> None:
    if not target.exists():
        return
    require_file(target)
    if not (force or (disposable and disposable(target))):
        raise StatetableError(Text("common.output_exists"), target)


def _why_not_written(error: OSError) -> Text:
    if error.errno in (errno.ENOSPC, errno.EFBIG):
        return Text("common.disk_full")
    if isinstance(error, PermissionError):
        return Text("common.output_locked")
    return Text("common.unwritable", reason=error.strerror or error)
