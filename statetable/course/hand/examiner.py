"""The hand steps of the assignment, judged in order so that one mistake is counted once.

A field of a message whose name starts with "expected" holds the right answer, or a part of it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from statetable.course.hand.figures import EarlierSteps, FigureJudge, with_merged
from statetable.course.hand.forms import FEWEST_PATHS, Coverage, coverage, form_faults, union_of
from statetable.course.hand.numbers import read_figure
from statetable.course.hand.polynomial import WrittenForm
from statetable.course.hand.reading import Equivalents, Reading, readings
from statetable.course.hand.remarks import TermFinding
from statetable.course.hand.routes import BrokenRoute
from statetable.course.hand.sets import WrittenSet, elements_meant, judge_sets, written_sets
from statetable.course.hand.tokens import UnreadableAnswer
from statetable.findings import Finding, LogicStep, Step, no_errors
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import Chances, chances
from statetable.methods.minimal_sets import minimal_cuts, minimal_paths
from statetable.model import Model, Structure
from statetable.spelling import figure

_Lists = list[tuple[Reading, list[WrittenSet]]]


class Examiner:
    """Judges one student's answers. Give them in the order of `marks.HAND_STEPS`.

    `equivalents` are further names that the answers may use. `inputs` are the chances of the
    elements and equivalents as the student wrote them down, from which a figure may follow as well.
    """

    def __init__(
        self, model: Model, equivalents: Equivalents, inputs: Chances | None = None
    ) -> None:
        self._model = model
        self._equivalents = equivalents
        self.earlier = EarlierSteps(inputs=[])
        if inputs:
            groups = [(equivalents[name], inputs[name]) for name in equivalents if name in inputs]
            self.earlier.inputs = [inputs, with_merged(inputs, groups)]
        self.left_out: float | None = None  # of the probability, by a shortened form

    def judge(self, step: Step, answer: str) -> list[Finding]:
        """The findings for one step. Raises `UnreadableAnswer` if its meaning is not certain."""
        findings: list[Finding]
        try:
            if step == "paths":
                findings = self._paths(self._lists(answer, step))
            elif step == "cuts":
                findings = self._cuts(self._lists(answer, step))
            elif step == "orthogonal":
                findings = self._orthogonal(answer)
            else:
                findings = self._figure(answer, operational=step == "operational")
        except BrokenRoute as error:
            findings = [TermFinding(error.cause, line=error.line)]
        return [replace(finding, step=step) for finding in findings]

    def _lists(self, answer: str, step: LogicStep) -> _Lists:
        found = readings(answer, self._model, self._equivalents, step)
        return [each for reading in found for each in written_sets(reading, step)]

    def _best_list(
        self, lists: _Lists, minimal: Sequence[Sequence[str]], step: LogicStep
    ) -> tuple[set[frozenset[str]], list[Finding]]:
        """The sets and the findings of the reading that is right, or else of the nearest one."""
        true = set(map(frozenset, minimal))
        judged = []
        for reading, sets in sorted(lists, key=lambda each: bool(each[0].doubt)):
            findings = judge_sets(sets, minimal, self._equivalents, step)
            listed = {s for each in sets for s in elements_meant(each, self._equivalents, step)}
            if no_errors(findings):
                if reading.doubt:
                    raise UnreadableAnswer(reading.doubt)
                return listed, _with_notes(findings, reading)
            if not reading.doubt:
                judged.append((listed, _with_notes(findings, reading)))
        return max(judged, key=lambda each: len(each[0] & true))

    def _paths(self, lists: _Lists) -> list[Finding]:
        structure = self._model.structure
        minimal = minimal_paths(structure)
        listed, findings = self._best_list(lists, minimal, "paths")
        # Later steps may build on a slip, but not on paths that were never looked for.
        right = len(listed.intersection(map(frozenset, minimal)))
        if not no_errors(findings) and 2 * right > max(len(minimal), len(listed)):
            self.earlier.believed = union_of(sorted(map(sorted, listed)), structure.variables)
        return findings

    def _cuts(self, lists: _Lists) -> list[Finding]:
        _, findings = self._best_list(lists, minimal_cuts(self._model.structure), "cuts")
        if no_errors(findings) or not self.earlier.believed:
            return findings
        _, own = self._best_list(lists, minimal_cuts(self.earlier.believed), "cuts")
        return [Finding(Text("hand.follows_paths"), "warning")] if no_errors(own) else findings

    def _orthogonal(self, answer: str) -> list[Finding]:
        structure = self._model.structure
        found = readings(answer, self._model, self._equivalents, "orthogonal")
        forms = [(reading, WrittenForm(reading, self._equivalents)) for reading in found]
        reading, form = forms[0]
        if form.has_one_p and len(set(chances(self._model).values())) > 1:
            raise UnreadableAnswer(Text("hand.which_p"))
        for reading, form in forms:
            self.earlier.form = form
            if form.equals(structure):
                return _with_notes([], reading)
            if few := _rightly_shortened(form, structure):
                return _with_notes([self._accept_shortened(few)], reading)
        self.earlier.form_is_wrong = True
        own = self.earlier.believed
        for reading, form in forms:
            if own and (form.equals(own) or _rightly_shortened(form, own)):
                self.earlier.form = form
                return _with_notes([Finding(Text("hand.follows_paths"), "warning")], reading)
        reading, form = forms[0]
        if form.equals(structure, failure=True):
            raise UnreadableAnswer(Text("hand.form_of_failure"))
        # A figure may build on a mistaken form, but not on one that was hardly begun.
        paths = coverage(form, structure).paths
        self.earlier.form = form if max(len(form.terms), len(paths)) >= FEWEST_PATHS else None
        return _with_notes(form_faults(form, structure), reading)

    def _accept_shortened(self, few: Coverage) -> Finding:
        structure, given = self._model.structure, chances(self._model)
        self.earlier.shortened = union_of(few.paths, structure.variables)
        bound = DecisionDiagram(self.earlier.shortened).chance(given)
        true = DecisionDiagram(structure).chance(given)
        self.left_out = bound.q - true.q if true.q < true.p else true.p - bound.p
        message = Text(
            "hand.shortened",
            count=len(few.paths),
            expected_count=few.total,
            expected_bound=figure(bound.p),
            expected_left_out=figure(self.left_out, 3),
            expected=figure(true.p),
        )
        return Finding(message, "warning", expected=true.p, found=bound.p)

    def _figure(self, answer: str, operational: bool) -> list[Finding]:
        written = read_figure(answer)
        findings = FigureJudge(written, self._model, self.earlier, operational).findings()
        if not operational and no_errors(findings):
            self.earlier.availability = written
        return findings


def _rightly_shortened(form: WrittenForm, structure: Structure) -> Coverage | None:
    few = coverage(form, structure)
    return few if few.is_enough and form.equals(union_of(few.paths, structure.variables)) else None


def _with_notes(findings: list[Finding], reading: Reading) -> list[Finding]:
    notes = reading.notes + (() if no_errors(findings) else reading.notes_if_wrong)
    return findings + [Finding(note, "warning") for note in notes]
