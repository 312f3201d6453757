"""Everything that users read, in English, Russian and Ukrainian.

The key ``"model.unknown_key"`` names the table ``[unknown_key]`` of ``model.toml`` in this folder,
where the three languages stand side by side so that they are changed together.
"""

from __future__ import annotations

import tomllib
from functools import cache
from pathlib import Path

LANGUAGES = ("en", "ru", "uk")


class Text:
    """A message whose language is chosen later, when it is shown.

    >>> Text("common.line", line=3).render("ru")
    'строка 3'
    """

    def __init__(self, key: str, /, **values: object) -> None:
        self.key = key
        self.values = values

    def render(self, lang: str = "en") -> str:
        topic, name = self.key.split(".")
        values = {
            field: value.render(lang) if isinstance(value, Text) else value
            for field, value in self.values.items()
        }
        return _catalogue(topic)[name][lang].format(**values)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"Text({self.key!r}, **{self.values!r})"


def say(lang: str, key: str, /, **values: object) -> str:
    """The text for `key`, in `lang`, at once."""
    return Text(key, **values).render(lang)


def render(text: Text | str, lang: str) -> str:
    """Translate our own text; pass the user's through."""
    return text.render(lang) if isinstance(text, Text) else text


@cache
def _catalogue(topic: str) -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_name(f"{topic}.toml").read_text(encoding="utf-8"))
