"""The tokens of a hand answer: its names and signs, each with its place."""

from __future__ import annotations

from typing import Literal, NamedTuple

from statetable.errors import StatetableError
from statetable.locale import Text

TokenKind = Literal[
    "name",  # an element or an equivalent
    "p",  # the probability of one, or with no text that of every element
    "q",
    "node",
    "number",  # an element's number or a constant
    "fraction",
    "word",  # not a name of this model
    "label",  # "P1 =", "КПУФ:" or "2)"
    "not",  # before what it negates
    "prime",  # after what it negates
    "star",  # a prime or an "and"
    "power",
    "and",
    "minus",  # in a list also the dash of 1-4-5
    "or",
    "coproduct",
    "equals",
    "comma",
    "break",
    "open",
    "close",
    "other",
]

Scanned = tuple[TokenKind, str, int]  # a token's kind, its text and its end


class Token(NamedTuple):
    kind: TokenKind
    text: str  # of a name or a node, the model's own spelling
    typed: str
    line: int  # counted from 1
    spaced: bool  # whether a blank stands before it


class UnreadableAnswer(StatetableError):
    """A hand answer whose meaning is not certain; `line` is counted from 1."""

    def __init__(self, cause: Text, line: int = 1) -> None:
        super().__init__(cause)
        self.line = line


def is_word_and(token: Token) -> bool:
    return token.kind == "and" and token.text.isalpha()
