"""The visitor's language, and texts and numbers in it."""

from __future__ import annotations

import math
from urllib.parse import urlencode

from flask import Response, request

from statetable.errors import StatetableError
from statetable.locale import LANGUAGES, Text, render, say
from statetable.page.site import site
from statetable.spelling import figure, printable

LANGUAGE_NAMES = {"en": "English", "ru": "Русский", "uk": "Українська"}

_COOKIE = "lang"
_YEAR = 365 * 24 * 3600


def language() -> str:
    """The visitor's own choice, then that of `--lang`, then the browser's."""
    chosen = (request.args.get("lang"), request.cookies.get(_COOKIE), site().lang)
    browsers = (tag[:2].lower() for tag in request.accept_languages.values())
    return next((lang for lang in (*chosen, *browsers) if lang in LANGUAGES), "en")


def remember_language(response: Response) -> Response:
    if request.args.get("lang") in LANGUAGES:
        response.set_cookie(_COOKIE, language(), max_age=_YEAR, samesite="Lax")
    return response


def in_language(lang: str) -> str:
    """The address of this page in `lang`."""
    kept = {name: value for name, value in request.args.items() if name != "key"}
    return "?" + urlencode(kept | {"lang": lang})


def t(key: str, /, **values: object) -> str:
    return say(language(), key, **values)


def said(message: Text | StatetableError | str) -> str:
    if isinstance(message, StatetableError):
        return printable(message.render(language()))
    return printable(render(message, language()))


def number(value: float | None, digits: int = 6) -> str:
    if value is None or math.isnan(value):
        return "—"
    return render(figure(value + 0.0, digits), language()).replace("inf", "∞")


def chance(p: float | None, q: float | None = None, digits: int = 6) -> str:
    """P, which is shown as 1 only if Q is known to be 0."""
    shown = number(p, digits)
    if shown != "1" or q == 0:
        return shown
    return "≈ 1" if q is None else f"1 − {number(q)}"
