"""From a wrong p or q back to the cell where it went wrong."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache, partial

from statetable.errors import StatetableError
from statetable.findings import Finding
from statetable.judging.figures import (
    P,
    Q,
    given_figures,
    is_same,
    is_usual,
    numbers_behind,
    shortcuts_of,
    typed_figures,
)
from statetable.judging.judge.slips import beside
from statetable.judging.labels import side_of
from statetable.judging.modules import Members, System
from statetable.judging.remarks import error_value, fault
from statetable.judging.survey import Survey, moved, spelt_number
from statetable.spreadsheet import Calculation, Cell

_MOST_CELLS = 60  # behind one chance
_LOOKUP = re.compile(r"LOOKUP|INDEX", re.IGNORECASE)


class Causes:
    def __init__(self, survey: Survey, system: System) -> None:
        self._survey, self._system = survey, system
        self.owner = cache(partial(system.names.owner, survey))

    def texts(self, cell: Cell, members: Members) -> Iterator[Finding]:
        """Figures that were typed as text. Some formulas take them, and others leave them out."""
        survey = self._survey
        readers = survey.upstream([cell])[:_MOST_CELLS]
        readers = [reader for reader in readers if "VALUE" not in survey.formula(reader).upper()]
        for source in (cell, *(source for reader in readers for source in survey.sources(reader))):
            if isinstance(text := survey.values.get(source), str) and survey.is_typed(source):
                number = spelt_number(text)
                if number > 0 and number not in (1, 2) and is_usual(self._system, members, number):
                    yield fault("judging.number_as_text", "inputs", source, number, text)

    def of(
        self, cell: Cell, members: Members, side: int | None, elsewhere: Collection[Cell] = ()
    ) -> Finding:
        """Why `cell` is not the p or q of `members`. Cells `elsewhere` rightly serve other ones."""
        survey, true = self._survey, None if side is None else self._system.chance(members)[side]
        if as_text := next(self.texts(cell, members), None):
            return as_text
        if source := self._copied(cell, members, elsewhere):
            is_repeated = side is None or survey.number(source) == survey.number(cell)
            return self.of(source, members, side if is_repeated else int(not side), elsewhere)
        if odd := self.odd_behind([cell]):
            expected = true if odd == cell else None
            return error_value(survey, odd, "inputs") or self._wrong_figure(odd, expected, members)
        if side is not None and self._wrong_twin(cell) and self._passes_over(cell, members):
            return self._wrong_figure(cell, true, members)
        if side is not None and (repair := self._repair(cell, members, side, elsewhere)):
            return self._wrong_figure(*repair, members)
        cause = survey.error_origin(cell)
        seen = {cause}
        while source := self._wrong_source(cause, members, elsewhere, seen):
            seen.add(cause := source)
        expected = true if cause == cell else None
        return error_value(survey, cause, "inputs") or self._wrong_figure(cause, expected, members)

    def _wrong_figure(self, cell: Cell, expected: float | None, members: Members) -> Finding:
        owner = self.owner(cell) if expected is None else self.own_part(cell, members)
        system, names = self._system, owner or members
        time = system.model.mission_time
        key = "judging.wrong_input" if self._survey.is_typed(cell) else "judging.wrong_formula"
        if expected == time and given_figures(system, members).count(time or 0) == 1:
            key = "judging.wrong_time"
        elif expected is None and len(names) == len(system.chances):
            key = "judging.wrong_figure"  # whose it is, is not known
        found = self._survey.values.get(cell)
        return fault(key, "inputs", cell, expected, found, names=", ".join(names))

    def odd_behind(self, cells: Collection[Cell]) -> Cell | None:
        """The furthest cell on the way to `cells` that breaks a formula filled through its line."""
        behind = self._survey.upstream(cells)[:_MOST_CELLS]
        return next(filter(self.breaks_a_fill, behind[::-1]), None)

    def breaks_a_fill(self, cell: Cell) -> bool:
        survey, own = self._survey, self._survey.formulas.get(cell)
        read = [survey.formulas.get(source) for source in survey.sources(cell)]
        for down, right in ((1, 0), (0, 1)):
            near = {n: moved(cell, n * down, n * right) for n in (-2, -1, 1, 2)}
            ids = {n: survey.formulas.get(other, 0) for n, other in near.items()}
            for a, b in [(-1, 1), (-1, -2), (1, 2)][: 3 if own else 1]:
                # An equivalent rightly differs: it reads more cells, or those of its own line.
                is_like = len(read) <= len(survey.sources(near[a])) and read.count(ids[a]) < 2
                is_like &= cell not in survey.sources(near[a])  # as a p above its factors is
                if ids[a] == ids[b] != 0 and own not in ids.values() and is_like:
                    return not self._is_a_chance(cell, near[a])
        return False

    def _is_a_chance(self, cell: Cell, neighbour: Cell) -> bool:
        """Whether it is right all the same: a p among p's, or a q among q's."""
        value, other = self._survey.number(cell), self._survey.number(neighbour)
        owner = self.owner(cell)
        chances = self._system.chance(owner) if len(owner) == 1 else self._system.likely_chances
        return (value > 0.5) == (other > 0.5) and any(is_same(value, x) for x in chances)

    def own_part(self, cell: Cell, members: Members) -> Members:
        """Those of `members` that head the cell; none if any other element does."""
        return self.owner(cell) if set(self.owner(cell)) <= set(members) else ()

    def _copied(self, cell: Cell, members: Members, elsewhere: Collection[Cell]) -> Cell | None:
        """The wrong cell that `cell` only repeats, looks up, or takes from 1."""
        number = self._survey.number
        value, sources = number(cell), self._survey.sources(cell)
        if len(sources) > 1 and not _LOOKUP.search(self._survey.formula(cell)):
            return None
        same = (c for c in sources if c != cell and value in (number(c), 1 - number(c)))
        if not (source := next(same, None)):
            return None
        if owner := self.own_part(source, members):
            is_given = side_of(self._survey, source) is None and number(source) in given_figures(
                self._system, owner
            )
            return None if is_given or self._is_right_for(source, owner) else source
        is_right = any(self._is_right_for(source, (name,)) for name in self._system.chances)
        elsewhere = elsewhere if len(sources) == 1 else ()  # every lookup reads the whole list
        return None if is_right or self._is_anothers(source, members, elsewhere) else source

    def _is_right_for(self, cell: Cell, members: Members) -> bool:
        """Whether the cell holds their p or their q; only their p, if it is labelled so."""
        sides = [P] if side_of(self._survey, cell) == P else [P, Q]
        value = self._survey.number(cell)
        return any(shortcuts_of(self._system, members, side, value) is not None for side in sides)

    def _is_a_right_q(self, cell: Cell, members: Members) -> bool:
        is_q = is_same(self._survey.number(cell), self._system.chance(members).q)
        return is_q and side_of(self._survey, cell) == Q

    def _repair(
        self, cell: Cell, members: Members, side: int, elsewhere: Collection[Cell]
    ) -> tuple[Cell, float] | None:
        """A typed figure, and the one of the model that would put `cell` right in its place."""
        survey, system = self._survey, self._system
        given, true = given_figures(system, members), system.chance(members)[side]
        leaves = [c for c in survey.upstream([cell])[:_MOST_CELLS] if not survey.precedents(c)]
        leaves = [c for c in leaves if c != cell or survey.is_typed(c)]
        leaves = [c for c in leaves if not self._is_anothers(c, members, elsewhere)]
        # A figure is in no doubt if it is one of its own element's.
        owners = {c: self.owner(c) or members[: len(members) == 1] for c in leaves}
        leaves = [c for c in leaves if survey.number(c) not in given_figures(system, owners[c])]
        leaves = [c for c in leaves if not (owners[c] and self._is_a_right_q(c, owners[c]))]
        leaves = [c for c in leaves if not isinstance(survey.values.get(c), str)]
        if twin := self._wrong_twin(cell):  # one formula is likelier wrong than all its inputs
            shared = survey.upstream([twin])
            leaves = [c for c in leaves if c in shared or not self._is_usual(c, members)]
        values = typed_figures(system, members) + [*system.chance(members)] * survey.is_typed(cell)
        typed = numbers_behind(survey, [cell])
        leaves.sort(key=lambda c: (survey.number(c) in given, self._is_usual(c, members)))
        near = None  # a repair that needs a shortcut yields to an exact one
        for leaf in leaves:
            for value in values:
                calculation = Calculation(survey.book, {leaf: value}, whole_runs=False)
                with suppress(StatetableError):
                    result = survey.numbers([cell], calculation)[0]
                    is_near = abs(result - true) < 0.1 * min(true, 1 - true) + 1e-4
                    used = shortcuts_of(system, members, side, result, typed) if is_near else None
                    if used == ():
                        return leaf, value
                    near = near or (used and (leaf, value))
        return near or None

    def _passes_over(self, cell: Cell, members: Members) -> bool:
        """Whether a given figure stands in the formula's own row or column, and is not read."""
        survey = self._survey
        unread = set(given_figures(self._system, members)) - numbers_behind(survey, [cell])
        line = (moved(cell, *to) for n in range(1, 9) for to in ((0, -n), (-n, 0)))
        return any(survey.number(other) in unread for other in line)

    def _wrong_twin(self, cell: Cell) -> Cell | None:
        """A copy of the formula beside the cell, which gives no right chance either."""
        formulas, chances = self._survey.formulas, self._system.likely_chances
        twins = [
            other for other in beside(cell)[::-1] if formulas.get(other, 0) == formulas.get(cell)
        ]
        values = [self._survey.number(twin) for twin in twins]
        is_right = any(abs(v - x) <= 0.01 * min(x, 1 - x) for v in values for x in chances)
        return None if is_right or not twins else twins[0]

    def _is_usual(self, cell: Cell, members: Members) -> bool:
        value = self._survey.values.get(cell)
        if not isinstance(value, float):
            return isinstance(value, str | bool) and math.isnan(spelt_number(value))
        if len(members) == 1 and value <= 1 and side_of(self._survey, cell) == P:
            return self._is_right_for(cell, members)
        return is_usual(self._system, members, value)

    def _is_anothers(self, cell: Cell, members: Members, elsewhere: Collection[Cell]) -> bool:
        """Whether the cell is right for another element, so that its reader is at fault."""
        owner = self.owner(cell)
        is_others = bool(owner) and not set(owner) & set(members) and self._is_usual(cell, owner)
        is_others |= self._system.names.is_of_another_variant(self._survey, cell)
        return is_others or (cell in elsewhere and not self.own_part(cell, members))

    def _wrong_source(
        self, cell: Cell, members: Members, elsewhere: Collection[Cell], seen: Collection[Cell]
    ) -> Cell | None:
        survey = self._survey
        for area in () if _LOOKUP.search(survey.formula(cell)) else survey.precedents(cell):
            for source in survey.cells_in(area)[:_MOST_CELLS]:
                is_stray = source not in survey.values and not self.owner(source)
                if is_stray or source in seen or self._is_anothers(source, members, elsewhere):
                    continue
                if not self._is_usual(source, self.own_part(source, members) or members):
                    return source
        return None
