"""The small changes with which a wrong workbook would give the model's own value.

No layout needs to be understood for this. A change that hits the value in every digit is seldom a
coincidence, so it shows the cell of a single mistake, however far that is from its effects.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple, cast

from statetable.errors import Limit, StatetableError
from statetable.judging.figures import PLAIN_NUMBERS, given_figures, is_same, typed_figures
from statetable.judging.judge.slips import Slips, beside
from statetable.judging.modules import System
from statetable.judging.rows import sample_of
from statetable.judging.survey import Survey
from statetable.locale import Text
from statetable.spreadsheet import Cell, Value
from statetable.spreadsheet.formula import Formula

# The search is bounded in the evaluator's units and not by the clock, so a file has one verdict.
_WORK = 50_000_000
_WORK_FOR_A_TRY, _MOST_FOR_A_TRY = 50_000, 6_000_000
_AT_A_TIME = 12
_AT_FIRST = 40  # changes at the start, before any other place is tried
_MOST_CELLS = 6_000  # a workbook of this size leaves no time for it

Place = list[Cell]  # a typed cell, or the copies of one formula


class Mend(NamedTuple):
    place: Place
    content: Value | Formula

    @property
    def key(self) -> object:
        return self.place[0], self.content

    def changes(self, survey: Survey) -> tuple[dict[Cell, Value], dict[int, Formula]]:
        if isinstance(self.content, Formula):
            return {}, {survey.formulas[self.place[0]]: self.content}
        return {self.place[0]: self.content}, {}

    def applied(self, survey: Survey) -> Survey:
        typed, formulas = self.changes(survey)
        mended = Survey(survey.book.rewritten(formulas), typed)
        mended.saved.clear()  # they are of the workbook as it was
        return mended


class _Places:
    """Those behind the results, and the one of the cell from which the search starts."""

    def __init__(self, survey: Survey, results: Sequence[Cell], start: Cell) -> None:
        self._formulas, self._cells = survey.formulas, defaultdict(list)
        for cell in sorted({start, *survey.upstream(results)}):
            self._cells[self._key(cell)].append(cell)
        self._start = self._key(start)
        self._sources, self._readers = defaultdict(list), defaultdict(list)
        for reader, cells in self._cells.items():
            read = (source for cell in sample_of(cells) for source in survey.sources(cell)[:40])
            for source in dict.fromkeys(map(self._key, read)):
                self._sources[reader].append(source)
                self._readers[source].append(reader)
        self._linked = self._reached(self._sources) | self._reached(self._readers)

    def _key(self, cell: Cell) -> object:
        return self._formulas.get(cell, cell)

    def _reached(self, *ways: dict[object, list[object]]) -> dict[object, None]:
        found, waiting = {self._start: None}, [self._start]
        for place in waiting:
            fresh = dict.fromkeys(near for way in ways for near in way[place] if near not in found)
            found |= fresh
            waiting += fresh
        return found

    def nearest_first(self) -> list[Place]:
        order = self._reached(self._sources, self._readers) | dict.fromkeys(self._cells)
        return [self._cells[place] for place in order if place in self._cells]

    def is_linked(self, place: Place) -> bool:
        """Whether it leads to the start, or follows from it."""
        return self._key(place[0]) in self._linked


class Mending:
    """One of `results` should be `exact`."""

    def __init__(
        self, survey: Survey, system: System, results: Sequence[Cell], exact: float
    ) -> None:
        self._survey, self._system, self._results, self._exact = survey, system, results, exact
        self._work = _WORK * (1 - survey.book.cell_count / _MOST_CELLS)
        self._tried: dict[object, list[float]] = {}

    def mends(self, start: Cell, sound: Collection[Cell]) -> Iterator[Mend]:
        """The simplest first, and of those the nearest to `start`. `sound` cells are spared."""
        hits = set()
        for mend in self._changes(start, sound) if self._work > 0 else ():
            values = (value / scale for value in self._values(mend) for scale in (1, 100))
            if any(is_same(value, self._exact) for value in values) and mend.key not in hits:
                hits.add(mend.key)
                yield mend
            if self._work <= 0:
                return

    def _changes(self, start: Cell, sound: Collection[Cell]) -> Iterator[Mend]:
        survey, places = self._survey, _Places(self._survey, self._results, start)
        own, *others = places.nearest_first()
        suspects = [own, *(place for place in others if place[0] not in sound)]
        yield from islice(chain(*self._kinds(own, start)), _AT_FIRST)
        for place in suspects:
            if len(place) == 1 and place[0] in survey.formulas:
                yield from (Mend(place, other) for other in Slips(survey, place).of_neighbours())
        rounds = defaultdict(list)
        for place in suspects:
            first = 0 if places.is_linked(place) else 3
            for turn, kind in enumerate(self._kinds(place, start), first):
                rounds[turn].append(kind)
        for turn in sorted(rounds):
            yield from _in_turn(rounds[turn])

    def _is_a_chance(self, cell: Cell) -> bool:
        return any(is_same(self._survey.number(cell), x) for x in self._system.likely_chances)

    def _values(self, mend: Mend) -> list[float]:
        """What the results become."""
        if (key := mend.key) not in self._tried:
            survey, self._tried[key] = self._survey, [math.nan]
            work = Limit(_MOST_FOR_A_TRY, Text("spreadsheet.too_much_work"))
            with suppress(StatetableError):
                calculation = survey.calculation.changed(*mend.changes(survey), work)
                self._tried[key] = survey.numbers(self._results, calculation).tolist()
            self._work -= _WORK_FOR_A_TRY + _MOST_FOR_A_TRY - work.left
        return self._tried[key]

    def _kinds(self, place: Place, start: Cell) -> list[Iterator[Mend]]:
        if place[0] not in self._survey.formulas:
            return [self._of_typed(place[0])]
        slips = Slips(self._survey, place)
        # A right p or q can only be the wrong element's.
        is_input = place[0] not in self._results and len(place) <= len(self._system.chances)
        # But the blamed cell may be a p that only repeats the q beside it.
        number = self._survey.number
        is_twin = start in place and number(start) in map(number, beside(start))
        is_right = is_input and not is_twin and all(map(self._is_a_chance, place))
        kinds = slips.of_references() if is_right else slips.kinds()
        first, *others = ((Mend(place, formula) for formula in kind) for kind in kinds)
        typed = () if is_right else slips.figures()
        solved = (mend for figure in typed for mend in self._solved(place, *figure))
        return [chain(first, solved), *others]

    def _of_typed(self, cell: Cell) -> Iterator[Mend]:
        """The other mark, the next number, or one of the model's."""
        survey, value = self._survey, self._survey.values.get(cell)
        near = [survey.values.get(other) for other in beside(cell, 3)]
        others: Iterable[Value] = ()
        if isinstance(value, str):
            others = [mark for mark in near if isinstance(mark, str) and value in near]
        elif isinstance(value, float):
            others = [1 - value] if value in (0, 1) else [x for x in near if x == 1 / value]
        yield from (Mend([cell], other) for other in others if other != value)
        if isinstance(value, float) and value > 0 and value != 1:
            yield from self._of_figure(cell, value)

    def _of_figure(self, cell: Cell, now: float) -> Iterator[Mend]:
        survey, system = self._survey, self._system
        owner = system.names.owner(survey, cell)
        if now == system.model.mission_time:
            is_right = not owner and [*survey.values.values()].count(now) == 1
        else:
            is_right = now > 1 and now in given_figures(system, owner)
        if is_right or system.names.is_of_another_variant(survey, cell):
            return
        yield from (Mend([cell], now + n) for n in (-1, 1) if now in range(20))
        # Of several times, or of figures in one unit, it is the formula that takes the wrong one.
        times = {system.model.mission_time} & set(map(survey.values.get, beside(cell, 6)))
        near = [survey.number(other) for other in beside(cell) if survey.is_typed(other)]
        is_in_list = any(now / 3 < x < 3 * now for x in near)
        for mend in self._solved([cell], now, float):
            figure = cast(float, mend.content)
            is_alike = figure == system.model.mission_time or now / 30 < figure < 30 * now
            if figure not in times and (is_alike or not is_in_list):
                yield mend

    def _solved(
        self, place: Place, now: float, write: Callable[[float], Value | Formula]
    ) -> Iterator[Mend]:
        """The result rises or falls with a figure, so the model's figures can be halved."""
        typed = typed_figures(self._system, tuple(self._system.chances))
        known = {float(f"{x:.13g}") for x in (*typed, *PLAIN_NUMBERS, 1e-4, 1e-5)} - {now}
        figures = sorted(x for x in known if now / 1e4 < x < now * 1e4)
        before = self._survey.numbers(self._results).tolist()
        while figures:
            figure = figures[middle := len(figures) // 2]
            yield (mend := Mend(place, write(figure)))
            pairs = zip(before, self._values(mend), strict=False)
            if not (move := next(((a, b) for a, b in pairs if abs(a - b) > 0), None)):
                return
            old, new = (value / (100 if 50 < move[0] <= 100 else 1) for value in move)
            needs_more = (new < self._exact) == ((new > old) == (figure > now))
            figures = figures[middle + 1 :] if needs_more else figures[:middle]


def _in_turn(kinds: Iterable[Iterator[Mend]]) -> Iterator[Mend]:
    """A few of each at a time: a long formula has hundreds, which would use up all the work."""
    waiting = list(kinds)
    for kind in waiting:
        for taken, mend in enumerate(islice(kind, _AT_A_TIME), 1):
            yield mend
            waiting += [kind] * (taken == _AT_A_TIME)
