"""The state-enumeration workbook: which sheets it has, and in what order they read each other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import IO

from statetable.errors import LimitError, StatetableError
from statetable.formats.document import to_document
from statetable.formats.manifest import Manifest, to_lines
from statetable.locale import Text
from statetable.methods import karnaugh
from statetable.methods.bdd import Decision
from statetable.methods.over_time import NO_OPTIONS, TimeOptions
from statetable.methods.tables import StateTable
from statetable.methods.voting import majority_of
from statetable.model import Model
from statetable.model.laws import NotApplicableError
from statetable.workbook.formula import LiveChance
from statetable.workbook.layout import Layout
from statetable.workbook.page import NewWorkbook
from statetable.workbook.sheets import survivability
from statetable.workbook.sheets.blocks import write_state_tables
from statetable.workbook.sheets.comparison import Experiments, write_comparison
from statetable.workbook.sheets.dispatch import write_dispatch
from statetable.workbook.sheets.equivalents import write_equivalents
from statetable.workbook.sheets.importance import write_importance
from statetable.workbook.sheets.information import write_information
from statetable.workbook.sheets.inputs import write_inputs
from statetable.workbook.sheets.karnaugh import write_karnaugh
from statetable.workbook.sheets.logic import write_logic
from statetable.workbook.sheets.minimal_sets import write_bounds, write_paths_and_cuts
from statetable.workbook.sheets.over_time import write_over_time
from statetable.workbook.sheets.same_p import shares_one_p, write_same_p
from statetable.workbook.sheets.states import StateCells
from statetable.workbook.sheets.structure import write_structure
from statetable.workbook.sheets.summary import Summary
from statetable.workbook.sheets.voting import write_voting
from statetable.workbook.stream import write_with_rows


def write_workbook(
    output: IO[bytes],
    model: Model,
    tables: Sequence[StateTable],
    lang: str,
    *,
    limit: float | None = None,
    experiments: Experiments | None = None,
    in_time: TimeOptions | None = NO_OPTIONS,
) -> None:
    is_flat = len(tables) == 1
    if limit is not None and not is_flat:
        raise StatetableError(Text("workbook.dispatch_needs_flat"), model.source)
    layout = Layout(NewWorkbook(), model, lang)
    summary = Summary(layout)
    write_structure(layout, tables)
    inputs = write_inputs(layout, limit)
    chances = write_equivalents(layout, inputs, tables)
    enumerated = write_state_tables(layout, tables, chances)
    top = enumerated[-1]
    write_paths_and_cuts(layout, inputs)
    summary.results(inputs, top, write_logic(layout, inputs))
    system = LiveChance(summary.cells["P_system"], summary.cells["Q_system"])
    write_bounds(layout, system.p)

    remarks = []
    if is_flat:
        if 2 <= len(top.table.columns) <= karnaugh.MAX_VARIABLES and top.ever_works:
            write_karnaugh(layout, top)
        if frequency := write_importance(layout, inputs, top, system.q):
            summary.mean_times(frequency)
    else:
        remarks.append(layout.say("summary.no_importance"))
    decisions: list[Decision] = []
    try:
        decisions = write_over_time(layout, inputs, in_time) if in_time else []
    except (LimitError, NotApplicableError) as refusal:
        if in_time and in_time.given:
            raise
        remarks.append(layout.say("over_time.no_sheet", reason=refusal.cause))
    if shares_one_p(model):
        write_same_p(layout)
    if limit is not None:
        write_dispatch(layout, top, inputs.settings["limit"])
    if len(model.variables) <= survivability.MAX_ELEMENTS:
        survivability.write_survivability(layout)
    else:
        remarks.append(layout.say("summary.no_survivability", limit=survivability.MAX_ELEMENTS))
    write_information(layout, inputs, system)
    if majority := majority_of(model.structure):
        write_voting(layout, inputs, majority)
    write_comparison(layout, inputs, summary.cells, experiments)
    summary.checks(inputs, enumerated, remarks)

    _write_manifest(layout, enumerated, decisions)
    streams = [part.rows for states in enumerated for part in states.parts]
    write_with_rows(layout.workbook.close(), streams, output)


def _write_manifest(
    layout: Layout, enumerated: Sequence[StateCells], decisions: list[Decision]
) -> None:
    descriptions = [states.description for states in enumerated]
    grids = [table.finish() for table in layout.tables]
    page = layout.workbook.page("statetable", [100])
    model = to_document(layout.model)
    lines = to_lines(Manifest(model, layout.words, descriptions, grids, list(decisions)))
    for row, line in enumerate(lines, start=1):
        page.put(row, 1, line, {})
    page.sheet.hide()
