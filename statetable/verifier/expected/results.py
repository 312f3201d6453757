"""Expected values of the tables that give the system's probability by the different methods."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from statetable.formats.manifest import Grid
from statetable.methods.bounds import lower_bound, upper_bound
from statetable.methods.laws import Chances
from statetable.methods.orthogonal import form_probability
from statetable.verifier.expected.characteristics import failure_frequency
from statetable.verifier.expected.elements import simulation_is_stale
from statetable.verifier.expected.values import Expected, ExpectedRow, Near, ShownWord, at_most
from statetable.verifier.inputs import HAND
from statetable.verifier.solution import Solution

# Differences of probabilities are right to about 1e-11, even after a million additions.
_DIFFERENCE_SCALE = 0.01


def blocks(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    chances = (solution.tables.blocks[block].iloc[number] for block, number in grid.keys)
    return [{"block_p": chance["p"], "block_q": chance["q"]} for chance in chances]


def paths(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    return [{"all_work": math.prod(solution.chances[n].p for n in path)} for path in grid.keys]


def cuts(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    return [{"all_fail": math.prod(solution.chances[n].q for n in cut)} for cut in grid.keys]


def bounds(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    lower = lower_bound(solution.keys("cuts"), solution.chances)
    upper = upper_bound(solution.keys("paths"), solution.chances)
    values: ExpectedRow = {
        "lower": Near(lower.p, _DIFFERENCE_SCALE),
        "exact": solution.system.p,
        "upper": Near(upper.p, _DIFFERENCE_SCALE),
    }
    return [{"probability": values[key]} for key in grid.keys]


def terms(solution: Solution, grid: Grid) -> Iterator[ExpectedRow]:
    stages = solution.stages.items()
    for term in grid.keys:
        summed = grid.keys[:-1] if term is None else [term]  # the last row is the sum of all
        yield {
            f"{stage}probability": form_probability(summed, chances) for stage, chances in stages
        }


def cover(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    """The Karnaugh blocks. Their sum, in the last row, must be the system's probability."""
    blocks = [form_probability([term], solution.tables.columns) for term in grid.keys[:-1]]
    return [{"probability": value} for value in (*blocks, solution.system.p)]


def decisions(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    nodes = (*range(2, len(grid.keys) + 1), grid.keys[-1])
    stages = solution.decision_values.items()
    return [{f"{stage}probability": values[node] for stage, values in stages} for node in nodes]


def karnaugh(solution: Solution, grid: Grid) -> Iterator[ExpectedRow]:
    works = solution.tables.frames[-1]["system"]
    for key in grid.keys:
        yield {code: float(works[int(key + code, 2)]) for code in grid.roles[1:]}


def summary(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    frame = solution.tables.frames[-1]
    values: dict[str, Expected] = {
        "P_system": solution.system.p,
        "P_logic": solution.logic(),
        "difference": Near(0.0, _DIFFERENCE_SCALE),
        "Q_system": solution.system.q,
        "P_total": 1.0,
        "states": len(frame),
        "working_states": int(frame["system"].sum()),
        "cost": sum((e.cost or 0) * (e.copies or 1) for e in solution.model.elements.values()),
    }
    if "operational" in grid.keys:
        values["operational"] = solution.diagram.chance(solution.stages["operational_"]).p
    if "frequency" in grid.keys:
        values |= _mean_times(solution)
    return [{"value": values[key]} for key in grid.keys]


def _mean_times(solution: Solution) -> dict[str, Near]:
    frequency = failure_frequency(solution)
    mtbf, mttr = map(frequency.inverse().times, solution.system)
    return {"frequency": frequency, "mtbf": mtbf, "mttr": mttr}


def checks(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    return [{"verdict": ShownWord("ok")} for _ in grid.keys]


def comparison(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    return [_compared(solution, *key) for key in grid.keys]


def _compared(solution: Solution, method: str, *details: Any) -> ExpectedRow:
    exact = solution.system.p
    row: dict[str, Expected] = {}
    value = exact
    if method == "hand":
        value = solution.figures[HAND]
    elif method == "bound":
        value = _union_probability(solution.keys("paths")[: details[0]], solution.chances)
    elif method == "simulation":
        value, low, high = details
        sides = (at_most(low, exact), at_most(exact, high))
        nearer = max(sides, key=lambda side: bool(side.other))  # at an end, either word is right
        row["holds"] = ShownWord("no") if ShownWord("no") in sides else nearer
        row["status"] = ShownWord("stale" if simulation_is_stale(solution) else "current")
    elif method == "enumeration" and "frequency" in solution.keys("summary"):
        row |= {f"system_{key}": time for key, time in _mean_times(solution).items()}
    return row | {"probability": value, "deviation": Near(value - exact, _DIFFERENCE_SCALE)}


def _union_probability(paths: Sequence[Sequence[str]], chances: Chances) -> float:
    """The chance that at least one of a few paths works, by inclusion and exclusion."""
    return math.fsum(
        (-1) ** (size + 1) * math.prod(chances[name].p for name in sorted(set().union(*chosen)))
        for size in range(1, len(paths) + 1)
        for chosen in itertools.combinations(paths, size)
    )
