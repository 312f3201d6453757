"""Setting a lab up from a course table and a roster."""

from __future__ import annotations

import secrets
from os import fspath

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from statetable.course.further.steps import further_steps
from statetable.course.marks import FURTHER_STEPS
from statetable.errors import StatetableError, require_language
from statetable.files import File
from statetable.lab.jobs import read_class
from statetable.lab.records import Rules, Task
from statetable.locale import Text
from statetable.page.access import Role, allow
from statetable.page.lab import forms
from statetable.page.lab.shared import lab
from statetable.page.site import in_worker
from statetable.page.transfer import uploads

pages = Blueprint("set_up", __name__, url_prefix="/lab/set-up")

_MAX_HOURS = 10**6


@pages.get("")
@allow(Role.TEACHER)
def form() -> ResponseReturnValue:
    if lab().is_set_up:
        return redirect(url_for("teacher.board"))
    return _form()


def _form(read: object = None, error: StatetableError | None = None) -> str:
    return render_template(
        "lab/set_up.html", rules=Rules(), further=FURTHER_STEPS, read=read, error=error
    )


@pages.post("")
@allow(Role.TEACHER)
def send() -> ResponseReturnValue:
    """Without the button, the files are only read and shown."""
    tables, rosters = uploads("course"), uploads("roster")
    if "confirm" in request.form:
        if not (tables and rosters):
            raise StatetableError(Text("lab.needs_both"))
        lab().set_up(tables[0], rosters[0], _task(tables[0]), forms.rules())
        lab().warm_up()
        return redirect(url_for("teacher.codes"), 303)
    if not (tables and rosters):
        return _form()
    try:
        return _form(in_worker(read_class, tables[0], rosters[0], _task(tables[0])))
    except StatetableError as error:
        return _form(error=error), 422


def _task(table: File) -> Task:
    require_language(lang := forms.text("exercise_lang"))
    return Task(
        course_name=fspath(table.name),
        lang=lang,
        terminals=forms.text("terminals") or None,
        mission_time=forms.number("mission_time", Text("lab.mission_time"), 0, _MAX_HOURS),
        personal=secrets.token_hex(12) if "personal" in request.form else None,
        further_steps=further_steps(request.form.getlist("add")),
        all_steps="all_steps" in request.form,
    )


@pages.post("/undo")
@allow(Role.TEACHER)
def undo() -> ResponseReturnValue:
    lab().undo_set_up()
    return redirect(url_for("set_up.form"), 303)
