"""The step "system": whether the system works in each row."""

from __future__ import annotations

from collections.abc import Iterator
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
        wrong = (line[row] for line in lines if self._is_wrong(line, row))
        worst = self._worst_path([cell, *helpers[::-1]])
        return next(chain(filter(states.is_odd, helpers), wrong, worst), None)

    def _is_wrong(self, line: Line, row: int) -> bool:
        """Whether the line is plainly meant as the system, a term or a count, and is none here."""
        works, count = self._states.works, self._states.bits.sum(axis=1)
        for rows in self._sides(line):
            if 0.9 < (rows == works).mean() < 1:
                return bool(rows[row] != works[row])
            if (term := self._term(rows)) is not None:
                return bool(self._has(term)[row] != rows[row])
        # Where only the number of working elements matters, a count is of all of them.
        found, width = self._survey.numbers(line), len(self._states.columns)
        is_vote = len(set(zip(count, works, strict=True))) == len(set(count))
        is_count = np.isin(found, range(width + 2)).all() and found.max() > 1
        is_right = (found == count).all() or (found == width - count).all()
        return bool(is_vote and is_count and not is_right)

    def _worst_path(self, readers: list[Cell]) -> Iterator[Cell]:
        """Of the paths or cuts that one cell gathers, the only one that is worse than the rest."""
        places = self._table.places
        for reader in readers:
            read = self._survey.sources(reader)
            if len(read) > 1 and set(read) <= set(readers):
                worths = sorted((self._worth(places[path][1]), path) for path in read)
                yield from [worths[0][1]] if worths[0][0] < worths[1][0] else []
                return

    def _worth(self, line: Line) -> int:
        """2 for a minimal path or cut, 1 for one with an element too many, and 0 for all else."""
        terms = (self._term(rows) for rows in self._sides(line))
        for term in (term for term in terms if term is not None and self._settles(self._has(term))):
            others = np.arange(len(term))
            shorter = (np.where(others == j, _FREE, term) for j in np.flatnonzero(term != _FREE))
            return 1 if any(self._settles(self._has(each)) for each in shorter) else 2
        return 0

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
        fixed = term != _FREE
        return np.array((self._states.bits.T[fixed] == term[fixed, None]).all(axis=0))
