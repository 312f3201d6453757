"""Reliability as information: the entropy and the information index of the system and its parts."""

from __future__ import annotations

from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.formula import LiveChance, or_undefined
from statetable.workbook.layout import MEASURE, NAME, PROBABILITY, Field, Layout, Row
from statetable.workbook.sheets.inputs import InputCells

_BITS = Field(MEASURE.style, 19)
_FIELDS = {"element": NAME, "p": PROBABILITY, "q": PROBABILITY, "entropy": _BITS, "index": _BITS}
# Below this q, p rounds to 1 and its logarithm is lost; −p·log₂p is then q / ln 2.
_SMALL_Q = 1e-08


def write_information(layout: Layout, inputs: InputCells, system: LiveChance) -> None:
    table = layout.long_table("information", _FIELDS)
    for name in layout.model.variables:
        _fill(table.row(name, element=name), inputs.chance(name), {})
    _fill(table.row(None, styles.RESULT, element=layout.say("sheet.system")), system, styles.RESULT)


def _fill(row: Row, chance: LiveChance, style: styles.Style) -> None:
    p, q = row.put("p", chance.p, style), row.put("q", chance.q, style)
    of_working = f.if_(q < _SMALL_Q, q / f.ln(2), -p * f.log2(p))
    row.put("entropy", f.if_((p * q).equals(0), 0, of_working - q * f.log2(q)), style)
    row.put("index", or_undefined(-f.log2(q)), style)
