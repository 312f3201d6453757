"""Patterns in which ? is any character, * is any text, and ~ makes the next one literal."""

from __future__ import annotations

import re
from functools import lru_cache

from statetable.spreadsheet.functions.registry import WrongArguments

_LONGEST_PATTERN = 255  # past this, Excel's functions fail each in its own way


def has_wildcards(text: str) -> bool:
    return any(sign in text for sign in "*?~")


def is_literal(text: str) -> bool:
    """Whether the text as a pattern matches only itself, in any letter case."""
    return len(text) <= _LONGEST_PATTERN and not has_wildcards(text)


@lru_cache(maxsize=256)
def wildcard_pattern(text: str, whole: bool = True) -> re.Pattern[str]:
    """A pattern to `match` a whole text, or else to `search` in one, in any letter case.

    >>> bool(wildcard_pattern("x?*~*").match("X12*")), bool(wildcard_pattern("x?").match("x12"))
    (True, False)
    """
    if len(text) > _LONGEST_PATTERN:
        raise WrongArguments
    pieces = [""]
    for token in re.findall(r"~.|[^~]", text, re.DOTALL):
        if token == "*":
            pieces.append("")
        else:
            pieces[-1] += "." if token == "?" else re.escape(token[-1])
    pieces[-1] += r"\Z" if whole else ""
    # Each piece is taken where it first fits, and kept: trying again could take exponential time.
    pattern = pieces[0] + "".join(f"(?>.*?{piece})" for piece in pieces[1:])
    return re.compile(pattern, re.IGNORECASE | re.DOTALL)
