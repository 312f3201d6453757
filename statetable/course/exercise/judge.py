"""Judging a filled exercise, step by step, against its variant's model."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from statetable.course.exercise import names
from statetable.course.exercise.filled import Fault, Filled, at, not_filled
from statetable.course.exercise.inputs import Inputs
from statetable.course.exercise.table import Table
from statetable.course.hand.examiner import HAND_STEPS, Examiner
from statetable.course.hand.reading import TermFinding
from statetable.course.hand.tokens import UnreadableAnswer
from statetable.course.marks import Marks, finding_of
from statetable.course.remarks import MAX_OF_A_KIND
from statetable.errors import StatetableError
from statetable.findings import Finding, Step, no_errors
from statetable.methods.laws import operational_chances
from statetable.model import Model


def judge_exercise(filled: Filled, model: Model) -> Marks:
    marks = Marks()
    inputs = Inputs(filled, model)
    _mark(marks, "inputs", inputs.judge_links, inputs.judge_equivalents)
    examiner = Examiner(model, inputs.equivalents, inputs.chances)
    for step in HAND_STEPS:
        if step != "operational" or operational_chances(model):
            _mark(marks, step, partial(_hand_step, filled, examiner, step))
    table = Table(filled, inputs, examiner.believed)
    _mark(marks, "states", table.judge_states)
    _mark(marks, "system", table.judge_system)
    _mark(marks, "products", table.judge_products)
    _mark(marks, "total", table.judge_total)
    if not all(marks.steps.values()):  # circular references and the like, where they arise
        marks.findings[:0] = filled.calculation.faults[:MAX_OF_A_KIND]
    return marks


def _mark(marks: Marks, step: Step, *judges: Callable[[], list[Finding]]) -> None:
    findings: list[Finding] = []
    could_judge = True
    for judge in judges:
        try:
            findings += judge()
        except Fault as fault:
            findings.append(fault.finding)
        except StatetableError as error:
            findings.append(finding_of(error))
            could_judge = False
    marks.steps[step] = no_errors(findings) if could_judge else None
    said = {(each.sheet, each.cell, str(each.message)) for each in marks.findings if each.cell}
    new = [each for each in findings if (each.sheet, each.cell, str(each.message)) not in said]
    marks.findings += [replace(finding, step=step) for finding in new]


def _hand_step(filled: Filled, examiner: Examiner, step: Step) -> list[Finding]:
    """The examiner's findings, each at the cell that holds its term."""
    home = filled.cell(names.HAND_ANSWERS[step])
    if step in ("probability", "operational"):
        entries = {home: text} if (text := filled.text(home)) else {}
        answer = text
    else:
        entries = filled.entries(names.HAND_ANSWERS[step], to_the_end=True)
        answer = "\n".join(entries.values()) + ";"
    if not entries:
        return [not_filled(home)]
    lines = [cell for cell, text in entries.items() for _ in re.split("\r\n?|\n", text)]
    try:
        findings = examiner.judge(step, answer)
    except UnreadableAnswer as error:
        return [at(lines[min(error.line, len(lines)) - 1], error.cause)]
    placed = []
    for finding in findings:
        cell = lines[finding.line - 1] if isinstance(finding, TermFinding) else home
        placed.append(replace(finding, sheet=cell.sheet, cell=cell.address))
    return placed
