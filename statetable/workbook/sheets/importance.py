"""Importance of each of the model's own elements, summed live from the state table."""

from __future__ import annotations

from statetable.methods.bdd import DecisionDiagram
from statetable.methods.series import Column
from statetable.model.laws import Repairable
from statetable.workbook import formula as f
from statetable.workbook.charts import add_chart, series_of
from statetable.workbook.formula import Formula, or_undefined
from statetable.workbook.layout import MEASURE, NAME, PROBABILITY, Layout, Row, SheetTable
from statetable.workbook.sheets.inputs import InputCells
from statetable.workbook.sheets.states import SheetOfStates, StateCells

MAX_CHARTED = 40

_FIELDS = {
    "element": NAME,
    "weight": MEASURE,
    "relative_weight": MEASURE,
    "significance": MEASURE,
    "contribution": MEASURE,
    "relative_contribution": MEASURE,
    "q_if_failed": PROBABILITY,
    "criticality": MEASURE,
    "raw": MEASURE,
}


def write_importance(
    layout: Layout, inputs: InputCells, states: StateCells, failure: Formula
) -> Formula | None:
    """Return the system's failure frequency ω, if each element is repaired and unmodified."""
    model = layout.model
    is_repaired = all(isinstance(law, Repairable) for law in model.laws.values())
    has_frequency = is_repaired and DecisionDiagram(states.table.structure).is_monotone
    fields = _FIELDS | ({"frequency": MEASURE} if has_frequency else {})
    table = layout.sheet_table("importance", fields)
    column_of = {name: column for column in states.table.columns for name in column.members}
    weights: dict[Column, Formula] = {}
    for name in model.variables:
        row = table.row(name, element=name)
        p, q = inputs.chance(name)
        if name in column_of:
            column = column_of[name]
            weight = row.put("weight", weights.get(column) or _weight(states, column))
            weights.setdefault(column, weight)  # the members of an equivalent weigh the same
            _from_states(row, states, column, p)
        else:
            row.put("weight", f.lift(0))
            row.put("significance", f.lift(0))
            row.put("q_if_failed", failure)
        row.put("contribution", or_undefined(p * row["significance"]))
        row.put("criticality", or_undefined(q * row["significance"] / failure))
        row.put("raw", or_undefined(row["q_if_failed"] / failure))
        if has_frequency:  # pλ = 1/(T + τ), how often the element itself fails
            row.put("frequency", or_undefined(row["contribution"] * inputs.rows[name].rate))
    for role in ("weight", "contribution"):
        column_sum = _checked_sum(table, role)
        for row in table.rows:
            row.put(f"relative_{role}", or_undefined(row[role] / column_sum))
    if len(table.rows) <= MAX_CHARTED:
        roles = ("relative_weight", "relative_contribution")
        series = [series_of(table, "element", role) for role in roles]
        title, percent = layout.say("sheet.chart_importance"), {"num_format": "0%"}
        add_chart(table.page, table.next_free_row, series, title=title, x={}, y=percent)
    return _checked_sum(table, "frequency") if has_frequency else None


def _weight(states: StateCells, column: Column) -> Formula:
    """The significance of a member of `column` when every element has p = ½."""
    others = [other for other in states.table.columns if other != column]
    merged = {other.name: 0.5 ** len(other.members) for other in others if len(other.members) > 1}
    halves = f.lift(0.5) ** (len(others) - len(merged) + len(column.members) - 1)
    if not merged:
        works, failed = (states.working_count({column.name: bit}) for bit in (1, 0))
        return (works - failed) * halves

    # An equivalent then works less often than it fails, so its rows have unequal weights.
    def in_part(part: SheetOfStates) -> Formula:
        bits = part.bits
        factors = [p * bits[name] + (1 - p) * (1 - bits[name]) for name, p in merged.items()]
        return f.sum_product(f.product([part.system, 2 * bits[column.name] - 1, *factors]))

    return states.total(in_part) * halves


def _from_states(row: Row, states: StateCells, column: Column, p: Formula) -> None:
    chance = states.chances[column.name]
    works, failed = {column.name: 1}, {column.name: 0}
    if_failed = row.put("q_if_failed", or_undefined(states.probability(0, failed) / chance.q))
    # From Q rather than P, which would lose the digits of a small difference.
    significance = if_failed - states.probability(0, works) / chance.p
    if len(column.members) > 1:
        significance = significance * chance.p / p
    row.put("significance", or_undefined(significance))


def _checked_sum(table: SheetTable, role: str) -> Formula:
    """A column's sum, which is an error rather than too small if a cell is undefined."""
    cells = table.cells(role)
    return f.if_(f.count(cells).equals(len(table.rows)), f.sum_(cells), f.NOT_AVAILABLE)
