"""Inputs: the only typed numbers besides the state bits, and each element's p and q from them."""

from __future__ import annotations

from dataclasses import dataclass, replace

from statetable.model import PriorityAnd
from statetable.model.elements import FIGURE_KEYS, MAX_COPIES
from statetable.workbook import styles
from statetable.workbook.formula import Formula, LiveChance
from statetable.workbook.laws import Law, stages
from statetable.workbook.layout import (
    FIRST_TABLE_ROW,
    NAME,
    PROBABILITY,
    Field,
    Layout,
    Row,
    Table,
)
from statetable.workbook.page import Page
from statetable.workbook.sheets.priority import write_priority_and

_PLAIN = Field(styles.CELL | {"align": "left", "indent": 1}, 15)
_SHARE = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1}
_POSITIVE = {"validate": "decimal", "criteria": ">", "value": 0}
_NOT_NEGATIVE = {"validate": "decimal", "criteria": ">=", "value": 0}
_COUNT = {"validate": "integer", "criteria": "between", "minimum": 1, "maximum": MAX_COPIES}
_RULES = {
    **dict.fromkeys(
        ("p", "q", "missed", "usage", "demand", "control", "share", "limit"),
        (_SHARE, "model.a_share"),
    ),
    **dict.fromkeys(("mtbf", "time_using", "time_other"), (_POSITIVE, "model.a_positive")),
    **dict.fromkeys(
        ("rate", "mttr", "cost", "mission_time"), (_NOT_NEGATIVE, "model.a_non_negative")
    ),
    "copies": (_COUNT, "model.a_count"),
}


@dataclass(frozen=True)
class Inputs:
    table: Table
    settings: dict[str, Formula]
    figures: dict[str, dict[str, Formula]]  # the typed cells, by element or group, then by key
    laws: dict[str, Law]

    def chance(self, name: str, stage: str = "") -> LiveChance:
        row = self.laws[name].row
        return LiveChance(row[stage + "p"], row[stage + "q"])

    @property
    def stages(self) -> list[str]:
        """The sets of chances that the sheet has: the plain ones, and perhaps operational ones."""
        return [stage for stage in ("", "operational_") if stage + "p" in self.table.fields]


def write_inputs(layout: Layout, limit: float | None) -> Inputs:
    model = layout.model
    fields = _fields(layout)
    page = layout.page("inputs", fields)
    given = {"mission_time": model.mission_time, "limit": limit}
    settings = _write_settings(layout, page, {k: v for k, v in given.items() if v is not None})
    top = FIRST_TABLE_ROW + (len(settings) + 1 if settings else 0)
    table = layout.table(page, "inputs", fields, top)
    page.keep_heading(top)

    figures, laws = {}, {}
    time = settings.get("mission_time")
    for name, values in model.figures.items():
        row = table.row(name, element=name)
        if "label" in fields:
            row.typed("label", model.elements[name].label if name in model.elements else "", {})
        figures[name] = {
            key: _typed(layout, row, f"given_{key}", key, value) for key, value in values.items()
        }
        laws[name] = Law(row, figures[name], time)

    shares = {m: figures[g.name]["share"] for g in model.common_causes for m in g.members}
    for name, element in model.elements.items():
        if name in model.variables:
            laws[name].element(element, shares.get(name))
    for group in model.common_causes:
        laws[group.name].common_cause(group, figures[group.members[0]])
    gates = [gate for gate in model.variables.values() if isinstance(gate, PriorityAnd)]
    exposures = {name: laws[name].exposure() for gate in gates for name in gate.inputs}
    for name, q in write_priority_and(layout, gates, exposures).items():
        laws[name] = Law(table.row(name, element=name), {}, time)
        laws[name].priority_and(q)
    return Inputs(table, settings, figures, laws)


def _fields(layout: Layout) -> dict[str, Field]:
    model = layout.model
    given = {key for figures in model.figures.values() for key in figures}
    fields = {"element": replace(NAME, width=22)}
    if any(element.label for element in model.elements.values()):
        fields["label"] = Field(styles.TEXT, 26)
    for key in (*FIGURE_KEYS, "share"):
        if key in given:
            fields[f"given_{key}"] = PROBABILITY if key in ("p", "q", "rate") else _PLAIN
    return fields | {
        role: _PLAIN if role == "total_cost" else PROBABILITY for role in stages(model)
    }


def _write_settings(layout: Layout, page: Page, given: dict[str, float]) -> dict[str, Formula]:
    if not given:
        return {}
    fields = {"quantity": NAME, "value": _PLAIN}
    table = layout.table(page, "settings", fields, headed=False)
    return {
        key: _typed(
            layout, table.row(key, quantity=layout.say(f"heading.given_{key}")), "value", key, value
        )
        for key, value in given.items()
    }


def _typed(layout: Layout, row: Row, role: str, key: str, value: float) -> Formula:
    rule, wanted = _RULES[key]
    message = layout.say("sheet.enter", wanted=layout.say(wanted, limit=MAX_COPIES))
    address = row.cell(role).address
    row.table.page.sheet.data_validation(address, rule | {"error_message": message})
    return row.typed(role, value)
