"""Which cell is the author's answer. Words rank the cells, and so does what each one adds up."""

from __future__ import annotations

import math

import numpy as np

from statetable.judging.labels import RESULTS, Label, is_over_time, is_under_other_method, label_of
from statetable.judging.locate.frames import PLAIN_SUM
from statetable.judging.rows import sample_of
from statetable.judging.seeding import SEEDED_P, Weighing, miss_of
from statetable.judging.survey import Array, Survey, moved, spelt_number
from statetable.judging.table import Answer, LocatedTable
from statetable.spreadsheet import Cell

_NEAR = 0.25  # a sum that misses by more is some other sum
# What a cell may be, the likeliest answer first. A typed one is not computed from the table.
_RESULT, _SUM, _TYPED_RESULT, _Q, _TYPED_SUM, _RUNNING, _BELOW, _TYPED_BELOW, _OTHER = range(1, 10)
_TYPED = {Label.RESULT: _TYPED_RESULT, Label.SUM: _TYPED_SUM, Label.QUALIFIED: _TYPED_BELOW}


def likely_results(survey: Survey) -> list[Cell]:
    """The formulas labelled as the result; and the sums, if none of those adds much up."""
    alone = [run.cell(0, 0) for run in survey.book.formula_runs() if run.height < 3]
    alone = [c for c in alone if not isinstance(survey.values.get(moved(c, 0, -1)), float | bool)]
    results = [cell for cell in alone if label_of(survey, cell)[0] in RESULTS]
    if len(survey.upstream(results)) > 10 * len(results):
        return results
    return results + [cell for cell in alone if _is_sum(survey, cell)]


def _is_sum(survey: Survey, cell: Cell) -> bool:
    is_of_range = any(max(area.height, area.width) > 3 for area in survey.precedents(cell))
    return is_of_range or bool(PLAIN_SUM.fullmatch(survey.formula(cell)))


def find_answer(survey: Survey, table: LocatedTable, works: Array) -> Answer | None:
    """`works` are the rows that the author takes as working."""
    weighing = Weighing(survey, table, works, works | (table.probabilities(survey) > 0))
    ends = {line[-1] for line in table.lines}
    of_table = {*survey.upstream(sample_of(table.products)), *table.marks, *table.products}
    of_table.update(*(line[:-1] for line in table.own_lines(survey)))
    cells = [
        cell
        for cell in sorted(survey.values.keys() - of_table)
        if spelt_number(survey.values[cell]) >= 0 or cell in survey.formulas
        if cell not in table.places or cell in ends or _stands_alone(survey, table, cell)
    ]
    formulas = [cell for cell in cells if cell in survey.formulas]
    seeded = dict(zip(formulas, weighing.numbers(formulas), strict=True))
    cells = [c for c in cells if not isinstance(survey.values[c], bool | str) or c not in seeded]
    # The sum of all states, where the failed ones have a column of their own that is not seeded.
    whole = weighing.weights.sum() + 1 - np.nansum(table.probabilities(survey))
    ranked = []
    for at, cell in enumerate(cells):
        now, then = spelt_number(survey.values[cell]), seeded.get(cell, math.nan)
        if abs(now - 1) < 1e-12 and abs(then - whole) < 1e-12 < abs(then - SEEDED_P):
            then = 1
        label, text = (Label.NONE, "") if cell in ends else label_of(survey, cell)
        target = 1 - SEEDED_P if label == Label.FAILURE else SEEDED_P
        miss = _NEAR if math.isnan(then) else round(miss_of(then, target), 9)
        is_below = any(moved(cell, -up) in ends for up in range(1, 4))
        kind = None
        if cell in seeded and (now != then or abs(now - 1) < 1e-9):
            kind = _sum_kind(label, text, miss, miss > weighing.one_row, cell in ends)
            is_all_or_q = min(miss_of(then, 1), miss_of(then, 1 - SEEDED_P)) < 1e-9
            if not kind and is_below and not is_all_or_q and label != Label.OTHER:
                kind = _BELOW
        elif now == 0 and cell in seeded and label == Label.RESULT:
            kind = _TYPED_RESULT
        elif 0 < now < 100 and now % 1 and cell not in ends:
            kind = _TYPED_BELOW if is_below and label == Label.NONE else _TYPED.get(label)
            kind = None if is_under_other_method(survey, cell, table) else kind
        if kind:
            ranked.append((kind, miss, label.value, -at, Answer(cell, label == Label.FAILURE)))
    return min(ranked)[-1] if ranked else None


def _sum_kind(label: Label, text: str, miss: float, is_row_off: bool, is_last: bool) -> int | None:
    """For a cell that is computed from the table. `miss` is how far it is from the right sum."""
    if label == Label.RESULT and not (is_over_time(text) and miss and not is_row_off):
        return _RESULT
    if label == Label.FAILURE:
        return _Q
    if label == Label.QUALIFIED and (is_row_off or not miss):
        return _SUM if miss <= _NEAR else _TYPED_SUM
    if miss > _NEAR or (label == Label.OTHER and miss and not is_row_off):
        return None
    return _OTHER if label == Label.OTHER else _RUNNING if is_last else _SUM


def _stands_alone(survey: Survey, table: LocatedTable, cell: Cell) -> bool:
    """A result beside the table is in some state's row, but it does not read that row alone."""
    row, line = table.places[cell]
    formula = survey.formulas.get(cell)
    if any(survey.formulas.get(line[at]) == formula for at in (row - 1, (row + 1) % len(line))):
        is_sparse = sum(map(survey.values.__contains__, line)) < len(line) / 2
        return formula is None and (is_sparse or line[row - 1] not in survey.values)
    rows = {table.places[source][0] for source in survey.sources(cell) if source in table.places}
    return rows != {row} and rows != {row, row - 1}
