"""The routes of the pages for one's own computer."""

from __future__ import annotations

from collections.abc import Callable

from flask import Blueprint, Flask, Response, abort

from statetable.files import File
from statetable.page.access import Role, allow
from statetable.page.desk import answers, class_jobs, classroom, solver, workbook
from statetable.page.desk.choices import Choices, are_forgotten, current_choices, keep_choices
from statetable.page.desk.field_names import with_field_names
from statetable.page.desk.system import starter_file, starters
from statetable.page.site import MenuItem, Site
from statetable.page.transfer import download
from statetable.page.wording import t

_PAGES = {
    "solve": solver.solver_page,
    "workbook": workbook.workbook_page,
    "answers": answers.answers_page,
    "class": classroom.class_page,
}
_FILES: dict[str, Callable[[Choices], File | None]] = {
    "model": solver.model_file,
    "workbook": solver.workbook_file,
    "report": solver.report_file,
    "course-table": lambda _: _blank_table("course-table", t("names.course_table")),
    "roster": lambda _: _blank_table("roster", t("names.roster")),
    "exercises": class_jobs.exercises_file,
    "keys": class_jobs.keys_file,
    "marked": class_jobs.marked_copies_file,
    "gradebook": lambda choices: class_jobs.graded_file(choices, "gradebook"),
    "worksheet": lambda choices: class_jobs.graded_file(choices, "worksheet"),
    "feedback": lambda choices: class_jobs.graded_file(choices, "feedback"),
}


def add_desk(app: Flask, site: Site) -> None:
    desk = Blueprint("tools", __name__)
    for name, page in _PAGES.items():
        desk.add_url_rule(f"/{name}", name, allow(Role.TEACHER)(page), methods=["GET", "POST"])
        site.menu.append(MenuItem(f"tools.{name}", f"desk.title_{name}", f"desk.about_{name}"))
    desk.add_url_rule("/download/<name>", "download", _download)
    desk.add_app_template_filter(with_field_names, "said")
    desk.context_processor(lambda: {"starters": starters, "are_forgotten": are_forgotten()})
    app.url_defaults(keep_choices)
    app.register_blueprint(desk)


@allow(Role.TEACHER)
def _download(name: str) -> Response:
    # Choices that are forgotten must not fall back to the starter's files.
    file = _FILES[name](current_choices()) if name in _FILES and not are_forgotten() else None
    return download(file) if file else abort(404)


def _blank_table(starter: str, stem: str) -> File:
    return File(f"{stem}.xlsx", starter_file(starter, ".xlsx").data)
