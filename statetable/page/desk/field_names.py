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
# The page has its starters at hand, so the sentence that sends to `new` is left out.
_USE_NEW = re.compile(r"(?<=\.) [^.]*[“«]statetable new\b[^.]*\.")
_KEY = re.compile(r"(?<!failure )[“«]?\b(mtbf|mttr|rate)\b[”»]?")


def with_field_names(message: Text | StatetableError | str) -> str:
    text = _USE_NEW.sub("", said(message))
    return _FLAG.sub(_field_name, text) if request.blueprint == "tools" else text


def with_column_names(message: Text) -> str:
    """In the editor of links, each key of a model file is a column."""
    text = re.sub(r"mission_time \(\w+ (--mission-time)\)", r"\1", said(message))
    return _KEY.sub(lambda key: t("desk.quoted", text=t(f"headings.{key[1]}")), text)


def _field_name(match: re.Match[str]) -> str:
    flag = match[1].replace("-", "_")
    label = t(f"desk.field_{flag}")
    return "" if match[2] else t("desk.quoted", text=label)
