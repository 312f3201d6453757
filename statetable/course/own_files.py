"""Knowing a key, a gradebook or an answer sheet of ours when it is among the submissions."""

from __future__ import annotations

from statetable.locale import LANGUAGES, say

REPORT = "statetable_report"  # a defined name in each gradebook and answer sheet
MARKED_SIGN = ".statetable"  # a file in each folder of marked copies, and in a zip of feedback


def key_title(title: str, lang: str) -> str:
    """A key is the workbook of `build`, and says in its title that it is a key."""
    return f"{title} ({say(lang, 'classroom.key')})"


def is_key_title(title: str) -> bool:
    return title.endswith(tuple(key_title("", lang) for lang in LANGUAGES))
