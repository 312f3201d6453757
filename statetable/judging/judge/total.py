"""The step "total": the answer takes each working row once, and no other.

It is judged with seeded weights typed over the probabilities. That keeps earlier mistakes out of
it, and shows a row that is left out however rare its state is.
"""

from __future__ import annotations

import math
from collections import Counter
from functools import cached_property

import numpy as np

from statetable.findings import Finding
from statetable.judging.judge.chain import Chain
from statetable.judging.judge.states import States
from statetable.judging.remarks import error_value, fault
from statetable.judging.rows import result_scale
from statetable.judging.seeding import SEEDED_P, Weighing, miss_of
from statetable.judging.survey import Array, moved, steps_to
from statetable.judging.table import Answer
from statetable.judging.words import Label, counts_something, is_of_system, kind_of
from statetable.spreadsheet import Cell

_FEW_SUMS = 8  # a longer run of one formula is no list of subtotals


class Total:
    """Rows that are not `taken` have been blamed already, or rightly have no probability."""

    def __init__(self, states: States, answer: Answer, taken: Array, is_spared: Array) -> None:
        self._states, self._survey, self._table = states, states.survey, states.table
        self._answer, self._taken, self._is_spared = answer, taken, is_spared
        self._weighing = Weighing(self._survey, self._table, states.works, taken)
        self._weights, self._number = self._weighing.weights, self._weighing.number
        self._value = self._number(answer.cell)
        rounding = self._survey.rounding_behind(answer.cell, set(self._table.products))
        rounding = [cell for cell in rounding if self._number(cell) % 1]
        # The first cell that rounds on the way from the products to the answer, if one does.
        self.rounds_at = min(rounding, key=lambda c: c not in self._table.places, default=None)
        self._target = 1 - SEEDED_P if answer.is_failure else SEEDED_P

    def _sums_to(self, value: float, exact: float) -> bool:
        is_too_rough = bool(self.rounds_at) and value == round(exact, 1)  # and blamed for that
        return is_too_rough or self._weighing.sums_to(value, exact, bool(self.rounds_at))

    @cached_property
    def _chain(self) -> Chain:
        def gives(cell: Cell, exact: float) -> bool:
            return self._sums_to(self._number(cell), exact)

        return Chain(self._survey, self._table, self._answer.cell, gives)

    @property
    def probability(self) -> float | None:
        """The answer as P."""
        is_percent = result_scale(self._value) == 100 and self._sums_to(self._value, self._target)
        value = self._survey.number(self._answer.cell) / (100 if is_percent else 1)
        return None if math.isnan(value) else 1 - value if self._answer.is_failure else value

    def findings(self, has_other_errors: bool) -> list[Finding]:
        survey, cell = self._survey, self._answer.cell
        found = survey.values.get(cell)
        if not survey.text(cell):
            return [fault("judging.total_blank", "total", cell)]
        if self._sums_to(self._value, self._target):
            return []
        cause = self._chain.cause()
        if survey.is_typed(cause):
            if wrong := self._chain.wrong_original():
                return [self._wrong_sum(wrong)]
            return [fault("judging.typed_total", "total", cause, found=survey.values.get(cause))]
        if math.isnan(self._value):
            origin, table = survey.error_origin(cell), self._table
            is_earlier = origin in table.marks or origin in survey.upstream(table.system or ())
            if has_other_errors and is_earlier:
                return []
            broken = None if origin in table.products else error_value(survey, cell, "total")
            return [broken or fault("judging.wrong_total", "total", cause, found=found)]
        if logical := self._skipped_logical():
            return [fault("judging.logical_in_sum", "total", cause, first=logical.address)]
        if odd_mark := self._odd_mark():
            return [odd_mark]
        if self._sums_to(self._value, 1) and cause != self._chain.cells[-1]:  # the check, as P
            return [fault("judging.wrong_total", "total", cause, found=survey.values[cause])]
        if self._sums_to(self._value, 1 - self._target):
            cause = self._reversed_shares() or cause
            return [fault("judging.reversed_total", "total", cause, found=survey.values[cause])]
        if self._value == self._number(cell, self._weights[::-1] / 3):
            is_live = not set(survey.upstream([cell])).isdisjoint(self._table.products)
            is_q_lost = set(self._taken[~self._states.works]) == {False} and has_other_errors
            if is_live and is_q_lost and self._value == (not self._answer.is_failure):
                return []  # it adds up the failed rows, and each of those has been blamed
            key = "judging.wrong_total" if is_live and not self._value else "judging.detached_total"
            return [fault(key, "total", cause, found=found)]
        return [self._wrong_share() or self._wrong_sum(cause)]

    def _reversed_shares(self) -> Cell | None:
        """The filled column that the total merely adds up, unless it is headed as the failures'."""
        survey, table, total = self._survey, self._table, self._chain.cells[-1]
        lines = {table.places.get(c, (0, [total]))[1][0] for c in survey.sources(total)}
        if len(lines) > 1 or (top := min(lines, default=total)) in (total, table.products[0]):
            return None
        heading = survey.text(moved(top, *table.upward))
        is_alone = sum(table.products[0] in survey.sources(x[0]) for x in table.lines) == 1
        is_plain = not any("-" in survey.skeleton(cell) for cell in self._chain.cells)
        is_of_failed = table.one_is_failed or kind_of(heading) == Label.FAILURE
        return top if is_plain and is_alone and not is_of_failed else None

    def _skipped_logical(self) -> Cell | None:
        """The first of a column of TRUE and FALSE, if the sum is right with 1 and 0 for them."""
        marks = {cell: self._survey.values.get(cell) for cell in self._table.system or ()}
        digits = {cell: float(mark) for cell, mark in marks.items() if isinstance(mark, bool)}
        if 2 * len(digits) <= len(marks):
            return None
        mended = self._weighing.with_typed(self._answer.cell, digits)
        return min(digits) if self._sums_to(mended, self._target) else None

    def _odd_mark(self) -> Finding | None:
        """A system's state that the sum takes amiss, such as 2, or a word with a space."""
        states, line = self._states, self._table.system or []
        marks = np.array([self._survey.values.get(cell) for cell in line], object)
        usual = np.empty_like(marks)
        for side in (states.works, ~states.works) if line else ():
            usual[side] = max(marks[side], key=Counter(marks[side]).__getitem__, default=None)
        counts = Counter(marks)
        if {0, 1, 2} <= counts.keys() and all(isinstance(mark, float) for mark in counts):
            usual = np.sign(marks.astype(float))
        rows = sorted(np.flatnonzero(marks != usual).tolist(), key=lambda row: counts[marks[row]])
        if not rows:
            return None
        # A whole class of marks is there on purpose, and the sum's condition should suit it. But
        # a column that is headed as the system's state should not hold a count.
        mark, cell = marks[rows[0]], line[rows[0]]
        if isinstance(mark, float):
            heading = self._survey.text(moved(line[0], *self._table.upward))
            rest = self._number(self._answer.cell, 0 * self._weights)
            is_short = abs(self._value - rest) < abs(self._target - rest)
            is_class = (counts_something(heading) or is_short) and not is_of_system(heading)
        else:
            is_named = any(f'"{mark}"' in each.skeleton for each in self._survey.book.formulas)
            is_class = is_named or counts[mark] > 1
        if is_class:
            return None
        mended = self._weighing.with_typed(self._answer.cell, {line[r]: usual[r] for r in rows})
        finding = states.system_fault(cell, rows[0], usual[rows[0]])
        return finding if self._sums_to(mended, self._target) else None

    def _wrong_share(self) -> Finding | None:
        """A cell that does not carry its row's probability on as the rest of its line does."""
        survey, table, weights = self._survey, self._table, self._weights * self._table.scale
        behind = set(survey.upstream([self._answer.cell], stop=set(table.products)))
        works = self._states.works
        for line in table.lines:
            filled = [cell for cell in line if cell in behind and cell in survey.formulas]
            # A running total that starts again hides the rows before that from the answer.
            is_used = len(filled) > 2 or any(map(self._states.is_odd, filled))
            values = np.nan_to_num(self._weighing.numbers(line if is_used else []))
            is_carried = not set(survey.upstream(filled[:3])).isdisjoint(table.products)
            if line == table.products or not (is_carried and (values % 1).any()):
                continue
            if np.allclose(values * weights.sum(), weights * values.sum()) and values.sum() > 100:
                continue  # the same in hours a year
            steps = np.diff(values, prepend=0)
            ways = [(v, weights * side) for v in (values, steps) for side in (works, ~works, 1)]
            shares, right = max(
                ways, key=lambda way: _agree(*way)[way[1] > 0].sum() - (~_agree(*way)).sum()
            )
            is_share = 4 * _agree(shares, right)[right > 0].sum() >= (right > 0).sum()
            if (is_share or self._states.usual_formula(line)) and not _agree(shares, right).all():
                row = int(_agree(shares, right).argmin())
                return self._states.fault("judging.wrong_share", "total", line[row], row)
        return None

    def _wrong_sum(self, cell: Cell) -> Finding:
        """What the sum does with the first row that it gets wrong."""
        survey, works = self._survey, self._states.works
        plain = fault("judging.wrong_total", "total", cell, found=survey.values.get(cell))
        base = self._number(cell, 0 * self._weights)
        scale = 100 if self._number(cell) > 5 else 1
        if base not in (0, scale):
            return plain

        def counted(rows: Array) -> float:
            return abs(self._number(cell, self._weights * rows) - base) / scale

        # The sum is of the working rows, unless it is plainly of the others.
        shares = [counted(side) / (self._weights[side].sum() or 1) for side in (works, ~works)]
        is_of_failed = shares[1] > shares[0]
        if cell == self._answer.cell:
            is_of_failed = bool(base) != self._answer.is_failure
        right = self._weights * (~works if is_of_failed else works)
        rows = np.flatnonzero(self._taken)
        ends = [1, len(rows) - 1]  # a sum most often goes wrong in its last row, or in its first
        while len(rows) > 1:
            cut = ends.pop() if ends else len(rows) // 2
            first = np.isin(np.arange(len(works)), rows[:cut])
            is_here = abs(counted(first) - right[first].sum()) > 1e-6
            rows = rows[:cut] if is_here else rows[cut:]
        row = int(rows[0])
        times = counted(np.arange(len(works)) == row) / self._weights[row]
        if abs(times - round(times)) > 0.01 or round(times) == bool(right[row]):
            return plain
        product, state = self._table.products[row], self._states.number(row)
        if not right[row] and self._is_spared.any():  # the products themselves pick the rows
            return self._states.fault("judging.system_fails", "system", product, row, 0.0)
        behind = survey.upstream([cell], stop={*self._table.products, *self._table.marks})
        own = [c for c in behind if self._table.places.get(c, (-1,))[0] == row and c != product]
        for odd in (c for c in own if c in self._chain.of_rows and self._states.is_odd(c)):
            return self._states.fault("judging.wrong_share", "total", odd, row)
        key = "short_sum" if times < 0.5 else "twice_summed" if right[row] else "long_sum"
        cause = self._partial_sum(cell, row, round(times), right)
        return fault(f"judging.{key}", "total", cause, None, None, state, product=product.address)

    def _partial_sum(self, total: Cell, row: int, times: int, right: Array) -> Cell:
        """The subtotal that stops short of the row, or that takes it in; else the total itself."""
        survey, places, products = self._survey, self._table.places, self._table.products
        runs = (run for run, _ in survey.book.kept_runs() if run.height * run.width <= _FEW_SUMS)
        of_products = set(map(survey.skeleton, products))  # the failed rows may have it too
        sums = {cell for run in runs for cell in survey.cells_in(run)} - self._chain.of_rows
        rows_of = {
            cell: {places[source][0] for source in survey.sources(cell) if source in places}
            for cell in sorted(sums.difference(products))
            if survey.skeleton(cell) not in of_products
        }
        behind = survey.upstream([total], stop=set(products))[::-1]
        used = [c for c in behind if rows_of.get(c) and self._number(c) % 1]
        alone, number = self._weights * (np.arange(len(products)) == row), self._number
        live = [cell for cell in rows_of if rows_of[cell] and number(cell) % 1]
        takes = dict(zip(live, self._weighing.numbers(live, alone) / alone[row], strict=True))
        if times:  # a subtotal that has no right row at all is not meant for this total
            takers = (cell for cell in used if miss_of(takes[cell], times) < 1e-6)
            return next((cell for cell in takers if number(cell, right)), total)
        spare = (cell for cell in takes if cell not in behind and miss_of(takes[cell], 1) < 1e-6)
        lack = right.sum() - number(total)
        least = lack if rows_of.get(total) else 0  # a mere copy of one row excuses no short sum
        if any(least - 1e-6 < number(cell) < lack + 1e-6 for cell in spare):
            # The row has its subtotal, which is left out as a whole.
            chain = self._chain.cells
            return chain[max(chain.index(total) - bool(rows_of.get(total)), 0)]

        def distance(cell: Cell) -> tuple[int, int]:
            """First in rows that are not of the table, such as a gap; then in its own rows."""
            near = min(rows_of[cell], key=lambda other: abs(other - row))
            here, there = products[row], products[near]
            apart = abs(steps_to(here, there)) + len(products) * (here[0] != there[0])
            return abs(apart - abs(near - row)), abs(near - row)

        return min((cell for cell in used if row not in rows_of[cell]), key=distance, default=total)


def _agree(found: Array, expected: Array) -> Array:
    agree: Array = np.abs(found - expected) < 1e-9 + 0.01 * expected
    return agree
