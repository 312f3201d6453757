"""The step "states": a column for everything that matters, and one row for each state."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import pairwise

import numpy as np

from statetable.findings import Finding, Step
from statetable.judging.bits import NO_STATE, meant_states, usual_order
from statetable.judging.modules import System
from statetable.judging.remarks import error_value, fault, once_each, warning
from statetable.judging.rows import (
    bits_of,
    every_state,
    implied_chances,
    products_of,
    state_numbers,
)
from statetable.judging.survey import Array, Survey, moved, steps_to
from statetable.judging.table import Line, LocatedTable, Policy
from statetable.methods.laws import Chance
from statetable.model import Structure
from statetable.spreadsheet import Cell, Value

_MOST_STRAYS = 2  # more rows of the other kind mean that all states were to be listed


class States:
    """`believed` is the system as the author's mistaken paths describe it, if they do."""

    def __init__(
        self, survey: Survey, system: System, table: LocatedTable, believed: Structure | None
    ) -> None:
        self.survey, self.system, self.table = survey, system, table
        self._usual: dict[object, int] = {}
        self.columns = table.members
        self.absent = system.in_order(system.needed.difference(*self.columns))
        self.spelt = state_numbers(table.bits)
        self._readable: Array = np.array((table.bits >= 0).all(axis=1))
        self.truth = self._truth(believed)  # by state number
        self.wanted = self._wanted()
        self.meant = meant_states(table.bits, self.wanted, self._suspect())
        self.is_sound = self._readable & (self.meant == self.spelt)
        self.missing = np.setdiff1d(np.flatnonzero(self.wanted), self.meant)
        self.states = np.where(self.meant == NO_STATE, self.spelt, self.meant)
        self.bits = bits_of(self.states, len(self.columns))
        self.works: Array = self.truth[self.states]

    def _truth(self, believed: Structure | None) -> Array:
        """The system's true states, or those to which a mistake that is counted already leads."""
        tables = [self.system.works(self.columns)]
        if self.absent:
            tables.append(self.system.works(self.columns, absent=False))
        if believed:
            tables.append(self.system.works(self.columns, structure=believed))
        return min(tables, key=lambda table: np.sum(table[self.spelt] != self.table.opinion))

    def _wanted(self) -> Array:
        """All states, or the working ones alone, or the failed ones alone."""
        numbers = np.arange(len(self.truth))
        # Four rows may be the working three with one twice, but those need no system's state.
        if len(self.spelt) == len(numbers) > (2 if self.table.system else 4):
            return np.ones(len(numbers), bool)
        listed = np.isin(numbers, self.spelt[self._readable])
        main, other = sorted(
            (self.truth, ~self.truth),
            key=lambda side: (-listed[side].sum() / (side.sum() or 1), -side.sum()),
        )
        extra, is_whole = other & listed, listed[main].all()
        if extra.sum() <= _MOST_STRAYS and 2 * extra.sum() < other.sum():
            # A row of the other kind that is marked as such does no harm.
            marked = self.spelt[self.table.opinion == self.truth[self.spelt]]
            return np.array(main | (extra & is_whole & np.isin(numbers, marked)))
        # Nor do some failed states beside all the working ones, unless they lack only a few.
        lacks_many = (other & ~listed).sum() > max(1, other.sum() / 4)
        return np.array(main | (extra if main is self.truth and is_whole and lacks_many else other))

    def _suspect(self) -> Array:
        """Rows whose typed system state, or whose product made by hand, is of some other state."""
        table = self.table
        products = table.probabilities(self.survey)
        expected = products_of(table.bits, implied_chances(table.bits, products))
        suspect: Array = (products > 0) & (np.abs(products / expected - 1) > 0.3)
        if table.opinion is not None:
            suspect |= table.opinion != self.truth[self.spelt]
        return suspect

    @property
    def is_mostly_there(self) -> bool:
        """A few right rows do not earn the steps that follow."""
        has_columns = len(self.columns) + 1 >= len(self.system.series.columns) or not self.absent
        return bool(has_columns and 2 * len(self.missing) <= self.wanted.sum())

    def number(self, row: int) -> int:
        """The row's state as the author's own digits spell it."""
        return int(self.table.written(int(self.states[row])), 2)

    def fault(
        self, key: str, step: Step, cell: Cell, row: int, expected: Value = None, **details: object
    ) -> Finding:
        """An error at `cell`, with what stands there and with the state of `row`."""
        found = self.survey.values.get(cell)
        return fault(key, step, cell, expected, found, self.number(row), **details)

    def system_fault(self, cell: Cell, row: int, expected: Value) -> Finding:
        """The system's state in `cell` is wrong. A 1 that means "failed" is explained."""
        found, works, opinion = self.survey.values.get(cell), self.works[row], self.table.opinion
        key = "judging.system_works" if works else "judging.system_fails"
        if isinstance(found, float | bool) and opinion is not None and bool(found) == works:
            if opinion[row] == (not works):
                key += "_reversed"
            elif found > 1:
                key = "judging.system_count"
        elif isinstance(found, str) and found.strip() in ("0", "1") and isinstance(expected, float):
            key = "judging.number_as_text"
        return self.fault(key, "system", cell, row, expected)

    def working(self, cell: Cell, row: int, stop: Collection[Cell]) -> list[Cell]:
        """The cells of `row` from which `cell` is computed after `stop`, the furthest first."""
        places, behind = self.table.places, self.survey.upstream([cell], stop)[:0:-1]
        return [c for c in behind if c in places and places[c][0] == row and c not in stop]

    def usual_formula(self, line: Line) -> int:
        """The formula that is filled down the line; 0 if there is none."""
        if (key := (line[0], line[-1], len(line))) not in self._usual:
            formula, count = Counter(map(self.survey.formulas.get, line)).most_common(1)[0]
            self._usual[key] = formula if formula and 2 * count > len(line) else 0
        return self._usual[key]

    def is_odd(self, cell: Cell) -> bool:
        """Whether the cell breaks a formula that is filled down its line."""
        usual = self.usual_formula(self.table.places[cell][1])
        return usual not in (0, self.survey.formulas.get(cell))

    def mark_of(self, line: Line, rows: Array) -> Value:
        """What the line holds in the first of `rows`."""
        return self.survey.values.get(line[int(rows.argmax())]) if rows.any() else None

    def findings(self, policy: Policy) -> list[Finding]:
        rows = np.flatnonzero(~self.is_sound).tolist()
        findings = list(self._of_columns(policy))
        findings += once_each(self.survey, map(self._of_row, rows), len(rows))
        return findings + once_each(self.survey, self._of_missing(), len(self.missing))

    def _of_columns(self, policy: Policy) -> Iterator[Finding]:
        first = self.table.columns[0].heading
        for column in self.table.columns:
            if not column.members:
                yield fault("judging.no_element", "states", column.heading)
            elif not self.system.module(column.members):
                names = ", ".join(column.members)
                yield fault("judging.wrong_merge", "states", column.heading, names=names)
        if self.absent:
            yield fault("judging.left_out", "states", first, names=", ".join(self.absent))
        count, fewest = len(self.columns), len(self.system.series.columns)
        if policy.remarks_unmerged and count > fewest:
            yield warning(fault("judging.unmerged", "states", first, count=count, fewest=fewest))

    def _of_row(self, row: int) -> Finding:
        table = self.table
        wrong = np.flatnonzero(table.bits[row] != self.bits[row]).tolist()
        # The bits of a counter follow one that was typed over its formula.
        wrong.sort(key=lambda j: not self.is_odd(table.columns[j].cells[row]))
        twins = np.flatnonzero(self.is_sound & (self.spelt == self.spelt[row]))
        line = table.columns[wrong[0] if wrong else 0].cells
        cell, spelt = line[row], table.written(int(self.spelt[row]))
        if broken := error_value(self.survey, cell, "states"):
            return broken
        if not wrong and not len(twins):
            key = "judging.listed_as_failed" if self.works[row] else "judging.listed_as_working"
            return self.fault(key, "system", cell, row, bits=spelt)
        expected = self._mark(row, wrong[0]) if wrong else None
        if not self._readable[row]:
            is_digit = self.survey.text(cell) in ("0", "1") and np.isnan(self.survey.number(cell))
            key = "judging.number_as_text" if is_digit else "judging.not_a_bit"
            return self.fault(key, "states", cell, row, expected)
        if source := self._source(line, row):
            return self.fault("judging.wrong_number", "states", source, row)
        if not len(twins):
            return self.fault("judging.flipped", "states", cell, row, expected)
        key = "judging.repeated_in_place" if wrong else "judging.repeated"
        twin = line[twins[0]]
        other = twin.address if twin.sheet == cell.sheet else twin.place
        return self.fault(key, "states", cell, row, expected, bits=spelt, other=other)

    def _mark(self, row: int, j: int) -> Value:
        """The author's own mark for what the cell should say."""
        cells = self.table.columns[j].cells
        if len(self.table.marks) == len(cells):
            return self.table.written(int(self.states[row]))
        return self.mark_of(cells, self.is_sound & (self.bits[:, j] == self.bits[row, j]))

    def _source(self, line: Line, row: int) -> Cell | None:
        """The state's number or text, if it is wrong and the bits only follow it."""
        is_formula_wrong = (~self.is_sound).sum() > len(line) / 8 + 1
        if is_formula_wrong or self.usual_formula(line) != self.survey.formulas.get(line[row]):
            return None
        behind = [c for c in self.working(line[row], row, ()) if c not in self.table.marks]
        odd = [c for c in behind if c not in self.survey.formulas or self.is_odd(c)]
        return odd[0] if len(odd) == 1 else None

    def _of_missing(self) -> Iterator[Finding]:
        """The first is reported where the order of the rows has its gap, or else the sheet has."""
        line = self.table.columns[0].cells
        for state in self.missing[:1].tolist():
            chances = [self.system.chance(m) if m else Chance(0.5, 0.5) for m in self.columns]
            by_chance = products_of(every_state(len(chances)), chances)
            ranks = usual_order(self.states, len(chances), by_chance)
            if (np.diff(ranks[self.states]) <= 0).sum() <= 1 + len(line) // 16:
                # The rows may be in groups, such as the working states first.
                is_before = ranks[self.states] < ranks[state]
                gaps = np.flatnonzero(np.append(True, is_before) & np.append(~is_before, True))
                rows = np.minimum(gaps, len(line) - 1).tolist()
                is_like = self.works == self.truth[state]
                cell = line[max(rows, key=lambda row: is_like[max(row - 1, 0) : row + 1].sum())]
            else:
                cell = max(pairwise(line), key=lambda pair: steps_to(*pair))[1]
            if moved(cell, -2) in line and (above := moved(cell, -1)) not in line:
                if line == self.table.products and self.survey.number(above) > 0:
                    found = self.survey.values[above]  # the formula was all that told the state
                    yield fault("judging.typed_product", "products", above, found=found)
                    return
                cell = cell if self.survey.text(above) else above  # a row that was cleared
            bits = self.table.written(state)
            yield fault("judging.missing", "states", cell, bits, state=int(bits, 2))
