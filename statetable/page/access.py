"""Who is asking, and whether they may. A route that names no role is closed to everyone."""

from __future__ import annotations

import hashlib
import hmac
import ipaddress
from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

from flask import Flask, Response, after_this_request, current_app, g, request

from statetable.files import MAX_FILE_BYTES
from statetable.locale import Text
from statetable.page.rate_limit import RateLimit
from statetable.page.refusal import Refusal
from statetable.page.site import site

MAX_STUDENT_BYTES = 20 * 2**20
MAX_STRANGER_BYTES = 2**16  # they only type a code
MAX_STUDENT_POSTS = 30  # in a minute
MAX_POSTS = 1200  # a whole class may come from the one address of a proxy
MAX_WRONG_TRIES = 10  # in a minute, from one address

_View = TypeVar("_View", bound=Callable[..., Any])
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Role(Enum):
    """The teacher is whoever has the secret: on one's own computer, its owner."""

    TEACHER = "teacher"
    STUDENT = "student"
    STRANGER = "stranger"


MAX_UPLOAD_BYTES = {
    Role.TEACHER: MAX_FILE_BYTES,
    Role.STUDENT: MAX_STUDENT_BYTES,
    Role.STRANGER: MAX_STRANGER_BYTES,
}


class Visitor(NamedTuple):
    role: Role = Role.STRANGER
    student: str | None = None


def allow(*roles: Role) -> Callable[[_View], _View]:
    """Open a view to `roles`, and to nobody else. `allow(*Role)` opens it to all."""

    def declare(view: _View) -> _View:
        vars(view)["roles"] = frozenset(roles)
        return view

    return declare


def roles_of(view: Callable[..., Any]) -> frozenset[Role]:
    return getattr(view, "roles", frozenset())


def visitor() -> Visitor:
    found: Visitor = g.get("visitor", Visitor())
    return found


def guard(app: Flask) -> None:
    """Check every request before its body is read."""
    posts = {role: RateLimit(MAX_POSTS) for role in Role}
    posts[Role.STUDENT] = RateLimit(MAX_STUDENT_POSTS)
    wrong_tries = RateLimit(MAX_WRONG_TRIES, "page.too_many_tries")

    @app.before_request
    def check() -> None:
        _require_own_host()
        is_post = request.method not in ("GET", "HEAD", "OPTIONS")
        if is_post:
            _require_own_origin()
        g.visitor = who = _identify(wrong_tries)
        request.max_content_length = MAX_UPLOAD_BYTES[who.role]
        if request.endpoint:
            _require_role(who.role, roles_of(app.view_functions[request.endpoint]))
        if is_post:
            posts[who.role].spend(who.student or request.remote_addr)

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        if request.endpoint != "static":  # the next user of a lab's computer must find nothing
            response.headers["Cache-Control"] = "no-store"
        return response


def _require_own_host() -> None:
    """Another site can point its own name at this computer, but not an IP address."""
    name = _split(f"//{request.headers.get('Host', '')}")[0]
    try:
        is_own = ipaddress.ip_address(name).is_loopback or site().on_network
    except ValueError:
        is_own = name == "localhost" or name in site().host_names
    if not is_own:
        raise Refusal(Text("page.other_host", name=name[:100]), 400)


def _require_own_origin() -> None:
    """Browsers say which site sends a form. Other programs say nothing, and have no cookies."""
    origin = request.headers.get("Origin")
    is_own = request.headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none")
    if origin is not None:
        name, place = _split(origin)
        if (proxy := site().proxy) and name == _split(proxy)[0]:
            is_own &= origin == proxy  # a proxy may send any Host
        else:
            is_own &= place == request.headers["Host"].lower()
    if not is_own:
        raise Refusal(Text("page.other_origin"), 403)


def _split(url: str) -> tuple[str, str]:
    """The host's name, and the name with its port."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return "", ""
    return parts.hostname or "", parts.netloc.lower()


def cookie_name(role: Role) -> str:
    """Cookies are shared by all the ports of a computer, so each running page names its own."""
    return f"{role.value}-{hashlib.sha256(site().secret.encode()).hexdigest()[:8]}"


def _identify(wrong_tries: RateLimit) -> Visitor:
    secret, cookie = site().secret, cookie_name(Role.TEACHER)
    if (key := request.args.get("key")) is not None:
        if not hmac.compare_digest(key.encode(), secret.encode()):
            wrong_tries.spend(request.remote_addr)
            raise Refusal(Text("page.wrong_key"), 403)

        @after_this_request
        def remember(response: Response) -> Response:
            set_private_cookie(response, cookie, secret)
            return response

        return Visitor(Role.TEACHER)
    if hmac.compare_digest(request.cookies.get(cookie, "").encode(), secret.encode()):
        return Visitor(Role.TEACHER)
    student = site().find_student()
    return Visitor() if student is None else Visitor(Role.STUDENT, student)


def set_private_cookie(response: Response, name: str, value: str) -> None:
    """It lasts until the browser is closed, and no script can read it."""
    is_https = (site().proxy or "").startswith("https:")
    response.set_cookie(name, value, httponly=True, samesite="Lax", secure=is_https)


def may_open(endpoint: str) -> bool:
    return visitor().role in roles_of(current_app.view_functions[endpoint])


def _require_role(role: Role, allowed: frozenset[Role]) -> None:
    if role not in allowed:
        is_for_students = Role.STUDENT in allowed
        raise Refusal(Text("page.for_students" if is_for_students else "page.for_teacher"), 403)
