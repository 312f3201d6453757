"""Which cell is the author's answer. Words rank the cells, and so does what each one adds up."""

from __future__ import annotations

import math
import re
from collections import Counter
from enum import Enum, auto

import numpy as np

from statetable.judging.labels import is_under_other_method, label_of
from statetable.judging.results import Result, results_in
from statetable.judging.rows import sample_of, shows
from statetable.judging.seeding import SEEDED_P, Weighing, miss_of
from statetable.judging.survey import Array, Survey, moved, spelt_number
from statetable.judging.table import Answer, LocatedTable
from statetable.judging.words import RESULTS, Label, is_over_time
from statetable.spreadsheet import Cell

_PLAIN_SUM = re.compile(r"=?(?:SUM\([^()]*\)|[\w$]+(?:\+[\w$]+)+)")  # SUM(B2:B5), or B2+B3
_NEAR = 0.25  # a sum that misses by more, and by more than a row, is some other sum


class Does(Enum):
    """What a cell does, as the weighing shows it."""

    NEAR = auto()  # adds up the working rows, or nearly those
    SCALED = auto()  # that sum, rounded or with some factor
    LATER = auto()  # the same, under a label that speaks of a span of time
    RUNNING = auto()  # ends a running total
    FAR = auto()  # adds up other rows
    PART_OR_ALL = auto()  # one of several subtotals, or the sum of all states
    OPPOSITE = auto()  # Q where the label says P, or P where it says Q
    BROKEN = auto()  # gives an error value
    TYPED = auto()  # does not come from the table
    TYPED_RIGHT = auto()


_WRONG = (Does.FAR, Does.PART_OR_ALL, Does.OPPOSITE)
_LIVE = (Does.NEAR, Does.SCALED, Does.BROKEN, *_WRONG)
_TYPED = (Does.TYPED, Does.TYPED_RIGHT)
_PLAIN = (Label.QUALIFIED, Label.SUM, Label.UNKNOWN, Label.NONE)

# The likeliest answer first. The last ranks are reached only if no cell holds a right answer.
_RANKS = [
    ([Does.NEAR, Does.SCALED, Does.BROKEN, Does.FAR], [Label.RESULT]),
    ([Does.NEAR], [Label.QUALIFIED]),
    ([Does.OPPOSITE, Does.PART_OR_ALL], [Label.RESULT]),
    ([Does.NEAR], _PLAIN),
    ([Does.SCALED], _PLAIN),
    ([Does.LATER], [Label.RESULT, *_PLAIN]),
    ([Does.TYPED], [Label.RESULT]),
    ([Does.TYPED_RIGHT], [Label.SUM]),
    (_WRONG, [Label.QUALIFIED]),
    ([Does.TYPED_RIGHT], [Label.RESULT]),
    ([Does.BROKEN], _PLAIN),
    ([Does.TYPED_RIGHT], _PLAIN),
    (_LIVE, [Label.FAILURE]),
    ([Does.FAR], [Label.SUM]),
    (_TYPED, [Label.SUM]),
    ([Does.RUNNING], [Label.NONE]),
    ([Does.NEAR], [Label.OTHER]),
    ([Does.TYPED], [Label.NONE]),
    ([Does.FAR], _PLAIN),
    ([Does.OPPOSITE], [Label.SUM]),
    ([Does.PART_OR_ALL], _PLAIN),
    ([Does.TYPED], [Label.QUALIFIED]),
]


def likely_results(survey: Survey) -> list[Cell]:
    """The formulas labelled as the result; and the sums, if none of those adds much up."""
    runs = (run for run, _ in survey.book.kept_runs() if run.height * run.width < 3)
    alone = [run.cell(0, 0) for run in runs]
    formulas, numbers = survey.formulas, (float, bool)
    alone = [c for c in alone if formulas.get(c) != formulas.get(moved(c, 0, -1))]
    alone = [
        cell
        for cell in alone
        if not isinstance(survey.values.get(moved(cell, 0, -1)), numbers)
        or "SUM" in survey.skeleton(cell).upper()
    ]
    results = [cell for cell in alone if label_of(survey, cell)[0] in RESULTS]
    if len(survey.upstream(results)) > 10 * len(results):
        return results
    return results + [cell for cell in alone if _is_sum(survey, cell)]


def _is_sum(survey: Survey, cell: Cell) -> bool:
    is_of_range = any(max(area.height, area.width) > 3 for area in survey.precedents(cell))
    return is_of_range or bool(_PLAIN_SUM.fullmatch(survey.formula(cell)))


class Answers:
    """`works` are the rows that the author takes as working."""

    def __init__(self, survey: Survey, table: LocatedTable, works: Array) -> None:
        self._survey, self._table = survey, table
        shown = np.nan_to_num(table.probabilities(survey))
        self._weighing = weighing = Weighing(survey, table, works, works | (shown > 0))
        self._p = shown[works].sum() or 1 - shown.sum()
        self._near = max(_NEAR, 1.01 * weighing.weights[works].max(initial=0))
        # The failed states may have a column of their own, which is not seeded.
        self._all_states = (1, weighing.weights.sum() + 1 - shown.sum())
        self._ends = {line[-1] for line in table.lines}
        self._read_by_rows = (
            set(survey.upstream(line[-1] for line in table.own_lines(survey)))
            & survey.formulas.keys()
        )
        sheet = table.products[0].sheet
        self._texts = Counter(text for cell, text in survey.values.items() if cell.sheet == sheet)

    def likeliest(self) -> Answer | None:
        survey, table = self._survey, self._table
        used = {*survey.upstream(sample_of(table.products)), *table.marks, *table.products}
        used.update(*(line[:-1] for line in table.own_lines(survey)))
        alone = {c for c in survey.values.keys() - used if _stands_alone(survey, table, c)}
        ends = (self._ends - used) & survey.values.keys()
        results = results_in(survey, sorted(alone | ends), self._weighing)
        ranked = []
        for at, found in enumerate(results):
            result = found if found.cell in alone else found._replace(label=Label.NONE)
            does, answer = self._does(result), Answer(result.cell, result.label == Label.FAILURE)
            fits = (does in deeds and result.label in labels for deeds, labels in _RANKS)
            order = self._order(result, does, at)
            ranked += [(rank, order, answer) for rank, is_fit in enumerate(fits) if is_fit]
        return min(ranked)[-1] if ranked else None

    def _order(self, result: Result, does: Does | None, at: int) -> list[float]:
        """Among the cells of one rank, of which this is number `at`."""
        if does in _WRONG:  # a label that repeats is a subtotal's
            return [1, self._texts[result.text] > 1, at]
        order = [self._miss(result), result.label.value, -at]
        # Of typed figures the longest is the sum, and the others are its copies.
        return [miss_of(result.value, self._p), *order] if does == Does.TYPED_RIGHT else order

    def _miss(self, result: Result) -> float:
        target = 1 - SEEDED_P if result.label == Label.FAILURE else SEEDED_P
        is_number = math.isfinite(result.seeded)
        return round(miss_of(result.seeded, target), 9) if is_number else self._near

    def _does(self, result: Result) -> Does | None:
        cell, miss = result.cell, self._miss(result)
        if cell in self._ends and result.label == Label.NONE:
            return Does.RUNNING if result.is_live and miss <= self._near else None
        if not result.is_live:
            return self._typed(result)
        if math.isnan(result.value) and cell not in self._survey.refusals:
            return Does.BROKEN
        if result.seeded > 200:  # hours of downtime, or the like
            return None
        if not miss:
            return Does.NEAR
        if miss_of(result.seeded, 1 - SEEDED_P) < 1e-9:
            return Does.OPPOSITE
        is_all = any(miss_of(result.seeded, total) < 1e-12 for total in self._all_states)
        beside = (self._survey.formulas.get(moved(cell, down)) for down in (-1, 1))
        if is_all or self._texts[result.text] > 1 or self._survey.formulas[cell] in beside:
            return Does.PART_OR_ALL
        if miss < self._weighing.one_row:
            return Does.LATER if is_over_time(result.text) else Does.SCALED
        return Does.NEAR if miss <= self._near else Does.FAR

    def _typed(self, result: Result) -> Does | None:
        survey, (cell, value, label, _) = self._survey, result[:4]
        is_figure = 0 < value < 100 and value % 1 > 0
        is_figure |= value in (0, 1) and cell in survey.formulas
        if isinstance(text := survey.values[cell], str) and spelt_number(text) != value:
            return None  # a sentence only repeats the answer
        if cell in self._read_by_rows:
            return None  # an input of another column
        above = {moved(cell, -up) for up in (1, 2, 3)} & self._ends
        summed = above.intersection(survey.sources(cell)) - {self._table.products[-1]}
        if any(self._weighing.number(end) == survey.number(end) % 1 > 0 for end in summed):
            return None  # it adds up its own column, which is for another time
        is_placed = label != Label.NONE or bool(above)
        if not (is_figure and is_placed) or is_under_other_method(survey, cell, self._table):
            return None
        return Does.TYPED_RIGHT if shows(value, self._p) else Does.TYPED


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
