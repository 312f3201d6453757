"""Blocks: each block's P and Q for each state of the elements that it shares with others."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

from statetable.methods.tables import StateTable
from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.formula import Formula, LiveChance
from statetable.workbook.layout import NAME, PROBABILITY, Field, Layout, SheetTable
from statetable.workbook.sheets.states import ChanceInState, StateCells, write_states

_FIELDS = {
    "block": NAME,
    "given": Field(styles.TEXT, 46),
    "block_p": PROBABILITY,
    "block_q": PROBABILITY,
}


def write_state_tables(
    layout: Layout, tables: Sequence[StateTable], of_elements: Mapping[str, LiveChance]
) -> list[StateCells]:
    """The table of each block, if there are any, and then that of the system."""
    chances: dict[str, LiveChance | ChanceInState] = dict(of_elements)
    written = []
    if len(tables) > 1:
        blocks = layout.long_table("blocks", _FIELDS)
        for number, table in enumerate(tables[:-1], start=1):
            written.append(write_states(layout, table, f"block_{number}_states", chances))
            chances[table.block] = _write_sums(layout, blocks, written[-1], f"block_{number}")
    return [*written, write_states(layout, tables[-1], "state_table", chances)]


def _write_sums(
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
        return LiveChance(*(f.index(chances, position) for chances in ranges))

    return look_up
