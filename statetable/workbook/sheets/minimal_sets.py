"""Paths and cuts, in the model's own elements, each with its live probability; the bounds."""

from __future__ import annotations

from statetable.errors import LimitError
from statetable.methods.minimal_sets import NotMonotoneError, minimal_cuts, minimal_paths
from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.formula import Formula
from statetable.workbook.layout import FIRST_TABLE_ROW, PROBABILITY, Field, Layout
from statetable.workbook.sheets.inputs import InputCells

MAX_SETS = 500
MAX_FACTORS = 250  # a longer product would not fit in a formula

_NUMBER, _ELEMENTS = Field(styles.CENTRED, 8), Field(styles.TEXT, 56)


def write_paths_and_cuts(layout: Layout, inputs: InputCells) -> None:
    page = layout.page("sets", {"number": _NUMBER, "members": _ELEMENTS, "p": PROBABILITY})
    row = FIRST_TABLE_ROW
    for kind, find, role in (
        ("paths", minimal_paths, "all_work"),
        ("cuts", minimal_cuts, "all_fail"),
    ):
        try:
            sets = find(layout.model.structure, MAX_SETS)
        except NotMonotoneError:
            page.note(row, layout.say("sheet.not_monotone"))
            break
        except LimitError:
            sets = None
        if sets is None or not 0 < max(map(len, sets), default=0) <= MAX_FACTORS:
            page.put(row, 1, layout.say(f"sheet.title_{kind}"), styles.SUBTITLE)
            key = "sheet.constant" if sets in ([], [()]) else "sheet.too_many_sets"
            page.note(row + 1, layout.say(key))
            row += 3
            continue
        fields = {"number": _NUMBER, "members": _ELEMENTS, role: PROBABILITY}
        table = layout.section(page, kind, fields, row)
        for number, names in enumerate(sets, start=1):
            factors = (inputs.chance(name)[kind == "cuts"] for name in names)
            line = table.row(list(names), number=f"{number}.", members=" ".join(names))
            line.put(role, f.product(factors))
        row = table.next_free_row


def write_bounds(layout: Layout, exact: Formula) -> None:
    """Under the paths and cuts, if both are listed: the bounds that they give, around P."""
    paths, cuts = layout.written("paths"), layout.written("cuts")
    if not paths or not cuts:
        return
    fields = {"bound": _NUMBER, "how": _ELEMENTS, "probability": PROBABILITY}
    table = layout.section(cuts.page, "bounds", fields, cuts.next_free_row)
    values = {
        "lower": f.product(1 - row["all_fail"] for row in cuts.rows),
        "exact": exact,
        "upper": 1 - f.product(1 - row["all_work"] for row in paths.rows),
    }
    for (key, value), sign in zip(values.items(), ("P ≥", "P =", "P ≤"), strict=True):
        row = table.row(key, bound=sign, how=layout.say(f"over_time.bound_{key}"))
        row.put("probability", value, styles.RESULT if key == "exact" else None)
