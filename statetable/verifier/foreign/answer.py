"""Which cell is the author's answer.

A right sum somewhere is not enough: of the cells that could be the answer, the one whose label
claims it most strongly must be right, and so must any other that claims it as strongly.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from statetable.locale import Text
from statetable.spreadsheet import CannotEvaluate, Cell, ErrorValue, Kind
from statetable.verifier.foreign.figures import is_bare_number, is_rounding, number_in_text
from statetable.verifier.foreign.hints import UnclearLayout
from statetable.verifier.foreign.labels import Label, label_of
from statetable.verifier.foreign.sums import Sum, Sums
from statetable.verifier.foreign.survey import Indices
from statetable.verifier.foreign.trace import reach
from statetable.verifier.foreign.workings import Workings

MAX_CANDIDATES = 5000
_LONG_RUN = 64  # of so many cells with one formula, only the last can be a total


@dataclass(frozen=True)
class Candidate:
    cell: Cell
    kind: Sum
    label: Label
    is_typed: bool = False


def find_total(workings: Workings, sums: Sums, own_sum: float) -> tuple[Candidate, list[Candidate]]:
    """The cell to judge, and all that were considered."""
    found = [*_formulas(workings, sums), *_typed(workings, own_sum)]
    right = [c for c in found if c.kind is Sum.WORKING and c.label is not Label.FAILURE]
    best = max(right, key=lambda c: (c.label, not _in_state_row(workings, c.cell)), default=None)
    feeding = [area for c in right[:20] for area in reach(workings.survey, c.cell)]
    wrong = [
        c
        for c in found
        if c.kind not in (Sum.WORKING, Sum.DETACHED)
        and not any(area.holds(c.cell) for area in feeding)
        and not is_subtotal(workings, c.cell, found)
    ]
    wrong.sort(key=lambda c: (-c.label, abs(sums.share(c.cell) - 1)))
    claimed = [c for c in wrong if c.label is Label.SUCCESS]
    near = [c for c in wrong if c.kind is Sum.NEARLY and c.label >= Label.UNKNOWN]
    # "Total" claims less than "P", but more than the end of a running total does.
    least = Label.SUM if best is None or _in_state_row(workings, best.cell) else Label.SUCCESS
    typed = [c for c in found if c.is_typed and c.label >= least]
    typed.sort(key=lambda c: -c.label)
    if best is None:
        if choices := [*claimed, *near, *typed, *_last_resorts(found)]:
            return choices[0], found
        obstacles = workings.survey.obstacles
        raise obstacles[0][1] if obstacles else UnclearLayout(Text("foreign.no_total"))
    claimed = [c for c in claimed if _is_rival(workings, c, best)]
    if claimed or best.label is Label.SUCCESS:
        return [*claimed, best][0], found
    if near and near[0].label is Label.UNKNOWN and best.label >= Label.UNKNOWN:
        cells = {"first": best.cell.place, "second": near[0].cell.place}
        raise UnclearLayout(Text("foreign.two_totals", **cells))
    return [*near, *typed, best][0], found


def _is_rival(workings: Workings, claimed: Candidate, right: Candidate) -> bool:
    """Whether a cell that is labelled like the result, and is not P, was meant to be."""
    if claimed.kind is Sum.ALL:  # one label may serve a whole row of sums
        return claimed.cell[:2] != right.cell[:2]
    if claimed.kind is Sum.OTHER:  # such as the working hours in a year
        value = workings.survey.value(claimed.cell)
        return right.label is not Label.SUCCESS and isinstance(value, float) and 0 <= value <= 1
    return True


def _last_resorts(found: list[Candidate]) -> list[Candidate]:
    """What may stand for the result when no sum of the working states does, the likeliest first."""
    return [
        *(c for c in found if c.is_typed and c.label >= Label.UNKNOWN),
        *(c for c in found if c.kind is Sum.DETACHED and c.label is Label.SUCCESS),
        *(c for c in found if c.kind is Sum.FAILED and c.label is Label.FAILURE),
        *(c for c in found if c.kind in (Sum.ALL, Sum.FAILED) and c.label >= Label.NONE),
        *(c for c in found if c.kind is Sum.NEARLY and c.label is Label.OTHER),
    ]


def _in_state_row(workings: Workings, cell: Cell) -> bool:
    table = workings.table
    return cell.sheet == table.sheet and table.row_of(cell) in table.rows


def is_subtotal(workings: Workings, cell: Cell, found: list[Candidate]) -> bool:
    """Whether it stands between two groups of states, or under the last of several."""
    table = workings.table

    def is_between(other: Cell) -> bool:
        inside = other.sheet == table.sheet and table.rows[0] < table.row_of(other) < table.rows[-1]
        return inside and not _in_state_row(workings, other) and workings.is_under_column(other)

    if cell.sheet == table.sheet and table.row_of(cell) == table.rows[-1] + 1:
        return any(is_between(other.cell) for other in found if other.kind is not Sum.DETACHED)
    return is_between(cell)


def _formulas(workings: Workings, sums: Sums) -> Iterator[Candidate]:
    survey = workings.survey
    cells = list(islice(_formula_cells(workings), MAX_CANDIDATES + 1))
    if len(cells) > MAX_CANDIDATES:
        raise UnclearLayout(Text("foreign.no_total"))
    for cell in cells:
        try:
            kind = kind_of(workings, sums, cell)
        except CannotEvaluate:
            if label_of(survey, cell) is Label.SUCCESS:
                raise
            continue
        value = survey.value(cell)
        is_chance = isinstance(value, ErrorValue) or (isinstance(value, float) and 0 < value <= 1)
        if kind is Sum.DETACHED and not is_chance:
            continue
        if isinstance(value, bool | str) and number_in_text(value) is None:
            continue  # a remark such as "OK"
        is_typed = kind is Sum.DETACHED and is_bare_number(survey.book.formula(cell))
        yield Candidate(cell, kind, label_of(survey, cell), is_typed)


def kind_of(workings: Workings, sums: Sums, cell: Cell) -> Sum:
    if not isinstance(sums.probe.value(cell), ErrorValue):
        return sums.kind(cell)
    products = workings.table.areas(workings.reading.products)
    depends = any(area.overlaps(own) for area in reach(workings.survey, cell) for own in products)
    if depends and isinstance(workings.survey.value(cell), float):
        return sums.kind(cell)  # such as a logarithm, which the large weights have upset
    return Sum.NEARLY if depends else Sum.DETACHED


def _formula_cells(workings: Workings) -> Iterator[Cell]:
    """The formulas that are not a state's own. Of a long run only the last is taken."""
    for patch in workings.survey.patches:
        formulas = patch.formulas.copy()
        if patch is workings.table.patch:
            _erase_states(workings, formulas)
        flat = formulas.ravel()
        chosen = (flat > 0) & (np.bincount(flat)[flat] <= _LONG_RUN)
        ids, from_end = np.unique(flat[::-1], return_index=True)
        chosen[len(flat) - 1 - from_end[ids > 0]] = True
        cells = patch.cells(chosen.reshape(formulas.shape))
        yield from (cell for cell in cells if cell not in workings.cells)


def _erase_states(workings: Workings, formulas: Indices) -> None:
    """Clear the table's own formulas from its patch, but for the end of a running total."""
    table = workings.table
    grid, corner = formulas.T if table.transposed else formulas, table.upright(table.patch.area)
    for column in table.columns:
        is_own = workings.in_table(table.cell(0, column))
        if is_own or workings.is_row_by_row(column):
            rows = np.flatnonzero(table.column(column).formulas)
            rows = rows[:-1] if not is_own and workings.is_running(column) else rows
            grid[table.rows[rows] - corner.top, column + table.shifts[rows] - corner.left] = 0


def _typed(workings: Workings, own_sum: float) -> Iterator[Candidate]:
    """Typed probabilities that are labelled as the answer, equal it, or stand where it would."""
    survey, table, equivalents = workings.survey, workings.table, workings.reading.equivalents
    inputs = [
        *(c for pair in equivalents.chances.values() for c in pair),
        *workings.reading.factors.flat,
    ]
    for patch in survey.patches:
        maybe = ((patch.numbers > 0) & (patch.numbers <= 1)) | (patch.kinds == Kind.TEXT)
        maybe &= (patch.formulas == 0) & (patch.digits != 0)
        after_number = np.zeros_like(maybe)
        after_number[:, 1:] = (patch.kinds[:, :-1] == Kind.NUMBER) | (patch.digits[:, :-1] >= 0)
        if patch is table.patch:  # a row of sums under the table has one label for them all
            under = int(table.rows[-1]) - table.upright(patch.area).top + 1
            (after_number.T if table.transposed else after_number)[under : under + 2] = False
        maybe &= ~after_number | np.isclose(patch.numbers, own_sum, rtol=0, atol=5e-4) & (
            patch.digits < 0
        )
        cells = (cell for cell in patch.cells(maybe) if not workings.in_table(cell))
        for cell in islice(cells, MAX_CANDIDATES):
            value = survey.value(cell)
            number = value if isinstance(value, float) else number_in_text(value)
            if number is None or not 0 < number <= 1 or cell in workings.cells:
                continue
            is_sum = _stands_for(number, own_sum)
            if not is_sum and any(_stands_for(number, chance) for chance in inputs):
                continue
            label = label_of(survey, cell)
            is_below = cell.sheet == table.sheet and table.row_of(cell) > table.rows[-1]
            is_placed = label is Label.SUM or (is_below and workings.is_under_column(cell))
            if label is Label.SUCCESS or is_sum or (is_placed and number < 1):
                yield Candidate(cell, Sum.DETACHED, label, is_typed=True)


def _stands_for(number: float, exact: float) -> bool:
    return math.isclose(number, exact, rel_tol=1e-9) or is_rounding(number, exact)
