"""The rows of a filled state table: which state each one is, and whether all are there."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from statetable.course.exercise import names
from statetable.course.exercise.filled import Fault, Filled, as_number, as_text, at, not_filled
from statetable.course.exercise.inputs import Inputs
from statetable.course.hand.tokens import Vocabulary
from statetable.course.remarks import first_few
from statetable.errors import LimitError
from statetable.findings import Finding
from statetable.locale import Text
from statetable.methods.notation import term_text
from statetable.methods.states import Bits, state_bits, system_works
from statetable.model import Structure
from statetable.spreadsheet import Area, Calculation, Cell, Kind

MAX_HEADINGS = 200
MAX_SURPLUS_ROWS = 5000


class StateRows:
    """The rows that hold a state. Arrays have an entry for each of them, in the sheet's order."""

    def __init__(self, filled: Filled, inputs: Inputs) -> None:
        self.filled = filled
        self._inputs = inputs
        self._headings = filled.area(names.BITS)
        last = filled.book.used_area(self._headings.sheet).bottom
        self._body = self._headings._replace(top=self._headings.top + 1, bottom=last)
        self.columns = self._find_columns()
        self.members = {name: inputs.equivalents.get(name, (name,)) for name in self.columns}
        self._require_disjoint_columns()
        cells = np.column_stack([self._numbers(cell.column) for cell in self.columns.values()])
        is_bit = (cells == 0) | (cells == 1)
        self._offsets = is_bit.any(axis=1).nonzero()[0]  # a note or a row of sums is no state
        if not len(self._offsets):
            raise Fault(not_filled(self._body.cell(0, 0)))
        if len(self._offsets) > 2 ** len(self.columns) + MAX_SURPLUS_ROWS:
            message = Text("exercise.too_many_rows", states=2 ** len(self.columns))
            raise Fault(at(self._headings.cell(0, 0), message))
        stray = np.column_stack([self._stray_texts(cell.column) for cell in self.columns.values()])
        self._is_bit = is_bit[self._offsets] & ~stray
        self.codes = (cells[self._offsets] == 1) @ (1 << np.arange(len(self.columns))[::-1])
        self.sound = self._is_bit.all(axis=1)  # the rows that the later steps can rely on

    def column(self, name: str) -> NDArray[np.float64]:
        """The numbers under a named heading; NaN for anything else."""
        numbers: NDArray[np.float64] = self._numbers(self.filled.cell(name).column)[self._offsets]
        return numbers

    def are_stray_texts(self, name: str) -> Bits:
        return self._stray_texts(self.filled.cell(name).column)

    def recalculated(self, name: str, calculation: Calculation) -> NDArray[np.float64]:
        values = calculation.values(self._area(self.filled.cell(name).column))
        numbers: NDArray[np.float64] = values.numbers[self._offsets, 0]
        return numbers

    def are_typed(self, name: str) -> Bits:
        area = self._area(self.filled.cell(name).column)
        typed: Bits = self.filled.book.formula_ids(area)[self._offsets, 0] == 0
        return typed

    def cell(self, row: int, name: str) -> Cell:
        return self._area(self.filled.cell(name).column).cell(self._offsets[row], 0)

    def describe(self, code: int) -> str:
        bits = state_bits(list(self.columns), np.array([code]))
        return term_text({name: int(bit[0]) for name, bit in bits.items()})

    def truth(self, structure: Structure, without_column: bool = True) -> Bits:
        """Whether the system works in each state of these columns, by state number."""
        bits = state_bits(list(self.columns))
        absent = np.full(2 ** len(self.columns), without_column)
        works = {link: bits[name] for name, links in self.members.items() for link in links}
        return system_works(structure, dict.fromkeys(structure.variables, absent) | works)

    def judge(self, needed: Bits) -> list[Finding]:
        """What is wrong with the rows, if the states marked in `needed` should each have one."""
        findings = self._absent_columns()
        unsound = np.argwhere(~self._is_bit).tolist()
        findings += first_few(unsound, self._not_a_bit)
        counts = np.bincount(self.codes[self.sound], minlength=len(needed))
        missing = (needed & (counts == 0)).nonzero()[0]
        repeats = self._repeats(counts, set(missing.tolist()))
        findings += first_few(repeats, self._repeated)
        self.sound[[row for row, _, _ in repeats]] = False
        # A row that is reported already stands for one of the missing states.
        missing = np.setdiff1d(missing, [meant for _, _, meant in repeats if meant is not None])
        if len(missing) > len(unsound):
            findings += first_few(missing.tolist(), self._missing)
        return findings + self._unmerged()

    def _area(self, column: int) -> Area:
        return self._body._replace(left=column, right=column)

    def _numbers(self, column: int) -> NDArray[np.float64]:
        values = self.filled.calculation.values(self._area(column))
        numbers = values.numbers[:, 0].copy()
        known: dict[Any, float] = {}
        for row in (values.kinds[:, 0] == Kind.TEXT).nonzero()[0]:  # MID(DEC2BIN()) gives text
            text = values.at(row, 0)
            numbers[row] = known[text] if text in known else known.setdefault(text, as_number(text))
        return numbers

    def _stray_texts(self, column: int) -> Bits:
        """Numbers typed as text among true ones, which comparisons and sums pass over."""
        kinds = self.filled.calculation.values(self._area(column)).kinds[self._offsets, 0]
        texts: Bits = (kinds == Kind.TEXT) & ~np.isnan(self._numbers(column)[self._offsets])
        return texts & bool(texts.sum() < (kinds == Kind.NUMBER).sum())

    def _find_columns(self) -> dict[str, Cell]:
        """Columns under other headings are the student's own working, and are passed over."""
        vocabulary = Vocabulary(self._inputs.model.elements, self._inputs.equivalents)
        columns: dict[str, Cell] = {}
        self._unknown: list[Cell] = []
        if self._headings.width > MAX_HEADINGS:
            raise LimitError(Text("exercise.too_many_headings", limit=MAX_HEADINGS))
        for j in range(self._headings.width):
            cell = self._headings.cell(0, j)
            if not (text := as_text(self.filled.calculation.value(cell))):
                continue
            name = vocabulary.find(text[:300])
            if name is None:
                self._unknown.append(cell)
            elif columns.setdefault(name, cell) != cell:
                raise Fault(at(cell, Text("exercise.two_columns", name=name)))
        if not columns or self._body.height < 1:
            raise Fault(self._unknown_heading() or not_filled(self._headings.cell(0, 0)))
        if len(columns) > names.MAX_COLUMNS:
            raise LimitError(Text("exercise.too_many_columns", limit=names.MAX_COLUMNS))
        return columns

    def _unknown_heading(self) -> Finding | None:
        for cell in self._unknown:
            return at(cell, Text("exercise.unknown_heading", name=self.filled.shown(cell)))
        return None

    def _require_disjoint_columns(self) -> None:
        seen: set[str] = set()
        for name, links in self.members.items():
            for link in seen.intersection(links):
                raise Fault(at(self.columns[name], Text("exercise.two_columns", name=link)))
            seen.update(links)

    def absent_links(self) -> list[str]:
        present = {link for links in self.members.values() for link in links}
        needed = (link for column in self._inputs.series.columns for link in column.members)
        return [link for link in needed if link not in present]

    def _absent_columns(self) -> list[Finding]:
        if not (absent := self.absent_links()):
            return []
        message = Text("exercise.no_column", names=", ".join(absent))
        return [self._unknown_heading() or at(self._headings.cell(0, 0), message)]

    def _unmerged(self) -> list[Finding]:
        fewest = len(self._inputs.series.columns)
        if len(self.columns) <= fewest:
            return []
        message = Text("exercise.unmerged", count=len(self.columns), fewest=fewest)
        return [at(self._headings.cell(0, 0), message, severity="warning")]

    def _bit_cell(self, row: int, column: int) -> Cell:
        return self._area(list(self.columns.values())[column].column).cell(self._offsets[row], 0)

    def _not_a_bit(self, place: list[int]) -> Finding:
        cell = self._bit_cell(*place)
        if self.filled.number(cell) in (0, 1):
            return at(cell, Text("exercise.number_as_text", found=self.filled.shown(cell)))
        return at(cell, Text("exercise.not_a_bit", found=self.filled.shown(cell)))

    def _repeats(
        self, counts: NDArray[Any], missing: set[int]
    ) -> list[tuple[int, int, int | None]]:
        """Each surplus row, the row that it repeats, and the missing state that it should be."""
        first: dict[int, int] = {}
        repeats = []
        for row in (self.sound & (counts[self.codes] > 1)).nonzero()[0].tolist():
            other = first.setdefault(int(self.codes[row]), row)
            if other != row:
                guesses = {each: self._meant(each, missing) for each in (row, other)}
                if guesses[other] is not None and guesses[row] is None:
                    first[int(self.codes[row])], row, other = row, other, row
                repeats.append((row, other, guesses[row]))
        return repeats

    def _meant(self, row: int, missing: set[int]) -> int | None:
        """A missing state that is one step on from a neighbouring row, counting either way."""
        neighbours = [int(code) for code in self.codes[max(row - 1, 0) : row + 2]]
        code, last = int(self.codes[row]), len(self.columns) - 1
        for bit in range(last + 1):
            meant = code ^ 1 << bit
            others = [n for at, n in enumerate(neighbours) if at != min(row, 1)]
            steps = {abs(meant - other) for other in others}
            if meant in missing and steps in ({1}, {1 << last}):
                return meant
        return None

    def _repeated(self, repeat: tuple[int, int, int | None]) -> Finding:
        row, other, meant = repeat
        code, twin = int(self.codes[row]), self._bit_cell(other, 0).row
        if meant is None:
            message = Text("exercise.repeated", state=self.describe(code), row=twin)
            return at(self._bit_cell(row, 0), message, state=code)
        column = len(self.columns) - (code ^ meant).bit_length()
        message = Text("exercise.flipped_bit", state=self.describe(meant), row=twin)
        return at(self._bit_cell(row, column), message, state=meant)

    def _missing(self, code: int) -> Finding:
        message = Text("exercise.missing_state", state=self.describe(code))
        return at(self._headings.cell(0, 0), message, state=code)
