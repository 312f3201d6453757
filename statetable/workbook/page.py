"""A thin layer over XlsxWriter in which text is always text and nothing is clipped.

Rows and columns count from 1, as they do in a spreadsheet. For anything else, such as a chart or
a validation, use `Page.sheet` and `NewWorkbook.book`, which count from 0.
"""

from __future__ import annotations

import io
import math
import re
import textwrap
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import accumulate
from typing import Any

import xlsxwriter

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.spelling import printable
from statetable.spreadsheet.address import Area, Cell
from statetable.workbook import styles
from statetable.workbook.formula import Formula, reference
from statetable.workbook.styles import Style

Content = str | float | Formula | None

MAX_FORMULA_LENGTH = 8192  # Excel's own limits, which XlsxWriter does not report
MAX_TEXT_LENGTH = 32767
MAX_SHEET_NAME = 31
_MAX_ROW_HEIGHT = 409
_LINE_HEIGHT = 15
_DEFAULT_WIDTH = 9
_A4 = 9
_PRINTED_WIDTH = 260  # characters across a page, at about half size
_NOTE_WIDTH = 150  # and across a small screen


class NewWorkbook:
    """A workbook being put together in memory."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        self.book: Any = xlsxwriter.Workbook(self._file, {"in_memory": True})
        # A fixed date, so that the same model always gives the same file.
        self.book.set_properties({"created": datetime(2000, 1, 1, tzinfo=UTC)})
        self.pages: list[Page] = []
        self._formats: dict[frozenset[tuple[str, object]], Any] = {}

    def page(self, name: str, widths: Sequence[float], *, landscape: bool = False) -> Page:
        """A new sheet with columns of these `widths`. Its name is made legal and distinct."""
        base = " ".join(re.sub(r"[^\w.,()-]", " ", name).split())[:MAX_SHEET_NAME].strip() or "_"
        taken = {page.name.casefold() for page in self.pages} | {"history"}
        name, number = base, 1
        while name.casefold() in taken:
            number += 1
            name = f"{base[: MAX_SHEET_NAME - len(str(number)) - 1]} {number}"
        self.pages.append(Page(self, name, widths, landscape))
        return self.pages[-1]

    def format(self, style: Style) -> Any:
        key = frozenset(style.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format(style)
        return self._formats[key]

    def define(self, name: str, place: Cell | Area) -> None:
        self.book.define_name(name, "=" + reference(place).written_at("", 0))

    def close(self) -> bytes:
        self.book.close()
        return self._file.getvalue()


class Page:
    """One sheet, set up to print well on A4."""

    def __init__(
        self, workbook: NewWorkbook, name: str, widths: Sequence[float], landscape: bool
    ) -> None:
        self.workbook = workbook
        self.name = name
        self.widths = widths
        self.sheet: Any = workbook.book.add_worksheet(name)
        self._lines: dict[int, int] = {}
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)
        self.sheet.hide_gridlines(2)
        self.sheet.set_paper(_A4)
        pages_across = math.ceil(sum(widths) / _PRINTED_WIDTH) or 1
        self.sheet.fit_to_pages(pages_across, 0)
        if pages_across > 1:
            self.sheet.repeat_columns(0)
        self.sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        self.sheet.set_footer("&L&A&R&P / &N")
        if landscape:
            self.sheet.set_landscape()

    def put(
        self,
        row: int,
        column: int,
        content: Content,
        style: Style = styles.TEXT,
        span: int = 1,
        spare_lines: int = 0,
    ) -> Cell:
        """Write one cell, merged over `span` columns. The row grows to fit wrapped text."""
        place, cell_format = (row - 1, column - 1), self.workbook.format(style)
        if span > 1:
            self.sheet.merge_range(*place, row - 1, column + span - 2, "", cell_format)
        if isinstance(content, Formula):
            text = self.formula_text(content, row)
            self.sheet.write_formula(*place, "=" + text, cell_format, content.cached)
        elif content is None or content == "":
            self.sheet.write_blank(*place, None, cell_format)
        elif isinstance(content, str):
            self._write_text(place, cell_text(content), cell_format)
            if style.get("text_wrap"):
                self._fit(row, column, span, content + "\n" * spare_lines, style)
        else:
            self.sheet.write_number(*place, content, cell_format)
        return Cell(self.name, row, column)

    def formula_text(self, formula: Formula, row: int) -> str:
        text = formula.written_at(self.name, row)
        if len(text) >= MAX_FORMULA_LENGTH:
            cause = Text("workbook.formula_too_long", limit=MAX_FORMULA_LENGTH)
            raise LimitError(cause, place=self.name)
        return text

    def title(self, title: str, note: str = "") -> None:
        """The heading in row 1, and below it a note that says how to read the sheet."""
        self.put(1, 1, title, styles.TITLE)
        self.sheet.set_row(0, 26)
        if note:
            self.note(2, note)

    def note(self, row: int, text: str) -> None:
        span = sum(edge <= _NOTE_WIDTH for edge in accumulate(self.widths))
        self.put(row, 1, text, styles.NOTE, span=max(span, 1))

    def keep_heading(self, row: int) -> None:
        """Freeze the rows down to `row` and the first column, and print `row` on every page."""
        self.sheet.freeze_panes(row, 1)
        self.sheet.repeat_rows(row - 1)

    def mark(self, area: Area, *, good: str) -> None:
        """Show the cells that read `good` in green, and any others in red."""
        for criteria, style in (("==", styles.GOOD), ("!=", styles.BAD)):
            self.highlight(area, style, type="cell", criteria=criteria, value=f'"{good}"')

    def highlight(self, area: Area, style: Style, **rule: object) -> None:
        """Add `style` to the cells that meet the `rule` of a conditional format."""
        self.sheet.conditional_format(area.address, rule | {"format": self.workbook.format(style)})

    def picture(self, row: int, png: bytes, width: int, height: int, description: str) -> int:
        """Show an image at `width` × `height` screen pixels; return the first row below it."""
        from xlsxwriter.image import Image

        image = Image(io.BytesIO(png))
        scale = {
            "x_scale": width / image.width * image.x_dpi / 96,
            "y_scale": height / image.height * image.y_dpi / 96,
        }
        options = {"description": printable(description), "object_position": 2, **scale}
        self.sheet.insert_image(row - 1, 0, image, options)
        return row + height // 20 + 2

    def _write_text(self, place: tuple[int, int], text: str, cell_format: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would read this as its own rich text and write it out unescaped.
            self.sheet.write_rich_string(*place, text[0], text[1], text[2:], cell_format)
        else:
            self.sheet.write_string(*place, text, cell_format)

    def _fit(self, row: int, column: int, span: int, text: str, style: Style) -> None:
        # No program fits a row to a merged cell, and Excel fits none that has not been edited.
        width = sum(self.widths[column - 1 : column - 1 + span]) or _DEFAULT_WIDTH
        # Cyrillic letters and bold ones are wider than the digit that measures a column.
        width = width / (1.0 if text.isascii() else 1.08) / (1.08 if style.get("bold") else 1.0)
        letters = max(1, int(width))
        if len(text) <= letters and "\n" not in text:
            return
        parts = text[:MAX_TEXT_LENGTH].split("\n")
        lines = sum(len(textwrap.wrap(part, letters)) or 1 for part in parts)
        if lines > self._lines.get(row, 1):
            self._lines[row] = lines
            self.sheet.set_row(row - 1, min(lines * _LINE_HEIGHT + 3, _MAX_ROW_HEIGHT))


def cell_text(text: str) -> str:
    """`text` as a cell can hold it."""
    text = printable(text)
    return text if len(text) <= MAX_TEXT_LENGTH else text[: MAX_TEXT_LENGTH - 1] + "…"
