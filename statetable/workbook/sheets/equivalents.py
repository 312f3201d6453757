"""Equivalents: which elements were merged or left out, and each column's p and q."""

from __future__ import annotations

from collections.abc import Sequence

from statetable.methods.series import Column
from statetable.methods.tables import StateTable, element_columns, unused_variables
from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.formula import LiveChance
from statetable.workbook.layout import NAME, PROBABILITY, Field, Layout, Row, SheetTable
from statetable.workbook.sheets.inputs import InputCells

_FIELDS = {
    "column": NAME,
    "members": Field(NAME.style, 24),
    "p": PROBABILITY,
    "q": PROBABILITY,
    "first_to_fail": PROBABILITY,
    "remark": Field(styles.TEXT, 34),
}


def write_equivalents(
    layout: Layout, inputs: InputCells, tables: Sequence[StateTable]
) -> dict[str, LiveChance]:
    columns = element_columns(tables)
    merges = any(len(column.members) > 1 for column in columns)
    fields = {role: field for role, field in _FIELDS.items() if merges or role != "first_to_fail"}
    table = layout.long_table("equivalents", fields)
    chances = {}
    for column in columns:
        if len(column.members) > 1:
            row = _equivalent(layout, table, inputs, column)
        else:
            p, q = inputs.chance(column.name)
            row = table.row([column.name], column=column.name, members=column.name, p=p, q=q)
            row.put("remark", layout.say("sheet.own_column"))
        chances[column.name] = LiveChance(row["p"], row["q"])
    for name in unused_variables(layout.model, tables):
        table.row([], members=name, remark=layout.say("sheet.left_out"))
    return chances


def _equivalent(layout: Layout, table: SheetTable, inputs: InputCells, column: Column) -> Row:
    """A row for each member, then their product. Its q is a sum of its own, not 1 − p."""
    members: list[Row] = []
    all_work = 1.0  # the members so far; gathering their values anew for each row is quadratic
    for position, name in enumerate(column.members):
        p, q = inputs.chance(name)
        row = table.row([column.name, position], members=name, p=p, q=q)
        above = [f.reference(table.area(["p"], members), all_work)] if members else []
        row.put("first_to_fail", f.product([*map(f.product_of, above), row["q"]]))
        members.append(row)
        all_work *= row.number_in("p")
    row = table.row([column.name], remark=layout.say("sheet.merged"))
    row.put("column", column.name, styles.RESULT)
    row.put("members", " · ".join(column.members), styles.RESULT)
    row.put("p", f.product_of(table.cells("p", rows=members)), styles.RESULT)
    row.put("q", f.sum_(table.cells("first_to_fail", rows=members)), styles.RESULT)
    return row
