"""`estimate`: the system's probability from a sample of its states."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Unpack

from statetable.commands.inputs import Source
from statetable.commands.load import ModelOptions, as_model
from statetable.errors import located, require_language
from statetable.findings import json_object
from statetable.lazy import pd
from statetable.methods.estimation import Estimate, estimate_chance
from statetable.methods.laws import chances
from statetable.methods.sampling.intervals import Interval, interval_table, seed_to_use
from statetable.model import Model


@dataclass(frozen=True, kw_only=True)
class EstimateResult(Estimate):
    samples: int
    seed: int
    lang: str

    @property
    def intervals(self) -> dict[str, Interval]:
        return {"probability": self.probability, "failure_probability": self.failure_probability}

    @property
    def table(self) -> pd.DataFrame:
        """A row for P and one for Q, with the estimate and the ends of its interval."""
        return interval_table(self.intervals)

    def to_dict(self) -> dict[str, Any]:
        keys = (*self.intervals, "method", "samples", "failures", "seed", "notes")
        return json_object(self, keys, self.lang)


def estimate(
    model: Model | Source,
    *,
    samples: int = 100_000,
    seed: int | None = None,
    method: str = "auto",
    progress: Callable[[float], None] | None = None,
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> EstimateResult:
    """Estimate P and Q, with three-sigma intervals, from `samples` random states.

    `method` is "auto", "direct", "importance" or, for teaching only, "uniform". Without a `seed`
    one is drawn, and the result names it. `progress` is called with the share done.
    """
    require_language(lang)
    system, seed = as_model(model, **options), seed_to_use(seed)
    with located(system.source):
        found = estimate_chance(system.structure, chances(system), samples, seed, method, progress)
    return EstimateResult(**vars(found), samples=samples, seed=seed, lang=lang)
