"""The TOML model file."""

from __future__ import annotations

import re
import tomllib

from statetable.errors import StatetableError, StrPath
from statetable.files import read_text
from statetable.formats.document import from_document
from statetable.locale import Text
from statetable.model import Model

_POSITION = re.compile(r" \(at line (\d+), column \d+\)$")
_DECIMAL_COMMA = re.compile(r"=\s*\d+,\d")
_BARE_KEY = re.compile(
    r'''"""(?:\\.|[^\\])*?"""|'{3}.*?'{3}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*|(?P<word>[\w-]+)''',
    re.DOTALL,
)


def read_toml(path: StrPath, mission_time: float | None = None) -> Model:
    text = read_text(path)
    try:
        document = tomllib.loads(_BARE_KEY.sub(_quote_if_not_ascii, text))
    except (ValueError, RecursionError) as error:
        raise _syntax_error(str(error), text, path) from None
    if mission_time is not None:
        document["mission_time"] = mission_time
    return from_document(document, str(path))


def _quote_if_not_ascii(match: re.Match[str]) -> str:
    """TOML 1.0 wants quotes round a Cyrillic key, which nobody expects; supply them."""
    return f'"{match[0]}"' if match["word"] and not match[0].isascii() else match[0]


def _syntax_error(reason: str, text: str, path: StrPath) -> StatetableError:
    lines = text.split("\n")
    position = _POSITION.search(reason)
    line = int(position[1]) if position else len(text.rstrip("\n").split("\n"))
    if _DECIMAL_COMMA.search(lines[line - 1]):
        cause = Text("model.decimal_comma")
    else:
        cause = Text("model.bad_toml", reason=_POSITION.sub("", reason))
    return StatetableError(cause, path, Text("common.line", line=line))
