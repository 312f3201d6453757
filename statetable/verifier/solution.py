"""The system solved for one set of inputs, without the workbook's formulas."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from statetable.formats.manifest import Manifest
from statetable.methods import life_rule as rule
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.bdd.conditioning import Sensitivity
from statetable.methods.bdd.graph import Numbers
from statetable.methods.laws import Chance, chances, operational_chances
from statetable.methods.orthogonal import form_probability
from statetable.model import Model
from statetable.spreadsheet import Value
from statetable.verifier.inputs import InputValues
from statetable.verifier.recompute import Recomputation

_LAST_DIGIT = 1e-14

# Values by role. "size ROLE" has the size of any numbers that were subtracted to get them.
Columns = dict[str, Numbers]


class Solution:
    """`stages` has the variables' chances by their role prefix: "", and perhaps "operational_"."""

    def __init__(
        self,
        manifest: Manifest,
        logic: Sequence[pd.DataFrame],
        inputs: InputValues,
        computed: Callable[[str, str], Value] = lambda name, role: None,
    ) -> None:
        """`computed` gives the workbook's value for an element and a role of the Inputs sheet."""
        self.manifest = manifest
        self.logic_frames = logic
        self.diagram = DecisionDiagram(manifest.built_model.structure)
        self.model = inputs.model
        self.figures = inputs.figures
        found = {"": chances(self.model), "operational_": operational_chances(self.model)}
        self.stages = {
            stage: _with_workbook_rounding(self.model, by_name, stage, computed)
            for stage, by_name in found.items()
            if by_name
        }
        self.chances = self.stages[""]
        self.tables = Recomputation(manifest.enumerations, logic, self.chances)
        self.system = self.tables.system
        self.keys = manifest.keys

    @cached_property
    def in_time(self) -> InTime:
        return InTime(self)

    def logic(self) -> float:
        """The value of the orthogonal form, from its terms or from its decision diagram."""
        if terms := self.keys("terms"):
            return form_probability(terms[:-1], self.chances)
        return self.decision_values[""][self.keys("decisions")[-1]]  # type: ignore[no-any-return]

    @cached_property
    def decision_values(self) -> dict[str, list[float]]:
        values = {stage: [0.0, 1.0] for stage in self.stages}
        for stage, known in values.items():
            for name, if_works, if_failed in self.keys("decisions")[:-1]:
                p, q = self.stages[stage][name]
                known.append(p * known[if_works] + q * known[if_failed])
        return values

    @cached_property
    def sensitivities(self) -> Mapping[str, Sensitivity]:
        return self.diagram.sensitivities(self.chances)

    @cached_property
    def column_chances(self) -> dict[str, Chance]:
        """For each variable in the system's table, the chance of the column that holds it."""
        members, columns = self.manifest.enumerations[-1].members, self.tables.columns
        return {name: columns[key] for key in members if key in columns for name in members[key]}


class InTime:
    """The steps of the sheet "Over time", taken again with the laws and its decision diagram."""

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
    def on_grid(self) -> Columns:
        grids = self.solution.manifest.grids
        roles = next(grid.roles for grid in grids if grid.kind == "time_points")
        return self.columns(self.times, densities=f"F {self.root}" in roles)

    def reliability(self, times: Numbers) -> Numbers:
        return self.columns(times)[f"P {self.root}"]

    def columns(self, times: Numbers, *, densities: bool = False) -> Columns:
        zero, one = np.zeros(len(times)), np.ones(len(times))
        found: Columns = {"time": times, "P 0": zero, "Q 0": one, "P 1": one, "Q 1": zero}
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


def _with_workbook_rounding(
    model: Model, ours: dict[str, Chance], stage: str, computed: Callable[[str, str], Value]
) -> dict[str, Chance]:
    """Take the workbook's last digit where a law subtracts nearly equal numbers.

    1 − ρqˢ + Θ may be 0 here and 2e-16 in the workbook. Both are right, but every state with that
    factor would have an infinite relative error.
    """

    def closest(name: str, role: str, value: float) -> float:
        theirs = computed(name, stage + role)
        return theirs if isinstance(theirs, float) and abs(theirs - value) < _LAST_DIGIT else value

    for name, element in model.elements.items():
        if element.shaped_by_use:
            p, q = ours[name]
            ours[name] = Chance(
                closest(name, "p", p), closest(name, "q", q) if element.control else q
            )
    return ours
