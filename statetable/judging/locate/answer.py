"""Which cell is the author's answer. Words rank the cells, and so does what each one adds up."""

from __future__ import annotations

import math

import numpy as np

from statetable.judging.labels import RESULTS, Label, is_over_time, is_under_other_method, label_of
from statetable.judging.locate.frames import PLAIN_SUM
from statetable.judging.results import Result, results_in
from statetable.judging.rows import sample_of, shows
from statetable.judging.seeding import SEEDED_P, Weighing, miss_of
from statetable.judging.survey import Array, Survey, moved
from statetable.judging.table import Answer, LocatedTable
from statetable.spreadsheet import Cell

_NEAR = 0.25  # a sum that misses by more, and by more than a row, is some other sum
_PLAIN = (Label.QUALIFIED, Label.SUM, Label.UNKNOWN, Label.NONE)

# What a cell does and how it is labelled, the likeliest answer first. If it comes to a sum that is
# "far" from the right one, the workbook has no right answer at all, whichever cell is meant.
_RANKS = [
    (("near", "scaled", "far", "opposite"), (Label.RESULT,)),
    (("near",), _PLAIN),
    (("scaled",), _PLAIN),
    (("later",), (Label.RESULT, *_PLAIN)),
    (("typed", "typed right"), (Label.RESULT,)),
    (("typed right", "far", "opposite"), (Label.QUALIFIED,)),
    (("near", "scaled", "far", "opposite"), (Label.FAILURE,)),
    (("typed", "typed right"), (Label.SUM,)),
    (("running",), (Label.NONE,)),
    (("typed right",), _PLAIN),
    (("near",), (Label.OTHER,)),
    (("typed",), (Label.NONE,)),
    (("far",), _PLAIN),
    (("opposite",), (Label.SUM,)),
    (("typed",), (Label.QUALIFIED,)),
]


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
    shown = np.nan_to_num(table.probabilities(survey))
    weighing = Weighing(survey, table, works, works | (shown > 0))
    near = max(_NEAR, 1.01 * weighing.weights[works].max(initial=0))
    # The sum of all states. The failed ones may have a column of their own, which is not seeded.
    every = weighing.weights.sum() + 1 - shown.sum()
    ends = {line[-1] for line in table.lines}

    def miss(result: Result) -> float:
        target = 1 - SEEDED_P if result.label == Label.FAILURE else SEEDED_P
        return near if not math.isfinite(result.seeded) else miss_of(result.seeded, target)

    def deed(result: Result) -> str | None:
        """What the cell does, in the words of `_RANKS`."""
        cell, is_off = result.cell, miss(result) > 1e-9
        is_below = any(moved(cell, -up) in ends for up in range(1, 4))
        if cell in ends and result.label == Label.NONE:
            return "running" if result.is_live and miss(result) <= near else None
        if not result.is_live:
            is_figure = 0 < result.value < 100 and result.value % 1
            is_figure = is_figure or (result.value == 0 and cell in survey.formulas)
            if not is_figure or (result.label == Label.NONE and not is_below):
                return None
            if is_under_other_method(survey, cell, table):
                return None
            return "typed right" if shows(result.value, shown[works].sum()) else "typed"
        if is_off and miss_of(result.seeded, 1 - SEEDED_P) < 1e-9:
            return "opposite"
        is_all = is_off and min(miss_of(result.seeded, 1), miss_of(result.seeded, every)) < 1e-12
        if is_all or miss(result) > near:
            return "far"
        if is_off and miss(result) < weighing.one_row:  # the sum with some factor, such as P(t)
            return "later" if is_over_time(result.text) else "scaled"
        return "near"

    of_table = {*survey.upstream(sample_of(table.products)), *table.marks, *table.products}
    of_table.update(*(line[:-1] for line in table.own_lines(survey)))
    alone = {cell for cell in survey.values.keys() - of_table if _stands_alone(survey, table, cell)}
    ranked = []
    for at, result in enumerate(
        results_in(survey, sorted(alone | (ends - of_table) & survey.values.keys()), weighing)
    ):
        result = result if result.cell in alone else result._replace(label=Label.NONE)
        done = deed(result)
        for rank, (deeds, labels) in enumerate(_RANKS):
            if done in deeds and result.label in labels:
                answer = Answer(result.cell, result.label == Label.FAILURE)
                order = (
                    (at,) if done == "far" else (round(miss(result), 9), result.label.value, -at)
                )
                ranked.append((rank, order, answer))
    return min(ranked)[-1] if ranked else None


def _stands_alone(survey: Survey, table: LocatedTable, cell: Cell) -> bool:
    """A result beside the table is in some state's row, but it does not read that row alone."""
    if cell not in table.places:
        return True
    row, line = table.places[cell]
    formula = survey.formulas.get(cell)
    if any(survey.formulas.get(line[at]) == formula for at in (row - 1, (row + 1) % len(line))):
        is_sparse = sum(map(survey.values.__contains__, line)) < len(line) / 2
        return formula is None and (is_sparse or line[row - 1] not in survey.values)
    rows = {table.places[source][0] for source in survey.sources(cell) if source in table.places}
    return rows != {row} and rows != {row, row - 1}
