"""The Flask application: its start page, its static files and its errors."""

from __future__ import annotations

from pathlib import PurePath

from flask import Flask, redirect, render_template, send_from_directory, url_for
from flask.typing import ResponseReturnValue
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException

from statetable import __version__
from statetable.commands.submissions import MAX_SUBMISSIONS
from statetable.errors import OurFault, StatetableError, our_fault
from statetable.files import MAX_TEXT_FILE_BYTES
from statetable.locale import Text
from statetable.page import wording
from statetable.page.access import MAX_UPLOAD_BYTES, Role, allow, guard, may_open, visitor
from statetable.page.desk.routes import add_desk
from statetable.page.refusal import Refusal
from statetable.page.site import Site, site

# Python would ask the Windows registry, which on some computers calls a script plain text.
_STATIC_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def create_app(shared: Site) -> Flask:
    app = Flask(__package__, static_folder=None)
    app.extensions["statetable"] = shared
    app.config.update(MAX_FORM_PARTS=2 * MAX_SUBMISSIONS, MAX_FORM_MEMORY_SIZE=MAX_TEXT_FILE_BYTES)
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update(said=wording.said, number=wording.number, chance=wording.chance)
    app.jinja_env.globals.update(
        t=wording.t,
        language=wording.language,
        languages=wording.LANGUAGE_NAMES,
        in_language=wording.in_language,
        menu=lambda: [item for item in shared.menu if may_open(item.endpoint)],
        too_large=_too_large,
        max_upload=lambda: MAX_UPLOAD_BYTES[visitor().role],
        version=__version__,
    )
    guard(app)
    app.after_request(wording.remember_language)
    app.register_error_handler(Exception, _error_page)
    app.add_url_rule("/", "start", _start)
    app.add_url_rule("/static/<name>", "static", _static)
    add_desk(app, shared)
    return app


@allow(*Role)
def _start() -> ResponseReturnValue:
    if visitor().role is Role.TEACHER:
        return render_template("start.html")
    if class_page := site().class_page:
        return redirect(url_for(class_page))
    raise Refusal(Text("page.for_teacher"), 403)


@allow(*Role)
def _static(name: str) -> ResponseReturnValue:
    kind = _STATIC_TYPES.get(PurePath(name).suffix)
    return send_from_directory("static", name, mimetype=kind)


def _too_large() -> Text:
    return Text("page.too_large", megabytes=MAX_UPLOAD_BYTES[visitor().role] / 2**20)


def _error_page(failure: Exception) -> ResponseReturnValue:
    if isinstance(failure, HTTPException):
        causes = {404: Text("page.not_found"), 413: _too_large()}
        status = failure.code or 400
        failure = Refusal(causes.get(status, Text("page.bad_request")), status)
    error = failure if isinstance(failure, StatetableError) else our_fault(failure)
    status, headers = 500 if isinstance(error, OurFault) else 422, {}
    if isinstance(error, Refusal):
        status, headers = error.status, {"Retry-After": str(error.seconds)} if error.seconds else {}
    return render_template("error.html", error=error), status, headers
