"""Each student's own figures, derived from the teacher's secret.

The secret and a student give a tag, and the secret and the tag give the figures. An exercise shows
its tag with a check, so it is graded by its own figures even if the roster has been corrected.
Exercises that are out with students depend on every line here: nothing in it may change.
"""

from __future__ import annotations

import hashlib
import hmac
import re
import unicodedata
from decimal import ROUND_HALF_UP, Context, Decimal
from itertools import islice
from typing import TYPE_CHECKING

from statetable.course.register import Assignment
from statetable.errors import StatetableError
from statetable.locale import Text
from statetable.model import Model

if TYPE_CHECKING:
    from statetable.spreadsheet import Book

VARIED_KEYS = ("mtbf", "rate", "p", "q", "scale", "mean")
_PERCENTS = range(70, 131)
_TWO_DIGITS = Context(prec=2, rounding=ROUND_HALF_UP)
_ROUNDS = 200_000  # so that trying secrets against an exercise is slow
_CODE = re.compile(r"PF-([0-9A-F]{8})-[0-9A-F]{8}")
_SEARCHED_SHEETS, _SEARCHED_CELLS = 30, 3000


class Personal:
    def __init__(self, secret: str) -> None:
        if not isinstance(secret, str) or not secret.strip():
            raise StatetableError(Text("personal.empty_secret"))
        text = unicodedata.normalize("NFC", secret.strip()).encode(errors="replace")
        self._key = hashlib.pbkdf2_hmac("sha256", text, b"statetable personal 1", _ROUNDS)

    def code(self, student: Assignment) -> str:
        """Such as "PF-3F9A21C7-0B44D1E2". Letter case, spaces and "ё" do not change it."""
        parts = (unicodedata.normalize("NFC", part).casefold() for part in student)
        words = ("".join(part.split()).replace("ё", "е") for part in parts)
        return self._with_check(self._digest("student", *words))

    def has_issued(self, code: str) -> bool:
        match = _CODE.fullmatch(code)
        return match is not None and self._with_check(match[1]) == code

    def model(self, model: Model, code: str) -> Model:
        """`model` with each link's reliability moved by up to 30%. Repair times stay."""
        return model.with_figures(
            {
                name: {
                    key: _varied(key, value, int(self._digest("figure", code, name), 16))
                    for key, value in element.figures.items()
                    if key in VARIED_KEYS
                }
                for name, element in model.elements.items()
            }
        )

    def _with_check(self, tag: str) -> str:
        return f"PF-{tag}-{self._digest('check', tag)}"

    def _digest(self, *parts: str) -> str:
        message = "\0".join(parts).encode(errors="replace")
        return hmac.digest(self._key, message, "sha256")[:4].hex().upper()


def _varied(key: str, value: float, draw: int) -> float:
    """In decimal arithmetic, which is the same everywhere. Of p and q, the smaller is varied.

    >>> _varied("mtbf", 4500, 3), _varied("p", 0.995, 3), _varied("p", 1, 3)
    (3300.0, 0.9963, 1.0)
    """
    exact = Context(prec=40)
    given, factor = Decimal(repr(float(value))), Decimal(f"{_PERCENTS[draw % len(_PERCENTS)]}e-2")
    if key in ("p", "q") and value > 0.5:
        return float(exact.subtract(1, _TWO_DIGITS.multiply(exact.subtract(1, given), factor)))
    return float(_TWO_DIGITS.multiply(given, factor))


def code_in(book: Book) -> str:
    """The code that a workbook shows, if it shows one and no other."""
    sheets = book.sheets[:_SEARCHED_SHEETS]
    cells = (cell for sheet in sheets for cell in islice(book.cells(sheet), _SEARCHED_CELLS))
    values = map(book.stored_value, cells)
    codes = {value for value in values if isinstance(value, str) and _CODE.fullmatch(value)}
    return codes.pop() if len(codes) == 1 else ""
