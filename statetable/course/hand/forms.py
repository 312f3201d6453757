"""Judging an orthogonal form or a probability function, whichever way it was found.

The verdict comes from the polynomial alone. States are tried only to say why a form is wrong.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from statetable.course.hand.grammar import Node
from statetable.course.hand.polynomial import WrittenForm
from statetable.course.hand.remarks import TermFinding, first_few
from statetable.errors import LimitError
from statetable.findings import Finding
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.minimal_sets import MinimalSets, NotMonotoneError
from statetable.methods.notation import term_text
from statetable.methods.states import Bits, state_bits, system_works
from statetable.model import Circuit, Structure

# The assignment asks for this many paths by hand.
FEWEST_PATHS, USUAL_PATHS = 3, 4
_ALL_STATES = 12  # of more elements than this, a sample of states is tried
_SAMPLE = 1000

MinimalPath = tuple[str, ...]


class Coverage(NamedTuple):
    """The minimal paths that a form covers, and the number of all of them."""

    paths: list[MinimalPath]
    total: int

    @property
    def is_enough(self) -> bool:
        """A form that covers all of many paths but one has lost a term. It was not shortened."""
        return FEWEST_PATHS <= len(self.paths) <= max(USUAL_PATHS, self.total - 2)


def union_of(paths: Iterable[Iterable[str]], variables: Sequence[str]) -> Structure:
    """The system that works when one of `paths` does."""
    circuit = Circuit()
    works = circuit.any_of(circuit.all_of(map(circuit.variable, sorted(path))) for path in paths)
    return circuit.structure(variables, works)


def coverage(form: WrittenForm, structure: Structure) -> Coverage:
    """A path is covered if the form is true when that path works and all else has failed."""
    paths = _listed(structure, working=True)
    if not paths or form.has_one_p:
        return Coverage([], len(paths))
    values = _values(form, form.tree, _states_of(paths, structure.variables))
    return Coverage([path for path, value in zip(paths, values, strict=True) if value], len(paths))


def form_faults(form: WrittenForm, structure: Structure) -> list[Finding]:
    """Why a form is not the system's: false terms, a missing term, and then overlaps."""
    if form.has_one_p:
        return [Finding(Text("hand.other_polynomial"))]
    states = _States(form, structure)
    values = _values(form, form.tree, states.bits)
    missed = states.works & (values == 0)
    covered = coverage(form, structure)
    few = union_of(covered.paths, structure.variables)
    # Name a missed state of a path that the form has begun: other paths may be left out on purpose.
    holes = missed & system_works(few, states.bits)
    findings = [] if form.subtracts else states.false_terms()
    if missed.any():
        state, text = states.first(holes if holes.any() else missed)
        findings.append(Finding(Text("hand.missed", expected_state=text), state=state))
    if not form.subtracts:
        findings += first_few(list(states.overlaps()), lambda finding: finding)
    elif (wrong := ~missed & (values != states.works)).any():
        state, text = states.first(wrong)
        found, expected = f"{values[wrong][0]:g}", int(states.works[wrong][0])
        message = Text("hand.wrong_in_state", state=text, found=found, expected=expected)
        findings.append(Finding(message, state=state))
    is_true_structure = not findings
    shared = [_shared_element(form, term, is_true_structure) for term in form.terms]
    if is_true_structure or not form.subtracts:
        findings += first_few(list(filter(None, shared)), lambda finding: finding)
    if 0 < len(covered.paths) < FEWEST_PATHS < covered.total and form.equals(few):
        message = Text("hand.too_few_paths", count=len(covered.paths), expected=covered.total)
        findings.append(Finding(message, "warning"))
    return findings or [Finding(Text("hand.other_polynomial"))]


def _shared_element(form: WrittenForm, term: Node, is_true_structure: bool) -> Finding | None:
    """Parts with a common element are not independent, so their probabilities do not multiply."""
    for node in term.walk():
        if node.kind not in ("product", "coproduct", "power"):
            continue
        owners: dict[str, Node] = {}
        for part in node.parts * node.number if node.kind == "power" else node.parts:
            names = form.elements(part)
            if name := min(names.intersection(owners), default=None):
                both = owners[name], part
                paths = [_as_path(each, is_negated=node.kind == "product") for each in both]
                first, second = map(str, paths if all(paths) else both)
                key = "hand.independent_paths" if all(paths) else "hand.shared_element"
                if first == second == name:
                    key = "hand.repeated_factor"
                message = Text(key, first=first, second=second, name=name)
                if is_true_structure:
                    message = Text("hand.true_structure", cause=message)
                return TermFinding(message, found=str(term), line=term.line)
            owners |= dict.fromkeys(names, part)
    return None


def _as_path(node: Node, is_negated: bool) -> Node | None:
    """The x1 x2 of (1 − x1 x2); None if no plain product stands there."""
    if is_negated:
        return _as_path(node.parts[0], False) if node.kind in ("not", "one_minus") else None
    is_path = node.kind == "product" and all(part.kind == "name" for part in node.parts)
    return node if is_path else None


def _listed(structure: Structure, *, working: bool) -> list[MinimalPath]:
    """The minimal paths or cuts; none if the system has none or too many."""
    with suppress(LimitError, NotMonotoneError):
        return MinimalSets(DecisionDiagram(structure), working).listed()
    return []


def _states_of(sets: Sequence[MinimalPath], variables: Sequence[str]) -> dict[str, Bits]:
    """For each set, the state in which just its elements work."""
    bits = {name: np.zeros(len(sets), bool) for name in variables}
    for at, names in enumerate(sets):
        for name in names:
            bits[name][at] = True
    return bits


def _values(form: WrittenForm, node: Node, bits: dict[str, Bits]) -> NDArray[np.float32]:
    """The value in each state. Unless the form subtracts, + is OR, and the value is 0 or 1."""

    def at_most_one(value: Any) -> Any:
        return value if form.subtracts else np.minimum(value, np.float32(1))

    used = {name: bits[name].astype(np.float32) for name in form.elements(node)}
    with np.errstate(all="ignore"):
        zeros = np.zeros(len(next(iter(bits.values()))), np.float32)
        values: NDArray[np.float32] = zeros + form.value(node, used, at_most_one)
    return values


class _States:
    """The states in which a form is tried: all of them, or the paths, the cuts and random ones."""

    def __init__(self, form: WrittenForm, structure: Structure) -> None:
        self._form = form
        names = structure.variables
        if len(names) <= _ALL_STATES:
            self.bits = state_bits(names)
        else:
            paths, cuts = (
                _states_of(_listed(structure, working=working)[:_SAMPLE], names)
                for working in (True, False)
            )
            generator, p = np.random.default_rng(0), np.linspace(0.3, 1, _SAMPLE)
            self.bits = {
                name: np.concatenate([paths[name], ~cuts[name], generator.random(_SAMPLE) < p])
                for name in names
            }
        self.works = system_works(structure, self.bits)

    def first(self, chosen: Bits) -> tuple[int, str]:
        """The number and the text of the first of the `chosen` states."""
        at = int(chosen.argmax())
        state = {name: int(bits[at]) for name, bits in self.bits.items()}
        return int("".join(map(str, state.values())), 2), term_text(state)

    def _true(self, node: Node) -> Bits:
        return _values(self._form, node, self.bits) > 0

    def false_terms(self) -> list[Finding]:
        def explain(term: Node) -> Finding:
            state, text = self.first(self._true(term) & ~self.works)
            message = Text("hand.wrongly_covered", term=str(term), state=text)
            return TermFinding(message, found=str(term), state=state, line=term.line)

        false = [term for term in self._form.terms if (self._true(term) & ~self.works).any()]
        return first_few(false, explain)

    def overlaps(self) -> Iterator[Finding]:
        """Each term of a sum that is true together with an earlier one."""
        for node in self._form.tree.walk():
            if node.kind not in ("sum", "list"):
                continue
            earlier = np.full(len(self.works), -1)
            for at, term in enumerate(node.parts):
                true = self._true(term)
                if (both := true & (earlier >= 0)).any():
                    first = int(earlier[both].min())
                    state, text = self.first(true & (earlier == first))
                    names = {"first": str(node.parts[first]), "second": str(term)}
                    message = Text("hand.overlap", state=text, **names)
                    yield TermFinding(message, found=str(term), state=state, line=term.line)
                earlier[true & (earlier < 0)] = at
