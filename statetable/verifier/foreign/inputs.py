"""Are the products computed from the right inputs, and if not, which cell is to blame?

A cell is blamed only on proof: put the right figure there, recalculate, and the column's chance
comes out right while no other goes wrong. The products are then judged with these repairs in
place, so that a wrong input is not counted again in every row.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice, product

import numpy as np

from statetable.findings import Finding
from statetable.locale import Text
from statetable.spreadsheet import Calculation, Cell, ErrorValue, Value
from statetable.verifier.foreign.equivalents import Members
from statetable.verifier.foreign.faults import error_value, fault, unjudged, warning
from statetable.verifier.foreign.figures import (
    Figure,
    by_distance,
    figures,
    is_rounded_chance,
    number_in_text,
)
from statetable.verifier.foreign.filled_down import member_by_member, once_a_formula
from statetable.verifier.foreign.odds import commonest, from_odds, gauges, state_chances, tolerance
from statetable.verifier.foreign.survey import Floats, Mask
from statetable.verifier.foreign.workings import Overrides, Workings

MAX_REPAIRS_TRIED = 900
_STAND_IN = 0.75  # for a cell without a number, until the right one is known

Repair = dict[Cell, Figure]


@dataclass(frozen=True)
class Inputs:
    findings: list[Finding]
    repairs: Overrides
    factors: Floats  # each column's p and q with the repairs in place
    own: Floats  # and without them


def check_inputs(workings: Workings, judged: Mask, slack: float) -> Inputs:
    reading = workings.reading
    broken, repairs = _broken_cells(workings)
    products = np.where(judged, workings.products(repairs), np.nan)
    right = state_chances(reading.up, reading.factors)
    is_right = np.isclose(products, right, rtol=tolerance(reading.factors), atol=slack)
    if (is_right | ~judged).all() and judged.any():
        return Inputs(list(broken.values()), repairs, reading.factors, reading.factors)
    if not (products > 0).any():
        findings = list(broken.values()) or [unjudged("inputs")]
        return Inputs(findings, repairs, reading.factors, reading.factors)
    return _Inquiry(workings, products, broken, repairs).run()


def _broken_cells(workings: Workings) -> tuple[dict[Cell, Finding], dict[Cell, Value]]:
    """Inputs that are text, blank or an error value, and numbers to stand in for them."""
    survey, repairs = workings.survey, _numbers_as_text(workings)
    findings = {
        cell: fault("foreign.number_as_text", "inputs", cell, number, survey.value(cell))
        for cell, number in repairs.items()
    }
    mended = workings.calculation(dict(repairs))  # an error value may only have come of a text
    for cell, text in _texts_in_arithmetic(workings, mended):
        findings[text] = fault(
            "foreign.text_input", "inputs", text, None, survey.value(text), at=cell.address
        )
        repairs[text] = _STAND_IN
    mended = workings.calculation(dict(repairs))
    read_by_workings = {source for sources in workings.cells.values() for source in sources}
    for cell in workings.cells:
        value = mended.value(cell)
        # A blank that one row alone reads is that row's wrong reference, not an input.
        if value is None and (cell in read_by_workings or workings.readers[cell] > 1):
            repairs[cell] = _STAND_IN
        finding = error_value(survey, cell, "inputs") if isinstance(value, ErrorValue) else None
        if finding and (finding.sheet, finding.cell) == (cell.sheet, cell.address):
            findings[cell], repairs[cell] = finding, _STAND_IN
    return findings, repairs


def _texts_in_arithmetic(workings: Workings, mended: Calculation) -> Iterator[tuple[Cell, Cell]]:
    """Each formula that fails on a text such as "4000 h", with the cell of that text."""
    for cell, sources in workings.cells.items():
        if isinstance(error := mended.value(cell), ErrorValue) and error.code == "#VALUE!":
            texts = ((source, mended.value(source)) for source in sources)
            yield from (
                (cell, s) for s, v in texts if isinstance(v, str) and v.strip()[:1].isdigit()
            )


def _numbers_as_text(workings: Workings) -> dict[Cell, Value]:
    typed = (cell for cell in workings.cells if workings.is_typed(cell))
    numbers = {cell: number_in_text(workings.survey.value(cell)) for cell in typed}
    # The texts "1", "2", "3" and so on are the elements' names, in a range that is looked up.
    names = set(range(100)) if {1, 2, 3} <= set(numbers.values()) else set()
    return {cell: n for cell, n in numbers.items() if n is not None and n not in names}


class _Inquiry:
    """A measurement is the odds of each column, and last the part of a product that they leave.

    That last part holds the elements whose bit never changes among the rows with a probability.
    """

    def __init__(
        self,
        workings: Workings,
        products: Floats,
        findings: dict[Cell, Finding],
        repairs: dict[Cell, Value],
    ) -> None:
        self.workings, self.reading, self.products = workings, workings.reading, products
        self.findings, self.repairs, self.trials = findings, repairs, 0
        up, factors = self.reading.up, self.reading.factors
        with np.errstate(divide="ignore"):
            odds = factors[:, 0] / factors[:, 1]
        found = gauges(up, products, odds[np.isfinite(odds) & (odds > 0)].tolist())
        self.gauges = {at: gauge for at, gauge in enumerate(found) if gauge}
        self.fixed = [at for at, gauge in enumerate(found) if not gauge]
        fitted = np.array(
            [from_odds(g.odds) if g else f for g, f in zip(found, factors, strict=True)]
        )
        rows = np.flatnonzero((products > 0) & (state_chances(up, fitted) > 0))
        rests = np.log(products[rows] / state_chances(up[rows], fitted))
        self.row = int(rows[commonest(rests, np.zeros(1), products[rows])]) if len(rows) else 0
        self.members = [self.reading.columns[at] for at in self.gauges]
        self.members.append(tuple(name for at in self.fixed for name in self.reading.columns[at]))
        rest = state_chances(up[[self.row]][:, self.fixed], factors[self.fixed])
        self.targets = np.append(odds[list(self.gauges)], rest)
        self.tolerance = tolerance(factors)

    @cached_property
    def bits(self) -> Overrides:
        """The computed bits of the measured rows, which may hang on a chain of all rows above."""
        table = self.reading.table
        rows = {self.row, *(row for gauge in self.gauges.values() for row in gauge[:2])}
        computed = (c for c in self.reading.bit_columns if table.column(c).formulas.any())
        cells = sorted(table.cell(row, column) for column in computed for row in rows)
        return {cell: table.survey.value(cell) for cell in cells}

    def run(self) -> Inputs:
        start = now = self.measure({})
        for at, members in enumerate(self.members):
            if members and not self.agrees(at, now[at]) and (repair := self.repair(at, now)):
                self.record(repair)
                now = self.measure({})
        taken = [at for at in range(len(now)) if self.members[at] and self.agrees(at, now[at])]
        rounded = [at for at in taken if not self.is_exact(at, now[at])]
        typed_in = self.typed_in_formulas(now, taken)
        findings = once_a_formula(self.workings, self.findings)
        findings += (self.blame_formulas(at, now[at]) for at in typed_in)
        if rounded:
            findings.append(warning(Finding(Text("foreign.rounded_chances"), step="inputs")))
        errors = [finding for finding in findings if finding.severity == "error"]
        warnings = [finding for finding in findings if finding.severity != "error"]
        # A stand-in that no figure could replace was a wrong reference, which the products show.
        repairs = {c: v for c, v in self.repairs.items() if v != _STAND_IN or c in self.findings}
        own = self.factors(start, taken + typed_in)
        return Inputs(errors + warnings[:1], repairs, self.factors(now, rounded + typed_in), own)

    def measure(self, overrides: Overrides) -> Floats:
        self.trials += 1
        book = self.workings.survey.book
        calculation = Calculation(
            book, {**self.bits, **self.repairs, **overrides}, whole_runs=False
        )

        def product_in(row: int) -> float:
            value = calculation.value(self.reading.table.cell(row, self.reading.products))
            return value if isinstance(value, float) and value > 0 else math.nan

        odds = [product_in(gauge.one) / product_in(gauge.zero) for gauge in self.gauges.values()]
        up = self.reading.up[[self.row]][:, list(self.gauges)]
        measured = state_chances(up, np.array([from_odds(ratio) for ratio in odds]))
        return np.append(odds, product_in(self.row) / measured.clip(min=1e-300))

    def factors(self, measured: Floats, taken: list[int]) -> Floats:
        """The model's factors, but with the measured ones in the `taken` places."""
        factors = self.reading.factors.copy()
        for at in taken:
            if at < len(self.gauges):
                factors[list(self.gauges)[at]] = from_odds(measured[at])
            elif self.targets[at]:
                factors[self.fixed[0]] *= measured[at] / self.targets[at]
        return factors

    def is_exact(self, at: int, measured: float) -> bool:
        return math.isclose(measured, self.targets[at], rel_tol=self.tolerance)

    def agrees(self, at: int, measured: float) -> bool:
        p = from_odds(measured)[0] if at < len(self.gauges) else measured
        if self.is_exact(at, measured):
            return True
        return p > 0 and is_rounded_chance(p, self.reading.equivalents, self.members[at])

    @cached_property
    def influence(self) -> dict[Cell, Mask]:
        """For each cell of the workings, the measurements that move with it."""
        start, moved = self.measure({}), {}
        for cell in islice(self.workings.cells, MAX_REPAIRS_TRIED // 3):
            if isinstance(value := self.value(cell), float):
                probe = self.measure({cell: 0.97 * value if value else _STAND_IN})
                moved[cell] = ~np.isclose(probe, start, rtol=1e-11, atol=0)
        return moved

    def value(self, cell: Cell) -> Value:
        return self.workings.calculation(self.repairs).value(cell)

    def repair(self, at: int, now: Floats) -> Repair | None:
        right = [k for k in range(len(now) - 1) if self.is_exact(k, now[k])]
        for repair in self.offers(at):
            if self.trials > MAX_REPAIRS_TRIED:
                break
            then = self.measure({cell: figure.value for cell, figure in repair.items()})
            if self.agrees(at, then[at]) and all(self.is_exact(k, then[k]) for k in right):
                return repair
        return None

    def offers(self, at: int) -> Iterator[Repair]:
        """Repairs worth trying: typed cells before formulas, strange values before familiar."""
        own = figures(self.reading.equivalents, self.members[at])
        current = self.workings.calculation(self.repairs)
        cells = [cell for cell, moved in self.influence.items() if moved[at]]
        values = {cell: v for cell in cells if isinstance(v := current.value(cell), float)}
        nearest = {cell: by_distance(own, value) for cell, value in values.items()}
        strange = [c for c, value in values.items() if not any(f.equals(value) for f in own)]
        typed = [c for c in values if self.workings.is_typed(c) and not self.is_misread(c, own)]
        rounded = {
            c: nearest[c][0] for c in strange if c in typed and nearest[c][0].rounds_to(values[c])
        }
        suspects = [cell for cell in typed if cell in strange and cell not in rounded]
        if rounded:
            yield rounded
        for cell in suspects:
            yield from ({**rounded, cell: figure} for figure in nearest[cell])
        for cell in (cell for cell in typed if cell not in suspects):
            yield from ({**rounded, cell: f} for f in nearest[cell] if self.may_be(cell, f, own))
        for count in range(2, len(suspects[:4]) + 1):
            for group in combinations(suspects[:4], count):
                choices = product(*(nearest[cell][: 20 // count] for cell in group))
                yield from (
                    rounded | dict(zip(group, c, strict=True)) for c in islice(choices, 100)
                )
        formulas = [cell for cell in values if not self.workings.is_typed(cell)]
        deepest_first = [cell for cell in reversed(formulas) if cell in strange]
        for repair in member_by_member(self.workings, deepest_first, self.members[at], own):
            yield rounded | repair
        for cell in deepest_first + [cell for cell in formulas if cell not in strange]:
            allowed = (f for f in nearest[cell] if cell in strange or self.may_be(cell, f, own))
            yield from ({**rounded, cell: figure} for figure in allowed)

    def may_be(self, cell: Cell, figure: Figure, own: list[Figure]) -> bool:
        """Whether a cell that holds one right figure may have been meant to hold another.

        A p among other elements' p's was not meant to be a q: the formula that reads it is wrong.
        Nor is a typed p wrong because the product of an equivalent lacks a factor.
        """
        if self.workings.is_typed(cell) and len(figure.members) > 1:
            return False
        value = self.value(cell)
        kinds = {f.kind for f in own if isinstance(value, float) and f.equals(value)}
        return figure.kind in kinds or not any(f.kind in kinds for f in self.figures_in_line(cell))

    def figures_in_line(self, cell: Cell) -> Iterator[Figure]:
        """What the like cells of other columns hold, in the same row or column of the sheet."""
        current = self.workings.calculation(self.repairs)
        for other, moved in self.influence.items():
            in_line = other.row == cell.row or other.column == cell.column
            is_apart = other != cell and not (moved & self.influence[cell])[:-1].any()
            value = current.value(other)
            if other.sheet == cell.sheet and in_line and is_apart and isinstance(value, float):
                yield from (figure for figure in self.all_figures if figure.equals(value))

    @cached_property
    def all_figures(self) -> list[Figure]:
        equivalents = self.reading.equivalents
        sets = [(name,) for name in equivalents.model.variables] + list(self.reading.columns)
        return [f for members in dict.fromkeys(sets) for f in figures(equivalents, members)]

    def is_misread(self, cell: Cell, own: list[Figure]) -> bool:
        """Whether it is another element's input, read while ours lies unused nearby."""
        value, survey = self.value(cell), self.workings.survey
        if not isinstance(value, float) or any(figure.equals(value) for figure in own):
            return False
        kinds = {figure.kind for figure in self.all_figures if figure.equals(value)}
        steps = [step for step in range(-20, 21) if step] if kinds else []
        line = [cell._replace(row=cell.row + step) for step in steps]
        line += [cell._replace(column=cell.column + step) for step in steps]
        unused = [survey.value(other) for other in line if other not in self.workings.cells]
        numbers = [number for number in unused if isinstance(number, float)]
        return any(f.kind in kinds and f.equals(number) for f in own for number in numbers)

    def record(self, repair: Repair) -> None:
        for cell, figure in repair.items():
            found, now = self.workings.survey.value(cell), self.value(cell)
            details = {"names": ", ".join(figure.members), "kind": figure.kind}
            if self.workings.is_typed(cell):
                is_rounded = isinstance(found, float) and figure.rounds_to(found)
                key = "foreign.rounded_input" if is_rounded else "foreign.wrong_input"
            else:
                is_rounded, found = False, found if isinstance(found, ErrorValue) else now
                key = "foreign.wrong_equivalent" if figure.members[1:] else "foreign.wrong_formula"
            finding = fault(key, "inputs", cell, figure.value, found, None, **details)
            if not isinstance(found, ErrorValue):
                self.findings[cell] = warning(finding) if is_rounded else finding
            self.repairs[cell] = figure.value

    def typed_in_formulas(self, now: Floats, taken: list[int]) -> list[int]:
        """Wrong measurements that no cell moves, if they explain most rows."""
        wrong = [
            at
            for at, members in enumerate(self.members)
            if at not in taken
            and (members or at < len(self.gauges))
            and 0 < now[at] != 1
            and not (members and any(moved[at] for moved in self.influence.values()))
        ]
        if not wrong:
            return []
        products = self.workings.products(self.repairs)
        fitted = state_chances(self.reading.up, self.factors(now, taken + wrong))
        explained = np.isclose(products, fitted, rtol=self.tolerance, atol=0)[self.products > 0]
        return wrong if explained.mean() > 0.6 else []

    def blame_formulas(self, at: int, measured: float) -> Finding:
        """A wrong p that stands in the table itself, at the first cell that has it."""
        table, members = self.reading.table, self.members[at]
        found = from_odds(measured)[0] if at < len(self.gauges) else measured
        cell = table.cell(int(np.argmax(self.products > 0)), self.reading.products)
        for column in self.workings.factor_columns:
            rows = np.flatnonzero(
                np.isclose(table.column(column).numbers, found, rtol=1e-9, atol=0)
            )
            cell = table.cell(int(rows[0]), column) if len(rows) else cell
        expected = self.reading.equivalents.chance(members).p
        finding = fault(
            "foreign.typed_chance", "inputs", cell, expected, found, names=_listed(members)
        )
        return finding if members else warning(finding)


def _listed(members: Members) -> str:
    return ", ".join(members) or "?"
