"""A file as every layer below `commands` sees it: a name and bytes."""

from __future__ import annotations

import codecs
import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from os import fspath

from statetable.errors import LimitError, StatetableError, StrPath, located, warn
from statetable.locale import Text

MAX_FILE_BYTES = 500 * 2**20
MAX_TEXT_FILE_BYTES = 20 * 2**20


@dataclass(frozen=True)
class File:
    """The `name` is for messages and for its suffix. It is never opened, and may be empty.

    >>> File("a.csv", "Вариант".encode("cp1251")).text()
    'Вариант'
    """

    name: StrPath
    data: bytes = field(repr=False)

    @property
    def source(self) -> str | None:
        """The name as a model keeps it."""
        return fspath(self.name) or None

    @property
    def is_workbook(self) -> bool:
        """By its content, since a CSV file is often renamed to .xlsx, and a workbook to .csv."""
        return self.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    @property
    def identity(self) -> object:
        """Equal for two readings of one file."""
        return self

    def neighbour(self, parts: Sequence[str]) -> File | None:
        """The file at `parts` from this file's folder. A file in memory has no neighbours.

        Raises PermissionError if `parts` lead out of the folder.
        """
        return None

    def text(self, declared: str = "", usual: str = "") -> str:
        """The text: in Unicode, in the code page that the file has `declared`, or in a likely one.

        A guess gives a warning, unless it is Windows-1251 or the format's `usual` code page.
        """
        require_size(len(self.data), MAX_TEXT_FILE_BYTES, self.name)
        encoding = _marked_encoding(self.data, declared) or self._guessed_encoding(usual)
        try:
            text = self.data.decode(encoding).removeprefix("\ufeff")
        except UnicodeDecodeError as error:
            text = self.data[: error.start].decode(encoding, "replace") + "\0"
        if "\0" in text:
            line = Text("common.line", line=text.count("\n", 0, text.index("\0")) + 1)
            raise StatetableError(Text("common.not_text"), self.name, line)
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def _guessed_encoding(self, usual: str) -> str:
        from statetable.code_pages import CYRILLIC, likely_code_page

        page = likely_code_page(self.data)
        if page not in (CYRILLIC, usual):
            with located(self.name):
                warn(Text("readers.code_page", page=page or CYRILLIC))
        return page or CYRILLIC


def zipped(files: Mapping[str, bytes], date: datetime = datetime(1980, 1, 1)) -> bytes:
    """Without a `date`, the same files always give the same zip."""
    from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

    with ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(ZipInfo(name, date.timetuple()[:6]), data, ZIP_DEFLATED)
    return content.getvalue()


def require_size(size: int, limit: int, name: StrPath | None = None) -> None:
    if size > limit:
        raise LimitError(Text("common.file_too_large", megabytes=limit // 2**20), name)


def _marked_encoding(data: bytes, declared: str) -> str | None:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # UTF-16 without a mark: the zeros are the high bytes of digits and punctuation.
    if data.count(0) > len(data) / 50 + 1:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    # UTF-8 goes first, because Notepad changes a file's encoding but not what the file declares.
    as_utf8 = data.decode("utf-8", "ignore").encode()
    undecoded = len(data) - len(as_utf8)
    if not undecoded:
        return "utf-8"
    with suppress(LookupError, ValueError):
        if "<".encode(declared) == b"<" and data.decode(declared).encode():
            return declared
    # A code page decodes anything, so UTF-8 with a stray byte must not fall back to one.
    decoded = len(as_utf8) - len(as_utf8.decode("ascii", "ignore"))
    return "utf-8" if decoded > undecoded else None
