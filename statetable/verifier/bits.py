"""Which state each row of a state table stands for, and what is wrong with its bits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from statetable.judging.bits import NO_STATE, meant_states
from statetable.spreadsheet import Calculation, Cell, Kind
from statetable.verifier.faults import MAX_FINDINGS, Faults, finding_at
from statetable.verifier.placement import RowsOnSheet

StateNumbers = NDArray[np.int64]


class TableBits:
    """The bits of all sheets of a table, by the position of the row counted across them."""

    def __init__(
        self, calculation: Calculation, parts: Sequence[RowsOnSheet], names: Sequence[str]
    ) -> None:
        self.calculation, self.parts, self.names = calculation, parts, names
        stored = calculation.book.stored
        self.saved = np.concatenate([stored(part.column(0)).numbers[:, 0] for part in parts])
        self.spelt = np.zeros(len(self.saved), np.int64)  # the state that the bits make
        self.bits = np.empty((len(self.saved), len(names)), np.int8)
        self.empty = np.full(len(self.saved), bool(names))
        for index in range(1, len(names) + 1):
            columns = [calculation.values(part.column(index)) for part in parts]
            numbers = np.concatenate([column.numbers[:, 0] for column in columns])
            kinds = np.concatenate([column.kinds[:, 0] for column in columns])
            self.spelt = 2 * self.spelt + (numbers == 1)
            is_bit = (kinds == Kind.NUMBER) & ((numbers == 0) | (numbers == 1))
            self.bits[:, index - 1] = np.where(is_bit, numbers == 1, -1)
            self.empty &= kinds == Kind.BLANK
        self.valid = np.asarray((self.bits >= 0).all(axis=1))

    def identify_states(self, faults: Faults) -> list[StateNumbers]:
        """For each sheet, the state that each row is meant to be; `NO_STATE` for a row too many."""
        meant = self._meant()
        doubtful = np.flatnonzero(~self.valid | (meant != self.spelt)).tolist()
        for position in doubtful[: MAX_FINDINGS + 1]:
            if meant[position] != NO_STATE:
                self._report(position, int(meant[position]), faults)
            elif not self.empty[position]:
                faults.cause(finding_at(self._cell(position, 0), "verifier.extra_row", "states"))
        counts = np.bincount(meant[meant != NO_STATE], minlength=2 ** len(self.names))
        missing = np.flatnonzero(counts == 0).tolist()
        for state in missing[: MAX_FINDINGS + 1]:
            self._report_missing(min(state, len(meant) - 1), state, faults)
        if missing or not self.empty[meant == NO_STATE].all():
            for part in self.parts:  # every sum over the table is wrong, for the reason just given
                faults.mark_incomplete(part.area)
        return np.split(meant, np.cumsum([part.area.height for part in self.parts])[:-1])

    def _meant(self) -> StateNumbers:
        """The state of each row. The state's number that the file has saved is evidence too."""
        if self.valid.all() and (self.spelt == np.arange(len(self.spelt))).all():
            return self.spelt
        wanted = np.ones(2 ** len(self.names), dtype=bool)
        return meant_states(self.bits, wanted, suspect=self.saved != self.spelt)

    def _cell(self, position: int, index: int) -> Cell:
        for part in self.parts:
            if position < part.area.height:
                break
            position -= part.area.height
        return Cell(part.area.sheet, part.area.top + position, part.columns[index])

    def _report(self, position: int, state: int, faults: Faults) -> None:
        """Blame the cells of a row that should have been `state`."""
        wrong = []
        for index, bit in enumerate(map(float, self._digits(state)), start=1):
            cell = self._cell(position, index)
            found = self.calculation.value(cell)
            if not isinstance(found, float) or found != bit:
                faults.mark_wrong(cell.sheet, cell.column, [cell.row])
                wrong.append((cell, bit, found))
        if self.empty[position] or not wrong:
            for index in range(len(self.parts[0].columns)):
                faults.mark_explained(self._cell(position, index))
            self._report_missing(position, state, faults)
            return
        cell, bit, found = wrong[0]
        if self.valid[position]:
            twins = np.flatnonzero(self.valid & (self.spelt == self.spelt[position]))
            twin = self._cell(int(twins[twins != position][0]), 0).row
            key = "verifier.flipped_bit" if len(wrong) == 1 else "verifier.repeated_state"
            values: dict[str, Any] = {"state": state, "twin": twin, "bits": self._digits(state)}
            faults.cause(finding_at(cell, key, "states", expected=bit, found=found, **values))
            return
        for cell, bit, found in wrong:
            key = "verifier.bit_as_text" if isinstance(found, str) else "verifier.not_a_bit"
            faults.cause(finding_at(cell, key, "states", expected=bit, found=found, state=state))

    def _report_missing(self, position: int, state: int, faults: Faults) -> None:
        cell, bits = self._cell(position, 0), self._digits(state)
        faults.add(finding_at(cell, "verifier.missing_state", "states", state=state, bits=bits))

    def _digits(self, state: int) -> str:
        return f"{state:0{len(self.names)}b}" if self.names else ""
