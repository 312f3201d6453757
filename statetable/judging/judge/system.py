"""The step "system": whether the system works in each row."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from statetable.findings import Finding
from statetable.judging.judge.states import States, is_odd, mark_of
from statetable.judging.remarks import error_value, fault, once_each
from statetable.judging.rows import bits_of
from statetable.judging.survey import Array, moved
from statetable.judging.table import Line, Policy
from statetable.spreadsheet import Cell

_MOST_EXPLAINED = 24


class SystemStates:
    """`is_sound` marks the rows whose state and system's state are both right."""

    def __init__(self, states: States) -> None:
        self._states, self._survey, self._table = states, states.survey, states.table
        opinion = states.table.opinion
        self.is_wrong = np.zeros(len(states.works), bool)
        if opinion is not None:
            # A row with a wrong bit may be judged by either of its two states.
            is_either = (opinion == states.works) | (opinion == states.truth[states.spelt])
            is_excused = (states.table.bits < 0).any(axis=1)
            self.is_wrong = ~is_either & ~is_excused
        self.is_sound = states.is_sound & ~self.is_wrong

    def findings(self, policy: Policy) -> list[Finding]:
        line = self._table.system
        if line and not any(map(self._survey.text, line)):
            return [fault("judging.system_blank", "system", line[0])]
        if not line and policy.asks_for_system_states and self._states.wanted.all():
            return [
                fault("judging.system_blank", "system", moved(self._table.products[0], right=-1))
            ]
        rows = np.flatnonzero(self.is_wrong).tolist()
        faults = [self._of_row(row) for row in rows[:_MOST_EXPLAINED]]
        # A wrong path both lets in states and keeps out others. That is one mistake.
        paths = [
            cell
            for cell, _ in faults
            if line and self._table.places.get(cell, (0, line))[1] != line
        ]
        if line and any(not is_odd(self._survey, self._table, cell) for cell in paths):
            faults = [
                (c, f) for c, f in faults if c in paths or is_odd(self._survey, self._table, c)
            ]
        return once_each(self._survey, faults, len(rows))

    def _of_row(self, row: int) -> tuple[Cell, Finding]:
        survey, states, line = self._survey, self._states, self._table.system
        assert line is not None
        cell, works, state = line[row], bool(states.works[row]), states.number(row)
        if broken := error_value(survey, cell, "system"):
            return survey.error_origin(cell), broken
        if helper := self._wrong_helper(cell, row):
            found = survey.values.get(helper)
            return helper, fault("judging.wrong_helper", "system", helper, None, found, state)
        expected = mark_of(survey, line, self.is_sound & (states.works == works))
        found = survey.values.get(cell)
        if isinstance(found, str) and found.strip() in ("0", "1") and isinstance(expected, float):
            return cell, fault("judging.number_as_text", "system", cell, expected, found, state)
        if expected is None and isinstance(found, float):
            expected = float(works)
        key = "judging.system_works" if works else "judging.system_fails"
        return cell, fault(key, "system", cell, expected, found, state)

    def _wrong_helper(self, cell: Cell, row: int) -> Cell | None:
        """The column of a path, a cut or the like through which the system's state went wrong."""
        survey, table = self._survey, self._table
        if is_odd(survey, table, cell):
            return None
        behind = survey.upstream([cell], stop=table.marks)[:0:-1]
        helpers = [c for c in behind if c not in table.marks and c in table.places]
        helpers = [c for c in helpers if table.places[c][0] == row]
        for helper in helpers:
            if is_odd(survey, table, helper):
                return helper
        verdicts = {helper: self._is_right(table.places[helper][1], row) for helper in helpers}
        return next((helper for helper, is_right in verdicts.items() if not is_right), None)

    def _is_right(self, line: Line, row: int) -> bool:
        """False if the line is plainly meant as a path, a cut or the system, and is none here."""
        states = self._states
        texts = np.array([self._survey.text(cell) for cell in line])
        marks, counts = np.unique(texts[states.is_sound], return_counts=True)
        if len(marks) != 2 or counts.sum() < 4:
            return True
        for mark in marks[np.argsort(counts)]:
            rows = texts == mark
            if (rows == states.works).mean() > 0.9 and (rows != states.works).any():
                return bool(rows[row] == states.works[row])
            if (fixed := self._term(rows)) is not None:
                is_in = self._has(states.bits, fixed)
                if is_in[row] != rows[row]:
                    return False
                return self._is_path_or_cut(fixed, row, bool(rows[row]))
        return True

    def _term(self, rows: Array) -> Array | None:
        """The bits that nearly all of `rows` share, -1 for the others; None if they are no term."""
        bits, is_sound = self._states.bits, self._states.is_sound
        shares = bits[rows & is_sound].mean(axis=0)
        for least in (1, 0.7):
            fixed = np.select([shares >= least, shares <= 1 - least], [1, 0], -1)
            if (fixed >= 0).any() and ((self._has(bits, fixed) != rows) & is_sound).sum() <= 1:
                return fixed
        return None

    def _is_path_or_cut(self, fixed: Array, row: int, is_on: bool) -> bool:
        truth = self._states.truth
        settled = truth[self._has(self._every, fixed)]
        if (fixed >= 0).sum() == 1:  # a negated element
            return True
        if is_on:  # it may be a part of a path, such as a pair in series
            return bool(settled.all() or not settled.any() or not self._has_paths)
        for j in np.flatnonzero(fixed >= 0) if len(set(fixed[fixed >= 0])) == 1 else ():
            shorter = np.where(np.arange(len(fixed)) == j, -1, fixed)
            is_settled = (truth[self._has(self._every, shorter)] == fixed[j]).all()
            if is_settled and self._has(self._states.bits, shorter)[row]:
                return False  # a path or a cut with one element too many
        return True

    @cached_property
    def _has_paths(self) -> bool:
        """Whether some line is a true path or cut."""
        table = self._table
        lines = [
            line for line in table.lines if line[0] not in table.marks and line != table.system
        ]
        ones = [self._survey.numbers(line) == 1 for line in lines]
        return any(len(set(self._states.works[r if r.mean() <= 0.5 else ~r])) == 1 for r in ones)

    @cached_property
    def _every(self) -> Array:
        return bits_of(np.arange(len(self._states.truth)), len(self._states.columns))

    @staticmethod
    def _has(bits: Array, fixed: Array) -> Array:
        has: Array = ((bits == fixed) | (fixed < 0)).all(axis=1)
        return has
