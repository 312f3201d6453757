"""Where one path or cut of a list ends and the next begins.

A comma, a blank and the word "and" may each join the members of a set, or stand between sets.
Whichever is meant is meant throughout the answer.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

from statetable.course.hand.grammar import Node, parse
from statetable.course.hand.tokens import Token, TokenKind, UnreadableAnswer, is_word_and

_NAMES: tuple[TokenKind, ...] = ("name", "p", "q")
_NEGATIONS: tuple[TokenKind, ...] = ("not", "prime")

_Grouping = tuple[list[Token], bool]  # the tokens, and whether it is usual to read them so


def trees(tokens: list[Token], is_list: bool, is_closed: bool) -> list[tuple[Node, bool]]:
    """The trees, each with whether it is a usual one.

    "x1, x2" is two cuts, while the commas of "1, 4; 2, 5" join. The other way round is unusual.
    """
    if not is_list:
        return [(parse(tokens, is_list=False), True)]
    found, errors = [], []
    for grouped, is_usual in _groupings(tokens):
        has_parts = is_closed or _has(grouped, "break", "or")
        try:
            first = parse(grouped, is_list=True, commas_join=has_parts)
            other = parse(grouped, is_list=True, commas_join=not has_parts)
            found += [(first, is_usual)] + [(other, False)] * (other != first)
        except UnreadableAnswer as error:
            errors.append(error)
    if not any(is_usual for _, is_usual in found):
        raise errors[0]
    return found


def _groupings(tokens: list[Token]) -> Iterator[_Grouping]:
    """The likeliest first. If two have as many right sets, the faults of the first are named."""
    joined = _by_word_and(tokens) if any(map(is_word_and, tokens)) else [(tokens, True)]
    names = [token.text for token in tokens if token.kind == "name"]
    ways = [joined, _by_blanks(tokens)]
    if len(set(names)) < len(names) or _has(tokens, "and", "minus", "comma"):
        ways.reverse()
    yield from chain(*ways)
    if _has(tokens, "or") and _has(tokens, "comma") and not _has(tokens, "open"):
        # A sum for each cut: "1+4, 2+5", or "1 or 4; 1, 3 or 5".
        sums = _with_enumerations_joined(tokens, "or")
        if not _has(sums, "break"):
            sums = [_as("break", token) if token.kind == "comma" else token for token in sums]
        if not _has(sums, "comma") and _has(sums, "break"):
            yield sums, True


def _by_word_and(tokens: list[Token]) -> list[_Grouping]:
    """The word joins names in "1 and 4; 1, 3 and 5", and separates sets in "1-2 and 4-5"."""
    words = [at for at, token in enumerate(tokens) if is_word_and(token)]
    enumerated = _with_enumerations_joined(tokens, "and")
    # Alone, "x1, x2 and x3" is three sets, as "x1, x2, x3" is.
    joined = [
        (enumerated, len(words) > 1 or _has(tokens, "break", "or", "open")),
        (tokens, not _has(tokens, "break") or enumerated == tokens),
    ]
    if _has(tokens, "or"):
        return joined
    ends_list = _has(tokens[: words[0]], "comma") and not _has(tokens, "break")
    is_usual = ends_list or _joins_otherwise(tokens)
    kinds: tuple[TokenKind, ...] = ("comma", "break")
    separated = [([_as(k, t) if is_word_and(t) else t for t in tokens], is_usual) for k in kinds]
    return separated + joined if is_usual and len(words) == 1 else joined + separated


def _with_enumerations_joined(tokens: list[Token], word: TokenKind) -> list[Token]:
    """Read "1, 3 and 5" as "1 and 3 and 5". In "1 and 4, 2 and 5" the comma separates."""
    joined = list(tokens)
    is_enumeration = False
    for at, token in reversed(list(enumerate(tokens))):
        if token.kind == "comma" and is_enumeration and _ends_lone_name(tokens, at, word):
            joined[at] = _as(word, token)
        elif token.kind not in (*_NAMES, *_NEGATIONS):
            is_enumeration = token.kind == word and token.text.isalpha()
    return joined


def _ends_lone_name(tokens: Sequence[Token], at: int, word: TokenKind) -> bool:
    before = [t.kind for t in tokens[max(at - 4, 0) : at] if t.kind not in _NEGATIONS]
    *_, start, name = "break", "break", *before
    return name in _NAMES and start != word and start in ("comma", "break", "or", "open")


def _joins_otherwise(tokens: Sequence[Token]) -> bool:
    """Whether sets are shown with no word: as in x1 x2, 1-2, {1, 2} or a close 1,2."""
    signs = [token for token in tokens if token.kind not in _NEGATIONS]
    return any(
        (one.kind in _NAMES and other.kind in _NAMES)
        or (one.kind in ("and", "minus", "open") and not is_word_and(one))
        or (one.kind == "comma" and not other.spaced)
        for one, other in pairwise(signs)
    )


def _by_blanks(tokens: list[Token]) -> Iterator[_Grouping]:
    """A list with blanks between its sets, as "1-2 4-5"."""
    if _has(tokens, "break", "or", "open", "coproduct"):
        return
    separated = tokens[:1]
    for before, token in pairwise(tokens):
        if token.spaced and before.kind in ("name", "prime") and token.kind in ("name", "not"):
            separated.append(_as("break", token))
        separated.append(token)
    names = sum(token.kind == "name" for token in tokens)
    is_one_product = len(separated) - len(tokens) in (0, names - 1)  # as "x1 x4" is
    if not is_one_product and not any(a.kind == "comma" and b.spaced for a, b in pairwise(tokens)):
        yield separated, True


def _as(kind: TokenKind, token: Token) -> Token:
    return token._replace(kind=kind)


def _has(tokens: Sequence[Token], *kinds: TokenKind) -> bool:
    return any(token.kind in kinds for token in tokens)
