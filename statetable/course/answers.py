"""The teacher's sheet of every variant's answers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

from statetable.course.hand.forms import FEWEST_PATHS, USUAL_PATHS, union_of
from statetable.course.own_files import REPORT
from statetable.course.register import Assignment
from statetable.errors import LimitError
from statetable.locale import say
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import chances, operational_chances
from statetable.methods.minimal_sets import minimal_cuts, minimal_paths
from statetable.methods.notation import form_text
from statetable.methods.orthogonal import orthogonal_form
from statetable.methods.repair import mean_times
from statetable.methods.series import collapse
from statetable.model import Model
from statetable.model.laws import NotApplicableError
from statetable.spreadsheet import Cell
from statetable.workbook import styles
from statetable.workbook.page import NewWorkbook

Answers = dict[str, Any]

_LONGEST_LIST = 1500  # characters that a row can show; the key has the rest
_COLUMNS = {
    "variant": (9, styles.CENTRED | {"text_wrap": True}),
    "students": (22, styles.TEXT),
    "probability": (18, styles.PROBABILITY | styles.RESULT),
    "failure": (16, styles.PROBABILITY),
    "operational": (18, styles.PROBABILITY),
    f"bound_{FEWEST_PATHS}": (18, styles.PROBABILITY),
    f"bound_{USUAL_PATHS}": (18, styles.PROBABILITY),
    "mtbf": (15, styles.HOURS),
    "mttr": (17, styles.HOURS),
    "states": (11, styles.WHOLE),
    "equivalents": (22, styles.TEXT),
    "paths": (40, styles.TEXT),
    "cuts": (40, styles.TEXT),
    "orthogonal": (80, styles.TEXT),
}


def answers_of(model: Model, lang: str) -> Answers:
    """One row of the sheet. The lists are written with the equivalents, as in the key."""
    diagram, given = DecisionDiagram(model.structure), chances(model)
    series = collapse(model.structure)
    groups = [f"{name} = {' '.join(members)}" for name, members in series.equivalents.items()]
    if series.unused:
        groups.append(say(lang, "classroom.unused", names=" ".join(series.unused)))
    answers: Answers = dict(zip(("probability", "failure"), diagram.chance(given), strict=True))
    answers |= {"states": 2 ** len(series.columns), "equivalents": "\n".join(groups)}
    if operational := operational_chances(model):
        answers["operational"] = diagram.chance(operational).p
    with suppress(NotApplicableError):
        _, answers["mtbf"], answers["mttr"] = mean_times(model)
    with suppress(LimitError):
        paths = minimal_paths(model.structure)
        for count in (FEWEST_PATHS, USUAL_PATHS):
            few = union_of(paths[:count], model.structure.variables)
            answers[f"bound_{count}"] = DecisionDiagram(few).chance(given).p
    lists: dict[str, Callable[[], str]] = {
        "paths": lambda: "; ".join(map(" ".join, minimal_paths(series.structure))),
        "cuts": lambda: "; ".join(map(" ".join, minimal_cuts(series.structure))),
        "orthogonal": lambda: form_text(orthogonal_form(series.structure)),
    }
    for name, make in lists.items():
        answers[name] = say(lang, "classroom.see_key")
        with suppress(LimitError):
            if len(text := make()) <= _LONGEST_LIST:
                answers[name] = text
    return answers


def answer_sheet(
    answers: Iterable[tuple[Sequence[Assignment], Answers]], title: str, lang: str
) -> bytes:
    """A row for each group of students who have the same variant and the same figures."""
    rows = [
        row | {"variant": students[0].variant, "students": "\n".join(s.student for s in students)}
        for students, row in answers
    ]
    columns = {key: look for key, look in _COLUMNS.items() if any(row.get(key) for row in rows)}
    workbook = NewWorkbook()
    name = say(lang, "classroom.answers")
    page = workbook.page(name, [width for width, _ in columns.values()], landscape=True)
    # Beside the first column, which is printed on both pages.
    page.put(1, 2, f"{name}: {title}" if title else name, styles.TITLE)
    figures = list(columns).index("states") + 1
    page.put(2, 2, say(lang, "classroom.answers_note"), styles.NOTE, span=figures - 1)
    for column, (key, (_, style)) in enumerate(columns.items(), 1):
        page.put(4, column, say(lang, f"classroom.answer_{key}"), styles.HEADING)
        for number, row in enumerate(rows, 5):
            value = row.get(key)
            is_undefined = isinstance(value, float) and not math.isfinite(value)
            page.put(number, column, None if is_undefined else value, style)
    page.sheet.freeze_panes(4, 1)
    page.sheet.repeat_rows(3)
    page.sheet.repeat_columns(0)
    page.sheet.fit_to_pages(2, 0)  # the figures on one page, and the lists on the next
    page.sheet.set_v_pagebreaks([figures])
    workbook.define(REPORT, Cell(page.name, 1, 1))
    return workbook.close()
