"""Finding a further step's sheet in a filled exercise, and reading its figures."""

from __future__ import annotations

import re
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from statetable.course.further.sheets import ASKED, SHEET
from statetable.course.hand.numbers import read_figure
from statetable.course.hand.tokens import UnreadableAnswer
from statetable.course.marks import FURTHER_STEPS
from statetable.errors import StatetableError
from statetable.findings import Finding, Step
from statetable.judging.remarks import error_value, fault
from statetable.judging.survey import Survey
from statetable.locale import Text, wordings
from statetable.spreadsheet import Book, Cell

_TOP_CELLS = 30  # of a sheet, among which its title stands
_TYPED = re.compile(r"([0-9]{1,15}(?:[.,][0-9]{1,20})?)(?:h|ч|год)?\.?")


class WrittenFigure(NamedTuple):
    """A figure in a cell, and the worth of its last digit."""

    cell: Cell
    value: float
    unit: float

    def rounds(self, exact: float) -> bool:
        """Whether it is `exact`, rounded or cut short. A formula's last digits may be noise."""
        noise = 1e-9 * min(abs(exact), abs(1 - exact)) + 1e-14
        return -self.unit / 2 - noise <= exact - self.value < self.unit + noise


class UnusableCell(Exception):
    """A cell that is empty or shows an error. That is surely a mistake."""

    def __init__(self, finding: Finding) -> None:
        self.finding = finding


def asked_in(book: Book) -> tuple[Step, ...]:
    """The further steps that an exercise was issued with, even if their sheets are gone."""
    record = book.names.get((None, ASKED))
    named = re.findall(r"\w+", record.skeleton) if record else []
    return tuple(step for step in FURTHER_STEPS if step in named or sheets_of(book, step))


def sheets_of(book: Book, step: Step) -> list[str]:
    titles, named = wordings(f"further.title_{step}"), book.named_area(SHEET.format(step))
    return [
        sheet
        for sheet in book.sheets
        if (named and named.sheet == sheet)
        or any(book.stored_value(cell) in titles for cell in islice(book.cells(sheet), _TOP_CELLS))
    ]


class AnswerSheet:
    """Rows and columns may have been added. Of a sheet and its copy, the fuller counts."""

    def __init__(self, survey: Survey, step: Step) -> None:
        self.survey, self.step = survey, step
        filled = [[c for c in survey.values if c.sheet == s] for s in sheets_of(survey.book, step)]
        if not any(filled):
            name = Text(f"further.sheet_{step}")
            raise UnusableCell(Finding(Text("further.no_sheet", name=name), step=step))
        self.cells = max(map(sorted, filled), key=len)

    def labelled(self, key: str, below: int = 0) -> Cell:
        """The first cell under the row `below` that has our text `key`."""
        texts = wordings(key)
        for cell in self.cells:
            if cell.row > below and self.survey.text(cell) in texts:
                return cell
        raise doubt("further.no_label", self.cells[0], name=Text(key))

    def at(self, row: Cell, column: str) -> Cell:
        return self.labelled(f"further.column_{column}")._replace(row=row.row)

    def figure(self, cell: Cell) -> WrittenFigure:
        if refusal := self.survey.refusal([cell]):
            raise refusal
        if finding := error_value(self.survey, cell, self.step):
            raise UnusableCell(finding)
        if not self.survey.text(cell):
            raise UnusableCell(fault("judging.not_filled", self.step, cell))
        if found := written(self.survey, cell):
            return found
        raise doubt("further.not_a_figure", cell, found=self.survey.text(cell)[:60])


def written(survey: Survey, cell: Cell) -> WrittenFigure | None:
    """A number, or a text such as "0,25", "12 400 ч" or "2.7·10^-6"."""
    text = "".join(survey.text(cell).split())
    is_number = isinstance(survey.values.get(cell), float)
    if is_number or (typed := _TYPED.fullmatch(text)):
        number = Decimal(text if is_number or not typed else typed[1].replace(",", "."))
        return WrittenFigure(cell, float(number), 10.0 ** min(int(number.as_tuple().exponent), 0))
    with suppress(UnreadableAnswer, OverflowError):
        figure = read_figure(survey.text(cell))
        return WrittenFigure(cell, float(figure.value), float(figure.unit))
    return None


def doubt(key: str, cell: Cell, **values: object) -> StatetableError:
    """An error that leaves the step for the teacher to judge."""
    return StatetableError(Text(key, **values), place=cell.place)
