"""Blocks: each block's P and Q for each state of the elements that it shares with others."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np

from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.formula import Formula, LiveChance
from statetable.workbook.layout import NAME, PROBABILITY, Field, Layout, SheetTable
from statetable.workbook.sheets.states import ChanceInState, StateCells

_FIELDS = {
    "block": NAME,
    "given": Field(styles.TEXT, 46),
    "block_p": PROBABILITY,
    "block_q": PROBABILITY,
}


def start_blocks(layout: Layout) -> SheetTable:
    return layout.long_table("blocks", _FIELDS)


def write_block(
    layout: Layout, table: SheetTable, states: StateCells, name: str
) -> LiveChance | ChanceInState:
    """Sum a block's table; return what the table above it reads. Its ranges begin with `name`."""
    block, given = states.table.block, states.table.given
    rows = []
    for number, bits in enumerate(itertools.product((0, 1), repeat=len(given))):
        state = dict(zip(given, bits, strict=True))
        row = table.row([block, number], block=block)
        row.put("given", ", ".join(f"{element} = {bit}" for element, bit in state.items()))
        row.put("block_p", states.probability(1, state))
        row.put("block_q", states.probability(0, state))
        rows.append(row)
    if not given:
        return LiveChance(rows[0]["block_p"], rows[0]["block_q"])

    ranges = []
    for letter, role in (("P", "block_p"), ("Q", "block_q")):
        layout.workbook.define(f"{name}_{letter}", table.area([role], rows))
        ranges.append(Formula(f"{name}_{letter}", table.cells(role, rows=rows).value))

    def look_up(cells: Mapping[str, Formula]) -> LiveChance:
        position = f.binary_number([cells[element] for element in given]) + 1
        p, q = (f.call("INDEX", lambda a, at: np.take(a, at - 1), r, position) for r in ranges)
        return LiveChance(p, q)

    return look_up
