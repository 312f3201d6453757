"""Which state tables a system needs: one, or one for each block and one above them.

Blocks that share an element are not independent. The shared element becomes a column of the lowest
table that lies above all its uses, and a *given* column of the tables below: those are solved for
each of its states, and given that state the blocks are independent.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.column_bound import columns_at_least
from statetable.methods.series import Column, collapse
from statetable.model import Model, Structure
from statetable.model.translation import Translator

MAX_COLUMNS = 20
LIGHT_COLUMNS = 16
MAX_TABLES = 100
MAX_GIVEN_COLUMNS = 10
MAX_STATES = 2**MAX_COLUMNS
_QUICK_TO_SOLVE = 40

SYSTEM = ""  # the block name of the whole system; a real block's name is never blank


@dataclass(frozen=True)
class StateTable:
    """All states of `columns`, of which the `given` ones come first and have no p or q here."""

    block: str
    given: tuple[str, ...]
    columns: tuple[Column, ...]
    structure: Structure  # of the column names

    @property
    def names(self) -> tuple[str, ...]:
        return self.structure.variables

    @property
    def states(self) -> int:
        return 1 << len(self.columns)


def state_tables(model: Model, *, merge: bool = True) -> list[StateTable]:
    """The tables to write, each after those that it reads. The last is the system's."""
    flat = _table(SYSTEM, (), model.structure, merge)
    if flat and len(flat.columns) <= LIGHT_COLUMNS:
        return [flat]
    by_block = _block_tables(model, merge) if model.blocks else []
    if by_block and (not flat or max(len(table.columns) for table in by_block) <= LIGHT_COLUMNS):
        return by_block
    if flat:
        return [flat]
    key = "workbook.too_many_columns" if merge else "workbook.too_many_unmerged"
    raise LimitError(Text(key, elements=len(model.variables), limit=MAX_COLUMNS), model.source)


def element_columns(tables: Sequence[StateTable]) -> list[Column]:
    """The columns that stand for elements, each once: not blocks, and not given from above."""
    blocks = {table.block for table in tables}
    columns = (c for table in tables for c in table.columns if c.name not in table.given)
    return [column for column in columns if column.name not in blocks]


def equivalents(tables: Sequence[StateTable]) -> dict[str, tuple[str, ...]]:
    return {name: members for name, members in element_columns(tables) if len(members) > 1}


def unused_variables(model: Model, tables: Sequence[StateTable]) -> list[str]:
    used = {name for column in element_columns(tables) for name in column.members}
    return [name for name in model.variables if name not in used]


def block_structure(model: Model, block: str) -> Structure:
    """A block's own function, in which each block that it uses is one variable."""
    form = model.system if block == SYSTEM else model.blocks[block]
    parts = set(model.parts(form))
    groups = [g for g in model.common_causes if g.name in parts or parts & set(g.members)]
    names = [*parts, *(member for group in groups for member in group.members)]
    translator = Translator(names, groups)
    output = translator.form(form)
    return translator.circuit.structure((*model.variables, *model.blocks), output).trimmed()


def _block_tables(model: Model, merge: bool) -> list[StateTable]:
    """A table for each block that the system uses, or nothing if they too would be too large."""
    own = {SYSTEM: block_structure(model, SYSTEM)}
    read = set(own[SYSTEM].variables)
    for block in reversed(model.blocks_bottom_up()):
        if block in read:
            own[block] = block_structure(model, block)
            read.update(own[block].variables)
        if len(own) > MAX_TABLES:
            return []
    owner = _owners(own)
    order = [name for name in (*model.variables, *model.blocks) if name in owner]
    tables: dict[str, StateTable] = {}
    taken = {*model.elements, *model.variables, *model.blocks}
    for block, structure in reversed(own.items()):
        below = [table for table in tables.values() if owner[table.block] == block]
        passed_down = {name for table in below for name in table.given}
        needed = passed_down | {table.block for table in below} | set(structure.variables)
        given = [name for name in order if name in needed and owner[name] != block]
        owned = [name for name in order if name in needed and owner[name] == block]
        private = {name for name in owned if name in model.variables} - passed_down
        widened = replace(structure, variables=(*given, *owned))
        table = _table(block, tuple(given), widened, merge, keep=taken - private)
        if not table or len(given) > MAX_GIVEN_COLUMNS:
            return []
        tables[block] = table
        taken |= set(table.names)
    if sum(table.states for table in tables.values()) > MAX_STATES:
        return []
    return list(tables.values())


def _owners(own: dict[str, Structure]) -> dict[str, str]:
    """For each element and block, the lowest block through which all its uses pass."""
    readers: dict[str, list[str]] = {}
    for block, structure in own.items():
        for name in structure.variables:
            readers.setdefault(name, []).append(block)
    rank = {block: at for at, block in enumerate(own)}  # a block ranks after all that use it
    owner: dict[str, str] = {}

    def common_owner(one: str, other: str) -> str:
        while one != other:
            one, other = (owner[one], other) if rank[one] > rank[other] else (one, owner[other])
        return one

    for name in sorted(readers, key=lambda name: rank.get(name, len(rank))):
        owner[name] = reduce(common_owner, readers[name])
    return owner


def _table(
    block: str,
    given: tuple[str, ...],
    structure: Structure,
    merge: bool,
    keep: Collection[str] = (),
) -> StateTable | None:
    """The table of a function, or None if it would be too wide."""
    if not merge:
        columns = tuple(Column(name, (name,)) for name in structure.variables)
    elif len(structure.variables) > _QUICK_TO_SOLVE and columns_at_least(structure) > MAX_COLUMNS:
        return None
    else:
        columns, _, structure = collapse(structure, keep)
    return StateTable(block, given, columns, structure) if len(columns) <= MAX_COLUMNS else None
