"""The cells from which the rows take each column's p and q, found by how the rows behave.

With a cell set to almost nothing, the rows that have it as a factor vanish. If those are the rows
in which x3 works, the cell is the p of x3, wherever it stands and whatever its label.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cached_property
from itertools import islice, product

import numpy as np

from statetable.errors import StatetableError
from statetable.judging.figures import P, Q, given_figures, is_same, is_usual
from statetable.judging.judge.states import States
from statetable.judging.seeding import twins_of, with_twins
from statetable.judging.survey import Array, spelt_number
from statetable.spreadsheet import Area, Cell, ErrorValue

_SAMPLE = 40
_MOST_TRIED = 80
_MOST_TRACED = 500
_TINY = 1e-9

Role = tuple[int, int]  # a column, and P or Q


class Sources:
    """`shared` are the cells outside the rows that the products read."""

    def __init__(self, states: States) -> None:
        self._states, self._survey, self._table = states, states.survey, states.table
        survey, products = self._survey, self._table.products
        is_computed = np.array([cell in survey.formulas for cell in products])
        is_shown = np.array([survey.text(cell) not in ("", "0") for cell in products])
        rows = np.flatnonzero(states.is_sound & is_computed)
        rows = np.random.default_rng(0).permutation(rows)
        rows = rows[np.argsort(~is_shown[rows], kind="stable")]
        self.rows: list[int] = sorted(rows[:_SAMPLE].tolist())
        self.stops = {c for c in self._table.marks if not survey.number(c) % 1 > 0}
        self.stops |= set(self._table.system or ())
        self.twins = twins_of(survey, self._table)
        self._trace()

    def _trace(self) -> None:
        survey, places = self._survey, self._table.places
        reach = {row: self._walk(row, lambda cell, row: True) for row in self.rows}
        readers = Counter(cell for cells in reach.values() for cell in cells)
        in_step = Counter(
            id(places[cell][1])
            for row, cells in reach.items()
            for cell in cells
            if cell in places and places[cell][0] == row and readers[cell] == 1
        )

        def is_of_rows(cell: Cell) -> bool:
            if cell in places and in_step[id(places[cell][1])] > max(len(reach) / 2, 1):
                return True
            return cell in self.stops or (readers[cell] == 1 and cell in survey.formulas)

        def is_own(cell: Cell, row: int) -> bool:
            return is_of_rows(cell) and places.get(cell, (row,))[0] == row

        own = {row: self._walk(row, is_own) for row in self.rows}
        self.own = list(own.values())  # the cells that work out each row's product
        read = [(a, row) for row in own for c in own[row] for a in self._read_by(c)]
        cells = dict.fromkeys(cell for area, row in read for cell in self._cells_for(area, row))
        others = {*self.twins, *self._table.products}  # a row may be worked out from another
        shared = [cell for cell in cells if not is_of_rows(cell) and cell not in others]
        self.shared = [cell for cell in shared if cell in survey.values or readers[cell] > 1]
        # Referred to alone, and not as a part of a range.
        self._named = {area.cell(0, 0) for area, _ in read if area.height == area.width == 1}

    def _walk(self, row: int, goes_on: Callable[[Cell, int], bool]) -> list[Cell]:
        """The row's product, and the cells behind it as far as it `goes_on`."""
        found = [self._table.products[row]]
        seen = set(found)
        for cell in islice(found, _MOST_TRACED):
            read = dict.fromkeys(c for a in self._read_by(cell) for c in self._cells_for(a, row))
            found += [source for source in read if source not in seen and goes_on(source, row)]
            seen.update(read)
        return found

    def _read_by(self, cell: Cell) -> list[Area]:
        return [] if cell in self.stops else self._survey.precedents(cell)

    def _cells_for(self, area: Area, row: int) -> list[Cell]:
        """An array formula reads whole columns, of which a row needs its own cells only."""
        places, products = self._table.places, self._table.products
        is_down = self._table.upward == (-1, 0)
        length, breadth = (area.height, area.width) if is_down else (area.width, area.height)
        if length >= len(products) and area.cell(0, 0) in places:
            tops = (area.cell(0, k) if is_down else area.cell(k, 0) for k in range(breadth))
            return [places[top][1][row] for top in tops if top in places]
        return self._survey.cells_in(area)

    @cached_property
    def roles(self) -> dict[Role, list[Cell]]:
        """The cells that serve as each column's p and q. Those of one role are multiplied."""
        halves = dict.fromkeys(filter(self._is_chance, self.shared), 0.5)
        odd = [c for c in self.shared if c not in halves and self._is_odd(c)]
        roles: dict[Role, list[Cell]] = defaultdict(list)
        halved, vanishing = self._with(halves), {}
        for cell in [*halves, *odd][:_MOST_TRIED]:
            before = halved if cell in halves else self._with(halves | {cell: 0.5})
            after = self._with(halves | {cell: _TINY})
            is_live = before > 0
            vanish = np.abs(after[is_live] / before[is_live]) < 1e-5
            bits = self._states.bits[self.rows][is_live]
            for role in (found := self._explain(cell, vanish, bits, roles)):
                roles[role].append(cell)
            if len(found) > 1:
                vanishing[cell] = found[0], bits[~vanish]
        # One cell may be the p of every element, though a few of them account for all the rows.
        true = [members and self._states.system.chance(members) for members in self._states.columns]
        for (cell, ((k, side), left)), j in product(vanishing.items(), range(len(true))):
            is_like = true[j] and true[j] == true[k]
            if is_like and (j, side) not in roles and not (left[:, j] == (side == P)).any():
                roles[j, side].append(cell)
        return dict(roles)

    def _with(self, values: dict[Cell, float]) -> Array:
        cells = [self._table.products[row] for row in self.rows]
        try:
            return self._survey.numbers(cells, self._survey.changed(with_twins(values, self.twins)))
        except StatetableError:  # these values lead to a branch that cannot be evaluated
            return np.full(len(cells), np.nan)

    def _is_chance(self, cell: Cell) -> bool:
        """A fraction other than a rate or a time; or what stands where a fraction was meant."""
        value, system = self._survey.values.get(cell), self._states.system
        if value is None or isinstance(value, ErrorValue):
            return True
        if not 0 < (number := spelt_number(value)) < 1:
            if cell not in self._survey.formulas or not isinstance(value, float):
                return False
            is_meant = cell in self._named or abs(value) < 3  # such as p1 + p2
            return value in (0, 1) or (is_meant and not self.is_usual(value))
        chances = [system.chance(members) for members in self._states.columns if members]
        if any(is_same(number, side) for c in (*chances, *system.chances.values()) for side in c):
            return True
        given = given_figures(system, tuple(system.chances))
        return number not in (*given, *(1 / figure for figure in given))

    def _is_odd(self, cell: Cell) -> bool:
        """A number that cannot be a chance, and is no time or the like either."""
        number = self._survey.number(cell)
        is_out_of_range = cell in self._named and (number <= 0 or 1 <= number <= 100)
        return number in (0, 1) or (is_out_of_range and not self.is_usual(number))

    def is_usual(self, number: float) -> bool:
        system = self._states.system
        groups = [*filter(None, self._states.columns), *((name,) for name in system.chances)]
        return any(is_usual(system, members, number) for members in groups)

    def _explain(
        self, cell: Cell, vanish: Array, bits: Array, known: dict[Role, list[Cell]]
    ) -> list[Role]:
        """The fewest roles whose rows are those that vanish; none if no roles account for them."""
        number, system = self._survey.number(cell), self._states.system
        rows_of: dict[Role, Array] = {}
        fits: dict[Role, bool] = {}  # whether the cell holds what the role should
        for (j, members), side in product(enumerate(self._states.columns), (P, Q)):
            rows = bits[:, j] == (side == P)
            if rows.any() and (rows & ~vanish).sum() <= (rows.sum() + 2) // 5:  # a few may be wrong
                parts = [members, *((name,) for name in members)] if members else []
                fits[j, side] = any(is_same(number, system.chance(part)[side]) for part in parts)
                rows_of[j, side] = rows
        exact = {role: rows for role, rows in rows_of.items() if vanish[rows].all()}
        if exact and np.any([*exact.values()], axis=0).sum() > 0.9 * vanish.sum():
            rows_of = exact
        roles: list[Role] = []
        left = vanish.copy()
        while rows_of and left.sum() > (len(vanish) // 16 if roles else 0):
            gain = {r: left[rows].sum() - (~vanish[rows]).sum() for r, rows in rows_of.items()}
            roles.append(max(gain, key=lambda role: (gain[role], fits[role], role not in known)))
            if not left[rows_of[roles[-1]]].any():
                return []
            left &= ~rows_of[roles[-1]]
        # A cell with both roles of a column is in every row, whatever the state.
        return roles if len({j for j, _ in roles}) == len(roles) else []
