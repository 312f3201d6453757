"""A table that we write, before it becomes a CSV file or a formatted worksheet."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from statetable.formats.course import FAX_HOURS, Course
from statetable.formats.tables.delimited import csv_bytes
from statetable.formats.tables.vocabulary import ELEMENT_KEYS, heading_text
from statetable.locale import say

Value = str | float | None


class OutputCell(NamedTuple):
    """A cell and what it is for: "heading", "name", "mark", "label" or the key of a figure."""

    value: Value
    role: str


@dataclass(frozen=True)
class OutputTable:
    """The first of `rows` holds the headings. `settings` are rows that stand above them."""

    name: str
    title: str
    note: str
    rows: Sequence[Sequence[OutputCell]]
    settings: Sequence[Sequence[OutputCell]] = ()
    spare_rows: int = 0  # empty ones, formatted like the last, to type into

    def as_csv(self) -> bytes:
        table = [[cell.value for cell in row] for row in (*self.settings, *self.rows)]
        return csv_bytes([*([[self.title]] if self.title else []), *table, [], [self.note]])


def cells(role: str, values: Iterable[Value]) -> list[OutputCell]:
    return [OutputCell(value, role) for value in values]


def headings(lang: str, *keys: str) -> list[OutputCell]:
    return cells("heading", (heading_text(key, lang) for key in keys))


def course_table(course: Course, note: str, lang: str) -> OutputTable:
    """The table that `read_course` reads back as `course`."""
    links = course.network.links
    elements = [course.elements[str(link.works)] for link in links]
    names = [element.name for element in elements]

    def row(key: str, role: str, values: Iterable[Value]) -> list[OutputCell]:
        return headings(lang, key) + cells(role, values)

    rows = [
        row("variant", "heading", names),
        row("from", "name", (link.start for link in links)),
        row("to", "name", (link.end for link in links)),
    ]
    for key in ELEMENT_KEYS:
        if any(key in element.entry for element in elements):
            gap = "–" if key == "mttr" else None  # an empty repair time is taken for an oversight
            values = (element.entry.get(key, gap) for element in elements)
            rows.append(row(key, "name" if key == "law" else key, values))
    if any(link.one_way for link in links):
        rows.append(row("one_way", "mark", (int(link.one_way) for link in links)))
    for variant, kept in course.kept.items():
        rows.append(cells("name", [variant]) + cells("mark", (int(name in kept) for name in names)))
    settings = []
    if course.network.terminals != ("A", "B"):
        settings.append(row("terminals", "name", course.network.terminals))
    if course.mission_time != FAX_HOURS:
        settings.append(row("mission_time", "mission_time", [course.mission_time]))
    return OutputTable(say(lang, "starters.course_sheet"), course.title, note, rows, settings)
