"""What a figure beside the table is, as its value and its formula show it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from enum import Flag, auto
from functools import cached_property

import numpy as np

from statetable.judging.approximations import is_close_enough, rounded_to
from statetable.judging.figures import is_rounding, is_same
from statetable.judging.modules import System
from statetable.judging.results import Result, results_in
from statetable.judging.rows import every_state, products_of, result_scale, shows
from statetable.judging.seeding import SEEDED_P, Weighing, miss_of
from statetable.judging.survey import Array, Survey, moved
from statetable.judging.table import Answer, LocatedTable
from statetable.methods.laws import Chance
from statetable.spreadsheet import Cell

_REPEATING = re.compile(r"(?i)(?:10+\*|ROUND\w*\()*(?:'[^\0]*'!|[\w.]+!)?\0(?:[*/]10+|,\d+\))*")
_COMPARING = re.compile(r"^(?:\w*\()*[^\0*]*\0[-<>=]+[^\0*(]*\0|&")
_ROUND = re.compile(r"0\.9*\d?5?")
_IN_A_YEAR = (365, 8760, 525600)
_NEAR = 0.12  # a seeded sum that misses by more is some other sum
_SHORT_FORMULA = 8  # characters without the references; shorter ones are alike by chance


class Is(Flag):
    # By its value:
    P = auto()  # the answer again, perhaps rounded or in per cent
    Q = auto()
    ONE = auto()  # as the sum of all states is
    PART = auto()  # the chance of an element, a group, a state or a path
    VARIED = auto()  # P with one element failed, perfect or doubled
    SMALL = auto()  # far below P, and not Q
    UNDER_P = auto()  # a little below P, with no other rows in it
    ROUND = auto()  # as requirements are: 0.95, 0.9995
    DOWNTIME = auto()  # Q in days, hours or minutes of a year
    COUNT = auto()
    NO_CHANCE = auto()  # hours, or a ratio
    # By its cell:
    TYPED = auto()  # as a number, or in a sentence
    REPEATED = auto()  # from one other cell, perhaps rounded or in per cent
    WORKED = auto()  # out by any other formula
    RATIO = auto()  # of two cells
    APART = auto()  # from the table: it does not follow the rows' probabilities
    USED = auto()  # by a formula that does more than show it or compare it
    FILLED = auto()  # one of a line of like formulas
    LISTED = auto()  # beside other numbers, and not a sum of nearly the answer's rows
    IN_A_ROW = auto()  # of three numbers or more, which share their label
    # By what else the author says:
    COMPARED = auto()  # with the answer, in one text
    OUTRANKED = auto()  # by the answer's own label
    TIMED = auto()  # as the result for another time, by its label or its column's heading
    LATER = auto()  # said of a span of time, as the answer is not

    @staticmethod
    def of(facts: Mapping[Is, object]) -> Is:
        return Is(sum(fact.value for fact, holds in facts.items() if holds))


class Facts:
    def __init__(self, survey: Survey, system: System, table: LocatedTable, answer: Answer) -> None:
        self._survey, self._system, self._table, self._answer = survey, system, table, answer.cell
        value = survey.number(answer.cell) / result_scale(survey.number(answer.cell))
        self._p = 1 - value if answer.is_failure else value
        self._behind = {*survey.upstream([answer.cell]), *table.products, *table.marks}
        of_table = self._behind.union(*table.own_lines(survey))
        self._others = [cell for cell in survey.values if cell not in of_table]
        works = system.works(table.members, table.bits)
        self.weighing = Weighing(survey, table, works, works | (table.probabilities(survey) > 0))
        self._near = max(_NEAR, min(1.1 * self.weighing.weights.max(), 0.2))

    def figures(self) -> list[tuple[Result, Is]]:
        """All that are neither in the table nor on the way to the answer."""
        results = results_in(self._survey, self._others, self.weighing)
        return [(result, self._of_value(result) | self._of_cell(result)) for result in results]

    def _of_value(self, result: Result) -> Is:
        survey, p, (cell, found, _, text, is_live, seeded) = self._survey, self._p, result
        repeated, formula = self._repeated(cell), survey.skeleton(cell)
        is_per_cent = "%" in text or abs(found / 100 - p) < 0.05 or (repeated and is_live)
        share = found / 100 if is_per_cent and 1.5 < found < 101 else found
        is_count = share % 1 == 0 and not (is_live or isinstance(survey.values[cell], str))
        is_row_off = is_live and miss_of(seeded, SEEDED_P) > self.weighing.one_row
        is_q = shows(found, 1 - p) or miss_of(seeded, 1 - SEEDED_P) < 1e-12
        is_rough = is_live and survey.rounds(cell) and rounded_to(found, p)
        is_round = not is_live and _ROUND.fullmatch(f"{share:.12g}")
        facts = Is.of(
            {
                Is.P: self._agrees(found) and (not is_row_off or shows(seeded, SEEDED_P)),
                Is.Q: is_q,
                Is.DOWNTIME: any(is_rounding(found, (1 - p) * units) for units in _IN_A_YEAR),
                Is.UNDER_P: not (is_row_off or is_rough) and 0.9 * p < share <= p + 1e-6,
                Is.ROUND: is_round,
                Is.COUNT: is_count and share > 1,
            }
        )
        # A spoilt copy of the answer is nothing else, whatever it happens to equal.
        if repeated == self._answer or self._is_near(result) or _is_shifted(found, p):
            return facts
        is_scaled = self._answer in survey.sources(cell) and "-" not in formula
        is_hours = is_live and seeded * share > 2 * found > 0
        most = 2 if is_live and "+" in formula else 1.01  # a sum may take some rows twice
        return facts | Is.of(
            {
                Is.ONE: abs(share - 1) < 1e-12 or miss_of(seeded, 1) < 1e-12,
                Is.PART: 0 < share < 1 and self._is_part(share),
                Is.VARIED: 0 < share < 1 and not is_round and _is_among(share, self._varied),
                Is.SMALL: share < min(0.5, p / 2) and not (is_q or is_scaled),
                Is.NO_CHANCE: is_count or is_hours or not 0 <= share < most,
            }
        )

    def _of_cell(self, result: Result) -> Is:
        survey, cell = self._survey, result.cell
        is_text, repeated = isinstance(survey.values[cell], str), self._repeated(cell)
        is_typed = is_text or survey.is_typed(cell)
        is_headed = survey.values.get(moved(cell, -1)) == result.text
        beside = [survey.number(moved(cell, right=step)) >= 0 for step in (-1, 1, -2, 2)]
        return Is.of(
            {
                Is.TYPED if is_typed else Is.REPEATED if repeated else Is.WORKED: True,
                Is.RATIO: "/\0" in survey.skeleton(cell),
                Is.APART: not result.is_live,
                Is.USED: cell in self._used,
                Is.FILLED: not is_typed and self._is_filled(cell, result.is_live),
                Is.LISTED: any(beside[:2]) and not (is_text or self._is_near(result)),
                Is.IN_A_ROW: any(beside[:2]) and sum(beside) > 1 and not (is_text or is_headed),
            }
        )

    def _agrees(self, found: float) -> bool:
        """The same figure, or one that is rounded and still shows how likely a failure is."""
        p, true = self._p, self._system.exact
        is_rounded = not is_same(p, true.p)  # the answer itself, so that a copy may be longer
        return any(
            abs(value - p) < 1e-11
            or (is_rounded and shows(p, value))
            or (shows(value, p) and is_close_enough(value, Chance(p, 1 - p)))
            for value in (found, found / 100)
        )

    def _is_near(self, result: Result) -> bool:
        """Whether it adds up nearly the rows that the answer does."""
        miss = miss_of(result.seeded, SEEDED_P) if result.is_live else 0
        return self.weighing.one_row < miss < self._near and not 1.01 < result.value < 50

    def _repeated(self, cell: Cell) -> Cell | None:
        survey = self._survey
        if not _REPEATING.fullmatch(survey.skeleton(cell).replace(" ", "")):
            return None
        return sources[0] if len(sources := survey.sources(cell)) == 1 else None

    def _is_filled(self, cell: Cell, is_live: bool) -> bool:
        """A copy of the answer's own formula over the same rows is only another try at it."""
        survey, own = self._survey, self._survey.skeleton(cell)
        under_products = cell._replace(column=self._table.products[0].column)
        for down, right in ((0, 1), (1, 0)):
            near, far = ({moved(cell, down * k, right * k) for k in (-n, n)} for n in (1, 2))
            near |= {under_products} & self._behind
            if is_live:
                near, far = near - self._behind, far - self._behind
            if survey.formulas[cell] in map(survey.formulas.get, near):
                return True
            if len(own) > _SHORT_FORMULA and [*map(survey.skeleton, near | far)].count(own) > 1:
                return True
        return False

    def _is_part(self, share: float) -> bool:
        is_term = (np.abs(self._terms - share) <= 1e-12 * share).any()
        return bool(is_term) or _is_among(share, [*self._system.likely_chances, self._terms[-1]])

    @cached_property
    def _terms(self) -> Array:
        """The probability of each state, and that some elements work, as in a path."""
        chances = [self._system.chance(members) for members in self._table.members]
        states, free = every_state(len(chances)), [Chance(p, 1) for p, _ in chances]
        return np.append(products_of(states, chances), products_of(states, free))

    @cached_property
    def _varied(self) -> list[float]:
        members = self._table.members
        states, works = every_state(len(members)), self._system.works(members)
        products, found = self._terms[: len(works)] * works, []
        for bits, (p, q) in zip(states.T, map(self._system.chance, members), strict=True):
            if p and q:
                up, down = products[bits == 1].sum() / p, products[bits == 0].sum() / q
                found += [up, down, up - (up - down) * q * q]
        return found

    @cached_property
    def _used(self) -> set[Cell]:
        survey = self._survey
        formulas = (c for c in self._others if c in survey.formulas and not self._repeated(c))
        working = (cell for cell in formulas if not _COMPARING.search(survey.skeleton(cell)))
        areas = {area for cell in working for area in survey.precedents(cell)}
        return {source for area in areas for source in survey.cells_in(area)}


def _is_among(share: float, chances: list[float]) -> bool:
    return any(abs(share - chance) < 1e-12 or is_rounding(share, chance) for chance in chances)


def _is_shifted(found: float, p: float) -> bool:
    """Whether it has three digits or more of P, with the point in another place."""
    digits = f"{found:.10e}".partition("e")[0].rstrip("0")
    is_long = len(digits) > 3 and not 0.1 <= found <= 1 and found % 1 > 0
    return is_long and any(shows(round(found * 10**k, 15), p) for k in (1, 2))
