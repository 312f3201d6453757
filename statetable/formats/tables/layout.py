"""A table that we write, before it becomes a CSV file or a formatted worksheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from statetable.formats.course import FAX_HOURS, Course
from statetable.formats.tables.delimited import csv_bytes
from statetable.formats.tables.headings import ELEMENT_KEYS, heading_text
from statetable.locale import say

Value = str | float | None


class Slot(NamedTuple):
    """A cell and what it is for: "heading", "name", "mark", "label" or the key of a figure."""

    value: Value
    role: str


@dataclass(frozen=True)
class Layout:
    """The first of `rows` holds the headings. `settings` are rows that stand above them."""

    name: str
    title: str
    note: str
    rows: Sequence[Sequence[Slot]]
    settings: Sequence[Sequence[Slot]] = ()
    spare_rows: int = 0  # empty ones, formatted like the last, to type into

    def as_csv(self) -> bytes:
        table = [[slot.value for slot in row] for row in (*self.settings, *self.rows)]
        return csv_bytes([*([[self.title]] if self.title else []), *table, [], [self.note]])


def heading(key: str, lang: str) -> Slot:
    return Slot(heading_text(key, lang), "heading")


def course_layout(course: Course, note: str, lang: str) -> Layout:
    """The table that `read_course` reads back as `course`."""
    links = course.network.links
    elements = [course.elements[str(link.works)] for link in links]
    rows = [
        [heading("variant", lang), *(Slot(element.name, "heading") for element in elements)],
        [heading("from", lang), *(Slot(link.start, "name") for link in links)],
        [heading("to", lang), *(Slot(link.end, "name") for link in links)],
    ]
    for key in ELEMENT_KEYS:
        values: list[Value] = [element.entry.get(key) for element in elements]
        if any(value is not None for value in values):
            gap = "–" if key == "mttr" else None  # an empty repair time is taken for an oversight
            slots = (Slot(gap if v is None else v, "name" if key == "law" else key) for v in values)
            rows.append([heading(key, lang), *slots])
    if any(link.one_way for link in links):
        rows.append([heading("one_way", lang), *(Slot(int(k.one_way), "mark") for k in links)])
    for variant, kept in course.kept.items():
        rows.append([Slot(variant, "name"), *(Slot(int(e.name in kept), "mark") for e in elements)])
    return Layout(
        say(lang, "starters.course_sheet"), course.title, note, rows, _settings(course, lang)
    )


def _settings(course: Course, lang: str) -> list[list[Slot]]:
    rows = []
    if course.network.terminals != ("A", "B"):
        terminals = (Slot(name, "name") for name in course.network.terminals)
        rows.append([heading("terminals", lang), *terminals])
    if course.mission_time != FAX_HOURS:
        rows.append([heading("mission_time", lang), Slot(course.mission_time, "mission_time")])
    return rows
