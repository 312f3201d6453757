"""Finding the formula in an answer, among its labels, remarks and working.

A remark is left out only if it cannot hold a path, a cut or a term. Words that stand among
names make the answer unreadable, since they may change what the names mean.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from statetable.course.hand.labels import TITLES
from statetable.course.hand.tokeniser import MAX_ANSWER_LENGTH
from statetable.course.hand.tokens import Token, TokenKind, UnreadableAnswer, is_word_and
from statetable.course.hand.vocabulary import Vocabulary
from statetable.errors import LimitError
from statetable.locale import Text
from statetable.spelling import fold

_OPERATORS: tuple[TokenKind, ...] = ("or", "minus", "and", "coproduct", "equals")
_LETTERED: tuple[TokenKind, ...] = ("name", "p", "q")


@dataclass(frozen=True)
class _Statement:
    """A line, or the part of one between semicolons or labels."""

    label: str = ""
    tokens: list[Token] = field(default_factory=list)
    may_be_remark: bool = False  # "x3 is the bridge" or "Total: 4", unless x3 or x4 is a term
    has_comment: bool = False

    @property
    def starts_formula(self) -> bool:
        """Whether its label is of a whole formula, as "y =" is, and not of a term, as "y2 =" is."""
        return bool(self.label) and not any(map(str.isdigit, self.label))


class BareAnswer(NamedTuple):
    """An answer without its labels, remarks and working."""

    tokens: list[Token]
    note: Text | None = None  # on what was left out
    doubt: Text | None = None  # why it is unlikely to be what the author meant


def bare_answers(
    tokens: Sequence[Token], vocabulary: Vocabulary, *, is_list: bool
) -> Iterator[BareAnswer]:
    """Each way to tell the answer from what stands around it, the likeliest first."""
    parts = [_without_remarks(each, vocabulary) for each in _statements(_joined_lines(tokens))]
    parts = [_last_side(each, is_list) for each in parts if not _defines_q(each)]
    parts = _with_definitions_put_in([each for each in parts if each.tokens])
    parts = _without_row_numbers(_with_remarks_marked(parts))
    certain = [each for each in parts if not each.may_be_remark]
    if not certain:
        raise UnreadableAnswer(Text("hand.no_terms"))
    last = max((at for at, each in enumerate(certain) if each.starts_formula), default=0)
    if last and not is_list:
        yield BareAnswer(_in_a_row(certain[last:]), Text("hand.last_formula"))
    remarks = [each.tokens[0].line for each in parts if each.may_be_remark]
    yield BareAnswer(_in_a_row(certain), Text("hand.remark", line=remarks[0]) if remarks else None)
    if remarks and is_list:
        yield BareAnswer(_in_a_row(parts), doubt=Text("hand.remark_or_term", line=remarks[0]))


def _in_a_row(statements: Sequence[_Statement]) -> list[Token]:
    row = list(statements[0].tokens)
    for each in statements[1:]:
        row += [row[-1]._replace(kind="break", text=";", typed=";"), *each.tokens]
    return row


def _joined_lines(tokens: Sequence[Token]) -> list[Token]:
    """A line goes on after a sign at its end or at the next one's start. The sign may be twice."""
    joined: list[Token] = []
    pending = None
    for token in tokens:
        if token.typed == "\n":
            pending = token
            continue
        if pending and joined:
            ends, starts = joined[-1].kind in _OPERATORS, token.kind in _OPERATORS
            if ends and token.kind == joined[-1].kind:
                joined.pop()
            elif not ends and not starts:
                joined.append(pending)
        joined.append(token._replace(spaced=True) if pending else token)
        pending = None
    return joined


def _statements(tokens: Sequence[Token]) -> list[_Statement]:
    found = [_Statement()]
    depth = 0
    for token, after in zip(tokens, [*tokens[1:], None], strict=False):
        depth = max(depth + (token.kind == "open") - (token.kind == "close"), 0)
        starts_remark = token.kind == "comma" and after is not None and _is_prose(after)
        if token.kind == "label":
            found.append(_Statement(token.text))
        elif not depth and (token.kind == "break" or starts_remark):
            if found[-1].tokens:
                found.append(_Statement())
        else:
            found[-1].tokens.append(token)
    return found


def _is_prose(token: Token) -> bool:
    return token.kind == "word" and token.text.isalpha()


def _without_remarks(statement: _Statement, vocabulary: Vocabulary) -> _Statement:
    tokens = statement.tokens
    if not any(map(_is_prose, tokens)):
        return replace(statement, tokens=_without_equation_number(tokens))
    # Where names are words, an unknown word may be a misspelt name.
    fewest = 1 if all(name[-1].isdigit() for name in vocabulary.names) else 3
    for at, token in enumerate(tokens[:200]):
        starts_comment = token.kind == "open" or (token.kind == "minus" and token.spaced)
        if at and starts_comment and not any(map(_is_prose, tokens[:at])):
            comment = tokens[at:]
            is_plain = not any(each.kind in (*_LETTERED, "not") for each in comment)
            if is_plain and _is_remark(comment, fewest):
                return replace(statement, tokens=tokens[:at], has_comment=True)
    named = [token for token in tokens if token.kind in _LETTERED and token.text]
    if not _is_remark(tokens, fewest + bool(named)):
        return statement
    return _Statement(tokens=named[:1], may_be_remark=True)


def _is_remark(tokens: Sequence[Token], fewest_words: int) -> bool:
    """Whether these are words, with no two names or numbers together as in a term."""

    def may_be_name(token: Token) -> bool:
        if token.kind == "node":
            return not token.typed.islower()
        return token.kind in (*_LETTERED, "number", "word") and not _is_prose(token)

    words = [token.typed for token in tokens if token.typed.isalpha() and not may_be_name(token)]
    # A comma may separate names in a remark, but between numbers or in braces it makes a set.
    has_set = sum(t.kind == "number" for t in tokens) > 1 or any(t.text == "{" for t in tokens)
    apart = [
        token
        for token in tokens
        if token.typed.isalnum() or may_be_name(token) or (token.kind == "comma" and not has_set)
    ]
    has_term = any(may_be_name(one) and may_be_name(other) for one, other in pairwise(apart))
    has_term |= any(
        one.typed.lower() in TITLES.split("|") and may_be_name(other)
        for one, other in pairwise(apart)
    )
    return len(words) >= fewest_words and max(map(len, words)) > 2 and not has_term


def _without_equation_number(tokens: list[Token]) -> list[Token]:
    is_numbered = [token.kind for token in tokens[-3:]] == ["open", "number", "close"]
    if is_numbered and tokens[-3].spaced and any(t.kind in _LETTERED for t in tokens):
        others = tokens[:-3]
        return tokens if tokens[-3].text != "(" or others[-1].kind in _OPERATORS else others
    return tokens


def _defines_q(statement: _Statement) -> bool:
    """Whether it only says that q1 = 1 - p1."""
    label, typed = fold(statement.label), [fold(token.typed) for token in statement.tokens]
    return label.startswith("q") and typed == ["1", "-", f"p{label[1:]}"]


def _last_side(statement: _Statement, is_list: bool) -> _Statement:
    """Of "a = b = 0.97" the answer is b: the last side that still has names."""
    sides: list[list[Token]] = [[]]
    for token in statement.tokens:
        if token.kind == "equals":
            sides.append([])
        else:
            sides[-1].append(token)
    lettered = [side for side in sides if any(t.kind in (*_LETTERED, "word") for t in side)]
    # In "x1 = 1, x2 = 1", and in the list "x1 x5 = x1 x2", an earlier side is not working.
    doubtful = [side for side in sides[1:-1] if any(token.kind == "comma" for token in side)]
    doubtful += [side for side in lettered[:-1] if is_list and all(t.kind != "or" for t in side)]
    if doubtful:
        raise UnreadableAnswer(Text("hand.misplaced", sign="="), doubtful[0][0].line)
    whole = [side for side in sides if side and all(t.kind != "fraction" for t in side)]
    tokens = list((lettered or whole or [[]])[-1])
    while tokens and (tokens[-1].kind in ("or", "comma") or is_word_and(tokens[-1])):
        tokens.pop()
    return replace(statement, tokens=tokens)


def _with_definitions_put_in(statements: Sequence[_Statement]) -> list[_Statement]:
    """After "P12 = p1 p2", P12 stands for (p1 p2), and that line is no term of its own."""
    done: list[_Statement] = []
    defined: dict[str, int] = {}
    used: set[int] = set()
    seen: set[str] = set()
    size = 0
    for statement in statements:
        tokens: list[Token] = []
        for token in statement.tokens:
            if (at := defined.get(token.typed)) is None:
                seen.add(token.typed)
                tokens.append(token)
                continue
            used.add(at)
            opening = token._replace(kind="open", text="(")
            tokens += [opening, *done[at].tokens, token._replace(kind="close", text=")")]
            if (size := size + len(done[at].tokens)) > MAX_ANSWER_LENGTH:
                raise LimitError(Text("hand.too_long", limit=MAX_ANSWER_LENGTH))
        if statement.label[:1].isalpha() and statement.label not in seen:
            defined[statement.label] = len(done)
        done.append(replace(statement, tokens=tokens))
    return [statement for at, statement in enumerate(done) if at not in used]


def _with_remarks_marked(statements: list[_Statement]) -> list[_Statement]:
    """Mark "Total: 4" over or under a list, and "x3 - the bridge" under one with no comments."""
    if len(statements) < 2:
        return statements
    first, marked = statements[0], list(statements)
    is_lettered = any(token.kind in (*_LETTERED, "node") for token in first.tokens)
    for at in range(len(marked) - 1, 0, -1):
        each = marked[at]
        kinds = [token.kind for token in each.tokens]
        are_figures = kinds == ["number"] or (is_lettered and set(kinds) <= {"number", "comma"})
        is_explained = len(kinds) == 1 and each.has_comment and not first.has_comment
        if not (each.may_be_remark or is_explained or (each.starts_formula and are_figures)):
            break
        marked[at] = replace(each, may_be_remark=True)
    if " " in first.label and [token.kind for token in first.tokens] == ["number"]:
        marked[0] = replace(first, may_be_remark=first.tokens[0].text == str(len(marked) - 1))
    return marked


def _without_row_numbers(statements: list[_Statement]) -> list[_Statement]:
    """Drop 1, 2, 3… or P1, P2, P3… that stand before all the terms with a blank or a dash."""
    rows = [each for each in statements if not each.may_be_remark]
    bare = []
    for number, each in enumerate(rows, 1):
        first, *rest = each.tokens
        rest = rest[1:] if rest and rest[0].kind == "minus" and rest[0].spaced else rest
        is_next = first.kind != "name" and re.fullmatch(rf"[^\W\d]*{number}", first.typed)
        if each.label or not is_next or not rest or not rest[0].spaced:
            return statements
        if not any(token.kind in ("name", "node") or token.text == "{" for token in rest):
            return statements
        bare.append(replace(each, tokens=rest))
    remarks = [each for each in statements if each.may_be_remark]
    return bare + remarks if len(bare) > 1 else statements
