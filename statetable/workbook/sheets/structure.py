"""Structure: a drawing of the system, with its equivalents marked."""

from __future__ import annotations

from collections.abc import Sequence

from statetable.drawing.model_pictures import pictures
from statetable.methods.tables import StateTable, equivalents, unused_variables
from statetable.workbook import styles
from statetable.workbook.layout import Field, Layout

_PIXELS_PER_CHARACTER = 7
_ROWS_PER_PAGE = 46


def write_structure(layout: Layout, tables: Sequence[StateTable]) -> None:
    unused = unused_variables(layout.model, tables)
    drawn = pictures(layout.model, equivalents(tables), unused, layout.lang)
    if not drawn:
        return
    width = max(90, max(picture.width for picture in drawn) / _PIXELS_PER_CHARACTER + 2)
    page = layout.page("structure", {"picture": Field(styles.TEXT, min(width, 255))})
    page.sheet.set_portrait()
    row, breaks = 4, [0]
    for picture in drawn:
        page.put(row, 1, picture.caption, styles.SUBTITLE)
        below = page.picture(row + 1, picture.png, picture.width, picture.height, picture.caption)
        if below - breaks[-1] > _ROWS_PER_PAGE and row > 4:  # never print half a picture
            breaks.append(row - 1)
        row = below
    page.sheet.set_h_pagebreaks(breaks[1:])
