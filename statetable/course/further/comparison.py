"""Judging the comparison of methods: the figures by the program, and the prose by the teacher."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from statetable.course.further.answers import AnswerSheet, WrittenFigure
from statetable.findings import Finding
from statetable.judging.approximations import is_close_enough
from statetable.judging.remarks import fault
from statetable.locale import Text, wordings
from statetable.methods.laws import Chance


def judge_comparison(
    sheet: AnswerSheet, own: Mapping[str, Sequence[float]], true: Chance
) -> Iterator[Finding]:
    """`own` has, for each method, what the student's earlier steps give.

    A figure that is carried over is right here, even if it is wrong there. Where the earlier step
    has no figure, this one is left to the teacher, who reads the sheet anyway.
    """
    for method, results in own.items():
        cell = sheet.at(sheet.labelled(f"further.row_{method}"), "result")
        given = sheet.figure(cell)
        is_exact = method in ("analytic", "enumeration")
        allowed = [Chance(result, 1 - result) for result in results] + [true] * is_exact
        matching = [each for each in allowed if given.rounds(each.p)]
        if matching and not any(_keeps_enough(given, each) for each in matching):
            yield fault("further.too_few_digits", "comparison", cell, None, given.value)
        elif allowed and not matching and method == "analytic":
            yield fault("further.wrong_analytic", "comparison", cell, true.p, given.value)
        elif results and not matching:
            yield fault("further.not_carried", "comparison", cell, None, given.value)
    heading = sheet.labelled("further.row_conclusions")
    questions = wordings("further.question") | wordings("further.question_importance")
    texts = {cell: sheet.survey.text(cell) for cell in sheet.cells if cell.row > heading.row}
    if prose := [cell for cell, text in texts.items() if text and text not in questions]:
        message = Text("further.for_the_teacher")
        yield Finding(message, "warning", heading.sheet, prose[0].address, step="comparison")
    else:
        yield fault("further.no_conclusions", "comparison", heading._replace(row=heading.row + 2))


def _keeps_enough(given: WrittenFigure, result: Chance) -> bool:
    return given.value == result.p or is_close_enough(given.value, result)
