"""Hand answers, typed in and judged by `check`."""

from __future__ import annotations

from dataclasses import replace

from flask import render_template, request
from flask.typing import ResponseReturnValue

import statetable
from statetable.commands.check import Check
from statetable.course.marks import HAND_STEPS, LIFE_STEPS
from statetable.errors import StatetableError
from statetable.page.desk.choices import current_choices, show_anew, typed_in
from statetable.page.desk.drawings import Drawing, drawings
from statetable.page.desk.solver import chosen_system, outline_of
from statetable.page.desk.system import ChosenSystem, system_in_form, typed_number
from statetable.page.wording import language

_STEPS = (*HAND_STEPS, *LIFE_STEPS)


def answers_page() -> ResponseReturnValue:
    choices = current_choices()
    system = chosen_system(choices)
    if request.method == "POST":
        typed = {**choices.typed, **typed_in(*_STEPS, "percent")}
        return show_anew(replace(choices, system=system_in_form(system), typed=typed))
    about = outline_of(choices, system)
    answers = tuple((step, choices.text(step)) for step in _STEPS if choices.text(step))
    drawn, _ = choices.outcome(_draw, system, language())
    outcome, error = None, about.error
    if answers and not error:
        outcome, error = choices.outcome(_check, system, answers, choices.text("percent"))
    check, doubts = outcome or (None, {})
    return render_template(
        "desk/answers.html",
        choices=choices,
        system=system,
        outline=about,
        drawings=drawn or [],
        steps=HAND_STEPS,
        life_steps=LIFE_STEPS,
        check=check,
        doubts=doubts,
        error=error,
    )


def _draw(system: ChosenSystem, lang: str) -> list[Drawing]:
    """Without the equivalents and the unused links, which are a part of the answer."""
    return drawings(system.load(), {}, (), lang)


def _check(
    system: ChosenSystem, answers: tuple[tuple[str, str], ...], percent: str
) -> tuple[Check | None, dict[str, StatetableError]]:
    """An answer that cannot be judged is set aside with the reason, and the others are judged."""
    model, left = system.load(), dict(answers)
    doubts: dict[str, StatetableError] = {}
    while left:
        gamma = typed_number(percent) if percent and "gamma_life" in left else None
        try:
            return statetable.check(model, gamma=gamma, **left), doubts  # type: ignore[arg-type]
        except StatetableError as error:
            step = str(error.place).removeprefix("--").replace("-", "_")
            if not left.pop(step, None):
                raise
            doubts[step] = StatetableError(error.cause)
    return None, doubts
