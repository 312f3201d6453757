"""Summary: the result each way, their difference, and live checks that turn red."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.formula import Formula, or_undefined
from statetable.workbook.layout import PROBABILITY, Field, Layout, SheetTable
from statetable.workbook.sheets.inputs import InputCells
from statetable.workbook.sheets.states import StateCells

TOLERANCE = 1e-10  # room for the rounding of a million additions

_FIELDS = {
    "quantity": Field(styles.TEXT, 44),
    "value": Field(PROBABILITY.style, 20),
    "how": Field(styles.TEXT | {"font_color": "#595959"}, 40),
}
_CHECK_FIELDS = {"check": _FIELDS["quantity"], "verdict": Field(styles.CENTRED | {"bold": True}, 0)}
_WHOLE: styles.Style = {"num_format": "0"}


class Summary:
    """The first sheet. Others read its results and it reads theirs, so it is filled in steps."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        widths = [field.width for field in _FIELDS.values()]
        page = layout.workbook.page(layout.say("sheet.name_summary"), widths)
        title = layout.model.heading(layout.lang) or layout.say("sheet.title_summary")
        page.title(title, layout.say("sheet.note_summary"))
        self.table = layout.table(page, "summary", _FIELDS)
        self.cells: dict[str, Formula] = {}

    def line(self, key: str, formula: Formula, style: styles.Style | None = None) -> Formula:
        row = self.table.row(key, how=self.layout.say(f"summary.{key}_how"))
        label_style = style if style == styles.RESULT else None
        row.put("quantity", self.layout.say(f"summary.{key}"), label_style)
        self.cells[key] = row.put("value", formula, style)
        if key[:2] in ("P_", "Q_"):
            self.layout.workbook.define(key, row.cell("value"))
        return self.cells[key]

    def results(self, inputs: InputCells, top: StateCells, logic: dict[str, Formula]) -> None:
        working = self.line("P_system", top.total(lambda part: f.sum_(part.share)), styles.RESULT)
        by_logic = self.line("P_logic", logic[""], styles.RESULT)
        self.line("difference", f.abs_(working - by_logic))
        self.line("Q_system", top.probability(0, {}))
        self.line("P_total", top.total(lambda part: f.sum_(part.probability)))
        self.line("states", top.total(lambda part: f.count(part.probability)), _WHOLE)
        self.line("working_states", top.total(lambda part: f.sum_(part.system)), _WHOLE)
        if "operational_" in logic:
            self.line("operational", logic["operational_"], styles.RESULT)
        if "total_cost" in inputs.table.fields:
            self.line("cost", f.sum_(inputs.table.cells("total_cost")), {"num_format": "General"})

    def mean_times(self, frequency: Formula) -> None:
        omega = self.line("frequency", or_undefined(frequency))
        self.line("mtbf", or_undefined(self.cells["P_system"] / omega), styles.HOURS)
        self.line("mttr", or_undefined(self.cells["Q_system"] / omega), styles.HOURS)

    def checks(
        self, inputs: InputCells, tables: Sequence[StateCells], remarks: Sequence[str]
    ) -> None:
        layout, cells, page = self.layout, self.cells, self.table.page
        table = layout.section(page, "checks", _CHECK_FIELDS, self.table.next_free_row)
        self._check(table, "agree", cells["difference"] < TOLERANCE)
        self._check(table, "complete", f.abs_(cells["P_total"] - 1) < TOLERANCE)
        both = cells["P_system"] + cells["Q_system"]
        self._check(table, "complement", f.abs_(both - 1) < TOLERANCE)
        self._check(table, "inputs", _inputs_are_valid(layout, inputs))
        for states in tables:
            key = "block_states" if states.table.block else "states"
            self._check(table, key, _each_state_once(states), block=states.table.block)
        page.mark(table.area(["verdict"]), good=layout.words["ok"])
        for row, remark in enumerate(remarks, start=table.next_free_row):
            page.note(row, remark)

    def _check(self, table: SheetTable, key: str, holds: Formula, **values: str) -> None:
        ok, error = self.layout.words["ok"], self.layout.words["error"]
        verdict = f.call("IFERROR", lambda word, _: word, f.if_(holds, ok, error), error)
        table.row(key, check=self.layout.say(f"summary.check_{key}", **values), verdict=verdict)


def _inputs_are_valid(layout: Layout, inputs: InputCells) -> Formula:
    """Every input is still a number, and leads to probabilities."""
    typed = inputs.table.cells(*(role for role in inputs.table.fields if role.startswith("given_")))
    chances = inputs.table.cells("p", "q")
    return f.and_(
        f.count(typed).equals(sum(map(len, layout.model.figures.values()))),
        f.call("MIN", lambda *cells: min(map(np.nanmin, cells)), typed, chances) >= 0,
        f.call("MAX", np.nanmax, chances) <= 1,
        *(f.count(cell).equals(1) for cell in inputs.settings.values()),
    )


def _each_state_once(states: StateCells) -> Formula:
    """The numbers add up as 0 + 1 + 2 + … does, and half of all the bits are 1 and half 0."""
    count = states.table.states
    numbers = states.total(lambda part: f.sum_(part.number))
    conditions = [numbers.equals(f.lift(count) * (count - 1) / 2)]
    for bit in (0, 1) if states.table.names else ():
        found = f.total(f.call("COUNTIF", _count_bits, part.all_bits, bit) for part in states.parts)
        conditions.append(found.equals(count * len(states.table.names) // 2))
    return f.and_(*conditions)


def _count_bits(columns: Sequence[np.ndarray], bit: int) -> int:
    return sum(int((column == bit).sum()) for column in columns)
