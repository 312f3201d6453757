"""Verification, against a model, of a workbook that somebody laid out in their own way.

`search`, `roles`, `matching` and `reading` find out what the workbook means. `inputs`, `states`,
`system`, `products` and `total` then judge a step each, on the author's own earlier values.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from statetable.verifier.foreign.hints import NO_HINTS, Hints, UnclearLayout

if TYPE_CHECKING:
    from statetable.model import Model
    from statetable.spreadsheet import Book
    from statetable.verifier.result import Verification

__all__ = ["NO_HINTS", "Hints", "UnclearLayout", "verify_foreign"]


def verify_foreign(book: Book, model: Model, hints: Hints = NO_HINTS) -> Verification:
    """Find the state table in a workbook of any layout, and check it against `model`."""
    # Imported here, so that verifying our own workbooks does not wait for all this.
    from statetable.verifier.foreign.verdict import verdict

    return verdict(book, model, hints)
