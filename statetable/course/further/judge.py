"""Marking the further steps of an exercise."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress

from statetable.course.further.answers import AnswerSheet, UnusableCell, written
from statetable.course.further.comparison import judge_comparison
from statetable.course.further.importance import judge_importance
from statetable.course.further.sheets import REPAIR_LAWS, compared_methods
from statetable.course.further.simulation import estimates, judge_simulation
from statetable.course.further.steps import require_possible
from statetable.course.marks import Marks
from statetable.errors import StatetableError
from statetable.findings import Finding, Step
from statetable.formats import exercise as names
from statetable.judging.locate.exercise import Exercise
from statetable.judging.names import Names
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import Chance, Chances, chances
from statetable.model import Model


def mark_further(marks: Marks, steps: Sequence[Step], exercise: Exercise, model: Model) -> None:
    """The comparison is never marked right: it has prose, which the teacher must read."""
    for step in steps:
        findings: list[Finding] = []
        doubt = None
        try:
            findings.extend(_findings(AnswerSheet(exercise.survey, step), steps, exercise, model))
        except UnusableCell as error:
            findings.append(error.finding)
        except StatetableError as error:
            doubt = error
        marks.add([step], findings)
        if marks.steps[step] and doubt:
            marks.leave_open([step], doubt)
        elif marks.steps[step] and step == "comparison":
            marks.steps[step] = None


def _findings(
    sheet: AnswerSheet, steps: Sequence[Step], exercise: Exercise, model: Model
) -> Iterable[Finding]:
    own = _own_chances(exercise, model)
    if sheet.step == "importance":
        return judge_importance(sheet, model, own)
    if sheet.step == "simulation":
        require_possible(steps, model)
        return judge_simulation(sheet, model)
    diagram = DecisionDiagram(model.structure)
    results = {
        "hand": _named_figure(exercise, names.HAND_ANSWERS["probability"]),
        "analytic": [diagram.chance(own).p],
        "simulation": _simulated(exercise),
        "enumeration": _named_figure(exercise, names.P_SYSTEM),
    }
    compared = {method: results[method] for method in compared_methods(steps)}
    return judge_comparison(sheet, compared, diagram.chance(chances(model)))


def _own_chances(exercise: Exercise, model: Model) -> Chances:
    """The student's p for each link, where it is a probability; otherwise the true one."""
    own, reader = dict(chances(model)), Names(list(model.elements))
    if heading := exercise.cell(names.LINK_P):
        for cell, text in exercise.entries(names.LINKS).items():
            p = exercise.survey.number(heading._replace(row=cell.row))
            for members in reader.read(text)[:1]:
                if len(members) == 1 and 0 < p < 1:
                    own[members[0]] = Chance(p, 1 - p)
    return own


def _named_figure(exercise: Exercise, name: str) -> list[float]:
    cell = exercise.cell(name)
    found = cell and written(exercise.survey, cell)
    return [found.value] if found else []


def _simulated(exercise: Exercise) -> list[float]:
    with suppress(UnusableCell, StatetableError):
        sheet = AnswerSheet(exercise.survey, "simulation")
        return [estimates(sheet, law, "availability")[0].value for law in REPAIR_LAWS]
    return []
