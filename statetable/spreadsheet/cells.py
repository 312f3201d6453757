"""The general reader of a sheet's XML, which takes one element at a time."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from statetable.errors import Limit, LimitError, StatetableError
from statetable.locale import Text
from statetable.spreadsheet.address import LAST_COLUMN, LAST_ROW, Cell, column_number, parse_area
from statetable.spreadsheet.book import Book, Display, Sheet
from statetable.spreadsheet.formula import (
    LOST,
    Formula,
    filled_across,
    filled_down,
    relative_formula,
)
from statetable.spreadsheet.package import MAX_XML_DEPTH, XmlFeed, damaged
from statetable.spreadsheet.storage import ColumnValues, Runs, memory_limit
from statetable.spreadsheet.values import FALSE, TRUE, Array, ErrorValue

MAX_CELLS = 100_000_000
MAX_CELL_CHARACTERS = 250_000  # Excel's own 32,767, even with every character escaped
MAX_FORMULA_CHARACTERS = 16_384  # Excel's own 8,192, with room for what other programs add
MAX_FORMULA_BYTES = 300 * 2**20  # the memory for formulas that differ from each other

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TRUTHS = {"0": FALSE, "1": TRUE, "false": FALSE, "true": TRUE}
_DAY_ZERO = datetime(1899, 12, 30)
_FEW_COLUMNS, _MOST_COLUMNS = 16, 256
_ROW_DEPTH, _CELL_DEPTH = 3, 4  # worksheet, sheetData, row, c

_Filled = tuple[Callable[[int], str], int]  # a formula's text by its row or column, and its id


def cell_text(text: str) -> str:
    r"""Decode the characters that XML cannot hold.

    >>> cell_text("a_x000D_b_x005F_x000D_")
    'a\rb_x000D_'
    """
    if len(text) > MAX_CELL_CHARACTERS:
        raise _text_too_long()
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _text_too_long() -> LimitError:
    return LimitError(Text("spreadsheet.text_too_long", limit=MAX_CELL_CHARACTERS))


def checked_formula(text: str, row: int, column: int, effort: Limit) -> Formula:
    if len(text) > MAX_FORMULA_CHARACTERS:
        raise LimitError(Text("spreadsheet.formula_too_long", limit=MAX_FORMULA_CHARACTERS))
    formula = relative_formula(text.removeprefix("="), row, column)
    effort.spend(len(formula.ranges) + len(text) // 16)
    return formula


@dataclass
class Loader:
    """What the sheets of one workbook share while they are read."""

    book: Book
    effort: Limit
    shared_texts: list[float]
    displays: dict[str, Display]  # by style, for those that are not plain
    memory: Limit = field(default_factory=memory_limit)
    _ids: dict[Formula, int] = field(default_factory=dict)
    _formula_bytes: int = 0

    def formula_id(self, formula: Formula) -> int:
        formula_id = self._ids.setdefault(formula, len(self.book.formulas))
        if formula_id == len(self.book.formulas):
            self.book.formulas.append(formula)
            self._formula_bytes += 250 * (1 + len(formula.ranges)) + 4 * len(formula.skeleton)
            if self._formula_bytes > MAX_FORMULA_BYTES:
                megabytes = MAX_FORMULA_BYTES // 2**20
                raise LimitError(Text("spreadsheet.too_many_formulas", megabytes=megabytes))
        return formula_id

    def count_cells(self, count: int) -> None:
        self.book.cell_count += count
        if self.book.cell_count > MAX_CELLS:
            raise LimitError(Text("spreadsheet.too_many_cells", cells=MAX_CELLS))


class ReadCell(NamedTuple):
    """One cell of the row that was read last."""

    column: int
    kind: str  # the `t` attribute
    value: float | None
    formula_id: int
    formula_text: str
    display: Display


class SheetReader:
    """Fills a Sheet from the XML given to `xml.feed`.

    Rows and cells out of order or repeated are refused, as Excel refuses them: other programs
    would each show something different.
    """

    def __init__(self, loader: Loader, sheet: Sheet, part: str) -> None:
        self.loader = loader
        self.xml = XmlFeed(part, loader.effort)
        self.xml.parser.StartElementHandler = self._start
        self.xml.parser.EndElementHandler = self._end
        self.xml.parser.CharacterDataHandler = self._characters
        self.xml.parser.XmlDeclHandler = self._declaration
        self.is_utf8 = True
        self.prefix = ""  # of the sheet's elements, such as "x:"
        self.row = 0
        self.entries: list[ReadCell] = []
        self.row_end = -1  # where in the XML the last row's end tag starts
        self.cell_start = -1  # and where the last cell does
        self.shared: dict[str, int] = {}  # formula ids by `si`
        self._sheet = sheet
        self._hidden = False
        self._path: list[str] = []
        self._in_data = self._seen_data = False
        self._column = 0
        self._cell: dict[str, str] = {}
        self._formula: dict[str, str] | None = None
        self._contents: dict[str, str] = {}  # the text of the cell's f, v and t elements
        self._collecting = ""
        self._across: _Filled | None = None  # a formula that the row repeats
        self._down: dict[int, _Filled] = {}  # and those that columns repeat

    def finish(self) -> None:
        self.xml.feed(b"", last=True)
        if not self._seen_data:
            raise damaged(f"{self._sheet.name}: <sheetData>")

    def repeat_row(self, count: int, values: dict[int, Array]) -> None:
        """Add `count` rows like the last, but for the `values` given by position in the row."""
        top, bottom = self.row + 1, self.row + count
        self.loader.count_cells(count * len(self.entries))
        for position, entry in enumerate(self.entries):
            if position in values:
                self._values(entry.column).write(top, values[position])
            self._note(entry, top, bottom)
        if self._hidden:
            self._sheet.hidden_rows.add(top, bottom, 1)
        self.row = bottom

    def repeat_cell(self, formula_text: str, value: str | None) -> None:
        """Add a cell like the last, but for its value."""
        _, kind, _, formula_id, _, display = self.entries[-1]
        self._column += 1
        self._contents = {} if value is None else {"v": value}
        try:
            entry = self._column, kind, self._value(kind), formula_id, formula_text, display
            self._add(tuple.__new__(ReadCell, entry))
        except StatetableError as error:
            raise self._at_cell(error) from None

    def _declaration(self, _version: str, encoding: str | None, _standalone: int) -> None:
        self.is_utf8 = (encoding or "utf-8").lower() == "utf-8"

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        path = self._path
        if not path:
            self.prefix = name[: name.find(":") + 1]
        name = name.removeprefix(self.prefix)
        path.append(name)
        depth = len(path)
        if depth > MAX_XML_DEPTH:
            raise self.xml.oversized()
        if not self._in_data:
            self._start_outside_data(name, attributes)
        elif depth == _CELL_DEPTH and name == "c":
            self._start_cell(attributes)
        elif depth == _ROW_DEPTH and name == "row":
            self._start_row(attributes)
        elif "extLst" not in path:
            self._start_content(name, attributes)

    def _start_outside_data(self, name: str, attributes: dict[str, str]) -> None:
        sheet = self._sheet
        if name == "sheetData" and len(self._path) == _ROW_DEPTH - 1:
            self._in_data = self._seen_data = True
        elif name == "filterColumn":
            sheet.is_filtered = True
        elif name == "mergeCell":
            self.loader.effort.spend(10)
            with suppress(StatetableError):  # it changes no value, so it may as well be missing
                area = parse_area(attributes.get("ref", ""), sheet.name)
                sheet.merged.append(area._replace(sheet=sheet.name))

    def _start_content(self, name: str, attributes: dict[str, str]) -> None:
        depth = len(self._path)
        if depth == _CELL_DEPTH + 1 and name in ("v", "f") and name not in self._contents:
            self._collecting = name
            self._contents[name] = ""
            if name == "f":
                self._formula = attributes
        elif depth <= _CELL_DEPTH or self._path[_CELL_DEPTH] != "is" or self._collecting:
            raise self._damaged(f"<{name}>")
        elif name == "t" and self._path[-2] != "rPh":
            self._collecting = name
            self._contents.setdefault(name, "")

    def _characters(self, text: str) -> None:
        if self._collecting:
            text = self._contents[self._collecting] = self._contents[self._collecting] + text
            if len(text) > MAX_CELL_CHARACTERS:
                raise self._at_cell(_text_too_long())

    def _end(self, _: str) -> None:
        name = self._path.pop()
        if self._in_data:
            self._collecting = ""
            depth = len(self._path) + 1
            if depth == _CELL_DEPTH and name == "c":
                try:
                    self._end_cell()
                except StatetableError as error:
                    raise self._at_cell(error) from None
            elif depth == _ROW_DEPTH and name == "row":
                self.row_end = self.xml.parser.CurrentByteIndex
                self.loader.count_cells(len(self.entries))
            elif depth < _ROW_DEPTH:
                self._in_data = False

    def _start_row(self, attributes: dict[str, str]) -> None:
        given = attributes.get("r")
        row = self.row + 1 if given is None else _whole_number(given)
        if not self.row < row <= LAST_ROW:
            raise damaged(f'{self._sheet.name}: <row r="{given or row}">')
        self.row, self._column, self.entries, self._across = row, 0, [], None
        self._hidden = attributes.get("hidden") in ("1", "true")
        if self._hidden:
            self._sheet.hidden_rows.add(row, row, 1)

    def _start_cell(self, attributes: dict[str, str]) -> None:
        column = self._column + 1
        if (address := attributes.get("r")) is not None:
            letters = address.removesuffix(str(self.row))
            plain = letters != address and len(letters) <= 3 and letters.isascii()
            column = column_number(letters) if plain and letters.isalpha() else 0
        if not self._column < column <= LAST_COLUMN or self._path[-2] != "row":
            raise self._damaged(f'<c r="{address or ""}">')
        self._column, self._cell, self._formula, self._contents = column, attributes, None, {}
        self.cell_start = self.xml.parser.CurrentByteIndex

    def _end_cell(self) -> None:
        kind = self._cell.get("t", "n")
        value = self._value(kind) if self._contents else None
        formula_text = self._contents.get("f", "")
        formula_id = 0 if self._formula is None else self._formula_id(self._formula, formula_text)
        styled = self.loader.displays.get(self._cell.get("s", "0"), Display.PLAIN)
        display = Display.DATE if kind == "d" else styled
        self._add(ReadCell(self._column, kind, value, formula_id, formula_text, display))

    def _add(self, entry: ReadCell) -> None:
        self.entries.append(entry)
        if entry.value is not None:
            self._values(entry.column).put(self.row, entry.value)
        self._note(entry, self.row, self.row)

    def _value(self, kind: str) -> float | None:
        text = self._contents.get("v")
        pack = self.loader.book.texts.pack
        if kind in ("inlineStr", "str"):
            text = self._contents.get("t", text) if kind == "inlineStr" else text
            return None if text is None else pack(cell_text(text))
        if not text:
            return None
        try:
            if kind == "n" and "_" not in text and math.isfinite(number := float(text)):
                return number
            if kind == "s" and (index := _whole_number(text)) >= 0:
                return self.loader.shared_texts[index]
            if kind == "b":
                return _TRUTHS[text.strip().lower()]
            if kind == "e":
                return pack(ErrorValue(text))
            if kind == "d":
                moment = datetime.fromisoformat(text if "-" in text else f"1899-12-30T{text}")
                return (moment.replace(tzinfo=None) - _DAY_ZERO) / timedelta(days=1)
        except (ValueError, LookupError):
            pass
        raise damaged(f'<c t="{kind}"><v>{text}</v>')

    def _formula_id(self, attributes: dict[str, str], text: str) -> int:
        kind, group = attributes.get("t"), attributes.get("si", "")
        if kind == "dataTable":
            text = "TABLE()"  # as Excel shows it
        if not text:
            if kind == "shared" and group not in self.shared:
                self.shared[group] = self.loader.formula_id(LOST)
            return self.shared[group] if kind == "shared" else 0
        for known, at in (self._across, self._column), (self._down.get(self._column), self.row):
            if known and kind in (None, "normal") and known[0](at) == text:
                self.loader.effort.spend(len(text) // 16)
                return known[1]
        formula = checked_formula(text, self.row, self._column, self.loader.effort)
        if kind in ("array", "dataTable"):
            formula = formula._replace(is_array=True, is_dynamic=self._cell.get("cm", "0") != "0")
            return self._array_id(formula, attributes.get("ref"))
        formula_id = self.loader.formula_id(formula)
        if kind == "shared":
            self.shared[group] = formula_id
        is_wide = self._column > _FEW_COLUMNS
        is_repeated = is_wide and self.entries and self.entries[-1].formula_id == formula_id
        self._across = (filled_across(text, self._column), formula_id) if is_repeated else None
        above = self._sheet.runs.get(self._column)
        if (
            kind != "shared"
            and above
            and above.ids[-1] == formula_id
            and self._column <= _MOST_COLUMNS
        ):
            self._down[self._column] = filled_down(text, self.row), formula_id
        return formula_id

    def _array_id(self, formula: Formula, address: str | None) -> int:
        """An array formula of several cells is entered in all of them at once."""
        own = Cell(self._sheet.name, self.row, self._column)
        area = parse_area(address, own.sheet) if address else own.area
        if area == own.area:
            return self.loader.formula_id(formula)
        if area.cell(0, 0) != own:
            raise damaged(f'<f ref="{address}">')
        self.loader.count_cells(area.height * area.width)
        self.loader.effort.spend(area.height * area.width)
        spill = area if area.height > 1 else area._replace(top=0, bottom=0)
        spill = spill if area.width > 1 else area._replace(left=0, right=0)
        formula_id = self.loader.formula_id(formula._replace(spill=spill))
        for column in range(area.left, area.right + 1):
            entry = ReadCell(column, "", None, formula_id, "", Display.PLAIN)
            self._note(entry, area.top, area.bottom)
        return 0

    def _note(self, entry: ReadCell, top: int, bottom: int) -> None:
        """Record all about the cells but their values."""
        sheet = self._sheet
        if entry.formula_id:
            runs = sheet.runs.get(entry.column) or sheet.runs.setdefault(entry.column, Runs())
            if runs.bottoms and runs.bottoms[-1] >= top:  # inside an array formula
                raise damaged("<f>")
            runs.add(top, bottom, entry.formula_id)
        elif entry.value is None:
            return
        if entry.display:
            sheet.displays.setdefault(entry.column, Runs()).add(top, bottom, entry.display)
        if bottom > sheet.bottom:
            sheet.top, sheet.bottom = min(sheet.top, top), bottom

    def _values(self, column: int) -> ColumnValues:
        columns = self._sheet.columns
        return columns.get(column) or columns.setdefault(column, ColumnValues(self.loader.memory))

    def _damaged(self, detail: str) -> StatetableError:
        return damaged(f'{self._sheet.name}: <row r="{self.row}">: {detail}')

    def _at_cell(self, error: StatetableError) -> StatetableError:
        error.place = Cell(self._sheet.name, self.row, self._column).place
        return error


def _whole_number(text: str) -> int:
    """The number in a text of digits, or -1."""
    text = text.strip()
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else -1
