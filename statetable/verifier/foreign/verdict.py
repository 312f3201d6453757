"""The steps of the check in their order, and the comparison of the three results."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from statetable.errors import LimitError, StatetableError, located
from statetable.findings import Finding, Step, no_errors
from statetable.locale import Text
from statetable.methods.laws import in_series
from statetable.methods.orthogonal import form_probability, orthogonal_form
from statetable.model import Model
from statetable.spreadsheet import Book, Cell
from statetable.verifier.foreign.equivalents import Equivalents
from statetable.verifier.foreign.faults import fault, unjudged
from statetable.verifier.foreign.figures import is_rounding
from statetable.verifier.foreign.hidden import check_hidden_faults, check_saved_values
from statetable.verifier.foreign.hints import Hints, UnclearLayout
from statetable.verifier.foreign.inputs import check_inputs
from statetable.verifier.foreign.products import check_products, rounding_slack
from statetable.verifier.foreign.reading import Reading, pointed_column, readings
from statetable.verifier.foreign.states import check_columns, check_states
from statetable.verifier.foreign.survey import Survey
from statetable.verifier.foreign.system import check_system
from statetable.verifier.foreign.total import Total, check_total, own_sum
from statetable.verifier.foreign.workings import Workings
from statetable.verifier.recompute import recomputed_probability
from statetable.verifier.result import Verification

_RIVAL = 4.0  # a reading that costs so much more than the best is a table of something else


@dataclass(frozen=True)
class _Judgement:
    reading: Reading
    findings: list[Finding]
    total: Total
    rounded: float | None  # the sum to expect, if inputs or products are rounded


def verdict(book: Book, model: Model, hints: Hints) -> Verification:
    equivalents = Equivalents(model)
    recomputed, logic = _reference_results(equivalents)
    with located(book.path), np.errstate(all="ignore"):
        survey = Survey(book)
        found = readings(survey, equivalents, hints)
        if not found:
            return Verification(0, None, recomputed, logic, _blank_table(book, hints))
        judgement = _choose(found, hints)
    findings, total = judgement.findings, judgement.total
    if no_errors(findings) and total.cell and not _agree(judgement, recomputed, logic):
        findings.insert(
            0, fault("foreign.disagree", "total", total.cell, recomputed, total.probability)
        )
    states = len(judgement.reading.table)
    return Verification(states, total.probability, recomputed, logic, tuple(findings))


def _reference_results(equivalents: Equivalents) -> tuple[float, float | None]:
    """P from the model alone: by a pandas table, and by the orthogonal form if that is not vast."""
    collapse = equivalents.collapse
    members = {column.name: column.members for column in collapse.columns}
    chances = {name: in_series([equivalents.chances[m] for m in members[name]]) for name in members}
    found = recomputed_probability(equivalents.model, members, equivalents.chances)
    recomputed = math.nan if found is None else found
    try:
        return recomputed, form_probability(orthogonal_form(collapse.structure), chances)
    except LimitError:
        return recomputed, None


def _agree(judgement: _Judgement, recomputed: float, logic: float | None) -> bool:
    """Whether the three results are the same, but for the rounding that the author chose."""
    found, expected = judgement.total.probability, judgement.rounded or recomputed
    if found is None or (logic is not None and not math.isclose(logic, recomputed, abs_tol=1e-12)):
        return False
    return abs(found - expected) < 1e-9 or is_rounding(found, expected)


def _blank_table(book: Book, hints: Hints) -> tuple[Finding, ...]:
    area = hints.area("bits", book, book.sheets[0])
    assert area is not None
    others: tuple[Step, ...] = ("inputs", "system", "products", "total")
    return fault("foreign.bits_blank", "states", area.cell(0, 0)), *map(unjudged, others)


def _choose(found: list[Reading], hints: Hints) -> _Judgement:
    """The best reading that can be judged. It passes only if no second table fails."""
    judged: list[_Judgement] = []
    refusal = None
    for reading in (reading for reading in found if reading.cost < found[0].cost + _RIVAL):
        try:
            judged.append(_judge(reading, hints))
        except UnclearLayout as error:
            refusal = refusal or error
            continue
        best, last = judged[0], judged[-1]
        if not no_errors(best.findings):
            break
        if not no_errors(last.findings) and last.total.is_answer:
            first, second = (
                j.reading.table.cell(0, j.reading.products).place for j in (best, last)
            )
            raise UnclearLayout(Text("foreign.two_tables", first=first, second=second))
    if refusal and not judged:
        raise refusal
    return judged[0]


def _judge(reading: Reading, hints: Hints) -> _Judgement:
    table = reading.table
    states = check_states(reading)
    system = check_system(reading, states, pointed_column(table, hints, "system"))
    for column in filter(None, (*reading.bit_columns, system.column, reading.products)):
        for area in table.areas(column):
            table.survey.require_evaluated(area)
    workings = Workings(reading, system.column)
    slack = rounding_slack(workings)
    inputs = check_inputs(workings, system.priced & ~states.excused, slack)
    products = check_products(workings, states, system, inputs)
    findings = [
        *check_columns(reading),
        *inputs.findings,
        *states.findings,
        *system.findings,
        *products,
    ]
    try:
        total = check_total(
            workings, states, system, inputs.repairs, _pointed_total(reading, hints)
        )
    except UnclearLayout as error:
        if no_errors(findings):
            raise
        total = Total([Finding(error.cause, step="total")])
    findings += total.findings
    if no_errors(findings) and total.cell:
        used = workings, system.column, total.cell
        findings += check_hidden_faults(*used) or check_saved_values(*used)
    # Causes come first, then what they kept from being judged, then remarks.
    findings.sort(key=lambda finding: (finding.severity != "error", finding.cell is None))
    is_rounded = slack or any(finding.step == "inputs" for finding in findings)
    return _Judgement(reading, findings, total, own_sum(workings, system) if is_rounded else None)


def _pointed_total(reading: Reading, hints: Hints) -> Cell | None:
    area = hints.area("total", reading.table.survey.book, reading.table.sheet)
    if area and area.height * area.width > 1:
        raise StatetableError(Text("foreign.total_range"))
    return area.cell(0, 0) if area else None
