"""The lab's calculations for one model: the probability by four methods, and their times."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from statetable.errors import StatetableError
from statetable.locale import Text
from statetable.methods import laws
from statetable.methods.analysis import Analysis, analysis
from statetable.methods.comparison import (
    HAND_PATHS,
    EnumerationResult,
    HandFigure,
    TimedResult,
    analytic_result,
    enumeration_result,
    hand_figure,
)
from statetable.methods.laws import Chance, Chances
from statetable.methods.over_time import NO_OPTIONS, TimeOptions
from statetable.methods.sampling.draws import Progress
from statetable.methods.series import collapse
from statetable.methods.simulation.experiment import Simulation, lab_simulations
from statetable.methods.tables import MAX_COLUMNS
from statetable.model import Model
from statetable.reporting.shown_form import ShownForm, shown_form

_ROUNDING = 1e-12


class ComparisonRow(NamedTuple):
    """One method's result. `work` counts its terms, states or runs."""

    name: Text
    work: Text
    chance: Chance
    difference: float  # from the exact P
    seconds: float


@dataclass(frozen=True)
class LabResults:
    """All the results that the report shows."""

    model: Model
    exact: Analysis
    chances: Chances
    columns: Chances  # of the state table
    analytic: TimedResult
    by_hand: list[HandFigure]
    enumeration: EnumerationResult | None  # None if there are over MAX_COLUMNS columns
    simulations: list[Simulation]
    not_simulated: Text | None  # the reason, if there are no simulations

    @cached_property
    def form(self) -> ShownForm | None:
        return shown_form(self.exact)

    def comparison(self) -> list[ComparisonRow]:
        def row(name: Text, work: Text, result: TimedResult) -> ComparisonRow:
            chance = result.chance
            return ComparisonRow(name, work, chance, self.difference(chance), result.seconds)

        rows = []
        for hand in self.by_hand:
            work = _work(shown_form(self.exact, hand.paths))
            rows.append(row(Text("report.by_hand", paths=hand.paths), work, hand))
        rows.append(row(Text("report.analytic"), _work(self.form), self.analytic))
        if self.enumeration:
            work = Text("report.work_states", count=len(self.enumeration.works))
            rows.append(row(Text("report.enumeration"), work, self.enumeration))
        for run in self.simulations:
            name = Text("report.simulated", repair=repair_name(run))
            chance = Chance(run.availability.estimate, run.unavailability.estimate)
            work = Text("report.work_runs", count=run.runs)
            rows.append(row(name, work, TimedResult(chance, run.seconds)))
        return rows

    def difference(self, chance: Chance) -> float:
        """`chance.p` minus the exact P. If it is too small to show in P, it is found from Q."""
        p, q = self.exact.probability, self.exact.failure_probability
        difference = q - chance.q if q < p and abs(chance.p - p) < _ROUNDING else chance.p - p
        return difference if abs(difference) > _ROUNDING * min(p, q) else 0.0

    def agrees(self, chance: Chance) -> bool:
        """Whether both P and Q are the exact ones, apart from rounding."""
        exact = (self.exact.probability, self.exact.failure_probability)
        return all(math.isclose(*pair, rel_tol=1e-9) for pair in zip(chance, exact, strict=True))


def calculate(
    model: Model,
    seed: int | None,
    progress: Progress | None = None,
    in_time: TimeOptions = NO_OPTIONS,
) -> LabResults:
    """Solve the model by each method. Without a `seed` nothing is simulated."""
    chances = laws.chances(model)
    # This comes first, so that its time includes building the decision diagram.
    analytic = analytic_result(model.structure, chances)
    exact = analysis(model, steps=True, in_time=in_time)
    paths = exact.minimal_paths or []
    counts = sorted({min(count, len(paths)) for count in HAND_PATHS} - {0})
    by_hand = [hand_figure(paths[:count], model.structure.variables, chances) for count in counts]
    merged = collapse(model.structure)
    columns = merged.chances(chances)
    fits = len(columns) <= MAX_COLUMNS
    enumeration = enumeration_result(merged.structure, list(columns.values())) if fits else None
    simulated = _simulated(model, seed, progress)
    return LabResults(model, exact, chances, columns, analytic, by_hand, enumeration, *simulated)


def repair_name(simulation: Simulation) -> Text:
    return Text(f"report.repair_{simulation.repair.partition(':')[0]}")


def _work(form: ShownForm | None) -> Text:
    return Text("report.work_terms", count=len(form.terms)) if form else Text("report.work_diagram")


def _simulated(
    model: Model, seed: int | None, progress: Progress | None
) -> tuple[list[Simulation], Text | None]:
    if seed is None:
        return [], Text("report.not_asked")
    try:
        return lab_simulations(model, seed, progress), None
    except StatetableError as error:
        return [], error.cause
