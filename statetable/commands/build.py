"""`build`: write the state-enumeration workbook, then verify the written file."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

from statetable.commands.dispatch import require_limit
from statetable.commands.inputs import Source
from statetable.commands.load import ModelOptions, as_model
from statetable.commands.outputs import Output, output_for, path_of, sealed_draft
from statetable.errors import StatetableError, located, require_language
from statetable.findings import Finding, json_object
from statetable.locale import Text
from statetable.methods.comparison import analytic_result, enumeration_result
from statetable.methods.laws import Chance, chances
from statetable.methods.over_time import TimeOptions
from statetable.methods.states import truth_table
from statetable.methods.tables import (
    LIGHT_COLUMNS,
    StateTable,
    equivalents,
    state_tables,
    unused_variables,
)
from statetable.methods.time_grid import Times
from statetable.model import Model
from statetable.verifier.result import Verification
from statetable.workbook.sheets.comparison import Experiments
from statetable.workbook.writer import write_workbook


@dataclass(frozen=True)
class Written:
    """A workbook that was written and not verified."""

    output: Path | None
    states: int
    equivalents: dict[str, tuple[str, ...]]
    findings: tuple[Finding, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"states": self.states}


@dataclass(frozen=True, kw_only=True)
class Built(Verification):
    """A workbook that was written, and the verdict on the file."""

    output: Path | None
    equivalents: dict[str, tuple[str, ...]]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | json_object(self, ("output", "equivalents"))


def build(
    model: Model | Source,
    output: Output | None = None,
    *,
    collapse: bool = True,
    verify: bool = True,
    no_collapse: bool = False,
    no_verify: bool = False,
    force: bool = False,
    simulate: bool = False,
    seed: int | None = None,
    limit: float | None = None,
    times: Times | None = None,
    gamma: float | None = None,
    over_time: bool = True,
    progress: Callable[[float], None] | None = None,
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> Built | Written:
    """Write the workbook, by default as the model's name with .xlsx in the current folder.

    `no_collapse` and `no_verify` are the flags' own spellings of `collapse=False` and
    `verify=False`. `simulate` adds the lab's simulations to the comparison sheet, and reports its
    `progress`. `limit` adds the dispatch sheet for that limit on Q. `times` and `gamma` are
    the first inputs of the sheet "Over time", as in `analyse`. If neither is given,
    `over_time=False` leaves that sheet out.
    """
    require_language(lang)
    if limit is not None:
        require_limit(limit)
    if seed is not None and not simulate:
        raise StatetableError(Text("workbook.seed_needs_simulate"))
    asked = TimeOptions.read(times, gamma)
    in_time = asked if over_time or asked.given else None
    system = as_model(model, **options)
    output = output_for(system, output, ".xlsx", "states")
    path = path_of(output)
    with sealed_draft(output, force) as draft, located(system.source):
        chances(system)  # refuses impossible figures before anything is laid out
        tables = state_tables(system, merge=collapse and not no_collapse)
        experiments = _experiments(system, tables, seed, progress) if simulate else None
        write_workbook(
            draft, system, tables, lang, limit=limit, experiments=experiments, in_time=in_time
        )

    warnings = tuple(Finding(remark, "warning") for remark in _remarks(system, tables))
    if no_verify or not verify:
        return Written(path, sum(table.states for table in tables), equivalents(tables), warnings)
    from statetable.commands.verify import verify as verify_file

    verdict = verify_file(path or draft, system, lang=lang)
    verdict = replace(verdict, findings=verdict.findings + warnings)
    return Built(**vars(verdict), output=path, equivalents=equivalents(tables))


def _remarks(model: Model, tables: Sequence[StateTable]) -> Iterator[Text]:
    states = sum(table.states for table in tables)
    if any(len(table.columns) > LIGHT_COLUMNS for table in tables):
        yield Text("workbook.heavy", states=states)
    if states == 1 and not truth_table(tables[-1].structure).any():
        yield Text("workbook.never_works")
    elif unused := unused_variables(model, tables):
        yield Text("workbook.unused", names=", ".join(unused))


def _experiments(
    model: Model,
    tables: Sequence[StateTable],
    seed: int | None,
    progress: Callable[[float], None] | None,
) -> Experiments:
    from statetable.methods.sampling.intervals import seed_to_use
    from statetable.methods.simulation.experiment import lab_simulations

    simulations = lab_simulations(model, seed_to_use(1 if seed is None else seed), progress)
    analytic = analytic_result(model.structure, chances(model))
    # The time of an enumeration does not depend on the figures in it.
    enumerations = (
        enumeration_result(t.structure, [Chance(0.5, 0.5)] * len(t.columns)) for t in tables
    )
    return Experiments(simulations, analytic.seconds, sum(each.seconds for each in enumerations))
