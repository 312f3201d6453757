"""A workbook as it was read: its cells, formulas, names and tables."""

from __future__ import annotations

import heapq
import re
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from itertools import groupby, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from statetable.errors import LimitError, StatetableError, StrPath, located, suggestion
from statetable.locale import Text
from statetable.spreadsheet.address import LAST_ROW, Area, Cell
from statetable.spreadsheet.formula import SLOT, Formula, WrittenRange
from statetable.spreadsheet.storage import ColumnValues, Runs, read_area, require_readable
from statetable.spreadsheet.syntax import (
    Call,
    Constant,
    Name,
    Node,
    Slot,
    Unsupported,
    children,
    parse,
)
from statetable.spreadsheet.typed import as_typed
from statetable.spreadsheet.values import BLANK, Array, Texts, Value, Values

_TABLE_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*+)\]")


class Display(IntEnum):
    """How a cell's format shows a number."""

    PLAIN = 0
    DATE = 1  # or a time
    PERCENT = 2


@dataclass
class Sheet:
    name: str
    columns: dict[int, ColumnValues] = field(default_factory=dict)
    runs: dict[int, Runs] = field(default_factory=dict)
    displays: dict[int, Runs] = field(default_factory=dict)  # whose ids are of Display
    merged: list[Area] = field(default_factory=list)
    tables: list[ExcelTable] = field(default_factory=list)
    hidden_rows: Runs = field(default_factory=Runs)
    is_filtered: bool = False
    top: int = LAST_ROW + 1
    bottom: int = 0
    turned: Sheet | None = None  # the same with rows for columns, if it is filled across

    def as_kept(self, area: Area) -> Area:
        """Where an area's cells are kept; and the other way, where kept cells really are."""
        return area.turned() if self.turned else area


class ExcelTable(NamedTuple):
    """What Excel's "Format as Table" makes, so that formulas can name its columns."""

    area: Area
    heading_rows: int
    total_rows: int
    headings: dict[str, int]  # in folded case, to the column's number

    def range_of(self, selector: str) -> WrittenRange:
        """The reference that a selector such as "[#This Row],[x1]:[x5]" stands for."""
        only_items = not _TABLE_ITEM.sub("", selector).strip(" ,:")
        items = _TABLE_ITEM.findall(selector) if only_items else [selector]
        first, last = self.area.top + self.heading_rows, self.area.bottom - self.total_rows
        bands = {
            "#all": (self.area.top, self.area.bottom),
            "#headers": (self.area.top, first - 1),
            "#data": (first, last),
            "#totals": (last + 1, self.area.bottom),
        }
        items = [item.casefold() for item in items]
        rows = [bands[item] for item in items if item in bands] or [(first, last)]
        names = [re.sub("'(.)", r"\1", item) for item in items if item not in (*bands, "#this row")]
        if any(name not in self.headings for name in names) or any(a > b for a, b in rows):
            raise Unsupported(Text("spreadsheet.formula_syntax", token=f"[{selector[:40]}]"))
        columns = [self.headings[name] for name in names] or [self.area.left, self.area.right]
        left, right = (min(columns), True), (max(columns), True)
        if "#this row" in items:
            return WrittenRange(left, (0, False), right, (0, False))
        return WrittenRange(left, (min(rows)[0], True), right, (max(rows)[1], True))


class Book:
    """Sheets are found by name in any letter case, as in a formula."""

    def __init__(self, path: StrPath) -> None:
        self.path = path  # only names the file in messages
        self.texts = Texts()
        self.grids: dict[str, Sheet] = {}  # by name in folded case, as are names and tables
        self.names: dict[tuple[str | None, str], Formula] = {}  # by sheet, if local, and name
        self.tables: dict[str, ExcelTable] = {}
        self.formulas = [Formula("", ())]  # by id, where 0 stands for none
        self.cell_count = 0
        self.shapes: dict[str, Any] = {}  # what the evaluator has learnt of each skeleton
        self.results: dict[object, Array] = {}  # of functions of single values, by arguments
        self._trees: dict[str, Node] = {}
        self._references: dict[tuple[int, str], list[tuple[str, WrittenRange, bool]]] = {}

    def rewritten(self, formulas: Mapping[int, Formula]) -> Book:
        """The same cells, with other formulas for these ids."""
        other = copy(self)
        other.formulas = [formulas.get(id_, formula) for id_, formula in enumerate(self.formulas)]
        other._references = {}
        vars(other).pop("dynamic_runs", None)
        return other

    @property
    def sheets(self) -> tuple[str, ...]:
        return tuple(sheet.name for sheet in self.grids.values())

    def sheet(self, name: str) -> Sheet:
        if sheet := self.grids.get(name.casefold()):
            return sheet
        cause = Text("spreadsheet.no_such_sheet", name=name, hint=suggestion(name, self.sheets))
        raise StatetableError(cause, self.path)

    def used_area(self, sheet: str) -> Area:
        """The smallest area that holds every value and formula; A1 if there is none."""
        grid = self.sheet(sheet)
        columns = {*grid.columns, *grid.runs}
        if not columns:
            return Area(grid.name, 1, 1, 1, 1)
        return Area(grid.name, grid.top, min(columns), grid.bottom, max(columns))

    def cells(self, sheet: str) -> Iterator[Cell]:
        """The cells that hold a value or a formula, row by row."""
        grid = self.sheet(sheet)
        places = [zip(column.filled_rows(), repeat(j)) for j, column in grid.columns.items()]
        places += [zip(runs.rows(), repeat(j)) for j, runs in grid.runs.items()]
        return (Cell(grid.name, *place) for place, _ in groupby(heapq.merge(*places)))

    def lines(self, sheet: str) -> Iterator[tuple[int, list[Cell]]]:
        """The same cells by columns, or by rows if the sheet is turned, with each line's number."""
        grid = self.sheet(sheet)
        kept = grid.turned or grid
        for j in sorted({*kept.columns, *kept.runs}):
            filled = kept.columns[j].filled_rows() if j in kept.columns else ()
            if rows := sorted({*filled, *kept.runs.get(j, Runs()).rows()}):
                places = (repeat(j), rows) if grid.turned else (rows, repeat(j))
                yield j, list(map(tuple.__new__, repeat(Cell), zip(repeat(grid.name), *places)))

    def stored(self, area: Area) -> Values:
        """Constants, and the values that the file has cached for formulas."""
        sheet = self.sheet(area.sheet)
        with located(self.path):
            cells = read_area((sheet.turned or sheet).columns, area, bool(sheet.turned))
        return Values(cells, self.texts)

    def stored_value(self, cell: Cell) -> Value:
        column = self.sheet(cell.sheet).columns.get(cell.column)
        return self.texts.unpack(column.get(cell.row) if column else BLANK)

    def merged_areas(self, sheet: str) -> list[Area]:
        return list(self.sheet(sheet).merged)

    def display(self, cell: Cell) -> Display:
        """How the cell shows its number. What is no number is plain in any format."""
        runs = self.sheet(cell.sheet).displays.get(cell.column)
        is_number = isinstance(self.stored_value(cell), float)
        return Display(runs.id_at(cell.row)) if runs and is_number else Display.PLAIN

    def formula(self, cell: Cell) -> str | None:
        """The cell's formula as its author typed it, with English names of functions."""
        formula = self.formula_at(cell)
        return as_typed(formula.text(cell.row, cell.column)) if formula else None

    def array_area(self, cell: Cell) -> Area:
        """The cells that one formula fills together with `cell`, as the file was saved."""
        formula = self.formula_at(cell)
        return formula.area(cell) if formula else cell.area

    @cached_property
    def dynamic_runs(self) -> list[tuple[Area, Formula]]:
        """The runs of Excel 365's array formulas."""
        if not any(formula.is_dynamic for formula in self.formulas):
            return []
        runs = ((run, self.formulas[formula_id]) for run, formula_id in self.kept_runs())
        return [(run, formula) for run, formula in runs if formula.is_dynamic]

    def kept_runs(self) -> Iterator[tuple[Area, int]]:
        """The runs as they are evaluated, across on a turned sheet, with their formulas' ids."""
        for sheet in self.grids.values():
            for j, runs in (sheet.turned or sheet).runs.items():
                for top, bottom, id_ in zip(runs.tops, runs.bottoms, runs.ids, strict=True):
                    yield sheet.as_kept(Area(sheet.name, top, j, bottom, j)), id_

    def formula_ids(self, area: Area) -> NDArray[np.int32]:
        """A number for each cell: 0 for no formula, and equal for copies of one formula."""
        with located(self.path):
            require_readable(area)
        sheet = self.sheet(area.sheet)
        area = sheet.as_kept(area)
        first = area.top
        ids = np.zeros((max(area.width, 0), max(area.height, 0)), np.int32)
        for j, column in enumerate(ids):
            if runs := (sheet.turned or sheet).runs.get(area.left + j):
                within = runs.between(area.top, area.bottom)
                parts = (e[within.start : within.stop] for e in (runs.tops, runs.bottoms, runs.ids))
                for top, bottom, id_ in zip(*parts, strict=True):
                    if top == bottom:  # far quicker, and a wide sheet has only such
                        column[top - first] = id_
                    else:
                        column[max(top - first, 0) : bottom + 1 - first] = id_
        return ids if sheet.turned else ids.T

    def copies_before(self, cell: Cell) -> int:
        """How many cells of its run stand before a formula: above it, or left on a turned sheet."""
        sheet = self.sheet(cell.sheet)
        row, column = (cell.column, cell.row) if sheet.turned else (cell.row, cell.column)
        runs = (sheet.turned or sheet).runs[column]
        return row - runs.tops[runs.between(row, row).start]

    def formula_runs(self) -> Iterator[Area]:
        """Every formula of every sheet; one that is filled down is a single area."""
        for grid in self.grids.values():
            for column, runs in grid.runs.items():
                for top, bottom in zip(runs.tops, runs.bottoms, strict=True):
                    yield tuple.__new__(Area, (grid.name, top, column, bottom, column))

    def named_area(self, name: str) -> Area | None:
        """The area of a defined name: the workbook's, or else that of the one sheet that has it."""
        key = name.casefold()
        local = [formula for (_, known), formula in self.names.items() if known == key]
        formula = self.names.get((None, key)) or (local[0] if len(local) == 1 else None)
        tree = self.tree_if_any(formula) if formula else None
        slot = _spill_anchor(tree) or tree
        if not (formula and isinstance(slot, Slot) and slot.sheet):
            return None
        sheet = self.grids.get(slot.sheet.casefold())
        area = formula.ranges[0].area(sheet.name, Cell("", 1, 1).area) if sheet else None
        return self.array_area(area.cell(0, 0)) if area and slot is not tree else area

    def precedents(self, cell: Cell) -> list[Area]:
        """The areas that the cell's formula refers to, directly or through names, in order.

        H3# stands for all the cells that H3 fills.
        """
        if not (formula_id := self._id_at(cell)):
            return []
        own = self.formulas[formula_id].origins(cell.area)
        areas: dict[Area, None] = {}
        for sheet, written, is_spill in self._references_of(formula_id, cell.sheet):
            area = written.area(sheet, own)
            areas[self.array_area(area.cell(0, 0)) if is_spill else area] = None
        return list(areas)

    def _references_of(self, formula_id: int, sheet: str) -> list[tuple[str, WrittenRange, bool]]:
        """As they are written, each with its sheet and whether # follows it."""
        if (found := self._references.get((formula_id, sheet))) is None:
            ranges = self._ranges(self.formulas[formula_id], self.sheet(sheet))
            found = [*dict.fromkeys((on.name, written, spill) for on, written, spill in ranges)]
            self._references[formula_id, sheet] = found
        return found

    def _ranges(self, formula: Formula, home: Sheet) -> Iterator[tuple[Sheet, WrittenRange, bool]]:
        """Every reference of a formula on the sheet `home`, and whether # follows it."""
        anchor = None
        for written_in, node in self.nodes(formula, home):
            if isinstance(node, Slot):
                if sheet := self.grids.get((node.sheet or home.name).casefold()):
                    yield sheet, written_in.ranges[node.index], anchor is not None
                anchor = None
            elif isinstance(node, Call):
                anchor = _spill_anchor(node) or anchor

    def nodes(self, formula: Formula, home: Sheet) -> Iterator[tuple[Formula, Node]]:
        """Of a formula and the names in it, each with its formula; but no constant operands."""
        seen, stack = {formula}, [(formula, self.tree_if_any(formula))]
        while stack:
            current, node = stack.pop()
            if node is None:
                continue
            yield current, node
            if isinstance(node, Slot):
                continue
            stack += [(current, c) for c in children(node)[::-1] if not isinstance(c, Constant)]
            if (meaning := self._stands_for(node, home)) and meaning not in seen:
                seen.add(meaning)
                stack.append((meaning, self.tree_if_any(meaning)))

    def _stands_for(self, node: Node, home: Sheet) -> Formula | None:
        """The formula behind a name, or behind a call of the author's own function."""
        if self.names and isinstance(node, Call):
            node = name if self.is_lambda(name := Name(node.function, None), home) else node
        try:
            return self.meaning(node, home) if isinstance(node, Name) else None
        except Unsupported:
            return None

    def is_lambda(self, name: Name, home: Sheet) -> bool:
        """Whether a defined name stands for a function of the author's own."""
        formula = self._defined(name, home)
        tree = self.tree_if_any(formula) if formula else None
        return isinstance(tree, Call) and tree.function == "LAMBDA"

    def meaning(self, name: Name, home: Sheet) -> Formula | None:
        """The formula that a name or a table reference stands for on the sheet `home`."""
        key = name.name.casefold()
        if table := self.tables.get(key) if key else self._only_table(name, home):
            sheet = table.area.sheet.replace("'", "''")
            return Formula(f"'{sheet}'!{SLOT}", (table.range_of(name.selector or ""),))
        return self._defined(name, home) if name.selector is None else None

    def _defined(self, name: Name, home: Sheet) -> Formula | None:
        key, sheet = name.name.casefold(), home.name if name.sheet is None else name.sheet
        return self.names.get((sheet.casefold(), key)) or self.names.get((None, key))

    def _only_table(self, name: Name, home: Sheet) -> ExcelTable:
        """A table's own cells may leave out its name, as in SUBTOTAL(109,[x1])."""
        if len(home.tables) != 1:
            raise Unsupported(Text("spreadsheet.formula_syntax", token=f"[{name.selector!s:.40}]"))
        return home.tables[0]

    def tree(self, formula: Formula) -> Node:
        tree = self._trees.get(formula.skeleton)
        if tree is None:
            tree = self._trees[formula.skeleton] = parse(formula.skeleton)
        return tree

    def tree_if_any(self, formula: Formula) -> Node | None:
        try:
            return self.tree(formula)
        except (Unsupported, LimitError, RecursionError):
            return None

    def formula_at(self, cell: Cell) -> Formula | None:
        """In relative terms, so it is the same for every cell that it was filled into."""
        formula_id = self._id_at(cell)
        return self.formulas[formula_id] if formula_id else None

    def _id_at(self, cell: Cell) -> int:
        runs = self.sheet(cell.sheet).runs.get(cell.column)
        return runs.id_at(cell.row) if runs else 0


def _spill_anchor(node: Node | None) -> Node | None:
    """The H3 of H3#."""
    if isinstance(node, Call) and node.function == "#" and len(node.arguments) == 1:
        return node.arguments[0]
    return None
