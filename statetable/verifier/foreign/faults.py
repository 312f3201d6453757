"""Turning wrong cells into findings, each mistake once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from statetable.findings import Finding, Step
from statetable.locale import Text
from statetable.spreadsheet import Cell, ErrorValue, Value
from statetable.verifier.faults import finding_at
from statetable.verifier.foreign.survey import Indices, Mask, Survey
from statetable.verifier.foreign.trace import error_origin

MAX_FINDINGS = 10  # of one kind; the last says how many more there are


def fault(
    key: str,
    step: Step,
    cell: Cell,
    expected: Value = None,
    found: Value = None,
    state: int | None = None,
    **details: object,
) -> Finding:
    """An error at `cell`, whose message may show `expected`, `found` and `state`."""
    return finding_at(cell, key, step, expected=expected, found=found, state=state, **details)


def warning(finding: Finding) -> Finding:
    return replace(finding, severity="warning")


def unjudged(step: Step) -> Finding:
    return Finding(Text(f"foreign.unjudged_{step}"), step=step)


def error_value(survey: Survey, cell: Cell, step: Step) -> Finding | None:
    """If `cell` shows an error value, the finding at the cell where it arose."""
    if not isinstance(survey.value(cell), ErrorValue):
        return None
    origin = error_origin(survey, cell)
    finding = fault("foreign.error_value", step, origin, found=survey.value(origin))
    for cause in survey.calculation.faults:  # a circular reference, or a link to another file
        if (cause.sheet, cause.cell, cause.severity) == (finding.sheet, finding.cell, "error"):
            return replace(finding, message=cause.message)
    return finding


def by_formula(wrong: Mask, formulas: Indices, judge: Callable[[int], Finding]) -> list[Finding]:
    """A finding for each wrong row, but only one for all the rows of a filled-down formula."""
    rows = np.flatnonzero(wrong)
    mistakes = np.where(formulas[rows] > 0, formulas[rows], -1 - rows)
    _, firsts, counts = np.unique(mistakes, return_index=True, return_counts=True)
    order = np.argsort(firsts)
    findings: dict[object, Finding] = {}
    for at in order[:MAX_FINDINGS]:
        finding = judge(int(rows[firsts[at]]))
        findings.setdefault((finding.sheet, finding.cell), with_more(finding, counts[at] - 1))
    listed = list(findings.values())
    if rest := int(counts[order[MAX_FINDINGS:]].sum()):
        listed[-1] = with_more(listed[-1], rest)
    return listed


def with_more(finding: Finding, count: int) -> Finding:
    if not count:
        return finding
    return replace(finding, message=Text("foreign.more", first=finding.message, count=int(count)))
