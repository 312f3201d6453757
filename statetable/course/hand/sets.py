"""Judging a list of minimal paths or of minimal cuts.

A + keeps one meaning throughout an answer. Either it separates sets, and brackets are opened as
written; or it joins the members of a set, as in the structure function (x1 + x4)(x2 + x5).
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, product
from typing import NamedTuple

from statetable.course.hand.grammar import MAX_TERMS, Node, require_few_terms
from statetable.course.hand.reading import Equivalents, Reading
from statetable.course.hand.remarks import TermFinding, first_few
from statetable.course.hand.tokens import UnreadableAnswer
from statetable.findings import Finding, LogicStep
from statetable.locale import Text

MAX_LITERALS = 1_000_000  # written down while brackets are opened

_Literal = tuple[str, bool]  # a name, and whether it is negated


class WrittenSet(NamedTuple):
    """One path or cut of an answer, after its brackets are opened."""

    literals: tuple[_Literal, ...]
    line: int

    def __str__(self) -> str:
        return " ".join(name + "*" * is_negated for name, is_negated in self.literals)

    @property
    def names(self) -> str:
        return " ".join(name for name, _ in self.literals)


def written_sets(reading: Reading, step: LogicStep) -> Iterator[tuple[Reading, list[WrittenSet]]]:
    """The sets with + between them, and then, if the answer allows it, with + inside them."""
    tree = reading.tree
    for node in tree.walk():
        if node.kind in ("number", "negative", "power"):
            raise UnreadableAnswer(Text("hand.not_a_list"), node.line)
    items = [item for item, _ in _flattened(tree, False, "list")]
    rows = [[_members(*factor) for factor in _flattened(item, False, "and")] for item in items]
    factors = [factor for row in rows for factor in row if factor]
    if len(factors) == sum(map(len, rows)):
        sums = [any(len(factor.literals) > 1 for factor in row if factor) for row in rows]
        # A bare "x1 + x2" or "x1 x2" may as well be the paths, given as cuts by mistake.
        is_shown = any(sums) and (reading.has_brackets or len(rows) > 1)
        is_shown &= all(has_sum or len(row) == 1 for has_sum, row in zip(sums, rows, strict=True))
        if step == "cuts" and is_shown:
            yield reading, factors
            if math.prod(len(factor.literals) for factor in factors) > MAX_TERMS:
                return
        elif is_shown if step == "paths" else any(sums) or not reading.has_brackets:
            yield replace(reading, doubt=Text("hand.two_meanings")), factors
    sets = [
        WrittenSet(literals, term.line)
        for term, is_negated in _flattened(tree, False, "or")
        for literals in _opened(term, is_negated)
    ]
    require_few_terms(len(sets))
    yield reading, sets


def _without_negations(node: Node, is_negated: bool) -> tuple[Node, bool]:
    while node.kind in ("not", "one_minus"):
        node, is_negated = node.parts[0], not is_negated
    return node, is_negated


def _operation(node: Node, is_negated: bool) -> str:
    """What joins the parts once a negation is carried down to them, by De Morgan's laws."""
    if node.kind == "name":
        return "name"
    return "and" if (node.kind == "product") != is_negated else "or"


def _flattened(node: Node, is_negated: bool, operation: str) -> Iterator[tuple[Node, bool]]:
    """The operands of "and", "or" or "list", however they were put in brackets."""
    if operation != "list":
        node, is_negated = _without_negations(node, is_negated)
    if operation in (node.kind, _operation(node, is_negated)) and node.parts:
        for part in node.parts:
            yield from _flattened(part, is_negated, operation)
    else:
        yield node, is_negated


def _members(node: Node, is_negated: bool) -> WrittenSet | None:
    """The set that x1 + x4 stands for; None for anything but a sum of plain names."""
    members = list(_flattened(node, is_negated, "or"))
    if any(each.kind == "list" for each in node.walk()):
        return None
    if any(each.kind != "name" or negated for each, negated in members):
        return None
    return WrittenSet(tuple(dict.fromkeys((each.name, False) for each, _ in members)), node.line)


def _opened(node: Node, is_negated: bool) -> list[tuple[_Literal, ...]]:
    node, is_negated = _without_negations(node, is_negated)
    if node.kind == "name":
        return [((node.name, is_negated),)]
    parts = []
    is_sum = _operation(node, is_negated) == "or"
    count, longest = 0 if is_sum else 1, 0
    for part in node.parts:
        parts.append(_opened(part, is_negated))
        size = max(map(len, parts[-1]))
        count = count + len(parts[-1]) if is_sum else count * len(parts[-1])
        longest = max(longest, size) if is_sum else longest + size
        require_few_terms(count if count * longest <= MAX_LITERALS else math.inf)
    if is_sum:
        return list(chain(*parts))
    return [tuple(dict.fromkeys(chain(*choice))) for choice in product(*parts)]


def judge_sets(
    written: Sequence[WrittenSet],
    minimal: Sequence[Sequence[str]],
    equivalents: Equivalents,
    step: LogicStep,
) -> list[Finding]:
    """What is false, not minimal or missing among the `written` sets, given the `minimal` ones."""
    true = {frozenset(names): " ".join(names) for names in minimal}
    listed: set[frozenset[str]] = set()
    wrong, repeated = [], []
    for each in written:
        meant = elements_meant(each, equivalents, step)
        if faulty := [names for names in meant if names not in true or _has_bad_signs(each, step)]:
            wrong.append((each, faulty[0]))
        elif listed.issuperset(meant):
            repeated.append(each)
        listed.update(meant)
        require_few_terms(len(listed))

    def why_wrong(fault: tuple[WrittenSet, frozenset[str]]) -> Finding:
        each, names = fault
        within = next((true[right] for right in true if right < names), None)
        if _has_bad_signs(each, step):
            message = Text(f"hand.negation_in_{step}", term=str(each))
        elif within is None:
            message = Text(f"hand.false_{step}", term=each.names)
        else:
            # One mistake: the set within is not reported as missing too.
            listed.update(right for right, text in true.items() if text == within)
            message = Text(f"hand.not_minimal_{step}", term=each.names, expected=within)
        return TermFinding(message, expected=within, found=str(each), line=each.line)

    def why_missing(text: str) -> Finding:
        return Finding(Text(f"hand.missing_{step}", expected=text), expected=text)

    def why_repeated(each: WrittenSet) -> Finding:
        message = Text("hand.repeated", term=each.names)
        return TermFinding(message, "warning", found=str(each), line=each.line)

    findings = first_few(wrong, why_wrong)
    missing = [text for names, text in true.items() if names not in listed]
    return findings + first_few(missing, why_missing) + first_few(repeated, why_repeated)


def elements_meant(
    each: WrittenSet, equivalents: Equivalents, step: LogicStep
) -> list[frozenset[str]]:
    """The sets of elements meant: a path needs all of an equivalent, a cut any one member."""
    members = [equivalents.get(name, (name,)) for name, _ in each.literals]
    if step == "paths":
        return [frozenset(chain(*members))]
    require_few_terms(math.prod(map(len, members)))
    return [frozenset(names) for names in product(*members)]


def _has_bad_signs(each: WrittenSet, step: LogicStep) -> bool:
    """A path negates nothing; a cut negates all of its names or none."""
    signs = {is_negated for _, is_negated in each.literals}
    return True in signs if step == "paths" else len(signs) > 1
