"""Messages name the flags of the command line. On these pages, each flag is a field."""

from __future__ import annotations

import re

from flask import request

from statetable.errors import StatetableError
from statetable.locale import Text
from statetable.page.wording import said, t

_FLAGS = (
    *("model", "variant", "terminals", "mission-time", "p", "top", "undirected"),
    *("bits", "system", "products", "total", "columns"),
    *("roster", "personal", "add", "assign", "force"),
)
# A flag before a quotation mark is part of an example, which needs only its value.
_FLAG = re.compile(rf"(?<![\w-])--({'|'.join(_FLAGS)})(?![\w-])( (?=\"))?")


def with_field_names(message: Text | StatetableError | str) -> str:
    text = said(message)
    return _FLAG.sub(_field_name, text) if request.blueprint == "tools" else text


def _field_name(match: re.Match[str]) -> str:
    flag = match[1].replace("-", "_")
    label = t(f"desk.field_{flag}")
    return "" if match[2] else t("desk.quoted", text=label)
