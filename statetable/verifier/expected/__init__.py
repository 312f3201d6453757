"""What each formula of the small tables should give, worked out from the model alone."""

from __future__ import annotations

from collections.abc import Callable

from statetable.formats.manifest import Grid
from statetable.verifier.expected import characteristics, elements, results
from statetable.verifier.expected.values import Row
from statetable.verifier.solution import Solution

_BY_KIND: dict[str, Callable[[Solution, Grid], list[Row]]] = {
    "settings": lambda _, grid: [{} for _ in grid.keys],
    "inputs": elements.inputs,
    "priority": elements.priority,
    "equivalents": elements.equivalents,
    "chances": elements.column_chances,
    "snapshot": elements.snapshot,
    "blocks": results.blocks,
    "paths": results.paths,
    "cuts": results.cuts,
    "terms": results.terms,
    "decisions": results.decisions,
    "karnaugh": results.karnaugh,
    "cover": results.cover,
    "summary": results.summary,
    "checks": results.checks,
    "comparison": results.comparison,
    "importance": characteristics.importance,
    "dispatch": characteristics.dispatch,
    "survivability": characteristics.survivability,
    "information": characteristics.information,
    "voting": characteristics.voting,
    "curve": characteristics.curve,
}
KINDS = tuple(_BY_KIND)  # each reads only those before it, but for the summary's P and Q


def expected_rows(solution: Solution, grid: Grid) -> list[Row]:
    """For each row of `grid`, the right value by role."""
    return _BY_KIND[grid.kind](solution, grid)
