"""Hand answers, typed in and judged by `check`."""

from __future__ import annotations

from dataclasses import replace

from flask import render_template, request
from flask.typing import ResponseReturnValue

import statetable
from statetable.commands.check import Check
from statetable.course.hand.examiner import HAND_STEPS
from statetable.page.desk.choices import current_choices, show_anew, typed_in
from statetable.page.desk.drawings import Drawing, drawings
from statetable.page.desk.solver import chosen_system, outline_of
from statetable.page.desk.system import ChosenSystem, system_in_form
from statetable.page.wording import language


def answers_page() -> ResponseReturnValue:
    choices = current_choices()
    system = chosen_system(choices)
    if request.method == "POST":
        typed = {**choices.typed, **typed_in(*HAND_STEPS)}
        return show_anew(replace(choices, system=system_in_form(system), typed=typed))
    about = outline_of(choices, system)
    answers = tuple((step, choices.text(step)) for step in HAND_STEPS if choices.text(step))
    drawn, _ = choices.outcome(_draw, system, language())
    check, error = None, about.error
    if answers and not error:
        check, error = choices.outcome(_check, system, answers)
    return render_template(
        "desk/answers.html",
        choices=choices,
        system=system,
        outline=about,
        drawings=drawn or [],
        steps=HAND_STEPS,
        check=check,
        error=error,
    )


def _draw(system: ChosenSystem, lang: str) -> list[Drawing]:
    """Without the equivalents and the unused links, which are a part of the answer."""
    return drawings(system.load(), {}, (), lang)


def _check(system: ChosenSystem, answers: tuple[tuple[str, str], ...]) -> Check:
    return statetable.check(system.load(), **dict(answers))  # type: ignore[arg-type]
