"""Which elements each column of bits stands for.

Headings that name every element are taken at their word. Otherwise three kinds of evidence are
weighed: the heading, the chance that the products imply, and the system's states.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from heapq import nsmallest
from itertools import combinations
from typing import NamedTuple

import numpy as np

from statetable.judging.locate.marks import Marks, exchanged
from statetable.judging.modules import MAX_COLUMNS, Members, System
from statetable.judging.rows import implied_chances, products_of, state_numbers
from statetable.judging.survey import Array
from statetable.judging.words import tidy
from statetable.spelling import fold

_BEAM = 60

# The costs of evidence against a match.
_REVERSED = 0.25
_PART_OF_HEADING = 0.3
_UNKNOWN_CHANCE = 0.5
_WRONG_MERGE = 0.6
_WRONG_HEADING = 0.8
_WRONG_CHANCE = 1.2
_NO_ELEMENT = 3.0
_LEFT_OUT = 1.6
_WRONG_SYSTEM = 2.0
_WRONG_ROWS = 1.5
_MISSING_ROWS = 4.0

Named = Sequence[Members]  # what each column's heading names; () where it names nothing


class Match(NamedTuple):
    cost: float
    columns: list[Members]
    is_reversed: bool  # the mark that was taken for "works" means "failed"
    fits: int  # the columns whose heading or chance bears the match out
    coverage: float  # the share of the working states, or of the failed ones, that have a row
    scale: int  # 1 if most probabilities are the model's, 100 if they are in per cent, or else 0


def named_columns(
    system: System, marks: Sequence[Marks], aliases: Mapping[str, Members]
) -> list[Members]:
    """What each heading names, in the row of headings that names most.

    An element belongs to the first column that names it: later ones are paths, or its negation.
    """
    best: list[Members] = []
    for level in range(len(marks[0].titles)):
        named: list[Members] = []
        firsts = [system.names.read(column.titles[level])[:1] for column in marks]
        alone = {members[0] for first in firsts for members in first if len(members) == 1}
        for column in marks:
            title, taken = column.titles[level], {name for each in named for name in each}
            alias = aliases.get(fold(tidy(title)))
            readings = [alias] if alias else system.names.read(title)
            # "x1-4" is x1 and x4, where x2 has a column of its own.
            readings.sort(key=lambda members: len(members) > 1 and not alone.isdisjoint(members))
            free = [members for members in readings if taken.isdisjoint(members)]
            is_free = free and (free[0] == readings[0] or system.module(free[0]))
            named.append(next(filter(system.module, free), free[0]) if is_free else ())
        if not best or _covered(system, named) > _covered(system, best):
            best = named
    return best


def _covered(system: System, named: Named) -> int:
    return len(system.needed.intersection(name for members in named for name in members))


def element_columns(
    system: System, marks: Sequence[Marks], named: Named, derived: Sequence[bool]
) -> list[int]:
    """The columns that are elements, and not functions of them such as a path or the system.

    `derived` marks those that are computed from the others.
    """
    if _covered(system, named) == len(system.needed):
        return [j for j, members in enumerate(named) if members]
    bits = np.column_stack([column.bits for column in marks])

    def distinct(columns: list[int]) -> int:
        return len(np.unique(state_numbers(bits[:, columns])))

    noise = len(bits) >= 8  # a flipped bit lets one more column tell two rows apart
    chosen: list[int] = []
    # The system's own column may stand first. Those after it then tell more rows apart.
    width = round(np.log2(len(bits)))
    first = [*range(width)] * (len(system.series.columns) <= width < len(marks) and not named[0])
    start = distinct([j + 1 for j in first]) > max(distinct(first), 0.9 * len(bits) - 2)
    for j in range(start, min(len(marks), 2 * MAX_COLUMNS)):
        before, after = distinct(chosen), distinct([*chosen, j])
        is_done = before >= len(bits) - noise
        if derived[j]:
            is_element = after > 1.9 * before
        elif is_done and len(bits) < 0.9 * 2 ** len(chosen):  # few rows tell few columns apart
            has_room = len(bits) + 1 < 2 ** len(chosen) and len(chosen) < len(system.chances)
            is_element = (has_room and distinct([j]) > 1) or len(chosen) < len(
                system.series.columns
            )
        else:
            is_element = not is_done and (after > before or distinct([j]) == 1 or bool(named[j]))
        chosen += [j] * is_element
    return chosen


def match(
    system: System, bits: Array, named: Named, products: Array, opinions: list[Array]
) -> Match:
    """The best match. `opinions` are the lines that may hold the system's state."""
    matches = []
    for is_reversed in (False, True):
        states = exchanged(bits) if is_reversed else bits
        evidence = _Evidence(system, states, named, products, opinions)
        is_whole = _covered(system, named) == len(system.needed) and all(named)
        columns = list(named) if is_whole else evidence.search()
        fits = sum(
            () != members == named[j] or evidence.of_chance(j, members) < _UNKNOWN_CHANCE
            for j, members in enumerate(columns)
        )
        scale = next((unit for unit in (1, 100) if evidence.explained(columns, unit) > 0.6), 0)
        fits = len(columns) if scale == 1 else fits
        coverage = evidence.coverage(columns)
        cost = evidence.cost(columns) + _MISSING_ROWS * (1 - coverage) + _REVERSED * is_reversed
        matches.append(Match(cost, columns, is_reversed, fits, coverage, scale))
        if matches[0].cost < _REVERSED:
            break
    return min(matches)


class _Evidence:
    def __init__(
        self, system: System, bits: Array, named: Named, products: Array, opinions: list[Array]
    ) -> None:
        self._system, self._bits, self._named = system, bits, named
        self._implied, self._chance = implied_chances(bits, products), cache(system.chance)
        self._products, self._shown = products, np.flatnonzero(products > 0)[:16]
        if len(bits) < 0.9 * 2 ** bits.shape[1]:  # the working states alone, or the failed ones
            opinions = [*opinions, np.ones(len(bits), np.int8)]
        self._opinions = np.array(opinions).reshape(-1, len(bits))

    def of_chance(self, j: int, members: Members) -> float:
        if not members:
            return _NO_ELEMENT
        (p, q), (true_p, true_q) = self._implied[j], self._chance(members)
        if np.isnan(p):
            return _UNKNOWN_CHANCE
        costs = [_WRONG_CHANCE]
        p_for_q = 1.1 * _WRONG_SYSTEM / len(self._named)  # p for q in every column is one mistake
        for ours, penalty in ((q, 0), (p, p_for_q)):
            miss = abs(ours - true_q) / (min(true_p, true_q) or 1)
            costs.append(penalty + (0 if miss < 1e-6 else 0.1 + 4 * miss))
        return min(costs)

    def _of_column(self, j: int, members: Members) -> float:
        named = set(self._named[j])
        heading = _PART_OF_HEADING if named < set(members) else _WRONG_HEADING
        cost = self.of_chance(j, members) + (0 if named in (set(), set(members)) else heading)
        return cost + (_WRONG_MERGE if members and not self._system.module(members) else 0)

    def _of_system(self, columns: Sequence[Members]) -> float:
        works = self._system.works(columns, self._bits)
        if not len(self._opinions) or not (miss := min(self._miss(works), 0.3)):
            return 0
        # AND for OR all through is one mistake, though it looks as if 1 meant "failed".
        is_dual = not self._miss(self._system.works(columns, exchanged(self._bits)))
        return _WRONG_SYSTEM + (0 if is_dual else 8 * max(miss - 1 / len(works), 0))

    def _miss(self, works: Array) -> float:
        return float(1 - max((self._opinions == x).mean(axis=1).max() for x in (works, ~works)))

    def coverage(self, columns: Sequence[Members]) -> float:
        truth = self._system.works(columns)
        listed = np.isin(np.arange(len(truth)), state_numbers(self._bits))
        return float(listed[max((truth, ~truth), key=lambda side: listed[side].sum())].mean())

    def _left_out(self, columns: Sequence[Members]) -> float:
        return _LEFT_OUT * (len(self._system.needed) - _covered(self._system, columns))

    def cost(self, columns: Sequence[Members]) -> float:
        own = sum(self._of_column(j, members) for j, members in enumerate(columns))
        is_small = len(self._bits) < 8 and np.isnan(self._implied).any()
        unexplained = is_small and _WRONG_ROWS * (1 - self.explained(columns))
        return own + self._left_out(columns) + self._of_system(columns) + unexplained

    def explained(self, columns: Sequence[Members], scale: int = 1) -> float:
        """The share of a few rows whose probabilities are the model's."""
        if not all(columns) or not len(self._shown):
            return 0.0
        expected = products_of(self._bits[self._shown], [*map(self._chance, columns)])
        return float(np.mean(np.abs(self._products[self._shown] / expected / scale - 1) < 1e-6))

    def search(self) -> list[Members]:
        """A beam search on headings and chances, then exchanges that suit the system's states."""
        system = self._system
        order = {name: at for at, name in enumerate(system.model.variables)}
        groups = system.groups()
        series = [column.members for column in system.series.columns]
        pairs = [system.in_order(a + b) for a, b in combinations(series, 2)]
        beam: list[tuple[float, list[Members]]] = [(0.0, [])]
        for j, named in enumerate(self._named):
            merges = [pair for pair in pairs if self.of_chance(j, pair) == 0]
            options = sorted({*groups, *merges, named, ()}, key=lambda m: [order[n] for n in m])
            costs = {members: self._of_column(j, members) for members in options}
            grown = []
            for cost, columns in beam:
                taken = {name for members in columns for name in members}
                free = (members for members in options if taken.isdisjoint(members))
                grown += [(cost + costs[members], [*columns, members]) for members in free]
            if j + 1 == len(self._named):
                grown = [(cost + self._left_out(columns), columns) for cost, columns in grown]
            beam = nsmallest(_BEAM, grown, key=lambda item: item[0])
        best = min((columns for _, columns in beam[: _BEAM // 4]), key=self.cost)
        while self._of_system(best):
            better = min(_exchanges(best), key=self.cost, default=best)
            if self.cost(better) >= self.cost(best) - 1e-9:
                break
            best = better
        return best


def _exchanges(columns: list[Members]) -> Iterator[list[Members]]:
    for a, b in combinations(range(len(columns)), 2):
        yield [columns[{a: b, b: a}.get(j, j)] for j in range(len(columns))]
