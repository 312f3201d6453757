"""Which formulas surely keep their values when some cells are changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import chain, groupby
from operator import attrgetter

from statetable.spreadsheet.address import Area, Cell, around
from statetable.spreadsheet.book import Book
from statetable.spreadsheet.formula import Formula, WrittenRange
from statetable.spreadsheet.syntax import Call, Chain, Name, Node, Slot

_MOST_FORMULAS = 200  # with more different ones, finding out takes longer than evaluating them
_LONG_RUN = 32
_MOST_REMEMBERED = 256

# The runs of a sheet that have the formula with this id: the long ones, or the short ones. They are
# kept apart because 1-B2 under a p is the same formula as 1-K5 under a bit.
_Copies = tuple[str, int, bool]


class Dependence:
    """The copies of a formula are taken together, as the rectangle around them."""

    def __init__(self, book: Book, spills: Iterable[Area]) -> None:
        self._book = book
        self._runs: dict[_Copies, list[Area]] = defaultdict(list)
        for run, id_ in book.kept_runs() if len(book.formulas) <= _MOST_FORMULAS else ():
            self._runs[run.sheet, id_, run.height * run.width > _LONG_RUN].append(run)
        self._areas = {copies: around(runs) for copies, runs in self._runs.items()}
        self._reads = {copies: self._read_by(copies) for copies in self._areas}
        spilling = set(spills)
        self._spills = {c for c, runs in self._runs.items() if not spilling.isdisjoint(runs)}
        self._readers: dict[Area, list[_Copies]] = {}
        self._kept: dict[frozenset[_Copies], list[Area]] = {}

    def unaffected_by(self, cells: Iterable[Cell], ids: Collection[int]) -> list[Area]:
        """By other values in `cells`, and other formulas for `ids`. Nothing, if a spill may be
        affected: one that is not known to keep its cells might change any formula."""
        sheets = groupby(sorted(cells), attrgetter("sheet"))
        changed = [around(same)._replace(sheet=self._book.sheet(s).name) for s, same in sheets]
        affected = {c for c, reads in self._reads.items() if reads is None or c[1] in ids}
        changed += map(self._areas.__getitem__, affected)
        while changed:
            for copies in self._readers_of(changed.pop()):
                if copies not in affected:
                    affected.add(copies)
                    changed.append(self._areas[copies])
        if not self._spills.isdisjoint(affected):
            return []
        if (key := frozenset(affected)) not in self._kept:
            if len(self._kept) == _MOST_REMEMBERED:
                self._kept.clear()
            kept = (runs for copies, runs in self._runs.items() if copies not in affected)
            self._kept[key] = self._joined(chain.from_iterable(kept))
        return self._kept[key]

    def _readers_of(self, area: Area) -> list[_Copies]:
        if area not in self._readers:
            reading = (
                c for c, reads in self._reads.items() if any(map(area.overlaps, reads or ()))
            )
            self._readers[area] = list(reading)
        return self._readers[area]

    def _joined(self, runs: Iterable[Area]) -> list[Area]:
        """Runs that follow each other in a line as one area."""
        found: list[Area] = []
        kept = (self._book.sheet(run.sheet).as_kept(run) for run in runs)
        for run in sorted(kept, key=attrgetter("sheet", "left", "top")):
            last = found[-1] if found else None
            if last and (last.sheet, last.left, last.bottom + 1) == (run.sheet, run.left, run.top):
                found[-1] = last._replace(bottom=run.bottom)
            else:
                found.append(run)
        return [self._book.sheet(area.sheet).as_kept(area) for area in found]

    def _read_by(self, copies: _Copies) -> set[Area] | None:
        """None if the formula's text does not show all that it reads."""
        formula, own = self._book.formulas[copies[1]], self._areas[copies]
        home, reads = self._book.sheet(own.sheet), set()
        for written_in, node in self._book.nodes(formula, home):
            if _hides_reading(node, written_in):
                return None
            if isinstance(node, Slot):
                if not (sheet := self._book.grids.get((node.sheet or own.sheet).casefold())):
                    return None
                reads.add(written_in.ranges[node.index].area(sheet.name, formula.origins(own)))
        return reads if self._book.tree_if_any(formula) else None


def _hides_reading(node: Node, formula: Formula) -> bool:
    """A new function that reads other cells than those in its arguments must be listed here."""
    match node:
        case Chain(_, rest):
            return any(sign == ":" for sign, _ in rest)
        case Call("SUMIF" | "AVERAGEIF", (Slot(tested), _, Slot(taken))):
            return _size(formula.ranges[tested]) != _size(formula.ranges[taken])
        case Call("SUMIF" | "AVERAGEIF", (_, _, _)) | Call("OFFSET" | "#"):
            return True
        case Name(name):  # a function that is handed to MAP
            return name.upper().startswith(("_XLETA.OFFSET", "_XLETA.SUMIF", "_XLETA.AVERAGEIF"))
    return False


def _size(written: WrittenRange) -> list[tuple[bool, bool, int]]:
    """Equal for ranges that have one size wherever they are filled to."""
    return [(a[1], b[1], b[0] - a[0]) for a, b in (written.rows(), written.columns())]
