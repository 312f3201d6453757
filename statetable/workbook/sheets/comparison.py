"""Comparison: the hand calculation, the analytic result, the enumeration and the simulations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.charts import add_chart, series_of
from statetable.workbook.formula import Formula
from statetable.workbook.layout import FIGURE, PROBABILITY, Field, Layout, Row, SheetTable
from statetable.workbook.sheets.inputs import InputCells
from statetable.workbook.sheets.logic import lower_bounds

if TYPE_CHECKING:
    from statetable.methods.simulation.experiment import Simulation

_CHART_ROWS = 19
_DIFFERENCE = Field(styles.MEASURE | {"num_format": "+0.0E+00;-0.0E+00;0"}, 14)
_WORD = Field(styles.TEXT | {"align": "center"}, 15)
_WHOLE = Field(styles.WHOLE, 11)
_HOURS = Field(styles.HOURS, 15)
_FIELDS = {"method": Field(styles.TEXT, 44), "probability": PROBABILITY, "deviation": _DIFFERENCE}
_SIMULATED_FIELDS = {
    "seconds": Field(styles.MEASURE | {"num_format": "0.0000"}, 13),
    "runs": _WHOLE,
    "low": PROBABILITY,
    "high": PROBABILITY,
    "holds": _WORD,
    "system_mtbf": _HOURS,
    "system_mttr": _HOURS,
    "status": _WORD,
}


@dataclass(frozen=True)
class Experiments:
    """Simulations, and how many seconds the two exact methods took on the same computer."""

    simulations: Sequence[Simulation]
    analytic_seconds: float
    enumeration_seconds: float


def write_comparison(
    layout: Layout, inputs: InputCells, summary: dict[str, Formula], experiments: Experiments | None
) -> None:
    table = layout.sheet_table("comparison", _FIELDS | (_SIMULATED_FIELDS if experiments else {}))
    exact = summary["P_logic"]

    def line(key: list[str | int], method: str, probability: Formula) -> Row:
        row = table.row(key, method=method, probability=probability)
        row.put("deviation", row["probability"] - exact)
        return row

    row = table.row(["hand"], method=layout.say("sheet.by_hand"))
    hand = row.typed("probability", None)
    row.put("deviation", f.if_(f.count(hand).equals(1), hand - exact, f.UNDEFINED_VALUE))
    for count, bound in lower_bounds(layout):
        line(["bound", count], layout.say("sheet.first_paths", count=count), bound)
    analytic = line(["analytic"], layout.say("summary.P_logic"), exact)
    enumeration = line(["enumeration"], layout.say("summary.P_system"), summary["P_system"])
    if not experiments:
        table.page.note(table.next_free_row, layout.say("sheet.no_simulation"))
        return
    analytic.put("seconds", experiments.analytic_seconds, styles.FIXED)
    enumeration.put("seconds", experiments.enumeration_seconds, styles.FIXED)
    for role in ("mtbf", "mttr"):
        if role in summary:
            enumeration.put(f"system_{role}", summary[role])
    _write_simulations(layout, table, inputs, exact, experiments.simulations)


def _write_simulations(
    layout: Layout,
    table: SheetTable,
    inputs: InputCells,
    exact: Formula,
    simulations: Sequence[Simulation],
) -> None:
    words, page = layout.words, table.page
    by_law: dict[str, list[Row]] = {}
    for run in simulations:
        law = layout.say("sheet.exponential" if run.repair == "exponential" else "sheet.uniform")
        key = "sheet.simulation_rare" if "importance" in run.method else "sheet.simulation"
        row = table.row(["simulation", *run.availability], method=layout.say(key, law=law))
        fixed = dict(zip(("probability", "low", "high"), run.availability, strict=True))
        fixed |= {"seconds": run.seconds, "runs": run.runs}
        fixed |= {"system_mtbf": run.mtbf.estimate, "system_mttr": run.mttr.estimate}
        for role, value in fixed.items():
            row.put(role, value, styles.FIXED)
        row.put("deviation", row["probability"] - exact)
        inside = f.and_(row["low"] <= exact, exact <= row["high"])
        row.put("holds", f.if_(inside, words["yes"], words["no"]))
        by_law.setdefault(law, []).append(row)

    page.note(table.next_free_row, layout.say("sheet.fixed_figures"))
    chart_row = table.next_free_row + 2
    page.sheet.print_area(0, 0, chart_row + _CHART_ROWS - 2, len(table.fields) - 1)
    changed = _write_snapshot(layout, table, inputs, chart_row + _CHART_ROWS)
    simulated = [row for rows in by_law.values() for row in rows]
    for row in simulated:
        row.put("status", f.if_(changed.equals(0), words["current"], words["stale"]))
    page.mark(table.area(["status"], simulated), good=words["current"])
    marker = {"type": "circle", "size": 7}
    series = [
        series_of(table, "runs", "deviation", rows) | {"name": law, "marker": marker}
        for law, rows in by_law.items()
    ]
    x = {"name": layout.say("heading.runs"), "log_base": 10, "min": 100, "num_format": "0"}
    y = {"name": layout.say("heading.deviation"), "num_format": "0.0E+00"}
    title = layout.say("sheet.chart_convergence")
    add_chart(page, chart_row, series, title=title, x=x, y=y, lines=True)


def _write_snapshot(layout: Layout, above: SheetTable, inputs: InputCells, top: int) -> Formula:
    """The inputs as they were simulated. Return how many of them have changed since."""
    fields = {"quantity": _FIELDS["method"], "simulated_with": FIGURE, "changed": _WHOLE}
    table = layout.section(above.page, "snapshot", fields, top)
    for name, figures in layout.model.figures.items():
        for key in figures:
            if key != "cost":
                cell = inputs.rows[name].row[f"given_{key}"]
                value, label = float(cell.value), layout.say(f"heading.given_{key}")
                row = table.row([name, key, value], quantity=f"{name}: {label}")
                fixed = row.put("simulated_with", value, styles.FIXED)
                row.put("changed", f.if_(cell.equals(fixed), 0, 1))
    return f.sum_(table.cells("changed"))
