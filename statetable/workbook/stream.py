"""Adding the state rows to a workbook of which XlsxWriter has written all the rest.

Cell by cell, a table of 65,536 states takes twenty seconds. Here each formula is written once, as a
shared formula, and the rows are copied from one pattern of bytes. Rows whose numbers have the same
count of digits are equally long, and differ only at known offsets.
"""

from __future__ import annotations

import io
import itertools
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from html import escape
from typing import IO, Any

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from statetable.spreadsheet.address import column_letters
from statetable.workbook.page import Page

_BYTES_AT_ONCE = 2**21
_ZERO = b"0.00000000000000000E+000"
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


def _write_in_background(part: IO[bytes], chunks: Iterator[bytes | memoryview]) -> None:
    """A second thread compresses while the next rows are made."""
    # ISA-L deflates five times as fast as zlib. zipfile has no setting for that; should it rename
    # this attribute, zlib does the work again.
    vars(part)["_compressor"] = isal_zlib.compressobj(1, wbits=-isal_zlib.MAX_WBITS)
    with ThreadPoolExecutor(1) as compressor:
        pending = compressor.submit(part.write, next(chunks))
        for chunk in chunks:
            pending.result()
            pending = compressor.submit(part.write, chunk)
        pending.result()


def _sheet(xml: str, rows: StreamedRows) -> Iterator[bytes | memoryview]:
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


def _rows_xml(rows: StreamedRows, styles: Sequence[str], start: int, stop: int) -> memoryview:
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
    return matrix.data


def _whole_numbers(values: NDArray[Any]) -> Digits:
    """All values have as many digits as the first."""
    return _digits(values, len(str(int(values[0]))))


def _digits(values: NDArray[Any], count: int) -> Digits:
    """A row of `count` ASCII digits for each value."""
    digits = np.empty((count, len(values)), np.uint8)
    for place in range(count - 1, 0, -1):
        tens = values // 10
        digits[place], values = values - 10 * tens, tens
    digits[0] = values
    return digits.T + np.uint8(ord("0"))


def _floats(values: NDArray[Any]) -> Digits:
    """Eighteen digits, of which the first may be 0, and three in the exponent. Nothing is lost.

    A float is a whole number of 53 bits times a power of two, which `_in_decimal` turns into a
    factor of at least 10 times a power of ten. The product is off by under 2 in its last digit,
    and the next float is at least 5 away.
    """
    text, given = np.tile(np.frombuffer(_ZERO, np.uint8), (len(values), 1)), np.flatnonzero(values)
    if not len(given):
        return text
    halves, twos = np.frexp(np.abs(values[given]))
    bits = np.ldexp(halves, 53)
    powers, which = np.unique(twos - 53, return_inverse=True)
    whole, part, tens = np.array([_in_decimal(power) for power in powers.tolist()])[which].T
    product = bits.astype(np.int64) * whole.astype(np.int64) + np.rint(bits * part).astype(np.int64)
    digits, exponent = _digits(product, 18), tens.astype(np.int64) + 17
    text[given, 0], text[given, 2:19] = digits[:, 0], digits[:, 1:]
    text[given[exponent < 0], 20] = ord("-")
    text[given, 21:] = _digits(np.abs(exponent), 3)
    return text


@cache
def _in_decimal(twos: int) -> tuple[int, float, int]:
    """2^twos as (whole + part) · 10^tens, where `whole` has two digits.

    >>> _in_decimal(-3)
    (12, 0.5, -2)
    """
    tens = math.floor(twos * math.log10(2)) - 1
    divisor = 2 ** max(-twos, 0) * 10 ** max(tens, 0)
    whole, rest = divmod(2 ** max(twos, 0) * 10 ** max(-tens, 0), divisor)
    return whole, rest / divisor, tens
