"""The cells from which the rows take each column's p and q, found by how the rows behave.

With a cell set to almost nothing, the rows that have it as a factor vanish. If those are the rows
in which x3 works, the cell is the p of x3, wherever it stands and whatever its label.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import cached_property
from itertools import islice

import numpy as np

from statetable.errors import StatetableError
from statetable.judging.figures import P, Q, is_same, is_usual
from statetable.judging.judge.states import States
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
        self.own: dict[int, list[Cell]] = {}  # the cells that work out each row's product
        self.shared: list[Cell] = []
        self._named: set[Cell] = set()  # referred to alone, and not as a part of a range
        self._trace()

    def _trace(self) -> None:
        survey, places = self._survey, self._table.places
        products = self._table.products
        reach = {row: self._reach(row) for row in self.rows}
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

        shared: dict[Cell, None] = {}
        for row in reach:
            self.own[row] = own = [products[row]]
            for cell in own:
                for area in survey.precedents(cell) if cell not in self.stops else ():
                    for source in self._cells_for(area, row):
                        if not is_of_rows(source):
                            shared[source] = None
                            self._named |= {source} if area.height == area.width == 1 else set()
                        elif source not in own and places.get(source, (row,))[0] == row:
                            own.append(source)
        self.shared = [cell for cell in shared if cell in survey.values or readers[cell] > 1]

    def _reach(self, row: int) -> list[Cell]:
        found = [self._table.products[row]]
        seen = set(found)
        for cell in islice(found, _MOST_TRACED):
            areas = self._survey.precedents(cell) if cell not in self.stops else ()
            fresh = {c for area in areas for c in self._cells_for(area, row)} - seen
            seen |= fresh
            found += fresh
        return found

    def _cells_for(self, area: Area, row: int) -> list[Cell]:
        """An array formula reads whole columns, of which a row needs its own cells only."""
        places = self._table.places
        if area.height >= len(self._table.products) and area.cell(0, 0) in places:
            tops = (area.cell(0, j) for j in range(area.width))
            return [places[top][1][row] for top in tops if top in places]
        return list(self._survey.cells_in(area))

    @cached_property
    def roles(self) -> dict[Role, list[Cell]]:
        """The cells that serve as each column's p and q. Those of one role are multiplied."""
        halves = dict.fromkeys(filter(self._is_chance, self.shared), 0.5)
        odd = [c for c in self.shared if c not in halves and self._is_odd(c)]
        roles: dict[Role, list[Cell]] = defaultdict(list)
        halved = self._with(halves)
        for cell in [*halves, *odd][:_MOST_TRIED]:
            before = halved if cell in halves else self._with(halves | {cell: 0.5})
            after = self._with(halves | {cell: _TINY})
            is_live = before > 0
            vanish = np.abs(after[is_live] / before[is_live]) < 1e-5
            for role in self._explain(cell, vanish, self._states.bits[self.rows][is_live], roles):
                roles[role].append(cell)
        return dict(roles)

    def _with(self, values: dict[Cell, float]) -> Array:
        cells = [self._table.products[row] for row in self.rows]
        try:
            return self._survey.numbers(cells, self._survey.changed(values))
        except StatetableError:  # these values lead to a branch that cannot be evaluated
            return np.full(len(cells), np.nan)

    def _is_chance(self, cell: Cell) -> bool:
        """A fraction other than a rate or a time; or what stands where a fraction was meant."""
        value, system = self._survey.values.get(cell), self._states.system
        if value is None or isinstance(value, ErrorValue):
            return True
        if not 0 < (number := spelt_number(value)) < 1:
            if cell in self._survey.formulas and isinstance(value, float):
                return value in (0, 1) or (cell in self._named and not self.is_usual(value))
            is_broken = np.isnan(self._survey.numbers(self._table.products)).all()
            return isinstance(value, str) and cell in self._named and bool(is_broken)
        chances = [system.chance(members) for members in self._states.columns if members]
        if any(is_same(number, side) for c in (*chances, *system.chances.values()) for side in c):
            return True
        return number not in self._rates_and_times

    @cached_property
    def _rates_and_times(self) -> set[float]:
        model = self._states.system.model
        figures = [value for each in model.figures.values() for value in each.values() if value]
        return {*figures, *(1 / value for value in figures), model.mission_time or 0.0}

    def _is_odd(self, cell: Cell) -> bool:
        """A number that cannot be a chance, and is no time or the like either."""
        number = self._survey.number(cell)
        return number in (0, 1) or (
            cell in self._named
            and (number <= 100 and not 0 < number < 1 and not self.is_usual(number))
        )

    def is_usual(self, number: float) -> bool:
        system = self._states.system
        groups = [*filter(None, self._states.columns), *((name,) for name in system.chances)]
        return any(is_usual(system, members, number) for members in groups)

    def _explain(
        self, cell: Cell, vanish: Array, bits: Array, known: dict[Role, list[Cell]]
    ) -> list[Role]:
        """The fewest roles whose rows are those that vanish; none if no roles account for them."""
        number, system = self._survey.number(cell), self._states.system
        options = []
        for j, members in enumerate(self._states.columns):
            for side in (P, Q):
                rows = bits[:, j] == (side == P)
                if rows.any() and (rows & ~vanish).sum() <= (rows.sum() + 2) // 5:
                    parts = [members, *((name,) for name in members)] if members else []
                    fits = any(is_same(number, system.chance(part)[side]) for part in parts)
                    options.append(((j, side), rows, fits))
        exact = [option for option in options if not (option[1] & ~vanish).any()]
        if exact and np.any([rows for _, rows, _ in exact], axis=0).sum() > 0.9 * vanish.sum():
            options = exact
        roles: list[Role] = []
        left = vanish.copy()
        while options and left.sum() > (len(vanish) // 16 if roles else 0):
            role, rows, _ = max(
                options,
                key=lambda o: (
                    (o[1] & left).sum() - (o[1] & ~vanish).sum(),
                    o[2],
                    o[0] not in known,
                ),
            )
            if not (rows & left).any():
                return []
            roles.append(role)
            left &= ~rows
        # One cell may be the p of every element, though a few of them account for all the rows.
        if len(roles) > 2:
            roles += [role for role, _, fits in options if fits and role not in roles]
        return roles
