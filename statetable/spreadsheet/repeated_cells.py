"""The fast way along a wide row: cells that repeat the cell before are not parsed as XML."""

from __future__ import annotations

import re

from statetable.spreadsheet.address import LAST_COLUMN, column_letters
from statetable.spreadsheet.cells import SheetReader
from statetable.spreadsheet.formula import filled_across

# Printable ASCII but for & < > and _, which may start escapes, and two-byte UTF-8.
PLAIN_TEXT = rb"(?:[ -%'-;=?-^`-~]|[\xc3-\xdf][\x80-\xbf]){0,999}+"

_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})([0-9]++"[^<>]*+>'
    rb'(?:<f t="shared" si="[0-9]++"/>|<f(?: aca="false")?>)?)'
    rb"(?:([^<>]++)</f>)?(?:<v ?/>()|<v>(%b)</v>)?</c>" % PLAIN_TEXT
)
_END = b"</c>"
_ENTITIES = (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ('"', "&quot;"))
_LONGEST_PAUSE = 2**13  # bytes for the general reader between two tries
_WORTHWHILE_CELLS = 32


def feed_skipping_cells(reader: SheetReader, data: bytes) -> None:
    position = pause = 0
    while (end := data.find(_END, position + pause)) >= 0:
        end += len(_END)
        reader.xml.feed(data[position:end])
        count = len(reader.entries)
        position = _read_repeats(reader, data, end) if count > _WORTHWHILE_CELLS else end
        is_worthwhile = len(reader.entries) > count + _WORTHWHILE_CELLS
        pause = 0 if is_worthwhile else min(2 * pause + 64, _LONGEST_PAUSE)
    reader.xml.feed(data[position:])


def _read_repeats(reader: SheetReader, data: bytes, position: int) -> int:
    """Read the cells that repeat the one which ends at `position`, and say where they end."""
    # Only the parser can tell that these bytes were a cell, and not inside a comment.
    start, last = position - (reader.xml.fed - reader.cell_start), reader.entries[-1]
    sample = _CELL.fullmatch(data, start, position) if start >= 0 and reader.is_utf8 else None
    if not sample or sample[1].decode() != column_letters(last.column):
        return position
    tags, written = sample[2], sample[3] or b""
    entities = [pair for pair in _ENTITIES if pair[1].encode() in written]
    fill = filled_across(last.formula_text, last.column)
    for column in range(last.column + 1, LAST_COLUMN + 1):
        cell = _CELL.match(data, position)
        if not cell or cell[2] != tags or cell[1].decode() != column_letters(column):
            break
        spelled = formula = fill(column) if written else ""
        for sign, entity in entities:
            spelled = spelled.replace(sign, entity)
        if (cell[3] or b"") != spelled.encode():
            break
        value = cell[4] if cell[5] is None else cell[5]
        reader.repeat_cell(formula, None if value is None else value.decode())
        position = cell.end()
    reader.loader.effort.spend((position - sample.end()) // 16)
    return position
