"""Adding the state rows to a workbook of which XlsxWriter has written all the rest.

Cell by cell, a table of 65,536 states takes twenty seconds. Here each formula is written once, as a
shared formula, and the rows are copied from one pattern of bytes. Rows whose numbers have the same
count of digits are equally long, and differ only at known offsets.
"""

from __future__ import annotations

import io
import itertools
import re
import zipfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from html import escape
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from statetable.spreadsheet.address import column_letters
from statetable.workbook.page import Page

_BYTES_AT_ONCE = 2**21
_FLOAT_WIDTH = len("1.2345678901234567E-005")
Digits = NDArray[np.uint8]


@dataclass(frozen=True)
class StreamedColumn:
    """Each row's value, and the formula of the first row unless the values are typed."""

    values: NDArray[Any]
    formula: str | None = None


@dataclass(frozen=True)
class StreamedRows:
    """The rows from `top` down, for which `page` has one row of empty cells in the right styles.

    The first column counts up; the others hold bits or non-negative floats.
    """

    page: Page
    top: int
    columns: Sequence[StreamedColumn]

    @property
    def count(self) -> int:
        return len(self.columns[0].values)


def write_with_rows(frame: bytes, streams: Sequence[StreamedRows], output: IO[bytes]) -> None:
    """Copy the workbook `frame` to `output`, filling in the streamed rows."""
    by_part = {f"xl/worksheets/sheet{rows.page.sheet.index + 1}.xml": rows for rows in streams}
    with (
        zipfile.ZipFile(io.BytesIO(frame)) as source,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            xml = source.read(name)
            with target.open(name, "w") as part:
                if name in by_part:
                    _write_in_background(part, _sheet(xml.decode(), by_part[name]))
                else:
                    part.write(xml)


def _write_in_background(part: IO[bytes], chunks: Iterator[bytes]) -> None:
    """zlib releases the GIL, so a second thread compresses while the next rows are made."""
    with ThreadPoolExecutor(1) as compressor:
        pending = compressor.submit(part.write, next(chunks))
        for chunk in chunks:
            pending.result()
            pending = compressor.submit(part.write, chunk)
        pending.result()


def _sheet(xml: str, rows: StreamedRows) -> Iterator[bytes]:
    placeholder = re.search(rf'<row r="{rows.top}"[ >].*?</row>', xml)
    assert placeholder
    styles = re.findall(r'<c r="\w+" s="(\d+)"', placeholder[0])
    corner = f"{column_letters(len(rows.columns))}{rows.top + rows.count - 1}"
    head = re.sub(r'(?<=<dimension ref=")[^"]*', f"A1:{corner}", xml[: placeholder.start()])
    yield head.encode()
    for start, stop in _runs(rows):
        yield _rows_xml(rows, styles, start, stop)
    yield xml[placeholder.end() :].encode()


def _runs(rows: StreamedRows) -> Iterator[tuple[int, int]]:
    """Runs of rows of equal length. The first row, which holds the formulas, is a run alone."""
    first_numbers = (rows.top, int(rows.columns[0].values[0]))
    longer = {10**digits - first for digits in range(1, 8) for first in first_numbers}
    at_once = max(1, _BYTES_AT_ONCE // (40 * len(rows.columns)))
    breaks = {0, 1, *longer, *range(0, rows.count, at_once), rows.count}
    return itertools.pairwise(sorted(at for at in breaks if 0 <= at <= rows.count))


def _rows_xml(rows: StreamedRows, styles: Sequence[str], start: int, stop: int) -> bytes:
    row = _whole_numbers(np.arange(rows.top + start, rows.top + stop))
    pieces: list[str | Digits] = ['<row r="', row, '">']
    shared_ids = itertools.count()
    for index, (column, style) in enumerate(zip(rows.columns, styles, strict=True)):
        letters, formula = column_letters(index + 1), ""
        if column.formula is not None and start:
            formula = f'<f t="shared" si="{next(shared_ids)}"/>'
        elif column.formula is not None:
            span = f"{letters}{rows.top}:{letters}{rows.top + rows.count - 1}"
            text = escape(column.formula, quote=False)
            formula = f'<f t="shared" ref="{span}" si="{next(shared_ids)}">{text}</f>'
        values = column.values[start:stop]
        digits = _floats(values) if values.dtype.kind == "f" else _whole_numbers(values)
        pieces += [f'<c r="{letters}', row, f'" s="{style}">{formula}<v>', digits, "</v></c>"]
    pieces.append("</row>")

    template, slots = bytearray(), []
    for piece in pieces:
        if isinstance(piece, str):
            template += piece.encode()
        else:
            slots.append((len(template), piece))
            template += bytes(piece.shape[1])
    matrix = np.tile(np.frombuffer(template, np.uint8), (stop - start, 1))
    for offset, digits in slots:
        matrix[:, offset : offset + digits.shape[1]] = digits
    return matrix.tobytes()


def _whole_numbers(values: NDArray[Any]) -> Digits:
    """A row of ASCII digits for each value; all values have as many digits as the first."""
    if values[0] < 10:
        return np.asarray(values[:, None] + ord("0"), np.uint8)
    powers = 10 ** np.arange(len(str(values[0])))[::-1]
    return np.asarray(values[:, None] // powers % 10 + ord("0"), np.uint8)


def _floats(values: NDArray[Any]) -> Digits:
    """Seventeen digits, which lose nothing, and always three in the exponent."""
    text, given = np.full(len(values), b"%.16E" % 0, f"S{_FLOAT_WIDTH}"), values != 0
    text[given] = [b"%.16E" % value for value in np.abs(values[given]).tolist()]
    digits = text.view(np.uint8).reshape(-1, _FLOAT_WIDTH)
    short = digits[:, -1] == 0
    digits[short, -2:] = digits[short, -3:-1]
    digits[short, -3] = ord("0")
    return digits
