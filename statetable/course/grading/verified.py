"""Marks for a workbook that is no exercise, from the verifier's findings."""

from __future__ import annotations

from statetable.course.marks import TABLE_STEPS, Marks
from statetable.findings import Finding
from statetable.locale import Text
from statetable.methods.series import collapse
from statetable.methods.survivability import working_counts
from statetable.model import Model
from statetable.spreadsheet import Book
from statetable.verifier.verdict import verify_book


def judge_workbook(book: Book, model: Model) -> Marks:
    verdict = verify_book(book, model)
    findings = list(verdict.findings)
    wrong = {finding.step for finding in findings if finding.severity == "error"}
    if "states" in wrong and 2 * verdict.states < _fewest_rows(model):
        wrong |= {"system", "products", "total"}
        findings.append(Finding(Text("exercise.too_few_rows"), step="states"))
    return Marks({step: step not in wrong for step in TABLE_STEPS}, findings)


def _fewest_rows(model: Model) -> int:
    """A table may list the working states alone, or the failed ones alone."""
    structure = collapse(model.structure).structure
    working = sum(working_counts(structure))
    return min(working, (1 << len(structure.variables)) - working)
