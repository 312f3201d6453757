"""Following formulas back to the cells that they read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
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
    """The columns whose cells the formulas of `column` depend on, each in its own row."""
    found = [column]
    for reader in found:
        found += sorted(_read_row_by_row(table, reader).difference(found))
    return set(found[1:])


def _read_row_by_row(table: Table, column: int) -> set[int]:
    """An input beside the table is in some row's line too, but other rows read it from afar."""
    computed = np.flatnonzero(table.column(column).formulas)
    sample = computed[:: len(computed) // _SAMPLE_ROWS + 1].tolist()
    reads = Counter(read for state in sample for read in set(_reads(table, state, column)))

    def is_row_by_row(source: int) -> bool:
        own, others, outside = (reads[source, where] for where in ("own", "others", "outside"))
        is_always = own == len(sample) > others
        return source in table.flags or is_always or own > 2 * (others + outside)

    return {source for source, where in reads if where == "own" and is_row_by_row(source)}


def _reads(table: Table, state: int, column: int) -> Iterator[tuple[int, str]]:
    """Each column that a cell reads: in its "own" row, in "others", or "outside" the table."""
    row, shift = int(table.rows[state]), int(table.shifts[state])
    for area in map(table.upright, table.survey.book.precedents(table.cell(state, column))):
        if area.sheet == table.sheet:
            is_outside = area.bottom < table.rows[0] or area.top > table.rows[-1]
            where = (
                "own" if area.top == area.bottom == row else "outside" if is_outside else "others"
            )
            yield from ((c, where) for c in table.columns if area.left <= c + shift <= area.right)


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
