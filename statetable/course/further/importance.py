"""Judging the links' relative weights, significances and relative contributions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from statetable.course.further.answers import AnswerSheet, UnusableCell, WrittenFigure, doubt
from statetable.course.further.sheets import MEASURES
from statetable.errors import StatetableError
from statetable.findings import Finding
from statetable.judging.approximations import LARGEST_MISS, input_shortcuts, shortcuts_text
from statetable.judging.names import Names
from statetable.judging.remarks import MAX_OF_A_KIND, fault, warning
from statetable.locale import Text
from statetable.methods.importance import Importance, importance, ratio
from statetable.methods.laws import Chances, chances
from statetable.model import Model
from statetable.spreadsheet import Cell

# What students give in place of a measure.
_MIXED_UP = {
    "relative_weight": "weight",
    "significance": "contribution",
    "relative_contribution": "contribution",
}

_SLIGHT_MISS = 0.01  # rounding on the way may explain this much

Measures = Mapping[str, Importance]
_Way = tuple[Measures, Text]  # measures from inexact chances, and the shortcuts that were taken


def judge_importance(sheet: AnswerSheet, model: Model, own: Chances) -> Iterator[Finding]:
    """`own` are the links' chances as the student has them."""
    true, from_own = importance(model.structure, chances(model)), importance(model.structure, own)
    rows, ways = _rows(sheet, model), list(_ways(model))
    columns: dict[str, dict[str, WrittenFigure]] = {}
    doubts = []
    for measure in MEASURES:
        column, unusable = {}, []
        for name, row in rows.items():
            cell = sheet.at(row, measure)
            if true[name].weight or sheet.survey.text(cell).strip("-–—"):  # else on no path
                try:
                    column[name] = sheet.figure(cell)
                except UnusableCell as error:
                    unusable.append(error.finding)
        yield from unusable[:1]
        columns[measure] = _as_shares(column, measure)
        if measure == "relative_contribution":
            ways.insert(0, _from_significances(columns["significance"], own, true))
        try:
            yield from _judge_column(columns[measure], measure, true, from_own, ways)
        except StatetableError as error:  # a later column may have a sure fault
            doubts.append(error)
    if doubts:
        raise doubts[0]


def _rows(sheet: AnswerSheet, model: Model) -> dict[str, Cell]:
    heading, reader = sheet.labelled("further.column_link"), Names(list(model.elements))
    rows: dict[tuple[str, ...], Cell] = {}
    for cell in sheet.cells:
        if cell.column == heading.column and cell.row > heading.row:
            rows.setdefault(next(iter(reader.read(sheet.survey.text(cell)[:200])), ()), cell)
    for name in model.elements:
        if (name,) not in rows:
            raise doubt("further.no_label", heading, name=name)
    return {name: rows[name,] for name in model.elements}


def _ways(model: Model) -> Iterator[_Way]:
    names = list(model.elements)
    for shortcuts, found in input_shortcuts(model, [[name] for name in names]):
        if shortcuts:
            measures = importance(model.structure, dict(zip(names, found, strict=True)))
            yield measures, shortcuts_text(shortcuts)


def _from_significances(column: Mapping[str, WrittenFigure], own: Chances, true: Measures) -> _Way:
    """The relative contributions that the student's rounded significances give."""
    terms = {name: own[name].p * each.value for name, each in column.items()}
    shares = {name: ratio(terms.get(name, 0.0), sum(terms.values())) for name in true}
    measures = {name: true[name]._replace(relative_contribution=shares[name]) for name in true}
    return measures, shortcuts_text(("rounded_terms",))


def _as_shares(column: dict[str, WrittenFigure], measure: str) -> dict[str, WrittenFigure]:
    """Relative measures that add up to about 100 are percentages."""
    if measure == "significance" or not 90 < sum(each.value for each in column.values()) < 110:
        return column
    return {name: WrittenFigure(w.cell, w.value / 100, w.unit / 100) for name, w in column.items()}


def _judge_column(
    column: dict[str, WrittenFigure], measure: str, true: Measures, own: Measures, ways: list[_Way]
) -> list[Finding]:
    def is_near(name: str, measures: Measures, miss: float = float(LARGEST_MISS)) -> bool:
        exact = getattr(measures[name], measure)
        return bool(abs(column[name].value - exact) <= abs(exact) * miss + 1e-14)

    def follows(measures: Measures, key: str = measure) -> bool:
        return all(each.rounds(getattr(measures[name], key)) for name, each in column.items())

    def at(name: str, key: str, /, **values: object) -> Finding:
        cell, value, _ = column[name]
        return fault(key, "importance", cell, getattr(true[name], measure), value, None, **values)

    wrong = [name for name in column if not column[name].rounds(getattr(true[name], measure))]
    far = [name for name in column if not is_near(name, true)]
    if not wrong:
        return [at(name, "further.too_few_digits") for name in far[:1]]
    for measures, shortcuts in ways:
        if not far and follows(measures):
            return [warning(at(wrong[0], "further.by_shortcut", shortcuts=shortcuts))]
    # The step of inputs has judged the student's own p.
    if follows(own) and all(is_near(name, own) for name in column):
        return [warning(at(wrong[0], "further.follows_inputs"))]
    if follows(true, _MIXED_UP[measure]):
        return [at(wrong[0], "further.other_measure", name=Text(f"further.{_MIXED_UP[measure]}"))]
    if all(is_near(name, true, _SLIGHT_MISS) for name in wrong):
        raise doubt("further.slightly_off", column[wrong[0]].cell)
    what = Text(f"further.column_{measure}")
    faults = [at(name, "further.wrong_measure", name=name, text=what) for name in wrong]
    return faults[:MAX_OF_A_KIND]
