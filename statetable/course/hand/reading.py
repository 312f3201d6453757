"""From the tokens of a hand answer to a sum of products, in each way that its stars can be read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

from statetable.course.hand.tokens import Kind, Token, UnreadableAnswer, Vocabulary, scan
from statetable.errors import LimitError
from statetable.findings import Finding
from statetable.locale import Text

MAX_TERMS = 5000  # the perfect form of 12 elements has fewer
MAX_BRACKET_DEPTH = 20
MAX_LITERALS = 1_000_000  # written down while brackets are opened

_STARTS_OPERAND: tuple[Kind, ...] = ("name", "not", "open")
_CLOSING = {"(": ")", "[": "]", "{": "}"}

Literals = tuple[tuple[str, int], ...]  # each name with 1, or with 0 where it is negated


@dataclass(frozen=True)
class TermFinding(Finding):
    """A finding about one term, on the `line` of its answer, counted from 1."""

    line: int = 1


@dataclass(frozen=True)
class WrittenTerm:
    """One product of an answer, after its brackets are opened."""

    literals: Literals
    line: int
    unfinished: bool = False  # it comes from a negated bracket that shares a name with the rest

    @property
    def text(self) -> str:
        return " ".join(name if bit else f"{name}*" for name, bit in self.literals)

    def fault(
        self, message: Text, severity: Literal["error", "warning"] = "error", **details: Any
    ) -> Finding:
        return TermFinding(message, severity, found=self.text, line=self.line, **details)


@dataclass(frozen=True)
class Reading:
    """One meaning of an answer. `stars` says how its doubtful stars were taken, if it has any."""

    terms: list[WrittenTerm]
    stars: Text | None = None
    customary: bool = True  # the course's own notation, which needs no remark


@dataclass(frozen=True)
class _Factor:
    content: str | list[_Product]  # a name, or the sum inside brackets
    negated: bool


@dataclass(frozen=True)
class _Product:
    factors: list[_Factor]
    line: int


def readings(answer: str, vocabulary: Vocabulary, part: str) -> list[Reading]:
    """The meanings of the "paths", "cuts" or "orthogonal" `part`, the likeliest first.

    >>> found = readings("x1*x2", Vocabulary(["x1", "x2"]), "orthogonal")
    >>> [reading.terms[0].text for reading in found]
    ['x1 x2', 'x1* x2']
    """
    tokens = scan(answer, vocabulary)
    doubtful = _settle_stars(tokens)
    by_spacing = {at for at in doubtful if not tokens[at].spaced and tokens[at + 1].spaced}
    choices = [by_spacing, set(), doubtful]
    if part == "paths":
        choices = [set(), by_spacing]
    elif part == "orthogonal" and _stars_look_like_negation(tokens):
        choices.reverse()
    return [
        Reading(
            _terms(grouping, part),
            _stars_text(negating, doubtful),
            customary=negating == by_spacing == doubtful,
        )
        for negating in dict.fromkeys(map(frozenset, choices))
        for grouping in _groupings(_with_stars(tokens, negating), part)
    ]


def _groupings(tokens: list[Token], part: str) -> list[list[Token]]:
    """The ways to read a list that only blanks part, such as "1-2 4-5"; the likelier first."""
    if part == "orthogonal" or any(t.kind not in ("name", "and", "not", "prime") for t in tokens):
        return [tokens]
    parted = tokens[:1]
    for before, token in pairwise(tokens):
        if token.spaced and before.kind in ("name", "prime") and token.kind in ("name", "not"):
            parted.append(token._replace(kind="break"))
        parted.append(token)
    names = [token.text for token in tokens if token.kind == "name"]
    if len(parted) - len(tokens) in (0, len(names) - 1):  # "x1 x4" is one product
        return [tokens]
    is_list = len(set(names)) < len(names) or any(token.kind == "and" for token in tokens)
    return [parted, tokens] if is_list else [tokens, parted]


def _settle_stars(tokens: list[Token]) -> set[int]:
    """Replace the stars that can mean one thing only, and give the positions of the others."""
    doubtful = set()
    for at in [at for at, token in enumerate(tokens) if token.kind == "star"]:
        if at + 1 == len(tokens) or tokens[at + 1].kind not in _STARTS_OPERAND:
            tokens[at] = tokens[at]._replace(kind="prime")
        elif at and tokens[at - 1].kind == "prime":
            tokens[at] = tokens[at]._replace(kind="and")
        else:
            doubtful.add(at)
    return doubtful


def _stars_look_like_negation(tokens: Sequence[Token]) -> bool:
    """Whether products are written without a sign, and nothing but a star ever negates."""
    side_by_side = any(a.kind == b.kind == "name" for a, b in pairwise(tokens))
    return side_by_side and all(t.text == "*" for t in tokens if t.kind in ("not", "prime"))


def _with_stars(tokens: Sequence[Token], negating: frozenset[int]) -> list[Token]:
    return [
        token._replace(kind="prime" if at in negating else "and") if token.kind == "star" else token
        for at, token in enumerate(tokens)
    ]


def _stars_text(negating: frozenset[int], doubtful: set[int]) -> Text | None:
    if not doubtful:
        return None
    if negating == doubtful:
        return Text("hand.star_negation")
    return Text("hand.star_by_spacing" if negating else "hand.star_product")


def _terms(tokens: list[Token], part: str) -> list[WrittenTerm]:
    products = _Parser(tokens).whole()
    if part != "orthogonal":
        products = [each for product in products for each in _listed(product, part)]
    opener = _BracketOpener()
    terms: list[WrittenTerm] = []
    for product in products:
        unfinished = _is_unfinished(product)
        terms += [WrittenTerm(each, product.line, unfinished) for each in opener.product(product)]
        if len(terms) > MAX_TERMS:
            raise LimitError(Text("hand.too_many_terms", limit=MAX_TERMS))
    if not terms:
        raise UnreadableAnswer(Text("hand.no_terms"))
    return terms


class _Parser:
    def __init__(self, tokens: Sequence[Token]) -> None:
        self._tokens = tokens
        self._at = 0

    def whole(self) -> list[_Product]:
        products = self._sum(depth=0)
        if self._at < len(self._tokens):
            raise self._misplaced()
        return products

    def _next_is(self, *kinds: Kind) -> bool:
        return self._at < len(self._tokens) and self._tokens[self._at].kind in kinds

    def _take(self, *kinds: Kind) -> Token | None:
        if not self._next_is(*kinds):
            return None
        self._at += 1
        return self._tokens[self._at - 1]

    def _misplaced(self) -> UnreadableAnswer:
        if self._at >= len(self._tokens):
            return UnreadableAnswer(Text("hand.ends_early"), self._tokens[-1].line)
        token = self._tokens[self._at]
        return UnreadableAnswer(Text("hand.misplaced", sign=token.text.strip() or "↵"), token.line)

    def _sum(self, depth: int) -> list[_Product]:
        if depth > MAX_BRACKET_DEPTH:
            raise LimitError(Text("hand.too_deep", limit=MAX_BRACKET_DEPTH))
        groups: list[list[_Product]] = [[]]  # what only commas part
        while self._at < len(self._tokens) and not self._next_is("close"):
            if self._take("or", "break"):
                groups.append([])
            elif not self._take("comma"):
                groups[-1].append(self._product(depth))
        products = [product for group in groups for product in group]
        # In "{1, 4}" and "1, 4; 2, 5" a comma joins names; in "x1 x4, x2 x5" it parts products.
        if (depth or len(groups) > 1) and all(map(_is_one_name, products)):
            return [_Product([p.factors[0] for p in g], g[0].line) for g in groups if g]
        return products

    def _product(self, depth: int) -> _Product:
        line = self._tokens[self._at].line
        factors = [self._factor(depth)]
        while True:
            sign = self._take("and")
            if not self._next_is(*_STARTS_OPERAND) and (not sign or sign.text == "."):
                return _Product(factors, line)
            factors.append(self._factor(depth))

    def _factor(self, depth: int) -> _Factor:
        negations = self._count("not")
        content: str | list[_Product]
        if name := self._take("name"):
            content = name.text
        elif bracket := self._take("open"):
            content = self._sum(depth + 1)
            if not (content and self._next_is("close")):
                raise self._misplaced()
            if self._tokens[self._at].text != _CLOSING[bracket.text]:
                raise self._misplaced()
            self._at += 1
        else:
            raise self._misplaced()
        return _Factor(content, (negations + self._count("prime")) % 2 == 1)

    def _count(self, kind: Kind) -> int:
        start = self._at
        while self._take(kind):
            pass
        return self._at - start


def _is_one_name(product: _Product) -> bool:
    return len(product.factors) == 1 and isinstance(product.factors[0].content, str)


def _listed(product: _Product, part: str) -> Iterator[_Product]:
    """The paths or cuts that stand side by side, as in "{1,4} {2,5}" or "(x1 + x4)(x2 + x5)"."""
    factors = product.factors
    sums = [f.content if isinstance(f.content, list) else [_Product([f], 0)] for f in factors]
    brackets = [f.content for f in factors if isinstance(f.content, list) and not f.negated]
    inner = [each for products in sums for each in products]
    if len(factors) == 1 and brackets and not all(map(_is_one_name, inner)):
        for each in inner:
            yield from _listed(each, part)
    elif len(brackets) == len(factors) == len(inner) and not all(map(_is_one_name, inner)):
        yield from inner
    elif part == "cuts" and 1 < len(factors) < len(inner) and _are_plain_names(factors, inner):
        # The structure function written from the cuts: each factor is a cut.
        for products in sums:
            yield _Product([each.factors[0] for each in products], product.line)
    else:
        yield product


def _are_plain_names(factors: Sequence[_Factor], inner: Sequence[_Product]) -> bool:
    negated = any(f.negated for f in (*factors, *(each.factors[0] for each in inner)))
    return not negated and all(map(_is_one_name, inner))


def _names(factor: _Factor) -> Iterator[str]:
    if isinstance(factor.content, str):
        yield factor.content
    else:
        yield from (name for p in factor.content for f in p.factors for name in _names(f))


def _is_unfinished(product: _Product) -> bool:
    """Whether p and q cannot yet be put in, as in (x1 x2)* x1 x3."""
    uses = Counter(name for factor in product.factors for name in _names(factor))
    for factor in product.factors:
        if isinstance(factor.content, str):
            continue
        names = list(_names(factor))
        if factor.negated and len(names) > 1 and any(uses[name] > 1 for name in names):
            return True
        if any(map(_is_unfinished, factor.content)):
            return True
    return False


class _BracketOpener:
    """Multiplies out. A negated product is written orthogonally: (a b)* = a* + a b*."""

    def __init__(self) -> None:
        self._written = 0

    def product(self, product: _Product) -> list[Literals]:
        return self._multiplied([self._factor(factor) for factor in product.factors])

    def _factor(self, factor: _Factor) -> list[Literals]:
        if isinstance(factor.content, str):
            return [((factor.content, int(not factor.negated)),)]
        terms = [term for product in factor.content for term in self.product(product)]
        return self._multiplied(list(map(self._negation, terms))) if factor.negated else terms

    def _negation(self, term: Literals) -> list[Literals]:
        self._spend(len(term) ** 2)
        return [(*term[:at], (name, 1 - bit)) for at, (name, bit) in enumerate(term)]

    def _multiplied(self, sums: Sequence[list[Literals]]) -> list[Literals]:
        terms: list[Literals] = [()]
        for addends in sums:
            self._spend(len(addends) * sum(map(len, terms)) + len(terms) * sum(map(len, addends)))
            terms = [tuple(dict.fromkeys(term + addend)) for term in terms for addend in addends]
        return terms

    def _spend(self, literals: int) -> None:
        self._written += literals
        if self._written > MAX_LITERALS:
            raise LimitError(Text("hand.too_many_terms", limit=MAX_TERMS))
