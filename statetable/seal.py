"""Telling an untouched generated file from one that may hold someone's work.

Workbooks and Word documents are zip archives. The archive's comment holds a digest of its parts.
Any program that saves the file drops the comment or changes a part, and so breaks the seal.
"""

from __future__ import annotations

import hashlib
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from statetable.errors import StrPath
from statetable.files import replacing


@contextmanager
def sealed_output(path: StrPath, *, force: bool = False) -> Iterator[Path]:
    """Yield a draft for an xlsx or docx file, which may replace an untouched earlier one."""
    with replacing(path, force=force, disposable=is_untouched) as draft:
        yield draft
        with zipfile.ZipFile(draft, "a") as archive:
            archive.comment = _digest(archive)


def is_untouched(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == _digest(archive)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False


def _digest(archive: zipfile.ZipFile) -> bytes:
    parts = [(part.filename, part.file_size, part.CRC) for part in archive.infolist()]
    return b"statetable " + hashlib.sha256(repr(parts).encode()).hexdigest().encode()
