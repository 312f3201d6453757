"""The step "system": whether the system works in each row."""

from __future__ import annotations

from itertools import chain

import numpy as np

from statetable.findings import Finding
from statetable.judging.judge.states import States
from statetable.judging.remarks import error_value, fault, once_each
from statetable.judging.survey import Array, moved
from statetable.judging.table import Line, Policy
from statetable.spreadsheet import Cell

_MOST_EXPLAINED = 24
_FREE = -1  # in a term, an element that may be in either state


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
        self._known_sides: dict[Cell, list[Array]] = {}

    def findings(self, policy: Policy) -> list[Finding]:
        table, is_odd = self._table, self._states.is_odd
        if not (line := table.system):
            is_asked = policy.asks_for_system_states and self._states.wanted.all()
            place = moved(table.products[0], right=-1)
            return [fault("judging.system_blank", "system", place)] if is_asked else []
        if not any(map(self._survey.text, line)):
            return [fault("judging.system_blank", "system", line[0])]
        rows = np.flatnonzero(self.is_wrong).tolist()
        helpers = {row: self._wrong_helper(line[row], row) for row in rows[:_MOST_EXPLAINED]}
        # A wrong path both lets in states and keeps out others. That is one mistake.
        if any(helper and not is_odd(helper) for helper in helpers.values()):
            helpers = {row: cell for row, cell in helpers.items() if cell or is_odd(line[row])}
        faults = [self._of_row(line, row, helper) for row, helper in helpers.items()]
        return once_each(self._survey, faults, len(rows))

    def _of_row(self, line: Line, row: int, helper: Cell | None) -> Finding:
        states, cell, works = self._states, line[row], bool(self._states.works[row])
        if broken := error_value(self._survey, cell, "system"):
            return broken
        if helper:
            return states.fault("judging.wrong_helper", "system", helper, row)
        expected = states.mark_of(line, self.is_sound & (states.works == works))
        found = self._survey.values.get(cell)
        key = "judging.system_works" if works else "judging.system_fails"
        if isinstance(found, str) and found.strip() in ("0", "1") and isinstance(expected, float):
            key = "judging.number_as_text"
        if expected is None and isinstance(found, float):
            expected = float(works)
        return states.fault(key, "system", cell, row, expected)

    def _wrong_helper(self, cell: Cell, row: int) -> Cell | None:
        """The column of a path, a cut or the like through which the system's state went wrong."""
        states = self._states
        helpers = [] if states.is_odd(cell) else states.working(cell, row, self._table.marks)
        lines = [self._table.places[helper][1] for helper in helpers]
        # Without a true path or cut among them, they are parts of paths, such as pairs in series.
        has_paths = any(self._settles(rows) for line in lines for rows in self._sides(line)[:1])
        direct = self._survey.sources(cell)
        wrong = (line[row] for line in lines if self._is_wrong(line, row, has_paths, direct))
        counts = (line[row] for line in lines if self._is_wrong_count(line, row, has_paths))
        return next(chain(filter(states.is_odd, helpers), counts, wrong), None)

    def _is_wrong_count(self, line: Line, row: int, has_paths: bool) -> bool:
        """A count of the working or the failed elements that leaves one out; or a sum as a path."""
        found, bits = self._survey.numbers(line), self._states.bits
        if not np.isin(found, range(bits.shape[1] + 1)).all() or found.max() < 2:
            return False
        shorts = ((side.sum(axis=1) - side.T == found).all(axis=1) for side in (bits, 1 - bits))
        reads_marks = self._table.marks.issuperset(self._survey.sources(line[row]))
        return reads_marks and (has_paths or any(map(np.any, shorts)))

    def _sides(self, line: Line) -> list[Array]:
        """The rows of each of a line's two marks, the rarer first; none for any other line."""
        if line[0] not in self._known_sides:
            texts = np.array([self._survey.text(cell) for cell in line])
            marks, counts = np.unique(texts[self._states.is_sound], return_counts=True)
            sides = [texts == mark for mark in marks[np.argsort(counts)] if len(marks) == 2]
            self._known_sides[line[0]] = sides
        return self._known_sides[line[0]]

    def _settles(self, rows: Array) -> bool:
        """Whether the system is in one state in all these rows, as in those of a path or a cut."""
        return len(set(self._states.works[rows & self._states.is_sound])) == 1

    def _is_wrong(self, line: Line, row: int, has_paths: bool, direct: list[Cell]) -> bool:
        """Whether the line is plainly meant as a path, a cut or the system, and is none here."""
        works = self._states.works
        for rows in self._sides(line):
            if 0.9 < (rows == works).mean() < 1:
                return bool(rows[row] != works[row])
            if (term := self._term(rows)) is None:
                continue
            fixed = np.flatnonzero(term != _FREE)
            if self._has(term)[row] != rows[row]:
                return True
            if len(fixed) == 1:  # an element's own state, unless it serves as a path or a cut
                alone = self._states.bits[:, fixed[0]] == self._states.bits[row, fixed[0]]
                is_decisive = self._states.bits[row, fixed[0]] != works[row]
                return (
                    has_paths and line[row] in direct and is_decisive and not self._settles(alone)
                )
            if rows[row]:
                return has_paths and not self._settles(self._has(term))
            # A path or a cut with one element too many keeps this row out.
            shorter = [self._has(np.where(np.arange(len(term)) == j, _FREE, term)) for j in fixed]
            is_of_its_kind = (term[fixed] == works[row]).all()
            return bool(is_of_its_kind) and any(has[row] and self._settles(has) for has in shorter)
        return False

    def _term(self, rows: Array) -> Array | None:
        """The bits that all of `rows` but one share; None if those rows are no term."""
        is_sound = self._states.is_sound
        shares = self._states.bits[rows & is_sound].mean(axis=0)
        for least in (1, 0.7):
            term = np.select([shares >= least, shares <= 1 - least], [1, 0], _FREE)
            if (term != _FREE).any() and ((self._has(term) != rows) & is_sound).sum() <= 1:
                return term
        return None

    def _has(self, term: Array) -> Array:
        return np.array(((self._states.bits == term) | (term == _FREE)).all(axis=1))
