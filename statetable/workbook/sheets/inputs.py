"""Inputs: the only typed numbers besides the state bits, and each element's p and q from them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from statetable.model.elements import PARAMETERS
from statetable.workbook import styles
from statetable.workbook.formula import Formula, LiveChance
from statetable.workbook.input_row import InputRow, derived_columns
from statetable.workbook.laws import formula_of
from statetable.workbook.layout import (
    FIGURE,
    FIRST_TABLE_ROW,
    NAME,
    PROBABILITY,
    Field,
    Layout,
    Row,
    SheetTable,
)
from statetable.workbook.page import Page
from statetable.workbook.validation import figure_rule


@dataclass(frozen=True)
class InputCells:
    """The cells of the Inputs sheet that other sheets read."""

    table: SheetTable
    settings: dict[str, Formula]
    rows: dict[str, InputRow]

    def chance(self, name: str, stage: str = "") -> LiveChance:
        row = self.rows[name].row
        return LiveChance(row[stage + "p"], row[stage + "q"])

    @property
    def stages(self) -> list[str]:
        """What stands before "p" and "q" in its columns' roles: "", and perhaps "operational_"."""
        return [stage for stage in ("", "operational_") if stage + "p" in self.table.fields]


def write_inputs(layout: Layout, limit: float | None) -> InputCells:
    model = layout.model
    fields = _fields(layout)
    page = layout.page("inputs", fields)
    given = {"mission_time": model.mission_time, "limit": limit}
    settings = write_settings(layout, page, "settings", given, lambda key: f"heading.given_{key}")
    top = FIRST_TABLE_ROW + (len(settings) + 1 if settings else 0)
    table = layout.table(page, "inputs", fields, top)
    page.keep_heading(top)

    inputs = InputCells(table, settings, {})
    figures = model.figures
    for name in {**figures, **model.variables}:
        row, element = table.row(name, element=name), model.elements.get(name)
        typed = {
            key: _typed(layout, row, f"given_{key}", key, value)
            for key, value in figures.get(name, {}).items()
        }
        if typed and "label" in fields:
            row.typed("label", element.label if element else "", {})
        if element and element.law_name:
            row.put("law", element.law.title.render(layout.lang))
        time = settings.get("mission_time")
        inputs.rows[name] = InputRow(layout, row, typed, time, inputs.rows)

    for group in model.common_causes:
        inputs.rows[group.name].share_failures([inputs.rows[name] for name in group.members])
    for name, law in model.laws.items():
        inputs.rows[name].write(law, formula_of(law.unit))
    return inputs


def _fields(layout: Layout) -> dict[str, Field]:
    model = layout.model
    given = {key for figures in model.figures.values() for key in figures}
    fields = {"element": replace(NAME, width=22)}
    if any(element.label for element in model.elements.values()):
        fields["label"] = Field(styles.TEXT, 26)
    if any(element.law_name for element in model.elements.values()):
        fields["law"] = Field(styles.TEXT, 20, layout.say("headings.law"))
    for key, parameter in PARAMETERS.items():
        if key in given:
            is_small = key in ("p", "q") or parameter.unit == "per hour"
            fields[f"given_{key}"] = PROBABILITY if is_small else FIGURE
    return fields | {
        role: FIGURE if role == "total_cost" else PROBABILITY for role in derived_columns(model)
    }


def write_settings(
    layout: Layout,
    page: Page,
    kind: str,
    given: dict[str, float | None],
    label: Callable[[str], str],
) -> dict[str, Formula]:
    """A row to type each figure in, unless it is None. `label` gives the key of its text."""
    figures = {key: value for key, value in given.items() if value is not None}
    if not figures:
        return {}
    table = layout.table(page, kind, {"quantity": NAME, "value": FIGURE}, headed=False)
    for key, value in figures.items():
        _typed(layout, table.row(key, quantity=layout.say(label(key))), "value", key, value)
    return {row.key: row["value"] for row in table.rows}


def _typed(layout: Layout, row: Row, role: str, key: str, value: float) -> Formula:
    row.table.page.sheet.data_validation(row.cell(role).address, figure_rule(key, layout.lang))
    return row.typed(role, value)
