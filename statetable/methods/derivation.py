"""The course's three methods for an orthogonal form: Poretsky, perfect form and Karnaugh map."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from statetable.methods import karnaugh
from statetable.methods.karnaugh import KarnaughMap
from statetable.methods.laws import Chances
from statetable.methods.notation import derivation_lines
from statetable.methods.orthogonal import Term, form_probability, perfect_form, poretsky
from statetable.methods.series import Collapse
from statetable.model import Structure

MAX_PATHS = 200
MAX_PERFECT_VARIABLES = 10

_SHORT_PATHS = 12


@dataclass(frozen=True)
class OrthogonalForm:
    terms: list[Term]
    probability: float


@dataclass(frozen=True)
class Derivation:
    """The result of each method. It is None if it is too long or does not apply.

    The perfect form and the map are over `variables`: the system's own if they fit on a map, and
    otherwise the columns left by series collapse.
    """

    steps: list[str]
    poretsky: OrthogonalForm | None
    variables: tuple[str, ...]
    perfect: OrthogonalForm | None
    karnaugh: OrthogonalForm | None
    karnaugh_map: KarnaughMap | None

    def to_dict(self) -> dict[str, Any]:
        forms = {"poretsky": self.poretsky, "perfect": self.perfect, "karnaugh": self.karnaugh}
        given = {name: form and dict(vars(form)) for name, form in forms.items()}
        return {"steps": self.steps, "variables": self.variables, **given}


def derivation(
    structure: Structure,
    chances: Chances,
    collapsed: Collapse,
    paths: list[tuple[str, ...]] | None,
    in_full: bool,
) -> Derivation:
    """The methods whose working is short; with `in_full`, all that are within the limits."""
    steps, by_paths = [], None
    if paths is not None and len(paths) <= (MAX_PATHS if in_full else _SHORT_PATHS):
        steps = derivation_lines(paths, structure.variables)
        by_paths = _form(poretsky(paths, structure.variables), chances)
    if len(structure.variables) > karnaugh.MAX_VARIABLES:
        structure, chances = collapsed.structure, collapsed.chances(chances)
    size, perfect, cover, chart = len(structure.variables), None, None, None
    if size <= (MAX_PERFECT_VARIABLES if in_full else karnaugh.MAX_VARIABLES):
        perfect = _form(perfect_form(structure), chances)
    if size <= karnaugh.MAX_VARIABLES:
        chart = karnaugh.karnaugh_map(structure)
        cover = _form(chart.cover, chances)
    return Derivation(steps, by_paths, structure.variables, perfect, cover, chart)


def _form(terms: list[Term], chances: Chances) -> OrthogonalForm:
    return OrthogonalForm(terms, form_probability(terms, chances))
