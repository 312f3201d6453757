"""Survivability: the share of working states among those with exactly j failed elements."""

from __future__ import annotations

from math import comb

from statetable.methods.survivability import working_counts
from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.charts import add_chart, series_of
from statetable.workbook.formula import Formula
from statetable.workbook.layout import MEASURE, Field, Layout

# With more elements the alternating sums below would be too large to stay exact.
MAX_ELEMENTS = 24

_COUNT = Field(styles.WHOLE, 22)
_FIELDS = {
    "failed_elements": _COUNT,
    "such_states": _COUNT,
    "working_states": _COUNT,
    "survivability": Field(MEASURE.style, 22),
}


def write_survivability(layout: Layout) -> None:
    """Count from the reliability polynomial, since the state table's equivalents hide elements.

    Its term c·pᵃ stands for c sets of states in which a elements work and the rest are free.
    """
    counts = working_counts(layout.model.structure)
    size = len(counts) - 1
    polynomial = _reliability_polynomial(counts)
    table = layout.sheet_table("survivability", _FIELDS)
    for failed in range(size + 1):
        number = table.rows[-1]["failed_elements"] + 1 if failed else f.lift(0)
        row = table.row(failed, failed_elements=number)
        j = row["failed_elements"]
        row.put("such_states", f.combinations(size, j))
        row.put("working_states", _working_states(polynomial, size, j))
        row.put("survivability", row["working_states"] / row["such_states"])
    add_chart(
        table.page,
        table.next_free_row,
        [series_of(table, "failed_elements", "survivability") | {"name": None}],
        title=layout.say("heading.survivability"),
        x={"name": layout.say("heading.failed_elements")},
        y={"min": 0, "max": 1, "num_format": "0%"},
    )


def _reliability_polynomial(counts: list[int]) -> dict[int, int]:
    """The coefficients, by power of p, of Σ countsⱼ · pⁿ⁻ʲ (1 − p)ʲ."""
    size = len(counts) - 1
    coefficients = [0] * (size + 1)
    for failed, count in enumerate(counts):
        for taken in range(failed + 1):
            coefficients[size - failed + taken] += (-1) ** taken * comb(failed, taken) * count
    return {power: factor for power, factor in enumerate(coefficients) if factor}


def _working_states(polynomial: dict[int, int], size: int, failed: Formula) -> Formula:
    """Σ c·C(size − a, failed) over the terms c·pᵃ that leave so many elements free."""
    total = None
    for power, factor in polynomial.items():
        if size - power < failed.value:
            continue
        term = f.combinations(size - power, failed)
        if abs(factor) != 1:
            term = abs(factor) * term
        if total is None:
            total = term if factor > 0 else -term
        else:
            total = total + term if factor > 0 else total - term
    return f.lift(0) if total is None else total
