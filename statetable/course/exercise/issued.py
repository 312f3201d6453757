"""Whom an exercise was issued to, kept where retyping the student's name does not reach.

It is a hidden defined name. It stops no one who knows of it, and an exercise may lack it.
"""

from __future__ import annotations

import base64
import re

from statetable.course.register import Assignment
from statetable.spreadsheet import Book
from statetable.workbook.page import NewWorkbook

_NAME = "exercise_issue"
_PIECE = 200  # a text in a formula has at most 255 characters
_MAX_LENGTH = 200


def mark_issued(workbook: NewWorkbook, to: Assignment) -> None:
    if not to.student:
        return
    text = "\0".join(part[:_MAX_LENGTH] for part in (to.student, to.group))
    code = base64.b64encode(text.encode(errors="replace")).decode()
    pieces = (f'"{code[at : at + _PIECE]}"' for at in range(0, len(code), _PIECE))
    # The last item hides the name, which `define_name` cannot do.
    workbook.book.defined_names.append([_NAME, -1, "&".join(pieces), True])


def issued_to(book: Book) -> tuple[str, str]:
    """The student and the group. Both are empty if the exercise does not say."""
    formula = book.names.get((None, _NAME))
    code = "".join(re.findall(r'"([^"]*)"', formula.skeleton)) if formula else ""
    try:
        student, group = base64.b64decode(code, validate=True).decode().split("\0")
    except ValueError:
        return "", ""
    return student[:_MAX_LENGTH], group[:_MAX_LENGTH]
