"""The teacher's pages: the board, one student's work, the codes and the settings."""

from __future__ import annotations

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from statetable.course.grading.results import verdicts_of
from statetable.course.marks import ALL_STEPS
from statetable.errors import StatetableError
from statetable.files import File
from statetable.lab.records import Overrule
from statetable.lab.standing import Standing, gradebook_of
from statetable.locale import Text
from statetable.page.access import Role, allow
from statetable.page.lab import forms
from statetable.page.lab.shared import attempt_of, handed_in_file, lab, marked_copy
from statetable.page.site import site
from statetable.page.transfer import download
from statetable.page.wording import language, t

pages = Blueprint("teacher", __name__, url_prefix="/lab")

_MAX_NOTE = 2000


@pages.before_request
def _set_up_first() -> ResponseReturnValue | None:
    return None if lab().is_set_up else redirect(url_for("set_up.form"), 303)


@pages.get("")
@allow(Role.TEACHER)
def board() -> ResponseReturnValue:
    return render_template("lab/board.html", board=lab().board(), rules=lab().store.rules())


@pages.get("/gradebook")
@allow(Role.TEACHER)
def gradebook() -> ResponseReturnValue:
    name = f"{t('names.gradebook')}.xlsx"
    return download(File(name, gradebook_of(lab().standings(), language())))


@pages.get("/codes")
@allow(Role.TEACHER)
def codes() -> ResponseReturnValue:
    """The teacher may know a better address for the slips than this computer's name."""
    address = request.args.get("address", "").strip()[:200] or site().class_url or ""
    students = [each.student for each in lab().standings()]
    return render_template("lab/codes.html", students=students, address=address)


@pages.get("/settings")
@allow(Role.TEACHER)
def settings() -> ResponseReturnValue:
    rules, is_used = lab().store.rules(), bool(lab().store.attempts())
    return render_template("lab/settings.html", rules=rules, is_used=is_used)


@pages.post("/settings")
@allow(Role.TEACHER)
def change_rules() -> ResponseReturnValue:
    lab().store.set_rules(forms.rules())
    return redirect(url_for("teacher.settings", saved=1), 303)


@pages.post("/judge-again")
@allow(Role.TEACHER)
def judge_again() -> ResponseReturnValue:
    lab().judge_again()
    return redirect(url_for("teacher.board"), 303)


@pages.post("/students")
@allow(Role.TEACHER)
def add_student() -> ResponseReturnValue:
    if not (name := forms.text("name")):
        raise StatetableError(Text("lab.needs_name"))
    added = lab().add_student(name, forms.text("group"), forms.text("variant"))
    return _saved(added.id)


def _standing(id: int) -> Standing:
    found = next((each for each in lab().store.students() if each.id == id), None)
    return lab().standing(found or abort(404))


def _saved(id: int) -> ResponseReturnValue:
    return redirect(url_for("teacher.student", id=id, saved=1), 303)


@pages.get("/students/<int:id>")
@allow(Role.TEACHER)
def student(id: int) -> ResponseReturnValue:
    standing = _standing(id)
    result = standing.result_in(language())
    return render_template("lab/student.html", standing=standing, result=result)


@pages.post("/students/<int:id>")
@allow(Role.TEACHER)
def overrule(id: int) -> ResponseReturnValue:
    """The form names the file that the teacher saw, since another may have come meanwhile."""
    standing = _standing(id)
    number = request.form.get("file", type=int)
    judged = attempt_of(standing, number) if number else None
    had = standing.attempts[: request.form.get("files", len(standing.attempts), type=int)]
    own = verdicts_of(standing.work(judged, "hints") if judged and judged.verdict else None)
    typed = {s: forms.number(f"step_{s}", Text(f"hand.step_{s}"), 0, 1) for s in ALL_STEPS}
    word = Overrule(
        attempt_id=judged.id if judged else None,
        seen=tuple(each.id for each in standing.counting if each in had),
        steps={s: v for s, v in typed.items() if v is not None and v != own.get(s)},
        mark=forms.number("mark", Text("classroom.column_mark"), 0, 100),
        note=forms.text("note", _MAX_NOTE),
    )
    lab().store.set_overrule(standing.student, word)
    return _saved(id)


@pages.post("/students/<int:id>/attempts")
@allow(Role.TEACHER)
def extra_attempts(id: int) -> ResponseReturnValue:
    count = forms.count("extra", Text("lab.extra_attempts"), 0)
    lab().store.set_extra_attempts(_standing(id).student, count or 0)
    return _saved(id)


@pages.post("/students/<int:id>/code")
@allow(Role.TEACHER)
def renew_code(id: int) -> ResponseReturnValue:
    lab().store.renew_code(_standing(id).student)
    return _saved(id)


@pages.get("/students/<int:id>/exercise")
@allow(Role.TEACHER)
def exercise(id: int) -> ResponseReturnValue:
    return download(lab().exercise(_standing(id).student))


@pages.get("/students/<int:id>/key")
@allow(Role.TEACHER)
def key(id: int) -> ResponseReturnValue:
    return download(lab().key(_standing(id).student))


@pages.get("/students/<int:id>/files/<int:number>")
@allow(Role.TEACHER)
def file(id: int, number: int) -> ResponseReturnValue:
    return handed_in_file(_standing(id), number)


@pages.get("/students/<int:id>/files/<int:number>/marked")
@allow(Role.TEACHER)
def copy(id: int, number: int) -> ResponseReturnValue:
    return marked_copy(_standing(id), number, "for_teacher")
