"""Which elements each bit column stands for, and whether its 1 means "works".

Three kinds of evidence may each be missing or mistaken: the headings, the chances that the
products imply, and the system's states. The reading that needs the fewest mistakes to explain
them all is taken. Headings that name every element are the author's own statement, and bind.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, combinations

import numpy as np

from statetable.verifier.foreign.equivalents import Equivalents, Members
from statetable.verifier.foreign.survey import Digits, Mask

MAX_TRIALS = 1600  # evaluations of the structure function for one table
_SAMPLE_ROWS = 1024
_RESTARTS = 8

# What each departure from a right workbook costs, where a wrong input costs at most 1.
_LEFT_OUT = _NO_ELEMENT = 1.5
_WRONG_MERGE = 1.2
_OTHER_NAME = 0.3
_ONE_IS_FAILED = 0.2
_BROKEN_WORD = 50.0

Columns = tuple[Members, ...]


@dataclass(frozen=True)
class Evidence:
    bits: Mask  # as written: a row a state
    named: Columns  # by each heading; empty where it names nothing
    odds: Sequence[float | None]  # the product at 1 over the product at 0
    claims: Sequence[Digits]  # columns that may be the system's state, either way round
    binding: bool = False  # the user gave `named`


@dataclass(frozen=True)
class Match:
    columns: Columns
    one_is_failed: bool
    cost: float


def match_columns(equivalents: Equivalents, evidence: Evidence) -> Match:
    searches = [_Search(equivalents, evidence, flipped) for flipped in (False, True)]
    starts = [(search, start) for search in searches for start in search.starts()]
    starts.sort(key=lambda pair: pair[0].cost(pair[1]))
    best = starts[0][0].improve(starts[0][1])
    restarts = ((search, start) for search in searches for start in search.restarts(best))
    for search, start in chain(starts[1:], restarts):
        if best.cost <= _ONE_IS_FAILED:
            break
        match = search.improve(start)
        best = match if match.cost < best.cost - 1e-9 else best
    return best


class _Search:
    """Hill climbing from a few likely readings, for one meaning of the digit 1."""

    def __init__(self, equivalents: Equivalents, evidence: Evidence, one_is_failed: bool) -> None:
        self.equivalents, self.named, self.one_is_failed = (
            equivalents,
            evidence.named,
            one_is_failed,
        )
        count = len(evidence.bits)
        rows = np.random.default_rng(0).permutation(count)[:_SAMPLE_ROWS]
        self.up = evidence.bits[rows] ^ one_is_failed
        self.claims = [claim[rows] for claim in evidence.claims]
        self.constant = (evidence.bits == evidence.bits[0]).all(axis=0)
        sign = -1 if one_is_failed else 1
        self.log_odds = [sign * math.log(odds) if odds else None for odds in evidence.odds]
        self.by_headings = self._completed(self._disjoint(self.named))
        self.binding = evidence.binding or not equivalents.left_out(self.by_headings)
        self.binding &= self._disjoint(self.named) == self.named
        self._system_costs: dict[Columns, float] = {}
        self._value_cost = cache(self._misfit)

    def starts(self) -> list[Columns]:
        return list(dict.fromkeys([self.by_headings, self._completed(self._by_values())]))

    def restarts(self, best: Match) -> Iterator[Columns]:
        """With equal chances and no headings only the system's states tell columns apart."""
        free = [at for at, named in enumerate(self.named) if not (named and self.binding)]
        rng = random.Random(0)
        # They can help only if the chances fit as they are, and the system's states do not.
        is_open = len(free) > 2 and self._column_costs(best.columns) < min(best.cost, _LEFT_OUT)
        for _ in range(_RESTARTS if is_open else 0):
            moved = dict(zip(free, rng.sample(free, len(free)), strict=True))
            yield tuple(self.by_headings[moved.get(at, at)] for at in range(len(self.named)))

    def improve(self, columns: Columns) -> Match:
        cost = self.cost(columns)
        while cost > _ONE_IS_FAILED * self.one_is_failed:
            before = cost
            for other in list(self._neighbours(columns)):
                if len(self._system_costs) > MAX_TRIALS // 2:
                    break
                if self._column_costs(other) < cost and self.cost(other) < cost - 1e-9:
                    columns, cost = other, self.cost(other)
            if cost == before:
                break
        return Match(columns, self.one_is_failed, cost)

    def cost(self, columns: Columns) -> float:
        if columns not in self._system_costs:
            self._system_costs[columns] = self._system_cost(columns)
        return self._column_costs(columns) + self._system_costs[columns]

    def _system_cost(self, columns: Columns) -> float:
        if not self.claims:
            return 0.0
        others = (True, False) if self.equivalents.left_out(columns) else (True,)
        share = min(
            np.count_nonzero(claim == (works ^ either)) / len(claim)
            for works in (self.equivalents.works(columns, self.up, other) for other in others)
            for claim in self.claims
            for either in (False, True)
        )
        return 0.9 + min(6 * share, 1.5) + share if share else 0.0

    def _column_costs(self, columns: Columns) -> float:
        cost = _LEFT_OUT * len(self.equivalents.left_out(columns))
        cost += _ONE_IS_FAILED * self.one_is_failed
        for at, members in enumerate(columns):
            if self.named[at] and members != self.named[at]:
                widened = set(self.named[at]) < set(members)
                cost += _BROKEN_WORD if self.binding else _OTHER_NAME / (1 + widened)
            if not members:
                cost += 0 if self.constant[at] else _NO_ELEMENT
            elif not self.equivalents.may_merge(members):
                cost += _WRONG_MERGE
        # p and q changing places in every product is one mistake, not one for each column.
        values = [
            sum(self._value_cost(at, members, sign) for at, members in enumerate(columns))
            for sign in (1, -1)
        ]
        return cost + min(values[0], 0.8 + values[1])

    def _misfit(self, at: int, members: Members, sign: int = 1) -> float:
        """Nothing for the right odds, little for rounded ones, and up to 1."""
        p, q = self.equivalents.chance(members)
        if (found := self.log_odds[at]) is None or not (p and q):
            return 0.0
        distance = abs(sign * found - math.log(p / q))
        if distance < 1e-6:
            return 0.0
        return 0.05 + 0.25 * min(20 * distance, 1) + 0.7 * distance**2 / (1 + distance**2)

    def _by_values(self) -> Columns:
        likely = self.equivalents.likely(len(self.named))
        offers = sorted(
            (cost, members != self.named[at], rank, at, members)
            for at, log_odds in enumerate(self.log_odds)
            for rank, members in enumerate(likely)
            if log_odds is not None and (cost := self._value_cost(at, members)) < 0.3
        )
        columns: list[Members] = [()] * len(self.named)
        placed: set[str] = set()
        for *_, at, members in offers:
            if not columns[at] and placed.isdisjoint(members):
                columns[at] = members
                placed.update(members)
        return tuple(columns)

    @staticmethod
    def _disjoint(columns: Columns) -> Columns:
        """Without any column that repeats an element of an earlier one."""
        return tuple(
            () if any(set(members) & set(earlier) for earlier in columns[:at]) else members
            for at, members in enumerate(columns)
        )

    def _completed(self, columns: Columns) -> Columns:
        """With the remaining elements dealt out to the empty columns, in the model's order."""
        free = [at for at, members in enumerate(columns) if not members]
        wanted = sum(not self.constant[at] for at in free)
        rest = self.equivalents.left_out(columns)
        placed = {name for members in columns for name in members}
        unused = [(name,) for name in self.equivalents.collapse.unused if name not in placed]
        while len(rest) < wanted and (longest := max(rest, key=len, default=()))[1:]:
            rest.remove(longest)
            rest += [longest[:-1], longest[-1:]]
        rest += unused[: max(wanted - len(rest), 0)]
        rest.sort(key=lambda members: list(self.equivalents.model.variables).index(members[0]))
        if len(rest) < len(free):
            free = sorted(sorted(free, key=lambda at: self.constant[at])[: len(rest)])
        dealt = dict(zip(free, rest, strict=False))
        return tuple(dealt.get(at, members) for at, members in enumerate(columns))

    def _neighbours(self, columns: Columns) -> Iterator[Columns]:
        """Readings one step away: two columns exchanged, or some elements moved to another."""
        for one, other in combinations(range(len(columns)), 2):
            exchanged = {one: columns[other], other: columns[one]}
            yield tuple(exchanged.get(at, members) for at, members in enumerate(columns))
        series_of = self.equivalents.series_of
        for target, members in enumerate(columns):
            for rest in self.equivalents.left_out(columns):
                yield self._moved(columns, rest, target)
                yield self._moved((*columns[:target], (), *columns[target + 1 :]), rest, target)
            for name, series in series_of.items():
                if name not in members and (not members or series_of.get(members[0]) == series):
                    yield self._moved(columns, (name,), target)
            yield from self._replacements(columns, target)

    def _replacements(self, columns: Columns, target: int) -> Iterator[Columns]:
        """The target column as an unused element's, its own going to the rest of their series."""
        members, series_of = columns[target], self.equivalents.series_of
        series = series_of.get(members[0]) if members else None
        homes = [at for at, m in enumerate(columns) if m and series_of.get(m[0], -1) == series]
        for home in (at for at in homes if at != target):
            columns = self._moved(columns, members, home)
            break
        for name in self.equivalents.collapse.unused[:20] if not columns[target] else ():
            yield self._moved(columns, (name,), target)

    def _moved(self, columns: Columns, names: Members, target: int) -> Columns:
        return tuple(
            self.equivalents.ordered(members + names)
            if at == target
            else tuple(name for name in members if name not in names)
            for at, members in enumerate(columns)
        )
