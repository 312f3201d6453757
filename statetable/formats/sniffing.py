"""Telling the kind of a file whose name does not say it."""

from __future__ import annotations

import re

from statetable.errors import StrPath
from statetable.files import read_text
from statetable.formats.tables.search import is_workbook

_SIGNS = {
    ".xml": r"\A\s*<",
    ".gml": r"^ *graph\s*\[",
    ".toml": r"^ *(\[(elements|system)\b|(elements|system) *[.=])",
}


def suffix_by_content(path: StrPath) -> str:
    """The suffix that the file should have had."""
    if is_workbook(path):
        return ".xlsx"
    text = read_text(path)
    return next((kind for kind, sign in _SIGNS.items() if re.search(sign, text, re.M)), ".csv")
