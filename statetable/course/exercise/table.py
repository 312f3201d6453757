"""The four steps of the state table, each judged on the student's own results of the one before."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from statetable.course.exercise import names
from statetable.course.exercise.filled import Fault, Filled, agrees, at, not_filled
from statetable.course.exercise.inputs import Inputs
from statetable.course.exercise.states import StateRows
from statetable.course.remarks import first_few
from statetable.findings import Finding
from statetable.locale import Text
from statetable.methods.laws import Chance, Chances
from statetable.methods.states import Bits, state_bits
from statetable.model import Structure
from statetable.spelling import figure
from statetable.spreadsheet import Calculation, Cell, ErrorValue

MAX_PROBED_ROWS = 4096
_TOLERANCE = 1e-7  # relative, which leaves room for q taken as 1 − p
_FEWEST_DIGITS = 3

Numbers = NDArray[np.float64]


class Table:
    """`believed` is the system as the student's mistaken paths describe it, if they do."""

    def __init__(self, filled: Filled, inputs: Inputs, believed: Structure | None) -> None:
        self._filled = filled
        self._inputs = inputs
        self._believed = believed

    @cached_property
    def _rows(self) -> StateRows:
        return StateRows(self._filled, self._inputs)

    @cached_property
    def _system(self) -> Numbers:
        return self._rows.column(names.SYSTEM)

    @cached_property
    def _products(self) -> Numbers:
        return self._rows.column(names.PRODUCT)

    @cached_property
    def _stray_texts(self) -> dict[str, Bits]:
        return {name: self._rows.are_stray_texts(name) for name in (names.SYSTEM, names.PRODUCT)}

    @cached_property
    def _truth(self) -> Bits:
        """The system's states by number: the true ones, or those that an earlier slip leads to."""
        rows, structure = self._rows, self._inputs.model.structure
        tables = [rows.truth(structure)]
        if rows.absent_links():
            tables.append(rows.truth(structure, without_column=False))
        if self._believed:
            tables.append(rows.truth(self._believed))
        return min(tables, key=lambda table: (table[rows.codes] != self._system).sum())

    @cached_property
    def _needed(self) -> Bits:
        """All states, or the working ones alone where the student lists no other."""
        return self._truth if (self._system == 1).all() else np.ones_like(self._truth)

    @cached_property
    def _works(self) -> Bits:
        """Which rows work, in the student's opinion where there is one."""
        is_bit = (self._system == 0) | (self._system == 1)
        works: Bits = np.where(is_bit, self._system == 1, self._truth[self._rows.codes])
        return works

    def judge_states(self) -> list[Finding]:
        return self._rows.judge(self._needed)

    def judge_system(self) -> list[Finding]:
        self._require_most_rows()
        expected = self._truth[self._rows.codes]
        return self._faults(names.SYSTEM, self._system, expected, self._system == expected)

    def judge_products(self) -> list[Finding]:
        self._require_most_rows()
        own = self._inputs.chances
        complements = {name: Chance(chance.p, 1 - chance.p) for name, chance in own.items()}
        candidates = [
            self._expected_products(each) for each in (own, complements, self._inputs.true)
        ]
        matches = [self._matching(expected) for expected in candidates]
        best = max(range(len(matches)), key=lambda at: matches[at].sum())
        findings = self._faults(names.PRODUCT, self._products, candidates[best], matches[best])
        if findings and (causes := self._wrong_factors()):
            return causes
        if self._rows.are_typed(names.PRODUCT).all() and not findings:
            cell = self._filled.cell(names.PRODUCT)
            findings.append(at(cell, Text("exercise.typed_products"), severity="warning"))
        return findings

    def judge_total(self) -> list[Finding]:
        cell = self._filled.cell(names.P_SYSTEM)
        if self._filled.number(cell) is None:
            return [not_filled(cell)]
        self._require_most_rows()
        if self._is_detached(cell):
            found = self._filled.shown(cell)
            return [at(cell, Text("exercise.typed_total", found=found), found=found)]
        with np.errstate(all="ignore"):
            shares = np.clip(np.nan_to_num(self._products), -1e6, 1e6)
        p, q = math.fsum(shares[self._works]), math.fsum(shares[~self._works])
        if p <= 0:
            return [at(cell, Text("exercise.nothing_to_sum"))]
        sums = {names.P_SYSTEM: [p], names.Q_SYSTEM: [q, 1 - p], names.P_TOTAL: [p + q, 1.0]}
        if math.isclose(p + q, 1, abs_tol=1e-3):
            sums[names.P_SYSTEM].append(1 - q)
        # SUMIF passes over a row whose system's state is neither 0 nor 1, a fault counted already.
        # So it does over a number typed as text.
        for name, bit in ((names.P_SYSTEM, 1), (names.Q_SYSTEM, 0)):
            rows = self._system == bit
            sums[name] += filter(None, [math.fsum(shares[rows])])
            for texts in filter(np.any, self._stray_texts.values()):
                sums[name].append(math.fsum(shares[rows & ~texts]))
        sums[names.P_TOTAL].append(math.fsum(shares[~self._stray_texts[names.PRODUCT]]))
        for name, right in sums.items():
            for finding in self._wrong_sum(name, right):
                return [finding]
        return self._rows_left_out(cell)

    def _require_most_rows(self) -> None:
        """A few right rows do not earn the steps that follow."""
        listed = np.unique(self._rows.codes[self._rows.sound])
        columns = len(self._inputs.series.columns)
        if (
            2 * self._needed[listed].sum() < self._needed.sum()
            or len(self._needed) * 2 < 2**columns
        ):
            raise Fault(at(self._filled.cell(names.BITS), Text("exercise.too_few_rows")))

    def _expected_products(self, chances: Chances) -> Numbers:
        products = np.ones(len(self._rows.codes))
        for name, bits in state_bits(list(self._rows.columns), self._rows.codes).items():
            products *= np.where(bits, chances[name].p, chances[name].q)
        return products

    def _wrong_factors(self) -> list[Finding]:
        """The p's and q's above the headings that are wrong, if mending them mends the products."""
        book, chances = self._filled.book, self._inputs.chances
        mended: dict[Cell, float] = {}
        findings = []
        for at_bit, letter in enumerate("pq"):
            calculation = Calculation(book, dict(mended))  # a q may only follow a wrong p
            for name, heading in self._rows.columns.items():
                cell = heading._replace(row=max(heading.row - 2 + at_bit, 1))
                value, right = calculation.value(cell), chances[name][at_bit]
                if isinstance(value, float) and not math.isclose(value, right, rel_tol=_TOLERANCE):
                    mended[cell] = right
                    findings.append(self._inputs.wrong(f"{letter}({name})", cell, right))
        if not mended:
            return []
        products = self._rows.recalculated(names.PRODUCT, Calculation(book, mended))
        is_right = np.isclose(products, self._expected_products(chances), rtol=_TOLERANCE, atol=0)
        return findings if is_right[self._rows.sound & (self._products > 0)].all() else []

    def _is_detached(self, total: Cell) -> bool:
        """Whether the total stays as it is when the likeliest rows are changed."""
        if not self._filled.book.formula(total):
            return True
        before = self._filled.calculation.value(total)
        likeliest = np.argsort(-np.nan_to_num(self._products))[:MAX_PROBED_ROWS].tolist()
        changed = {self._rows.cell(row, names.PRODUCT): 0.25 for row in likeliest}
        changed |= {self._rows.cell(row, names.SYSTEM): 0.0 for row in likeliest}
        after = Calculation(self._filled.book, dict(sorted(changed.items()))).value(total)
        return before not in (0, None) and not isinstance(before, ErrorValue) and after == before

    def _matching(self, expected: Numbers) -> Bits:
        """Where the products are right, if need be rounded. A failed state may have none."""
        found = self._products
        right = np.isclose(found, expected, rtol=_TOLERANCE, atol=0)
        with np.errstate(all="ignore"):
            magnitude = 10 ** np.floor(np.log10(expected))
            for digits in range(_FEWEST_DIGITS, 8):
                rounded = np.round(expected / magnitude, digits - 1) * magnitude
                right |= np.isclose(found, rounded, rtol=1e-12, atol=0) & (found < 1)
        failed = ~self._works
        shows_enough = 2 * self._works.sum() >= self._truth[self._rows.codes].sum()
        if shows_enough and not np.nan_to_num(found[failed & self._rows.sound]).any():
            right |= failed
        return right

    def _faults(
        self, column: str, found: Numbers, expected: Bits | Numbers, is_right: Bits
    ) -> list[Finding]:
        if np.isnan(found).all() and not self._filled.text(self._rows.cell(0, column)):
            return [not_filled(self._rows.cell(0, column))]
        is_text = self._stray_texts[column]

        def explain(row: int) -> Finding:
            cell, code = self._rows.cell(row, column), int(self._rows.codes[row])
            values = {"state": self._rows.describe(code), "found": self._filled.shown(cell)}
            if is_text[row]:
                message = Text("exercise.number_as_text", found=values["found"])
            elif column == names.PRODUCT:
                message = Text("exercise.wrong_product", expected=figure(expected[row]), **values)
            elif expected[row]:
                message = Text("exercise.system_works", **values)
            else:
                message = Text("exercise.system_failed", **values)
            return at(
                cell, message, expected=float(expected[row]), found=values["found"], state=code
            )

        return first_few((self._rows.sound & (is_text | ~is_right)).nonzero()[0].tolist(), explain)

    def _wrong_sum(self, name: str, right: list[float]) -> Iterator[Finding]:
        """Only the sum over the working states is required; the other two are judged if given."""
        area = self._filled.book.named_area(name)
        value = self._filled.number(area.cell(0, 0)) if area else None
        if not area or value is None:
            return
        if any(
            abs(value - each) < 1e-13 or agrees(value, Chance(each, 1 - each)) for each in right
        ):
            return
        cell = area.cell(0, 0)
        found = self._filled.shown(cell)
        message = Text("exercise.wrong_sum", expected=figure(right[0]), found=found)
        yield at(cell, message, expected=right[0], found=found)

    def _rows_left_out(self, total: Cell) -> list[Finding]:
        """A short range may lose only states too rare to show. With a 1 in each row, they show."""
        rows = (self._products > 0).nonzero()[0].tolist()
        if len(rows) > MAX_PROBED_ROWS:
            return []
        ones = {self._rows.cell(row, names.PRODUCT): 1.0 for row in rows}
        counted = Calculation(self._filled.book, ones).value(total)
        working = int(self._works[rows].sum())
        marked = (self._system == 1)[rows]
        right = (working, marked.sum(), (marked & ~self._stray_texts[names.SYSTEM][rows]).sum())
        if not isinstance(counted, float) or counted % 1 or counted <= 1 or counted in right:
            return []
        return [at(total, Text("exercise.short_sum", count=int(counted), total=working))]
