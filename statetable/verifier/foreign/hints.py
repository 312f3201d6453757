"""The user's pointers into a workbook whose layout cannot be found unaided."""

from __future__ import annotations

from dataclasses import dataclass

from statetable.errors import StatetableError


class UnclearLayout(StatetableError):
    """Some part of the state table could not be found. The message names the flag that helps."""


@dataclass(frozen=True)
class Hints:
    """The flags of `verify`. All but `columns` are ranges such as "Sheet1!B5:F36"."""

    bits: str | None = None
    system: str | None = None
    products: str | None = None
    total: str | None = None
    columns: str | None = None  # what each bit column stands for, such as "x1, x2, x6 x7 x8"
