"""A sheet that is filled across is also kept by rows, so that a row is evaluated as one array."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from statetable.spreadsheet.book import Book, Sheet
from statetable.spreadsheet.storage import ColumnValues, Runs, memory_limit, read_area

_FEW_COLUMNS = 64
_FEW_RUNS = 8
_MOST_CELLS = 2**21


def turned_if_wide(book: Book, sheet: Sheet) -> Sheet | None:
    area = book.used_area(sheet.name)
    is_wide = area.width > max(area.height, _FEW_COLUMNS)
    if area.height * area.width > (_MOST_CELLS if is_wide else _FEW_COLUMNS**2):
        return None
    ids = book.formula_ids(area)
    down, across = (np.count_nonzero(ids[np.diff(ids, 1, axis, 0) != 0]) for axis in (0, 1))
    # A narrow sheet is turned only if that leaves far fewer runs.
    if 2 * down < across if is_wide else down < 2 * across + _FEW_RUNS:
        return None
    turned, memory = Sheet(sheet.name), memory_limit()
    for row, values in enumerate(read_area(sheet.columns, area), area.top):
        turned.columns.setdefault(row, ColumnValues(memory)).write(area.left, values)
        line = ids[row - area.top]
        edges = np.flatnonzero(np.diff(line, 1, 0, 0, 0)).tolist()
        for start, stop in pairwise(edges):
            if formula_id := int(line[start]):
                runs = turned.runs.get(row) or turned.runs.setdefault(row, Runs())
                runs.add(area.left + start, area.left + stop - 1, formula_id)
    return turned
