"""The verdict on a student's own workbook, beside the model's probability found in two ways."""

from __future__ import annotations

from statetable.errors import LimitError
from statetable.judging.flags import NO_FLAGS, Flags
from statetable.judging.survey import Survey
from statetable.judging.verdict import judge_own_workbook
from statetable.methods.laws import chances
from statetable.methods.orthogonal import form_probability, orthogonal_form
from statetable.methods.series import collapse
from statetable.model import Model
from statetable.spreadsheet import Book
from statetable.verifier.recompute import recomputed_probability
from statetable.verifier.result import Verification


def verify_own_workbook(
    book: Book, model: Model, flags: Flags = NO_FLAGS, survey: Survey | None = None
) -> Verification:
    verdict = judge_own_workbook(book, model, flags, survey)
    series, given = collapse(model.structure), chances(model)
    try:
        logic = form_probability(orthogonal_form(series.structure), series.chances(given))
    except LimitError:
        logic = None
    table = verdict.table
    return Verification(
        len(table.products) if table else 0,
        verdict.probability,
        recomputed_probability(model, dict(series.columns), given),
        logic,
        tuple(verdict.findings),
        answer=table.answer.cell if table and table.answer else None,
        table=table.area if table else None,
    )
