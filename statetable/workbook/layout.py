"""Tables on sheets, each recorded for the manifest as it is written."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from statetable.formats.manifest import FORMULA, TYPED, CellContent, Grid
from statetable.locale import say
from statetable.model import Model
from statetable.spreadsheet.address import Area, Cell
from statetable.workbook import styles
from statetable.workbook.formula import UNDEFINED, Formula, reference
from statetable.workbook.page import Content, NewWorkbook, Page, cell_text
from statetable.workbook.styles import Style

FIRST_TABLE_ROW = 4
_PORTRAIT_WIDTH = 145  # characters, at two thirds of full size
_LONGEST_CAPTION = 1000


@dataclass(frozen=True)
class Field:
    """A table's column. Its heading is the text of its role, unless it has one of its own."""

    style: Style
    width: float
    heading: str | None = None


Fields = Mapping[str, Field]

NAME = Field(styles.TEXT, 16)
PROBABILITY = Field(styles.PROBABILITY, 18)
MEASURE = Field(styles.MEASURE, 14)
FIGURE = Field(styles.CELL | {"align": "left", "indent": 1}, 15)  # shown as it was typed


class Layout:
    """Makes the sheets and tables of one model's workbook, in one language."""

    def __init__(self, workbook: NewWorkbook, model: Model, lang: str) -> None:
        self.workbook = workbook
        self.model = model
        self.lang = lang
        self.tables: list[SheetTable] = []
        self.words = {"undefined": UNDEFINED} | {
            word: say(lang, f"sheet.word_{word}")
            for word in ("ok", "error", "yes", "no", "current", "stale")
        }

    def say(self, key: str, /, **values: object) -> str:
        return say(self.lang, key, **values)

    def headings(self, fields: Fields) -> list[str]:
        return [field.heading or self.say(f"heading.{role}") for role, field in fields.items()]

    def page(self, kind: str, fields: Fields, **values: object) -> Page:
        """A sheet with the name, title and note of its `kind`, and columns that fit `fields`."""
        widths = [field.width for field in fields.values()]
        name = self.say(f"sheet.name_{kind}", **values)
        page = self.workbook.page(name, widths, landscape=sum(widths) > _PORTRAIT_WIDTH)
        page.title(self.say(f"sheet.title_{kind}", **values), self.say(f"sheet.note_{kind}"))
        return page

    def table(
        self,
        page: Page,
        kind: str,
        fields: Fields,
        row: int = FIRST_TABLE_ROW,
        *,
        headed: bool = True,
    ) -> SheetTable:
        """An empty table of `page`, whose heading is at `row`."""
        same_kind = sum(table.kind == kind for table in self.tables)
        name = f"{kind}_table" + (f"_{same_kind + 1}" if same_kind else "")
        headings = self.headings(fields) if headed else []
        for column, heading in enumerate(headings, start=1):
            page.put(row, column, heading, styles.HEADING)
        self.tables.append(SheetTable(page, kind, name, fields, headings, row + headed))
        return self.tables[-1]

    def written(self, kind: str) -> SheetTable | None:
        """The table of this `kind`, if the workbook has one so far."""
        return next((table for table in self.tables if table.kind == kind), None)

    def sheet_table(self, kind: str, fields: Fields) -> SheetTable:
        """A sheet that begins with a table of the same `kind`."""
        return self.table(self.page(kind, fields), kind, fields)

    def long_table(self, kind: str, fields: Fields) -> SheetTable:
        """A sheet with one table alone, whose heading stays visible on screen and on paper."""
        table = self.sheet_table(kind, fields)
        table.page.keep_heading(FIRST_TABLE_ROW)
        return table

    def section(self, page: Page, kind: str, fields: Fields, row: int) -> SheetTable:
        """A further table of `page`, under a subtitle at `row`."""
        page.put(row, 1, self.say(f"sheet.title_{kind}"), styles.SUBTITLE)
        return self.table(page, kind, fields, row + 1)


class SheetTable:
    """A small table. Each column has a role, by which the code and the verifier find it."""

    def __init__(
        self, page: Page, kind: str, name: str, fields: Fields, headings: list[str], top: int
    ) -> None:
        self.page = page
        self.kind = kind
        self.name = name
        self.fields = fields
        self.headings = headings
        self.top = top
        self.columns = {role: column for column, role in enumerate(fields, start=1)}
        self.rows: list[Row] = []

    @property
    def next_free_row(self) -> int:
        return self.top + len(self.rows) + 1

    def row(self, key: Any, style: Style | None = None, **contents: Content) -> Row:
        """Add a row. Its `key`, any JSON value, tells the verifier what the row is about."""
        row = Row(self, key, self.top + len(self.rows))
        self.rows.append(row)
        for role, content in contents.items():
            row.put(role, content, style)
        return row

    def area(self, roles: Sequence[str], rows: Sequence[Row] | None = None) -> Area:
        rows = rows or self.rows
        left, right = self.columns[roles[0]], self.columns[roles[-1]]
        return Area(self.page.name, rows[0].number, left, rows[-1].number, right)

    def cells(self, *roles: str, rows: Sequence[Row] | None = None) -> Formula:
        """A reference to neighbouring columns, in all rows or in neighbouring `rows`."""
        values = [row.number_in(role) for row in rows or self.rows for role in roles]
        return reference(self.area(roles, rows), np.array(values))

    def finish(self) -> Grid:
        """Draw borders on the empty cells, name the table, and describe it for the manifest."""
        for row in self.rows:
            for role in self.fields.keys() - row.entries.keys():
                self.page.put(row.number, self.columns[role], None, styles.CELL)
        roles = list(self.fields)
        self.page.workbook.define(self.name, self.area(roles))
        cells = [[row.entries.get(role) for role in roles] for row in self.rows]
        headings = [cell_text(heading) for heading in self.headings]
        return Grid(self.kind, self.name, roles, headings, [row.key for row in self.rows], cells)


class Row:
    def __init__(self, table: SheetTable, key: Any, number: int) -> None:
        self.table = table
        self.key = key
        self.number = number
        self.entries: dict[str, CellContent] = {}
        self._references: dict[str, Formula] = {}

    def __getitem__(self, role: str) -> Formula:
        return self._references[role]

    def cell(self, role: str) -> Cell:
        return Cell(self.table.page.name, self.number, self.table.columns[role])

    def number_in(self, role: str) -> float:
        value = self[role].value if role in self.entries else np.nan
        return np.nan if np.asarray(value).dtype.kind == "U" else float(value)

    def put(self, role: str, content: Content, style: Style | None = None) -> Formula:
        """Write a cell, with `style` added to its column's, and return a reference to it."""
        if isinstance(content, str) and len(content) > _LONGEST_CAPTION:
            content = content[:_LONGEST_CAPTION] + "…"
        style = self.table.fields[role].style | (style or {})
        cell = self.table.page.put(self.number, self.table.columns[role], content, style)
        value: Any
        if isinstance(content, Formula):
            self.entries[role], value = FORMULA, content.value
        elif isinstance(content, str):
            self.entries[role], value = cell_text(content) or None, content
        else:
            self.entries[role], value = content, np.float64(content)
        self._references[role] = reference(cell, value)
        return self[role]

    def typed(self, role: str, content: str | float | None, style: Style = styles.INPUT) -> Formula:
        """Write a cell that the user may change."""
        cell = self.put(role, content, style)
        self.entries[role] = TYPED
        return cell
