"""The step "states": a column for everything that matters, and one row for each state."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from statetable.findings import Finding
from statetable.judging.bits import NO_STATE, meant_states, usual_order
from statetable.judging.modules import System
from statetable.judging.remarks import error_value, fault, once_each, warning
from statetable.judging.rows import bits_of, implied_chances, products_of, state_numbers
from statetable.judging.survey import Array, Survey
from statetable.judging.table import Line, LocatedTable, Policy
from statetable.model import Structure
from statetable.spreadsheet import Cell, Value


class States:
    """`believed` is the system as the author's mistaken paths describe it, if they do."""

    def __init__(
        self, survey: Survey, system: System, table: LocatedTable, believed: Structure | None
    ) -> None:
        self.survey, self.system, self.table = survey, system, table
        self.columns = [column.members for column in table.columns]
        self.absent = system.in_order(system.needed.difference(*self.columns))
        self.spelt = state_numbers(table.bits)
        self._readable: Array = np.array((table.bits >= 0).all(axis=1))
        self.truth = self._truth(believed)  # by state number
        self.wanted = self._wanted()
        self.meant = meant_states(table.bits, self.wanted, self._suspect())
        # A row of the other kind that is marked as such, and not summed, does no harm.
        self.is_sound = self._readable & (self.meant == self.spelt)
        self.missing = np.setdiff1d(np.flatnonzero(self.wanted), self.meant)
        self.states = np.where(self.meant == NO_STATE, self.spelt, self.meant)
        self.bits = bits_of(self.states, len(self.columns))
        self.works: Array = self.truth[self.states]

    def _truth(self, believed: Structure | None) -> Array:
        """The system's true states, or those to which a mistake that is counted already leads."""
        every = bits_of(np.arange(2 ** len(self.columns)), len(self.columns))
        tables = [self.system.works(self.columns, every)]
        if self.absent:
            tables.append(self.system.works(self.columns, every, absent=False))
        if believed:
            tables.append(self.system.works(self.columns, every, structure=believed))
        return min(tables, key=lambda table: np.sum(table[self.spelt] != self.table.opinion))

    def _wanted(self) -> Array:
        """All states, or the working ones alone, or the failed ones alone."""
        listed = np.zeros(len(self.truth), bool)
        listed[self.spelt[self._readable]] = True
        sides = [side for side in (self.truth, ~self.truth) if side.any()]
        main, *others = sorted(sides, key=lambda side: (-listed[side].mean(), -side.sum()))
        for other in others:
            count = listed[other].sum()
            if count > 2 or listed[other].mean() >= 0.5:
                is_spare = main is self.truth and listed[main].all() and listed[other].mean() < 0.75
                return main | (
                    other & listed if is_spare and (other & ~listed).sum() > 1 else other
                )
            if count and listed[main].all() and self.table.opinion is not None:
                return main | (other & listed & self._is_marked(other))
        return main

    def _is_marked(self, side: Array) -> Array:
        marked = np.zeros(len(side), bool)
        marked[self.spelt[self.table.opinion == self.truth[self.spelt]]] = True
        return marked

    def _suspect(self) -> Array:
        """Rows whose typed system state, or whose product made by hand, is of some other state."""
        table = self.table
        products = self.survey.numbers(table.products)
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

    def _of_row(self, row: int) -> tuple[Cell, Finding]:
        table, survey = self.table, self.survey
        cells = [column.cells[row] for column in table.columns]
        wrong = np.flatnonzero(table.bits[row] != self.bits[row]).tolist()
        twins = np.flatnonzero(self.is_sound & (self.spelt == self.spelt[row]))
        cell = cells[wrong[0] if wrong else 0]
        found, state = survey.values.get(cell), self.number(row)
        spelt = table.written(int(self.spelt[row]))
        if broken := error_value(survey, cell, "states"):
            return cell, broken
        if not wrong and not len(twins):
            key = "judging.listed_as_failed" if self.works[row] else "judging.listed_as_working"
            return cell, fault(key, "system", cell, state=state, bits=spelt)
        expected = self._mark(row, wrong[0]) if wrong else None
        if (source := self._source(cell, row)) and (table.bits[row] >= 0).all():
            found = survey.values.get(source)
            return source, fault("judging.wrong_number", "states", source, None, found, state)
        if not self._readable[row]:
            is_digit = isinstance(found, str) and found.strip() in ("0", "1")
            key = "judging.number_as_text" if is_digit else "judging.not_a_bit"
            return cell, fault(key, "states", cell, expected, found, state)
        if not len(twins):
            return cell, fault("judging.flipped", "states", cell, expected, found, state)
        twin = table.columns[wrong[0] if wrong else 0].cells[twins[0]].address
        key = "judging.repeated_in_place" if wrong else "judging.repeated"
        return cell, fault(key, "states", cell, expected, found, state, bits=spelt, other=twin)

    def _mark(self, row: int, j: int) -> Value:
        """The author's own mark for what the cell should say."""
        cells = self.table.columns[j].cells
        if len(self.table.marks) == len(cells):
            return self.table.written(int(self.states[row]))
        return mark_of(self.survey, cells, self.is_sound & (self.bits[:, j] == self.bits[row, j]))

    def _source(self, cell: Cell, row: int) -> Cell | None:
        """The state's number or text, if it is wrong and the bits only follow it."""
        formulas, places = self.survey.formulas, self.table.places
        if self._usual_formulas.get(id(places[cell][1])) != formulas.get(cell, 0):
            return None
        if (~self.is_sound).sum() > len(self.is_sound) / 8 + 1:
            return None
        behind = [c for c in self.survey.upstream([cell])[1:] if places.get(c, (-1,))[0] == row]
        behind = [c for c in behind if c not in self.table.marks]
        odd = [c for c in behind if c not in formulas or is_odd(self.survey, self.table, c)]
        return odd[0] if len(odd) == 1 else None

    @cached_property
    def _usual_formulas(self) -> dict[int, int]:
        return {id(c.cells): usual_formula(self.survey, c.cells) for c in self.table.columns}

    def _of_missing(self) -> Iterator[tuple[Cell, Finding]]:
        """The first is reported where the order of the rows has its gap, or else the sheet has."""
        line = self.table.columns[0].cells
        for state in self.missing[:1].tolist():
            ranks = usual_order(self.states, len(self.columns))
            if (np.diff(ranks[self.states]) > 0).all():
                cell = line[min(int((ranks[self.states] < ranks[state]).sum()), len(line) - 1)]
            else:
                cell = max(pairwise(line), key=lambda pair: sum(pair[1][1:]) - sum(pair[0][1:]))[1]
            bits = self.table.written(state)
            yield cell, fault("judging.missing", "states", cell, bits, state=int(bits, 2))


def mark_of(survey: Survey, line: Line, rows: Array) -> Value:
    """What the line holds in the first of `rows`."""
    return survey.values.get(line[int(rows.argmax())]) if rows.any() else None


def usual_formula(survey: Survey, line: Line) -> int:
    """The formula that is filled down the line; 0 if there is none."""
    ids, counts = np.unique([survey.formulas.get(cell, 0) for cell in line], return_counts=True)
    return int(ids[counts.argmax()]) if 2 * counts.max() > len(line) else 0


def is_odd(survey: Survey, table: LocatedTable, cell: Cell) -> bool:
    """Whether the cell breaks a formula that is filled down its line."""
    usual = usual_formula(survey, table.places[cell][1])
    return bool(usual) and survey.formulas.get(cell) != usual
