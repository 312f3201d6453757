"""The blank sheets of the further steps, and the record of which of them an exercise has.

The judge finds a sheet by its defined name or its title, and the cells by their headings. So the
titles, headings and labels in `locale/further.toml` are a part of the exercise's format.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from statetable.findings import Step
from statetable.locale import Text, say
from statetable.methods.simulation.repair_time import repair_law
from statetable.model import Model
from statetable.model.laws import Repairable
from statetable.spelling import figure
from statetable.spreadsheet import Area
from statetable.workbook import styles
from statetable.workbook.page import NewWorkbook, Page
from statetable.workbook.styles import Style

ASKED = "exercise_steps"  # a name for a text and not for a cell, so it outlives any sheet
SHEET = "exercise_{}"

MEASURES = ("relative_weight", "significance", "relative_contribution")
REPAIR_LAWS = ("exponential", "uniform")
QUANTITIES = ("availability", "mtbf", "mttr")
INTERVAL = ("estimate", "low", "high")
METHODS = ("hand", "analytic", "simulation", "enumeration")
FEWEST_RUNS = 100

_HEADING_ROW = 4
_PROSE_HEIGHT = 170
_PROBABILITY = styles.PROBABILITY | styles.INPUT
_COUNT = styles.HOURS | styles.INPUT | {"num_format": "0"}
_WORDS = styles.TEXT | styles.INPUT | {"num_format": "@"}


def add_sheets(workbook: NewWorkbook, steps: Sequence[Step], model: Model, lang: str) -> None:
    if steps:
        workbook.book.defined_names.append([ASKED, -1, f'"{" ".join(steps)}"', True])  # hidden
    if "importance" in steps:
        _importance(workbook, model, lang)
    if "simulation" in steps:
        _simulation(workbook, model, lang)
    if "comparison" in steps:
        _comparison(workbook, steps, lang)


def _importance(workbook: NewWorkbook, model: Model, lang: str) -> None:
    columns = {"link": 14, **dict.fromkeys(MEASURES, 24)}
    page = _page(workbook, "importance", columns, Text("further.note_importance"), lang)
    for row, name in enumerate(model.elements, _HEADING_ROW + 1):
        _row(page, row, name, [styles.MEASURE | styles.INPUT] * len(MEASURES))
    _name(page, "importance", _HEADING_ROW + len(model.elements))


def _simulation(workbook: NewWorkbook, model: Model, lang: str) -> None:
    columns = {"quantity": 50, **dict.fromkeys(INTERVAL, 18)}
    note = Text("further.note_simulation", limit=FEWEST_RUNS, uniform=_uniform_repair(model))
    page, row = _page(workbook, "simulation", columns, note, lang), _HEADING_ROW
    for law in REPAIR_LAWS:
        heading = styles.TEXT | styles.RESULT
        page.put(row := row + 1, 1, say(lang, f"further.row_{law}"), heading, span=len(columns))
        _row(page, row := row + 1, say(lang, "further.row_runs"), [_COUNT])
        for quantity in QUANTITIES:
            style = _PROBABILITY if quantity == "availability" else styles.HOURS | styles.INPUT
            _row(page, row := row + 1, say(lang, f"further.row_{quantity}"), [style] * 3)
    _name(page, "simulation", row)


def _uniform_repair(model: Model) -> Text:
    means = {law.mttr for law in model.laws.values() if isinstance(law, Repairable)}
    if len(means) > 1:
        return Text("further.uniform_about")
    mean, spread = means.pop(), repair_law("uniform").spread or 0
    low, high = figure(mean * (1 - spread), 3), figure(mean * (1 + spread), 3)
    return Text("further.uniform_between", low=low, high=high)


def _comparison(workbook: NewWorkbook, steps: Collection[Step], lang: str) -> None:
    columns = {"method": 42, "result": 20, "effort": 42}
    page = _page(workbook, "comparison", columns, Text("further.note_comparison"), lang)
    for row, method in enumerate(compared_methods(steps), _HEADING_ROW + 1):
        _row(page, row, say(lang, f"further.row_{method}"), [_PROBABILITY, _WORDS])
    page.put(row + 2, 1, say(lang, "further.row_conclusions"), styles.SUBTITLE)
    question = "further.question_importance" if "importance" in steps else "further.question"
    page.note(row + 3, say(lang, question))
    page.put(row + 4, 1, None, styles.TEXT | styles.INPUT | {"valign": "top"}, span=len(columns))
    page.sheet.set_row(row + 3, _PROSE_HEIGHT)
    _name(page, "comparison", row + 4)


def compared_methods(steps: Collection[Step]) -> list[str]:
    return [method for method in METHODS if method != "simulation" or "simulation" in steps]


def _page(workbook: NewWorkbook, step: str, columns: dict[str, int], note: Text, lang: str) -> Page:
    page = workbook.page(say(lang, f"further.sheet_{step}"), list(columns.values()))
    page.title(say(lang, f"further.title_{step}"), note.render(lang))
    for column, key in enumerate(columns, 1):
        page.put(_HEADING_ROW, column, say(lang, f"further.column_{key}"), styles.HEADING)
    return page


def _row(page: Page, row: int, label: str, answers: Sequence[Style]) -> None:
    page.put(row, 1, label, styles.TEXT)
    for column, style in enumerate(answers, 2):
        page.put(row, column, None, style)


def _name(page: Page, step: str, bottom: int) -> None:
    page.workbook.define(SHEET.format(step), Area(page.name, 1, 1, bottom, len(page.widths)))
