"""A table that we write, before it becomes a CSV file or a formatted worksheet."""

from __future__ import annotations

from collections.abc import Sequence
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


def heading(key: str, lang: str) -> OutputCell:
    return OutputCell(heading_text(key, lang), "heading")


def course_table(course: Course, note: str, lang: str) -> OutputTable:
    """The table that `read_course` reads back as `course`."""
    links = course.network.links
    elements = [course.elements[str(link.works)] for link in links]
    rows = [
        [heading("variant", lang), *(OutputCell(element.name, "heading") for element in elements)],
        [heading("from", lang), *(OutputCell(link.start, "name") for link in links)],
        [heading("to", lang), *(OutputCell(link.end, "name") for link in links)],
    ]
    for key in ELEMENT_KEYS:
        values: list[Value] = [element.entry.get(key) for element in elements]
        if any(value is not None for value in values):
            gap = "–" if key == "mttr" else None  # an empty repair time is taken for an oversight
            cells = (
                OutputCell(gap if v is None else v, "name" if key == "law" else key) for v in values
            )
            rows.append([heading(key, lang), *cells])
    if any(link.one_way for link in links):
        rows.append(
            [heading("one_way", lang), *(OutputCell(int(k.one_way), "mark") for k in links)]
        )
    for variant, kept in course.kept.items():
        rows.append(
            [
                OutputCell(variant, "name"),
                *(OutputCell(int(e.name in kept), "mark") for e in elements),
            ]
        )
    return OutputTable(
        say(lang, "starters.course_sheet"), course.title, note, rows, _settings(course, lang)
    )


def _settings(course: Course, lang: str) -> list[list[OutputCell]]:
    rows = []
    if course.network.terminals != ("A", "B"):
        terminals = (OutputCell(name, "name") for name in course.network.terminals)
        rows.append([heading("terminals", lang), *terminals])
    if course.mission_time != FAX_HOURS:
        rows.append(
            [heading("mission_time", lang), OutputCell(course.mission_time, "mission_time")]
        )
    return rows
