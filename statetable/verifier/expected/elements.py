"""Expected values of the tables that lead from the inputs to each column's p and q."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from statetable.formats.manifest import Grid
from statetable.methods.laws import in_series
from statetable.model.laws import ConstantRate, FailuresInOrder, Modified
from statetable.model.laws.standby import Standby
from statetable.verifier.expected.values import ExpectedRow
from statetable.verifier.solution import Solution


def inputs(solution: Solution, grid: Grid) -> Iterator[ExpectedRow]:
    model, time = solution.model, solution.model.mission_time or 0
    for name in grid.keys:
        law = model.laws.get(name) or model.elements[name].law  # the input of an equivalent
        row = {}
        for stage, by_name in solution.stages.items():
            if name in by_name:
                row[stage + "p"], row[stage + "q"] = by_name[name]
        if isinstance(law.unit, ConstantRate | Standby):
            row["own_rate"], row["exposure"] = law.unit.rate, law.unit.rate * time
        if isinstance(law, Modified):
            row["unit_p"], row["unit_q"] = law.unit.chance(time)
            row["operational_unit_q"] = law.unit.operational_chance(time).q
            row["tested_q"], row["usage_share"] = law.tested(time).q, law.usage
        if element := model.elements.get(name):
            row["total_cost"] = (element.cost or 0) * (element.copies or 1)
        yield row


def priority(solution: Solution, grid: Grid) -> Iterator[ExpectedRow]:
    """The chance that exactly n events occurred and the first k inputs have failed, in order."""
    model = solution.model
    for name, events in grid.keys:
        gate = model.laws[name]
        assert isinstance(gate, FailuresInOrder)
        rates = np.array(gate.rates)
        mean = float(rates.sum()) * (model.mission_time or 0)
        shares = rates / (rates.sum() or 1)
        step = np.diag(np.r_[0, shares.cumsum()]) + np.diag(shares, 1)
        poisson = float(events == 0)
        if mean:
            poisson = math.exp(events * math.log(mean) - mean - math.lgamma(events + 1))
        in_turn = poisson * np.linalg.matrix_power(step, events)[0]
        yield {"events": events} | {f"turn_{k}": value for k, value in enumerate(in_turn)}


def equivalents(solution: Solution, grid: Grid) -> Iterator[ExpectedRow]:
    tables = solution.manifest.enumerations
    members = {column: names for table in tables for column, names in table.members.items()}
    before = in_series([])
    for key in grid.keys:
        if len(key) == 2:  # one member of an equivalent
            own = solution.chances[members[key[0]][key[1]]]
            yield own._asdict() | {"first_to_fail": before.p * own.q}
            before = in_series([before, own])
        else:
            yield solution.tables.columns[key[0]]._asdict() if key else {}
            before = in_series([])


def column_chances(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    columns = solution.tables.columns.items()
    return [{f"bit {name}": getattr(chance, key) for name, chance in columns} for key in grid.keys]


def snapshot(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    return [{"changed": float(_changed(solution, *key))} for key in grid.keys]


def simulation_is_stale(solution: Solution) -> bool:
    return any(_changed(solution, *key) for key in solution.keys("snapshot"))


def _changed(solution: Solution, name: str, key: str, simulated: float) -> bool:
    return not math.isclose(solution.figures[name, key], simulated, rel_tol=1e-14)
