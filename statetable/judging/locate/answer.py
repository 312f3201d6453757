"""Which cell is the author's answer. Words rank the cells, and so does what each one adds up."""

from __future__ import annotations

import numpy as np

from statetable.judging.labels import Label, is_over_time, is_under_other_method, label_of
from statetable.judging.rows import SEEDED_P, seeded_weights
from statetable.judging.survey import Array, Survey, moved, spelt_number
from statetable.judging.table import Answer, LocatedTable
from statetable.spreadsheet import Cell

_NEAR = 0.25  # a sum that misses by more is some other sum
_TYPED = {Label.RESULT: "typed result", Label.SUM: "typed sum"}
_TYPED |= dict.fromkeys((Label.QUALIFIED, Label.NONE), "typed below")
_RANKS = (
    "result",
    "sum",
    "typed result",
    "failure",
    "typed sum",
    "running",
    "below",
    "typed below",
    "other",
)


def likely_results(survey: Survey) -> list[Cell]:
    """The formulas labelled as the result; and the sums, if none of those adds much up."""
    alone = [run.cell(0, 0) for run in survey.book.formula_runs() if run.height < 3]
    alone = [
        c for c in alone if not isinstance(survey.values.get(moved(c, right=-1)), float | bool)
    ]
    results = [
        cell for cell in alone if label_of(survey, cell)[0] in (Label.RESULT, Label.QUALIFIED)
    ]
    if len(survey.upstream(results)) > 10 * len(results):
        return results
    return results + [
        c for c in alone if any(max(a.height, a.width) > 3 for a in survey.precedents(c))
    ]


def find_answer(survey: Survey, table: LocatedTable, works: Array) -> Answer | None:
    """`works` are the rows that the author takes as working."""
    products = survey.numbers(table.products)
    taken = (products > 0) | works
    weights = seeded_weights(works, taken)
    overrides = dict(zip(table.products, weights.tolist(), strict=True))
    inputs = set(survey.upstream(table.products[:: len(works) // 16 + 1]))
    ends = {line[-1] for line in table.lines}
    own = {cell for line in table.lines if table.is_own(survey, line) for cell in line[:-1]}
    cells = [
        cell
        for cell in sorted(survey.values.keys() - own - inputs - table.marks - overrides.keys())
        if spelt_number(survey.values[cell]) >= 0 or cell in survey.formulas
        if cell not in table.places or cell in ends or _stands_alone(survey, table, cell)
    ]
    formulas = [cell for cell in cells if cell in survey.formulas]
    seeded = dict(zip(formulas, survey.numbers(formulas, survey.changed(overrides)), strict=True))
    cells = [c for c in cells if not isinstance(survey.values[c], bool | str) or c not in seeded]
    ranked = []
    for at, cell in enumerate(cells):
        now, then = spelt_number(survey.values[cell]), seeded.get(cell, np.nan)
        label, text = (Label.NONE, "") if cell in ends else label_of(survey, cell)
        target = 1 - SEEDED_P if label == Label.FAILURE else SEEDED_P
        miss = _NEAR if np.isnan(then) else round(min(abs(then / s - target) for s in (1, 100)), 9)
        is_below = any(moved(cell, -up) in ends for up in range(1, 4))
        kind = None
        if cell in seeded and (now != then or abs(now - 1) < 1e-9):
            is_row_off = miss > 0.9 * weights[taken].min(initial=1)
            kind = _kind_of_sum(label, miss, is_row_off, is_over_time(text), cell in ends)
            is_all_or_rest = min(abs(then - 1), abs(then - 1 + SEEDED_P)) < 1e-9
            kind = kind or (
                "below" if is_below and not is_all_or_rest and label != Label.OTHER else None
            )
        elif now == 0 and cell in seeded and label == Label.RESULT:
            kind = "typed result"
        elif 0 < now < 100 and now % 1 and cell not in ends:
            kind = _TYPED.get(label) if is_below or label != Label.NONE else None
            kind = None if is_under_other_method(survey, cell, table.products[0].sheet) else kind
        if kind:
            answer = Answer(cell, label == Label.FAILURE)
            ranked.append((_RANKS.index(kind), miss, label.value, -at, answer))
    return min(ranked)[-1] if ranked else None


def _kind_of_sum(
    label: Label, miss: float, is_row_off: bool, is_over_time: bool, is_running: bool
) -> str | None:
    """For a cell that is computed from the table. `miss` is how far it is from the right sum."""
    if label == Label.RESULT and not (is_over_time and miss and not is_row_off):
        return "result"
    if label == Label.FAILURE:
        return "failure"
    if label == Label.QUALIFIED and (is_row_off or not miss):
        return "sum" if miss <= _NEAR else "typed sum"
    if miss > _NEAR or (label == Label.OTHER and miss and not is_row_off):
        return None
    return "other" if label == Label.OTHER else "running" if is_running else "sum"


def _stands_alone(survey: Survey, table: LocatedTable, cell: Cell) -> bool:
    """A result beside the table is in some state's row, but it does not read that row alone."""
    row, line = table.places[cell]
    formula = survey.formulas.get(cell)
    if any(survey.formulas.get(line[at]) == formula for at in (row - 1, (row + 1) % len(line))):
        return formula is None and sum(map(survey.values.__contains__, line)) < len(line) / 2
    rows = {table.places[source][0] for source in survey.sources(cell) if source in table.places}
    return rows != {row} and rows != {row, row - 1}
