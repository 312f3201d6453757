"""Native charts, in one style."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from statetable.workbook.layout import Row, SheetTable
from statetable.workbook.page import Page
from statetable.workbook.styles import CHART_COLOURS

CHART_ROWS = 18
FROM_0_TO_1 = {"min": 0, "max": 1, "num_format": "0.0"}  # an axis of probabilities

_SIZE = {"width": 640, "height": 340}
_GRID = {"visible": True, "line": {"color": "#E5E7EB"}}
_PLAIN = {"bold": False, "size": 10}


def series_of(
    table: SheetTable, x: str, y: str, rows: Sequence[Row] | None = None
) -> dict[str, Any]:
    """The column with the role `y` against that with the role `x`, named by its heading."""

    def cells(role: str) -> list[str | int]:
        area = table.area([role], rows)
        return [area.sheet, area.top - 1, area.left - 1, area.bottom - 1, area.right - 1]

    name = table.headings[table.columns[y] - 1]
    return {"name": name, "categories": cells(x), "values": cells(y)}


def add_chart(
    page: Page,
    row: int,
    series: Sequence[dict[str, Any]],
    *,
    title: str,
    x: dict[str, Any],
    y: dict[str, Any],
    lines: bool = False,
    column: int = 1,
) -> None:
    """Columns over categories, or with `lines` an XY chart. `x` and `y` are axis options."""
    kind = {"type": "scatter", "subtype": "straight"} if lines else {"type": "column"}
    chart = page.workbook.book.add_chart(kind)
    for options, colour in zip(series, CHART_COLOURS, strict=False):
        line = {"line": {"color": colour, "width": 2}}
        chart.add_series((line if lines else {"fill": {"color": colour}, "gap": 80}) | options)
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_x_axis({"name_font": _PLAIN, "label_position": "low"} | x)
    chart.set_y_axis({"name_font": _PLAIN, "major_gridlines": _GRID} | y)
    chart.set_legend({"position": "bottom"} if len(series) > 1 else {"none": True})
    chart.set_size(_SIZE)
    page.sheet.fit_to_pages(1, 1)  # a page break would cut the chart in two
    gap = 0 if column == 1 else 12  # from the table on its left
    page.sheet.insert_chart(
        row - 1, column - 1, chart, {"description": title, "object_position": 2, "x_offset": gap}
    )
