"""The verdict on each step of one student's work: the hand steps, and those of the state table."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from statetable.course.further.answers import asked_in, sheets_of
from statetable.course.further.judge import mark_further
from statetable.course.hand.examiner import Examiner
from statetable.course.hand.remarks import TermFinding
from statetable.course.hand.tokens import UnreadableAnswer
from statetable.course.marks import FURTHER_STEPS, HAND_STEPS, STEPS, TABLE_STEPS, Marks
from statetable.errors import StatetableError
from statetable.findings import Finding, Step
from statetable.formats import exercise as names
from statetable.judging.blame import with_proved_cause
from statetable.judging.judge.stated import judge_stated, own_chances
from statetable.judging.locate.exercise import Exercise, deleted
from statetable.judging.modules import Members, System
from statetable.judging.remarks import error_value, fault, warning
from statetable.judging.rows import shows
from statetable.judging.survey import Survey
from statetable.judging.table import EXERCISE, Scope, Verdict
from statetable.judging.verdict import blank_table, judge_located
from statetable.methods.laws import operational_chances
from statetable.model import Model, Structure
from statetable.spreadsheet import Book, Cell
from statetable.verifier.verdict import verify_book


def judge_workbook(book: Book, model: Model) -> Marks:
    """A workbook that is no exercise has the steps of the table only."""
    marks = Marks()
    marks.add(TABLE_STEPS, verify_book(book, model).findings)
    return marks


def judge_exercise(exercise: Exercise, model: Model, further: Collection[Step] = ()) -> Marks:
    """The `further` steps are asked beside those that the exercise itself was issued with."""
    marks, system = Marks(), System(model)
    links, findings = exercise.links(system)
    equivalents, cells, unread = exercise.equivalents(system)
    examiner = Examiner(
        model, equivalents, own_chances(exercise.survey, system, links + cells, equivalents)
    )
    with marks.judging(["inputs"]):
        marks.add(
            ["inputs"], findings + unread + judge_stated(exercise.survey, system, links + cells)
        )
    for step in HAND_STEPS:
        if step != "operational" or operational_chances(model):
            with marks.judging([step]):
                _hand_step(exercise, examiner, step, marks)
    with marks.judging(TABLE_STEPS[1:]), np.errstate(all="ignore"):
        believed, stated = examiner.earlier.believed, [each.cell for each in links + cells]
        judge = partial(_table_steps, exercise, system, equivalents, believed, stated)
        verdict = with_proved_cause(judge, exercise.survey, system)
        # An exercise's inputs have cells of their own, and need no table to be judged.
        findings = [f for f in verdict.findings if f.cell or f.step != "inputs"]
        marks.add(TABLE_STEPS, findings + _optional_sums(exercise, verdict))
        if verdict.doubt:
            marks.leave_open(["total"], verdict.doubt)
    marks.findings.sort(key=lambda finding: STEPS.index(finding.step or "total"))
    asked = {*further, *asked_in(exercise.survey.book)}
    mark_further(marks, [step for step in FURTHER_STEPS if step in asked], exercise, model)
    return marks


def _table_steps(
    exercise: Exercise,
    system: System,
    equivalents: dict[str, Members],
    believed: Structure | None,
    stated: list[Cell],
    survey: Survey,
) -> Verdict:
    exercise = exercise if survey is exercise.survey else Exercise(survey.book, survey)
    if table := exercise.table(system, equivalents):
        scope = _scope(exercise, table.area.sheet, stated)
        return judge_located(exercise.survey, system, table, EXERCISE, scope, believed)
    if first := exercise.first_state():
        return blank_table(first)
    return Verdict([deleted(names.BITS, step) for step in TABLE_STEPS[1:]])


def _scope(exercise: Exercise, table_sheet: str, stated: list[Cell]) -> Scope:
    book = exercise.survey.book
    hand = [*filter(None, map(exercise.cell, names.HAND_ANSWERS.values()))]
    sums = filter(None, map(exercise.cell, (names.Q_SYSTEM, names.P_TOTAL)))
    further = {sheet for step in FURTHER_STEPS for sheet in sheets_of(book, step)} - {table_sheet}
    hand_sheets = {cell.sheet for cell in hand} - {table_sheet}
    return Scope({*book.sheets} - further, hand_sheets, {*stated, *hand, *sums})


def _optional_sums(exercise: Exercise, verdict: Verdict) -> list[Finding]:
    """A wrong Q or sum of all states is only a warning, since they may be left blank."""
    if verdict.findings or not verdict.table or verdict.probability is None:
        return []
    survey, q = exercise.survey, 1 - verdict.probability
    every = math.fsum(np.nan_to_num(verdict.table.probabilities(survey)))
    return [
        warning(fault("judging.wrong_sum", "total", cell, right[0], survey.values[cell]))
        for name, right in ((names.Q_SYSTEM, [q]), (names.P_TOTAL, [1.0, every]))
        if (cell := exercise.cell(name)) and survey.text(cell)
        if not any(shows(survey.number(cell), value) for value in right)
    ]


def _hand_step(exercise: Exercise, examiner: Examiner, step: Step, marks: Marks) -> None:
    """The examiner's findings, each at the cell that holds its term."""
    survey, name = exercise.survey, names.HAND_ANSWERS[step]
    if not (home := exercise.cell(name)):
        return marks.add([step], [deleted(name, step)])
    if step in ("probability", "operational"):
        entries = {home: text} if (text := survey.text(home)) else {}
    else:
        entries = exercise.entries(name, to_the_end=True)
    if not entries:
        return marks.add([step], [fault("judging.not_filled", step, home)])
    if refusal := survey.refusal(entries):
        raise refusal
    if broken := [finding for cell in entries if (finding := error_value(survey, cell, step))]:
        return marks.add([step], broken[:1])
    lines = [cell for cell, text in entries.items() for _ in re.split("\r\n?|\n", text)]
    answer = "\n".join(entries.values()) + ";" * (home not in entries)
    try:
        findings = examiner.judge(step, answer)
    except UnreadableAnswer as error:
        cell = lines[min(error.line, len(lines)) - 1]
        raise StatetableError(error.cause, place=cell.place) from None
    cells = [lines[f.line - 1] if isinstance(f, TermFinding) else home for f in findings]
    pairs = zip(findings, cells, strict=True)
    return marks.add([step], [replace(f, sheet=c.sheet, cell=c.address) for f, c in pairs])
