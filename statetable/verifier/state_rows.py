"""Checking every formula cell of a state table against the table recomputed in pandas."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from statetable.findings import Finding, Step
from statetable.judging.bits import NO_STATE
from statetable.spreadsheet import Area, Book, Calculation, Cell, Kind, Values
from statetable.verifier.bits import StateNumbers
from statetable.verifier.faults import MAX_FINDINGS, Faults, finding_at

# Relative, so that a state of probability 1e-40 is checked as closely as the likeliest one.
TOLERANCE = 1e-9
UNDERFLOW = 1e-290

Mask = NDArray[np.bool_]
_STEPS: dict[str, Step] = {"state": "states", "probability": "products", "share": "products"}


@dataclass(frozen=True)
class Evaluation:
    """The workbook's formulas evaluated on some inputs, and the table that those should give."""

    calculation: Calculation
    frame: pd.DataFrame


class StateColumn:
    """A column of formulas on one sheet. `states` has the state that each row stands for."""

    def __init__(
        self, book: Book, area: Area, label: str, states: StateNumbers, faults: Faults
    ) -> None:
        self.book, self.area, self.label = book, area, label
        self.states, self.faults = states, faults
        self.ids = book.formula_ids(area)[:, 0]
        self.unblamed = states != NO_STATE  # rows in which nothing has been found yet

    def check(self, actual: Evaluation, probe: Evaluation) -> None:
        found, expected = actual.calculation.values(self.area), self._expected(actual)
        stored = self.book.stored(self.area)
        wrong = _differs(found, expected)
        wrong_on_probe = np.zeros_like(wrong)
        if _STEPS.get(self.label) == "products":  # no other column reads an input
            wrong_on_probe = _differs(probe.calculation.values(self.area), self._expected(probe))
        usual = self._usual(self.unblamed & ~wrong & ~wrong_on_probe & (self.ids != 0))
        unusual = self.ids != (self.ids if usual is None else self.ids[usual])

        self._blame(self.ids == 0, "verifier.overwritten", expected, stored)
        # An unusual formula with a wrong value is a cause, even if it reads a wrong cell.
        self._blame(wrong & unusual, "verifier.wrong_value", expected, found, surely=True)
        self._blame(wrong, "verifier.wrong_value", expected, found)
        self._blame(wrong_on_probe, "verifier.wrong_reference", expected, found)
        if usual is not None:
            self._compare_formulas(unusual, self.area.cell(usual, 0))
        stale = (stored.kinds[:, 0] != Kind.BLANK) & _differs(stored, expected)
        self._blame(stale, "verifier.stale", expected, stored)

    def _expected(self, evaluation: Evaluation) -> NDArray[Any]:
        if self.label == "state":
            return self.states
        return evaluation.frame[self.label].to_numpy()[self.states]

    def _usual(self, right: Mask) -> int | None:
        """A row with the commonest formula among those that give the right values."""
        ids = self.ids[right]
        if not ids.size:
            return None
        if (ids != ids[0]).any():
            kinds, counts = np.unique(ids, return_counts=True)
            right = right & (self.ids == kinds[counts.argmax()])
        return int(right.argmax())

    def _blame(
        self, wrong: Mask, key: str, expected: NDArray[Any], found: Values, *, surely: bool = False
    ) -> None:
        positions = np.flatnonzero(wrong & self.unblamed)
        self.unblamed[positions] = False

        def describe(row: int) -> Finding:
            at = row - self.area.top
            return self._finding(at, key, expected=float(expected[at]), found=found.at(at, 0))

        rows = (positions + self.area.top).tolist()
        self.faults.blame(self.area.sheet, self.area.left, rows, describe, surely=surely)

    def _compare_formulas(self, unusual: Mask, usual: Cell) -> None:
        """A formula that differs from the others in its column may be right only by chance."""
        for at in np.flatnonzero(self.unblamed & unusual)[: MAX_FINDINGS + 1].tolist():
            cell, formula = self.area.cell(at, 0), self.book.formula(usual) or ""
            text = re.sub(rf"(?<=[A-Z]){usual.row}\b", str(cell.row), formula)
            shifted = self._reads(cell) != self._reads(usual)
            key = "verifier.shifted" if shifted else "verifier.unusual_formula"
            finding = self._finding(at, key, expected=text, found=self.book.formula(cell))
            if shifted:
                self.faults.cause(finding)
            else:
                self.faults.warn(finding)

    def _reads(self, cell: Cell) -> set[Area | int]:
        """What a formula reads: columns of its own row, and other areas as they are."""
        read: set[Area | int] = set()
        for area in self.book.precedents(cell):
            in_row = (area.sheet, area.top, area.bottom) == (cell.sheet, cell.row, cell.row)
            read.update(range(area.left, area.right + 1) if in_row else [area])
        return read

    def _finding(self, at: int, key: str, **values: Any) -> Finding:
        step = _STEPS.get(self.label, "system")
        return finding_at(self.area.cell(at, 0), key, step, state=int(self.states[at]), **values)


def _differs(values: Values, expected: NDArray[Any]) -> Mask:
    numbers = values.numbers[:, 0]
    if expected.dtype.kind == "f":
        agrees = np.abs(numbers - expected) <= TOLERANCE * expected + UNDERFLOW
    else:
        agrees = numbers == expected
    return ~(agrees & (values.kinds[:, 0] == Kind.NUMBER))  # type: ignore[no-any-return]
