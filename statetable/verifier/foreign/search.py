"""Finding the blocks of zeros and ones that may be a state table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from statetable.spreadsheet import Area, Kind
from statetable.verifier.foreign.survey import Digits, Indices, Mask, Patch, Survey
from statetable.verifier.foreign.table import Table

MAX_TABLES = 8  # the largest blocks are tried, and the rest are taken for something else
_MAX_FLAGS = 300
_GAPS = (4, 0)  # rows that may stand between two states: blanks, subtotals, repeated headings


def find_tables(survey: Survey) -> list[Table]:
    """Blocks of zeros and ones, running down or across, the longest first."""
    seeds = [
        (rows, patch, transposed, gap)
        for patch in survey.patches
        for transposed in (False, True)
        for gap in _GAPS
        for rows in _longest_runs(patch.digits.T if transposed else patch.digits, gap)
    ]
    seeds.sort(key=lambda seed: -len(seed[0]))
    tables: dict[object, Table] = {}
    for rows, patch, transposed, gap in seeds[: 20 * MAX_TABLES]:
        table = _grow(survey, patch, transposed, rows, gap)
        if table is not None:
            key = patch.area, transposed, table.rows.tobytes(), table.flags
            tables.setdefault(key, table)
        if len(tables) == MAX_TABLES:
            break
    found = list(tables.values())
    return [_unfolded(t) for t in found if not any(_is_cross_section(t, other) for other in found)]


def _is_cross_section(table: Table, other: Table) -> bool:
    """Whether it is the other table read the wrong way round."""
    is_wide = len(table.flags) > max(2 * len(table), 11)
    crosses = table.patch is other.patch and table.transposed != other.transposed
    return is_wide and crosses and np.isin(table.flags, other.rows).mean() > 0.5


def pointed_tables(survey: Survey, bits: Area) -> list[Table]:
    """The table whose bits are in `bits`, both ways round unless its shape tells; none if blank."""
    tables = []
    for patch in (patch for patch in survey.patches if patch.area.overlaps(bits)):
        window = patch.window(bits)
        for transposed in (False, True) if bits.width > bits.height else (False,):
            digits, kinds = (g[window].T if transposed else g[window] for g in _grids(patch))
            top, left = patch.area.top + window[0].start, patch.area.left + window[1].start
            top, left = (left, top) if transposed else (top, left)
            rows = np.flatnonzero((digits >= 0).any(axis=1))
            filled = (kinds[rows] != Kind.BLANK).sum(axis=0)
            flags = np.flatnonzero(2 * (digits[rows] >= 0).sum(axis=0) >= filled)
            if len(rows) and 0 < len(flags) <= _MAX_FLAGS:
                columns = tuple((flags + left).tolist())
                tables.append(Table(survey, patch, transposed, rows + top, 0 * rows, columns))
    return tables


def _grids(patch: Patch) -> tuple[Digits, Digits]:
    return patch.digits, patch.kinds.view(np.int8)


def _longest_runs(digits: Digits, gap: int) -> Iterator[Indices]:
    """The rows of the longest vertical runs that hold both zeros and ones."""
    columns, rows = np.nonzero(digits.T >= 0)
    if not len(rows):
        return
    starts = np.flatnonzero(np.r_[True, (np.diff(columns) != 0) | (np.diff(rows) > gap + 1)])
    lengths = np.diff(np.r_[starts, len(rows)])
    ones = np.add.reduceat(digits[rows, columns], starts, dtype=np.int64)
    mixed = (ones > 0) & (ones < lengths)
    # The columns of one table give the same run over and over.
    shapes = np.where(mixed, lengths * len(digits) + rows[starts], 0)
    _, distinct = np.unique(-shapes, return_index=True)
    for run in distinct[mixed[distinct]][: 2 * MAX_TABLES]:
        yield rows[starts[run] : starts[run] + lengths[run]]


def _grow(survey: Survey, patch: Patch, transposed: bool, seed: Indices, gap: int) -> Table | None:
    """The table that a run of zeros and ones in one column belongs to."""
    is_bit = (patch.digits.T if transposed else patch.digits) >= 0
    flags = np.flatnonzero(is_bit[seed].mean(axis=0) >= 0.75)
    if len(flags) > _MAX_FLAGS:
        return None
    rows = np.flatnonzero(_mostly(is_bit[:, flags]))
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > gap + 1) + 1)
    rows = max(runs, key=lambda run: int(np.isin(run, seed).sum()) if len(runs) < 999 else len(run))
    if len(rows) < 2 or 2 ** min(len(flags), 30) < len(rows) / 4:
        return None
    top, left = patch.area.top, patch.area.left
    top, left = (left, top) if transposed else (top, left)
    return Table(survey, patch, transposed, rows + top, 0 * rows, tuple((flags + left).tolist()))


def _mostly(is_bit: Mask) -> Mask:
    return np.asarray(2 * is_bit.sum(axis=1) > is_bit.shape[1])


def _unfolded(table: Table) -> Table:
    """A table printed in parts side by side, under the same headings, as one table."""
    area = table.upright(table.patch.area)
    headings = {c: table.headings(c)[:1] for c in range(area.left, area.right + 1)[:_MAX_FLAGS]}
    first = table.flags[0]
    starts = [c for c in headings if headings[c] and headings[c] == headings.get(first)]
    if len(starts) < 2 or starts[0] != first:
        return table
    flags = tuple(flag for flag in table.flags if flag < starts[1])
    rows, shifts = [], []
    seen: set[bytes] = set()
    for shift in (start - first for start in starts):
        part = replace(table, shifts=table.shifts + shift, flags=flags)
        digits = np.column_stack([part.column(flag).digits for flag in flags])
        is_state = _mostly(digits >= 0)
        states = {row.tobytes() for row in digits[is_state]}
        alike = sum(headings.get(flag + shift) == headings.get(flag) for flag in flags)
        if 2 * alike > len(flags) and 2 * len(states - seen) > len(states):
            seen |= states
            rows.append(part.rows[is_state])
            shifts.append(part.shifts[is_state])
    if len(rows) < 2:
        return table
    return replace(table, rows=np.concatenate(rows), shifts=np.concatenate(shifts), flags=flags)
