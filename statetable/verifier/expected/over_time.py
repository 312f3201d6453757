"""Expected values of the sheet "Over time" and of the sheet "P(p)"."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from statetable.formats.manifest import Grid
from statetable.methods import life_rule as rule
from statetable.methods.laws import Chance
from statetable.methods.over_time import LEAST_P_FOR_HAZARD
from statetable.verifier.expected.values import Expected, ExpectedRow, Near
from statetable.verifier.solution import Columns, Solution

_STARTS = [f"start_{n + 1}" for n in range(rule.DIGITS)]
MARKS = ("middle", "end", "step", "level", *_STARTS, "interval")


def points(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    return _rows(grid, solution.in_time.on_grid)


def curve(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    steps = solution.in_time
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
    return _rows(grid, solution.in_time.columns(solution.in_time.decades))


def integral(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    found = solution.in_time.integral
    more = {"u": found.u, "size u": np.ones_like(found.u), "area": found.areas}
    return _rows(grid, solution.in_time.columns(found.times) | more)


def digit(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    steps = solution.in_time
    return _rows(grid, steps.columns(steps.search.stages[int(grid.kind[-1]) - 1]))


def marks(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    integral, search = solution.in_time.integral, solution.in_time.search
    values = {"middle": integral.middle, "end": integral.end, "step": integral.step}
    values |= {f"start_{n}": stage[0] for n, stage in enumerate(search.stages, start=1)}
    values |= {"level": search.level, "interval": search.place + 1}
    return [{"value": float(values[key])} for key in grid.keys]


def life(solution: Solution, grid: Grid) -> list[ExpectedRow]:
    mean, lasting = solution.in_time.integral, solution.in_time.search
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


def _rows(grid: Grid, columns: Columns) -> list[ExpectedRow]:
    columns = columns | {"n": np.array(grid.keys, float)}
    rows: list[dict[str, Expected]] = [{} for _ in grid.keys]
    for role in columns.keys() & grid.roles:
        values = columns[role].tolist()
        if (sizes := columns.get(f"size {role}")) is not None:
            values = map(Near, values, sizes.tolist())
        for row, value in zip(rows, values, strict=True):
            row[role] = value
    return list(rows)
