"""Two of three channels with a voter, against a single channel."""

from __future__ import annotations

from statetable.methods.voting import Majority
from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.charts import FROM_0_TO_1, add_chart, series_of
from statetable.workbook.layout import MEASURE, Field, Layout
from statetable.workbook.sheets.inputs import InputCells

_STEPS = 20
_WIDE, _NUMBER = Field(styles.TEXT, 56), Field(MEASURE.style, 30)


def write_voting(layout: Layout, inputs: InputCells, majority: Majority) -> None:
    table = layout.sheet_table("voting", {"quantity": _WIDE, "value": _NUMBER})

    def line(key: str, formula: f.Formula) -> f.Formula:
        return table.row(key, quantity=layout.say(f"sheet.voting_{key}")).put("value", formula)

    v = line("voter", inputs.chance(majority.voter).p if majority.voter else f.lift(1))
    helps = v > line("least_voter", f.lift(8) / 9)
    root = f.sqrt(v * (9 * v - 8))
    line("low", f.if_(helps, (3 * v - root) / (4 * v), f.UNDEFINED_VALUE))
    line("high", f.if_(helps, (3 * v + root) / (4 * v), f.UNDEFINED_VALUE))
    line("best", f.if_(helps, 0.5 + f.sqrt(0.25 - 1 / (6 * v)), f.UNDEFINED_VALUE))

    chart_row = table.next_free_row
    fields = {"channel_p": _NUMBER, "majority_p": _NUMBER}
    curve = layout.section(table.page, "curve", fields, chart_row + 19)
    for step in range(_STEPS + 1):
        row = curve.row(step / _STEPS, channel_p=f.lift(step) / _STEPS)
        p = row["channel_p"]
        row.put("majority_p", v * (3 * p**2 - 2 * p**3))
    series = [
        series_of(curve, "channel_p", "majority_p"),
        series_of(curve, "channel_p", "channel_p") | {"name": layout.say("sheet.one_channel")},
    ]
    x = FROM_0_TO_1 | {"name": layout.say("heading.channel_p")}
    title = layout.say("sheet.title_curve")
    add_chart(table.page, chart_row, series, title=title, x=x, y=FROM_0_TO_1, lines=True)
