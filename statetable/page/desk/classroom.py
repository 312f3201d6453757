"""The teacher's page: from a course table to exercises, and from submissions to marks."""

from __future__ import annotations

from dataclasses import replace
from os import fspath

from flask import render_template, request
from flask.typing import ResponseReturnValue

from statetable.course.marks import FURTHER_STEPS
from statetable.files import File
from statetable.page.desk.choices import Choices, current_choices, show_anew, typed_in
from statetable.page.desk.class_jobs import start_exercises, start_grading
from statetable.page.desk.class_tables import (
    CourseFile,
    course_as_read,
    require_gradebook,
    roster_as_read,
)
from statetable.page.desk.system import starter_file
from statetable.page.site import in_worker
from statetable.page.transfer import uploads
from statetable.page.wording import language

_ADDED_STEPS = tuple(f"add_{step}" for step in FURTHER_STEPS)
# The fields that both tasks depend on, and those that only grading does.
_OF_THE_COURSE = ("course", "roster", "terminals", "mission_time", "personal", *_ADDED_STEPS)
_OF_GRADING = ("submissions", "moodle", "gradebook", "hints", "all_steps", "force")


def class_page() -> ResponseReturnValue:
    choices = current_choices()
    if request.method == "POST":
        return show_anew(_with_tasks(choices, _changed(choices)))
    course, course_error, roster, roster_error = None, None, None, None
    if table := _course_file(choices):
        course, course_error = choices.outcome(course_as_read, table, language())
        if course and (file := choices.file("roster")):
            roster, roster_error = choices.outcome(roster_as_read, table, file)
    return render_template(
        "desk/class.html",
        choices=choices,
        course=course,
        course_error=course_error,
        roster=roster,
        roster_error=roster_error,
        further_steps=FURTHER_STEPS,
    )


def _course_file(choices: Choices) -> CourseFile | None:
    if file := choices.file("course"):
        return CourseFile(file, choices.text("terminals"), choices.text("mission_time"))
    return None


def _changed(old: Choices) -> Choices:
    names, form = (*_OF_THE_COURSE, *_OF_GRADING), request.form
    dropped = {name: tuple(sent) for name in names if (sent := uploads(name))}
    if folder := uploads("folder"):  # its own name must not pass for a student's or a variant's
        inside = (File(fspath(each.name).split("/", 1)[-1], each.data) for each in folder)
        dropped["submissions"] = tuple(inside)
    if "gradebook" in dropped:
        in_worker(require_gradebook, dropped["gradebook"][0])
    if form.get("do") == "ready_course":
        dropped["course"] = (starter_file("course", ".csv"),)
    files = {name: each for name, each in old.files.items() if name != form.get("remove")} | dropped
    owners = old.owners
    if "file" in form:
        pairs = zip(form.getlist("file"), form.getlist("owner"), strict=False)
        owners = {file: owner for file, owner in pairs if owner}
    if any(files.get(name) != old.files.get(name) for name in ("roster", "submissions")):
        owners = {}
    return replace(old, typed={**old.typed, **typed_in(*names)}, files=files, owners=owners)


def _with_tasks(old: Choices, new: Choices) -> Choices:
    """A result is shown only beside the choices that gave it."""

    def have_changed(*names: str) -> bool:
        return any(
            old.text(n) != new.text(n) or old.files.get(n) != new.files.get(n) for n in names
        )

    tasks, action = dict(old.tasks), request.form.get("do")
    is_dropped = old.files.get("submissions") is not new.files.get("submissions")
    outdated = {
        "exercises": action == "exercises" or have_changed(*_OF_THE_COURSE),
        "grading": action == "grade" or is_dropped or have_changed(*_OF_THE_COURSE, *_OF_GRADING),
    }
    outdated["grading"] |= old.owners != new.owners
    for name in list(tasks):
        if outdated[name]:
            tasks.pop(name).stop()
    course = _course_file(new)
    if course and action == "exercises":
        tasks["exercises"] = start_exercises(new, course)
    if course and "submissions" in new.files and (action == "grade" or is_dropped):
        tasks["grading"] = start_grading(new, course)
    return replace(new, tasks=tasks)
