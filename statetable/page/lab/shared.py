"""What the student's pages and the teacher's both need."""

from __future__ import annotations

from datetime import datetime

from flask import Response, abort, current_app

from statetable.files import File
from statetable.lab.lab import Lab
from statetable.lab.records import Attempt
from statetable.lab.standing import Standing
from statetable.lab.verdict import Remarks
from statetable.page.transfer import download
from statetable.page.wording import language


def lab() -> Lab:
    found: Lab = current_app.extensions["statetable.lab"]
    return found


def attempt_of(standing: Standing, number: int) -> Attempt:
    """Addresses count a student's own files from 1, so none of them names another's."""
    if not 1 <= number <= len(standing.attempts):
        abort(404)
    return standing.attempts[number - 1]


def handed_in_file(standing: Standing, number: int) -> Response:
    attempt = attempt_of(standing, number)
    return download(File(attempt.name, lab().store.read(attempt.path)))


def marked_copy(standing: Standing, number: int, remarks: Remarks) -> Response:
    attempt = attempt_of(standing, number)
    if attempt not in standing.marked:
        abort(404)
    return download(lab().marked_copy(standing, attempt, remarks, language()))


def clock_time(seconds: float) -> str:
    """By the clock of the computer that keeps the lab."""
    return f"{datetime.fromtimestamp(seconds):%d.%m %H:%M}"
