"""The step "inputs": the p and q that the table uses for each column."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np

from statetable.findings import Finding
from statetable.judging.approximations import Shortcuts, rounded
from statetable.judging.figures import P, Q, is_rounding, is_same, numbers_behind, shortcuts_of
from statetable.judging.judge.causes import Causes
from statetable.judging.judge.sources import Role, Sources
from statetable.judging.judge.states import States
from statetable.judging.labels import side_of
from statetable.judging.remarks import fault, once_each
from statetable.judging.rows import are_equal, are_rounded, implied_chances, products_of
from statetable.judging.survey import Array, moved
from statetable.methods.laws import Chance
from statetable.spreadsheet import Calculation, Cell


class Inputs:
    """`chances` are the author's own, right or wrong, on which the products are then judged."""

    def __init__(self, states: States) -> None:
        self._states, self._survey, self._system = states, states.survey, states.system
        self.sources, self._causes = Sources(states), Causes(states.survey, states.system)
        self._owner = self._causes.owner
        self._own = [cell for cells in self.sources.own for cell in cells]
        self.rows_round = any(map(self._survey.rounds, self._own))
        self._true = [self._system.chance(m) if m else Chance(0.5, 0.5) for m in states.columns]
        self._products = states.table.probabilities(self._survey)
        sound = np.where(states.is_sound, self._products, np.nan)
        self._implied = implied_chances(states.bits, sound)
        self.cells = self._cells()
        # Inputs that are no numbers are put right, so that the products can be judged at all.
        repairs = {
            cell: self._true[j][side] ** (1 / len(cells))
            for (j, side), cells in self.cells.items()
            for cell in cells
            if math.isnan(self._survey.number(cell))
        }
        self.repaired = self._survey.changed(repairs) if repairs else None
        self.chances = self._chances()

    def _cells(self) -> dict[Role, list[Cell]]:
        """The cells that are meant as each p and q. A row that reads another one is at fault."""
        roles = self.sources.roles
        cells: dict[Role, list[Cell]] = {}
        for (j, side), found in roles.items():
            for cell in found if self._states.columns[j] else ():
                value = self._survey.number(cell)
                if not self._holds(cell, j, side) and self._is_fair(j, 1 - side, value):
                    side = self._meant_side(cell, side)
                if meant := self._meant_cell(cell, j, side):
                    cells.setdefault((j, side), []).append(meant)
        roleless = set(self.sources.shared).difference(*cells.values())
        for j, side in product(range(len(self._true)), (P, Q)):  # where behaviour showed nothing
            among = self.sources.shared if (j, 1 - side) in cells else roleless
            same = [c for c in among if self._holds(c, j, side)]
            if len(same) == 1 and same[0] in roleless:
                cells.setdefault((j, side), same)
        for j in range(len(self._true)):  # OFFSET may reach a p that the rows do not refer to
            behind = [c for q in cells.get((j, Q), ()) for c in self._survey.sources(q)]
            if (j, P) not in cells and len(behind) == 1 and self._holds(behind[0], j, P):
                cells[j, P] = behind
        return {
            (j, side): list(dict.fromkeys(found))
            for (j, side), found in cells.items()
            if self._is_in_use(j, side, found)
        }

    def _holds(self, cell: Cell, j: int, side: int) -> bool:
        return is_same(self._survey.number(cell), self._true[j][side])

    def _meant_side(self, cell: Cell, side: int) -> int:
        """A cell that serves as p and holds q is wrong, unless it is meant as q."""
        if (labelled := side_of(self._survey, cell)) is not None:
            return labelled
        figures = [self._survey.number(other) for other in self._survey.upstream([cell])]
        if side == P and max(figures) > 1 and not any(is_same(x, 1 - figures[0]) for x in figures):
            return side  # it is worked out from times, as a p usually is
        read = set(self._survey.upstream(self.sources.shared)) - {cell}
        peers = [c for c in read if c[:2] == cell[:2] or c[::2] == cell[::2]]  # its row and column
        likely = np.reshape(self._system.likely_chances, (-1, 1, 2))
        votes = are_equal(self._survey.numbers(peers)[:, None], likely).any(axis=0).sum(axis=0)
        return side if votes[side] > votes[1 - side] else 1 - side

    def _meant_cell(self, cell: Cell, j: int, side: int) -> Cell | None:
        """The column's own cell, where it reads one that belongs to another element."""
        sharers = [k for (k, _), cells in self.sources.roles.items() if cell in cells]
        if len(sharers) == len(self._true) and self._is_a_power(cell):
            return cell
        if not self._holds(cell, j, side):
            return None if self._is_anothers(cell, j, side, sharers) else cell
        if twin := self._own_twin(cell, j):
            return twin
        # Its own q shows which p is the column's, and its own p which q.
        for other in self.sources.roles.get((j, 1 - side), ()) if len(sharers) > 1 else ():
            for twin in self._twins(cell):
                if [twin] == self._survey.sources(other) or [other] == self._survey.sources(twin):
                    return twin
        # With no headings, the equal cells that nothing reads go to the later sharers in turn.
        read = set(self._survey.upstream(self.sources.shared))
        unread = [twin for twin in self._twins(cell) if twin not in read and not self._owner(twin)]
        return [cell, *unread][sharers.index(j)] if len(unread) >= len(sharers) - 1 else cell

    def _is_anothers(self, cell: Cell, j: int, side: int, sharers: list[int]) -> bool:
        """Whether a figure that is wrong for this column is right for the element that owns it."""
        columns, value, owner = self._states.columns, self._survey.number(cell), self._owner(cell)
        others = [columns[k] for k in sharers if k != j]
        # The rows may show only a column's q, which is taken from this p.
        opposite = [(k, c) for (k, s), cs in self.sources.roles.items() if s != side for c in cs]
        others += [columns[k] for k, c in opposite if k != j and self._survey.sources(c) == [cell]]
        if any(self._holds(other, j, side) for other in self.sources.roles.get((j, side), ())):
            others = list(columns)  # the column has its own cell too
        is_a_member = set(owner) < set(columns[j]) and self.sources.roles.get((j, side)) == [cell]
        others += [owner] if is_a_member or set(owner).isdisjoint(columns[j]) else []
        typed = numbers_behind(self._survey, [cell])
        ways = (shortcuts_of(self._system, m, s, value, typed) for m in others if m for s in (P, Q))
        return not self._is_fair(j, side, value) and any(way is not None for way in ways)

    def _is_foreign(self, cell: Cell, j: int) -> bool:
        """Whether the headings say that the cell and the column are of different elements."""
        column, owner = self._states.table.columns[j], self._owner(cell)
        return column.is_named and bool(owner) and set(owner).isdisjoint(column.members)

    def _own_twin(self, cell: Cell, j: int) -> Cell | None:
        """If `cell` is headed as another element's, the equal one that is headed as j's."""
        twins = self._twins(cell) if self._is_foreign(cell, j) else ()
        return next((c for c in twins if self._causes.own_part(c, self._states.columns[j])), None)

    def _twins(self, cell: Cell) -> Iterator[Cell]:
        """The cells with an equal value in the same unbroken row or column."""
        for down, right in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            other = moved(cell, down, right)
            while not math.isnan(value := self._survey.number(other)):
                if value == self._survey.number(cell):
                    yield other
                other = moved(other, down, right)

    def _is_a_power(self, cell: Cell) -> bool:
        """Whether the rows raise one p to the number of working elements, on purpose."""
        text = " ".join(map(self._survey.formula, self.sources.own[0])).replace("$", "").upper()
        uses = len(re.findall(rf"\b{cell.address}\b", text))
        bases = len(re.findall(rf"\b{cell.address}\^|POWER\({cell.address},", text))
        is_shared = sum(cell in cells for cells in self.sources.roles.values()) > 1
        return bool(re.search(r"\^|POWER", text)) and uses <= 2 and bases <= 1 and is_shared

    def _is_in_use(self, j: int, side: int, cells: list[Cell]) -> bool:
        """False where the rows work the chance out of the cell, and do not take it as it is."""
        value = math.prod(map(self._survey.number, cells))
        implied = self._implied[j][side]
        if is_same(implied, true := self._true[j][side]) and not math.isnan(value):
            return is_same(value, true)
        if math.isnan(value) or math.isnan(implied) or self._is_fair(j, side, value):
            return True
        return (j, 1 - side) in self.sources.roles or 0 < value < 1

    def _chances(self) -> list[Chance]:
        """Of the ways in which the rows may come by their chances, the one that fits most rows."""
        columns = range(len(self._true))
        plain = [self._from_cells(j) or self._from_constants(j) for j in columns]
        if self.repaired:
            return plain
        ways = [plain, [self._from_cells(j) or self._from_products(j) or plain[j] for j in columns]]
        if self.rows_round and all(0 <= chance.p <= 1 for chance in plain):
            implied = enumerate(self._implied)
            ways.append([c if self._is_fair(j, Q, c.q) else plain[j] for j, c in implied])
            ways += [[rounded(chance, decimals) for chance in plain] for decimals in range(2, 9)]
        return max(ways, key=self._share_explained)

    def _share_explained(self, chances: list[Chance]) -> float:
        return float(self.matching(self._products, products_of(self._states.bits, chances)).mean())

    def matching(self, found: Array, expected: Array) -> Array:
        return (are_rounded if self.rows_round else are_equal)(found, expected)

    def _value(self, j: int, side: int, calculation: Calculation | None = None) -> float:
        return float(self._survey.numbers(self.cells.get((j, side), []), calculation).prod())

    def _from_cells(self, j: int) -> Chance | None:
        p, q = (self._value(j, side, self.repaired) for side in (P, Q))
        has_p, has_q = (j, P) in self.cells, (j, Q) in self.cells
        return Chance(p if has_p else 1 - q, q if has_q else 1 - p) if has_p or has_q else None

    @cached_property
    def _constants(self) -> dict[float, Cell]:
        """The fractions that are typed into the rows, each with the first cell that has it."""
        typed = ((n, cell) for cell in self._own[::-1] for n in self._survey.constants(cell))
        return {number: cell for number, cell in typed if 0 < number < 1}

    def _from_constants(self, j: int) -> Chance:
        def typed(exact: float) -> float | None:
            near = (n for n in self._constants if is_same(n, exact) or is_rounding(n, exact))
            return min(near, key=lambda number: abs(number - exact), default=None)

        true, (p, q) = self._true[j], map(typed, self._true[j])
        return Chance(p or (1 - q if q else true.p), q or (1 - p if p else true.q))

    def _from_products(self, j: int) -> Chance | None:
        """The implied chance, if something other than a wrong product can account for it."""
        implied = self._implied[j]
        if math.isnan(implied.p) or not self._states.columns[j]:
            return None
        is_explained = self._is_fair(j, Q, implied.q) or self._typed_at(implied) or self._strays
        return implied if is_explained else None

    def _typed_at(self, chance: Chance) -> Cell | None:
        sides = (c for side in chance for n, c in self._constants.items() if math.isclose(n, side))
        return next(sides, None)

    @cached_property
    def _strays(self) -> list[Cell]:
        """Shared cells with no role, whose values have no place in any column's calculation."""
        known = self._states.table.marks.union(*self.cells.values())
        numbers = {c: self._survey.number(c) for c in self.sources.shared if c not in known}
        odd = (c for c, n in numbers.items() if abs(n) > 0 and not self.sources.is_usual(n))
        return [cell for cell in odd if not self._system.names.read(self._survey.text(cell))]

    def _is_fair(self, j: int, side: int, value: float) -> bool:
        return self._shortcuts(j, side, value) is not None

    def _shortcuts(self, j: int, side: int, value: float) -> Shortcuts | None:
        if is_same(value, self._true[j][side]):
            return ()
        cells = [cell for s in (P, Q) for cell in self.sources.roles.get((j, s), ())]
        typed = [*numbers_behind(self._survey, cells or self.sources.shared), *self._constants]
        return shortcuts_of(self._system, self._states.columns[j], side, value, typed)

    def shortcuts(self) -> dict[Cell, Shortcuts]:
        """The shortcuts in the inputs, by the cell that takes them; the roughest comes first."""
        order = np.argsort([-abs(a.q - b.q) for a, b in zip(self.chances, self._true, strict=True)])
        return {
            self._rounding_cell(j, side): used
            for j, side in product(order.tolist(), (P, Q))
            if (used := self._shortcuts(j, side, self.chances[j][side]))
        }

    def _rounding_cell(self, j: int, side: int) -> Cell:
        """The furthest cell behind a chance that is not exact."""
        survey, system, members = self._survey, self._system, self._states.columns[j]
        cells = self.cells.get((j, side)) or self.cells.get((j, 1 - side))
        if not cells:
            return self._typed_at(self.chances[j]) or self._states.table.products[0]
        parts = [members, *((name,) for name in members)]
        rough = [
            cell
            for cell in survey.upstream(cells)
            if any(shortcuts_of(system, m, s, survey.number(cell)) for m in parts for s in (P, Q))
        ]
        sources = [c for c in rough if not set(survey.sources(c)).intersection(rough)]
        return (sources or cells)[0]

    def findings(self) -> list[Finding]:
        faults = once_each(self._survey, self._faults())
        if faults or self._share_explained(self.chances) >= 0.75:
            return faults
        # Many rows are wrong, and read something that is no p or q, such as a logarithm.
        kinds = {self._survey.formulas.get(cell, cell) for cell in self._strays}
        cell = self._strays[0] if len(kinds) == 1 else self._causes.odd_behind(self.sources.shared)
        return [self._causes.of(cell, tuple(self._system.chances), None)] if cell else []

    def _faults(self) -> Iterator[Finding]:
        wrong = [role for role in sorted(self.cells) if not self._is_right(*role)]
        sound = [(j, side) for j, side in self.cells if not {(j, P), (j, side)} & set(wrong)]
        right = [cell for role in sound for cell in self.cells[role]]
        elsewhere = set(self._survey.upstream(right))
        for j, members in enumerate(self._states.columns):
            cells = [cell for side in (P, Q) for cell in self.cells.get((j, side), ())]
            for cell in cells:
                yield from self._causes.texts(cell, members)
            for side in (side for k, side in wrong if k == j):
                yield self._cause(j, side, elsewhere)
            if members and not cells:
                yield from self._without_cells(j)
            elif j not in dict(wrong) and not any(map(self._is_a_power, cells)):
                yield from self._wrong_references(j, cells)

    def _is_right(self, j: int, side: int) -> bool:
        p, q = self._value(j, P), self._value(j, Q)
        only_follows = side == Q and (j, P) in self.cells and (q == 1 - p or math.isnan(p + q))
        return self._is_fair(j, side, (p, q)[side]) or (only_follows and not self._is_right(j, P))

    def _cause(self, j: int, side: int, elsewhere: set[Cell]) -> Finding:
        cells, members = self.cells[j, side], self._states.columns[j]
        if len(cells) == 1:
            return self._causes.of(cells[0], members, side, elsewhere)
        # The rows multiply the members' own chances. Those that are right drop out in pairs.
        cells, left = list(cells), []
        for name in members:
            true = self._system.chances[name][side]
            if right := [cell for cell in cells if is_same(self._survey.number(cell), true)]:
                cells.remove(right[0])
            else:
                left.append(name)
        cell = (cells or self.cells[j, side])[0]
        return self._causes.of(cell, tuple(left[:1]) or members, side, elsewhere)

    def _without_cells(self, j: int) -> Iterator[Finding]:
        members, own = self._states.columns[j], self.chances[j]
        for source in () if self._strays else self.sources.shared:
            yield from self._causes.texts(source, members)
        if self._is_fair(j, Q, own.q):
            return
        if cell := self._typed_at(own):
            names = ", ".join(members)
            yield fault("judging.typed_chance", "inputs", cell, self._true[j].p, own.p, names=names)
        elif self._strays:
            stray = min(self._strays, key=lambda c: set(members).isdisjoint(self._owner(c)))
            yield self._causes.of(stray, members, None)

    def _wrong_references(self, j: int, cells: list[Cell]) -> Iterator[Finding]:
        """Formulas that read another element's figure, which happens to equal their own."""
        survey, model = self._survey, self._system.model
        behind = survey.upstream(cells)
        # One repair time serves all elements, so it may be read from any one's cell.
        times = [figures["mttr"] for figures in model.figures.values() if figures.get("mttr")]
        shared = {*times, *(1 / time for time in times), model.mission_time}
        for reader in behind:
            for area in survey.precedents(reader):
                source = area.cell(0, 0)
                is_own = area.height == area.width == 1 and survey.number(source) not in shared
                if is_own and (twin := self._own_twin(source, j)) and twin not in behind:
                    yield fault("judging.wrong_reference", "inputs", reader)
