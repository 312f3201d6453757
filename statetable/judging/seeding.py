"""Other values typed over a workbook's cells, which show what its formulas really do."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from statetable.judging.rows import are_equal, sample_of, shows
from statetable.judging.survey import Array, Survey
from statetable.judging.table import LocatedTable
from statetable.methods.laws import Chance
from statetable.spreadsheet import Calculation, Cell, Value

SEEDED_P = 0.683172954  # what every right way to add up P gives in a `Weighing`


class Weighing:
    """The workbook with unequal weights typed over the probabilities of the rows that are `taken`.

    A sum then shows which rows are in it. A state too rare to change the real sum weighs as much
    here as any other.
    """

    def __init__(self, survey: Survey, table: LocatedTable, works: Array, taken: Array) -> None:
        self._survey, self._table = survey, table
        self.weights: Array = np.random.default_rng(0).uniform(1, 2, len(works)) * taken
        for side, total in ((works, SEEDED_P), (~works, 1 - SEEDED_P)):
            self.weights[side] *= total / (self.weights[side].sum() or 1)
        lightest = self.weights[taken].min(initial=1)
        self.one_row, self._under_a_row = 0.9 * lightest, 0.4 * lightest
        self._calculation = self._with(self.weights)

    def _with(self, weights: Array) -> Calculation:
        typed = (weights * self._table.scale).tolist()
        return self._survey.changed(dict(zip(self._table.products, typed, strict=True)))

    def numbers(self, cells: Sequence[Cell], other_weights: Array | None = None) -> Array:
        calculation = self._calculation if other_weights is None else self._with(other_weights)
        return self._survey.numbers(cells, calculation)

    def number(self, cell: Cell, other_weights: Array | None = None) -> float:
        return float(self.numbers([cell], other_weights)[0])

    def with_typed(self, cell: Cell, values: Mapping[Cell, Value]) -> float:
        return float(self._survey.numbers([cell], self._calculation.changed(values))[0])

    def sums_to(self, found: float, exact: float, is_rounded: bool) -> bool:
        """A sum that is rounded may miss by less than a row."""
        is_near = miss_of(found, exact) <= is_rounded * self._under_a_row + 1e-13
        return is_near or (is_rounded and shows(found, exact))


def miss_of(found: float, exact: float) -> float:
    """How far a figure is from `exact`, as a share or in per cent."""
    return min(abs(found - exact), abs(found / 100 - exact))


def twins_of(survey: Survey, table: LocatedTable) -> dict[Cell, Cell]:
    """The inputs that were copied with a part of the table, each with the first part's own."""
    parts = defaultdict(list)
    for cell in table.products:
        parts[cell.sheet, survey.formulas.get(cell), cell[2 + table.upward[1]]].append(cell)
    firsts = [cells[0] for cells in parts.values() if len(cells) > max(3, len(table.bits) / 16)]
    behind = [set(survey.upstream([first])) - table.places.keys() for first in firsts]
    return {
        twin: cell
        for first, read in zip(firsts[1:], behind[1:], strict=True)
        for cell in behind[0] - read
        for row, column in [(first.row - firsts[0].row, first.column - firsts[0].column)]
        if (twin := Cell(first.sheet, cell.row + row, cell.column + column)) in read - behind[0]
    }


def with_twins(values: dict[Cell, float], twins: Mapping[Cell, Cell]) -> dict[Cell, float]:
    return values | {twin: values[cell] for twin, cell in twins.items() if cell in values}


def is_read_past(survey: Survey, table: LocatedTable, seeded: Mapping[Cell, Value]) -> bool:
    """Whether the rows also read a figure from which a seeded p is made, such as q in per cent.

    That figure keeps its value, so the rows cannot follow the seeded one, and need not.
    """
    own = survey.upstream(sample_of(table.products), stop=seeded.keys())
    areas = (area for cell in own if cell not in seeded for area in survey.precedents(cell))
    read = {area.cell(0, 0) for area in areas if area.height == area.width == 1}
    chances = [x for cell in seeded for x in (survey.number(cell), 1 - survey.number(cell))]
    past = read.intersection(survey.upstream(seeded)).difference(seeded)
    return any(not are_equal(np.array(chances), survey.number(cell)).any() for cell in past)


def seeded_chance(at: int) -> Chance:
    """Another for each place. It has two decimals, so a formula that rounds it changes nothing."""
    per_cent = 52 + 7 * at % 23
    return Chance(per_cent / 100, (100 - per_cent) / 100)


def seeded_chances(
    cells: Mapping[tuple[int, int], Sequence[Cell]], chances: Sequence[Chance]
) -> tuple[dict[Cell, float], list[Chance]]:
    """Unequal values for the cells of each column's p and q, and the chances that they give.

    `cells` are by column and side. A cell that serves several columns gives them all one value.
    """
    values: dict[Cell, float] = {}
    seeded = list(chances)
    for j in sorted({j for j, _ in cells}):
        fresh = seeded_chance(j).p
        sides: list[float | None] = [None, None]
        for side in (0, 1):
            if found := cells.get((j, side)):
                first = fresh if side == 0 else round(1 - (sides[0] or fresh), 12)
                for at, cell in enumerate(found):
                    values.setdefault(cell, 1 - at / 100 if at else first)
                sides[side] = math.prod(values[cell] for cell in found)
        p, q = sides
        seeded[j] = Chance(p or 1 - (q or 0), q or 1 - (p or 0))
    return values, seeded
