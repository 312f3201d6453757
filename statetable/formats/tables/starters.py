"""A small, working example of each kind of table, for people to overwrite with their own."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from statetable.formats.course import Course
from statetable.formats.tables.output_table import (
    OutputCell,
    OutputTable,
    Value,
    course_table,
    heading,
)
from statetable.locale import say
from statetable.model import Element, Link, Network

# The bridge: each link's name, nodes and MTBF.
_BRIDGE = (
    ("x1", "A", "C", 4000),
    ("x2", "C", "B", 6000),
    ("x3", "C", "D", 5000),
    ("x4", "A", "D", 3000),
    ("x5", "D", "B", 8000),
)
_REPAIR_HOURS = 14


def _row(values: Iterable[Value], roles: Iterable[str]) -> list[OutputCell]:
    return [OutputCell(value, role) for value, role in zip(values, roles, strict=True)]


def _model_table(lang: str) -> OutputTable:
    keys = ("element", "from", "to", "mtbf", "mttr", "p", "label")
    roles = ("name", "name", "name", *keys[3:])
    rows = [_row((*link, _REPAIR_HOURS, None, None), roles) for link in _BRIDGE]
    return OutputTable(
        say(lang, "starters.model_sheet"),
        say(lang, "starters.bridge"),
        say(lang, "starters.model_note"),
        [[heading(key, lang) for key in keys], *rows],
        spare_rows=15,
    )


def _link_matrix(lang: str) -> OutputTable:
    following = {"x1": ("x2", "x3"), "x2": (), "x3": ("x2", "x5"), "x4": ("x3", "x5"), "x5": ()}
    names = (OutputCell(name, "heading") for name in following)
    rows = [[heading("element", lang), *names, *(heading(k, lang) for k in ("start", "end", "p"))]]
    for name, successors in following.items():
        marks = [
            *(other in successors for other in following),
            name in ("x1", "x4"),
            not successors,
        ]
        rows.append(
            [
                OutputCell(name, "name"),
                *(OutputCell(int(m), "mark") for m in marks),
                OutputCell(0.9, "p"),
            ]
        )
    title, note = say(lang, "starters.bridge"), say(lang, "starters.matrix_note")
    return OutputTable(say(lang, "starters.matrix_sheet"), title, note, rows)


def _course_table(lang: str) -> OutputTable:
    elements = {name: Element(name, mtbf=mtbf, mttr=_REPAIR_HOURS) for name, *_, mtbf in _BRIDGE}
    network = Network(tuple(Link(start, end, name) for name, start, end, _ in _BRIDGE), ("A", "B"))
    dropped = {"1": "", "2": "x3", "3": "x5"}
    kept = {variant: frozenset(elements) - {name} for variant, name in dropped.items()}
    course = Course(elements, network, kept, title=say(lang, "starters.bridge"))
    return replace(course_table(course, say(lang, "starters.course_note"), lang), spare_rows=27)


def _roster(lang: str) -> OutputTable:
    student, group = (heading(key, lang).value for key in ("student", "group"))
    rows = [
        _row((f"{student} {number:02}", str(number), f"{group} 1"), ("label", "name", "name"))
        for number in (1, 2, 3)
    ]
    name, note = say(lang, "starters.roster_sheet"), say(lang, "starters.roster_note")
    headings = [heading(key, lang) for key in ("student", "variant", "group")]
    return OutputTable(name, name, note, [headings, *rows], spare_rows=27)


TABLE_STARTERS: dict[str, Callable[[str], OutputTable]] = {
    "model-table": _model_table,
    "link-matrix": _link_matrix,
    "course-table": _course_table,
    "roster": _roster,
}
