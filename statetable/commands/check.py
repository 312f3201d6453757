"""`check`: judge hand calculations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Unpack, get_args

from statetable.commands.inputs import Source
from statetable.commands.load import ModelOptions, as_model
from statetable.course.hand.examiner import Examiner
from statetable.course.hand.life import judge_life
from statetable.course.marks import HAND_STEPS, LIFE_STEPS
from statetable.errors import StatetableError, located, require_language
from statetable.findings import Checked, Finding, LogicStep, Step, json_object, no_errors
from statetable.locale import Text
from statetable.methods.over_time import TimeOptions
from statetable.methods.series import collapse
from statetable.model import Model

_LOGIC_STEPS = get_args(LogicStep)


@dataclass(frozen=True)
class Check(Checked):
    """Which of the given answers are right, and why the others are not."""

    steps: dict[Step, bool]
    findings: tuple[Finding, ...]
    left_out: float | None  # the probability that a rightly shortened orthogonal form omits
    lang: str = "en"

    def to_dict(self) -> dict[str, Any]:
        return json_object(self, ("ok", "steps", "left_out", "findings"), self.lang)


def check(
    model: Model | Source,
    *,
    paths: str | Sequence[Sequence[str]] | None = None,
    cuts: str | Sequence[Sequence[str]] | None = None,
    orthogonal: str | Sequence[Mapping[str, int]] | None = None,
    probability: str | float | None = None,
    operational: str | float | None = None,
    mttf: str | float | None = None,
    gamma_life: str | float | None = None,
    gamma: float | None = None,
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> Check:
    """Judge hand calculations by their meaning. Give a number as text to keep its last zeros."""
    require_language(lang)
    by_hand = (paths, cuts, orthogonal, probability, operational, mttf, gamma_life)
    given = zip((*HAND_STEPS, *LIFE_STEPS), by_hand, strict=True)
    answers = {step: _as_text(step, answer) for step, answer in given if answer is not None}
    percent = TimeOptions.read(None, gamma).percent
    if gamma is not None and gamma_life is None:
        raise StatetableError(Text("over_time.gamma_without_life"))
    if not answers:
        raise StatetableError(Text("hand.nothing_to_check"))
    model = as_model(model, **options)
    examiner = Examiner(model, _equivalents(model, answers))
    findings = {}
    for step, answer in answers.items():
        with located(place=f"--{step.replace('_', '-')}"):
            if step in LIFE_STEPS:
                findings[step] = judge_life(step, answer, model, percent)
            else:
                findings[step] = examiner.judge(step, answer)
    steps = {step: no_errors(found) for step, found in findings.items()}
    every = tuple(finding for found in findings.values() for finding in found)
    return Check(steps, every, examiner.left_out, lang)


def _equivalents(model: Model, answers: dict[Step, str]) -> dict[str, tuple[str, ...]]:
    """E1, E2 and so on, as the model's workbook names them; numbers alone need none."""
    if answers.keys().isdisjoint(_LOGIC_STEPS):
        return {}
    return collapse(model.structure).equivalents


def _is_term(term: object) -> bool:
    """Whether it is a term as `analyse` gives them: {"x1": 0, "x4": 1}."""
    return isinstance(term, Mapping) and all(
        isinstance(name, str) and bit in (0, 1) for name, bit in term.items()
    )


def _as_text(step: Step, answer: object) -> str:
    if isinstance(answer, str):
        return answer
    if step in ("paths", "cuts") and isinstance(answer, list | tuple):
        return "".join(
            f"({' & '.join(map(str, names))});"
            if isinstance(names, list | tuple | set)
            else f"{names};"
            for names in answer
        )
    if step == "orthogonal" and isinstance(answer, list | tuple) and all(map(_is_term, answer)):
        return ";".join(
            " & ".join(name if bit else f"!{name}" for name, bit in term.items()) for term in answer
        )
    if step not in _LOGIC_STEPS and isinstance(answer, int | float | Decimal):
        return str(answer)
    raise StatetableError(Text("hand.not_text", found=repr(answer)[:60]), place=f"--{step}")
