"""Rows that stand among the states and are none: headings, inputs, subtotals and results."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from statetable.judging.locate.frames import Frame
from statetable.judging.locate.lines import lines_of
from statetable.judging.locate.marks import Marks
from statetable.judging.rows import sample_of, state_numbers
from statetable.judging.survey import Array, Survey, steps_to
from statetable.judging.table import Line
from statetable.judging.words import Label, kind_of

_MOST_DOUBTED = 64


def doubtful_rows(marks: Sequence[Marks]) -> Array:
    """Rows that spell no state of their own."""
    states, is_vague = state_numbers(np.column_stack([c.bits for c in marks])), _vague_rows(marks)
    counts = np.bincount(states[~is_vague], minlength=states.max() + 1)
    return np.array(is_vague | (counts[states] > 1))


def _vague_rows(marks: Sequence[Marks]) -> Array:
    """Those that are unreadable. And in a list of failed elements, any text says "none"."""
    bits = np.column_stack([column.bits for column in marks])
    is_one_text = marks[0].cells == marks[-1].cells
    return np.array((bits < 0).any(axis=1) | (is_one_text & (bits == 1).all(axis=1)))


def _apart_from_all_states(frame: Frame, marks: Sequence[Marks]) -> list[int]:
    """The rows beyond a gap, if those before it or after it have each state once."""
    places = [steps_to(frame.anchors[0], cell) for cell in frame.anchors]
    blocks = np.split(np.arange(len(places)), np.flatnonzero(np.diff(places) != 1) + 1)
    block = max(blocks, key=len)
    states = state_numbers(np.column_stack([column.bits for column in marks]))[block]
    is_whole = len(block) == len(set(states)) == 2 ** len(marks) > 4
    return sorted(set(range(len(places))).difference(block.tolist())) if is_whole else []


def stray_rows(survey: Survey, frame: Frame, marks: Sequence[Marks]) -> list[int]:
    """Those of the doubtful rows that are unlike the states in the other columns.

    A state with a wrong bit is like the others in all else. A heading has a text where they have
    their probabilities, a subtotal has a sum there, and inputs have nothing.
    """
    is_doubtful = doubtful_rows(marks)
    if not is_doubtful.any() or (~is_doubtful).sum() <= max(1, len(is_doubtful) / 4):
        return []
    if apart := _apart_from_all_states(frame, marks):
        return apart
    is_vague = _vague_rows(marks)
    sure = sample_of(np.flatnonzero(~is_doubtful).tolist(), 48)
    spelt = {column.cells[0] for column in marks if column.heading != column.cells[0]}
    lines = [line for line in lines_of(survey, frame) if line[0] not in spelt]
    lines = [line for line in lines if 4 * sum(line[r] in survey.values for r in sure) > len(sure)]
    figures = [line for line in lines if any(survey.number(line[row]) % 1 > 0 for row in sure)]
    rows_of = {cell: row for line in figures for row, cell in enumerate(line)}
    read = ((c, row) for line in figures for row in sure for c in survey.sources(line[row]))
    inputs = {cell for cell, row in read if rows_of.get(cell) != row}
    behind = set(survey.upstream(line[row] for line in figures for row in sample_of(sure, 8)))

    def kind(line: Line, row: int) -> str:
        if line[row] not in survey.formulas:
            return type(survey.values.get(line[row])).__name__
        rows = {rows_of.get(c, row) for c in survey.sources(line[row]) if c not in inputs}
        return "sum" if rows - {row} else "formula"

    def is_copied(line: Line, row: int) -> bool:
        return any(survey.formulas.get(line[row], 0) == survey.formulas.get(line[r]) for r in sure)

    def is_unlike(line: Line, row: int) -> bool:
        own = kind(line, row)
        return not is_copied(line, row) and all(kind(line, other) != own for other in sure)

    def is_stray(row: int) -> bool:
        if any(is_copied(line, row) for line in figures):
            return False
        if any(kind(line, row) in ("sum", "str") and is_unlike(line, row) for line in figures):
            return True
        if is_vague[row] and kind_of(survey.text(marks[0].cells[row])) in (Label.RESULT, Label.SUM):
            return True
        is_state = not is_vague[row] and behind.isdisjoint(column.cells[row] for column in marks)
        return not is_state and 2 * sum(is_unlike(line, row) for line in lines) > len(lines)

    return [row for row in np.flatnonzero(is_doubtful)[:_MOST_DOUBTED].tolist() if is_stray(row)]
