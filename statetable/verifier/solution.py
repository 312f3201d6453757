"""The system solved for one set of inputs, without the workbook's formulas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from statetable.formats.manifest import Manifest
from statetable.methods.diagram import Diagram
from statetable.methods.laws import Chance, Chances, chances, operational_chances
from statetable.methods.orthogonal import form_probability
from statetable.verifier.inputs import Inputs
from statetable.verifier.recompute import Recomputation


class Solution:
    def __init__(
        self, manifest: Manifest, logic: Sequence[pd.DataFrame], diagram: Diagram, inputs: Inputs
    ) -> None:
        self.manifest = manifest
        self.diagram = diagram
        self.model = inputs.model
        self.figures = inputs.figures
        self.chances = chances(self.model)
        self.tables = Recomputation(manifest.enumerations, logic, self.chances)
        self.system = self.tables.system
        self.stages: dict[str, Chances] = {"": self.chances}
        if operational := operational_chances(self.model):
            self.stages["operational_"] = operational

    def keys(self, kind: str) -> list[Any]:
        """The row keys of the workbook's table of this `kind`; none if it has no such table."""
        return next((grid.keys for grid in self.manifest.grids if grid.kind == kind), [])

    def logic(self, stage: str = "") -> float:
        """The value of the orthogonal form, whether it is listed or factored."""
        if terms := self.keys("terms"):
            return form_probability(terms[:-1], self.stages[stage])
        return self.decision_values[stage][self.keys("decisions")[-1]]  # type: ignore[no-any-return]

    @cached_property
    def decision_values(self) -> dict[str, list[float]]:
        values = {stage: [0.0, 1.0] for stage in self.stages}
        for stage, known in values.items():
            for name, if_works, if_failed in self.keys("decisions")[:-1]:
                p, q = self.stages[stage][name]
                known.append(p * known[if_works] + q * known[if_failed])
        return values

    @cached_property
    def conditionals(self) -> Mapping[str, tuple[Chance, Chance]]:
        return self.diagram.conditionals(self.chances)

    def column_chance(self, variable: str) -> Chance | None:
        """The chance of the system table's column that holds `variable`, if there is one."""
        column = self._columns.get(variable)
        return None if column is None else self.tables.columns[column]

    @cached_property
    def _columns(self) -> dict[str, str]:
        members = self.manifest.enumerations[-1].members
        return {name: column for column, names in members.items() for name in names}
