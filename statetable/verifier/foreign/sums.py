"""Which rows a formula adds up, found by putting telltale numbers in place of the products.

Every row gets a large whole number of its own, so a row that is left out shows however improbable
its state is, and it does not matter how the sum is written.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import Enum, auto
from functools import cached_property

import numpy as np

from statetable.spreadsheet import Calculation, Cell, Kind, Value
from statetable.verifier.foreign.reading import Reading
from statetable.verifier.foreign.survey import Floats, Mask
from statetable.verifier.foreign.system import System
from statetable.verifier.foreign.workings import Overrides

_NOISE = 1000.0  # far above any sum of chances, and far below any weight


class Sum(Enum):
    WORKING = auto()  # P, also as 1 − Q
    FAILED = auto()
    ALL = auto()
    NEARLY = auto()  # much of P's rows, or an error value where they should be
    OTHER = auto()  # depends on the products in some other way
    DETACHED = auto()  # does not depend on them


class Sums:
    def __init__(self, reading: Reading, system: System, repairs: Overrides) -> None:
        self.table, self.works = reading.table, system.works
        self.counted = system.priced & ~system.excused
        sizes = np.random.default_rng(0).integers(2**20, 2**21, len(self.table))
        self.weights: Floats = sizes * self.counted.astype(float)
        # Rows without a probability are left alone: what they hold may be a formula for zero.
        self._has_chance = system.priced | system.excused
        self._products = reading.products
        self._is_spoilt = ~(self.table.column(reading.products).numbers <= 1) & self._has_chance
        self._repairs = dict(repairs)
        if system.column is not None:
            broken = self.table.column(system.column).kinds == Kind.ERROR
            for row in np.flatnonzero(broken).tolist():
                self._repairs[self.table.cell(row, system.column)] = 0.0
        self.probe = self._weighted(self.weights, self._has_chance)

    def _weighted(self, weights: Floats, changed: Mask) -> Calculation:
        rows = np.flatnonzero(changed & self._has_chance)
        cells = self.table.cells(rows, self._products)
        overrides = dict(zip(cells, weights[rows].tolist(), strict=True))
        return Calculation(self.table.survey.book, {**self._repairs, **overrides})

    @cached_property
    def as_chances(self) -> Calculation:
        """The same weights, scaled to add up to 1, for a formula that insists on that."""
        return self._weighted(self.weights / self.weights.sum(), self._has_chance)

    def kind(self, cell: Cell) -> Sum:
        found = self.probe.value(cell)
        if found == self.table.survey.value(cell) == self.as_chances.value(cell):
            return Sum.DETACHED
        scaled, whole = self.as_chances.value(cell), self.weights.sum()
        if isinstance(scaled, float):
            # Rounding shows in the scaled sum alone, and cannot hide a row from the whole numbers.
            is_rounded = round(scaled, 12) == scaled
            seen, weights = (found, self.weights) if is_rounded else (scaled, self.weights / whole)
            for kind, value in self._right_values(weights):
                if isinstance(seen, float) and abs(seen - value) < 1e-12:
                    return kind
        return Sum.NEARLY if 0.3 < self.share(cell) < 3 else Sum.OTHER

    def _right_values(self, weights: Floats) -> Iterator[tuple[Sum, float]]:
        for kind, rows in ((Sum.WORKING, self.works), (Sum.FAILED, ~self.works)):
            if weights[rows].any():
                other = Sum.FAILED if kind is Sum.WORKING else Sum.WORKING
                for scale in (1, 100):  # or in per cent
                    yield kind, scale * weights[rows].sum()
                    yield other, scale * (1 - weights[rows].sum())
        yield Sum.ALL, weights.sum()

    def share(self, cell: Cell) -> float:
        """How much of the right sum a cell has; 0 if it is not a plain sum of rows."""
        found = self.probe.value(cell)
        if not isinstance(found, float):
            return 0.0
        rows = self.rows_wanted(found)
        plain = abs(found - round(found)) < 1e-6 and self.weights[rows].any()
        return abs(found) / self.weights[rows].sum() if plain else 0.0

    def rows_wanted(self, found: Value) -> Mask:
        """The rows that a total must add: the failed ones if it takes their sum from 1."""
        return ~self.works if isinstance(found, float) and found < 0 else self.works

    def miscounted_row(self, cell: Cell) -> tuple[int, int] | None:
        """The first row that a sum takes a wrong number of times, and that number, by halving."""
        wanted = self.rows_wanted(self.probe.value(cell))

        def added(rows: slice) -> float:
            """What the sum makes of these rows' weights, beside which true chances are nothing."""
            changed = self._is_spoilt.copy()
            changed[rows] = True
            weights = np.zeros(len(wanted))
            weights[rows] = self.weights[rows]
            value = self._weighted(weights, changed).value(cell)
            return abs(value) if isinstance(value, float) else math.nan

        low, high = 0, len(wanted)
        while high - low > 1:
            half = slice(low, (low + high) // 2)
            is_right = abs(added(half) - self.weights[half][wanted[half]].sum()) < _NOISE
            low, high = (half.stop, high) if is_right else (low, half.stop)
        value, weight = added(slice(low, high)), self.weights[low]
        if not weight or math.isnan(value) or abs(value - round(value / weight) * weight) > _NOISE:
            return None
        times = round(value / weight)
        return (low, times) if times != wanted[low] else None
