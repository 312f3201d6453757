"""The XML of one row as a template for the next: which of its bytes may change, and how."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from statetable.spreadsheet.cells import ReadCell, SheetReader
from statetable.spreadsheet.formula import moving_rows
from statetable.spreadsheet.values import Array


class HoleKind(Enum):
    ROW = auto()  # a row number, which moves with the row
    STYLE = auto()  # any style that shows numbers plainly
    GROUP = auto()  # the number of a shared formula
    NUMBER = auto()
    INDEX = auto()  # into the shared texts
    TRUTH = auto()
    TEXT = auto()


class Hole(NamedTuple):
    """Bytes of the template that may differ from row to row."""

    start: int
    end: int
    role: HoleKind
    key: int  # for a row number its offset from the row's own; else the cell's position in the row


_VALUE_ROLES = {"n": HoleKind.NUMBER, "s": HoleKind.INDEX, "b": HoleKind.TRUTH}
_VALUE_ROLES |= {"str": HoleKind.TEXT, "inlineStr": HoleKind.TEXT}
_SAMPLE_VALUES = {
    HoleKind.NUMBER: re.compile(rb"-?[0-9][-+.0-9Ee]{0,30}"),
    HoleKind.INDEX: re.compile(rb"[0-9]{1,9}"),
    HoleKind.TRUTH: re.compile(rb"[01]"),
    HoleKind.TEXT: re.compile(rb"[^&]*"),
}
_FIXED_IN_MATRIX = (HoleKind.STYLE, HoleKind.GROUP)
_ATTRIBUTE = re.compile(rb' ([\w:]+)="([^"]*)"')
_ADDRESS = re.compile(rb"[A-Z]{0,3}([1-9][0-9]*)")


@dataclass
class Template:
    sample: bytes
    holes: list[Hole]  # in order
    constants: dict[int, ReadCell]  # the cells whose value has no hole, by position

    @cached_property
    def values(self) -> list[Hole]:
        return [hole for hole in self.holes if hole.role in _SAMPLE_VALUES]

    @cached_property
    def row_digits(self) -> dict[int, Array]:
        """For each offset, where its row number's digits stand: [occurrence, digit]."""
        places: dict[int, list[range]] = {}
        for hole in self.holes:
            if hole.role is HoleKind.ROW:
                places.setdefault(hole.key, []).append(range(hole.start, hole.end))
        return {offset: np.array(found) for offset, found in places.items()}

    @cached_property
    def byte_ranges(self) -> tuple[Array, Array]:
        """For rows as long as the sample: the least and the greatest that each byte may be."""
        least, most = bytearray(self.sample), bytearray(self.sample)
        for hole in self.holes:
            for i in range(hole.start, hole.end) if hole.role not in _FIXED_IN_MATRIX else ():
                if least[i] in b"0123456789":
                    least[i], most[i] = b"01" if hole.role is HoleKind.TRUTH else b"09"
                elif least[i] in b"+-":  # the comma between them fails later, as no number
                    least[i], most[i] = b"+-"
        return np.frombuffer(least, np.uint8), np.frombuffer(most, np.uint8)


class _Irregular(Exception):
    """Only the general reader can read this row."""


@cache
def _grammar(prefix: str) -> tuple[re.Pattern[bytes], ...]:
    """A row's start tag, a cell and the end tag, in their plainest spellings only."""
    x, attributes = re.escape(prefix), r'(?: [\w:]+="[^"<>&]*")*+ ?'
    formula = rf"<{x}f(?P<formula>{attributes})(?:/>|>(?P<text>[^<]*)</{x}f>)"
    value = rf"<{x}v ?/>|<{x}v>(?P<value>[^<]*)</{x}v>"
    inline = rf"<{x}is>\s*<{x}t{attributes}>(?P<inline>[^<]*)</{x}t>\s*</{x}is>"
    cell = rf"(?:/>|>\s*(?:{formula}\s*)?(?:(?:{value}|{inline})\s*)?</{x}c>)"
    patterns = (
        rf"\s*<{x}row(?P<tag>{attributes})>",
        rf"\s*<{x}c(?P<tag>{attributes}){cell}",
        rf"\s*</{x}row>",
    )
    return tuple(re.compile(pattern.encode()) for pattern in patterns)


def learn(sample: bytes, reader: SheetReader) -> Template | None:
    """The template of the row that `reader` has just read from exactly the bytes `sample`."""
    row_start, cell, row_end = _grammar(reader.prefix)
    match = row_start.match(sample)
    if not match or b"&#" in sample:
        return None
    try:
        holes = list(_tag_holes(match, reader.row, None))
        for position, entry in enumerate(reader.entries):
            match = cell.match(sample, match.end())
            if not match:
                return None
            holes += _tag_holes(match, reader.row, entry)
            holes += _formula_holes(match, reader.row, entry, position)
            holes += _value_holes(match, entry, position)
    except _Irregular:
        return None
    if not row_end.fullmatch(sample, match.end()):
        return None
    varying = {hole.key for hole in holes if hole.role in _SAMPLE_VALUES}
    filled = {i: entry for i, entry in enumerate(reader.entries) if entry.value is not None}
    return Template(sample, holes, {i: entry for i, entry in filled.items() if i not in varying})


def _attributes(match: re.Match[bytes], group: str) -> dict[bytes, re.Match[bytes]]:
    return {found[1]: found for found in _ATTRIBUTE.finditer(match.string, *match.span(group))}


def _own_row(attribute: re.Match[bytes], row: int) -> Hole:
    address = _ADDRESS.fullmatch(attribute.string, *attribute.span(2))
    if not address or address[1] != b"%d" % row:
        raise _Irregular
    return Hole(*address.span(1), HoleKind.ROW, 0)


def _tag_holes(match: re.Match[bytes], row: int, cell: ReadCell | None) -> Iterator[Hole]:
    for name, attribute in _attributes(match, "tag").items():
        if name == b"r":
            yield _own_row(attribute, row)
        elif name == b"s" and cell and not cell.display and attribute[2].isdigit():
            yield Hole(*attribute.span(2), HoleKind.STYLE, 0)


def _formula_holes(
    match: re.Match[bytes], row: int, cell: ReadCell, position: int
) -> Iterator[Hole]:
    if match["formula"] is None:
        return
    attributes = _attributes(match, "formula")
    kind = attributes[b"t"][2] if b"t" in attributes else b"normal"
    if kind == b"shared" and not match["text"] and b"si" in attributes:
        yield Hole(*attributes[b"si"].span(2), HoleKind.GROUP, position)
    elif kind == b"array" and b"ref" in attributes:
        yield _own_row(attributes[b"ref"], row)
    elif kind != b"normal":
        raise _Irregular
    if match["text"]:
        # Named entities have no digits, so the XML has the same runs of digits as the formula.
        moving = moving_rows(cell.formula_text)
        in_xml = re.finditer(rb"[0-9]+", match["text"])
        for digits, spelled in zip(re.finditer("[0-9]+", cell.formula_text), in_xml, strict=True):
            if digits.start() in moving:
                start = match.start("text") + spelled.start()
                yield Hole(start, start + len(spelled[0]), HoleKind.ROW, int(digits[0]) - row)


def _value_holes(match: re.Match[bytes], cell: ReadCell, position: int) -> Iterator[Hole]:
    group = "inline" if cell.kind == "inlineStr" else "value"
    role = _VALUE_ROLES.get(cell.kind)
    if role and match[group] is not None and _SAMPLE_VALUES[role].fullmatch(match[group]):
        yield Hole(*match.span(group), role, position)
