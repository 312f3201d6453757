"""Finding the manifest of a workbook that `build` wrote."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from statetable.errors import StatetableError, located
from statetable.formats.manifest import DIGEST_MARK, MARK, Manifest, from_lines
from statetable.locale import Text
from statetable.spreadsheet import Book, Cell

_MOST_LINES = 10_000


def read_manifest(book: Book) -> Manifest | None:
    """The manifest, on whichever sheet it now is; None if the workbook is not one of ours."""
    for sheet in reversed(book.sheets):
        version, digest = (str(book.stored_value(Cell(sheet, row, 1))) for row in (1, 2))
        if version.startswith(MARK) or digest.startswith(DIGEST_MARK):
            with located(book.path, sheet), trusting_the_manifest(book):
                return from_lines(list(_texts_down(book, Cell(sheet, 1, 1))))
    return None


@contextmanager
def trusting_the_manifest(book: Book) -> Iterator[None]:
    """A manifest forged along with its digest can hold anything. It is refused, never passed."""
    try:
        yield
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise StatetableError(Text("verifier.damaged_manifest"), book.path) from error


def _texts_down(book: Book, first: Cell) -> Iterator[str]:
    for row in range(first.row, first.row + _MOST_LINES):
        text = book.stored_value(first._replace(row=row))
        if not isinstance(text, str):
            return
        yield text
