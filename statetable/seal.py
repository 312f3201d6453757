"""Telling an untouched generated file from one that may hold someone's work.

Workbooks and Word documents are zip archives. The date of an archive's first part, which no program
reads, is set to a digest of all its parts. Whatever saves the file again writes another date or
changes a part, and so breaks the seal. Unlike a comment or an extra part, a date cannot make Excel
refuse the file.
"""

from __future__ import annotations

import hashlib
import io
import struct
import zipfile
from datetime import datetime, timedelta
from typing import IO

_FIRST_YEAR = 1980  # of zip dates, which count in steps of two seconds
_STEPS = 40 * 365 * 24 * 1800
_DATE_IN_HEADER = 10


def is_untouched(stream: IO[bytes]) -> bool:
    try:
        with zipfile.ZipFile(stream) as archive:
            return archive.infolist()[0].date_time == _digest(archive)
    except (zipfile.BadZipFile, OSError, ValueError, IndexError, NotImplementedError):
        return False


def seal(stream: IO[bytes]) -> None:
    """Set the date in both its places: in the archive's directory, and in the part's own header."""
    with zipfile.ZipFile(stream, "a") as archive:
        first = archive.infolist()[0]
        year, month, day, hour, minute, second = first.date_time = _digest(archive)
        archive.comment = b""  # has the directory written again
    time = hour << 11 | minute << 5 | second // 2
    date = (year - _FIRST_YEAR) << 9 | month << 5 | day
    stream.seek(first.header_offset + _DATE_IN_HEADER)
    stream.write(struct.pack("<HH", time, date))


def sealed(content: bytes) -> bytes:
    seal(stream := io.BytesIO(content))
    return stream.getvalue()


def _digest(archive: zipfile.ZipFile) -> tuple[int, int, int, int, int, int]:
    parts = [(part.filename, part.file_size, part.CRC) for part in archive.infolist()]
    steps = int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()) % _STEPS
    return (datetime(_FIRST_YEAR, 1, 1) + timedelta(seconds=2 * steps)).timetuple()[:6]
