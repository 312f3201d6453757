"""The solver: `analyse` beside a drawing, and the files of `build` and `report`."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from flask import render_template, request
from flask.typing import ResponseReturnValue

import statetable
from statetable.errors import StatetableError
from statetable.files import File
from statetable.findings import no_errors
from statetable.locale import Text
from statetable.methods.analysis import Analysis
from statetable.methods.minimal_sets import spelled_count
from statetable.methods.over_time import TimeOptions
from statetable.model.elements import PriorityAnd
from statetable.page.desk.charts import charts
from statetable.page.desk.choices import Choices, current_choices, show_anew, typed_in
from statetable.page.desk.drawings import Drawing, drawings
from statetable.page.desk.field_names import with_column_names
from statetable.page.desk.link_table import faulty_field
from statetable.page.desk.system import (
    ChosenSystem,
    Outline,
    outline,
    starter,
    system_in_form,
    typed_number,
)
from statetable.page.site import in_worker
from statetable.page.wording import language, t
from statetable.reporting.analysis_parts import MEASURES, curve_columns, element_order

MAX_SHOWN = 200  # paths, cuts or elements


class InTime(NamedTuple):
    """The keywords of `analyse`, `build` and `report`, from the fields of the same names."""

    times: str | None = None
    gamma: float | None = None


class Solution(NamedTuple):
    analysis: Analysis
    drawings: list[Drawing]
    members: dict[str, tuple[str, ...]]  # of the variables that are not drawn themselves

    def elements_of(self, names: Sequence[str]) -> list[str]:
        """What to light on the drawing for a path or a cut."""
        return [each for name in names for each in (name, *self.members.get(name, ()))]


def chosen_system(choices: Choices) -> ChosenSystem:
    """The bridge is there from the start, so that the first page is not an empty form."""
    system = choices.system or starter("bridge")
    if system.starter:  # its words follow the page's language
        return system._replace(file=starter(system.starter).file)
    return system


def outline_of(choices: Choices, system: ChosenSystem) -> Outline:
    found, error = choices.outcome(outline, system, language())
    return found or Outline(links=system.links, error=error)


def solver_page() -> ResponseReturnValue:
    choices = current_choices()
    system = chosen_system(choices)
    if request.method == "POST":
        # The times of one system may mean nothing for another, so any other form clears them.
        typed = {**choices.typed, **dict.fromkeys(InTime._fields, ""), **typed_in(*InTime._fields)}
        return show_anew(replace(choices, system=system_in_form(system), typed=typed))
    about = outline_of(choices, system)
    solution, error = None, about.error
    in_time, time_error = _in_time(choices)
    if not error:
        solution, error = choices.outcome(_solve, system, in_time, language())
    curve = solution.analysis.curve if solution else None
    return render_template(
        "desk/solver.html",
        choices=choices,
        system=system,
        outline=about,
        solution=solution,
        error=error,
        faulty=faulty_field(error, system.links) if error and system.links else None,
        elements=element_order(solution.analysis, MAX_SHOWN) if solution else [],
        charts=charts(curve),
        curve_columns=curve_columns(curve or []),
        time_error=time_error,
        measures=MEASURES,
        shown=MAX_SHOWN,
        spelled_count=spelled_count,
        with_column_names=with_column_names,
    )


def _in_time(choices: Choices) -> tuple[InTime, StatetableError | None]:
    """Fields that cannot be read count as empty, so that the results stay in view."""
    try:
        gamma = choices.text("gamma")
        asked = InTime(choices.text("times") or None, typed_number(gamma) if gamma else None)
        TimeOptions.read(*asked)
    except StatetableError as error:
        return InTime(), error
    return asked, None


def model_file(choices: Choices) -> File:
    file = chosen_system(choices).file
    return File(_stem(choices) + PurePath(file.name).suffix, file.data)


def workbook_file(choices: Choices) -> File:
    return _made_file(choices, _build, ".xlsx")


def report_file(choices: Choices) -> File:
    return _made_file(choices, _report, ".docx")


def _stem(choices: Choices) -> str:
    """That of the user's own file, or else one in the page's language."""
    system = chosen_system(choices)
    if system.links:
        return t("names.network")
    if system.starter == "course":
        return t("names.course")
    title = outline_of(choices, system).heading if system.starter and language() != "en" else ""
    return title or PurePath(system.file.name).stem


def _made_file(choices: Choices, make: Callable[..., bytes], suffix: str) -> File:
    """Its name is never that of the model's own file, which the browser might then replace."""
    system = chosen_system(choices)
    data = in_worker(make, system, _in_time(choices)[0], language())
    source = PurePath(system.file.name)
    ending = system.option("variant") or ("states" if source.suffix.lower() == suffix else "")
    return File("-".join(filter(None, (_stem(choices), ending.replace("/", "_")))) + suffix, data)


def _solve(system: ChosenSystem, in_time: InTime, lang: str) -> Solution:
    model = system.load()
    found = statetable.analyse(model, times=in_time.times, gamma=in_time.gamma, lang=lang)
    members = {group.name: group.members for group in model.common_causes}
    members |= {v.name: v.inputs for v in model.variables.values() if isinstance(v, PriorityAnd)}
    return Solution(found, drawings(model, found.equivalents, found.unused, lang), members)


def _build(system: ChosenSystem, in_time: InTime, lang: str) -> bytes:
    built = statetable.build(system.load(), file := io.BytesIO(), lang=lang, **in_time._asdict())
    if not no_errors(built.findings):
        raise StatetableError(Text("desk.not_verified", cause=built.findings[0].message))
    return file.getvalue()


def _report(system: ChosenSystem, in_time: InTime, lang: str) -> bytes:
    statetable.report(system.load(), file := io.BytesIO(), lang=lang, **in_time._asdict())
    return file.getvalue()
