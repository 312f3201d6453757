"""Orthogonal forms: sums of products of which no two can be true at once.

In such a form each x may be read as p, each negated x as q, and OR as +.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import Chances
from statetable.methods.minimal_sets import minimal_paths
from statetable.methods.states import truth_table
from statetable.model import Structure

MAX_TERMS = 5_000
MAX_PATHS = 1_000
MAX_LITERALS = 1_000_000
MAX_PERFECT_VARIABLES = 16

Term = dict[str, int]  # 1 for "works" and 0 for "has failed", in the order of the variables
_Masks = tuple[int, int]  # a term as the bits of its working and of its failed variables


class PoretskyStep(NamedTuple):
    """The terms in which one path works and no earlier path does.

    `reduced` are the earlier paths without this one's elements, which are known to work.
    `absorbed` is what is left of them when each that contains another is dropped.
    """

    path: tuple[str, ...]
    reduced: list[tuple[str, ...]]
    absorbed: list[tuple[str, ...]]
    terms: list[Term]


def poretsky(
    paths: Sequence[Sequence[str]], variables: Sequence[str], limit: int = MAX_TERMS
) -> list[Term]:
    """Orthogonalise a sum of paths, in their order: y = y₁ + ¬y₁y₂ + ¬y₁¬y₂y₃ + …

    The negation of a product is itself written orthogonally: ¬(abc) = ¬a + a¬b + ab¬c.

    >>> poretsky([("a", "b"), ("c",)], "abc")
    [{'a': 1, 'b': 1}, {'a': 0, 'c': 1}, {'a': 1, 'b': 0, 'c': 1}]

    The cost is quadratic in the paths, and the terms may be exponentially many: more than `limit`
    raise `LimitError`.
    """
    found = [term for *_, terms in _steps(paths, variables, limit) for term in terms]
    return [_term(term, variables) for term in found]


def poretsky_steps(paths: Sequence[Sequence[str]], variables: Sequence[str]) -> list[PoretskyStep]:
    """The working of `poretsky`, a step for each path."""

    def named(masks: Iterable[int]) -> list[tuple[str, ...]]:
        return [tuple(_term((mask, 0), variables)) for mask in masks]

    return [
        PoretskyStep(
            named([path])[0], named(reduced), named(absorbed), [_term(t, variables) for t in terms]
        )
        for path, reduced, absorbed, terms in _steps(paths, variables, MAX_TERMS)
    ]


def perfect_form(structure: Structure) -> list[Term]:
    """A term for each working state, in the order of the states' numbers."""
    variables = structure.variables
    if len(variables) > MAX_PERFECT_VARIABLES:
        raise LimitError(Text("exact.many_variables", limit=MAX_PERFECT_VARIABLES))
    states = zip(product((0, 1), repeat=len(variables)), truth_table(structure), strict=True)
    return [dict(zip(variables, bits, strict=True)) for bits, works in states if works]


def orthogonal_form(structure: Structure, limit: int = MAX_TERMS) -> list[Term]:
    """Poretsky's form of the minimal paths; for a non-monotone system, the diagram's routes."""
    diagram = DecisionDiagram(structure)
    try:
        if diagram.is_monotone:
            paths = minimal_paths(structure, min(limit, MAX_PATHS))
            return poretsky(paths, structure.variables, limit)
        return _terms_from_diagram(diagram, limit)
    except LimitError:
        raise _too_long(limit) from None


def form_probability(terms: Iterable[Term], chances: Chances) -> float:
    """The value of an orthogonal form's probability function."""
    return math.fsum(
        math.prod(chances[name].p if works else chances[name].q for name, works in term.items())
        for term in terms
    )


def _steps(
    paths: Sequence[Sequence[str]], variables: Sequence[str], limit: int
) -> Iterator[tuple[int, list[int], list[int], list[_Masks]]]:
    if len(paths) > MAX_PATHS:
        raise _too_long(limit)
    bits = {name: 1 << at for at, name in enumerate(variables)}
    masks = [sum(bits[name] for name in set(path)) for path in paths]
    count = literals = 0
    for at, path in enumerate(masks):
        reduced = [earlier & ~path for earlier in masks[:at]]
        absorbed = _absorbed(reduced)
        terms = [(path, 0)]
        for earlier in absorbed:
            terms = [part for term in terms for part in _and_not(term, earlier)]
            if len(terms) > limit:
                raise _too_long(limit)
        count += len(terms)
        literals += sum((working | failed).bit_count() for working, failed in terms)
        if count > limit or literals > MAX_LITERALS:
            raise _too_long(limit)
        yield path, reduced, absorbed, terms


def _absorbed(products: list[int]) -> list[int]:
    """The products that contain no other, shortest first."""
    kept: list[int] = []
    for candidate in sorted(dict.fromkeys(products), key=int.bit_count):
        for shorter in kept:
            if shorter & candidate == shorter:
                break
        else:
            kept.append(candidate)
    return kept


def _and_not(term: _Masks, factors: int) -> Iterator[_Masks]:
    """The term times the negation of the product of `factors`."""
    working, failed = term
    if factors & failed:
        yield term
        return
    factors &= ~working
    while factors:
        first = factors & -factors
        yield working, failed | first
        working, factors = working | first, factors ^ first


def _terms_from_diagram(diagram: DecisionDiagram, limit: int) -> list[Term]:
    variables = diagram.structure.variables
    bits = {name: 1 << at for at, name in enumerate(variables)}
    # Every decision is on some route to "works", so a form has at least as many literals.
    decisions, root = diagram.decisions(min(limit * len(variables), MAX_LITERALS))
    terms: list[_Masks] = []
    pending, literals = [(root, 0, 0)], 0
    while pending:
        node, working, failed = pending.pop()
        if node > 1:
            name, if_works, if_failed = decisions[node - 2]
            pending.append((if_failed, working, failed | bits[name]))
            pending.append((if_works, working | bits[name], failed))
        elif node:
            terms.append((working, failed))
            literals += (working | failed).bit_count()
            if len(terms) > limit or literals > MAX_LITERALS:
                raise _too_long(limit)
    return [_term(term, variables) for term in terms]


def _term(masks: _Masks, variables: Sequence[str]) -> Term:
    working, failed = masks
    term, rest = {}, working | failed
    while rest:
        first = rest & -rest
        term[variables[first.bit_length() - 1]] = int(bool(first & working))
        rest ^= first
    return term


def _too_long(limit: int) -> LimitError:
    return LimitError(Text("exact.long_form", terms=limit, paths=min(limit, MAX_PATHS)))
