"""`report`: the lab report's calculations, as a Word document."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from statetable.commands.inputs import Source
from statetable.commands.load import ModelOptions, as_model
from statetable.commands.outputs import Output, output_for, path_of, sealed_draft
from statetable.errors import StatetableError, located, require_language
from statetable.findings import json_object
from statetable.lazy import pd
from statetable.locale import Text
from statetable.methods.over_time import TimeOptions
from statetable.methods.sampling.intervals import seed_to_use
from statetable.methods.time_grid import Times
from statetable.model import Model
from statetable.reporting.contents import write_report
from statetable.reporting.lab_results import calculate
from statetable.reporting.sections.conclusions import conclusions
from statetable.reporting.wording import as_text


@dataclass(frozen=True)
class Report:
    """The written file and its main results. `seed` is None if nothing was simulated."""

    file: Path | None
    probability: float
    failure_probability: float
    seed: int | None
    comparison: list[dict[str, str | float]]
    conclusions: list[str]
    notes: list[str]

    @property
    def comparison_table(self) -> pd.DataFrame:
        """A row for each method: its probability, and the difference from the exact one."""
        return pd.DataFrame(self.comparison)

    def to_dict(self) -> dict[str, Any]:
        return json_object(self, vars(self))


def report(
    model: Model | Source,
    output: Output | None = None,
    *,
    seed: int | None = None,
    simulate: bool = True,
    no_simulate: bool = False,
    times: Times | None = None,
    gamma: float | None = None,
    force: bool = False,
    progress: Callable[[float], None] | None = None,
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> Report:
    """Write the report to `output`, or under the model's name in the current folder.

    The `seed` is 1 unless given, as in `build`, so that the report matches the workbook. A model
    that cannot be simulated gets the reason in place of that section. `no_simulate` is the flag's
    own spelling of `simulate=False`. `progress` is called with the share simulated. `times`
    and `gamma` are as in `analyse`.
    """
    require_language(lang)
    simulate = simulate and not no_simulate
    if seed is not None and not simulate:
        raise StatetableError(Text("report.seed_without_simulation"))
    seed = seed_to_use(1 if seed is None else seed) if simulate else None
    in_time = TimeOptions.read(times, gamma)
    model = as_model(model, **options)
    output = output_for(model, output, ".docx", "report")
    with sealed_draft(output, force) as draft, located(model.source):
        found = calculate(model, seed, progress, in_time)
        write_report(found, draft, lang)
    comparison: list[dict[str, str | float]] = [
        {
            "method": as_text(name, lang),
            "work": as_text(work, lang),
            "probability": chance.p,
            "difference": difference,
        }
        for name, work, chance, difference, _ in found.comparison()
    ]
    refusals = [found.not_simulated] if simulate and found.not_simulated else []
    return Report(
        path_of(output),
        found.exact.probability,
        found.exact.failure_probability,
        seed if found.simulations else None,
        comparison,
        [" ".join(as_text(sentence, lang) for sentence in point) for point in conclusions(found)],
        [f"{as_text(Text('report.not_simulated'), lang)} {as_text(why, lang)}" for why in refusals],
    )
