"""The signs and names of a hand answer, however a student types them."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple

from statetable.errors import LimitError, StatetableError, suggestion
from statetable.locale import Text
from statetable.spelling import fold

MAX_ANSWER_LENGTH = 200_000

# "not" stands before what it negates and "prime" after it; a "star" is a prime or an "and".
Kind = Literal["name", "not", "prime", "star", "and", "or", "comma", "break", "open", "close"]

_SIGNS: dict[Kind, str] = {
    "not": r"[!¬~]|(?:not|не)\b",
    "prime": r"'",
    "star": r"\*",
    "and": r"->|&&|/\\|[-&^∧∩·⋅∙•×→–—−.]|(?:and|и|і|та)\b",
    "or": r"\|\||\\/|[+|∨⋁∪˅]|(?:or|или|або)\b|v",
    "comma": r",",
    "break": r"[;\n]",
    "open": r"[(\[{]",
    "close": r"[)\]}]",
}
_SIGN = re.compile("|".join(f"(?P<{kind}>{sign})" for kind, sign in _SIGNS.items()), re.IGNORECASE)
_BLANKS = re.compile(r'(?:[^\S\n]|["“”«»\u200b\ufeff])*')
# "y =", "f(x1, x2) =", "КПУФ:" or "P1 =" before a term, and "2)" or "2." at the start of a line.
_LABEL = re.compile(r"(?:[^\W\d]|[ \u0300-\u036f]){1,60}\d{0,3}(?:\([^()\n]{0,200}\))? {0,9}[=:]")
_NUMBERING = re.compile(r"\d{1,3}(?:\)|\.(?= ))")
_INLINE_NUMBERING = re.compile(r"\d{1,3}\)")
# "(1 - x1)" negates, while "(1-4-5)" is a path.
_ONE_MINUS = re.compile(r"[(\[] {0,9}1 {0,9}[-–—−] {0,9}(?=[^\W\d]|[(\[])")
_STAND_INS = str.maketrans("’‘′´`ʼ∗⁎¯‾\r", "''''''**¬¬\n")
_BARS = "\u0304\u0305"


class Token(NamedTuple):
    kind: Kind
    text: str  # of a name, the model's own spelling
    line: int  # counted from 1
    spaced: bool  # whether a blank stands before it


class UnreadableAnswer(StatetableError):
    """A hand answer that has no meaning; `line` is counted from 1."""

    def __init__(self, cause: Text, line: int = 1) -> None:
        super().__init__(cause)
        self.line = line


class Vocabulary:
    """The spellings by which the model's names are known: x1, Х1, x₁, x_1 or just 1."""

    def __init__(self, elements: Collection[str], equivalents: Collection[str] = ()) -> None:
        self.names = [*elements, *equivalents]
        self._exact = {_without_bars(name)[0]: name for name in self.names}
        meanings = defaultdict(set)
        for typed, name in self._exact.items():
            for spelling in _spellings(typed, is_equivalent=name in equivalents):
                meanings[fold(spelling)].add(name)
        self._loose = {key: min(found) for key, found in meanings.items() if len(found) == 1}
        lengths = {len(spelling) for spelling in (*self._exact, *self._loose)}
        self._lengths = sorted(lengths, reverse=True)
        # "145" can only be 1, 4 and 5 while no element's number has two digits.
        self._digits_run_on = not any(re.search(r"\d\d$", name) for name in self._exact)

    def find(self, spelling: str) -> str | None:
        """The name that is spelt so, if there is just one."""
        return self._known(_without_bars(spelling)[0].strip())

    def longest_at(self, text: str, start: int) -> tuple[str, int] | None:
        """The name that begins at `start`, and its end. The x1 of "x12" is not a name."""
        for length in self._lengths:
            end = start + length
            piece = text[start:end]
            if end > len(text) or not (name := self._known(piece)):
                continue
            splits_a_number = piece[-1].isdigit() and text[end : end + 1].isdigit()
            if not splits_a_number or (self._digits_run_on and length == 1):
                return name, end
        return None

    def _known(self, spelling: str) -> str | None:
        return self._exact.get(spelling) or self._loose.get(fold(spelling))


def _spellings(name: str, is_equivalent: bool) -> Iterator[str]:
    yield name
    if numbered := re.fullmatch(r"(\D+?)[_ ]?(\d+)", name):
        stem, number = numbered.groups()
        yield from (f"{stem}{gap}{number}" for gap in ("", "_", " "))
        yield f"{stem}_{{{number}}}"
        if not is_equivalent:
            yield number
        elif stem == "E":
            yield f"Э{number}"


def _without_bars(text: str) -> tuple[str, set[int]]:
    """The text with plain digits for subscripts, and the positions that had a bar over them."""
    kept: list[str] = []
    barred = set()
    for character in unicodedata.normalize("NFKD", text.translate(_STAND_INS)):
        if character in _BARS:
            barred.add(len(kept) - 1)
        else:
            kept.append(character)
    return "".join(kept), barred


def scan(answer: str, vocabulary: Vocabulary) -> list[Token]:
    """The tokens of an answer. A bar over a name, or "1 -" in a bracket, becomes a "not" before it.

    >>> [token.text for token in scan("y = Х₁x12 ∨ 2", Vocabulary(["x1", "x2", "x12"]))]
    ['x1', 'x12', '∨', 'x2']
    """
    if len(answer) > MAX_ANSWER_LENGTH:
        raise LimitError(Text("hand.too_long", limit=MAX_ANSWER_LENGTH))
    text, barred = _without_bars(answer.replace("\r\n", "\n").strip(" ").rstrip())
    tokens: list[Token] = []
    kind: Kind
    at, line, depth = 0, 1, 0
    while (start := _skip(_BLANKS, text, at)) < len(text):
        if not tokens or tokens[-1].kind in ("break", "comma"):
            start = _after_labels(text, start, vocabulary)
            if start == len(text):
                break
        if complement := _ONE_MINUS.match(text, start):
            kind, spelling, end = "open", text[start], complement.end()
        elif not depth and (number := _next_number(text, start)):
            kind, spelling, end = "break", number[0], number.end()
        else:
            kind, spelling, end = _token_at(text, start, vocabulary, line)
        if complement or (kind == "name" and not barred.isdisjoint(range(start, end))):
            tokens.append(Token("not", "¬", line, start > at))
        depth += (kind == "open") - (kind == "close")
        tokens.append(Token(kind, spelling, line, start > at))
        line += spelling == "\n"
        at = end
    return tokens


def _next_number(text: str, start: int) -> re.Match[str] | None:
    """The "2)" of a list on one line that began with "1)"."""
    is_next = text.startswith("1)") and text[start - 1] in " \t,;"
    return _INLINE_NUMBERING.match(text, start) if is_next else None


def _skip(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start


def _after_labels(text: str, start: int, vocabulary: Vocabulary) -> int:
    if text[max(start - 9, 0) : start].rstrip(" \t")[-1:] in ("", "\n"):
        start = _skip(_BLANKS, text, _skip(_NUMBERING, text, start))
    end = _skip(_LABEL, text, start)
    name = vocabulary.longest_at(text, start)
    return start if name and name[1] >= end else _skip(_BLANKS, text, end)


def _token_at(text: str, start: int, vocabulary: Vocabulary, line: int) -> tuple[Kind, str, int]:
    name = vocabulary.longest_at(text, start) or _quoted_name(text, start, vocabulary)
    sign = _SIGN.match(text, start)
    if name and (not sign or name[1] >= sign.end()):
        return "name", *name
    if sign:
        return next(kind for kind in _SIGNS if sign[kind]), sign[0], sign.end()
    if word := re.compile(r"[^\W\d]{1,40}\d{0,9}|\d{1,40}").match(text, start):
        hint = suggestion(word[0], vocabulary.names)
        raise UnreadableAnswer(Text("hand.unknown_name", name=word[0], hint=hint), line)
    raise UnreadableAnswer(Text("hand.unknown_sign", sign=text[start]), line)


def _quoted_name(text: str, start: int, vocabulary: Vocabulary) -> tuple[str, int] | None:
    """A name in single quotes, unless the first quote is the prime of what stands before it."""
    if text[start] != "'" or (start and text[start - 1] not in " \t\n([{,;+&|!"):
        return None
    name = vocabulary.longest_at(text, start + 1)
    return (name[0], name[1] + 1) if name and text[name[1] : name[1] + 1] == "'" else None
