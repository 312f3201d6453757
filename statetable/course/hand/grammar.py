"""One grammar for every hand answer: from tokens to a tree.

From the loosest sign to the tightest: a semicolon or a new line; + and −; a comma; ∐; a product; a
negation or a power. What + means is not settled here: `sets` and `forms` each read the tree.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from statetable.course.hand.tokens import Token, TokenKind, UnreadableAnswer
from statetable.errors import LimitError
from statetable.locale import Text

MAX_TERMS = 5000  # the perfect form of 12 elements has fewer
MAX_BRACKET_DEPTH = 20

STARTS_FACTOR: tuple[TokenKind, ...] = ("name", "p", "q", "number", "not", "open")
_CLOSING = {"(": ")", "[": "]", "{": "}", "⟨": "⟩", "<": ">"}

NodeKind = Literal[
    "name",
    "number",
    "not",
    "one_minus",
    "negative",
    "power",
    "product",
    "coproduct",  # a ∐ b is 1 − (1 − a)(1 − b)
    "sum",
    "list",
]


@dataclass(frozen=True)
class Node:
    kind: NodeKind
    parts: tuple[Node, ...] = ()
    line: int = 1
    name: str = ""  # empty for the p that all elements share
    number: int = 0  # a constant, or the exponent of a power
    is_or: bool = False  # a sum that is written with ∨, and not with +

    def walk(self) -> Iterator[Node]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def __str__(self) -> str:
        """The formula in the course's own notation."""
        inner = [f"({part})" if part._is_compound else str(part) for part in self.parts]
        match self.kind:
            case "name":
                return self.name or "p"
            case "number":
                return str(self.number)
            case "not":
                return f"{inner[0]}*"
            case "power":
                return f"{inner[0]}^{self.number}"
            case "product":
                return " ".join(inner)
            case "negative":
                return f"-{inner[0]}"
            case "one_minus":
                return f"1 - {inner[0] if self.parts[0].kind == 'sum' else self.parts[0]}"
            case _:
                return (" ∐ " if self.kind == "coproduct" else " + ").join(map(str, self.parts))

    @property
    def _is_compound(self) -> bool:
        return self.kind not in ("name", "number", "not", "power")


def parse(tokens: Sequence[Token], *, is_list: bool, commas_join: bool = False) -> Node:
    """The tree of a formula, or with `is_list` that of paths or cuts, where a dash joins names.

    Commas between single names join them inside brackets. Outside they do so if `commas_join`.
    """
    parser = _Parser(tokens, is_list, commas_join)
    tree = parser.listing(depth=0)
    if parser.at < len(tokens):
        raise parser.misplaced()
    return tree


def require_few_terms(count: float) -> None:
    if count > MAX_TERMS:
        raise LimitError(Text("hand.too_many_terms", limit=MAX_TERMS))


def _joined(kind: NodeKind, parts: Sequence[Node]) -> Node:
    return parts[0] if len(parts) == 1 else Node(kind, tuple(parts), parts[0].line)


def _is_literal(node: Node) -> bool:
    return node.kind == "name" or (node.kind == "not" and node.parts[0].kind == "name")


def _is_set(node: Node) -> bool:
    return _is_literal(node) or (node.kind == "product" and all(map(_is_literal, node.parts)))


class _Parser:
    def __init__(self, tokens: Sequence[Token], is_list: bool, commas_join: bool) -> None:
        self._tokens = tokens
        self._is_list = is_list
        self._commas_join = commas_join
        self.at = 0

    def _next_is(self, *kinds: TokenKind) -> bool:
        return self.at < len(self._tokens) and self._tokens[self.at].kind in kinds

    def _take(self, *kinds: TokenKind) -> Token | None:
        if not self._next_is(*kinds):
            return None
        self.at += 1
        return self._tokens[self.at - 1]

    def _count(self, *kinds: TokenKind) -> int:
        start = self.at
        while self._take(*kinds):
            pass
        return self.at - start

    def _separated(self, read: Callable[[int], Node], depth: int, *signs: TokenKind) -> list[Node]:
        parts = [read(depth)]
        while self._take(*signs):
            parts.append(read(depth))
        return parts

    def misplaced(self) -> UnreadableAnswer:
        if self.at >= len(self._tokens):
            return UnreadableAnswer(Text("hand.ends_early"), self._tokens[-1].line)
        token = self._tokens[self.at]
        return UnreadableAnswer(Text("hand.misplaced", sign=token.typed.strip() or "↵"), token.line)

    def listing(self, depth: int) -> Node:
        if depth > MAX_BRACKET_DEPTH:
            raise LimitError(Text("hand.too_deep", limit=MAX_BRACKET_DEPTH))
        start = self.at
        items = [self._sum(depth)]
        while self._count("break") and not self._next_is("close"):
            items.append(self._sum(depth))
        return self._set_or_list(items, start, may_join=self._is_list and depth > 0)

    def _set_or_list(self, items: list[Node], start: int, may_join: bool) -> Node:
        """Single names make one set in "{1, 4}" and "{1; 4}", but not in "{{1}, {4}}"."""
        is_set = may_join and len(items) > 1 and all(map(_is_literal, items))
        is_set = is_set and all(token.kind != "open" for token in self._tokens[start : self.at])
        return _joined("product" if is_set else "list", items)

    def _sum(self, depth: int) -> Node:
        terms: list[Node] = []
        has_plus = False
        if depth and self._next_is("or") and self._tokens[self.at].text != "+":
            raise self.misplaced()
        while (sign := self._take("or")) or not terms or self._next_is("minus"):
            has_plus |= bool(terms) and (sign is None or sign.text == "+")
            minus = self._take("minus")
            term = self._commas(depth)
            is_bullet = self._is_list and not terms
            terms.append(Node("negative", (term,), term.line) if minus and not is_bullet else term)
        first, *others = terms
        if (first.kind, first.number) == ("number", 1) and [t.kind for t in others] == ["negative"]:
            return Node("one_minus", others[0].parts, first.line)
        return Node("sum", tuple(terms), first.line, is_or=not has_plus) if others else first

    def _commas(self, depth: int) -> Node:
        start = self.at
        items = self._separated(self._coproduct, depth, "comma")
        return self._set_or_list(items, start, may_join=depth > 0 or self._commas_join)

    def _coproduct(self, depth: int) -> Node:
        if not self._take("coproduct"):  # a ∐ b
            return _joined("coproduct", self._separated(self._product, depth, "coproduct"))
        if not (bracket := self._take("open")):  # ∐(a, b)
            raise self.misplaced()
        parts = self._separated(self._product, depth + 1, "comma", "break")
        self._close(bracket)
        return _joined("coproduct", parts)

    def _product(self, depth: int) -> Node:
        starts, factors = [self.at], [self._factor(depth)]
        signs: list[Token | None] = []
        has_dashes = self._is_list and factors[0].kind != "number"
        joins: tuple[TokenKind, ...] = ("and", "minus") if has_dashes else ("and",)
        while (sign := self._take(*joins)) or self._next_is(*STARTS_FACTOR):
            signs.append(sign)
            starts.append(self.at)
            factors.append(self._factor(depth))
        dashes = [sign for sign in signs if sign and sign.kind == "minus"]
        if dashes and None in signs:  # "x1 x2 - x3" subtracts, which a list cannot do
            raise UnreadableAnswer(Text("hand.misplaced", sign="-"), dashes[0].line)
        # "{1,4} {2,5}" and "(1) (2)" are two sets each, while "(x1*)(x4*)" is one product.
        brackets = {self._tokens[start].typed for start in starts}
        are_sets = brackets <= _CLOSING.keys() and all(map(_is_set, factors))
        are_sets &= "{" in brackets or any(factor.kind != "not" for factor in factors)
        return _joined("list" if self._is_list and are_sets else "product", factors)

    def _factor(self, depth: int) -> Node:
        negations = self._count("not")
        if token := self._take("name", "p", "q"):
            node = Node("name", line=token.line, name=token.text)
            negations += token.kind == "q"
        elif token := self._take("number"):
            node = Node("number", line=token.line, number=int(token.text[:30]))
        elif token := self._take("open"):
            node = self.listing(depth + 1)
            self._close(token)
        else:
            raise self.misplaced()
        if (negations + self._count("prime")) % 2:
            node = Node("not", (node,), token.line)
        if power := self._take("power"):
            node = Node("power", (node,), token.line, number=int(power.text.lstrip("^*")))
        return node

    def _close(self, bracket: Token) -> None:
        if not self._next_is("close") or self._tokens[self.at].text != _CLOSING[bracket.text]:
            raise self.misplaced()
        self.at += 1
