"""The Karnaugh map of the state table's columns, coloured by a cover of non-overlapping blocks."""

from __future__ import annotations

from statetable.drawing.palette import BLOCK_COLOURS
from statetable.methods.karnaugh import karnaugh_map
from statetable.methods.notation import term_text
from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.layout import PROBABILITY, Field, Layout
from statetable.workbook.sheets.states import StateCells

_SIDE = Field(styles.HEADING, 30)
_SQUARE = Field(styles.WHOLE | {"font_size": 12, "border_color": "#808080"}, 18)


def write_karnaugh(layout: Layout, states: StateCells) -> None:
    chart = karnaugh_map(states.table.structure)
    down, across = " ".join(chart.row_variables), " ".join(chart.column_variables)
    fields = {"code": Field(_SIDE.style, _SIDE.width, f"{down} ↓     {across} →")}
    fields |= {code: Field(_SQUARE.style, _SQUARE.width, code) for code in chart.column_codes}
    table = layout.sheet_table("karnaugh", fields)
    for row_at, row_code in enumerate(chart.row_codes):
        row = table.row(row_code, code=row_code)
        table.page.sheet.set_row(row.number - 1, 24)
        for column_at, code in enumerate(chart.column_codes):
            block = chart.block_at(row_at, column_at)
            works = states.system_in(int(row_code + code, 2))
            row.put(code, works, {"font_color": "#808080"} if block is None else _colour(block))

    fields = {"term": Field(styles.TEXT, 0), "probability": PROBABILITY}
    cover = layout.section(table.page, "cover", fields, table.next_free_row)
    for block, term in enumerate(chart.cover):
        row = cover.row(term, _colour(block), term=term_text(term))
        factors = (states.chances[name][not bit] for name, bit in term.items())
        row.put("probability", f.product(factors))
    total = f.sum_(cover.cells("probability"))
    cover.row(None, styles.RESULT, term=layout.say("sheet.sum"), probability=total)


def _colour(block: int) -> styles.Style:
    return {"bg_color": BLOCK_COLOURS[block % len(BLOCK_COLOURS)]}
