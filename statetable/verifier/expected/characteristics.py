"""Expected values of the tables that characterise the system and its elements."""

from __future__ import annotations

import math
from collections.abc import Iterator

from statetable.formats.manifest import Grid
from statetable.methods.information import entropy, information_index
from statetable.methods.laws import Chance
from statetable.methods.survivability import working_counts
from statetable.methods.voting import LEAST_VOTER, best_channel, majority_of, useful_range
from statetable.model.laws import Repairable
from statetable.verifier.expected.values import ExpectedRow, Near, at_most, ratio
from statetable.verifier.inputs import LIMIT
from statetable.verifier.solution import Solution
from statetable.verifier.state_rows import TOLERANCE, UNDERFLOW


def importance(solution: Solution, grid: Grid) -> Iterator[ExpectedRow]:
    """From the decision diagram of the unmerged system, not from the state table's sums."""
    halves = solution.diagram.sensitivities(dict.fromkeys(solution.chances, Chance(0.5, 0.5)))
    weights = {name: Near(up.p - down.p, up.p) for name, (up, down, _) in halves.items()}
    significances = _significances(solution)
    contributions = {name: xi.times(solution.chances[name].p) for name, xi in significances.items()}
    relative_weights, relative_contributions = _relative(weights), _relative(contributions)
    failure = solution.system.q
    for name in grid.keys:
        column = solution.column_chances.get(name)
        if_failed = _given(solution.sensitivities[name].if_failed.q, column.q if column else 1.0)
        yield {
            "weight": weights[name],
            "relative_weight": relative_weights[name],
            "significance": significances[name],
            "contribution": contributions[name],
            "relative_contribution": relative_contributions[name],
            "q_if_failed": if_failed,
            "criticality": significances[name].times(ratio(solution.chances[name].q, failure)),
            "raw": if_failed.times(ratio(1.0, failure)),
            "frequency": significances[name].times(_frequency(solution, name)),
        }


def _relative(parts: dict[str, Near]) -> dict[str, Near]:
    whole = _sum(list(parts.values())).inverse()
    return {name: whole.by(part) for name, part in parts.items()}


def failure_frequency(solution: Solution) -> Near:
    return _sum([xi.times(_frequency(solution, n)) for n, xi in _significances(solution).items()])


def _frequency(solution: Solution, name: str) -> float:
    """The workbook shows it only for elements that are repaired and have no modifiers."""
    law = solution.model.laws[name]
    return law.failure_frequency() if isinstance(law, Repairable) else math.nan


def _significances(solution: Solution) -> dict[str, Near]:
    result = {}
    for name, (works, failed, _) in solution.sensitivities.items():
        column = solution.column_chances.get(name)
        if column is None:
            result[name] = Near(0.0, 0.0)
        else:
            value, scale = _given(failed.q - works.q, column.p * column.q)
            result[name] = Near(value, scale + max(failed.q, works.q))
    return result


def _given(value: float, condition: float) -> Near:
    """A conditional probability. It is undefined if the `condition` is 0, and inexact near 0."""
    return Near(value, UNDERFLOW / TOLERANCE / condition) if condition else Near(math.nan, 0.0)


def _sum(terms: list[Near]) -> Near:
    return Near(sum(term.value for term in terms), sum(term.scale for term in terms))


def dispatch(solution: Solution, grid: Grid) -> Iterator[ExpectedRow]:
    for units in grid.keys:
        out = solution.chances | dict.fromkeys(units, Chance(0.0, 1.0))
        columns = filter(None, map(solution.column_chances.get, units))
        risk = _given(solution.diagram.chance(out).q, math.prod(column.q for column in columns))
        yield {"q_if_failed": risk, "allowed": at_most(risk.value, solution.figures[LIMIT])}


def survivability(solution: Solution, grid: Grid) -> Iterator[ExpectedRow]:
    counts = working_counts(solution.model.structure)
    for failed in grid.keys:
        such = math.comb(len(counts) - 1, failed)
        row = {"failed_elements": failed, "such_states": such, "working_states": counts[failed]}
        yield row | {"survivability": counts[failed] / such}


def information(solution: Solution, grid: Grid) -> Iterator[ExpectedRow]:
    for name in grid.keys:
        chance = solution.system if name is None else solution.chances[name]
        # A logarithm near 1 has the absolute error of its argument.
        yield chance._asdict() | {
            "entropy": Near(entropy(chance), 0.01 * (chance.q >= 0.99e-8)),
            "index": Near(information_index(chance), 0.01),
        }


def voting(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    voter = _voter(solution)
    low, high = useful_range(voter) or (math.nan, math.nan)
    values = {"voter": voter, "least_voter": LEAST_VOTER, "low": low, "high": high}
    values["best"] = best_channel(voter) or math.nan
    return [{"value": values[key]} for key in grid.keys]


def curve(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    voter = _voter(solution)
    return [{"channel_p": p, "majority_p": voter * (p**3 + 3 * p * p * (1 - p))} for p in grid.keys]


def _voter(solution: Solution) -> float:
    majority = majority_of(solution.model.structure)
    return solution.chances[majority.voter].p if majority and majority.voter else 1.0
