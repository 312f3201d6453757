"""Locate, judge, prove. The verdict is right, or wrong, or "cannot tell"."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from statetable.errors import located
from statetable.findings import Finding, no_errors
from statetable.judging.approximations import is_close_enough, judge_approximation, rounded_to
from statetable.judging.blame import with_proved_cause
from statetable.judging.flags import NO_FLAGS, CannotTell, Flags
from statetable.judging.judge.steps import judge_table, unjudged
from statetable.judging.locate.search import Search
from statetable.judging.modules import System
from statetable.judging.proof.claim import Claim, gap_in
from statetable.judging.proof.reading import has_another_table
from statetable.judging.proof.rivals import Rival, Rivals
from statetable.judging.remarks import cell_of, fault
from statetable.judging.survey import Survey
from statetable.judging.table import OWN_WORKBOOK, Answer, LocatedTable, Policy, Scope, Verdict
from statetable.locale import Text
from statetable.model import Model, Structure
from statetable.spelling import figure
from statetable.spreadsheet import Book, Cell


def judge_own_workbook(
    book: Book, model: Model, flags: Flags = NO_FLAGS, survey: Survey | None = None
) -> Verdict:
    """Find the state table in a workbook of any layout, and judge it. Doubt is raised."""
    with located(book.path), np.errstate(all="ignore"):
        system = System(model)
        judge = partial(_searched, system=system, flags=flags)
        verdict = with_proved_cause(judge, survey or Survey(book), system)
        if verdict.doubt:
            raise verdict.doubt
        return verdict


def _searched(survey: Survey, system: System, flags: Flags) -> Verdict:
    book, search = survey.book, Search(survey, system, flags)
    try:
        table = search.table()
    except CannotTell as doubt:
        return Verdict([], doubt=doubt)
    if not table:
        area = flags.area("bits", book, book.sheets[0])
        assert area is not None
        return blank_table(area.cell(0, 0))
    # Pointing at the result settles it. Pointing at a table leaves out other sheets' results.
    scope = Scope(() if flags.total else [table.area.sheet] if flags.bits else book.sheets)
    verdict = judge_located(survey, system, table, OWN_WORKBOOK, scope)
    # A fault may lie in the reading. It does, if another one proves the same answer.
    for other in () if verdict.is_pass else search.other_readings(table):
        if (second := judge_located(survey, system, other, OWN_WORKBOOK, scope)).is_pass:
            return second
    if not (verdict.is_pass or flags.bits or flags.products) and has_another_table(
        survey, system, table
    ):
        return Verdict([], doubt=CannotTell(Text("judging.misread")))
    if not verdict.doubt or no_errors(verdict.findings):
        return verdict
    remark = Finding(verdict.doubt.cause, step="total")
    return replace(verdict, findings=[*verdict.findings, remark], doubt=None)


def blank_table(cell: Cell) -> Verdict:
    others = unjudged("inputs", "system", "products", "total")
    return Verdict([fault("judging.bits_blank", "states", cell), *others])


def judge_located(
    survey: Survey,
    system: System,
    table: LocatedTable,
    policy: Policy,
    scope: Scope,
    believed: Structure | None = None,
) -> Verdict:
    """`believed` is as for `judge_table`."""
    judgement = judge_table(survey, system, table, policy, believed)
    # Causes come first, then what they kept from being judged, then remarks.
    findings = sorted(judgement.findings, key=lambda f: (f.severity != "error", f.cell is None))
    verdict = Verdict(findings, table, judgement.probability, judgement.doubt)
    # A table that follows mistaken paths is part of a wrong work, so no pass is at stake.
    is_misled = believed and np.any(table.opinion != system.works(table.members, table.bits))
    if not (verdict.is_pass and table.answer) or is_misled:
        return verdict
    answer, may_be_typed = table.answer, policy.accepts_typed_products
    claim = Claim(table, answer, judgement.chances, judgement.inputs, may_be_typed)
    if gap := gap_in(survey, system, claim):
        return replace(verdict, doubt=CannotTell(gap, place=answer.cell.place))
    if not (rival := next(iter(Rivals(survey, system, table, answer, scope).find()), None)):
        return verdict
    if not rival.is_labelled:
        places = {"first": answer.cell.place, "second": rival.cell.place}
        doubt = Text("judging.two_totals", **places, found=figure(rival.value, 8))
        return replace(verdict, doubt=CannotTell(doubt))
    return _with_wrong_answer(survey, system, table, policy, rival, verdict.probability)


def _with_wrong_answer(
    survey: Survey,
    system: System,
    table: LocatedTable,
    policy: Policy,
    rival: Rival,
    p: float | None,
) -> Verdict:
    """The table has a right sum `p`, but the cell that is labelled as the result says otherwise."""
    cell, table = rival.cell, replace(table, answer=Answer(rival.cell))
    second = judge_table(survey, system, table, policy)
    vague = ("judging.typed_total", "judging.detached_total")
    errors = [f for f in second.findings if f.severity == "error" and f.message.key not in vague]
    if len(survey.sources(cell)) == 1 and not survey.rounds(cell):
        errors = [f for f in errors if f.cell and cell_of(f) != cell]  # it is no sum, short or long
    other = fault("judging.other_answer", "total", cell, p, survey.values[cell])
    if rounded_to(rival.value, system.exact.p) and not is_close_enough(rival.value, system.exact):
        rough = judge_approximation(rival.value, ("rounded_total",), system.exact)
        other = replace(other, message=rough.message)
    return Verdict(errors or [other], table, second.probability)
