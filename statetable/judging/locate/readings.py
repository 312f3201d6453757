"""How far one way of reading some rows as a state table can be believed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from statetable.judging.locate.marks import Marks
from statetable.judging.locate.matching import Match
from statetable.judging.locate.products import ProductLines, self_fit
from statetable.judging.locate.strays import doubtful_rows
from statetable.judging.modules import Members, System
from statetable.judging.rows import sample_of, state_numbers
from statetable.judging.survey import Survey
from statetable.judging.table import LocatedTable

FEW_ROWS = 8  # fewer may look like a table by chance


class SpeltStates:
    """Columns of marks, and the elements that their headings have `named`."""

    def __init__(
        self, system: System, marks: Sequence[Marks], named: Sequence[Members], is_pointed_to: bool
    ) -> None:
        self.marks, self.named = marks, named
        self.bits = np.column_stack([column.bits for column in marks])
        self.count, self.distinct = len(self.bits), len(np.unique(state_numbers(self.bits)))
        self.possible = 2 ** len(marks)
        self.is_few, self.is_full = self.distinct < FEW_ROWS, self.distinct > 0.9 * self.possible
        self.is_in_columns = marks[0].cells != marks[-1].cells
        is_named = all(named) and system.needed.issubset(sum(named, ()))
        self.is_headed = self.is_in_columns and is_named
        is_complete = self.is_headed and self.count >= self.possible
        self.is_sure = is_complete or (self.is_in_columns and is_pointed_to)

    @property
    def are_likely(self) -> bool:
        is_varied = self.is_sure or self.distinct >= 0.6 * self.count
        return is_varied and bool(np.mean(self.bits < 0) <= 0.15)

    @property
    def place(self) -> str:
        first, last = self.marks[0].cells[0], self.marks[-1].cells[-1]
        return f"{first.sheet}!{first.address}:{last.address}"


class Reading:
    """A search that explains too little has found no table, and must not report faults in one."""

    def __init__(
        self,
        survey: Survey,
        system: System,
        lines: ProductLines,
        states: SpeltStates,
        located: tuple[LocatedTable, Match],
    ) -> None:
        self._survey, self._system, self._states = survey, system, states
        self.table, self._match = table, match = located
        self._is_fed = not lines.feeding.isdisjoint(table.products)
        self._is_beside_terms = bool(lines.terms) and lines.terms.isdisjoint(table.products)
        absent = system.needed.difference(*match.columns)
        self._lacking = sum(not absent.isdisjoint(c.members) for c in system.series.columns)
        is_short = match.coverage < 1 or bool((states.bits < 0).any())
        self.flaws = max(states.count - states.distinct, is_short)  # rows too many or too few

    @property
    def has_states(self) -> bool:
        """Any text reads as a list of no failures, so a column of texts must have better rows."""
        survey, states = self._survey, self._states
        figures = [c in survey.formulas or survey.number(c) >= 0 for c in self.table.products]
        return states.is_in_columns or bool((~doubtful_rows(states.marks))[figures].sum() > 1)

    @property
    def is_table(self) -> bool:
        states = self._states
        is_used = self._is_fed and self._match.coverage >= 0.5
        is_begun = not self._lacking and self._signs > 1 and (self._are_products or is_used)
        is_borne_out = self._signs > (states.is_few and not states.is_headed)
        return states.is_sure or is_begun or (self.is_large and is_borne_out)

    @property
    def is_convincing(self) -> bool:
        """So that other spellings need not be tried."""
        states = self._states
        is_whole = self.is_large and not self._lacking and states.distinct > 0.7 * states.count
        return is_whole and self._signs > 1 + states.is_few and not self._is_beside_terms

    @cached_property
    def is_large(self) -> bool:
        """Whether it has most of the rows and the columns that the system needs."""
        states, coverage = self._states, self._match.coverage
        has_rows = coverage == 1 or (coverage > 0.6 and states.distinct > len(states.marks) + 1)
        may_lack = states.is_full and (self._lacking == 1 or not states.is_few)
        return has_rows and (may_lack or not self._lacking)

    @property
    def rank(self) -> tuple[float, ...]:
        """The least is the best."""
        states = self._states
        doubts = [self._is_beside_terms, not (self.is_large or states.is_sure), self._lacking > 0]
        doubts += [not self._is_fed, states.is_few and self._signs < 3]
        return *doubts, -round(math.log2(states.distinct)), round(self._match.cost / 4), self.flaws

    def yields_to(self, other: Reading) -> bool:
        """Of the same rows, the states count as they are written, whatever the products show."""
        is_same = not set(self.table.products).isdisjoint(other.table.products)
        return is_same and other._plainness > self._plainness

    def crosses(self, cells: Sequence[object], across: bool) -> bool:
        """Whether `cells` are only this table's own, taken sideways."""
        is_long = self._states.count > max(FEW_ROWS, len(cells))
        is_sideways = across != (self.table.upward == (0, -1))
        return is_long and is_sideways and not self.table.places.keys().isdisjoint(cells)

    @property
    def _plainness(self) -> int:
        """2 under the elements' names; 1 written otherwise; 0 implied by the factors."""
        first = self._states.marks[0]
        is_implied = (
            first.heading in self.table.products or 0 < self._survey.number(first.cells[0]) < 1
        )
        return 0 if is_implied else 1 + self._states.is_headed

    @cached_property
    def _signs(self) -> int:
        """The evidence that these are this system's states."""
        states, table = self._states, self.table
        agreement = np.mean(table.opinion == self._system.works(table.members, table.bits))
        agrees = states.count >= FEW_ROWS and bool(agreement > 0.9)
        is_matched = 2 * self._match.fits > len(states.marks)
        return is_matched + self._are_products + agrees + states.is_headed + 2 * self._is_wired

    @cached_property
    def _are_products(self) -> bool:
        return self_fit(self.table.bits, self.table.probabilities(self._survey)) > 0.7

    @property
    def _is_wired(self) -> bool:
        """Whether a result adds up the rows, which compute from their states or list them all."""
        states, products = self._states, self.table.products
        behind = set(self._survey.upstream(sample_of(products, 8))).difference(products)
        are_read = not any(behind.isdisjoint(column.cells) for column in states.marks)
        has_all = states.is_full or states.count == states.possible == states.distinct + 1
        is_listed = states.is_in_columns and has_all
        is_matched = self._match.scale > 0 and states.count == states.distinct > 2
        is_matched |= all(states.named) and states.count > 4
        is_listed |= self._match.coverage == 1 and is_matched
        return self._is_fed and (are_read or is_listed) and bool(np.mean(states.bits < 0) < 0.05)
