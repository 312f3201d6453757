"""The solver: `analyse` beside a drawing, and the files of `build` and `report`."""

from __future__ import annotations

import io
from collections.abc import Sequence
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
from statetable.model.elements import PriorityAnd
from statetable.page.desk.choices import Choices, current_choices, show_anew
from statetable.page.desk.drawings import Drawing, drawings
from statetable.page.desk.link_table import faulty_field
from statetable.page.desk.system import Outline, System, outline, starter, system_in_form
from statetable.page.site import in_worker
from statetable.page.wording import language
from statetable.reporting.analysis_parts import MEASURES, element_order

MAX_SHOWN = 200  # paths, cuts or elements


class Solution(NamedTuple):
    analysis: Analysis
    drawings: list[Drawing]
    members: dict[str, tuple[str, ...]]  # of the variables that are not drawn themselves

    def elements_of(self, names: Sequence[str]) -> list[str]:
        """What to light on the drawing for a path or a cut."""
        return [each for name in names for each in (name, *self.members.get(name, ()))]


def chosen_system(choices: Choices) -> System:
    """The bridge is there from the start, so that the first page is not an empty form."""
    return choices.system or starter("bridge")


def outline_of(choices: Choices, system: System) -> Outline:
    found, error = choices.outcome(outline, system, language())
    return found or Outline(links=system.links, error=error)


def solver_page() -> ResponseReturnValue:
    choices = current_choices()
    system = chosen_system(choices)
    if request.method == "POST":
        return show_anew(replace(choices, system=system_in_form(system)))
    about = outline_of(choices, system)
    solution, error = None, about.error
    if not error:
        solution, error = choices.outcome(_solve, system, language())
    return render_template(
        "desk/solver.html",
        system=system,
        outline=about,
        solution=solution,
        error=error,
        faulty=faulty_field(error, system.links) if error and system.links else None,
        elements=element_order(solution.analysis, MAX_SHOWN) if solution else [],
        measures=MEASURES,
        shown=MAX_SHOWN,
        spelled_count=spelled_count,
    )


def model_file(choices: Choices) -> File:
    return chosen_system(choices).file


def workbook_file(choices: Choices) -> File:
    system = chosen_system(choices)
    return File(_name(system, ".xlsx"), in_worker(_build, system, language()))


def report_file(choices: Choices) -> File:
    system = chosen_system(choices)
    return File(_name(system, ".docx"), in_worker(_report, system, language()))


def _name(system: System, suffix: str) -> str:
    """Never that of the model's own file, which the browser might then replace."""
    source = PurePath(system.file.name)
    ending = system.option("variant") or ("states" if source.suffix.lower() == suffix else "")
    return "-".join(filter(None, (source.stem, ending.replace("/", "_")))) + suffix


def _solve(system: System, lang: str) -> Solution:
    model = system.load()
    found = statetable.analyse(model, lang=lang)
    members = {group.name: group.members for group in model.common_causes}
    members |= {v.name: v.inputs for v in model.variables.values() if isinstance(v, PriorityAnd)}
    return Solution(found, drawings(model, found.equivalents, found.unused, lang), members)


def _build(system: System, lang: str) -> bytes:
    built = statetable.build(system.load(), file := io.BytesIO(), lang=lang)
    if not no_errors(built.findings):
        raise StatetableError(Text("desk.not_verified", cause=built.findings[0].message))
    return file.getvalue()


def _report(system: System, lang: str) -> bytes:
    statetable.report(system.load(), file := io.BytesIO(), lang=lang)
    return file.getvalue()
