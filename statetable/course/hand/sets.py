"""Judging a list of minimal paths or of minimal cuts."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Literal

from statetable.course.hand.reading import MAX_TERMS, WrittenTerm
from statetable.course.remarks import first_few
from statetable.errors import LimitError
from statetable.findings import Finding
from statetable.locale import Text

Equivalents = Mapping[str, Sequence[str]]
Part = Literal["paths", "cuts"]


def judge_sets(
    terms: Sequence[WrittenTerm],
    minimal: Sequence[Sequence[str]],
    equivalents: Equivalents,
    part: Part,
) -> list[Finding]:
    """What is false, not minimal or missing among `terms`, given the `minimal` sets."""
    true = {frozenset(names): " ".join(names) for names in minimal}
    listed: dict[frozenset[str], WrittenTerm] = {}
    wrong, repeated = [], []
    for term in terms:
        meant = meaning(term, equivalents, part)
        if faulty := [names for names in meant if names not in true or _has_bad_signs(term, part)]:
            wrong.append((term, faulty[0]))
        elif all(names in listed for names in meant):
            repeated.append(term)
        listed |= dict.fromkeys(meant, term)
        if len(listed) > MAX_TERMS:
            raise LimitError(Text("hand.too_many_terms", limit=MAX_TERMS))

    def why_wrong(fault: tuple[WrittenTerm, frozenset[str]]) -> Finding:
        term, names = fault
        if _has_bad_signs(term, part):
            return term.fault(Text(f"hand.negation_in_{part}", term=term.text))
        within = next((each for each in true if each < names), None)
        if within is None:
            return term.fault(Text(f"hand.false_{part}", term=_plain(term)))
        listed.setdefault(within, term)  # one mistake: it is not reported as missing too
        message = Text(f"hand.not_minimal_{part}", term=_plain(term), minimal=true[within])
        return term.fault(message, expected=true[within])

    findings = first_few(wrong, why_wrong)
    missing = [text for names, text in true.items() if names not in listed]
    findings += first_few(
        missing, lambda text: Finding(Text(f"hand.missing_{part}", term=text), expected=text)
    )
    return findings + first_few(
        repeated, lambda term: term.fault(Text("hand.repeated", term=_plain(term)), "warning")
    )


def meaning(term: WrittenTerm, equivalents: Equivalents, part: Part) -> list[frozenset[str]]:
    """The sets of elements meant: a path needs all of an equivalent, a cut any one member."""
    members = [equivalents.get(name, (name,)) for name, _ in term.literals]
    if part == "paths":
        return [frozenset(name for names in members for name in names)]
    if math.prod(map(len, members)) > MAX_TERMS:
        raise LimitError(Text("hand.too_many_terms", limit=MAX_TERMS))
    return [frozenset(names) for names in product(*members)]


def _has_bad_signs(term: WrittenTerm, part: Part) -> bool:
    """A path negates nothing; a cut negates all of its names or none."""
    bits = {bit for _, bit in term.literals}
    return 0 in bits if part == "paths" else len(bits) > 1


def _plain(term: WrittenTerm) -> str:
    return " ".join(name for name, _ in term.literals)
