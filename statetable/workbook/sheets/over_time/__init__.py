"""Over time: the curves, the MTTF and the gamma-percent life, all as live formulas."""

from __future__ import annotations

import numpy as np

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.bdd import Decision, DecisionDiagram
from statetable.methods.curves import SystemCurve
from statetable.methods.over_time import TimeOptions, changes_with_time, usual_grid
from statetable.model import Model
from statetable.model.laws import Modified, NotApplicableError
from statetable.workbook import styles
from statetable.workbook.laws import DENSITIES
from statetable.workbook.layout import FIRST_TABLE_ROW, NAME, Field, Layout
from statetable.workbook.sheets.inputs import InputCells, write_settings
from statetable.workbook.sheets.over_time.curve import write_curve
from statetable.workbook.sheets.over_time.life import LifePlan, LifeTables, plan_life
from statetable.workbook.sheets.over_time.points import Points

# Numbers of formulas. A large sheet would slow every build, so it is written only on request.
MAX_USUAL_SIZE, MAX_SIZE = 6_000, 200_000

_WIDTHS = (34, *[18] * 9)
_HOURS = Field(styles.HOURS | {"num_format": "[<0.01]0.000E+00;[<1000000000]0.0##;0.0000E+00"}, 0)
_LIFE_FIELDS = {"quantity": NAME, "about": _HOURS, "within": _HOURS}


def write_over_time(layout: Layout, inputs: InputCells, asked: TimeOptions) -> list[Decision]:
    """Return the decision diagram that the sheet follows, or nothing if time plays no part.

    A refusal comes before anything is written.
    """
    model = layout.model
    if not changes_with_time(model):
        if asked.given:
            raise NotApplicableError(Text("over_time.no_time"))
        return []
    limit = MAX_SIZE if asked.given else MAX_USUAL_SIZE
    too_large = LimitError(Text("over_time.too_large" if asked.given else "over_time.on_request"))
    try:
        decisions, _ = DecisionDiagram(model.structure).decisions(limit // 40)
    except LimitError:
        raise too_large from None
    points = Points(layout, inputs, decisions)
    _require_formulas(points)
    grid, life = asked.grid or usual_grid(model), _life_plan(model, asked)
    has_density = life and all(points.laws[name].unit.name in DENSITIES for name in points.changing)
    letters = "pqf" if has_density else "pq"
    size = points.width(letters) * len(grid.times) + points.width("p") * (life.rows if life else 0)
    if size > limit:
        raise too_large

    page = layout.workbook.page(layout.say("sheet.name_over_time"), _WIDTHS, landscape=True)
    page.sheet.set_column(len(_WIDTHS), len(_WIDTHS) + points.width(letters), 14)
    kind = "life" if life else "state"
    page.title(layout.say(f"over_time.title_{kind}"), layout.say(f"over_time.note_{kind}"))
    given = {"time": grid.times[0] if grid.step else None, "step": grid.step}
    given["gamma"] = asked.percent if life else None
    typed = write_settings(layout, page, "time_inputs", given, lambda key: f"over_time.given_{key}")
    below = FIRST_TABLE_ROW + len(typed) + 1
    if not life:
        write_curve(points, page, below, grid, typed, letters)
        return decisions
    results = layout.table(page, "life", _LIFE_FIELDS, below)
    mean, lasting = (
        results.row(key, quantity=layout.say(f"analyse.label_{key}"))
        for key in ("mttf", "gamma_life")
    )
    below = write_curve(points, page, results.next_free_row, grid, typed, letters)
    tables = LifeTables(points, page, below, life)
    tables.write_mean(mean)
    tables.write_gamma_life(lasting, typed["gamma"])
    return decisions


def _require_formulas(points: Points) -> None:
    for name in points.changing:
        law = points.laws[name]
        if law.inputs:
            law.refuse("over_time.no_formula")
        # A value that has no effect is refused too, since the user may change it.
        for key in law.modifiers if isinstance(law, Modified) else ():
            if key != "copies":
                raise NotApplicableError(Text("exact.no_history", name=name, key=key))
    SystemCurve(points.layout.model).chance(np.ones(1))


def _life_plan(model: Model, asked: TimeOptions) -> LifePlan | None:
    try:
        return plan_life(model, asked.percent)
    except NotApplicableError:
        if asked.gamma:
            raise
        return None
