"""Which cell is the author's answer. Words rank the cells, and so does what each one adds up."""

from __future__ import annotations

import numpy as np

from statetable.judging.labels import Label, is_under_other_method, label_of
from statetable.judging.rows import SEEDED_P, seeded_weights
from statetable.judging.survey import Array, Survey, moved, spelt_number
from statetable.judging.table import Answer, LocatedTable
from statetable.spreadsheet import Cell, ErrorValue

_NEAR = 0.25  # a sum that misses by more is some other sum


def labelled_results(survey: Survey) -> list[Cell]:
    """The formulas that have the label of a result."""
    values = survey.values
    return [
        cell
        for cell in survey.formulas
        if isinstance(values[cell], float | ErrorValue)
        if not isinstance(values.get(moved(cell, right=-1)), float | bool)
        if label_of(survey, cell)[0] == Label.RESULT
    ]


def find_answer(survey: Survey, table: LocatedTable, works: Array) -> Answer | None:
    """`works` are the rows that the author takes as working."""
    products = survey.numbers(table.products)
    taken = (products > 0) | works
    weights = seeded_weights(works, taken)
    overrides = dict(zip(table.products, weights.tolist(), strict=True))
    inputs = set(survey.upstream(table.products[:: len(works) // 16 + 1]))
    ends = {line[-1] for line in table.lines}
    cells = [
        cell
        for cell, value in survey.values.items()
        if isinstance(value, float | ErrorValue)
        or 0 < spelt_number(value) < 1
        or cell in survey.refusals
        if cell not in inputs and cell not in overrides and cell not in table.marks
        if cell not in table.places or cell in ends or _stands_alone(survey, table, cell)
    ]
    formulas = [cell for cell in cells if cell in survey.formulas]
    seeded = dict(zip(formulas, survey.numbers(formulas, survey.changed(overrides)), strict=True))
    ranked = []
    for at, cell in enumerate(cells):
        now, then = spelt_number(survey.values[cell]), seeded.get(cell, np.nan)
        label = Label.NONE if cell in ends else label_of(survey, cell)[0]
        is_live = cell in seeded and now != then
        target = 1 - SEEDED_P if label == Label.FAILURE else SEEDED_P
        miss = round(
            float(np.nan_to_num(min(abs(then - target), abs(then / 100 - target)), nan=_NEAR)), 9
        )
        is_below = any(moved(cell, -up) in ends for up in range(1, 4))
        if is_live:
            tier = _tier_of_sum(label, miss, cell in ends, is_below and abs(then - 1) > 1e-9)
        elif not (0 < now < 1 or label == Label.RESULT) or cell in ends:
            tier = None
        else:
            tier = {Label.RESULT: 2, Label.SUM: 4, Label.NONE: 7 if is_below else None}.get(label)
            if tier and (is_under_other_method(survey, cell) or now > 100):
                tier = None
        if tier is not None:
            ranked.append((tier, miss, label.value, -at, Answer(cell, label == Label.FAILURE)))
    return min(ranked)[-1] if ranked else None


def _tier_of_sum(label: Label, miss: float, is_running: bool, is_below: bool) -> int | None:
    """The rank of a cell that is computed from the table. Typed results have ranks 2, 4 and 7."""
    if label == Label.RESULT:
        return 0
    if label == Label.FAILURE:
        return 3
    if label == Label.OTHER:
        return None if miss > 1e-9 else 8
    if miss <= _NEAR:
        return 5 if is_running else 1
    return 6 if is_below and not is_running and abs(miss - (2 * SEEDED_P - 1)) > 1e-6 else None


def _stands_alone(survey: Survey, table: LocatedTable, cell: Cell) -> bool:
    """A result beside the table is in some state's row, but it does not read that row alone."""
    row, line = table.places[cell]
    formula = survey.formulas.get(cell)
    if any(survey.formulas.get(line[at]) == formula for at in (row - 1, (row + 1) % len(line))):
        return formula is None and sum(map(survey.values.__contains__, line)) < len(line) / 2
    rows = {table.places[source][0] for source in survey.sources(cell) if source in table.places}
    return rows != {row} and rows != {row, row - 1}
