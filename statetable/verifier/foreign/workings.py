"""The cells outside the table from which its products are computed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from itertools import islice

import numpy as np

from statetable.spreadsheet import Calculation, Cell, Value
from statetable.verifier.foreign.reading import Reading
from statetable.verifier.foreign.survey import Floats
from statetable.verifier.foreign.trace import MAX_TRACED, feeding_columns, sources

_MAX_FORMULAS = 300  # different formulas of one column that are followed

Overrides = Mapping[Cell, Value]


class Workings:
    """`cells` holds each such cell with those that it reads, nearest to the table first."""

    def __init__(self, reading: Reading, system: int | None) -> None:
        self.reading, self.table = reading, reading.table
        self.survey = reading.table.survey
        feeding = feeding_columns(self.table, reading.products)
        not_factors = {*self.table.flags, system}
        for column in (*reading.bit_columns, *([system] if system else [])):
            not_factors |= feeding_columns(self.table, column)
        self.factor_columns = sorted(feeding - not_factors)
        own_columns = {reading.products, *feeding, *not_factors} - {None}
        self._own = [area for column in own_columns if column for area in self.table.areas(column)]
        self.readers: Counter[Cell] = Counter()  # in how many rows each is read directly
        for column in (reading.products, *self.factor_columns):
            self._count_readers(column)
        self._row_by_row: dict[int, bool] = {}
        self.cells: dict[Cell, list[Cell]] = {}
        pending = list(self.readers)
        for cell in islice(pending, MAX_TRACED):
            if cell not in self.cells:
                self.cells[cell] = self._outside(cell)
                pending += (source for source in self.cells[cell] if source not in self.cells)

    def in_table(self, cell: Cell) -> bool:
        return any(area.holds(cell) for area in self._own)

    def is_row_by_row(self, column: int) -> bool:
        """Whether a column's formulas read the product of their own row, as a share of P does."""
        if column not in self._row_by_row:
            formulas = np.count_nonzero(self.table.column(column).formulas)
            reads = formulas > 1 and self.reading.products in feeding_columns(self.table, column)
            self._row_by_row[column] = bool(reads) or self.is_running(column)
        return self._row_by_row[column]

    def is_running(self, column: int) -> bool:
        """Whether it is a running total: it never falls, and most of its formulas look up."""
        cells = self.table.column(column)
        if np.count_nonzero(cells.formulas) < max(2, 0.75 * len(self.table)):
            return False
        rows = np.flatnonzero(cells.formulas)[-3:].tolist()

        def looks_up(row: int) -> bool:
            areas = map(
                self.table.upright, self.survey.book.precedents(self.table.cell(row, column))
            )
            return row > 0 and any(
                a.top <= self.table.rows[row - 1] <= a.bottom <= self.table.rows[row] for a in areas
            )

        with np.errstate(invalid="ignore"):
            rises = np.mean(np.diff(cells.numbers) < 0) < 0.2
        return bool(rises) and 2 * sum(map(looks_up, rows)) >= len(rows)

    def is_row_cell(self, cell: Cell) -> bool:
        """Whether it is one of a state's own cells."""
        column = self.table.upright(cell.area).left
        in_row = cell.sheet == self.table.sheet and self.table.row_of(cell) in self.table.rows
        return in_row and (self.in_table(cell) or self.is_row_by_row(column))

    def is_under_column(self, cell: Cell) -> bool:
        """Whether it stands in line with the products, or with the shares of the sum."""
        column = self.table.upright(cell.area).left
        return column == self.reading.products or self.is_row_by_row(column)

    def is_typed(self, cell: Cell) -> bool:
        """A number, or a formula of numbers alone such as =4000/4014."""
        return not self.cells[cell]

    def calculation(self, overrides: Overrides) -> Calculation:
        return Calculation(self.survey.book, overrides) if overrides else self.survey.calculation

    def products(self, overrides: Overrides) -> Floats:
        return self.table.read(self.calculation(overrides).values, self.reading.products)

    def _outside(self, cell: Cell) -> list[Cell]:
        return [source for source in sources(self.survey, cell) if not self.in_table(source)]

    def _count_readers(self, column: int) -> None:
        formulas = self.table.column(column).formulas
        _, firsts, counts = np.unique(formulas, return_index=True, return_counts=True)
        for at in np.argsort(-counts, kind="stable")[:_MAX_FORMULAS]:
            for source in self._outside(self.table.cell(int(firsts[at]), column)):
                self.readers[source] += int(counts[at])
