"""Verifying a workbook that `build` wrote, cell by cell and three ways."""

from __future__ import annotations

import math
from collections.abc import Sequence

from statetable.findings import Finding, no_errors
from statetable.formats.manifest import FORMULA, TYPED, Enumeration, Manifest, require
from statetable.locale import Text
from statetable.model import Model
from statetable.spreadsheet import Area, Book, Calculation, Cell, Value
from statetable.verifier.bits import TableBits
from statetable.verifier.expected.elements import simulation_is_stale
from statetable.verifier.expected.kinds import KINDS, NAMED_RESULTS
from statetable.verifier.expected.values import agrees, shown
from statetable.verifier.faults import Faults, finding_at
from statetable.verifier.inputs import compare_with_model, input_cells, probe_inputs, read_inputs
from statetable.verifier.over_time import check_accuracy, check_filled, curves_agree
from statetable.verifier.placement import PlacedTable, place_grid, place_states, same_constant
from statetable.verifier.recompute import columns_are_right, logic_frames, unmerged_probability
from statetable.verifier.result import Verification
from statetable.verifier.solution import Solution
from statetable.verifier.state_rows import TOLERANCE, UNDERFLOW, Evaluation, StateColumn


def audit(book: Book, manifest: Manifest, wanted: Model | None) -> Verification:
    states = sum(2 ** len(table.members) for table in manifest.enumerations)
    faults = Faults(book)
    calculation = Calculation(book)
    grids = sorted(manifest.grids, key=lambda grid: list(KINDS).index(grid.kind))
    placed = [place_grid(book, grid, faults, needed=KINDS[grid.kind].needed) for grid in grids]
    tables = [table for table in placed if table]
    recomputed = logic = frame = None
    whole = all(t or not KINDS[grid.kind].needed for grid, t in zip(grids, placed, strict=True))
    if whole:
        checks = _Audit(book, manifest, tables, calculation, faults)
        checks.run(wanted)
        if checks.usable:
            recomputed, logic = checks.recomputed, checks.actual.logic()
            frame = checks.actual.tables.frames[-1]
    named = book.named_area("P_system")
    value = calculation.value(named.cell(0, 0)) if named else None
    workbook = value if isinstance(value, float) else None
    findings = faults.findings(calculation.faults)
    if no_errors(findings) and not _all_agree(workbook, recomputed, logic):
        findings.insert(0, Finding(Text("verifier.disagree"), step="total"))
    return Verification(states, workbook, recomputed, logic, tuple(findings), state_table=frame)


def _all_agree(*results: float | None) -> bool:
    numbers = [result for result in results if result is not None]
    return len(numbers) == len(results) and math.isclose(
        min(numbers), max(numbers), rel_tol=TOLERANCE, abs_tol=UNDERFLOW
    )


class _Audit:
    """Every formula is evaluated twice: on the workbook's inputs, and on the *probe* inputs.

    With the workbook's own inputs a wrong reference may give the right value, as when all p are
    equal. The probe inputs are all different, so there it gives a wrong value.
    """

    def __init__(
        self,
        book: Book,
        manifest: Manifest,
        tables: Sequence[PlacedTable],
        calculation: Calculation,
        faults: Faults,
    ) -> None:
        self.book, self.manifest, self.tables, self.faults = book, manifest, tables, faults
        built = manifest.built_model
        self.cells = input_cells(tables)
        self.inputs, self.usable = read_inputs(built, self.cells, calculation, faults)
        probe = probe_inputs(built, self.cells)
        overrides = {cell: probe.figures[figure] for figure, cell in self.cells.items()}
        logic = logic_frames(built, manifest.enumerations)
        self.calculation, self.probing = calculation, Calculation(book, overrides)
        of_inputs = next(table for table in tables if table.grid.kind == "inputs")
        cells = {(name, role): cell for _, name, role, cell, _ in of_inputs.cells()}

        def computed(name: str, role: str) -> Value:
            return calculation.value(cells[name, role]) if (name, role) in cells else None

        self.actual = Solution(manifest, logic, self.inputs, computed)
        self.probe = Solution(manifest, logic, probe)
        self.solutions = self.actual, self.probe
        self.state_areas: list[Area] = []
        self.recomputed: float | None = self.actual.system.p
        if not columns_are_right(built, manifest.enumerations, logic):
            faults.add(Finding(Text("audit.wrong_columns"), step="states"))
            self.recomputed = unmerged_probability(built, self.actual.chances)

    def run(self, wanted: Model | None) -> None:
        if wanted:
            compare_with_model(self.inputs, wanted, self.cells, self.faults)
        self._check_methods()
        for table in self.tables:
            if KINDS[table.grid.kind].step == "inputs":
                self._check_table(table)
        for number, enumeration in enumerate(self.manifest.enumerations):
            self._check_states(number, enumeration)
        for table in self.tables:
            if KINDS[table.grid.kind].step != "inputs":
                self._check_table(table)
        self._check_names()
        if simulation_is_stale(self.actual):
            self.faults.warn(Finding(Text("verifier.stale_simulation")))

    def _check_methods(self) -> None:
        """The recomputed tables, the orthogonal form and the decision diagram must agree."""
        for solution in self.solutions:
            exact = solution.diagram.chance(solution.chances)
            agree = _all_agree(solution.system.p, solution.logic(), exact.p)
            if self.manifest.keys("time_points"):
                agree = agree and curves_agree(solution)
            if not agree or not _all_agree(solution.system.q, exact.q):
                self.faults.add(Finding(Text("verifier.disagree"), step="total"))
                return

    def _check_states(self, number: int, table: Enumeration) -> None:
        if not (parts := place_states(self.book, table, self.faults)):
            return
        self.state_areas += [part.area for part in parts]
        names = list(table.members)
        meant = TableBits(self.calculation, parts, names).identify_states(self.faults)
        actual = Evaluation(self.calculation, self.actual.tables.frames[number])
        probe = Evaluation(self.probing, self.probe.tables.frames[number])
        for part, states in zip(parts, meant, strict=True):
            for index, label in enumerate(["state", *actual.frame.columns]):
                if not label.startswith("bit "):
                    column = StateColumn(self.book, part.column(index), label, states, self.faults)
                    column.check(actual, probe)

    def _check_table(self, table: PlacedTable) -> None:
        words, kind = self.manifest.words, KINDS[table.grid.kind]
        actual, probe = (list(kind.expected(each, table.grid)) for each in self.solutions)
        saved, computed = table.read(self.book.stored), table.read(self.calculation.values)
        probed = table.read(self.probing.values)
        for at, _, role, cell, entry in table.cells():
            if entry is TYPED:
                continue
            found = computed(cell)
            if entry is not FORMULA:
                if not same_constant(found, entry):
                    key = "verifier.not_read" if entry is None else "verifier.changed"
                    self.faults.cause(finding_at(cell, key, kind.step, expected=entry, found=found))
                continue
            if kind.sums_states:
                self._check_ranges(cell)
            require(role in actual[at], f"{table.grid.name}: {role}")
            right = actual[at][role]
            if self.book.formula_at(cell) is None:
                key = "verifier.overwritten"
            elif not agrees(found, right, words):
                key = "verifier.wrong_value"
            elif not agrees(probed(cell), probe[at][role], words):
                key = "verifier.wrong_reference"
            elif saved(cell) is not None and not agrees(saved(cell), right, words):
                key, found = "verifier.stale", saved(cell)
            else:
                continue
            wrong = finding_at(cell, key, kind.step, expected=shown(right, words), found=found)
            self.faults.suspect(wrong)
        if kind.filled:
            check_filled(self.book, table, self.faults)
        if table.grid.kind == "life":
            check_accuracy(self.actual, table, self.faults)

    def _check_ranges(self, cell: Cell) -> None:
        """A sum that stops short is wrong even while the rows that it misses hold zeros."""
        for read in self.book.precedents(cell):
            for rows in self.state_areas:
                if read.overlaps(rows) and (read.top > rows.top or read.bottom < rows.bottom):
                    whole = read._replace(top=rows.top, bottom=rows.bottom).address
                    key, found = "verifier.short_range", read.address
                    self.faults.cause(finding_at(cell, key, "total", expected=whole, found=found))

    def _check_names(self) -> None:
        """Programs read the results by these names, so each must be on its checked cell."""
        summary = next(table for table in self.tables if table.grid.kind == "summary")
        cells = {
            key: (cell, entry) for _, key, role, cell, entry in summary.cells() if role == "value"
        }
        for name in NAMED_RESULTS:
            cell, entry = cells[name]
            if entry is not FORMULA or self.book.named_area(name) != cell.area:
                self.faults.add(finding_at(cell, "verifier.name_moved", "total", name=name))
