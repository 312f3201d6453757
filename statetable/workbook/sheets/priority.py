"""Priority AND: the chance that its inputs all fail in order, as a series of positive terms.

The closed form subtracts nearly equal exponentials, and at avionics rates leaves no right digit.
Instead, let events arrive at the inputs' total rate, each striking one input in proportion to its
rate. Row n holds the chance that there were n events and that the first k inputs, and no others,
have failed, in their order.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.formula import Formula
from statetable.workbook.layout import NAME, PROBABILITY, Field, Layout, SheetTable

MAX_EXPOSURE = 200
# With three rows for each unit of λt, and sixty at least, the rest of the series is below 1e-12.
_LEAST_EXPOSURE = 20
_ROWS_PER_EXPOSURE = 3


def write_priority_and(layout: Layout, gate: str, exposures: Sequence[Formula]) -> Formula:
    """Add the rows of a `gate` to the sheet of all gates. Give its q, from each input's λt."""
    table = layout.written("priority") or _start(layout)
    total = f.total(exposures)
    if total.value > MAX_EXPOSURE:
        raise LimitError(Text("workbook.pand_exposure", limit=MAX_EXPOSURE), place=gate)
    reach = max(_LEAST_EXPOSURE, math.ceil(total.value * 2))
    roles = [f"turn_{failed}" for failed in range(len(exposures) + 1)]
    rows = [table.row([gate, 0], gate=gate, events=f.lift(0))]
    for role in roles:
        rows[0].put(role, f.exp(-total) if role == roles[0] else f.lift(0))
    for events in range(1, reach * _ROWS_PER_EXPOSURE + 1):
        above = rows[-1]
        row = table.row([gate, events], gate=gate, events=above["events"] + 1)
        for failed in range(1, len(roles)):
            strikes_a_failed_one = above[roles[failed]] * f.total(exposures[:failed])
            strikes_the_next = above[roles[failed - 1]] * exposures[failed - 1]
            row.put(roles[failed], (strikes_a_failed_one + strikes_the_next) / row["events"])
        row.put(roles[0], f.lift(0))
        rows.append(row)
    return f.if_(total <= reach, f.sum_(table.cells(roles[-1], rows=rows)), f.NOT_AVAILABLE)


def _start(layout: Layout) -> SheetTable:
    fields = {"gate": Field(NAME.style, 26), "events": Field(styles.WHOLE, 12)}
    for failed in range(max(len(law.inputs) for law in layout.model.laws.values()) + 1):
        heading = layout.say("heading.failed_in_turn", count=failed)
        fields[f"turn_{failed}"] = Field(PROBABILITY.style, PROBABILITY.width, heading)
    return layout.long_table("priority", fields)
