"""What can be said of a model whose elements have no figures: paths, cuts, forms and weights."""

from __future__ import annotations

import math
from dataclasses import replace

from statetable.locale import Text
from statetable.methods.analysis import analysis
from statetable.methods.analysis.results import Analysis, ElementFigures
from statetable.methods.importance import Importance
from statetable.model import Element, Model
from statetable.model.laws import Unknown

_OF_THE_STRUCTURE = (
    *("title", "lang", "monotone", "columns", "states", "equivalents", "unused", "survivability"),
    *("minimal_path_count", "minimal_cut_count", "minimal_paths", "minimal_cuts"),
    *("function_from_paths", "function_from_cuts", "orthogonal_form", "probability_function"),
)


def without_figures(model: Model) -> list[str]:
    return [name for name, law in model.laws.items() if isinstance(law.unit, Unknown)]


def structure_analysis(model: Model, lang: str) -> Analysis:
    """Every result that needs a figure is NaN or None, with a note."""
    even = replace(
        model,
        elements={name: Element(name, p=0.5) for name in model.elements},
        common_causes=tuple(replace(group, rate=None) for group in model.common_causes),
    )
    found, unknown = analysis(even, lang=lang), math.nan
    reason = Text("readers.no_figures", name=without_figures(model)[0])
    lost = ("probability", "failure_probability", "entropy", "information_index", "bounds")
    notes = dict.fromkeys((*lost, "elements", *Importance._fields[2:]), reason)
    no_measures = Importance._make([unknown] * len(Importance._fields))
    return Analysis(
        **{key: getattr(found, key) for key in _OF_THE_STRUCTURE},
        probability=unknown,
        failure_probability=unknown,
        entropy=unknown,
        information_index=None,
        elements=dict.fromkeys(found.elements, ElementFigures(unknown, unknown, unknown, unknown)),
        importance={
            name: no_measures._replace(weight=row.weight, relative_weight=row.relative_weight)
            for name, row in found.importance.items()
        },
        notes=notes | {key: note for key, note in found.notes.items() if key in _OF_THE_STRUCTURE},
    )
