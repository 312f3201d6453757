"""A table to fill in, as a formatted worksheet whose cells check what is typed into them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from pathlib import PurePath

from statetable.errors import StatetableError, StrPath
from statetable.formats.tables.output_table import OutputCell, OutputTable
from statetable.locale import Text, say
from statetable.spreadsheet.address import Area
from statetable.workbook import styles
from statetable.workbook.page import NewWorkbook, Page
from statetable.workbook.validation import ZERO_OR_ONE, figure_rule

_FIRST_ROW = 4
_LEAST_WIDTH = 84  # of the sheet, in characters, so that the note stays a few lines high
_WIDEST_COLUMN = 34
_FIELD = styles.CENTRED | styles.INPUT
# The text format keeps Excel from turning a name such as 1-2 into a date.
_STYLES = {
    "heading": styles.HEADING | {"num_format": "@"},
    "name": _FIELD | {"num_format": "@"},
    "label": styles.TEXT | styles.INPUT | {"num_format": "@"},
}


def table_file(table: OutputTable, name: StrPath, lang: str) -> bytes:
    """The table as CSV or as a workbook, whichever `name` ends in."""
    suffix = PurePath(name).suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise StatetableError(Text("starters.only_tables"), name)
    return table.as_csv() if suffix == ".csv" else _workbook(table, lang)


def _workbook(table: OutputTable, lang: str) -> bytes:
    above = [*table.settings, []] if table.settings else []
    spare = [[OutputCell(None, cell.role) for cell in table.rows[-1]]] * table.spare_rows
    rows = [*above, *table.rows, *spare]
    widths = _widths(rows)
    workbook = NewWorkbook()
    page = workbook.page(table.name, widths, landscape=sum(widths) > 160)
    page.title(table.title or table.name, table.note)
    for number, row in enumerate(rows, start=_FIRST_ROW):
        for column, cell in enumerate(row, start=1):
            page.put(number, column, cell.value, _STYLES.get(cell.role, _FIELD))
        _add_rules(page, number, row, lang)
    page.keep_heading(_FIRST_ROW + len(above))
    _tint_ones(page, rows)
    return workbook.close()


def _tint_ones(page: Page, rows: Sequence[Sequence[OutputCell]]) -> None:
    marks = [
        (i, j)
        for i, row in enumerate(rows, start=_FIRST_ROW)
        for j, cell in enumerate(row, start=1)
        if cell.role == "mark"
    ]
    if marks:
        area = Area(page.name, *marks[0], *marks[-1])
        page.highlight(area, styles.GOOD, type="cell", criteria="==", value=1)


def _widths(rows: Sequence[Sequence[OutputCell]]) -> list[float]:
    widths = [7.0] * max(map(len, rows))
    for row in rows:
        for column, (value, role) in enumerate(row):
            needed = 26 if role == "label" and not value else len(str(value or "")) * 1.15 + 3
            widths[column] = min(max(widths[column], needed), _WIDEST_COLUMN)
    stretch = max(1, _LEAST_WIDTH / sum(widths))
    return [width * stretch for width in widths]


def _add_rules(page: Page, row: int, slots: Sequence[OutputCell], lang: str) -> None:
    mark = ZERO_OR_ONE | {"error_message": say(lang, "starters.type_a_mark")}
    column = 0
    for role, run in groupby(slots, key=lambda cell: cell.role):
        count = len(list(run))
        if role not in _STYLES:
            rule = mark if role == "mark" else figure_rule(role, lang)
            page.sheet.data_validation(row - 1, column, row - 1, column + count - 1, rule)
        column += count
