"""CSV: read with any separator, and written as Excel in Russian or Ukrainian expects it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

from statetable.errors import LimitError, StatetableError
from statetable.formats.tables.cells import Entry, Row, SheetRows, tidy
from statetable.locale import Text
from statetable.spreadsheet.address import Cell

MAX_COLUMNS = 16_384

SEPARATORS = (";", "\t", ",", "|")
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t]*\n', re.IGNORECASE)
# Two ways to keep a spreadsheet from running or converting a text: 'text and ="text".
_LIKE_A_FORMULA = re.compile(r"'*[=+\-@]")
_AS_FORMULA = re.compile(r'="([^"]*)"')


def csv_sheets(text: str, name: str) -> list[SheetRows]:
    """The text split in each way that it may have been meant; the headings will tell which."""
    declared = _DECLARED.match(text)
    if declared and declared[1] not in '" ':
        return [SheetRows(name, _rows(text[declared.end() :], name, declared[1], 1), declared[1])]
    return [SheetRows(name, _rows(text, name, separator, 0), separator) for separator in SEPARATORS]


def _rows(text: str, sheet: str, separator: str, skipped: int) -> Iterator[Row]:
    source, taken = io.StringIO(text), 0
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    line = skipped + 1
    try:
        for number, fields in enumerate(reader, start=1):
            record, taken = text[taken : source.tell()], source.tell()
            if len(fields) > MAX_COLUMNS:
                place = Text("common.line", line=line)
                raise LimitError(Text("tables.too_wide", limit=MAX_COLUMNS), place=place)
            entries = {
                column: Entry(Cell(sheet, number, column), content, line=line)
                for column, field in enumerate(fields, start=1)
                if field and (content := _unguarded(tidy(field)))
            }
            for column, entry in entries.items():
                field = fields[column - 1]
                if "\n" in field and _swallows_rows(field, record, separator, len(fields)):
                    entry.refuse(Text("tables.open_quote"))
            if entries:
                yield Row(entries, len(fields))
            line = skipped + reader.line_num + 1
    except csv.Error:
        place = Text("common.line", line=line)
        raise StatetableError(Text("tables.open_quote"), place=place) from None


def _swallows_rows(field: str, record: str, separator: str, width: int) -> bool:
    """Whether a cell of several lines is caused by a stray quotation mark, not by wrapped text."""
    try:
        list(csv.reader([record], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    return any(line.count(separator) >= max(2, width - 1) for line in field.split("\n")[1:])


def _unguarded(text: str) -> str:
    if text.startswith("'") and _LIKE_A_FORMULA.match(text):
        return text[1:]
    quoted = _AS_FORMULA.fullmatch(text)
    return quoted[1] if quoted else text


def csv_bytes(rows: Iterable[Sequence[str | float | None]]) -> bytes:
    r"""Semicolons, decimal commas, and the byte-order mark by which Excel knows UTF-8.

    >>> csv_bytes([["=x", 0.5, 4000, None]]).decode("utf-8-sig")
    "'=x;0,5;4000;\r\n"
    """
    stream = io.StringIO()
    csv.writer(stream, delimiter=";").writerows([_field(value) for value in row] for row in rows)
    return stream.getvalue().encode("utf-8-sig")


def _field(value: str | float | None) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        text = tidy(value)
        return "'" + text if _LIKE_A_FORMULA.match(text) else text
    return unambiguous(value).replace(".", ",")


def unambiguous(number: float) -> str:
    """With every digit. 1.125 could be taken for a thousand and more; 1.1250 cannot."""
    text = repr(number).removesuffix(".0")
    return text + "0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) else text
