"""The probability function that a written form stands for.

Put p for each x, 1 − p for its negation, and add where + stands. The result is a polynomial. An
orthogonal form, a series-parallel formula and a decomposition are all right for one reason: their
polynomial is the system's.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from statetable.course.hand.grammar import Node, require_few_terms
from statetable.course.hand.reading import Equivalents, Reading
from statetable.course.hand.tokens import UnreadableAnswer
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.model import Structure

MAX_DECISIONS = 100_000
_PRIME = 2**127 - 1


class WrittenForm:
    """A written form as a sum of its outer `terms`."""

    def __init__(self, reading: Reading, equivalents: Equivalents) -> None:
        self._equivalents = equivalents
        nodes = list(reading.tree.walk())
        self.subtracts = any(node.kind == "negative" for node in nodes)
        names = {node.name for node in nodes if node.kind == "name"}
        self.has_one_p = "" in names  # as in 2p² − p⁴
        if not names:
            raise UnreadableAnswer(Text("hand.no_terms"))
        if self.has_one_p and len(names) > 1:
            raise UnreadableAnswer(Text("hand.which_p"))
        terms = _outer_terms(reading.tree)
        require_few_terms(len(terms))
        is_arithmetic = any(node.kind in ("negative", "number", "power") for node in nodes)
        plus_is_or = not (is_arithmetic or reading.in_p_and_q)
        self.terms = [self._with_parallel_parts(term, plus_is_or) for term in terms]
        self.tree = Node("sum", tuple(self.terms))

    def elements(self, node: Node) -> set[str]:
        names = (each.name for each in node.walk() if each.kind == "name")
        return {member for name in names for member in self._equivalents.get(name, (name,))}

    def _with_parallel_parts(self, node: Node, plus_is_or: bool) -> Node:
        """Inside a term, OR between parts with no common element is ∐.

        So the x3 (x1 + x4) of a decomposition is p3 (1 − q1 q4). Under "1 −" a + always adds.
        """
        plus_is_or &= node.kind != "one_minus"
        if node.kind not in ("sum", "list") or not (plus_is_or or node.is_or):
            parts = tuple(self._with_parallel_parts(part, plus_is_or) for part in node.parts)
            return replace(node, parts=parts) if parts else node
        groups: list[tuple[set[str], list[Node]]] = []
        for written in _outer_terms(node) if plus_is_or else node.parts:
            part = self._with_parallel_parts(written, plus_is_or)
            names = self.elements(part)
            met = [group for group in groups if not names.isdisjoint(group[0])]
            groups = [group for group in groups if names.isdisjoint(group[0])]
            terms = [term for _, earlier in met for term in earlier]
            groups.append((names.union(*(group[0] for group in met)), [*terms, part]))
        sums = [Node("sum", tuple(t), node.line) if len(t) > 1 else t[0] for _, t in groups]
        return Node("coproduct", tuple(sums), node.line) if len(sums) > 1 else sums[0]

    def value(
        self, node: Node, p: Mapping[str, Any], reduce: Callable[[Any], Any] = lambda value: value
    ) -> Any:
        """The value of `node`, for numbers or arrays. `reduce` is applied after every operation."""
        if node.kind == "name":
            values = [p[name] for name in self._equivalents.get(node.name, (node.name,))]
        else:
            values = [self.value(part, p, reduce) for part in node.parts]
        match node.kind:
            case "number":
                return node.number
            case "negative":
                return -values[0]
            case "not" | "one_minus":
                return 1 - values[0]
            case "sum" | "list":
                return reduce(sum(values))
            case "coproduct":
                return 1 - _product([1 - value for value in values], reduce)
            case "power":
                return _product(values * node.number, reduce)
            case _:
                return _product(values, reduce)

    def equals(self, structure: Structure, *, failure: bool = False) -> bool:
        """Whether this is the probability function of `structure`, or that of its `failure`.

        Both are worked out at one random point modulo a large prime. By the Schwartz–Zippel lemma,
        the chance that unequal polynomials agree there is below 1e-30.
        """
        generator = random.Random(0)
        p = {name: generator.randrange(_PRIME) for name in ("", *structure.variables)}
        if self.has_one_p:
            p = dict.fromkeys(p, p[""])
        decisions, root = DecisionDiagram(structure).decisions(MAX_DECISIONS)
        values = [int(failure), int(not failure)]
        for name, if_works, if_failed in decisions:
            values.append((p[name] * values[if_works] + (1 - p[name]) * values[if_failed]) % _PRIME)
        written: int = self.value(self.tree, p, lambda value: value % _PRIME)
        return written % _PRIME == values[root]


def _outer_terms(node: Node) -> list[Node]:
    if node.kind not in ("sum", "list"):
        return [node]
    return [term for part in node.parts for term in _outer_terms(part)]


def _product(values: list[Any], reduce: Callable[[Any], Any]) -> Any:
    result = 1
    for value in values:
        result = reduce(result * value)
    return result
