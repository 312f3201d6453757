"""A small, working example of each kind of table, for people to overwrite with their own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from statetable.formats.course import Course
from statetable.formats.tables.output_table import OutputTable, cells, course_table, headings
from statetable.formats.tables.vocabulary import heading_text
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


def _model_table(lang: str) -> OutputTable:
    rows = [headings(lang, "element", "from", "to", "mtbf", "mttr", "p", "label")]
    for name, start, end, mtbf in _BRIDGE:
        figures = cells("mtbf", [mtbf]) + cells("mttr", [_REPAIR_HOURS]) + cells("p", [None])
        rows.append(cells("name", [name, start, end]) + figures + cells("label", [None]))
    title, note = say(lang, "starters.bridge"), say(lang, "starters.model_note")
    return OutputTable(say(lang, "starters.model_sheet"), title, note, rows, spare_rows=15)


def _link_matrix(lang: str) -> OutputTable:
    following = {"x1": ("x2", "x3"), "x2": (), "x3": ("x2", "x5"), "x4": ("x3", "x5"), "x5": ()}
    names = cells("heading", following)
    rows = [headings(lang, "element") + names + headings(lang, "start", "end", "p")]
    for name, successors in following.items():
        is_start, is_end = name in ("x1", "x4"), not successors
        marks = [*(other in successors for other in following), is_start, is_end]
        rows.append(cells("name", [name]) + cells("mark", map(int, marks)) + cells("p", [0.9]))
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
    student, group = heading_text("student", lang), heading_text("group", lang)
    rows = [headings(lang, "student", "variant", "group")]
    for number in "123":
        who = cells("label", [f"{student} 0{number}"])
        rows.append(who + cells("name", [number, f"{group} 1"]))
    name, note = say(lang, "starters.roster_sheet"), say(lang, "starters.roster_note")
    return OutputTable(name, name, note, rows, spare_rows=27)


TABLE_STARTERS: dict[str, Callable[[str], OutputTable]] = {
    "model-table": _model_table,
    "link-matrix": _link_matrix,
    "course-table": _course_table,
    "roster": _roster,
}
