"""Tables whose columns are each one formula, filled down."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from statetable.formats.manifest import FORMULA
from statetable.spreadsheet.address import Cell
from statetable.workbook.formula import UNDEFINED, Formula, reference
from statetable.workbook.layout import SheetTable

# A row number that no sheet has. `fill` replaces it, and numbers near it, by the real rows.
_THIS_ROW = 5_550_000
_MOVING_ROW = re.compile(r"(?<=[A-Z])(55[0-9]{5})")


class FilledTable:
    """A column's formula is built once, and its value is an array with an entry for each row."""

    def __init__(self, table: SheetTable, keys: Sequence[int]) -> None:
        self.table = table
        self._values: dict[str, np.ndarray] = {}
        for key in keys:
            table.row(key)

    def __getitem__(self, role: str) -> Formula:
        """The cell of this column in the same row."""
        cell = Cell(self.table.page.name, _THIS_ROW, self.table.columns[role])
        return reference(cell, self._values[role])

    def beside(self, role: str, reader: FilledTable) -> Formula:
        """The cell of this column, for the row with the same key in `reader`, on the same sheet."""
        row = _THIS_ROW + self.table.top - reader.table.top
        return Formula(Cell("", row, self.table.columns[role]).address, self._values[role])

    def cells(self, role: str) -> Formula:
        return reference(self.table.area([role]), self._values[role])

    def cell(self, role: str, at: int) -> Formula:
        return reference(self.table.rows[at].cell(role), self._values[role][at])

    @property
    def key(self) -> Formula:
        """Each row's key, counted from the heading, so that only inputs are typed numbers."""
        keys = np.array([row.key for row in self.table.rows], float)
        heading = reference(Cell(self.table.page.name, self.table.top - 1, 1))
        return Formula(f"ROW()-ROW({heading.text}){int(keys[0]) - 1:+}", keys, binding=0)

    def typed(self, role: str, values: Sequence[float]) -> None:
        for row, value in zip(self.table.rows, values, strict=True):
            row.typed(role, value)
        self._values[role] = np.array(values, float)

    def fill(self, role: str, formula: Formula) -> Formula:
        table, page = self.table, self.table.page
        parts = _MOVING_ROW.split("=" + page.formula_text(formula, _THIS_ROW))
        shifts = [int(row) - _THIS_ROW for row in parts[1::2]]
        template = "%d".join(parts[::2])
        column, style = table.columns[role] - 1, page.workbook.format(table.fields[role].style)
        values = self._values[role] = np.broadcast_to(formula.value, len(table.rows)).astype(float)
        for row, value in zip(table.rows, values.tolist(), strict=True):
            text = template % tuple(row.number + shift for shift in shifts)
            cached = value if math.isfinite(value) else UNDEFINED
            page.sheet.write_formula(row.number - 1, column, text, style, cached)
            row.entries[role] = FORMULA
        return self[role]
