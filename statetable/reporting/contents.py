"""The report's sections, in the order of the assignment."""

from __future__ import annotations

from typing import IO

from statetable import __version__
from statetable.locale import Text
from statetable.reporting.document import WordDocument
from statetable.reporting.lab_results import LabResults
from statetable.reporting.sections.comparison import write_comparison, write_simulations
from statetable.reporting.sections.conclusions import write_conclusions
from statetable.reporting.sections.importance import write_further_measures, write_importance
from statetable.reporting.sections.orthogonal_forms import write_orthogonal_forms
from statetable.reporting.sections.over_time import write_over_time
from statetable.reporting.sections.probability import write_enumeration, write_probability
from statetable.reporting.sections.structure import write_paths_and_cuts, write_structure
from statetable.reporting.wording import shortened

_SECTIONS = (
    write_structure,
    write_paths_and_cuts,
    write_orthogonal_forms,
    write_probability,
    write_enumeration,
    write_simulations,
    write_comparison,
    write_importance,
    write_over_time,
    write_further_measures,
    write_conclusions,
)


def write_report(lab: LabResults, output: IO[bytes], lang: str) -> None:
    title = shortened(lab.model.heading(lang)) or Text("report.title")
    document = WordDocument(title, Text("report.subtitle", version=__version__), lang)
    for write_section in _SECTIONS:
        write_section(document, lab)
    document.save(output)
