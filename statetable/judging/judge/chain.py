"""The cells between the table and the answer, and the one at which a wrong total begins."""

from __future__ import annotations

from collections.abc import Callable

from statetable.judging.judge.slips import beside
from statetable.judging.labels import label_of
from statetable.judging.seeding import SEEDED_P
from statetable.judging.survey import Survey
from statetable.judging.table import LocatedTable
from statetable.judging.words import Label
from statetable.spreadsheet import Cell

_MOST_SUBTOTALS = 8


class Chain:
    """`cells` are the answer, and those that it only repeats, rounds or takes from 1.

    `gives` says whether a cell has a certain value in the weighing.
    """

    def __init__(
        self,
        survey: Survey,
        table: LocatedTable,
        answer: Cell,
        gives: Callable[[Cell, float], bool],
    ) -> None:
        self._survey, self._table, self._gives = survey, table, gives
        self._inputs = set(survey.upstream(table.products[-1:]))
        lines = {line[0]: line for _, line in table.places.values()}.values()
        computed = (x for x in lines if sum(c in survey.formulas for c in x) > 0.75 * len(x))
        self.of_rows = {cell for line in computed for cell in line}  # and not results among them
        self.cells = [answer]
        while source := self._repeated(self.cells[-1]):
            self.cells.append(source)

    def cause(self) -> Cell:
        """The furthest cell that is wrong, or a typed subtotal that it reads."""
        cause = next((c for c in self.cells[:0:-1] if not self._is_right(c)), self.cells[0])
        sources = self._survey.sources(cause)[:_MOST_SUBTOTALS]
        subtotals = (
            c
            for c in sources
            if c not in self.of_rows and c not in self._inputs and c not in self._table.products
        )
        return next((c for c in subtotals if self._is_typed_sum(c)), cause)

    def wrong_original(self) -> Cell | None:
        """A wrong sum from which the other side is worked out. A typed result only repeats it."""
        survey, products = self._survey, self._table.products
        runs = (run for run, _ in survey.book.kept_runs() if run.height == run.width == 1)
        takers = (c for c in (run.cell(0, 0) for run in runs) if "1-" in survey.skeleton(c))
        sums = (cell for cell in map(self._repeated, takers) if cell and cell not in products)
        live = (cell for cell in sums if not set(survey.upstream([cell])).isdisjoint(products))
        return next((cell for cell in live if not self._is_right(cell)), None)

    def _repeated(self, cell: Cell) -> Cell | None:
        survey, table, sources = self._survey, self._table, self._survey.sources(cell)
        if len(sources) == 2 and "-" in survey.formula(cell) and self._gives(sources[0], 1):
            del sources[0]  # the sum of all states stands for the 1 from which Q is taken
        if len(sources) != 1 or (source := sources[0]) not in survey.values:
            return None
        if source in self.cells or source in self.of_rows or source in self._inputs:
            return None
        behind = set(survey.upstream([source]))
        sheets = {product.sheet for product in behind.intersection(table.products)}
        is_apart = behind.isdisjoint(table.marks) or label_of(survey, source)[0] == Label.OTHER
        if not sheets and is_apart and not self._is_typed_sum(source):
            return None  # another method's result, or another figure
        is_of_one_sheet = 0 < len(sheets) < len({product.sheet for product in table.products})
        return None if is_of_one_sheet else source

    def _is_typed_sum(self, cell: Cell) -> bool:
        survey = self._survey
        is_here = cell.sheet in (self._table.products[0].sheet, self.cells[0].sheet)
        is_figure = survey.is_typed(cell) and survey.number(cell) % 1 > 0
        return is_here and is_figure and label_of(survey, cell)[0] != Label.OTHER

    def _is_right(self, cell: Cell) -> bool:
        """P or Q, as its label says; or the check on all states, with the right sum beside it."""
        label = label_of(self._survey, cell)[0]
        if self._gives(cell, 1):
            sums = (other for other in beside(cell, 2) if other in self._survey.formulas)
            return label == Label.OTHER or any(self._gives(other, SEEDED_P) for other in sums)
        is_p = label != Label.FAILURE and self._gives(cell, SEEDED_P)
        # A Q is not taken from another Q, so under unknown words that one is meant as P.
        is_of_q = label_of(self._survey, self.cells[0])[0] == Label.FAILURE != label
        return is_p or (label != Label.RESULT and not is_of_q and self._gives(cell, 1 - SEEDED_P))
