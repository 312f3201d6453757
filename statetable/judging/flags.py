"""The user's pointers into a workbook whose layout cannot be found unaided."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

from statetable.errors import StatetableError, located
from statetable.locale import Text
from statetable.spreadsheet import Area, parse_area

if TYPE_CHECKING:
    from statetable.spreadsheet import Book


class CannotTell(StatetableError):
    """The work is neither proved right nor shown wrong. The message says what would settle it."""


@dataclass(frozen=True)
class Flags:
    """The flags of `verify`. All but `columns` are ranges such as "Sheet1!B5:F36"."""

    bits: str | None = None
    system: str | None = None
    products: str | None = None
    total: str | None = None
    columns: str | None = None  # what each bit column stands for, such as "x1, x2, x6 x7 x8"

    def __post_init__(self) -> None:
        for field in fields(self):
            given = getattr(self, field.name)
            if given is not None and not (isinstance(given, str) and given.strip()):
                raise StatetableError(Text("judging.bad_flag", flag=field.name, found=repr(given)))

    def area(self, flag: str, book: Book, default_sheet: str) -> Area | None:
        """The range or defined name given with `flag`, if any."""
        text = getattr(self, flag)
        if text is None:
            return None
        area = book.named_area(text.strip())
        with located(place=f"--{flag}"):
            area = area or parse_area(text, default_sheet)
            return area._replace(sheet=book.sheet(area.sheet).name)


NO_FLAGS = Flags()
