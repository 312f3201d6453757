"""Judging an orthogonal form by the states that it covers, whichever way it was found.

States are counted on the decision diagram and never listed, so the number of elements is no bar.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from statetable.course.hand.reading import MAX_TERMS, WrittenTerm
from statetable.course.hand.sets import Equivalents
from statetable.course.remarks import MAX_OF_A_KIND, first_few
from statetable.errors import LimitError
from statetable.findings import Finding
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.minimal_sets import minimal_paths
from statetable.methods.notation import term_text
from statetable.methods.orthogonal import Term
from statetable.model import Circuit, Structure

MAX_DECISIONS = 5000
# The assignment asks for this many paths by hand.
FEWEST_PATHS, USUAL_PATHS = 3, 4


class _Cube(NamedTuple):
    """States with the `fixed` bits as in `ones`; the first variable is the highest bit."""

    fixed: int
    ones: int

    def meets(self, other: _Cube) -> bool:
        return not (self.ones ^ other.ones) & self.fixed & other.fixed


@dataclass(frozen=True)
class FormVerdict:
    findings: list[Finding]
    terms: list[Term]  # in the model's own variables
    paths: list[tuple[str, ...]] | None = None  # those covered, if the form is rightly shortened
    path_count: int = 0


def judge_form(
    written: Sequence[WrittenTerm], structure: Structure, equivalents: Equivalents
) -> FormVerdict:
    """Whether the terms are disjoint, and cover the working states of all paths or of a few."""
    pieces = list(_pieces(written, equivalents))
    terms = [term for _, term in pieces]
    states = _States(structure)
    cubes = [(source, states.cube(term)) for source, term in pieces]
    unfinished = list({each.line: each for each in written if each.unfinished}.values())
    findings = first_few(unfinished, lambda term: term.fault(Text("hand.unfinished")))
    findings += _overlaps(cubes, states) + _wrongly_covered(cubes, states)
    if findings:
        return FormVerdict(findings, terms)
    covered = [cube for _, cube in cubes]
    if (missed := states.missed_by(covered)) is None:
        return FormVerdict([], terms)
    paths = minimal_paths(structure) if states.is_monotone else []
    begun = _paths_begun(paths, terms)
    hole = _States(union_of(begun, structure.variables)).missed_by(covered) if begun else None
    if hole is None and _is_shortened(len(begun), len(paths)) and _lie_within(terms, begun):
        return FormVerdict([], terms, begun, len(paths))
    state = missed if hole is None else hole
    findings = [Finding(Text("hand.missed", state=states.text(state)), state=state)]
    if hole is None and 0 < len(begun) < FEWEST_PATHS < len(paths):
        message = Text("hand.too_few_paths", count=len(begun), total=len(paths))
        findings.append(Finding(message, "warning"))
    return FormVerdict(findings, terms)


def union_of(paths: Iterable[Iterable[str]], variables: Sequence[str]) -> Structure:
    """The system that works when one of `paths` does."""
    circuit = Circuit()
    works = circuit.any_of(circuit.all_of(map(circuit.variable, sorted(path))) for path in paths)
    return circuit.structure(variables, works)


def _pieces(
    written: Sequence[WrittenTerm], equivalents: Equivalents
) -> Iterator[tuple[WrittenTerm, Term]]:
    """Each term in elements. A failed equivalent of a and b is a* + a b*; x x* is nothing."""
    count = 0
    for source in written:
        ways = [_ways(equivalents.get(name, (name,)), bit) for name, bit in source.literals]
        count += math.prod(map(len, ways))
        if count > MAX_TERMS:
            raise LimitError(Text("hand.too_many_terms", limit=MAX_TERMS))
        for choice in product(*ways):
            literals = dict.fromkeys(literal for way in choice for literal in way.items())
            if len(term := dict(list(literals))) == len(literals):
                yield source, term


def _ways(members: Sequence[str], bit: int) -> list[Term]:
    if bit:
        return [dict.fromkeys(members, 1)]
    return [dict.fromkeys(members[:at], 1) | {name: 0} for at, name in enumerate(members)]


def _overlaps(cubes: Sequence[tuple[WrittenTerm, _Cube]], states: _States) -> list[Finding]:
    findings: dict[int, Finding] = {}
    for at, (term, cube) in enumerate(cubes):
        fixed, ones = cube  # `meets`, unrolled: this loop is quadratic
        for earlier, other in cubes[:at]:
            if not (ones ^ other.ones) & fixed & other.fixed:
                state = ones | other.ones
                message = Text(
                    "hand.overlap", first=earlier.text, second=term.text, state=states.text(state)
                )
                findings.setdefault(id(term), term.fault(message, state=state))
                break
        if len(findings) == MAX_OF_A_KIND:
            break
    return list(findings.values())


def _wrongly_covered(cubes: Sequence[tuple[WrittenTerm, _Cube]], states: _States) -> list[Finding]:
    def explain(fault: tuple[WrittenTerm, _Cube]) -> Finding:
        term, cube = fault
        state = states.lowest(cube, states.has_failed)
        message = Text("hand.wrongly_covered", term=term.text, state=states.text(state))
        return term.fault(message, state=state)

    faults = {id(term): (term, cube) for term, cube in cubes if states.has_failed(cube)}
    return first_few(list(faults.values()), explain)


def _working_names(term: Term) -> frozenset[str]:
    return frozenset(name for name, bit in term.items() if bit)


def _paths_begun(paths: Sequence[tuple[str, ...]], terms: Sequence[Term]) -> list[tuple[str, ...]]:
    """The paths whose own state, with all else failed, is covered."""
    lowest = set(map(_working_names, terms))
    return [path for path in paths if frozenset(path) in lowest]


def _lie_within(terms: Sequence[Term], paths: Collection[tuple[str, ...]]) -> bool:
    return all(any(map(names.issuperset, paths)) for names in map(_working_names, terms))


def _is_shortened(covered: int, total: int) -> bool:
    """A lost term loses one path at most, so all but one of many paths is a slip, not a plan."""
    return FEWEST_PATHS <= covered <= max(USUAL_PATHS, total - 2)


class _States:
    """Counts the working states within a cube."""

    def __init__(self, structure: Structure) -> None:
        names = structure.variables
        self._bits = {name: 1 << len(names) - 1 - at for at, name in enumerate(names)}
        diagram = DecisionDiagram(structure)
        self.is_monotone = diagram.is_monotone
        decisions, self._root = diagram.decisions(MAX_DECISIONS)
        self._decisions = [(self._bits[d.variable], d.if_works, d.if_failed) for d in decisions]

    def cube(self, term: Term) -> _Cube:
        fixed = sum(self._bits[name] for name in term)
        return _Cube(fixed, sum(self._bits[name] for name in _working_names(term)))

    def text(self, state: int) -> str:
        return term_text({name: int(bool(state & bit)) for name, bit in self._bits.items()})

    def has_failed(self, cube: _Cube) -> bool:
        return self._working(cube) < self._size(cube.fixed)

    def missed_by(self, cubes: Sequence[_Cube]) -> int | None:
        """A working state that none of the disjoint, wholly working `cubes` covers."""

        def has_missed(part: _Cube) -> bool:
            covered = sum(self._size(c.fixed | part.fixed) for c in cubes if c.meets(part))
            return covered < self._working(part)

        everything = _Cube(0, 0)
        return self.lowest(everything, has_missed) if has_missed(everything) else None

    def lowest(self, cube: _Cube, holds_one: Callable[[_Cube], bool]) -> int:
        """The first state of some kind within `cube`, by halving."""
        for bit in self._bits.values():
            if not cube.fixed & bit:
                failed = _Cube(cube.fixed | bit, cube.ones)
                cube = failed if holds_one(failed) else _Cube(failed.fixed, cube.ones | bit)
        return cube.ones

    def _size(self, fixed: int) -> int:
        return 1 << len(self._bits) - fixed.bit_count()

    def _working(self, cube: _Cube) -> int:
        counts = [0, self._size(cube.fixed)]
        for bit, if_works, if_failed in self._decisions:
            if cube.fixed & bit:
                counts.append(counts[if_works if cube.ones & bit else if_failed])
            else:
                counts.append((counts[if_works] + counts[if_failed]) // 2)
        return counts[self._root]
