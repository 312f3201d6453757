"""The report's sections, in the order of the assignment."""

from __future__ import annotations

from typing import IO

from statetable import __version__
from statetable.locale import Text
from statetable.reporting.characteristics import write_characteristics, write_further_measures
from statetable.reporting.comparison import write_comparison, write_simulations
from statetable.reporting.conclusions import write_conclusions
from statetable.reporting.forms import write_orthogonal_forms
from statetable.reporting.paper import Paper
from statetable.reporting.results import write_enumeration, write_probability
from statetable.reporting.study import Study
from statetable.reporting.system import write_paths_and_cuts, write_structure
from statetable.reporting.wording import shortened

_SECTIONS = (
    write_structure,
    write_paths_and_cuts,
    write_orthogonal_forms,
    write_probability,
    write_enumeration,
    write_simulations,
    write_comparison,
    write_characteristics,
    write_further_measures,
    write_conclusions,
)


def write_report(study: Study, output: IO[bytes], lang: str) -> None:
    title = shortened(study.model.heading(lang)) or Text("report.title")
    paper = Paper(title, Text("report.subtitle", version=__version__), lang)
    for write_section in _SECTIONS:
        write_section(paper, study)
    paper.save(output)
