"""What formulas work on, when one formula is evaluated for n rows at once.

A single value is an array [n], and a rectangle of values is an array [n, height, width]. Where all
rows have the same, n is 1. A Reference is a rectangle that has not been read yet.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from statetable.spreadsheet.address import Area
from statetable.spreadsheet.book import Sheet
from statetable.spreadsheet.values import BLANK, NA, Array, Kind, all_numbers, kinds_of, packed


class RowsDiffer(Exception):
    """These rows cannot be evaluated together, so the calculation takes fewer at a time."""

    def __init__(self, groups: Array | None = None) -> None:
        self.groups = groups  # if known: a number for each row, equal where rows can go together


def uniform(numbers: Array) -> int:
    """The one number that all rows share."""
    if len(numbers) > 1 and (numbers != numbers[0]).any():
        raise RowsDiffer(numbers)
    return int(numbers[0])


class Reference(NamedTuple):
    sheet: Sheet
    top: Array
    left: Array
    bottom: Array
    right: Array

    @property
    def heights(self) -> Array:
        heights: Array = self.bottom - self.top + 1
        return heights

    @property
    def widths(self) -> Array:
        widths: Array = self.right - self.left + 1
        return widths

    @property
    def size(self) -> tuple[int, int]:
        return uniform(self.heights), uniform(self.widths)

    def has_size_of(self, other: Reference) -> bool:
        return bool(((self.heights == other.heights) & (self.widths == other.widths)).all())

    @property
    def is_cell(self) -> bool:
        return bool((self.top == self.bottom).all() and (self.left == self.right).all())

    @property
    def is_fixed(self) -> bool:
        return len(self.top) == len(self.left) == len(self.bottom) == len(self.right) == 1

    @property
    def running_edges(self) -> tuple[Array, Array] | None:
        """The two edges of which only one moves, as in G$5:G6, or in $B7:C7 along one row."""
        if len(self.top) != len(self.bottom):
            return self.top, self.bottom
        is_one_row = len(self.top) == 1 and self.top[0] == self.bottom[0]
        return (self.left, self.right) if is_one_row and len(self.left) != len(self.right) else None

    @property
    def bounds(self) -> Area:
        """The smallest area that holds the rectangles of all rows."""
        firsts = (int(edge.min() if len(edge) > 1 else edge[0]) for edge in (self.top, self.left))
        lasts = (int(e.max() if len(e) > 1 else e[0]) for e in (self.bottom, self.right))
        return Area(self.sheet.name, *firsts, *lasts)


Operand = Array | Reference


def as_block(cells: Array) -> Array:
    return cells if cells.ndim == 3 else cells[:, None, None]


def size_of(operand: Operand) -> tuple[int, int]:
    if isinstance(operand, Reference):
        return operand.size
    _, height, width = as_block(operand).shape
    return height, width


def errors_in(cells: Array) -> Array:
    """The errors among any cells, and 0 for the rest."""
    if cells.dtype == bool or all_numbers(cells):
        return np.zeros((1,) * cells.ndim)
    return np.where(kinds_of(cells) == Kind.ERROR, cells, 0.0)


def own_errors(operand: Operand) -> Array:
    """The errors that stand in place of a range, such as one that was deleted; else 0."""
    return np.zeros(1) if isinstance(operand, Reference) or operand.ndim > 1 else errors_in(operand)


def some_cases(operand: Operand, cases: Array) -> Operand:
    if isinstance(operand, Reference):
        return Reference(operand.sheet, *(e[cases] if len(e) > 1 else e for e in operand[1:]))
    return operand[cases] if len(operand) > 1 else operand


def padded(block: Array, height: int, width: int, filler: float = NA) -> Array:
    """A block cut to the given size, or filled up to it."""
    if height <= block.shape[1] and width <= block.shape[2]:
        return block[:, :height, :width]
    result = np.full((len(block), height, width), filler)
    result[:, : block.shape[1], : block.shape[2]] = packed(block)[:, :height, :width]
    return result


def stretched(block: Array, height: int, width: int) -> Array:
    """As `padded`, but a single row or column is left to repeat."""
    return padded(block, 1 if block.shape[1] == 1 else height, 1 if block.shape[2] == 1 else width)


class Span(NamedTuple):
    """The cells that each row sums, counts or otherwise reduces to one number.

    For a running range such as G$5:G6, `cells` holds each row of the sheet once, and `ends` says
    how many more than the first each formula takes. That keeps a running total linear.
    """

    cells: Array
    ends: Array | None = None
    upward: bool = False  # the range is fixed at the bottom, so `cells` start from there

    def reduce(self, combine: np.ufunc, terms: Array, start: float) -> Array:
        """Combine `terms`, which stand for `cells` one for one."""
        totals: Array = combine.reduce(terms, axis=(1, 2), initial=start, dtype=float)
        return totals if self.ends is None else combine.accumulate(totals)[self.ends]

    def tally(self, chosen: Array) -> Array:
        return self.reduce(np.add, chosen, 0)

    def errors(self) -> Array:
        """For each row the first error in its cells, or 0."""
        if all_numbers(self.cells) or not (wrong := kinds_of(self.cells) == Kind.ERROR).any():
            return np.zeros(1)
        step = -1 if self.upward else 1
        places = np.arange(wrong.size).reshape(wrong.shape)[::step]
        first = self.reduce(np.minimum, np.where(wrong, places, wrong.size), wrong.size)
        return np.take(np.append(self.cells[::step], 0.0), first.astype(int))

    def numbers(self, otherwise: float = BLANK) -> Array:
        """The cells that are numbers, and `otherwise` for the rest."""
        if all_numbers(self.cells):
            return self.cells
        return np.where(np.isnan(self.cells), otherwise, self.cells)
