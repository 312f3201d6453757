"""Verifying any workbook: by its manifest if `build` wrote it, and otherwise against a model."""

from __future__ import annotations

from dataclasses import replace

from statetable.errors import StatetableError, located
from statetable.locale import Text
from statetable.model import Model
from statetable.spreadsheet import Book
from statetable.verifier.audit import audit
from statetable.verifier.foreign import NO_HINTS, Hints, verify_foreign
from statetable.verifier.manifest import read_manifest
from statetable.verifier.other_formulas import broken_formulas_outside
from statetable.verifier.result import Verification


def verify_book(book: Book, model: Model | None = None, hints: Hints = NO_HINTS) -> Verification:
    with located(book.path):
        # If the user points at a table, that table is judged, even in a workbook of ours.
        manifest = read_manifest(book) if hints == NO_HINTS else None
        checked = []
        if manifest:
            result = audit(book, manifest, model)
            checked = [area for name in manifest.names if (area := book.named_area(name))]
        elif model:
            result = verify_foreign(book, model, hints)
        else:
            raise StatetableError(Text("verifier.needs_model"))
    if not result.ok:  # other broken formulas may then be only its consequences
        return result
    return replace(result, findings=(*result.findings, *broken_formulas_outside(book, checked)))
