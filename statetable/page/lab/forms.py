"""Reading the teacher's forms."""

from __future__ import annotations

from typing import get_args

from flask import abort, request

from statetable.errors import StatetableError
from statetable.lab.records import Answers, Rules
from statetable.locale import Text
from statetable.spelling import number_or_nan, printable

MAX_ATTEMPTS = 99


def text(field: str, length: int = 200) -> str:
    return " ".join(printable(request.form.get(field, "")).split())[:length]


def number(field: str, label: Text, low: float, high: float) -> float | None:
    """None if the field is empty. The decimal sign is a point or a comma."""
    if not (typed := text(field)):
        return None
    value = number_or_nan(typed)
    if not low <= value <= high:
        raise StatetableError(Text("lab.not_in_range", low=low, high=high), place=label)
    return value


def count(field: str, label: Text, low: int) -> int | None:
    value = number(field, label, low, MAX_ATTEMPTS)
    if value is not None and not value.is_integer():
        raise StatetableError(Text("lab.not_whole"), place=label)
    return None if value is None else int(value)


def rules() -> Rules:
    choices: tuple[Answers, ...] = get_args(Answers)
    answers = next((each for each in choices if each == text("answers")), None) or abort(400)
    return Rules(count("attempts", Text("lab.attempts"), 1), answers, "is_open" in request.form)
