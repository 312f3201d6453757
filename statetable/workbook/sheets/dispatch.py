"""Dispatch: the system's Q with one unit or two out of order, against the limit."""

from __future__ import annotations

import itertools

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.formula import Formula, or_undefined
from statetable.workbook.layout import PROBABILITY, Field, Layout
from statetable.workbook.sheets.states import StateCells

MAX_UNITS = 40

_FIELDS = {
    "out_of_order": Field(styles.TEXT, 36),
    "q_if_failed": PROBABILITY,
    "allowed": Field(styles.CENTRED, 20),
}


def write_dispatch(layout: Layout, states: StateCells, limit: Formula) -> None:
    units = [name for name in layout.model.elements if name in layout.model.variables]
    if not 0 < len(units) <= MAX_UNITS:
        raise LimitError(Text("workbook.dispatch_units", limit=MAX_UNITS), layout.model.source)
    table = layout.long_table("dispatch", _FIELDS)
    column_of = {name: column.name for column in states.table.columns for name in column.members}
    for out in (*itertools.combinations(units, 1), *itertools.combinations(units, 2)):
        failed = {column_of[name]: 0 for name in out if name in column_of}
        risk = states.probability(0, failed) / f.product(states.chances[name].q for name in failed)
        row = table.row(list(out), out_of_order=", ".join(out), q_if_failed=or_undefined(risk))
        verdict = f.if_(row["q_if_failed"] <= limit, layout.words["yes"], layout.words["no"])
        row.put("allowed", f.if_(f.count(row["q_if_failed"]).equals(1), verdict, f.UNDEFINED))
    if len(units) < len(layout.model.elements):
        table.page.note(table.next_free_row, layout.say("sheet.dispatch_without_priority"))
    table.page.mark(table.area(["allowed"]), good=layout.words["yes"])
