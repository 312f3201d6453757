"""The cells of one worksheet: their styles may change, and what they hold may not."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import cached_property

from statetable.course.editing.elements import Xml, append, insert, number
from statetable.course.editing.parts import Parts
from statetable.errors import StatetableError
from statetable.spreadsheet import Area, Cell, parse_area
from statetable.workbook.page import cell_text

# The schema's order of a worksheet's elements, from the first that may be added.
SHEET_ORDER = (
    *("conditionalFormatting", "dataValidations", "hyperlinks", "printOptions", "pageMargins"),
    *("pageSetup", "headerFooter", "rowBreaks", "colBreaks", "customProperties", "cellWatches"),
    *("ignoredErrors", "smartTags", "drawing", "legacyDrawing", "legacyDrawingHF", "drawingHF"),
    *("picture", "oleObjects", "controls", "webPublishItems", "tableParts", "extLst"),
)
_OUR_RULE = 'LEN("statetable")>0'
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"


class EditedSheet:
    def __init__(self, parts: Parts, part: str, name: str) -> None:
        self.parts, self.part, self.name = parts, part, name
        self.root = parts.root(part)

    def shown_at(self, cell: Cell) -> Cell:
        """Of merged cells, only the first is seen."""
        merged = self.areas(each.get("ref") for each in self.root.iterfind("{*}mergeCells/*"))
        return next((area.cell(0, 0) for area in merged if area.holds(cell)), cell)

    def style(self, cell: Cell) -> int:
        """A cell that the file does not list has the style of its row, or else of its column."""
        if (row := self._rows.get(cell.row)) is not None:
            if (found := self._cells(row).get(cell.column)) is not None:
                return number(found, "s")
            if row.get("customFormat") in ("1", "true"):
                return number(row, "s")
        columns = self.root.iterfind("{*}cols/{*}col")
        own = (c for c in columns if number(c, "min") <= cell.column <= number(c, "max"))
        return next((number(column, "style") for column in own), 0)

    def set_style(self, cell: Cell, style: int) -> None:
        if cell.row not in self._rows:
            for at, each in self._rows.items():
                each.set("r", str(at))
            new = append(self.root.find("{*}sheetData"), "row", r=cell.row)
            _put_in_order(new, cell.row, self._rows)
        cells = self._cells(row := self._rows[cell.row])
        if cell.column not in cells:
            for at, each in cells.items():
                each.set("r", cell._replace(column=at).address)
            row.attrib.pop("spans", None)
            row.insert(len(cells), new := append(row, "c", r=cell.address))
            _put_in_order(new, cell.column, cells)
        cells[cell.column].set("s", str(style))

    def under_rules(self, cells: Collection[Cell]) -> list[Cell]:
        """Those of `cells` whose own colours a conditional format may hide."""
        formats = self.root.iter("{*}conditionalFormatting")
        ranges = (each.get("sqref") or each.findtext("{*}sqref", "") for each in formats)
        areas = list(self.areas(" ".join(ranges).split()))
        return [cell for cell in cells if any(area.holds(cell) for area in areas)]

    def overrule(self, cells: Collection[Cell], conditional_style: int) -> None:
        """Give `cells` a conditional format that comes before all others."""
        for rule in self.root.iter("{*}cfRule"):
            if rule.get("priority"):
                rule.set("priority", str(number(rule, "priority") + 1))
        where = " ".join(cell.address for cell in cells)
        ours = insert(self.root, "conditionalFormatting", SHEET_ORDER, sqref=where)
        rule = append(ours, "cfRule", type="expression", dxfId=conditional_style, priority=1)
        append(rule, "formula").text = _OUR_RULE

    def undo_overruling(self) -> None:
        for rules in self.root.findall("{*}conditionalFormatting"):
            for rule in rules.findall("{*}cfRule"):
                if rule.findtext("{*}formula") == _OUR_RULE:
                    rules.remove(rule)
                    if rules.find("{*}cfRule") is None:
                        self.root.remove(rules)

    def areas(self, addresses: Iterable[str | None]) -> Iterator[Area]:
        """Those that can be read."""
        for address in addresses:
            with suppress(StatetableError):
                yield parse_area(address or "", self.name)

    @cached_property
    def _rows(self) -> dict[int, Xml]:
        """A row or a cell with no address follows the one before it."""
        rows, at = {}, 0
        for row in self.root.iterfind("{*}sheetData/{*}row"):
            at = number(row, "r", at + 1)
            rows[at] = row
        return rows

    def _cells(self, row: Xml) -> dict[int, Xml]:
        cells, at = {}, 0
        for cell in row.iterfind("{*}c"):
            at = next((area.left for area in self.areas([cell.get("r")])), at + 1)
            cells[at] = cell
        return cells


def append_text(parent: Xml, text: str) -> None:
    """In a workbook's texts _x0041_ stands for a character, so such a text needs an escape."""
    element = append(parent, "t")
    element.set(_SPACE, "preserve")
    element.text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", cell_text(text))


def _put_in_order(new: Xml, at: int, siblings: dict[int, Xml]) -> None:
    if later := [other for other in siblings if other > at]:
        siblings[min(later)].addprevious(new)
    siblings[at] = new
