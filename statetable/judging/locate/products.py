"""Which of a table's columns holds the states' probabilities."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from statetable.judging.figures import is_same
from statetable.judging.locate.lines import read_lines
from statetable.judging.modules import System
from statetable.judging.rows import are_equal, implied_chances, products_of, sample_of
from statetable.judging.survey import Array, Survey
from statetable.judging.table import Line
from statetable.spreadsheet import Cell, ErrorValue


class ProductLines:
    """`feeding` are the cells behind the likely results, and `terms` those of `terms_in`."""

    def __init__(
        self, survey: Survey, system: System, feeding: set[Cell], terms: set[Cell]
    ) -> None:
        self._survey, self.feeding, self.terms = survey, feeding, terms
        self._chances = np.round(list(system.chances.values()), 12)
        # A list of results may begin with P. A column of states does so only for one series.
        self._result = system.exact.p if len(system.series.columns) > 1 else math.nan
        is_repaired = any("mttr" in figures for figures in system.model.figures.values())
        self._time = None if is_repaired else system.model.mission_time

    def likeliest(self, lines: Sequence[Line], bits: Array) -> Line | None:
        survey, inputs = self._survey, self._inputs(lines)
        # A product of two that has lost a factor looks like a column of factors, but is added up.
        fed = [line for line in lines if bits.shape[1] == 2 and self._is_fed_fractions(line)]
        likely = [line for line in lines if self._may_be_products(line, bits)]
        lines = likely or (fed if len(fed) == 1 else [])
        numbers = [found / scale_of(bits, found) for found in map(survey.numbers, lines)]
        sums = [np.nansum(values) for values in numbers]
        sources = [read_lines(survey, line, lines) for line in lines]
        are_fed = [not self.feeding.isdisjoint(line) for line in lines]
        originals = [
            at
            for at, read in enumerate(sources)
            if not (len(read) == 1 and _is_copy(numbers[at], numbers[read[0]]))
            if not self._is_summary(lines[at], lines)
        ]

        def rank(at: int) -> tuple[int, ...]:
            """The greatest is the best."""
            line, values = lines[at], numbers[at]
            is_input = 2 * len(inputs.intersection(line)) > np.isfinite(values).sum()
            is_fed = are_fed[at]
            # Of columns for several times, the one with the model's figures or with its time.
            behind = survey.upstream(sample_of(line, 2)) if self._time else ()
            timely = sum(self._time in (survey.number(c), *survey.constants(c)) for c in behind)
            of_model = (len(self.terms.intersection(line)) > 1, timely)
            # The failed states may have a column of their own, beside that of the working ones.
            rivals = (k for k in range(len(lines)) if not is_fed or are_fed[k])
            larger = (numbers[k] for k in rivals if sums[k] > sums[at])
            is_rest = any(((other > 0) != (values > 0)).all() for other in larger)
            is_varied, fits = len(np.unique(values[values > 0])) > 2, self_fit(bits, values) > 0.5
            is_last = fits or not any(at in sources[other] for other in originals)
            is_computed = 2 * sum(c in survey.formulas for c in line) > np.isfinite(values).sum()
            signs = not is_input, is_fed or any(of_model), not is_rest, *of_model, is_fed
            return *signs, is_varied, fits, is_last, is_computed

        return lines[max(originals, key=rank)] if originals else None

    def _may_be_products(self, line: Line, bits: Array) -> bool:
        survey, values = self._survey, self._survey.numbers(line)
        broken = (
            c in survey.refusals or isinstance(survey.values.get(c), ErrorValue) for c in line
        )
        is_wild = (values < 0).any() and line[-1] in self.feeding  # from a p above 1
        is_wild |= not values.any() and line[-1] in self.feeding  # no row is taken as working
        if is_wild or sum(broken) > len(line) / 2:
            return True
        fractions = values[values % 1 > 0].round(12)
        if not len(fractions) or is_same(values[0], self._result):
            return False
        if (np.diff(values) < 0).mean() < 0.1 and read_lines(survey, line[1:], [line[:-1]]):
            return False  # a running total
        are_factors = np.isin(fractions, self._chances).mean() >= 0.6
        return not are_factors or bits.shape[1] == 1 or survey.rounds(line[-1])

    def _is_fed_fractions(self, line: Line) -> bool:
        is_computed = all(
            0 < self._survey.number(c) < 1 and c in self._survey.formulas for c in line
        )
        return is_computed and 2 * len(self.feeding.intersection(line)) > len(line)

    def _inputs(self, lines: Sequence[Line]) -> set[Cell]:
        """A cell that several rows read is an input, though it stands in line with the states."""
        survey, rows = self._survey, sample_of(list(zip(*lines, strict=True)), 6)
        read = Counter(a for row in rows for a in {a for c in row for a in survey.precedents(c)})
        areas = (a for a, count in read.items() if count > 1 and a.height * a.width < len(lines[0]))
        return {cell for area in areas for cell in survey.cells_in(area)}

    def _is_summary(self, line: Line, others: Sequence[Line]) -> bool:
        """A list of results, or a short one of sums, such as by the number of failures."""
        survey = self._survey
        cells = [cell for cell in line if cell in survey.formulas]
        is_short = 2 * np.isfinite(survey.numbers(line)).sum() <= len(line)
        if not is_short and len(set(map(survey.formulas.get, cells))) < len(cells):
            return False
        sums = (c for c in survey.upstream(cells[:8]) if re.search(r"SUM|\+", survey.skeleton(c)))
        others = [other for other in others if is_short or other is not line]
        return any(len({*survey.sources(c)} & {*other}) > 2 for c in sums for other in others)


def _is_copy(values: Array, source: Array) -> bool:
    """The probability again, in the rows that count, or times some figure."""
    if not (shown := np.nan_to_num(values) != 0).any():
        return True
    ratios = values[shown] / source[shown]
    usual = np.median(np.nan_to_num(ratios))
    least = 0.6 if np.isclose(usual, 1) else 0.9  # a last factor is p in half of the rows
    return bool(are_equal(ratios, usual).mean() > least)


def self_fit(bits: Array, products: Array) -> float:
    """The share of the products that are a p or a q of each column, whatever those may be."""
    known = (bits >= 0).all(axis=1) & (products > 0)
    chances = implied_chances(bits, products)
    shown = [j for j, chance in enumerate(chances) if not np.isnan(chance.p)]
    if not shown or (len(shown) < len(chances) and known.sum() <= len(shown) + 1):
        return 0.0
    ratios = products[known] / products_of(bits[known][:, shown], [chances[j] for j in shown])
    level = 1 if len(shown) == len(chances) else np.median(ratios)
    return float(np.mean(np.abs(ratios / level - 1) < 0.02))


def scale_of(bits: Array, products: Array) -> int:
    """100 if the products are in per cent. A count of paths as a factor makes large ones too."""
    fit = self_fit(bits, products / 100) if (products > 1).any() else 0
    return 100 if fit > 0.5 and (np.nansum(products) > 10 or fit > self_fit(bits, products)) else 1
