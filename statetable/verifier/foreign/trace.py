"""Following formulas back to the cells that they read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import islice

import numpy as np

from statetable.spreadsheet import Area, Cell, Kind
from statetable.verifier.foreign.survey import Survey
from statetable.verifier.foreign.table import Table

MAX_TRACED = 3000  # cells followed from one starting point
_SAMPLE_ROWS = 7
_RUN_STEPS = 40  # a chain of one filled-down formula is followed no further than this


def reach(survey: Survey, start: Cell) -> list[Area]:
    """The areas that a formula depends on. Of a filled-down formula, the two ends are followed."""
    areas: dict[Area, None] = {}
    steps: Counter[tuple[str, int]] = Counter()
    pending, seen = [start], {start}
    for cell in islice(pending, MAX_TRACED):
        for area in survey.book.precedents(cell):
            if area in areas:
                continue
            areas[area] = None
            for formula, end in _ends_of_runs(survey, area):
                steps[area.sheet, formula] += 1
                if end not in seen and steps[area.sheet, formula] <= _RUN_STEPS:
                    seen.add(end)
                    pending.append(end)
    return list(areas)


def reached_columns(table: Table, start: Cell) -> list[int]:
    """The columns of the table on which a formula depends."""
    rows = Area(table.sheet, int(table.rows.min()), 1, int(table.rows.max()), table.columns[-1])
    areas = [table.upright(area) for area in reach(table.survey, start)]
    spans = {(area.left, area.right) for area in areas if area.overlaps(rows)}
    return [c for c in table.columns if any(left <= c <= right for left, right in spans)]


def feeding_columns(table: Table, column: int) -> set[int]:
    """The columns whose cells the formulas of `column` read, each in its own row."""
    computed = np.flatnonzero(table.column(column).formulas)
    sample = computed[:: len(computed) // _SAMPLE_ROWS + 1]
    own: Counter[int] = Counter()
    elsewhere: Counter[int] = Counter()
    for state in sample.tolist():
        in_own_row, in_other_rows = _read_from_row(table, state, column)
        own.update(in_own_row)
        elsewhere.update(in_other_rows)
    return {c for c, count in own.items() if count > elsewhere[c] or c in table.flags}


def _read_from_row(table: Table, state: int, column: int) -> tuple[set[int], set[int]]:
    row, shift = int(table.rows[state]), int(table.shifts[state])
    own: set[int] = set()
    elsewhere: set[int] = set()
    pending = [column]
    for reader in pending:
        for area in map(table.upright, table.survey.book.precedents(table.cell(state, reader))):
            if (
                area.sheet != table.sheet
                or area.bottom < table.rows[0]
                or area.top > table.rows[-1]
            ):
                continue
            read = {c for c in table.columns if area.left <= c + shift <= area.right}
            if area.top == area.bottom == row:
                pending += read - own
                own |= read
            else:
                elsewhere |= read
    return own - {column}, elsewhere


def sources(survey: Survey, cell: Cell) -> list[Cell]:
    """The cells that a formula reads: the filled ones of a range, or a single one even if blank."""
    cells: list[Cell] = []
    for area in survey.book.precedents(cell):
        single = area.height == area.width == 1
        cells += [area.cell(0, 0)] if single else islice(survey.cells_in(area), MAX_TRACED)
    return cells


def error_origin(survey: Survey, cell: Cell) -> Cell:
    """The cell in which the error value that `cell` shows arose."""
    seen = {cell}
    while len(seen) < MAX_TRACED:
        areas = survey.book.precedents(cell)
        errors = (source for area in areas for source in survey.cells_in(area, Kind.ERROR))
        source = next(errors, None)
        if source is None or source in seen:
            break
        seen.add(cell := source)
    return cell


def _ends_of_runs(survey: Survey, area: Area) -> Iterable[tuple[int, Cell]]:
    for patch in (patch for patch in survey.patches if patch.area.overlaps(area)):
        rows, columns = patch.window(area)
        formulas = patch.formulas[rows, columns]
        flat = formulas.ravel()
        firsts = np.unique(flat, return_index=True)[1]
        lasts = len(flat) - 1 - np.unique(flat[::-1], return_index=True)[1]
        for at in np.union1d(firsts[:MAX_TRACED], lasts[:MAX_TRACED]).tolist():
            if flat[at]:
                i, j = divmod(at, formulas.shape[1])
                yield int(flat[at]), patch.area.cell(rows.start + i, columns.start + j)
