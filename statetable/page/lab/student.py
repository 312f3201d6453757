"""A student's pages: signing in, the exercise, handing in, and the hints."""

from __future__ import annotations

import secrets

from flask import Blueprint, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from statetable.lab.codes import WAIT_SECONDS, TooManyTries
from statetable.lab.standing import Standing
from statetable.locale import Text
from statetable.page.access import Role, allow, cookie_name, set_private_cookie, visitor
from statetable.page.lab.shared import handed_in_file, lab, marked_copy
from statetable.page.refusal import Refusal
from statetable.page.transfer import download, uploads

pages = Blueprint("student", __name__)

_BROWSER = "browser"


def find_student() -> str | None:
    token = request.cookies.get(cookie_name(Role.STUDENT))
    student = lab().store.student_with_token(token) if token else None
    return str(student.id) if student else None


def _own() -> Standing:
    student = lab().store.student(int(visitor().student or 0))
    if student is None:
        raise Refusal(Text("page.for_students"), 403)
    return lab().standing(student)


@pages.get("/sign-in")
@allow(*Role)
def entrance() -> ResponseReturnValue:
    if visitor().role is Role.STUDENT:
        return redirect(url_for("student.work"))
    return _entrance(None, 200)


def _entrance(refusal: Text | None, status: int) -> ResponseReturnValue:
    is_teacher = visitor().role is Role.TEACHER
    page = render_template("lab/sign_in.html", refusal=refusal, is_teacher=is_teacher)
    response = make_response(page, status)
    if _BROWSER not in request.cookies:
        set_private_cookie(response, _BROWSER, secrets.token_urlsafe(12))
    if status == 429:
        response.headers["Retry-After"] = str(WAIT_SECONDS)
    return response


@pages.post("/sign-in")
@allow(*Role)
def sign_in() -> ResponseReturnValue:
    browser = request.cookies.get(_BROWSER, "")[:64] or f"at {request.remote_addr}"
    try:
        student = lab().sign_in(request.form.get("code", ""), browser)
    except TooManyTries:
        return _entrance(Text("lab.too_many_tries"), 429)
    if student is None:
        return _entrance(Text("lab.wrong_code"), 401)
    response = make_response(redirect(url_for("student.work"), 303))
    set_private_cookie(response, cookie_name(Role.STUDENT), student.token)
    return response


@pages.post("/my/leave")
@allow(Role.STUDENT)
def sign_out() -> ResponseReturnValue:
    response = redirect(url_for("student.entrance"), 303)
    response.delete_cookie(cookie_name(Role.STUDENT))
    return response


@pages.get("/my")
@allow(Role.STUDENT)
def work() -> ResponseReturnValue:
    # The longer the queue, the less often each browser asks: asking takes time from judging.
    wait = min(250 + 30 * len(lab().queue), 5000)
    return render_template("lab/my.html", standing=_own(), wait=wait)


@pages.post("/my")
@allow(Role.STUDENT)
def hand_in() -> ResponseReturnValue:
    files, own = uploads("work"), _own()
    if len(files) != 1:
        raise Refusal(Text("lab.one_workbook"), 422)
    attempt = lab().hand_in(own.student, files[0])
    if len(lab().queue) == 1:  # it is alone, so its hints can come with the receipt
        lab().queue.wait_for(attempt, seconds=2)
    earlier = [each.id for each in own.attempts]
    again = earlier.index(attempt.id) + 1 if attempt.id in earlier else None
    return redirect(url_for("student.work", again=again), 303)


@pages.get("/my/exercise")
@allow(Role.STUDENT)
def exercise() -> ResponseReturnValue:
    return download(lab().exercise(_own().student))


@pages.get("/my/files/<int:number>")
@allow(Role.STUDENT)
def file(number: int) -> ResponseReturnValue:
    return handed_in_file(_own(), number)


@pages.get("/my/files/<int:number>/marked")
@allow(Role.STUDENT)
def copy(number: int) -> ResponseReturnValue:
    own = _own()
    return marked_copy(own, number, own.remarks)
