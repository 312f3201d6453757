"""What the parts hand each other: the table as it was located, and the verdict on it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from statetable.errors import StatetableError
from statetable.findings import Finding, no_errors
from statetable.judging.survey import Array, Survey
from statetable.spreadsheet import Area, Calculation, Cell
from statetable.spreadsheet.address import around

UNREADABLE = -1

Line = list[Cell]  # a cell for each row of the table; it runs across if the table does


class Column(NamedTuple):
    """The states of one element, or of one equivalent."""

    members: tuple[str, ...]
    cells: Line  # the same for every column where a state is one text
    heading: Cell
    is_named: bool  # whether its heading says so, or only its behaviour


class Answer(NamedTuple):
    cell: Cell
    is_failure: bool = False  # it gives Q, not P


@dataclass(frozen=True, eq=False)
class LocatedTable:
    """`bits` and `opinion` hold 1 for working, 0 for failed, or `UNREADABLE`."""

    columns: list[Column]
    bits: Array  # rows by columns
    products: Line
    lines: list[Line]  # every column of the table, with those of the author's own working
    system: Line | None = None
    opinion: Array | None = None  # the system's state in each row, as the author gives it
    answer: Answer | None = None
    one_is_failed: bool = False
    scale: int = 1  # 100 where the rows' probabilities are in per cent

    @property
    def members(self) -> list[tuple[str, ...]]:
        return [column.members for column in self.columns]

    @property
    def upward(self) -> tuple[int, int]:
        """The step from a line's first cell to its heading."""
        return (0, -1) if self.products[0].row == self.products[1].row else (-1, 0)

    def probabilities(self, survey: Survey, calculation: Calculation | None = None) -> Array:
        return survey.numbers(self.products, calculation) / self.scale

    @cached_property
    def marks(self) -> set[Cell]:
        """The cells that spell the states."""
        return {cell for column in self.columns for cell in column.cells}

    @cached_property
    def places(self) -> dict[Cell, tuple[int, Line]]:
        """The row and the line of each cell of the table."""
        lines = [*self.lines, *(c.cells for c in self.columns), self.system or [], self.products]
        unique = {line[0]: line for line in lines if line}.values()
        return {cell: (row, line) for line in unique for row, cell in enumerate(line)}

    def own_lines(self, survey: Survey) -> Iterator[Line]:
        """The lines without those of inputs or results, which only stand beside the table."""
        for line in self.lines:
            if all(map(survey.values.__contains__, line)) and len(line) > 10:
                yield line
                continue
            formulas = [survey.formulas.get(cell) for cell in line]
            is_copied = formulas[-1] and formulas.count(formulas[-1]) > len(line) / 2
            filled = [cell in survey.values for cell in line]
            is_rest = any(filled) and filled == [c not in survey.values for c in self.products]
            reads = (a for c in line if c in survey.formulas for a in survey.precedents(c))
            has_sums = not is_copied and any(max(a.height, a.width) >= len(line) for a in reads)
            if is_copied or is_rest or (sum(filled) > max(10, len(line) / 2) and not has_sums):
                yield line

    @property
    def area(self) -> Area:
        """The range from the states to their probabilities, on the sheet of the first row."""
        sheet = self.products[0].sheet
        cells = [c for c in (*self.marks, *self.products, *(self.system or ())) if c.sheet == sheet]
        return around(cells)

    def written(self, state: int) -> str:
        """A state's number in the author's own zeros and ones."""
        width = len(self.columns)
        return f"{state ^ (2**width - 1) * self.one_is_failed:0{width}b}"


@dataclass(frozen=True)
class Verdict:
    """Every finding has its step. With no error among them, and no doubt, the pass is proved."""

    findings: list[Finding]
    table: LocatedTable | None = None
    probability: float | None = None  # the author's answer, as P
    doubt: StatetableError | None = None  # why the answer is neither proved nor shown wrong

    @property
    def is_pass(self) -> bool:
        return no_errors(self.findings) and not self.doubt


class Stated(NamedTuple):
    """A cell of an exercise that is meant for one figure of a link or of an equivalent."""

    cell: Cell
    members: tuple[str, ...]
    key: str  # "p", "q", or a given figure's key with "given " before it


class Scope(NamedTuple):
    """Where another figure may be the author's answer."""

    sheets: Collection[str]
    hand_sheets: Collection[str] = ()  # those of them that an exercise gives to the hand method
    set_aside: Collection[Cell] = ()  # an exercise's cells for other figures, judged on their own


class Policy(NamedTuple):
    """All that is judged in one way in an exercise, and in another in an own workbook."""

    accepts_typed_products: bool  # with a warning: an exercise may be worked on a calculator
    remarks_unmerged: bool  # an exercise asks for links in series to be merged
    asks_for_system_states: bool  # a table of all states may not do without that column


OWN_WORKBOOK = Policy(
    accepts_typed_products=False, remarks_unmerged=False, asks_for_system_states=False
)
EXERCISE = Policy(accepts_typed_products=True, remarks_unmerged=True, asks_for_system_states=True)
