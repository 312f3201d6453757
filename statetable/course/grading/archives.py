"""The files in a zip of submissions, and in the zips inside it. Nothing is unpacked to the disk."""

from __future__ import annotations

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath

from statetable.course.file_names import distinct
from statetable.errors import LimitError, StatetableError
from statetable.locale import Text

MAX_CLASS_BYTES = 1000 * 2**20  # all that one run unpacks
MAX_STUDENT_BYTES = 100 * 2**20  # a file in a zip, or a student's zip with all that is in it
MAX_STUDENT_FILES = 200
MAX_DEPTH = 3  # of zips inside the folder or zip that is graded

Member = tuple[tuple[str, ...], bytes | StatetableError]

_DOCUMENT_PARTS = {"[content_types].xml", "mimetype", "xl/workbook.xml"}
_UTF8_FLAG, _PASSWORD_FLAG, _UNICODE_PATH = 0x800, 0x1, 0x7075
_CYRILLIC_WORD = re.compile("[А-ЯЁІЇЄҐ]?[а-яёіїєґ]{2,}|[А-ЯЁІЇЄҐ]{2,}")
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, ValueError, NotImplementedError)


@dataclass
class Allowance:
    """What may still be unpacked."""

    size: int
    files: int

    def take(self, size: int, files: int) -> bool:
        if size > self.size or files > self.files:
            return False
        self.size -= size
        self.files -= files
        return True


def is_archive(name: str, data: bytes) -> bool:
    """Workbooks and Word files are zips too, whatever they are called."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _DOCUMENT_PARTS.isdisjoint(map(str.lower, archive.namelist()))
    except _DAMAGE:
        return name.lower().endswith(".zip")


def other_archive(data: bytes) -> str | None:
    return {b"Rar!": ".rar", b"7z\xbc\xaf": ".7z"}.get(data[:4])


def class_files(data: bytes, allowance: Allowance) -> list[Member]:
    """The files of the zip that is graded. Zips among them stay as they are."""
    over = Text("grading.class_too_large", megabytes=allowance.size >> 20, files=allowance.files)
    return _members(data, allowance, over)


def student_files(data: bytes, allowance: Allowance) -> list[Member]:
    """The files of a student's zip, at any depth. One that is over a limit is refused whole."""
    own = Allowance(MAX_STUDENT_BYTES, MAX_STUDENT_FILES)
    over = Text("grading.zip_too_large", megabytes=own.size >> 20, files=own.files)

    def unpacked(archive: bytes, depth: int) -> Iterator[Member]:
        if depth > MAX_DEPTH:
            raise LimitError(Text("grading.zip_too_deep", limit=MAX_DEPTH))
        for parts, content in _members(archive, own, over):
            if isinstance(content, bytes) and is_archive(parts[-1], content):
                yield from (((*parts, *rest), file) for rest, file in unpacked(content, depth + 1))
            else:
                yield parts, content

    found = list(unpacked(data, 1))
    if not allowance.take(MAX_STUDENT_BYTES - own.size, 0):
        raise LimitError(Text("grading.no_room", megabytes=MAX_CLASS_BYTES >> 20))
    return found


def _members(data: bytes, allowance: Allowance, over: Text) -> list[Member]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _DAMAGE:
        raise StatetableError(Text("grading.zip_damaged")) from None
    entries = [each for each in archive.infolist() if not each.filename.endswith(("/", "\\"))]
    size = sum(each.file_size for each in entries if each.file_size <= MAX_STUDENT_BYTES)
    if not allowance.take(size, len(entries)):
        raise LimitError(over)
    return list(zip(_paths(entries), (_read(archive, each) for each in entries), strict=True))


def _read(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes | StatetableError:
    if entry.file_size > MAX_STUDENT_BYTES:
        return StatetableError(Text("common.file_too_large", megabytes=MAX_STUDENT_BYTES >> 20))
    if entry.flag_bits & _PASSWORD_FLAG:
        return StatetableError(Text("grading.zip_password"))
    # The other methods unpack a whole block at once, however large it turns out to be.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return StatetableError(Text("grading.zip_method"))
    try:
        with archive.open(entry) as file:
            return file.read(entry.file_size + 1)
    except _DAMAGE:
        return StatetableError(Text("grading.zip_damaged"))


def _paths(entries: Sequence[zipfile.ZipInfo]) -> list[tuple[str, ...]]:
    """Relative and distinct, whatever the zip says."""
    paths = []
    for name in _names(entries):
        parts = [part for part in re.split(r"[/\\]", name.replace(":", "_")) if part.strip(". ")]
        paths.append(PurePosixPath(*parts or "_"))
    names = [str(path) for path in paths]
    return [
        path.with_stem(path.stem + unique.removeprefix(name)).parts
        for path, name, unique in zip(paths, names, distinct(names), strict=True)
    ]


def _names(entries: Sequence[zipfile.ZipInfo]) -> list[str]:
    """Windows writes names in its own code page, and the zip does not say which."""
    names = [_unicode_name(entry) for entry in entries]
    unknown = b"/".join(name for name in names if isinstance(name, bytes))
    page = max(
        ("cp437", "cp866", "cp1125", "cp1251"),
        key=lambda page: len("".join(_CYRILLIC_WORD.findall(unknown.decode(page, "replace")))),
    )
    return [name.decode(page, "replace") if isinstance(name, bytes) else name for name in names]


def _unicode_name(entry: zipfile.ZipInfo) -> str | bytes:
    if entry.flag_bits & _UTF8_FLAG:
        return entry.filename
    raw, extra = entry.orig_filename.encode("cp437").partition(b"\0")[0], entry.extra
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        if kind == _UNICODE_PATH and extra[5:9] == struct.pack("<L", zlib.crc32(raw)):
            raw = extra[9 : 4 + size].partition(b"\0")[0]
        extra = extra[4 + size :]
    with suppress(UnicodeDecodeError):  # macOS writes UTF-8 and does not say so
        return raw.decode()
    return raw
