"""Verifying a workbook that `build` wrote, cell by cell and three ways."""

from __future__ import annotations

import math
from collections.abc import Sequence

from statetable.findings import Finding, Step, no_errors
from statetable.formats.document import from_document
from statetable.formats.manifest import FORMULA, TYPED, Enumeration, Manifest
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.tables import MAX_STATES
from statetable.model import Model
from statetable.spreadsheet import Area, Book, Calculation, Cell
from statetable.verifier.bits import Rows, identify_states
from statetable.verifier.expected import KINDS, expected_rows
from statetable.verifier.expected.elements import simulation_is_stale
from statetable.verifier.expected.values import agrees, shown
from statetable.verifier.faults import Faults, finding_at
from statetable.verifier.inputs import compare_with_model, input_cells, probe_inputs, read_inputs
from statetable.verifier.placement import (
    ROOM,
    Placed,
    place_columns,
    place_grid,
    report_reshaped,
    same_constant,
)
from statetable.verifier.recompute import logic_frames
from statetable.verifier.result import Verification
from statetable.verifier.solution import Solution
from statetable.verifier.state_rows import TOLERANCE, UNDERFLOW, Trial, check_rows

_NEEDED = ("settings", "inputs", "summary", "terms", "decisions")
_BEFORE_STATES = ("settings", "inputs", "priority", "equivalents", "chances")
_SUMMING = ("blocks", "karnaugh", "summary", "checks", "importance", "dispatch")
_NAMED_CELLS = ("P_system", "Q_system", "P_total", "P_logic")
_STEPS: dict[str, Step] = {
    **dict.fromkeys(_BEFORE_STATES, "inputs"),
    **dict.fromkeys(("terms", "decisions", "cover"), "orthogonal"),
    "paths": "paths",
    "cuts": "cuts",
}


def audit(book: Book, manifest: Manifest, wanted: Model | None) -> Verification:
    states = sum(2 ** len(table.members) for table in manifest.enumerations)
    if states > MAX_STATES:
        raise ValueError(states)
    faults = Faults(book)
    calculation = Calculation(book)
    grids = sorted(manifest.grids, key=lambda grid: KINDS.index(grid.kind))
    placed = [place_grid(book, grid, faults, needed=grid.kind in _NEEDED) for grid in grids]
    tables = [table for table in placed if table]
    recomputed = logic = frame = None
    whole = all(t or grid.kind not in _NEEDED for grid, t in zip(grids, placed, strict=True))
    if whole and (solution := _Audit(book, manifest, tables, calculation, faults).run(wanted)):
        recomputed, logic = solution.system.p, solution.logic()
        frame = solution.tables.frames[-1]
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
    """Every formula is evaluated twice: on the workbook's inputs, and on a probe.

    With the workbook's own inputs a wrong reference may give the right value, as when all p are
    equal, or a value too small to matter. With the probe's it cannot.
    """

    def __init__(
        self,
        book: Book,
        manifest: Manifest,
        tables: Sequence[Placed],
        calculation: Calculation,
        faults: Faults,
    ) -> None:
        self.book, self.manifest, self.tables, self.faults = book, manifest, tables, faults
        built = from_document(manifest.model, str(book.path))
        self.cells = input_cells(tables)
        self.inputs, self.usable = read_inputs(built, self.cells, calculation, faults)
        probe = probe_inputs(built, self.cells)
        overrides = {cell: probe.figures[figure] for figure, cell in self.cells.items()}
        logic, diagram = (
            logic_frames(built, manifest.enumerations),
            DecisionDiagram(built.structure),
        )
        self.calculation, self.probing = calculation, Calculation(book, overrides)
        of_inputs = next(table for table in tables if table.grid.kind == "inputs")
        laws = {(name, role): cell for _, name, role, cell, _ in of_inputs.cells()}
        self.actual = Solution(
            manifest, logic, diagram, self.inputs, lambda *place: calculation.value(laws[place])
        )
        self.probe = Solution(manifest, logic, diagram, probe)
        self.state_areas: list[Area] = []

    def run(self, wanted: Model | None) -> Solution | None:
        """Check everything; return the solution for the workbook's inputs, if they are usable."""
        if wanted:
            compare_with_model(self.inputs, wanted, self.cells, self.faults)
        self._check_methods()
        for table in self.tables:
            if table.grid.kind in _BEFORE_STATES:
                self._check_table(table)
        for number, enumeration in enumerate(self.manifest.enumerations):
            self._check_states(number, enumeration)
        for table in self.tables:
            if table.grid.kind not in _BEFORE_STATES:
                self._check_table(table)
        self._check_names()
        if simulation_is_stale(self.actual):
            self.faults.warn(Finding(Text("verifier.stale_simulation")))
        return self.actual if self.usable else None

    def _check_methods(self) -> None:
        """The merging, the blocks and the orthogonal form must all be those of the whole system."""
        for solution in (self.actual, self.probe):
            exact = solution.diagram.chance(solution.chances)
            agree = _all_agree(solution.system.p, solution.logic(), exact.p)
            if not agree or not _all_agree(solution.system.q, exact.q):
                self.faults.add(Finding(Text("verifier.disagree"), step="total"))
                return

    def _check_states(self, number: int, table: Enumeration) -> None:
        parts = []
        for name in table.parts:
            area = self.book.named_area(name)
            if area is None:
                self.faults.add(Finding(Text("verifier.table_gone", name=name), step="states"))
                return
            columns = place_columns(
                self.book, area, table.headings, len(table.headings), self.faults
            )
            if not columns or area.height > 2 ** len(table.members) + ROOM:
                report_reshaped(area, name, self.faults)
                return
            parts.append(Rows(area, columns))
        self.state_areas += [part.area for part in parts]
        meant = identify_states(
            self.book, self.calculation, parts, list(table.members), self.faults
        )
        actual = Trial(self.calculation, self.actual.tables.frames[number])
        probe = Trial(self.probing, self.probe.tables.frames[number])
        for part, states in zip(parts, meant, strict=True):
            check_rows(self.book, part, states, actual, probe, self.faults)

    def _check_table(self, table: Placed) -> None:
        words, kind = self.manifest.words, table.grid.kind
        step = _STEPS.get(kind, "total")
        actual, probe = (expected_rows(known, table.grid) for known in (self.actual, self.probe))
        saved, computed = table.read(self.book.stored), table.read(self.calculation.values)
        probed = table.read(self.probing.values)
        for at, _, role, cell, entry in table.cells():
            if entry is TYPED:
                continue
            found = computed(cell)
            if entry is not FORMULA:
                if not same_constant(found, entry):
                    key = "verifier.not_read" if entry is None else "verifier.changed"
                    changed = finding_at(cell, key, step, expected=entry, found=found)
                    self.faults.cause(cell, changed)
                continue
            if kind in _SUMMING:
                self._check_ranges(cell)
            right = actual[at][role]
            if self.book.formula(cell) is None:
                key = "verifier.overwritten"
            elif not agrees(found, right, words):
                key = "verifier.wrong_value"
            elif not agrees(probed(cell), probe[at][role], words):
                key = "verifier.wrong_reference"
            elif saved(cell) is not None and not agrees(saved(cell), right, words):
                key, found = "verifier.stale", saved(cell)
            else:
                continue
            wrong = finding_at(cell, key, step, expected=shown(right, words), found=found)
            self.faults.suspect(cell, wrong)

    def _check_ranges(self, cell: Cell) -> None:
        """A sum that stops short is wrong even while the rows that it misses hold zeros."""
        for read in self.book.precedents(cell):
            for rows in self.state_areas:
                if read.overlaps(rows) and (read.top > rows.top or read.bottom < rows.bottom):
                    whole = read._replace(top=rows.top, bottom=rows.bottom)
                    key = "verifier.short_range"
                    self.faults.cause(
                        cell,
                        finding_at(cell, key, "total", expected=whole.address, found=read.address),
                    )

    def _check_names(self) -> None:
        """Programs read the results by these names, so each must be on its checked cell."""
        summary = next(table for table in self.tables if table.grid.kind == "summary")
        cells = {
            key: (cell, entry) for _, key, role, cell, entry in summary.cells() if role == "value"
        }
        for name in _NAMED_CELLS:
            cell, entry = cells[name]
            if entry is not FORMULA or self.book.named_area(name) != cell.area:
                self.faults.add(finding_at(cell, "verifier.name_moved", "total", name=name))
