"""From the text of a hand answer to its tokens, however a student types the signs."""

from __future__ import annotations

import re

from statetable.course.hand.labels import Labels
from statetable.course.hand.tokens import Scanned, Token, TokenKind, UnreadableAnswer
from statetable.course.hand.vocabulary import STAND_INS, Vocabulary, without_bars
from statetable.errors import LimitError
from statetable.locale import Text
from statetable.spelling import fold

MAX_ANSWER_LENGTH = 200_000

_SIGNS: dict[TokenKind, str] = {
    "not": r"[!¬~]|(?:not|не)\b",
    "prime": r"'",
    "power": r"(?<=[^\W\d]|\))(?:\^|\*\*)\d{1,2}|(?<=[^\W\d]\d)(?:\^|\*\*)\d{1,2}",
    "star": r"\*",
    "break": r"[;:\n]|\+? *\.{3}(?=\s*(?:[;=≈]|$))|\.(?=\s|$)",
    "and": r"-+>|&&|/\\|[&^∧⋀∩·⋅∙•×→⇒]|\.(?!\.)|(?:and|и|і|й|та)\b",
    "minus": r"-",
    "or": r"\|\||\\/|[+|∨⋁∪˅]|(?:or|или|або)\b|v",
    "coproduct": r"[∐⨿⊔]",
    "equals": r"[=≈]",
    "comma": r",",
    "open": r"[(\[{⟨<]",
    "close": r"[)\]}⟩>]",
}
_SIGN = re.compile("|".join(f"(?P<{kind}>{sign})" for kind, sign in _SIGNS.items()), re.IGNORECASE)
_BLANKS = re.compile(r'(?:[^\S\n]|["“”«»$\u200b\ufeff])*')
_WORD = re.compile(r"[^\W\d]+\d*")
_NUMBER = re.compile(r"[0-9]+")
_FRACTION = re.compile(r"0[.,][0-9]+")
_PROBABILITY = re.compile(r"(?:[кk]г|[pрqrkк])_?(?P<bracket>[({])?", re.IGNORECASE)
_OF_TIME = re.compile(r"\(t\)")
_COMMENT = re.compile(
    r"(?:#(?!\d{1,3}[:)])|//)[^\n]*|(?P<where>where|где|де) [^\n;]*", re.IGNORECASE
)
_DEFINED = re.compile(r"(\w+) ?=")
_BULLET = re.compile(r"^ *[-•*·] +", re.MULTILINE)
_REWRITES = {
    r"[⁰¹²³⁴⁵⁶⁷⁸⁹]+": r"^\g<0>",
    r"\\(?:bar|overline) ?\{(\w)\}": r"¬\1",
    r"\\(?:bar|overline|neg|lnot)\b": "¬",
    r"\\(?:cdot|times|wedge|land)\b": "·",
    r"\\(?:vee|lor)\b": "∨",
    r"\\(?:left|right)\b|\\(?=[{}])": "",
    r"(?m)^[-_=]{3,}$": "",
}


def tokenise(answer: str, vocabulary: Vocabulary) -> list[Token]:
    """The tokens of any text. A bar over a name becomes a "not" before it.

    >>> [token.text for token in tokenise("Х₁x12 ∨ x2", Vocabulary(["x1", "x2", "x12"]))]
    ['x1', 'x12', '∨', 'x2']
    """
    if len(answer) > MAX_ANSWER_LENGTH:
        raise LimitError(Text("hand.too_long", limit=MAX_ANSWER_LENGTH))
    answer = answer.replace("\r\n", "\n")
    for pattern, replacement in _REWRITES.items():
        answer = re.sub(pattern, replacement, answer)
    text, barred = without_bars(_without_bullets(answer.translate(STAND_INS)))
    tokens: list[Token] = []
    labels = Labels(text, vocabulary, kind_at=lambda at: _scan(text, at, vocabulary)[0][0])
    at, line, depth = 0, 1, 0
    while (start := _skip(_BLANKS, text, at)) < len(text):
        if comment := _comment_at(text, start, vocabulary):
            _require_same_equivalents(comment, vocabulary, line)
            at = start + len(comment)
            continue
        label = None if depth else labels.at(start, tokens[-1] if tokens else None)
        for kind, meaning, end in [label] if label else _scan(text, start, vocabulary):
            if kind in ("name", "p", "q", "number") and not barred.isdisjoint(range(start, end)):
                tokens.append(Token("not", "¬", "¬", line, start > at))
            tokens.append(Token(kind, meaning, text[start:end], line, start > at))
            depth = max(depth + (kind == "open") - (kind == "close"), 0)
            line += text.count("\n", start, end)
            start = at = end
    return tokens


def _comment_at(text: str, start: int, vocabulary: Vocabulary) -> str:
    """A name may begin with "#", but "где" is a comment although a node may be called Г."""
    if not (match := _COMMENT.match(text, start)):
        return ""
    name = vocabulary.longest_at(text, start)
    return "" if name and name[1] >= match.end("where") else match[0]


def _require_same_equivalents(comment: str, vocabulary: Vocabulary, line: int) -> None:
    """After "where E1 = x1 x4", the answer cannot be read with the workbook's E1."""
    _, *parts = _DEFINED.split(comment)
    for typed, meaning in zip(parts[::2], parts[1::2], strict=True):
        if members := vocabulary.equivalents.get(vocabulary.find(typed) or ""):
            named = {each.text for each in tokenise(meaning, vocabulary) if each.kind == "name"}
            if named != set(members):
                raise UnreadableAnswer(Text("hand.other_equivalent", name=typed), line)


def _without_bullets(text: str) -> str:
    """A dash before each line is a bullet. Before only the later lines it is a minus."""
    lines = [line for line in text.split("\n") if line.strip() and not line.rstrip().endswith(":")]
    return _BULLET.sub("", text) if len(lines) > 1 and all(map(_BULLET.match, lines[:2])) else text


def _skip(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start


def _scan(text: str, start: int, vocabulary: Vocabulary) -> list[Scanned]:
    """The tokens up to the end of a run of letters. If a part is unknown, it is all one word."""
    found: list[Scanned] = []
    at = start
    while not found or (at < len(text) and text[at - 1 : at + 1].isalpha()):
        if not (token := _token_at(text, at, vocabulary)):
            word = _WORD.match(text, start)
            return [("word", word[0], word.end()) if word else ("other", text[start], start + 1)]
        found.append(token)
        at = token[2]
    return found


def _token_at(text: str, start: int, vocabulary: Vocabulary) -> Scanned | None:
    name = vocabulary.longest_at(text, start) or _quoted_name(text, start, vocabulary)
    if number := _NUMBER.match(text, start):
        if not name and (fraction := _FRACTION.match(text, start)):
            return "fraction", fraction[0], fraction.end()
        if not name or name[1] <= number.end():
            return "number", number[0], number.end()
    sign = _SIGN.match(text, start)
    if name and (not sign or name[1] >= sign.end()):
        return "node" if name[0] in vocabulary.nodes else "name", *name
    if sign:
        return next(kind for kind in _SIGNS if sign[kind]), sign[0], sign.end()
    if _is_negating_slash(text, start, vocabulary):
        return "not", "/", start + 1
    return _probability_at(text, start, vocabulary)


def _is_negating_slash(text: str, start: int, vocabulary: Vocabulary) -> bool:
    """A slash negates straight before a name or a bracket, but not in a fraction such as 1/2."""
    if text[start] != "/" or re.fullmatch(r"\d/\d", text[start - 1 : start + 2]):
        return False
    name = vocabulary.longest_at(text, start + 1)
    return name[0] not in vocabulary.nodes if name else text.startswith("(", start + 1)


def _probability_at(text: str, start: int, vocabulary: Vocabulary) -> Scanned | None:
    """p1, q(E1), P_{x1}, R1(t), Кг1, or a bare p or q."""
    if not (letter := _PROBABILITY.match(text, start)):
        return None
    kind: TokenKind = "q" if text[start] in "qQ" else "p"
    name, end = vocabulary.longest_at(text, letter.end()) or ("", letter.end())
    after = text[end : end + 1]
    if name and name not in vocabulary.nodes and not after.isdigit():
        if not letter["bracket"]:
            return kind, name, _skip(_OF_TIME, text, end)
        if after in (")", "}"):
            return kind, name, _skip(_OF_TIME, text, end + 1)
    is_bare = fold(text[start]) in "pq" and not re.match(r"[\d_]", text[start + 1 : start + 2])
    return (kind, "", _skip(_OF_TIME, text, start + 1)) if is_bare else None


def _quoted_name(text: str, start: int, vocabulary: Vocabulary) -> tuple[str, int] | None:
    """A name in single quotes, unless the first quote is the prime of what stands before it."""
    if text[start] != "'" or (start and text[start - 1] not in " \t\n([{,;+&|!"):
        return None
    name = vocabulary.longest_at(text, start + 1)
    return (name[0], name[1] + 1) if name and text[name[1] : name[1] + 1] == "'" else None
