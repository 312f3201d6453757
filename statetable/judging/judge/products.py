"""The step "products": each state's probability, with today's inputs and with others."""

from __future__ import annotations

import numpy as np

from statetable.findings import Finding
from statetable.judging.figures import P, Q
from statetable.judging.judge.inputs import Inputs
from statetable.judging.judge.states import States, is_odd
from statetable.judging.remarks import error_value, fault, once_each, warning
from statetable.judging.rows import are_equal, are_rounded, products_of, seeded_chances
from statetable.judging.survey import Array, spelt_number
from statetable.judging.table import Line, Policy
from statetable.methods.laws import Chance
from statetable.spreadsheet import Calculation, Cell


class Products:
    """`is_spared` marks the rows that need no probability, since the sum leaves them out."""

    def __init__(self, states: States, inputs: Inputs, policy: Policy) -> None:
        self._states, self._inputs, self._policy = states, inputs, policy
        self._survey, self._table = survey, table = states.survey, states.table
        self._now = inputs.repaired
        self.values = survey.numbers(table.products, self._now)
        self.expected = products_of(states.bits, inputs.chances)
        self._is_typed = np.array([survey.is_typed(cell) for cell in table.products])
        self.is_spared = self._spared()
        is_right = self._matching(self.values, inputs.chances)
        self.is_rounded = is_right & ~are_equal(self.values, self.expected) & states.is_sound
        self.is_rounded &= ~self.is_spared
        self.is_off = ~is_right & ~self.is_spared
        self.is_wrong = ~is_right
        if not policy.accepts_typed_products:
            self.is_wrong |= self._is_typed
        self.is_wrong &= ~self.is_spared

    def _spared(self) -> Array:
        states, opinion = self._states, self._table.opinion
        shown = [self._survey.text(cell) for cell in self._table.products]
        is_empty = (self.values == 0) | np.isin(shown, ("", "-", "–", "—", "False"))
        works = states.works if opinion is None else np.where(opinion < 0, ~is_empty, opinion == 1)
        for side, truly in ((~works, ~states.works), (works, states.works)):
            # An author who marks nothing as working has not earned a column of zeros.
            has_sum = 2 * (~side & ~is_empty).sum() >= max((~truly).sum(), 1)
            is_left_out = side.any() and is_empty[side].mean() > 0.5 and has_sum
            if is_left_out and not self._is_rounding(side & is_empty):
                spared: Array = is_empty & (side | truly | ~states.is_sound)
                return spared
        return np.zeros(len(works), bool)

    def _is_rounding(self, rows: Array) -> bool:
        return self._inputs.rows_round and bool(are_rounded(self.values, self.expected)[rows].all())

    def _matching(self, values: Array, chances: list[Chance]) -> Array:
        states = self._states
        is_right = self._inputs.matching(values, chances)
        if self._policy.accepts_typed_products:
            may_round = self._is_typed & ((values > 0) | self._is_typed.all())
            is_right |= may_round & are_rounded(values, products_of(states.bits, chances))
        # A row with a wrong bit may have the probability of the state that it spells.
        for blank in (0, 1):
            spelt = np.where(self._table.bits < 0, blank, self._table.bits)
            is_right |= are_rounded(values, products_of(spelt, chances)) & ~states.is_sound
        for row, j in np.argwhere(self._table.bits < 0).tolist():
            is_right[row] |= self._table.columns[j].cells[row] in self._survey.values
        return is_right

    def findings(self) -> list[Finding]:
        line = self._table.products
        if not any(map(self._survey.text, line)):
            return [fault("judging.products_blank", "products", line[0])]
        if self._is_typed.all() and self._policy.accepts_typed_products and not self.is_wrong.any():
            return [warning(fault("judging.no_formulas", "products", line[0]))]
        if self._is_typed.all() and not self._policy.accepts_typed_products:
            return [fault("judging.no_formulas", "products", line[0])]
        if not self.is_wrong.any():
            return self._with_other_inputs()
        rows = np.flatnonzero(self.is_wrong).tolist()
        return once_each(self._survey, map(self._of_row, rows), len(rows))

    def _of_row(self, row: int) -> tuple[Cell, Finding]:
        survey, state = self._survey, self._states.number(row)
        cell = self._table.products[row]
        if not self._now and (broken := error_value(survey, cell, "products")):
            return survey.error_origin(cell), broken
        if factor := self._wrong_factor(row, self._inputs.chances, self._now):
            cell, expected = factor
            values = expected, survey.values.get(cell)
            return cell, fault("judging.wrong_factor", "products", cell, *values, state)
        found = survey.values.get(cell)
        key = "judging.typed_product" if self._is_typed[row] and found else "judging.wrong_product"
        if isinstance(found, str) and spelt_number(found) > 0:
            key = "judging.number_as_text"
        return cell, fault(key, "products", cell, float(self.expected[row]), found, state)

    def _with_other_inputs(self) -> list[Finding]:
        """Equal inputs hide a reference to the wrong one. Unequal ones show it."""
        inputs, survey = self._inputs, self._survey
        if not inputs.cells:
            return []
        values, chances = seeded_chances(inputs.cells, inputs.chances)
        calculation = survey.changed(values)
        is_right = self._matching(survey.numbers(self._table.products, calculation), chances)
        is_right |= self.is_spared | self._is_typed | ~self._states.is_sound
        rows = np.flatnonzero(~is_right).tolist()

        def of_row(row: int) -> tuple[Cell, Finding]:
            cell, _ = self._wrong_factor(row, chances, calculation) or (
                self._table.products[row],
                0,
            )
            state = self._states.number(row)
            return cell, fault("judging.wrong_reference", "products", cell, state=state)

        return once_each(survey, map(of_row, rows), len(rows))

    def _wrong_factor(
        self, row: int, chances: list[Chance], calculation: Calculation | None
    ) -> tuple[Cell, float | None] | None:
        """The cell of the row's own working that is wrong, with the factor that it should hold."""
        survey, table = self._survey, self._table
        product = table.products[row]
        if is_odd(survey, table, product):
            return None
        behind = survey.upstream([product], self._inputs.sources.stops)[:0:-1]
        own = [cell for cell in behind if table.places.get(cell, (-1,))[0] == row]
        own = [
            c
            for c in own
            if c not in self._inputs.sources.stops and c not in self._inputs.sources.shared
        ]
        for cell in own:
            line = table.places[cell][1]
            values = survey.numbers(line, calculation)
            expected = self._factors(line, values, chances)
            if expected is not None and not self._inputs_match(values, expected)[row]:
                return cell, float(expected[row])
        return next(((cell, None) for cell in own if is_odd(survey, table, cell)), None)

    def _inputs_match(self, values: Array, expected: Array) -> Array:
        return (are_rounded if self._inputs.rows_round else are_equal)(values, expected)

    def _factors(self, line: Line, values: Array, chances: list[Chance]) -> Array | None:
        """What a line should hold, if it is a line of one column's factors."""
        if not (np.nan_to_num(values) % 1).any():
            return None
        middle = len(line) // 2
        read = set(self._survey.sources(line[middle]))
        columns = [j for j, c in enumerate(self._table.columns) if c.cells[middle] in read]
        is_known = len(columns) == 1 and len(self._table.marks) > len(line)
        options = []
        for j in columns if is_known else range(len(chances)):
            p, q = chances[j][P], chances[j][Q]
            pairs = [(p, q), (p, 1), (1, q), (p, 0), (0, q), (np.log(p), np.log(q))]
            options += [np.where(self._states.bits[:, j], *pair) for pair in pairs]
        best = max(options, key=lambda option: are_equal(values, option).sum())
        is_partial = sum(self._table.places.get(c, (-1,))[0] == middle for c in read) > 1
        if are_equal(values, best).mean() > (0.7 if len(set(values.tolist())) > 2 else 0.45):
            return best
        return options[0] if is_known and not is_partial else None
