"""Everything that users read, in English, Russian and Ukrainian.

The key ``"model.unknown_key"`` names the table ``[unknown_key]`` of ``model.toml`` in this folder,
where the three languages stand side by side so that they are changed together.

Russian and Ukrainian have a decimal comma. It is put here, and only into what is known to be a
number: a float or a `Numeral`. So a name such as "x1.5" stays as it is.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path

from statetable.spelling import Numeral

LANGUAGES = ("en", "ru", "uk")


class Text:
    """A message whose language is chosen later, when it is shown.

    >>> Text("common.line", line=3).render("ru")
    'строка 3'
    >>> Text("common.line", line=[0.5, 2]).render("ru")
    'строка 0,5; 2'
    """

    def __init__(self, key: str, /, **values: object) -> None:
        self.key = key
        self.values = values

    def render(self, lang: str = "en") -> str:
        topic, name = self.key.split(".")
        values = {field: _Field(value, lang) for field, value in self.values.items()}
        return _catalogue(topic)[name][lang].format(**values)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"Text({self.key!r}, **{self.values!r})"


class _Field:
    """A value inside a text, which may give it a format, as in "{mean:g}"."""

    def __init__(self, value: object, lang: str) -> None:
        self.value = value
        self.lang = lang

    def __format__(self, spec: str) -> str:
        value, lang = self.value, self.lang
        if isinstance(value, list | tuple):
            has_commas = lang != "en" and any(isinstance(v, float | Numeral) for v in value)
            return ("; " if has_commas else ", ").join(format(_Field(v, lang), spec) for v in value)
        text = format(value.render(lang) if isinstance(value, Text) else value, spec)
        return decimal_sign(text, lang) if isinstance(value, float | Numeral) else text


def decimal_sign(number: str, lang: str) -> str:
    """`number`, which is spelt with a point, as `lang` spells it."""
    return number if lang == "en" else number.replace(".", ",")


def say(lang: str, key: str, /, **values: object) -> str:
    """The text for `key`, in `lang`, at once."""
    return Text(key, **values).render(lang)


def wordings(key: str) -> set[str]:
    """The text for `key` in every language, by which a file that we wrote is recognised."""
    return {say(lang, key) for lang in LANGUAGES}


def render(text: Text | str, lang: str) -> str:
    """Translate our own text or number; pass the user's text through."""
    return format(_Field(text, lang))


@cache
def translations(prefix: str) -> dict[str, dict[str, str]]:
    """The texts of the files whose names start with `prefix`, by their English wording."""
    files = sorted(Path(__file__).parent.glob(f"{prefix}*.toml"))
    return {texts["en"]: texts for file in files for texts in _catalogue(file.stem).values()}


@cache
def _catalogue(topic: str) -> dict[str, dict[str, str]]:
    import tomllib  # a command that prints JSON may need no text

    return tomllib.loads(Path(__file__).with_name(f"{topic}.toml").read_text(encoding="utf-8"))
