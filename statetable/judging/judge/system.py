"""The step "system": whether the system works in each row."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np

from statetable.errors import StatetableError
from statetable.findings import Finding
from statetable.judging.judge.states import States
from statetable.judging.remarks import error_value, fault, once_each
from statetable.judging.rows import sample_of
from statetable.judging.survey import Array, moved
from statetable.judging.table import Line, Policy
from statetable.spreadsheet import Cell

_MOST_EXPLAINED = 24
_MOST_VALUES = 8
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
        self._mending: dict[Cell, bool] = {}
        self._worths: dict[Cell, int] = {}
        self._known_sides: dict[Cell, list[Array]] = {}

    def findings(self, policy: Policy) -> list[Finding]:
        table = self._table
        if not (line := table.system):
            is_asked = policy.asks_for_system_states and self._states.wanted.all()
            place = moved(table.products[0], right=-1)
            return [fault("judging.system_blank", "system", place)] if is_asked else []
        if not any(map(self._survey.text, line)):
            return [fault("judging.system_blank", "system", line[0])]
        rows = np.flatnonzero(self.is_wrong).tolist()
        helpers = {row: self._wrong_helper(line[row], row) for row in rows[:_MOST_EXPLAINED]}
        faults = [self._of_row(line, row, helper) for row, helper in helpers.items()]
        return once_each(self._survey, faults, len(rows))

    def _of_row(self, line: Line, row: int, helper: Cell | None) -> Finding:
        states, cell, works = self._states, line[row], bool(self._states.works[row])
        if broken := error_value(self._survey, cell, "system"):
            return broken
        if helper:
            return states.fault("judging.wrong_helper", "system", helper, row)
        expected = states.mark_of(line, self.is_sound & (states.works == works))
        if expected is None and isinstance(self._survey.values.get(cell), float):
            expected = float(works)
        return states.system_fault(cell, row, expected)

    def _wrong_helper(self, cell: Cell, row: int) -> Cell | None:
        """The column of a path, a cut or the like through which the system's state went wrong."""
        states = self._states
        helpers = [] if states.is_odd(cell) else states.working(cell, row, self._table.marks)
        odd = next(filter(states.is_odd, helpers), None)
        if odd or not helpers:
            return odd
        lines = [self._table.places[helper][1] for helper in helpers]
        # Among columns of paths or of cuts, the minimal ones are in no doubt.
        worths = self._worths
        worths |= {line[0]: self._worth(line) for line in lines if line[0] not in worths}
        if 2 * sum(worths[line[0]] > 0 for line in lines) > max(len(lines), 2):
            lines = [line for line in lines if worths[line[0]] < 2]
            if counts := [line for line in lines if self._survey.numbers(line).max() > 1]:
                return counts[0][row]  # a sum in place of a product
        if self._has_enough:
            return None
        read = [line for line in lines if line[row] in self._survey.sources(cell)]
        if not states.works[row] and all(map(self._is_a_part, read)):
            return None
        return next((line[row] for line in lines if self._can_mend(line)), None)

    def _is_a_part(self, line: Line) -> bool:
        """Whether the line is what the system becomes if the elements it ignores are fixed."""
        states, width = self._states, len(self._states.columns)
        if not (sides := self._sides(line)) or self._term(sides[0]) is not None:
            return False
        own = np.zeros(2**width, bool)
        own[states.states] = sides[0]
        own, truth = own.reshape((2,) * width), states.truth.reshape((2,) * width)
        used = tuple(j for j in range(width) if np.diff(own, axis=j).any())
        return any((truth == side).all(axis=used).any() for side in (own, ~own))

    @cached_property
    def _has_enough(self) -> bool:
        """Whether some formula could get the system's state from the cells that its own reads."""
        states, line, places = self._states, self._table.system or [], self._table.places
        rows = np.flatnonzero(states.is_sound).tolist()
        cell = next((line[row] for row in rows if not states.is_odd(line[row])), line[0])
        read = [places[c][1] for c in self._survey.sources(cell) if c in places]
        given = [tuple(self._survey.values.get(each[row]) for each in read) for row in rows]
        return len(set(given)) == len(set(zip(given, states.works[rows], strict=True)))

    def _can_mend(self, line: Line) -> bool:
        """Whether other values in the line would put the system's state right."""
        if line[0] not in self._mending and (opinion := self._table.opinion) is not None:
            survey, system, works = self._survey, self._table.system or [], self._states.works
            says = dict(zip(map(survey.values.get, system), opinion, strict=True))
            rows = sample_of(np.flatnonzero(self.is_wrong).tolist(), _MOST_EXPLAINED)
            for value in [*dict.fromkeys(map(survey.values.get, line))][:_MOST_VALUES]:
                with suppress(StatetableError):
                    changed = survey.changed({line[row]: value for row in rows})
                    rows = [r for r in rows if says.get(changed.value(system[r])) != works[r]]
            self._mending[line[0]] = not rows
        return self._mending[line[0]]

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
