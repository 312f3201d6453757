"""A key is the workbook of `build`, and says in its title that it is a key."""

from __future__ import annotations

from statetable.locale import LANGUAGES, say


def key_title(title: str, lang: str) -> str:
    return f"{title} ({say(lang, 'classroom.key')})"


def is_key_title(title: str) -> bool:
    return title.endswith(tuple(key_title("", lang) for lang in LANGUAGES))
