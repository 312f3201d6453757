"""The Karnaugh map, with its ones covered by as few non-overlapping blocks as possible.

A set of cells is an integer in which bit n stands for state n.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count

from statetable.errors import LimitError
from statetable.lazy import np
from statetable.locale import Text
from statetable.methods.states import truth_table
from statetable.model import Structure

MAX_VARIABLES = 6
MAX_SEARCH_STEPS = 5000  # then the integer program takes over
MAX_PROGRAM_NODES = 2000  # then the best cover found is given, marked as not proven

_ODD_CELLS = sum(1 << state for state in range(2**MAX_VARIABLES) if state.bit_count() % 2)


@dataclass(frozen=True)
class KarnaughMap:
    """Rows and columns in Gray order, and the terms of an orthogonal form, largest block first.

    `proven` says that no cover has fewer blocks. The cover is right and orthogonal either way.
    """

    row_variables: tuple[str, ...]
    column_variables: tuple[str, ...]
    cover: list[dict[str, int]]
    proven: bool

    @property
    def row_codes(self) -> tuple[str, ...]:
        return _gray_codes(len(self.row_variables))

    @property
    def column_codes(self) -> tuple[str, ...]:
        return _gray_codes(len(self.column_variables))

    def block_at(self, row: int, column: int) -> int | None:
        """The position in `cover` of the block on this cell, or None where the system fails."""
        bits = map(int, self.row_codes[row] + self.column_codes[column])
        state = dict(zip(self.row_variables + self.column_variables, bits, strict=True))
        holding = (at for at, term in enumerate(self.cover) if term.items() <= state.items())
        return next(holding, None)


def karnaugh_map(structure: Structure) -> KarnaughMap:
    """The map of a function of up to `MAX_VARIABLES` variables.

    The fewest blocks are an exact-cover problem. A branch-and-bound search settles the usual
    systems in milliseconds; the others go to an integer program, which is slower to load.

    >>> from statetable.model import Circuit
    >>> circuit = Circuit()
    >>> either = circuit.any_of(map(circuit.variable, "ab"))
    >>> karnaugh_map(circuit.structure("ab", either)).cover
    [{'b': 1}, {'a': 1, 'b': 0}]
    """
    names = structure.variables
    if len(names) > MAX_VARIABLES:
        raise LimitError(Text("karnaugh.too_many", count=len(names), limit=MAX_VARIABLES))
    ones = sum(1 << state for state, works in enumerate(truth_table(structure)) if works)
    codes = _blocks(len(names))
    inside = sorted((b for b in codes if b & ones == b), key=lambda b: (-b.bit_count(), -b))
    try:
        chosen, proven = _Search(ones, inside).fewest(), True
    except _OutOfSteps:
        chosen, proven = _integer_program(ones, inside)
    cover = [
        {name: int(bit) for name, bit in zip(names, codes[block], strict=True) if bit != "-"}
        for block in inside
        if block in chosen
    ]
    return KarnaughMap(names[: len(names) // 2], names[len(names) // 2 :], cover, proven)


def _gray_codes(width: int) -> tuple[str, ...]:
    return tuple(f"{n ^ n >> 1:0{width}b}" for n in range(2**width)) if width else ("",)


@cache
def _blocks(width: int) -> dict[int, str]:
    """The cells of every block, with its code such as "1-0", where "-" is a free variable."""
    if not width:
        return {1: ""}
    blocks: dict[int, str] = {}
    for low, code in _blocks(width - 1).items():
        high = low << 2 ** (width - 1)
        blocks |= {low: "0" + code, high: "1" + code, low | high: "-" + code}
    return blocks


def _cells(cells: int) -> list[int]:
    return [1 << state for state in range(cells.bit_length()) if cells >> state & 1]


def _least_blocks(cells: int) -> int:
    """A lower bound from counting alone.

    Colour the map like a chessboard. A block of several cells has as many of each colour, so the
    cells in excess are blocks of their own. The others' number is a sum of powers of two.
    """
    excess = abs(cells.bit_count() - 2 * (cells & _ODD_CELLS).bit_count())
    return excess + (cells.bit_count() - excess).bit_count()


class _OutOfSteps(Exception):
    pass


class _Search:
    """Iterative deepening: the first number of blocks that suffices is the least."""

    def __init__(self, ones: int, blocks: Sequence[int]) -> None:
        self.ones = ones
        choices = [(cell, [block for block in blocks if block & cell]) for cell in _cells(ones)]
        self.choices = sorted(choices, key=lambda choice: len(choice[1]))
        self.too_few: dict[int, int] = {}
        self.steps = 0

    def fewest(self) -> list[int]:
        attempts = (self._cover(self.ones, allowed) for allowed in count())
        return next(cover for cover in attempts if cover is not None)

    def _cover(self, left: int, allowed: int) -> list[int] | None:
        if not left:
            return []
        if allowed <= self.too_few.get(left, 0) or allowed < _least_blocks(left):
            return None
        self.steps += 1
        if self.steps > MAX_SEARCH_STEPS:
            raise _OutOfSteps
        apart = self._independent_cells(left)
        if len(apart) <= allowed:
            for block in min(apart, key=len):
                if (rest := self._cover(left ^ block, allowed - 1)) is not None:
                    return [block, *rest]
        self.too_few[left] = max(allowed, len(apart) - 1)
        return None

    def _independent_cells(self, left: int) -> list[list[int]]:
        """A lower bound: cells of which no two fit in one block, each with its possible blocks."""
        apart, far = [], left
        for cell, blocks in self.choices:
            if cell & far:
                apart.append([block for block in blocks if block & left == block])
                for block in apart[-1]:
                    far &= ~block
        return apart


def _integer_program(ones: int, blocks: Sequence[int]) -> tuple[list[int], bool]:
    from scipy.optimize import LinearConstraint, milp

    holds = np.array([[bool(block & cell) for block in blocks] for cell in _cells(ones)], float)
    result = milp(
        np.ones(len(blocks)),
        constraints=LinearConstraint(holds, 1, 1),
        integrality=np.ones(len(blocks), int),
        options={"node_limit": MAX_PROGRAM_NODES},
    )
    if result.x is None:
        return _cells(ones), False
    return [block for block, x in zip(blocks, result.x, strict=True) if x > 0.5], result.success
