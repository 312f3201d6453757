"""A dropped workbook: the verdict of `verify`, or of `grade` on an exercise, beside its sheet."""

from __future__ import annotations

from dataclasses import replace

from flask import render_template, request
from flask.typing import ResponseReturnValue

import statetable
from statetable.course.grading.steps import judge_exercise
from statetable.course.marks import Marks
from statetable.course.personal import code_in
from statetable.errors import StatetableError
from statetable.files import File
from statetable.findings import Finding
from statetable.formats import exercise as names
from statetable.judging.locate.exercise import Exercise, is_exercise
from statetable.locale import Text
from statetable.page.desk.choices import Choices, current_choices, show_anew, typed_in
from statetable.page.desk.sheet_view import SheetView, sheet_view
from statetable.page.desk.solver import outline_of
from statetable.page.desk.system import ChosenSystem, Outline, system_in_form
from statetable.page.site import in_worker
from statetable.page.transfer import opened, uploads
from statetable.page.wording import language
from statetable.spreadsheet import column_letters, read_workbook
from statetable.verifier.result import Verification

# The flags of `verify` that point into the workbook. All but the last are ranges.
POINTERS = ("bits", "system", "products", "total", "columns")


def workbook_page() -> ResponseReturnValue:
    choices = current_choices()
    if request.method == "POST":
        return show_anew(_changed(choices))
    system, file = choices.system, choices.file("workbook")
    about = outline_of(choices, system) if system else Outline()
    pointers = tuple((name, choices.text(name)) for name in POINTERS if choices.text(name))
    result: Verification | None = None
    marks: Marks | None = None
    error = about.error
    if file and not error and not pointers:
        marks, error = choices.outcome(_mark_exercise, file, system)
    if file and not error and not marks:
        result, error = choices.outcome(_verify, file, system, pointers)
    findings = tuple(judged.findings) if (judged := result or marks) else ()
    if error and error.location and error is not about.error:
        place = error.location
        findings = (Finding(error.cause, "warning", place["sheet"], place["cell"]),)
    return render_template(
        "desk/workbook.html",
        choices=choices,
        system=system,
        outline=about,
        file=file,
        result=result,
        marks=marks,
        error=error,
        findings=findings,
        pointers=POINTERS,
        is_pointed=bool(pointers),
        view=file and _view(file, findings, result),
        column_letters=column_letters,
    )


def _changed(choices: Choices) -> Choices:
    typed, files = {**choices.typed, **typed_in(*POINTERS)}, dict(choices.files)
    if dropped := uploads("workbook"):
        old = choices.file("workbook")
        if old and old.name != dropped[0].name:  # a corrected copy keeps its ranges
            typed |= dict.fromkeys(POINTERS, "")
        files["workbook"] = (dropped[0],)
    return replace(choices, system=system_in_form(choices.system), typed=typed, files=files)


def _view(
    file: File, findings: tuple[Finding, ...], result: Verification | None
) -> SheetView | None:
    """The cell that was asked for, or else the first fault, or else the answer."""
    places = [(request.args["sheet"], request.args.get("cell"))] if "sheet" in request.args else []
    by_severity = sorted(findings, key=lambda finding: finding.severity != "error")
    places += [(each.sheet, each.cell) for each in by_severity if each.sheet]
    if result and result.answer:
        places.append((result.answer.sheet, result.answer.address))
    sheet, cell = places[0] if places else ("", "")
    try:
        return in_worker(sheet_view, file, sheet, cell or "", language())
    except StatetableError:
        return None  # the verdict says why the file cannot be read


def _mark_exercise(file: File, system: ChosenSystem | None) -> Marks | None:
    """None for any other workbook."""
    book = read_workbook(file)
    if not is_exercise(book):
        return None
    exercise, model = Exercise(book), system.load() if system else None
    variant, links = exercise.text(names.VARIANT), exercise.entries(names.LINKS).values()
    if not model or (variant != model.variant and set(links) != set(model.elements)):
        raise StatetableError(Text("desk.exercise_of", variant=variant[:60] or "—"))
    marks = judge_exercise(exercise, model)
    if code_in(book) and not marks.steps.get("inputs"):
        raise StatetableError(Text("desk.personal_exercise"))
    return marks


def _verify(
    file: File, system: ChosenSystem | None, pointers: tuple[tuple[str, str], ...]
) -> Verification:
    model = system.load() if system else None
    result = statetable.verify(opened(file), model, **dict(pointers))  # type: ignore[arg-type]
    return replace(result, state_table=None)
