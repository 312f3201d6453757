"""Which formulas surely keep their values when some cells are changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import groupby
from operator import attrgetter

from statetable.spreadsheet.address import Area, Cell, around
from statetable.spreadsheet.book import Book
from statetable.spreadsheet.syntax import Call, Chain, Name, Node, Slot, walk

_MOST_FORMULAS = 200  # with more different ones, finding out takes longer than evaluating them
_LONG_RUN = 32
# Functions that read just the cells written in them, unlike OFFSET, or SUMIF with a short range.
_PLAIN_READERS = {
    *("+", "-", "IF", "AND", "OR", "NOT", "XOR", "SUM", "PRODUCT", "MAX", "MIN", "SIGN", "ABS"),
    *("MOD", "INT", "QUOTIENT", "POWER", "ROW", "COLUMN", "MID", "DEC2BIN", "BASE", "VALUE"),
    "SEQUENCE",
}

# The runs of a sheet that have the formula with this id: the long ones, or the short ones. They are
# kept apart because 1-B2 under a p is the same formula as 1-K5 under a bit.
_Copies = tuple[str, int, bool]


class Dependence:
    """The copies of a formula are taken together, as the rectangle around them."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._runs: dict[_Copies, list[Area]] = defaultdict(list)
        for run, id_ in book.kept_runs() if len(book.formulas) <= _MOST_FORMULAS else ():
            self._runs[run.sheet, id_, run.height * run.width > _LONG_RUN].append(run)
        self._areas = {copies: around(runs) for copies, runs in self._runs.items()}
        self._reads = {copies: self._read_by(copies) for copies in self._areas}

    def unaffected_by(self, cells: Iterable[Cell], ids: Collection[int]) -> list[Area]:
        """By other values in `cells`, and other formulas for `ids`."""
        sheets = groupby(sorted(cells), attrgetter("sheet"))
        changed = [around(same)._replace(sheet=self._book.sheet(s).name) for s, same in sheets]
        kept = {
            c: reads for c, reads in self._reads.items() if reads is not None and c[1] not in ids
        }
        changed += [area for copies, area in self._areas.items() if copies not in kept]
        while changed:
            area = changed.pop()
            for copies, reads in list(kept.items()):
                if any(map(area.overlaps, reads)):
                    changed.append(self._areas[copies])
                    del kept[copies]
        return [run for copies in kept for run in self._runs[copies]]

    def _read_by(self, copies: _Copies) -> set[Area] | None:
        """None if the formula's text does not show all that it reads."""
        formula, own = self._book.formulas[copies[1]], self._areas[copies]
        tree = self._book.tree_if_any(formula)
        if tree is None or any(map(_hides_reading, walk(tree))):
            return None
        reads = set()
        for slot in (node for node in walk(tree) if isinstance(node, Slot)):
            written = formula.ranges[slot.index]
            if not (sheet := self._book.grids.get((slot.sheet or own.sheet).casefold())):
                return None
            reads.add(written.area(sheet.name, formula.origins(own)))
        return reads


def _hides_reading(node: Node) -> bool:
    if isinstance(node, Chain):
        return any(sign == ":" for sign, _ in node.rest)
    if isinstance(node, Call):
        return node.function not in _PLAIN_READERS
    return isinstance(node, Name)
