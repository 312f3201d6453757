"""Findings at cells, each mistake once, in words that can be shown without the right value."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from statetable.findings import Finding, Step
from statetable.judging.survey import Survey
from statetable.judging.table import LocatedTable
from statetable.locale import Text
from statetable.spelling import figure
from statetable.spreadsheet import Cell, ErrorValue, Value, parse_area

MAX_OF_A_KIND = 10
_MOST_LOOKED_AT = 40


def fault(
    key: str,
    step: Step,
    cell: Cell,
    expected: Value = None,
    found: Value = None,
    state: int | None = None,
    **details: object,
) -> Finding:
    """An error at `cell`. Its own text never has the right value: that is a sentence apart."""
    message = Text(key, found=_shown(found), **details)
    if expected is not None:
        message = Text("judging.with_expected", hint=message, expected=_shown(expected))
    values = _plain(expected), _plain(found)
    return Finding(message, "error", cell.sheet, cell.address, *values, state, step)


def cell_of(finding: Finding) -> Cell:
    return parse_area(finding.cell or "", finding.sheet or "").cell(0, 0)


def step_of(survey: Survey, table: LocatedTable, cell: Cell) -> Step:
    """The earliest step for which a cell is needed."""
    if cell in survey.upstream(sorted(table.marks)) and cell in table.places:
        return "states"
    if cell in survey.upstream(table.system or ()):
        return "system"
    if cell in survey.upstream(table.products):
        return "products" if cell in table.places and cell in survey.formulas else "inputs"
    return "total"


def warning(finding: Finding) -> Finding:
    return replace(finding, severity="warning")


def error_value(survey: Survey, cell: Cell, step: Step) -> Finding | None:
    """If `cell` shows an error value, the finding at the cell where it arose."""
    if not isinstance(survey.values.get(cell), ErrorValue):
        return None
    origin = survey.error_origin(cell)
    finding = fault("judging.error_value", step, origin, found=survey.values[origin])
    for cause in survey.calculation.faults:  # a circular reference, or a link to another file
        if (cause.sheet, cause.cell, cause.severity) == (finding.sheet, finding.cell, "error"):
            return replace(finding, message=cause.message)
    return finding


def once_each(survey: Survey, faults: Iterable[Finding], count: int = 0) -> list[Finding]:
    """One finding for all the cells of a copied formula, or of a blank stretch; and only a few.

    `faults` may be long and slow to make: `count` says how many there are in all.
    """
    groups: dict[object, dict[Cell, Finding]] = {}
    looked_at = list(islice(faults, _MOST_LOOKED_AT))
    for finding in looked_at:
        cell = cell_of(finding)
        if cell in survey.formulas:  # a formula that spills is typed in its first cell only
            finding = replace(finding, cell=survey.book.array_area(cell).cell(0, 0).address)
        is_blank = cell not in survey.values and finding.step not in ("inputs", "states")
        key = (cell.sheet, survey.formulas.get(cell, None if is_blank else cell))
        groups.setdefault(key, {}).setdefault(cell, finding)
    listed = [list(group.values()) for group in groups.values()]
    others = [len(group) - 1 for group in listed[:MAX_OF_A_KIND]]
    if others:
        others[-1] += sum(map(len, listed[MAX_OF_A_KIND:])) + max(count - len(looked_at), 0)
    return [
        replace(first, message=Text("judging.more", first=first.message, count=n)) if n else first
        for (first, *_), n in zip(listed, others, strict=False)
    ]


def _plain(value: Value) -> float | str | None:
    if isinstance(value, ErrorValue | bool):
        return str(value).upper()
    return value[:200] if isinstance(value, str) else None if value is None else float(value)


def _shown(value: Value) -> Text | str:
    plain = _plain(value)
    if isinstance(plain, str):
        return Text("judging.quoted", text=plain)
    return Text("judging.nothing") if plain is None else figure(plain, 8)
