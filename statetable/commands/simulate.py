"""`simulate`: availability, MTBF and MTTR from histories of failure and repair."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Unpack

from statetable.commands.inputs import Source
from statetable.commands.load import ModelOptions, as_model
from statetable.errors import require_language
from statetable.findings import json_object
from statetable.lazy import pd
from statetable.methods.sampling.intervals import Interval, interval_table, seed_to_use
from statetable.methods.simulation.experiment import Simulation, simulate_system
from statetable.model import Model


@dataclass(frozen=True)
class SimulationResult(Simulation):
    lang: str

    @property
    def intervals(self) -> dict[str, Interval]:
        keys = ("availability", "unavailability", "mtbf", "mttr")
        return {key: getattr(self, key) for key in keys}

    @property
    def table(self) -> pd.DataFrame:
        """A row for each quantity, with its estimate and the ends of its interval."""
        return interval_table(self.intervals)

    def to_dict(self) -> dict[str, Any]:
        keys = (*self.intervals, "method", "events", "runs", "repair", "confidence", "seed")
        return json_object(self, (*keys, "notes"), self.lang)


def simulate(
    model: Model | Source,
    *,
    runs: int = 10_000,
    seed: int | None = None,
    repair: str = "exponential",
    confidence: float = 0.9,
    method: str = "auto",
    progress: Callable[[float], None] | None = None,
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> SimulationResult:
    """Simulate `runs` failures of the system and their repairs.

    `repair` is "exponential", "uniform" (about each element's own mttr) or "uniform:LOW:HIGH"
    (hours, for every element). `method` is "auto", "direct" or "importance". Without a `seed` one
    is drawn, and the result names it. `progress` is called with the share done.
    """
    require_language(lang)
    system = as_model(model, **options)
    found = simulate_system(system, runs, seed_to_use(seed), repair, confidence, progress, method)
    return SimulationResult(**vars(found), lang=lang)
