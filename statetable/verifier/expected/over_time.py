"""Expected values of the sheet "Over time", from the laws and the recorded decision diagram."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from statetable.formats.manifest import Grid
from statetable.methods import life_rule as rule
from statetable.methods.bdd.graph import Numbers
from statetable.methods.laws import Chance
from statetable.methods.over_time import LEAST_P_FOR_HAZARD
from statetable.verifier.expected.values import Expected, ExpectedRow, Near
from statetable.verifier.solution import Solution

MARKS = (
    "middle",
    "end",
    "step",
    "level",
    *(f"start_{n + 1}" for n in range(rule.DIGITS)),
    "interval",
)

# Values by role. "size ROLE" has the size of any numbers that were subtracted to get them.
_Columns = dict[str, Numbers]


class InTime:
    """The sheet's steps, taken again for one set of inputs."""

    def __init__(self, solution: Solution) -> None:
        self.solution, self.decisions = solution, solution.manifest.decisions
        self.root = len(self.decisions) + 1

    def typed(self, key: str) -> float:
        """An input that cannot be used has its own finding, and any number may stand for it."""
        value = self.solution.figures.get(("", key), math.nan)
        return 1.0 if math.isnan(value) else value

    @cached_property
    def times(self) -> Numbers:
        rows = self.solution.keys("time_points")
        if "step" in self.solution.keys("time_inputs"):
            return np.array([self.typed("time") + n * self.typed("step") for n in rows])
        return np.array([self.typed(f"time {n}") for n in rows])

    @cached_property
    def decades(self) -> Numbers:
        return np.asarray(10.0 ** np.array(self.solution.keys("time_scan")))

    @cached_property
    def integral(self) -> rule.Integral:
        count = len(self.solution.keys("time_integral"))
        return rule.integral(self.reliability, self.decades, count)

    @cached_property
    def search(self) -> rule.LifeSearch:
        return rule.search(self.reliability, self.decades, self.typed("gamma") / 100)

    @cached_property
    def on_grid(self) -> _Columns:
        grids = self.solution.manifest.grids
        roles = next(grid.roles for grid in grids if grid.kind == "time_points")
        return self.columns(self.times, densities=f"F {self.root}" in roles)

    def reliability(self, times: Numbers) -> Numbers:
        return self.columns(times)[f"P {self.root}"]

    def columns(self, times: Numbers, *, densities: bool = False) -> _Columns:
        zero, one = np.zeros(len(times)), np.ones(len(times))
        found: _Columns = {"time": times, "P 0": zero, "Q 0": one, "P 1": one, "Q 1": zero}
        found |= dict.fromkeys(("F 0", "F 1", "size F 0", "size F 1"), zero)
        with np.errstate(all="ignore"):
            for name in {decision[0] for decision in self.decisions}:
                law = self.solution.model.laws[name]
                is_timed = law.ages or law.repaired
                chance = law.from_start(times) if is_timed else self.solution.chances[name]
                found[f"p {name}"], found[f"q {name}"] = chance.p * one, chance.q * one
                if densities:
                    density = law.density(times)
                    found[f"f {name}"] = np.where(np.isfinite(density), density, np.nan)
        for node, (name, high, low) in enumerate(self.decisions, start=2):
            p, q = found[f"p {name}"], found[f"q {name}"]
            for x in ("P", "Q", "F", "size F") if densities else "PQ":
                found[f"{x} {node}"] = p * found[f"{x} {high}"] + q * found[f"{x} {low}"]
            if densities:
                gains = found[f"f {name}"] * found[f"P {high}"] * found[f"Q {low}"]
                losses = found[f"f {name}"] * found[f"P {low}"] * found[f"Q {high}"]
                found[f"F {node}"] += gains - losses
                found[f"size F {node}"] += losses
        return found


def points(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    return _rows(grid, solution.part(InTime).on_grid)


def curve(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    steps = solution.part(InTime)
    found, root = steps.on_grid, steps.root
    p = found[f"P {root}"]
    shown = {"time": steps.times, "probability": p, "failure_probability": found[f"Q {root}"]}
    if f"F {root}" in found:
        divisor = np.where(p > LEAST_P_FOR_HAZARD, p, np.nan)
        for prefix in ("", "size "):
            shown[prefix + "density"] = found[f"{prefix}F {root}"]
            shown[prefix + "hazard"] = found[f"{prefix}F {root}"] / divisor
    return _rows(grid, shown)


def scan(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    steps = solution.part(InTime)
    return _rows(grid, steps.columns(steps.decades))


def integral(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    steps = solution.part(InTime)
    found = steps.integral
    more = {"u": found.u, "size u": np.ones_like(found.u), "area": found.areas}
    return _rows(grid, steps.columns(found.times) | more)


def digit(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    steps = solution.part(InTime)
    return _rows(grid, steps.columns(steps.search.stages[int(grid.kind[-1]) - 1]))


def marks(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    steps = solution.part(InTime)
    starts = (stage[0] for stage in steps.search.stages)
    values = dict(
        zip(
            MARKS,
            (*steps.integral[:3], steps.search.level, *starts, steps.search.place + 1),
            strict=True,
        )
    )
    return [{"value": float(values[key])} for key in grid.keys]


def life(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    steps = solution.part(InTime)
    mean, lasting = steps.integral, steps.search
    # The straight line divides by a difference of two P, which may be close to each other.
    noise = lasting.error * 1e-5 / lasting.drop if lasting.drop else 0.0
    rows: Mapping[str, ExpectedRow] = {
        "mttf": {"about": mean.mean, "within": Near(mean.error, mean.mean)},
        "gamma_life": {"about": Near(lasting.life, noise), "within": lasting.error},
    }
    return [rows[key] for key in grid.keys]


def same_p(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    """By the decision diagram; the sheet uses the counts of working states."""
    p = np.linspace(0, 1, len(grid.keys))
    alike = (dict.fromkeys(solution.chances, Chance(x, 1 - x)) for x in p.tolist())
    system = np.array([solution.diagram.chance(chances).p for chances in alike])
    return _rows(grid, {"element_p": p, "element_q": 1 - p, "system_p": system})


def _rows(grid: Grid, columns: _Columns) -> list[ExpectedRow]:
    columns = columns | {"n": np.array(grid.keys, float)}
    roles = [role for role in grid.roles if role in columns]
    rows: list[dict[str, Expected]] = [{} for _ in grid.keys]
    for role in roles:
        values = columns[role].tolist()
        if (sizes := columns.get(f"size {role}")) is not None:
            values = map(Near, values, sizes.tolist())
        for row, value in zip(rows, values, strict=True):
            row[role] = value
    return list(rows)
