"""The hand steps of the assignment, judged in order so that one mistake is counted once."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from statetable.course.hand.forms import FEWEST_PATHS, FormVerdict, judge_form, union_of
from statetable.course.hand.numbers import Figure, compare, is_cut_short, read_figure
from statetable.course.hand.reading import Reading, readings
from statetable.course.hand.sets import Equivalents, Part, judge_sets, meaning
from statetable.course.hand.tokens import Vocabulary
from statetable.errors import StatetableError
from statetable.findings import Finding, Step, no_errors
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import Chance, Chances, chances, in_series, operational_chances
from statetable.methods.minimal_sets import minimal_cuts, minimal_paths
from statetable.methods.orthogonal import Term, form_probability
from statetable.model import Model, Structure
from statetable.spelling import figure

HAND_STEPS: tuple[Step, ...] = ("paths", "cuts", "orthogonal", "probability", "operational")

_Verdict = TypeVar("_Verdict")


class Examiner:
    """Judges one student's answers. Give them in the order of `HAND_STEPS`.

    `equivalents` are further names that the answers may use. `rounded` are the elements' chances
    as the student wrote them down, from which a probability may follow as well.
    """

    def __init__(
        self, model: Model, equivalents: Equivalents, rounded: Chances | None = None
    ) -> None:
        self._model = model
        self._equivalents = equivalents
        self._rounded = rounded
        self._vocabulary = Vocabulary(model.variables, equivalents)
        self._shortened: Structure | None = None  # the few paths that were orthogonalised
        self._mistaken_form: list[Term] | None = None
        self.believed: Structure | None = None  # the system as mistaken paths describe it
        self.left_out: float | None = None  # of the probability, by a shortened form

    def judge(self, step: Step, answer: str | float) -> list[Finding]:
        """The findings for one step. Raises `UnreadableAnswer` if the answer has no meaning."""
        if step == "paths":
            findings = self._paths(str(answer))
        elif step == "cuts":
            findings = self._cuts(str(answer))
        elif step == "orthogonal":
            findings = self._orthogonal(str(answer))
        else:
            findings = self._number(read_figure(answer), step)
        return [replace(finding, step=step) for finding in findings]

    def _sets(self, answer: str, minimal: Sequence[Sequence[str]], part: Part) -> list[Finding]:
        reading, findings = _best(
            readings(answer, self._vocabulary, part),
            lambda each: judge_sets(each.terms, minimal, self._equivalents, part),
            no_errors,
        )
        return findings + _star_remark(reading, findings)

    def _paths(self, answer: str) -> list[Finding]:
        minimal = minimal_paths(self._model.structure)
        findings = self._sets(answer, minimal, "paths")
        if not no_errors(findings):
            terms = readings(answer, self._vocabulary, "paths")[0].terms
            listed = {meaning(term, self._equivalents, "paths")[0] for term in terms}
            # Later steps may build on a slip, but not on paths that were never looked for.
            right = len(listed.intersection(map(frozenset, minimal)))
            if 2 * right > max(len(minimal), len(listed)):
                self.believed = union_of(
                    sorted(map(sorted, listed)), self._model.structure.variables
                )
        return findings

    def _cuts(self, answer: str) -> list[Finding]:
        findings = self._sets(answer, minimal_cuts(self._model.structure), "cuts")
        if no_errors(findings) or not self.believed:
            return findings
        follows = no_errors(self._sets(answer, minimal_cuts(self.believed), "cuts"))
        return [Finding(Text("hand.follows_paths"), "warning")] if follows else findings

    def _orthogonal(self, answer: str) -> list[Finding]:
        reading, verdict = self._form(answer, self._model.structure)
        findings = verdict.findings
        if verdict.paths:
            findings = [self._accept_shortened(verdict.paths, verdict.path_count)]
        elif not no_errors(findings):
            if self.believed and no_errors((own := self._form(answer, self.believed))[1].findings):
                reading, verdict = own
                findings = [Finding(Text("hand.follows_paths"), "warning")]
            if len(reading.terms) >= FEWEST_PATHS:
                self._mistaken_form = verdict.terms
        return findings + _star_remark(reading, findings)

    def _form(self, answer: str, structure: Structure) -> tuple[Reading, FormVerdict]:
        return _best(
            readings(answer, self._vocabulary, "orthogonal"),
            lambda each: judge_form(each.terms, structure, self._equivalents),
            lambda verdict: no_errors(verdict.findings),
        )

    def _accept_shortened(self, paths: Sequence[Sequence[str]], total: int) -> Finding:
        structure, given = self._model.structure, chances(self._model)
        self._shortened = union_of(paths, structure.variables)
        bound, true = (
            DecisionDiagram(self._shortened).chance(given),
            DecisionDiagram(structure).chance(given),
        )
        self.left_out = bound.q - true.q if true.q < true.p else true.p - bound.p
        message = Text(
            "hand.shortened",
            count=len(paths),
            total=total,
            bound=figure(bound.p),
            left_out=figure(self.left_out, 3),
            exact=figure(true.p),
        )
        return Finding(message, "warning", expected=true.p, found=bound.p)

    def _number(self, written: Figure, step: Step) -> list[Finding]:
        given = chances(self._model) if step == "probability" else operational_chances(self._model)
        if given is None:
            raise StatetableError(Text("hand.no_operational"))
        true = DecisionDiagram(self._model.structure).chance(given)
        verdict = compare(written, true)
        if verdict == "right":
            return []
        if verdict == "rough":
            remark = Text("hand.rough", found=written.text, expected=_spelt(true))
            return [Finding(remark, "warning", expected=true.p, found=float(written.value))]
        for value, remark in self._consequences(given):
            if compare(written, value) in ("right", "rough"):
                return [Finding(remark, "warning", expected=true.p, found=float(written.value))]
        own = DecisionDiagram(self._shortened).chance(given) if self._shortened else true
        return [Finding(_why_wrong(written, own), expected=own.p, found=written.text)]

    def _consequences(self, given: Chances) -> Iterator[tuple[Chance, Text]]:
        """The other values that rightly follow from the student's earlier steps."""
        rounded = [self._rounded_like(given, self._rounded)] if self._rounded else []
        for inputs in rounded:
            yield DecisionDiagram(self._model.structure).chance(inputs), Text("hand.follows_inputs")
        for inputs in (given, *rounded):
            if self._shortened:
                yield (
                    DecisionDiagram(self._shortened).chance(inputs),
                    Text("hand.follows_shortened"),
                )
            if self._mistaken_form:
                p = form_probability(self._mistaken_form, inputs)
                yield Chance(p, 1 - p), Text("hand.follows_form")
            elif self.believed:
                yield DecisionDiagram(self.believed).chance(inputs), Text("hand.follows_paths")

    def _rounded_like(self, given: Chances, rounded: Chances) -> Chances:
        """The student's own chances, carried through the mission where `given` are."""
        plain = chances(self._model)
        lasting = {name: given[name].p / p if p else 1.0 for name, (p, _) in plain.items()}
        return {name: in_series([rounded[name], Chance(p, 1 - p)]) for name, p in lasting.items()}


def _best(
    found: Sequence[Reading],
    judge: Callable[[Reading], _Verdict],
    is_right: Callable[[_Verdict], bool],
) -> tuple[Reading, _Verdict]:
    """The reading in which the answer is right; failing that, the likeliest."""
    verdicts = []
    for reading in found:
        verdicts.append(judge(reading))
        if is_right(verdicts[-1]):
            return reading, verdicts[-1]
    return found[0], verdicts[0]


def _star_remark(reading: Reading, findings: Sequence[Finding]) -> list[Finding]:
    if reading.stars is None or (reading.customary and no_errors(findings)):
        return []
    return [Finding(reading.stars, "warning")]


def _spelt(chance: Chance) -> str:
    """P, or 1 - Q where P's own digits would all be nines."""
    return f"1 - {figure(chance.q)}" if 0 < chance.q < 1e-12 else figure(chance.p)


def _why_wrong(written: Figure, true: Chance) -> Text:
    values = {"found": written.text, "expected": _spelt(true), "q": figure(true.q, 3)}
    if compare(written, true) == "empty":
        return Text("hand.too_few_digits", **values)
    if is_cut_short(written, true):
        return Text("hand.cut_short", **values)
    if compare(written, Chance(true.q, true.p)) == "right":
        return Text("hand.gave_q", **values)
    return Text("hand.wrong_number", **values)
