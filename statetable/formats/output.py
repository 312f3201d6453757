"""Writing a file that people go on to edit: a starter, a course table, an exported tree."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from statetable.errors import StrPath
from statetable.files import replacing


def save(
    path: StrPath, content: bytes, *, force: bool, check: Callable[[Path], None] | None = None
) -> None:
    """Write `content` if it passes `check`. Only `force` replaces a file that differs from it."""

    def is_same(old: Path) -> bool:
        return old.stat().st_size == len(content) and old.read_bytes() == content

    with replacing(path, force=force, disposable=is_same) as draft:
        draft.write_bytes(content)
        if check:
            check(draft)
