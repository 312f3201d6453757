"""Verifying any workbook: by its manifest if `build` wrote it, and otherwise against a model."""

from __future__ import annotations

from dataclasses import replace

from statetable.collector import collector_paused
from statetable.errors import StatetableError, located
from statetable.judging.flags import NO_FLAGS, Flags
from statetable.locale import Text
from statetable.model import Model
from statetable.spreadsheet import Book, Calculation
from statetable.verifier.audit import audit
from statetable.verifier.manifest import read_manifest
from statetable.verifier.other_formulas import broken_formulas_outside
from statetable.verifier.result import Verification


def verify_book(book: Book, model: Model | None = None, flags: Flags = NO_FLAGS) -> Verification:
    with located(book.path):
        # If the user points at a table, that table is judged, even in a workbook of ours.
        manifest = read_manifest(book) if flags == NO_FLAGS else None
        checked, calculation = [], None
        if manifest:
            result = audit(book, manifest, model)
            answer = book.named_area("P_system")
            table = book.named_area("state_table")
            result = replace(result, answer=answer and answer.cell(0, 0), table=table)
            checked = [area for name in manifest.names if (area := book.named_area(name))]
        elif model:
            # Imported here, so that verifying our own workbooks does not wait for the judge.
            from statetable.judging.survey import Survey
            from statetable.verifier.own_workbook import verify_own_workbook

            with collector_paused():
                survey = Survey(book)
                result = verify_own_workbook(book, model, flags, survey)
                calculation = survey.calculation
                del survey  # or the collector would look through all its cells
        else:
            raise StatetableError(Text("verifier.needs_model"))
    if not result.ok:  # other broken formulas may then be only its consequences
        return result
    aside = broken_formulas_outside(calculation or Calculation(book), checked)
    return replace(result, findings=(*result.findings, *aside))
