"""Faults that the computed values do not show, such as stale values saved in the file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from statetable.findings import Finding, Step
from statetable.spreadsheet import Area, Cell, parse_area
from statetable.verifier.foreign.faults import fault, with_more
from statetable.verifier.foreign.odds import tolerance
from statetable.verifier.foreign.workings import Workings


def check_hidden_faults(workings: Workings, system: int | None, total: Cell) -> list[Finding]:
    """Circular references and links to other files that an IFERROR keeps from showing."""
    areas = list(_areas(workings, system, total))
    return [
        replace(cause, step=step)
        for cause in workings.survey.calculation.faults
        if cause.severity == "error" and cause.sheet and cause.cell
        for step, area in areas
        if area.overlaps(parse_area(cause.cell, cause.sheet))
    ][:1]


def check_saved_values(workings: Workings, system: int | None, total: Cell) -> list[Finding]:
    book, calculation = workings.survey.book, workings.survey.calculation
    stale: list[tuple[Step, Cell]] = []
    count, any_saved = 0, False
    for step, area in _areas(workings, system, total):
        saved, computed = book.stored(area).numbers, calculation.values(area).numbers
        has_saved = (book.formula_ids(area) > 0) & ~np.isnan(saved)
        agrees = np.isclose(saved, computed, rtol=tolerance(workings.reading.factors), atol=0)
        places = np.argwhere(has_saved & ~agrees)
        stale += [(step, area.cell(i, j)) for i, j in places[:1]]
        count += len(places)
        any_saved |= bool(saved[has_saved].any())
    # Libraries that cannot calculate save a zero for every formula.
    if not stale or not any_saved:
        return []
    step, cell = stale[0]
    finding = fault("foreign.stale", step, cell, calculation.value(cell), book.stored_value(cell))
    return [with_more(finding, count - 1)]


def _areas(workings: Workings, system: int | None, total: Cell) -> Iterator[tuple[Step, Area]]:
    reading, table = workings.reading, workings.table
    yield from (("inputs", cell.area) for cell in reversed(workings.cells))
    steps: list[tuple[Step, list[int]]] = [
        ("states", list(reading.bit_columns)),
        ("system", [system] if system else []),
        ("products", [*workings.factor_columns, reading.products]),
        (
            "total",
            [c for c in table.columns if c != reading.products and workings.is_row_by_row(c)],
        ),
    ]
    for step, columns in steps:
        yield from ((step, area) for column in columns for area in table.areas(column))
    yield "total", total.area
