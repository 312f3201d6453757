"""The five steps of a state table in turn, and what the shortcuts in them add up to."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from statetable.errors import StatetableError
from statetable.findings import Finding, Step, no_errors
from statetable.judging.approximations import Shortcuts, is_close_enough, judge_approximation
from statetable.judging.figures import is_same
from statetable.judging.flags import CannotTell
from statetable.judging.judge.inputs import Inputs
from statetable.judging.judge.products import Products
from statetable.judging.judge.sources import Role
from statetable.judging.judge.states import States
from statetable.judging.judge.system import SystemStates
from statetable.judging.judge.total import Total
from statetable.judging.modules import System
from statetable.judging.proof.reading import is_misread
from statetable.judging.remarks import fault, step_of
from statetable.judging.rows import chance_of
from statetable.judging.survey import Survey
from statetable.judging.table import LocatedTable, Policy
from statetable.locale import Text
from statetable.methods.laws import Chance
from statetable.model import Structure
from statetable.spreadsheet import Cell

_FEW_SLIPS = 2  # wrong states that a right result may have survived


@dataclass
class Judgement:
    """The findings, and what the judge learnt that the proof will want to test."""

    findings: list[Finding]
    probability: float | None = None
    chances: list[Chance] = field(default_factory=list)
    inputs: dict[Role, list[Cell]] = field(default_factory=dict)
    doubt: StatetableError | None = None  # why the total could not be judged


def unjudged(*steps: Step) -> list[Finding]:
    return [Finding(Text(f"judging.unjudged_{step}"), step=step) for step in steps]


def judge_table(
    survey: Survey,
    system: System,
    table: LocatedTable,
    policy: Policy,
    believed: Structure | None = None,
) -> Judgement:
    """`believed` is the system as the author's mistaken paths describe it, if they do."""
    if refusal := survey.refusal([*table.marks, *table.products, *(table.system or ())]):
        raise refusal
    states = States(survey, system, table, believed)
    of_states = states.findings(policy)
    inputs = Inputs(states)
    of_inputs = inputs.findings() if any(map(survey.text, table.products)) else unjudged("inputs")
    if not states.is_mostly_there:
        return Judgement(of_inputs + of_states + unjudged("system", "products", "total"))
    opinions = SystemStates(states)
    products = Products(states, inputs, policy)
    findings = [*of_inputs, *of_states, *opinions.findings(policy), *products.findings()]
    judgement = Judgement(findings, None, inputs.chances, inputs.cells)
    if not table.answer:
        return replace(judgement, doubt=CannotTell(Text("judging.no_total")))
    if refusal := survey.refusal([table.answer.cell]):
        return replace(judgement, doubt=refusal)
    taken = opinions.is_sound & ~products.is_spared
    is_shown = np.isfinite(products.values) & (products.values != 0)
    if inputs.rows_round and min(system.exact) > 1e-12:  # or the loss would be too small to see
        is_shown |= products.is_rounded  # every failed state may round to 0
    working = states.works & (states.meant >= 0)  # but for a row too many
    is_of_failed = products.is_spared[working].all() and not opinions.is_wrong.any()
    summed = ~states.works if is_of_failed else states.works
    is_summable = 2 * (taken & summed).sum() >= summed.sum() and is_shown.any()
    is_vague = (not is_summable and no_errors(findings)) or (~states.is_sound).sum() > _FEW_SLIPS
    if is_misread(survey, system, table, states.works, states.meant >= 0, bool(is_vague)):
        names = ", ".join(states.absent)
        doubt = Text("judging.of_a_part", names=names) if names else Text("judging.misread")
        return replace(judgement, findings=[], doubt=CannotTell(doubt))
    if not is_summable:
        findings += unjudged("total")
        return judgement
    total = Total(states, table.answer, taken, products.is_spared)
    findings += total.findings(has_other_errors=not no_errors(findings))
    judgement.probability = total.probability
    if no_errors(findings):
        findings += _approximations(states, inputs, products, total)
    if no_errors(findings):
        findings += _hidden_faults(survey, table, table.answer.cell)
    return judgement


def _approximations(
    states: States, inputs: Inputs, products: Products, total: Total
) -> Iterator[Finding]:
    """One remark on all the shortcuts; or an error at the first cell that takes P too far."""
    true = chance_of(states.truth, [states.system.chance(members) for members in states.columns])
    found = total.probability
    if found is None or is_same(found, true.p) or abs(found - true.p) < 1e-14:
        return
    own, rounds_at = chance_of(states.truth, inputs.chances).p, total.rounds_at
    stages: list[tuple[Step, Cell, Shortcuts, float]]  # each with the P that it leads to
    stages = [("inputs", cell, used, own) for cell, used in inputs.shortcuts().items()]
    for row in np.flatnonzero(products.is_rounded)[:1].tolist():
        summed = math.fsum(np.nan_to_num(products.values)[states.works])
        value = summed if rounds_at and states.works.any() else found
        stages.append(("products", states.table.products[row], ("rounded_rows",), value))
    if rounds_at:
        stages.append(("total", rounds_at, ("rounded_total",), found))
    if stages:
        finding = judge_approximation(found, sum((s[2] for s in stages), ()), true)
        too_far = [stage for stage in stages if not is_close_enough(stage[3], true)]
        step, cell, _, _ = stages[0] if no_errors([finding]) else (too_far or stages)[0]
        yield replace(finding, sheet=cell.sheet, cell=cell.address, step=step)


def _hidden_faults(survey: Survey, table: LocatedTable, answer: Cell) -> list[Finding]:
    """A circle or a link that IFERROR hides, or a saved value that is out of date."""
    cells = [cell for cell in survey.upstream([answer]) if cell in survey.formulas][::-1]

    for cause in survey.calculation.faults:
        for cell in cells if cause.severity == "error" else ():
            if (cell.sheet, cell.address) == (cause.sheet, cause.cell):
                return [replace(cause, step=step_of(survey, table, cell))]
    saved = {cell: survey.saved[cell] for cell in cells if cell in survey.saved}
    # Libraries that cannot calculate save a zero for every formula.
    for cell, value in saved.items() if any(saved.values()) else ():
        now = survey.number(cell)
        if abs(value - now) > 1e-6 * abs(now) + 1e-15:
            return [fault("judging.stale", step_of(survey, table, cell), cell, found=value)]
    return []
