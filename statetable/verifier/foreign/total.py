"""Does the total add up the right rows, each once?"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from statetable.findings import Finding
from statetable.spreadsheet import Cell, ErrorValue
from statetable.verifier.foreign.answer import Candidate, find_total, is_subtotal, kind_of
from statetable.verifier.foreign.faults import error_value, fault, unjudged, warning
from statetable.verifier.foreign.figures import is_rounding, number_in_text
from statetable.verifier.foreign.labels import Label, label_of
from statetable.verifier.foreign.states import States
from statetable.verifier.foreign.sums import Sum, Sums
from statetable.verifier.foreign.system import System
from statetable.verifier.foreign.trace import reached_columns, sources
from statetable.verifier.foreign.workings import Overrides, Workings


@dataclass(frozen=True)
class Total:
    findings: list[Finding]
    cell: Cell | None = None
    probability: float | None = None  # what the workbook's formulas give
    is_answer: bool = False  # computed from the table, and not labelled as something else


def check_total(
    workings: Workings, states: States, system: System, repairs: Overrides, pointed: Cell | None
) -> Total:
    survey, sums = workings.survey, Sums(workings.reading, system, repairs)
    own = own_sum(workings, system)
    if pointed and not survey.book.formula(pointed):
        return _not_a_formula(workings, pointed, own)
    if not sums.counted.any():
        return Total([unjudged("total")])
    others: list[Candidate] = []
    if pointed:
        total = Candidate(pointed, kind_of(workings, sums, pointed), label_of(survey, pointed))
    else:
        total, others = find_total(workings, sums, own)
    cell, found = total.cell, survey.value(total.cell)
    survey.require_evaluated(cell.area)
    if total.kind is Sum.DETACHED:
        if survey.book.precedents(cell) or isinstance(found, ErrorValue):
            finding = _detached(workings, cell, own)
            return Total([finding], cell, found if isinstance(found, float) else None)
        return _not_a_formula(workings, cell, own)
    probability = found if isinstance(found, float) else None
    is_answer = total.label is not Label.OTHER
    is_q = total.kind is Sum.FAILED and total.label is Label.FAILURE
    if total.kind is not Sum.WORKING and not is_q:
        return Total(
            [_Blame(workings, states, sums, own, others).of(cell)], cell, probability, True
        )
    if probability is not None:
        as_chance = sums.as_chances.value(cell)
        probability /= 100 if isinstance(as_chance, float) and as_chance > 1.5 else 1
        probability = 1 - probability if is_q else probability
    return Total(_remarks(workings, others, own), cell, probability, is_answer)


def own_sum(workings: Workings, system: System) -> float:
    """P from the author's own products and system states."""
    products = np.nan_to_num(workings.table.column(workings.reading.products).numbers)
    if (system.priced & system.works).any():
        return float(products[system.works].sum())
    return 1 - float(products[~system.works].sum())


def _not_a_formula(workings: Workings, cell: Cell, own_sum: float) -> Total:
    found = workings.survey.value(cell)
    if found is None:
        return Total([fault("foreign.total_blank", "total", cell)], cell)
    finding = fault("foreign.typed_total", "total", cell, own_sum, found)
    return Total([finding], cell, found if isinstance(found, float) else None)


def _detached(workings: Workings, cell: Cell, own_sum: float) -> Finding:
    """A total that only passes on a typed number is blamed there."""
    survey = workings.survey
    for _ in range(10):
        read = sources(survey, cell)
        if len(read) != 1 or survey.value(read[0]) != survey.value(cell):
            break
        cell = read[0]
    key = "foreign.detached_total" if survey.book.precedents(cell) else "foreign.typed_total"
    return error_value(survey, cell, "total") or fault(
        key, "total", cell, own_sum, survey.value(cell)
    )


def _remarks(workings: Workings, others: list[Candidate], own_sum: float) -> list[Finding]:
    """Beside a right total, a typed answer that differs from it."""
    remarks = []
    for other in others:
        found = workings.survey.value(other.cell)
        number = found if isinstance(found, float) else number_in_text(found) or math.nan
        agrees = math.isclose(number, own_sum, rel_tol=1e-9) or is_rounding(number, own_sum)
        if other.is_typed and other.label >= Label.SUM and not agrees:
            remarks.append(fault("foreign.other_answer", "total", other.cell, own_sum, found))
    return [warning(remark) for remark in remarks[:3]]


@dataclass
class _Blame:
    """Finds the first cell at fault on the way from the products to a wrong total."""

    workings: Workings
    states: States
    sums: Sums
    own_sum: float
    others: list[Candidate]

    def of(self, total: Cell) -> Finding:
        survey = self.workings.survey
        is_error = isinstance(self.sums.probe.value(total), ErrorValue)
        if finding := (is_error and error_value(survey, total, "total")) or self._in_a_row(total):
            return finding
        miscounted = self.sums.miscounted_row(total)
        cell = self._deepest(total, miscounted[0] if miscounted else None)
        expected, found = self._expected(total, cell), survey.value(cell)
        if not survey.book.formula(cell):
            return fault("foreign.typed_total", "total", cell, expected, found)
        if miscounted is None:
            return fault("foreign.wrong_total", "total", cell, expected, found)
        row, times = miscounted
        wanted = self.sums.rows_wanted(self.sums.probe.value(total))[row]
        key = "foreign.twice_summed" if times else "foreign.short_sum"
        key = key if wanted else "foreign.long_sum"
        product = self.workings.table.cell(row, self.workings.reading.products).address
        state = int(self.states.numbers[row])
        return fault(key, "total", cell, expected, found, state, product=product)

    def _expected(self, total: Cell, cell: Cell) -> float | None:
        if is_subtotal(self.workings, cell, self.others):
            return None
        signs = [self.sums.probe.value(each) for each in (total, cell)]
        is_q = (
            isinstance(signs[0], float) and isinstance(signs[1], float) and signs[0] < 0 < signs[1]
        )
        return 1 - self.own_sum if is_q else self.own_sum

    def _in_a_row(self, total: Cell) -> Finding | None:
        """The fault in a column of shares, or of running totals, that the total reads."""
        table, sums, products = self.workings.table, self.sums, self.workings.reading.products
        columns = [c for c in reached_columns(table, total) if self.workings.is_row_by_row(c)]
        own = np.nan_to_num(table.column(products).numbers)
        for column in sorted(columns, key=self.workings.is_running):
            if self.workings.in_table(table.cell(0, column)):
                continue
            running = self.workings.is_running(column)
            values = np.nan_to_num(table.read(sums.probe.values, column))
            steps = np.diff(values, prepend=0) if running else values
            rows = min((sums.works, ~sums.works), key=lambda r: (steps != sums.weights * r).sum())
            wrong = steps != sums.weights * rows
            if wrong.any() and wrong.mean() < 0.5 and (steps[~wrong] > 0).any():
                row = int(np.argmax(wrong))
                cell, state = table.cell(row, column), int(self.states.numbers[row])
                expected = float((own * rows)[0 if running else row : row + 1].sum())
                found = table.survey.value(cell)
                return fault("foreign.wrong_share", "total", cell, expected, found, state)
        return None

    def _deepest(self, cell: Cell, row: int | None) -> Cell:
        """From a total that only passes on another cell's mistake, to that cell."""
        workings, survey, table = self.workings, self.workings.survey, self.workings.table
        subtotals = [c.cell for c in self.others if is_subtotal(workings, c.cell, self.others)]
        for _ in range(10):
            read = sources(survey, cell)
            if typed := [c for c in read if self._is_typed_subtotal(c)]:
                return typed[0]
            if row is not None and subtotals:
                after = (c for c in sorted(subtotals) if table.row_of(c) > table.rows[row])
                under = next((c for c in after if self.sums.share(c) or c in read), None)
                if under in read:
                    return under
            if len(read) != 1 or workings.is_row_cell(read[0]):
                break
            if kind_of(workings, self.sums, read[0]) not in (Sum.NEARLY, Sum.OTHER):
                break
            cell = read[0]
        return cell

    def _is_typed_subtotal(self, cell: Cell) -> bool:
        survey = self.workings.survey
        is_typed = isinstance(survey.value(cell), float) and not survey.book.formula(cell)
        return is_typed and is_subtotal(self.workings, cell, self.others)
