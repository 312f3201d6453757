"""Broken formulas that the result does not depend on. Each gets a warning at its cell."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from statetable.errors import StatetableError
from statetable.findings import Finding
from statetable.spreadsheet import Area, Calculation, Kind
from statetable.verifier.faults import finding_at

_RUNS_TRIED = 500
_LONGEST_RUN = 2000
_MOST_WARNINGS = 10


def broken_formulas_outside(calculation: Calculation, checked: Sequence[Area]) -> list[Finding]:
    """Error values, circles and links to other files among the formulas outside `checked`."""
    found = list(islice(_error_values(calculation, checked), _MOST_WARNINGS))
    explained = {(fault.sheet, fault.cell): fault for fault in calculation.faults}
    return [replace(explained.get((f.sheet, f.cell), f), severity="warning") for f in found]


def _error_values(calculation: Calculation, checked: Sequence[Area]) -> Iterator[Finding]:
    runs = (run for run in calculation.book.formula_runs() if not any(map(run.overlaps, checked)))
    for run in islice(runs, _RUNS_TRIED):
        # A formula that we cannot evaluate may be right, and the result does not need it.
        with suppress(StatetableError):
            if run.height <= _LONGEST_RUN:
                values = calculation.values(run)
                for at in np.flatnonzero(values.kinds == Kind.ERROR)[:1]:
                    cell, error = run.cell(at, 0), values.at(at, 0)
                    yield finding_at(cell, "verifier.broken_aside", None, found=error)
