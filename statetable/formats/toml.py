"""The TOML model file."""

from __future__ import annotations

import re
import tomllib

from statetable.errors import StatetableError
from statetable.files import File
from statetable.formats.document import from_document
from statetable.locale import Text
from statetable.model import Model

_POSITION = re.compile(r" \(at line (\d+), column \d+\)$")
_DECIMAL_COMMA = re.compile(r"=\s*\d+,\d")
_STRING_OR_COMMENT = (
    r'"{3}(?:\\.|[^\\])*?(?:"{3}|\Z)',
    r"'{3}.*?(?:'{3}|\Z)",
    r'"(?:\\.|[^"\\\n])*+"?',
    r"'[^'\n]*'?",
    r"#[^\n]*",
)
_TOKEN = re.compile(
    "|".join((*_STRING_OR_COMMENT, r"(?P<word>[\w-]+)", r"(?P<space>[^\S \t\n])")), re.DOTALL
)


def read_toml(file: File, mission_time: float | None = None) -> Model:
    text = file.text()
    try:
        document = tomllib.loads(_TOKEN.sub(_forgive, text))
    except (ValueError, RecursionError) as error:
        raise _syntax_error(str(error), text) from None
    if mission_time is not None:
        document["mission_time"] = mission_time
    return from_document(document, file.source)


def _forgive(token: re.Match[str]) -> str:
    """Quote a Cyrillic key, as TOML 1.0 demands, and replace a no-break space pasted from Word."""
    if token["space"]:
        return " "
    return f'"{token[0]}"' if token["word"] and not token[0].isascii() else token[0]


def _syntax_error(reason: str, text: str) -> StatetableError:
    lines = text.split("\n")
    position = _POSITION.search(reason)
    line = int(position[1]) if position else len(text.rstrip("\n").split("\n"))
    if _DECIMAL_COMMA.search(lines[line - 1]):
        cause = Text("model.decimal_comma")
    else:
        cause = Text("model.bad_toml", reason=_POSITION.sub("", reason))
    return StatetableError(cause, place=Text("common.line", line=line))
