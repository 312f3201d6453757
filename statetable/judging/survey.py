"""The facts of a workbook: what each cell holds, what it reads, and what other inputs give."""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import compress, filterfalse, groupby, islice, pairwise, repeat, takewhile
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from statetable.errors import LimitError, StatetableError
from statetable.locale import Text
from statetable.spreadsheet import Area, Book, Calculation, Cell, ErrorValue, Kind, Value
from statetable.spreadsheet.address import around

MAX_CELLS = 4_000_000
_MOST_REFUSALS = 300
_FEW_CELLS = 8
_EXACT_DEPTH = 40  # further back, a chain of copies is taken in one step

Array = NDArray[Any]

_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eе][-+]?\d+)?", re.IGNORECASE)
_ROUNDING = re.compile(r"\b(?:M?ROUND\w*|TRUNC|FIXED|TEXT)\(", re.IGNORECASE)
_CONSTANT = re.compile(r"(?<![\w$.])\d+\.?\d*(?:E[-+]?\d+)?%?", re.IGNORECASE)


class _Piece(NamedTuple):
    """Those of some cells that stand in one line."""

    places: Array  # among all the cells
    area: Area | None  # around them, if it is quicker to read all of it
    indexes: tuple[Array, Array]  # in that area


class Survey:
    """Values come from the formulas, never from what the file has saved for them.

    A formula that cannot be evaluated matters only if the answer needs it. Until that is known its
    saved value stands in, and the refusal is kept.
    """

    def __init__(self, book: Book, overrides: Mapping[Cell, Value] | None = None) -> None:
        if book.cell_count > MAX_CELLS:
            raise LimitError(Text("judging.too_many_cells", limit=MAX_CELLS))
        self.book = book
        self.calculation = Calculation(book, overrides)
        self.values: dict[Cell, Value] = {}  # of the cells that are filled
        self.formulas: dict[Cell, int] = {}  # equal for a formula that was filled down or across
        self.saved: dict[Cell, float] = {}  # the numbers that the file has saved for formulas
        self.refusals: dict[Cell, StatetableError] = {}
        # A sheet is taken line by line: by rows if it is filled across, and else by columns.
        self._across = {sheet for sheet in book.sheets if book.sheet(sheet).turned}
        self._lines: dict[str, dict[int, list[Cell]]] = {}
        self._precedents: dict[Cell, list[Area]] = {}
        self._upstream: dict[tuple[Cell, ...], list[Cell]] = {}
        self._numbers: dict[object, tuple[Sequence[Cell], Array]] = {}
        self._pieces: dict[object, tuple[Sequence[Cell], list[_Piece]]] = {}
        self._tries = 0
        skeletons = [formula.skeleton for formula in book.formulas]
        self._rounding = {at for at, text in enumerate(skeletons) if _ROUNDING.search(text)}
        for sheet in book.sheets:
            self._lines[sheet] = dict(book.lines(sheet))
            for cells in self._lines[sheet].values():
                self._read(cells)
        self.copies = Counter(self.formulas.values())  # how many cells have each formula

    def _read(self, cells: list[Cell]) -> None:
        area = around((cells[0], cells[-1]))
        places = _indexes(cells, area)
        ids = self.book.formula_ids(area)[places].tolist()
        try:
            values = self.calculation.values(area)
        except StatetableError as refusal:
            self._tries += 1
            changes = np.flatnonzero(np.diff(ids))
            if len(changes) and self._tries < _MOST_REFUSALS:
                middle = changes[len(changes) // 2] + 1
                self._read(cells[:middle])
                self._read(cells[middle:])
                return
            self.refusals |= {cell: refusal for cell, id_ in zip(cells, ids, strict=True) if id_}
            values = self.book.stored(area)
        self.values.update(zip(cells, values.numbers[places].tolist(), strict=True))
        for at in np.flatnonzero(values.kinds[places] != Kind.NUMBER).tolist():
            self.values[cells[at]] = values.at(places[0][at], places[1][at])
        saved = self.book.stored(area).numbers[places]
        is_saved = (np.array(ids) > 0) & ~np.isnan(saved)
        self.saved.update(
            zip(compress(cells, is_saved.tolist()), saved[is_saved].tolist(), strict=True)
        )
        self.formulas.update(compress(zip(cells, ids, strict=True), ids))

    def text(self, cell: Cell) -> str:
        """What a cell shows, without blanks around it."""
        value = self.values.get(cell)
        if isinstance(value, float):
            return repr(value).removesuffix(".0")
        return "" if value is None else str(value).strip()

    def number(self, cell: Cell) -> float:
        """NaN for anything but a number."""
        value = self.values.get(cell)
        return value if isinstance(value, float) else math.nan

    def numbers(self, cells: Sequence[Cell], calculation: Calculation | None = None) -> Array:
        """The numbers in `cells`, now or in another `calculation`; NaN for anything else."""
        if calculation is None:
            key = *cells[:1], len(cells)  # the same lines are asked for again and again
            if key not in self._numbers or self._numbers[key][0] != cells:
                values = map(self.values.get, cells)
                found = [v if isinstance(v, float) else math.nan for v in values]
                self._numbers[key] = cells[:], np.array(found, float)
            return self._numbers[key][1].copy()
        numbers = np.full(len(cells), np.nan)
        for places, area, indexes in self._in_lines(cells):
            if area:
                with suppress(StatetableError):
                    numbers[places] = calculation.values(area).numbers[indexes]
                    continue
            for at in places.tolist():
                if cells[at] not in self.refusals:
                    value = calculation.value(cells[at])
                    numbers[at] = value if isinstance(value, float) else np.nan
        return numbers

    def _in_lines(self, cells: Sequence[Cell]) -> list[_Piece]:
        key = *cells[:1], len(cells)
        if key in self._pieces and self._pieces[key][0] == cells:
            return self._pieces[key][1]
        lines, pieces = defaultdict(list), []
        for at, (sheet, row, column) in enumerate(cells):
            lines[sheet, row if sheet in self._across else column].append(at)
        for places in lines.values():
            area = around(line := [cells[at] for at in places])
            is_copied = len({self.formulas.get(cell) for cell in line[:_FEW_CELLS]}) < 3
            is_dense = area.height * area.width < 2 * len(places)
            is_whole = len(places) > _FEW_CELLS and (is_copied or is_dense)
            pieces.append(
                _Piece(np.array(places), area if is_whole else None, _indexes(line, area))
            )
        self._pieces[key] = cells[:], pieces
        return pieces

    def changed(self, overrides: Mapping[Cell, Value]) -> Calculation:
        """The workbook with other values typed over some cells."""
        return self.calculation.changed(dict(sorted(overrides.items())))

    def refusal(self, cells: Iterable[Cell]) -> StatetableError | None:
        """Why `cells` cannot be evaluated, if they cannot."""
        needed = self.upstream(cells) if self.refusals else ()
        return next(filter(None, map(self.refusals.get, needed)), None)

    def formula(self, cell: Cell) -> str:
        return (self.book.formula(cell) or "") if cell in self.formulas else ""

    def skeleton(self, cell: Cell) -> str:
        """The formula without its references, which is far quicker to get."""
        return self.book.formulas[self.formulas.get(cell, 0)].skeleton

    def constants(self, cell: Cell) -> list[float]:
        """The number that is typed in a cell, or those typed into its formula."""
        if cell not in self.formulas:
            return [value] if isinstance(value := self.values.get(cell), float) else []
        typed = _CONSTANT.findall(self.formula(cell))
        return [float(text[:-1]) / 100 if "%" in text else float(text) for text in typed]

    def rounds(self, cell: Cell) -> bool:
        return self.formulas.get(cell) in self._rounding

    def rounding_behind(self, cell: Cell, stop: Collection[Cell]) -> list[Cell]:
        """The cells that round on the way from `stop` to `cell`."""
        behind = self.upstream([cell], stop) if self._rounding else []
        return [other for other in behind if self.rounds(other) and other not in stop]

    def is_typed(self, cell: Cell) -> bool:
        """Whether nothing is computed here: 0.9 is typed, and so is =0.9."""
        return cell not in self.formulas or bool(_NUMBER.fullmatch(self.skeleton(cell).strip()))

    def precedents(self, cell: Cell) -> list[Area]:
        if cell not in self._precedents:
            self._precedents[cell] = self.book.precedents(cell) if cell in self.formulas else []
        return self._precedents[cell]

    def cells_in(self, area: Area) -> list[Cell]:
        """The filled cells of a range, line by line; a single cell even if it is blank."""
        sheet, top, left, bottom, right = area
        if top == bottom and left == right:
            return [tuple.__new__(Cell, area[:3])]
        found, lines, is_across = [], self._lines[sheet], sheet in self._across
        first, last = (top, bottom) if is_across else (left, right)
        for k in range(first, last + 1) if last - first < len(lines) else lines:
            if first <= k <= last and (cells := lines.get(k)):
                ends = ((k, left), (k, right + 1)) if is_across else ((top, k), (bottom + 1, k))
                start, stop = (bisect_left(cells, (sheet, *end)) for end in ends)
                found += cells[start:stop]
        return found

    def sources(self, cell: Cell) -> list[Cell]:
        """The cells that a formula reads."""
        return [source for area in self.precedents(cell) for source in self.cells_in(area)]

    def upstream(self, cells: Iterable[Cell], stop: Collection[Cell] = ()) -> list[Cell]:
        """`cells` and all that they depend on, the nearest first, but nothing behind `stop`."""
        start = tuple(cells)
        if not stop and start in self._upstream:
            return self._upstream[start]
        found, formulas = dict.fromkeys(start), self.formulas
        seen: set[Area] = set()
        wave, depth = list(found), 0
        while wave:
            readers = [c for c in wave if c in formulas and c not in stop]
            if (depth := depth + 1) > _EXACT_DEPTH:
                for cell in readers[:]:
                    chain = self._chain_before(cell, found, stop)
                    found |= dict.fromkeys(chain)
                    readers += reversed(chain)
            wave = []
            for area in filterfalse(seen.__contains__, self._read_by(readers)):
                seen.add(area)
                wave += (fresh := [*filterfalse(found.__contains__, self.cells_in(area))])
                found.update(zip(fresh, repeat(None)))
        return list(found) if stop else self._upstream.setdefault(start, list(found))

    def _chain_before(
        self, cell: Cell, found: Collection[Cell], stop: Collection[Cell]
    ) -> list[Cell]:
        """The copies of a formula that each read the one before, as in a counter; nearest first."""
        line = self._lines[cell.sheet][cell.row if cell.sheet in self._across else cell.column]
        if line[last := bisect_left(line, cell) - 1] in found:
            return []
        copies = map(line.__getitem__, range(last, last - self.book.copies_before(cell), -1))
        chain, fresh = [cell], takewhile(lambda c: c not in found and c not in stop, copies)
        for before in islice(fresh, 2):  # two copies show that the reference moves
            if before.area not in self.precedents(chain[-1]):
                return chain[1:]
            chain.append(before)
        return [*chain[1:], *fresh]

    def _read_by(self, cells: list[Cell]) -> list[Area]:
        """Of a formula that is filled along a line, the first and the last cell tell all."""
        areas: list[Area] = []
        for _, same in groupby(cells, self.formulas.get):
            copies = list(same)
            for run in self._runs(copies) if len(copies) > 2 else [copies]:
                if len(run) > 2:
                    firsts, lasts = self.precedents(run[0]), self.precedents(run[-1])
                    if len(firsts) == len(lasts):
                        areas += map(around, zip(firsts, lasts, strict=True))
                        continue
                for cell in run:
                    areas += self.precedents(cell)
        return areas

    def _runs(self, cells: list[Cell]) -> Iterator[list[Cell]]:
        """The cells, cut wherever one does not follow the one before it in a line."""
        start = 0
        for at, (cell, after) in enumerate(pairwise(cells), 1):
            sheet, row, column = cell
            if after != (
                (sheet, row, column + 1) if sheet in self._across else (sheet, row + 1, column)
            ):
                yield cells[start:at]
                start = at
        yield cells[start:]

    def error_origin(self, cell: Cell) -> Cell:
        """The cell in which the error value that `cell` shows arose."""
        seen = {cell}
        while True:
            errors = (c for c in self.sources(cell) if isinstance(self.values.get(c), ErrorValue))
            source = next(errors, cell)
            if source in seen:
                return cell
            seen.add(cell := source)


def _indexes(cells: Sequence[Cell], area: Area) -> tuple[Array, Array]:
    """Where cells stand in the area around them."""
    rows, columns = (np.fromiter(map(itemgetter(k), cells), int, len(cells)) for k in (1, 2))
    return rows - area.top, columns - area.left


def spelt_number(value: Value) -> float:
    """The number in a cell, or the one that its text begins with; NaN if there is none.

    >>> spelt_number("0,99"), spelt_number("2500 h"), spelt_number("99.5 %")
    (0.99, 2500.0, 0.995)
    """
    if isinstance(value, float):
        return value
    text = re.sub(r"\s", "", value[:100]) if isinstance(value, str) else ""
    if not (match := _NUMBER.match(text)):
        return math.nan
    number = float(match[0].lower().replace(",", ".").replace("е", "e"))
    return number / 100 if text[match.end() :].startswith("%") else number


def steps_to(cell: Cell, later: Cell) -> int:
    """How far along a line `later` stands, whether that runs down or across."""
    return later.row - cell.row + later.column - cell.column


def moved(cell: Cell, down: int = 0, right: int = 0) -> Cell:
    return tuple.__new__(Cell, (cell[0], cell[1] + down, cell[2] + right))  # twice as quick
