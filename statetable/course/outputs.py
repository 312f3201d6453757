"""Saving what workers have made, and knowing our own reports when they are met again."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from statetable.errors import StatetableError
from statetable.locale import Text
from statetable.seal import is_untouched, sealed_output

REPORT = "statetable_report"  # a defined name in each gradebook and answer sheet


def require_free(paths: Iterable[Path], force: bool) -> None:
    """Refuse before any work is done, so that a batch is not left half new and half old."""
    for path in () if force else paths:
        if os.path.isfile(path) and not is_untouched(path):  # noqa: PTH113 (never raises)
            raise StatetableError(Text("common.output_exists"), path)


def save(path: Path, workbook: bytes, force: bool) -> None:
    with sealed_output(path, force=force) as draft:
        draft.write_bytes(workbook)
