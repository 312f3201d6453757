"""The teacher's own columns, rows, sheets and comments, carried into the new gradebook."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import date, time, timedelta

from statetable.course.grading.edits import HEADING_ROW, Edits, OwnCell
from statetable.course.grading.results import StudentResult
from statetable.errors import StatetableError
from statetable.spreadsheet.address import LAST_ROW, Area, column_letters, parse_area
from statetable.workbook.page import Page

_OWN_WIDTH = 16
_ADDRESS = re.compile(r"\$?[A-Z]{1,3}(\$?[0-9]+(:\$?[A-Z]{1,3}\$?[0-9]+)?|:\$?[A-Z]{1,3})")


class CarriedCells:
    """A cell stays in its student's row. The teacher's columns and rows come after ours."""

    def __init__(
        self, edits: Edits, results: Sequence[StudentResult], columns: Mapping[str, int], page: Page
    ) -> None:
        self._edits, self._page = edits, page
        top = edits.heading_row
        self._rows = {row: row - top + HEADING_ROW for row in range(top - HEADING_ROW + 1, top + 1)}
        for row, result in enumerate(results, HEADING_ROW + 1):
            self._rows |= dict.fromkeys(result._earlier_rows, row)
        self._last = HEADING_ROW + len(results)
        own_rows = sorted({row for row, _ in edits.cells} - self._rows.keys())
        self._rows |= {old: new for new, old in enumerate(own_rows, self._last + 2)}
        self._columns = {old: columns[key] for old, key in edits.columns.items() if key in columns}
        own_columns = sorted({column for _, column in edits.cells} - self._columns.keys())
        self._columns |= {old: new for new, old in enumerate(own_columns, len(columns) + 1)}
        self.last_column = len(columns) + len(own_columns)
        if own_columns:
            page.sheet.set_column(len(columns), self.last_column - 1, _OWN_WIDTH)

    def write(self) -> None:
        for (row, column), cell in self._edits.cells.items():
            self._put(self._page, self._rows[row], self._columns[column], cell)
        for name, cells in self._edits.own_sheets.items():
            width = max((column for _, column in cells), default=1)
            page = self._page.workbook.page(name, [_OWN_WIDTH] * width)
            page.sheet.hide_gridlines(0)
            for (row, column), cell in cells.items():
                self._put(page, row, column, cell)

    def _put(self, page: Page, row: int, column: int, cell: OwnCell) -> None:
        place, style = (row - 1, column - 1), page.workbook.format(cell.style)
        if cell.formula and (formula := self._moved(cell.formula, page is self._page)):
            saved = cell.value if isinstance(cell.value, str | int | float) else ""
            page.sheet.write_formula(*place, formula, style, saved)
        elif isinstance(cell.value, date | time | timedelta):
            page.sheet.write_datetime(*place, cell.value, style)
        elif cell.value is not None:
            page.put(row, column, cell.value, cell.style)
        if cell.comment:
            page.sheet.write_comment(*place, cell.comment)

    def _moved(self, formula: str, is_among_marks: bool) -> str | None:
        """None if it refers to something that is gone. Then its last value is kept instead."""
        from openpyxl.formula.tokenizer import Tokenizer, TokenizerError

        try:
            tokens = Tokenizer(formula).items
        except (TokenizerError, IndexError):
            return None
        parts = [
            self._reference(each.value, is_among_marks) if each.subtype == "RANGE" else each.value
            for each in tokens
        ]
        return None if None in parts else "=" + "".join(map(str, parts))

    def _reference(self, text: str, is_among_marks: bool) -> str | None:
        sheet, _, address = text.rpartition("!")
        sheet = sheet.strip("'").replace("''", "'")
        if not _ADDRESS.fullmatch(address):  # a defined name
            return None
        if sheet in self._edits.own_sheets or not (sheet or is_among_marks):
            return text
        ends = address.replace("$", "").split(":")
        if all(map(str.isalpha, ends)):  # whole columns
            ends = [f"{ends[0]}1", f"{ends[-1]}{LAST_ROW}"]
        if sheet not in ("", self._edits.sheet):
            return None
        try:
            moved = self._area(parse_area(":".join(ends), self._page.name))
        except StatetableError:
            return None
        if not moved:
            return None
        corners = ((moved.left, moved.top), (moved.right, moved.bottom))
        spelt = (
            re.sub("[0-9]+", str(row), re.sub("[A-Z]+", column_letters(column), end))
            for end, (column, row) in zip(address.split(":"), corners, strict=False)
        )
        return f"'{moved.sheet}'!" * bool(sheet) + ":".join(spelt)

    def _area(self, area: Area) -> Area | None:
        """A range of all the students takes in the new ones too."""
        left, right = self._columns.get(area.left), self._columns.get(area.right)
        if not left or not right or left > right:
            return None
        area = area._replace(left=left, right=right)
        students = [row.number for row in self._edits.rows]
        if len(students) > 1 and area.top <= min(students) and max(students) <= area.bottom:
            top = min(self._rows.get(area.top, area.top), HEADING_ROW + 1)
            return area._replace(top=top, bottom=self._last)
        first = self._rows.get(area.top)
        steps = range(area.height)
        if first and all(self._rows.get(area.top + step) == first + step for step in steps):
            return area._replace(top=first, bottom=first + area.height - 1)
        return None
