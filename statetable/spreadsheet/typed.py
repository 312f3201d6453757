"""A formula as its author typed it. Excel stores its newer features in another spelling."""

from __future__ import annotations

import re

from statetable.spreadsheet.syntax import STORED_OPERATORS

_PREFIXES = r"(?:_?_xl(?:fn|ws|pm|eta|udf)\.)"
_PIECE = re.compile(
    r"""(?P<literal>"[^"]*"?|'[^']*'?)"""
    rf"|(?<![\w.])(?:{_PREFIXES}*(?P<operator>{'|'.join(STORED_OPERATORS)})\("
    rf"|_xlop\.(?P<optional>[\w.]+)|{_PREFIXES}+|\[0\]!?)"
    r"|[()]",
    re.IGNORECASE,
)


def as_typed(stored: str) -> str:
    """The text of a formula, or the name of a function, without what Excel adds in a file.

    >>> as_typed("=_xlfn.LET(_xlpm.p,_xlfn.ANCHORARRAY(H3),SUM(_xlpm.p)/_xlfn.SINGLE(A:A))")
    '=LET(p,H3#,SUM(p)/@A:A)'
    """
    text, position = "", 0
    brackets: list[tuple[str, int]] = []  # for each open one: its operator, and where it starts
    for piece in _PIECE.finditer(stored):
        text += stored[position : piece.start()]
        position = piece.end()
        if piece["operator"] or piece[0] == "(":
            brackets.append(
                (STORED_OPERATORS.get((piece["operator"] or "").upper(), ""), len(text))
            )
        elif piece[0] == ")" and brackets:
            sign, start = brackets.pop()
            text = text[:start] + _with_operator(sign, text[start:])
        elif piece["optional"]:
            text += f"[{piece['optional']}]"
        elif piece["literal"] or piece[0] == ")":
            text += piece[0]
    text += stored[position:]
    for _, start in reversed(brackets):  # those that are never closed
        text = f"{text[:start]}({text[start:]}"
    return text


def _with_operator(sign: str, operand: str) -> str:
    if ":" in sign:
        return operand.replace(":", sign)
    return {"#": f"{operand}#", "@": f"@{operand}", "": f"({operand})"}[sign]
