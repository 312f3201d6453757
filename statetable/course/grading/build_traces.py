"""Formulas and names that `build` writes, and that a student would not hit upon."""

from __future__ import annotations

import re
from collections.abc import Mapping

from statetable.spreadsheet import Book, Cell
from statetable.spreadsheet.formula import SLOT, Formula

# Below, # stands for a reference, and $ for one that is fixed in both directions.
_TELLING = re.compile(
    r"#-#\^2/2\+#\^3/6"  # the series that keeps a small q exact
    r"|^IFERROR\(IF\(COUNT\(\$\)=\d+,SUM\(\$\),NA\(\)\)"
)
# A row of its state table: the state's number from its bits, the system, the product, the share.
# Each is usual alone.
_ROW = tuple(
    re.compile(pattern)
    for pattern in (
        r"(\d+\*#\+)+#",
        r"IF\(SUM\(#\)>0,1,0\)|MAX\([#*,]+\)",  # from columns of paths, or in a long table
        r"IF\(#=1,\$,\$\)(\*IF\(#=1,\$,\$\))+",
        r"#\*#",
    )
)
_NAMES = ("summary", "checks", "inputs", "settings", "paths", "cuts", "terms", "chances")
_ENOUGH_NAMES = 3


def has_build_names(book: Book) -> bool:
    """Defined names go with a sheet that is copied, and outlive one that is deleted."""
    names = {name for _, name in book.names}
    return sum(f"{each}_table" in names for each in _NAMES) >= _ENOUGH_NAMES


def build_formula(formulas: Mapping[Cell, Formula]) -> Cell | None:
    """A cell whose formula came from `build`. `formulas` has only the first of like cells."""
    shapes = {cell: _shape(formula) for cell, formula in formulas.items()}
    if telling := next((cell for cell, shape in shapes.items() if _TELLING.search(shape)), None):
        return telling
    for cell, shape in shapes.items():
        if _ROW[2].fullmatch(shape):
            row = [shapes[other] for other in shapes if other[:2] == cell[:2]]
            if all(any(map(pattern.fullmatch, row)) for pattern in _ROW):
                return cell
    return None


def _shape(formula: Formula) -> str:
    signs = ("$" if all(end[1] for end in each if end) else "#" for each in formula.ranges)
    bare = re.sub(r"('[^']*'|\w+)!|\s", "", formula.skeleton.upper())
    return re.sub(SLOT, lambda _: next(signs), bare)
