"""How a table was read, as plain data: what was found, and where."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from statetable.formats.tables.cells import Entry
from statetable.spreadsheet.address import Area


class Part(NamedTuple):
    """The cells of `sheet` and `range` gave `what`.

    That is "links", "variants", "unused", or a heading's key, such as "mttr" or "student". `text`
    is the heading or the sentence that said so. A figure times `factor` is in hours.
    """

    what: str
    sheet: str
    range: str
    text: str = ""
    factor: float = 1


def part_of(what: str, cells: Sequence[Entry], text: str = "", factor: float = 1) -> Part:
    rows, columns = [e.cell.row for e in cells], [e.cell.column for e in cells]
    area = Area(cells[0].cell.sheet, min(rows), min(columns), max(rows), max(columns))
    return Part(what, area.sheet, area.address, text, factor)
