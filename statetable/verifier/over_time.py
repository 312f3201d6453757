"""The sheet "Over time" has further checks: its accuracy, and one formula in each column."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from statetable.errors import StatetableError
from statetable.formats.manifest import FORMULA
from statetable.methods.curves import SystemCurve
from statetable.methods.laws import Chance
from statetable.methods.lifetime import gamma_percent_life, mean_time_to_failure
from statetable.spreadsheet import Area, Book, Cell
from statetable.verifier.faults import Faults, finding_at
from statetable.verifier.placement import PlacedTable
from statetable.verifier.recompute import Recomputation
from statetable.verifier.solution import Solution
from statetable.verifier.state_rows import TOLERANCE, UNDERFLOW


def curves_agree(solution: Solution) -> bool:
    """Whether the sheet's P(t) is the model's at all times, and the state table's at one time."""
    steps = solution.in_time
    found = np.array([steps.on_grid[f"{x} {steps.root}"] for x in "PQ"])
    exact, at = SystemCurve(solution.model), len(steps.times) // 2
    chances = solution.chances | {
        name: Chance(*(float(steps.on_grid[f"{x} {name}"][at]) for x in "pq"))
        for name, *_ in steps.decisions
    }
    enumerated = Recomputation(solution.manifest.enumerations, solution.logic_frames, chances)
    noise = 1e-14 if any(e.shaped_by_use for e in solution.model.elements.values()) else UNDERFLOW
    same_curve = np.allclose(found, exact.chance(steps.times), TOLERANCE, noise)
    return same_curve and np.allclose(found[:, at], enumerated.system, TOLERANCE, UNDERFLOW)


def check_accuracy(solution: Solution, table: PlacedTable, faults: Faults) -> None:
    """Each approximate figure must be as close to the exact one as the sheet says."""
    steps, model = solution.in_time, solution.model
    figures: dict[str, tuple[float, float, Callable[[], float]]] = {
        "mttf": (steps.integral.mean, steps.integral.error, lambda: mean_time_to_failure(model)),
        "gamma_life": (*steps.search[1:3], lambda: gamma_percent_life(model, steps.typed("gamma"))),
    }
    for _, key, role, cell, _ in table.cells():
        if role != "about":
            continue
        found, error, solve = figures[key]
        try:
            exact = solve()
        except StatetableError:  # there is no exact figure to compare with
            continue
        if math.isnan(found):
            if 0 < exact < math.inf:
                faults.warn(finding_at(cell, "over_time.out_of_range", "total", expected=exact))
        elif abs(found - exact) > error:
            wrong = finding_at(cell, "over_time.inaccurate", "total", expected=exact, found=found)
            faults.suspect(wrong)


def check_filled(book: Book, table: PlacedTable, faults: Faults) -> None:
    """Each column is one formula, filled down.

    Long before or after the failures, every p is 1 or 0, and no value shows a wrong reference.
    """
    top, bottom = min(table.rows), max(table.rows)
    for column, entry in zip(table.columns, table.grid.cells[0], strict=True):
        if entry is FORMULA:
            ids = book.formula_ids(Area(table.sheet, top, column, bottom, column))[:, 0].tolist()
            usual, count = Counter(ids[row - top] for row in table.rows).most_common(1)[0]
            for row in table.rows if 2 * count > len(table.rows) else ():
                if ids[row - top] != usual:
                    cell = Cell(table.sheet, row, column)
                    faults.suspect(finding_at(cell, "over_time.odd_formula", "total"))
