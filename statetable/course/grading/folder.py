"""Which files of a folder are submissions."""

from __future__ import annotations

import os
from collections.abc import Collection
from pathlib import Path

from statetable.errors import LimitError, StatetableError
from statetable.locale import Text
from statetable.spelling import natural_order

MAX_SUBMISSIONS = 10_000
MARKED_SIGN = ".statetable"  # a file in each folder of marked copies

_CLUTTER = frozenset({"thumbs.db", "desktop.ini", "__macosx"})


def submissions_in(folder: Path, except_for: Collection[Path]) -> list[Path]:
    """Every file at any depth, of whatever kind, but for clutter and earlier marked copies."""
    try:
        os.scandir(folder).close()
    except (OSError, ValueError):
        raise StatetableError(Text("classroom.no_folder"), folder) from None
    skipped = {os.path.realpath(path) for path in except_for}
    found: list[Path] = []
    # A folder that cannot be listed is given as a file, and so becomes a row with its reason.
    for parent, folders, files in os.walk(folder, onerror=lambda e: found.append(Path(e.filename))):
        if MARKED_SIGN in files and Path(parent) != folder:
            folders.clear()
            continue
        folders[:] = filter(_is_work, folders)
        paths = (Path(parent, name) for name in files if _is_work(name))
        found.extend(path for path in paths if os.path.realpath(path) not in skipped)
        if len(found) > MAX_SUBMISSIONS:
            raise LimitError(Text("classroom.too_many_files", limit=MAX_SUBMISSIONS), folder)
    return sorted(found, key=lambda path: [natural_order(part.casefold()) for part in path.parts])


def _is_work(name: str) -> bool:
    """Excel keeps a "~$" file beside each open workbook, and LibreOffice a ".~lock" one."""
    return not name.startswith(("~$", ".")) and name.casefold() not in _CLUTTER
