"""Sheets of `.xls` and `.ods` files. Their formulas are not computed: the saved values are read."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterator
from typing import TYPE_CHECKING

from statetable.errors import LimitError, StatetableError
from statetable.files import MAX_TEXT_FILE_BYTES, File, require_size
from statetable.formats.markup import Tag, read_xml
from statetable.formats.tables.cells import Entry, Row, SheetRows, rows_of, tidy
from statetable.locale import Text
from statetable.spreadsheet.address import Cell

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

# Calamine keeps the whole rectangle of a sheet in memory, however few of its cells are filled.
_LARGEST_RECTANGLE = 2_000_000

_Bottoms = dict[Cell, int]


def is_xls_or_ods(file: File) -> bool:
    """An xlsx with a password has the container of an xls, and is left to the xlsx reader."""
    if file.data.startswith(b"PK"):
        return b"mimetype" in file.data[:100] or b"META-INF/manifest.xml" in file.data[-(2**16) :]
    return "EncryptedPackage".encode("utf-16-le") not in file.data


def xls_or_ods_sheets(file: File) -> list[SheetRows]:
    from python_calamine import CalamineWorkbook

    require_size(len(file.data), MAX_TEXT_FILE_BYTES)
    try:
        bottoms = _ods_bottoms(file) if file.data.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
    except (StatetableError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a damaged file can make calamine panic, which is no Exception
        raise StatetableError(Text("tables.damaged", reason=str(error)[:100])) from None
    return [SheetRows(sheet.name, _rows(sheet, bottoms)) for sheet in sheets]


def _rows(sheet: CalamineSheet, bottoms: _Bottoms) -> Iterator[Row]:
    if sheet.start is None:
        return
    _require_small(sheet.height, sheet.width)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        bottoms[Cell(sheet.name, top + 1, left + 1)] = bottom + 1
    top, left = sheet.start
    entries = (
        _entry(Cell(sheet.name, row, column), value)
        for row, values in enumerate(sheet.to_python(), start=top + 1)
        for column, value in enumerate(values, start=left + 1)
        if value != ""
    )
    yield from rows_of(entries, bottoms)


def _entry(cell: Cell, value: object) -> Entry:
    if isinstance(value, str | bool):
        return Entry(cell, tidy(str(value)))
    if isinstance(value, int | float):
        return Entry(cell, repr(value).removesuffix(".0"), float(value), may_be_percent=True)
    return Entry(cell, str(value), fault=Text("tables.date", found=value))


def _require_small(height: int, width: int) -> None:
    if height * width > _LARGEST_RECTANGLE:
        raise LimitError(Text("tables.too_large", limit=_LARGEST_RECTANGLE))


def _ods_bottoms(file: File) -> _Bottoms:
    """The merged cells, which calamine does not give. Also refuses a sheet too large for it."""
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive, archive.open("content.xml") as part:
        content = read_xml(File(file.name, part.read(MAX_TEXT_FILE_BYTES + 1)))
    bottoms, cells = {}, 0
    for sheet in _within(content, ("table",)):
        row, height, width = 1, 0, 0
        for line in _within(sheet, ("table-row",)):
            column, rows = 1, _count(line, "number-rows-repeated")
            for tag in _within(line, ("table-cell", "covered-table-cell")):
                if (spanned := _count(tag, "number-rows-spanned")) > 1:
                    bottoms[Cell(_attribute(sheet, "name"), row, column)] = row + spanned - 1
                column += _count(tag, "number-columns-repeated")
                if tag.children or _attribute(tag, "value-type") or _attribute(tag, "value"):
                    height, width = row + rows - 1, max(width, column - 1)
            row += rows
        _require_small(cells := cells + height * width, 1)
    return bottoms


def _within(tag: Tag, names: tuple[str, ...]) -> Iterator[Tag]:
    for child in tag.children:
        if child.name in names:
            yield child
        else:
            yield from _within(child, names)


def _attribute(tag: Tag, name: str) -> str:
    return next((text for key, text in tag.attributes.items() if key.endswith(f":{name}")), "")


def _count(tag: Tag, name: str) -> int:
    return max(1, int(_attribute(tag, name) or 1))
