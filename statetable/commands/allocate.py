"""`allocate`: the cheapest redundancy that reaches a target."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Unpack

from statetable.commands.inputs import Source
from statetable.commands.load import ModelOptions, as_model
from statetable.errors import StatetableError, located, require_language
from statetable.findings import json_object
from statetable.lazy import pd
from statetable.locale import Text
from statetable.methods.allocation.cheapest import Allocation, Step, cheapest_copies
from statetable.model import Model
from statetable.spelling import as_given


@dataclass(frozen=True)
class AllocationResult(Allocation):
    target: float
    notes: tuple[Text, ...]
    lang: str

    @property
    def table(self) -> pd.DataFrame:
        """A row for each element that has a cost, with its copies."""
        return pd.DataFrame({"copies": self.copies})

    @property
    def step_table(self) -> pd.DataFrame:
        """A row for each copy added on the way to the optimum."""
        return pd.DataFrame(list(self.steps), columns=list(Step._fields))

    @property
    def further_table(self) -> pd.DataFrame:
        """A row for each element: what one copy beyond the optimum would cost and gain."""
        return pd.DataFrame(list(self.further), columns=list(Step._fields))

    def to_dict(self) -> dict[str, Any]:
        keys = ("copies", "cost", "probability", "failure_probability", "target")
        return json_object(self, (*keys, "steps", "further", "notes"), self.lang)


def allocate(
    model: Model | Source, *, target: float, lang: str = "en", **options: Unpack[ModelOptions]
) -> AllocationResult:
    """Find the copies, of the elements that have a `cost`, that reach `target` most cheaply."""
    require_language(lang)
    if not isinstance(target, float) or not 0 < target < 1:
        raise StatetableError(Text("allocation.bad_target", found=as_given(target)))
    system = as_model(model, **options)
    with located(system.source):
        found = cheapest_copies(system, target)
    overruled = [name for name in found.copies if (system.elements[name].copies or 1) > 1]
    notes = (Text("allocation.overruled", names=", ".join(overruled)),) if overruled else ()
    return AllocationResult(**vars(found), target=target, notes=notes, lang=lang)
