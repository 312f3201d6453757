"""What a generated workbook says of itself: its model, and what each of its tables means.

The manifest holds no formulas and no results. It stands as JSON on a hidden sheet, and finds its
tables by defined names, so that sheets may be renamed and tables moved.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from statetable.errors import StatetableError
from statetable.formats.document import from_document
from statetable.formats.json_checks import shape_of
from statetable.locale import Text
from statetable.model import Model

FORMAT_VERSION = 2  # 2 added the sheets "Over time" and "P(p)", and the bounds
MARK = "statetable workbook, format "
DIGEST_MARK = "statetable sha256 "
_LINE_LENGTH = 8000

# What a table's cell holds: a formula, something that the user types, or a constant as written.
FORMULA, TYPED = True, False
CellContent = bool | str | int | float | None


@dataclass(frozen=True)
class Grid:
    """A small table. Its `kind` says how to read each row's key and each column's role."""

    kind: str
    name: str  # the defined name of its rows
    roles: list[str]
    headings: list[str]  # empty for a table without a heading row
    keys: list[Any]
    cells: list[list[CellContent]]


@dataclass(frozen=True)
class Enumeration:
    """A state table: number, bits, indicators, the system's state, probability and share."""

    block: str
    given: list[str]
    members: dict[str, list[str]]  # by column, from the highest bit down
    indicators: dict[str, str]  # the expression of each, in columns and earlier indicators
    headings: list[str]
    parts: list[str]  # the defined name of its rows on each sheet


@dataclass(frozen=True)
class Manifest:
    model: dict[str, Any]
    words: dict[str, str]  # what formulas show, such as "OK", in the workbook's language
    enumerations: list[Enumeration]  # each after those that it reads
    grids: list[Grid]
    # The diagram of the sheet "Over time": a variable, and the nodes if it works and if it fails.
    decisions: list[tuple[str, int, int]] = field(default_factory=list)

    @cached_property
    def built_model(self) -> Model:
        """The model, with the figures that the workbook was built with."""
        return from_document(self.model)

    def keys(self, kind: str) -> list[Any]:
        """The row keys of the table of this `kind`; none if there is no such table."""
        return next((grid.keys for grid in self.grids if grid.kind == kind), [])

    @property
    def names(self) -> list[str]:
        """The defined names of all its tables."""
        parts = (name for table in self.enumerations for name in table.parts)
        return [*parts, *(grid.name for grid in self.grids)]


def to_lines(manifest: Manifest) -> list[str]:
    """The texts of the hidden sheet's cells: the version, a digest, and the JSON in pieces."""
    # "_x" would start an escape of the xlsx format, and programs trim spaces at a cell's ends.
    text = json.dumps(vars(manifest), separators=(",", ":"), default=vars).replace("_x", r"\u005fx")
    pieces = [f"|{text[at : at + _LINE_LENGTH]}|" for at in range(0, len(text), _LINE_LENGTH)]
    return [f"{MARK}{FORMAT_VERSION}", _digest(pieces), *pieces]


def from_lines(lines: Sequence[str]) -> Manifest:
    version = lines[0].removeprefix(MARK) if lines else ""
    is_known = version in map(str, range(1, FORMAT_VERSION + 1))
    if version.isdecimal() and not is_known:
        raise StatetableError(Text("verifier.unknown_format", version=version[:20]))
    pieces = lines[2:]
    if not is_known or not pieces or lines[1] != _digest(pieces):
        raise StatetableError(Text("verifier.damaged_manifest"))
    try:
        fields = json.loads("".join(piece[1:-1] for piece in pieces), parse_int=_whole_number)
    except (ValueError, RecursionError):
        fields = None
    if version == "1" and isinstance(fields, dict):
        fields["decisions"] = []
    require(shape_of(Manifest)(fields), "JSON")
    enumerations = [Enumeration(**entry) for entry in fields["enumerations"]]
    grids = [Grid(**entry) for entry in fields["grids"]]
    return Manifest(fields["model"], fields["words"], enumerations, grids, fields["decisions"])


def require(holds: object, part: str) -> None:
    """Refuse a manifest whose digest is right, but whose `part` no workbook of ours could have."""
    if not holds:
        raise StatetableError(Text("audit.invalid_manifest", part=part[:100]))


def _whole_number(digits: str) -> float:
    return int(digits) if len(digits) < 300 else float(digits)  # a longer int overflows a float


def _digest(pieces: Sequence[str]) -> str:
    return DIGEST_MARK + hashlib.sha256("\n".join(pieces).encode(errors="replace")).hexdigest()
