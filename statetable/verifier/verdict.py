"""Verifying any workbook: by its manifest if `build` wrote it, and otherwise against a model."""

from __future__ import annotations

from statetable.errors import StatetableError, located
from statetable.locale import Text
from statetable.model import Model
from statetable.spreadsheet import Book
from statetable.verifier.audit import audit
from statetable.verifier.foreign import NO_HINTS, Hints
from statetable.verifier.manifest import read_manifest, trusting_the_manifest
from statetable.verifier.result import Verification


def verify_book(book: Book, model: Model | None = None, hints: Hints = NO_HINTS) -> Verification:
    with located(book.path):
        # Pointing at a table asks for that table to be judged, whatever else the file holds.
        manifest = read_manifest(book) if hints == NO_HINTS else None
        if manifest:
            with trusting_the_manifest(book):
                return audit(book, manifest, model)
        if model is None:
            raise StatetableError(Text("verifier.needs_model"))
        from statetable.verifier.foreign import verify_foreign

        return verify_foreign(book, model, hints)
