"""The step "products": each state's probability, with today's inputs and with others."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from statetable.findings import Finding
from statetable.judging.judge.inputs import Inputs
from statetable.judging.judge.states import States
from statetable.judging.remarks import error_value, fault, once_each, warning
from statetable.judging.rows import are_alike, are_equal, are_rounded, products_of
from statetable.judging.seeding import is_read_past, seeded_chances, with_twins
from statetable.judging.survey import Array, spelt_number
from statetable.judging.table import Line, Policy
from statetable.methods.laws import Chance
from statetable.spreadsheet import Calculation, Cell


class Products:
    """`is_spared` marks the rows that need no probability, since the sum leaves them out."""

    def __init__(self, states: States, inputs: Inputs, policy: Policy) -> None:
        self._states, self._inputs, self._policy = states, inputs, policy
        self._survey, self._table = survey, table = states.survey, states.table
        self.values = table.probabilities(survey, inputs.repaired)
        self.expected = products_of(states.bits, inputs.chances)
        self._is_typed = np.array([survey.is_typed(cell) for cell in table.products])
        self.is_spared = self._spared()
        self.is_off = ~self._matching(self.values, inputs.chances) & ~self.is_spared
        is_exact = are_equal(self.values, self.expected)
        self.is_rounded = states.is_sound & ~(self.is_off | self.is_spared | is_exact)

    def _spared(self) -> Array:
        states, opinion = self._states, self._table.opinion
        shown = [self._survey.text(cell) for cell in self._table.products]
        is_empty = (self.values == 0) | np.isin(shown, ("", "-", "–", "—", "False"))
        works = states.works if opinion is None else np.where(opinion < 0, ~is_empty, opinion == 1)
        for side, truly in ((~works, ~states.works), (works, states.works)):
            # An author who marks nothing as working has not earned a column of zeros.
            has_sum = 2 * (~side & ~is_empty).sum() >= max((~truly).sum(), 1)
            is_left_out = side.any() and is_empty[side].mean() > 0.5 and has_sum
            is_rounded_away = self._inputs.matching(self.values, self.expected)[side & is_empty]
            if is_left_out and not (self._inputs.rows_round and is_rounded_away.all()):
                spared: Array = is_empty & (side | truly | ~states.is_sound)
                return spared
        return np.zeros(len(works), bool)

    def _matching(self, values: Array, chances: list[Chance]) -> Array:
        states, expected = self._states, products_of(self._states.bits, chances)
        is_right = self._inputs.matching(values, expected)
        if self._policy.accepts_typed_products:
            may_round = self._is_typed & ((values > 0) | self._is_typed.all())
            is_right |= may_round & are_rounded(values, expected)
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
        may_be_typed = self._policy.accepts_typed_products
        is_wrong = self.is_off | (self._is_typed & ~self.is_spared & (not may_be_typed))
        if self._is_typed.all() and not (may_be_typed and is_wrong.any()):
            finding = fault("judging.no_formulas", "products", line[0])
            return [warning(finding) if may_be_typed else finding]
        rows = np.flatnonzero(is_wrong).tolist()
        faults = once_each(self._survey, map(self._of_row, rows), len(rows))
        return faults or self._dead_references()

    def _of_row(self, row: int) -> Finding:
        inputs, cell = self._inputs, self._table.products[row]
        if not inputs.repaired and (broken := error_value(self._survey, cell, "products")):
            return broken
        count = self._table.system[row] if self._table.system else cell
        times = self._survey.number(count)
        if times > 1 and are_equal(self.values[row], times * self.expected[row]):
            return self._states.system_fault(count, row, 1.0)
        factor, expected = self._wrong_factor(row, inputs.chances, inputs.repaired)
        if factor != cell:
            return self._states.fault("judging.wrong_factor", "products", factor, row, expected)
        found = self._survey.values.get(cell)
        expected = self.expected[row] * self._table.scale if self.is_off[row] else None
        key = "judging.typed_product" if self._is_typed[row] and found else "judging.wrong_product"
        if isinstance(found, str) and spelt_number(found) > 0:
            key = "judging.number_as_text"
        return self._states.fault(key, "products", cell, row, expected)

    def _dead_references(self) -> list[Finding]:
        """Equal inputs hide a reference to the wrong one. Unequal ones show it."""
        inputs, survey, states = self._inputs, self._survey, self._states
        if not inputs.cells:
            return []
        values, chances = seeded_chances(inputs.cells, inputs.chances)
        calculation = survey.changed(with_twins(values, inputs.sources.twins))
        is_right = self._matching(self._table.probabilities(survey, calculation), chances)
        is_right |= self.is_spared | self._is_typed | ~states.is_sound
        if is_right.all() or is_read_past(survey, self._table, values):
            return []
        rows = np.flatnonzero(~is_right).tolist()
        cells = ((self._wrong_factor(row, chances, calculation)[0], row) for row in rows)
        faults = (states.fault("judging.wrong_reference", "products", *each) for each in cells)
        return once_each(survey, faults, len(rows))

    def _wrong_factor(
        self, row: int, chances: list[Chance], calculation: Calculation | None
    ) -> tuple[Cell, float | None]:
        """The wrong cell of the row's working, or else its product; and the right factor there."""
        states, sources, product = self._states, self._inputs.sources, self._table.products[row]
        own = [] if states.is_odd(product) else states.working(product, row, sources.stops)
        own = [cell for cell in own if cell not in sources.shared]
        for cell in own:
            line = self._table.places[cell][1]
            values = self._survey.numbers(line, calculation)
            expected = self._factors(line, values, chances)
            if expected is not None and not self._inputs.matching(values, expected)[row]:
                return cell, float(expected[row])
        odd = chain(filter(states.is_odd, own), self._odd_aside(product))
        return next(chain(odd, (c for c in own if self._is_wrong_logarithm(c, row))), product), None

    def _is_wrong_logarithm(self, cell: Cell, row: int) -> bool:
        """Whether the product only undoes this logarithm, which is right in no usual base."""
        survey, product = self._survey, self._table.products[row]
        is_power = re.search(r"EXP|POWER|\^", survey.skeleton(product).upper())
        undone = np.array([[np.e], [10.0], [2.0]]) ** survey.numbers(self._table.places[cell][1])
        is_right = np.isclose(undone, self.expected, atol=0).mean(axis=1).max() > 0.5
        return bool(is_power) and survey.sources(product) == [cell] and not is_right

    def _odd_aside(self, product: Cell) -> Iterator[Cell]:
        """A factor outside the table's lines whose formula no other cell has."""
        survey, sources = self._survey, self._inputs.sources
        if self._states.usual_formula(self._table.products) == survey.formulas.get(product):
            other = next(cell for cell in self._table.products if cell != product)
            stops = {*sources.stops, *sources.shared, *survey.upstream([other])}
            aside = set(survey.upstream([product], stops)) - stops
            alone = (c for c in aside if survey.copies[survey.formulas.get(c, 0)] == 1)
            yield from (c for c in sorted(alone) if c not in self._table.places)

    def _factors(self, line: Line, values: Array, chances: list[Chance]) -> Array | None:
        """What a line should hold, if it is of one column's factors, or a count."""
        middle, bits = len(line) // 2, self._states.bits
        read = set(self._survey.sources(line[middle]))
        columns = [j for j, c in enumerate(self._table.columns) if c.cells[middle] in read]
        if not (np.nan_to_num(values) % 1).any():  # a power of p may be the count of its elements
            counts = (bits.sum(axis=1), (1 - bits).sum(axis=1))
            count: Array = min(counts, key=lambda n: np.abs(n - values).sum())
            is_count = len(columns) >= max(3, len(chances) - 1) or (count == values).mean() > 0.8
            return count if is_count and 1 < values.max() <= len(chances) else None
        if len(columns) > 1:  # they are one text, so the line's column is the one that it follows
            columns = [j for j in columns if are_alike(values.tolist(), self._states.bits[:, j])]
        is_known = len(columns) == 1
        options = []
        for j in columns if is_known else range(len(chances)):
            p, q = chances[j]
            halves = [] if is_known and self._is_sole(line, j) else [(p, 1), (1, q), (p, 0), (0, q)]
            pairs = [(p, q), *halves, (np.log(p), np.log(q))]
            options += [np.where(self._states.bits[:, j], *pair) for pair in pairs]
        best = max(options, key=lambda option: are_equal(values, option).sum())
        is_partial = sum(self._table.places.get(c, (-1,))[0] == middle for c in read) > 1
        if are_equal(values, best).mean() > (0.7 if len(set(values.tolist())) > 2 else 0.45):
            return best
        return options[0] if is_known and not is_partial else None

    def _is_sole(self, line: Line, j: int) -> bool:
        """Whether the product knows column j only by this factor, which must then give p and q."""
        row, table = len(line) // 2, self._table
        behind = self._survey.upstream([table.products[row]], {line[row], *(table.system or ())})
        is_factor = line[row] in self._survey.sources(table.products[row])
        return is_factor and table.columns[j].cells[row] not in behind
