"""Reading the cells of a filled exercise. Values come from its formulas, never from its cache."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from statetable.course.exercise import names
from statetable.course.hand.numbers import compare, read_figure
from statetable.course.hand.tokens import UnreadableAnswer
from statetable.errors import LimitError, StatetableError
from statetable.findings import Finding
from statetable.locale import Text
from statetable.methods.laws import Chance
from statetable.spelling import figure
from statetable.spreadsheet import Area, Book, Calculation, Cell, Value

MAX_LIST_ROWS = 5000


class Fault(Exception):
    """A mistake after which the rest of a step cannot be looked at."""

    def __init__(self, finding: Finding) -> None:
        self.finding = finding


def is_exercise(book: Book) -> bool:
    marks = (names.FORMAT, names.LINKS, names.BITS, names.HAND_ANSWERS["paths"])
    return any(map(book.named_area, marks))


class Filled:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.calculation = Calculation(book)
        with suppress(Fault):  # the task's sheet may have been deleted, and the version with it
            version = book.stored_value(self.cell(names.FORMAT))
            if isinstance(version, float) and version > names.FORMAT_VERSION:
                raise StatetableError(Text("exercise.newer_format"), book.path)

    def area(self, name: str) -> Area:
        if area := self.book.named_area(name):
            return area
        raise Fault(Finding(Text("exercise.cells_deleted", name=name)))

    def cell(self, name: str) -> Cell:
        return self.area(name).cell(0, 0)

    def beside(self, cell: Cell, name: str) -> Cell:
        """The cell of the named column that is in the same row as `cell`."""
        return self.cell(name)._replace(row=cell.row)

    def entries(self, name: str, *, to_the_end: bool = False) -> dict[Cell, str]:
        """The texts under the heading of a named column."""
        area = self.area(name).column(0)
        last = self.book.used_area(area.sheet).bottom
        area = area._replace(
            top=area.top + 1, bottom=last if to_the_end else min(area.bottom, last)
        )
        if area.height < 1:
            return {}
        values = self.calculation.values(area)
        rows = values.kinds[:, 0].nonzero()[0].tolist()
        if len(rows) > MAX_LIST_ROWS:
            raise LimitError(Text("hand.too_many_terms", limit=MAX_LIST_ROWS))
        return {area.cell(i, 0): text for i in rows if (text := as_text(values.at(i, 0)))}

    def text(self, cell: Cell) -> str:
        return as_text(self.calculation.value(cell))

    def shown(self, cell: Cell) -> str:
        """The cell's value, short enough for a message."""
        value = self.calculation.value(cell)
        return figure(value) if isinstance(value, float) else as_text(value)[:60] or "—"

    def label(self, name: str) -> str:
        """What the file says of itself in a named cell; nothing if that cannot be read."""
        with suppress(Fault, StatetableError):
            return self.text(self.cell(name))[:200]
        return ""

    def number(self, cell: Cell) -> float | None:
        """The cell's number, even one that was typed with the wrong decimal sign; NaN for junk."""
        value = self.calculation.value(cell)
        return as_number(value) if as_text(value) else None


def as_text(value: Value) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value).strip()


def as_number(value: Value) -> float:
    if isinstance(value, float):
        return value
    with suppress(UnreadableAnswer, OverflowError):
        return float(read_figure(as_text(value)).value)
    return math.nan


def agrees(value: float | None, true: Chance) -> bool:
    """Whether a cell's value is the P of `true`: in full, or rightly rounded to enough digits."""
    if value is None or not 0 <= value < 1000:
        return False
    in_full = abs(value - true.p) <= min(1e-12 * true.p + 2e-16, 1e-3 * abs(min(true)))
    return in_full or compare(read_figure(value), true) == "right"


def at(cell: Cell, message: Text, **details: Any) -> Finding:
    return Finding(message, sheet=cell.sheet, cell=cell.address, **details)


def not_filled(cell: Cell) -> Finding:
    return at(cell, Text("exercise.not_filled"))
