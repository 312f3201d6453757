"""The system solved for one set of inputs, without the workbook's formulas."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar, cast

import pandas as pd

from statetable.formats.manifest import Manifest
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import Chance, chances, operational_chances
from statetable.methods.orthogonal import form_probability
from statetable.model import Model
from statetable.spreadsheet import Value
from statetable.verifier.inputs import InputValues
from statetable.verifier.recompute import Recomputation

_LAST_DIGIT = 1e-14

_Part = TypeVar("_Part")


class Solution:
    """`stages` has the variables' chances by their role prefix: "", and perhaps "operational_"."""

    def __init__(
        self,
        manifest: Manifest,
        logic: Sequence[pd.DataFrame],
        diagram: DecisionDiagram,
        inputs: InputValues,
        computed: Callable[[str, str], Value] = lambda name, role: None,
    ) -> None:
        """`computed` gives the workbook's value for an element and a role of the Inputs sheet."""
        self.manifest = manifest
        self.diagram = diagram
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
        self._parts: dict[Any, Any] = {}

    def part(self, solve: Callable[[Solution], _Part]) -> _Part:
        """A result that several tables share. It is worked out once."""
        if solve not in self._parts:
            self._parts[solve] = solve(self)
        return cast(_Part, self._parts[solve])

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
