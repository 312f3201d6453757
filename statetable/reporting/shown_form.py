"""The orthogonal form that a reader is shown: on the series equivalents, as a student works."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from statetable.errors import LimitError
from statetable.methods.analysis import Analysis
from statetable.methods.laws import Chance, Chances, in_series
from statetable.methods.orthogonal import MAX_PATHS, Term, form_probability, poretsky


class ShownForm(NamedTuple):
    """`paths` is None if the system is not monotone. Its form then has no `equivalents`."""

    terms: list[Term]
    paths: list[tuple[str, ...]] | None
    equivalents: dict[str, tuple[str, ...]]
    chances: Chances  # of each variable, in their order

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self.chances)

    @property
    def probability(self) -> float:
        return form_probability(self.terms, self.chances)


def shown_form(exact: Analysis, first: int | None = None) -> ShownForm | None:
    """Poretsky's form of all the minimal paths, or of the `first`. None if it is too long."""
    own = {name: Chance(*figures[:2]) for name, figures in exact.elements.items()}
    if not exact.monotone:
        terms = exact.orthogonal_form
        return None if terms is None else ShownForm(terms, None, {}, own)
    if exact.minimal_paths is None or len(taken := exact.minimal_paths[:first]) > MAX_PATHS:
        return None
    columns = {name: name for name in own}
    columns |= {name: column for column, of in exact.equivalents.items() for name in of}
    chances = {
        column: in_series([own[name] for name in exact.equivalents.get(column, [column])])
        for column in dict.fromkeys(columns.values())
    }
    paths = _shortest_first(({columns[name] for name in path} for path in taken), list(chances))
    try:
        return ShownForm(poretsky(paths, list(chances)), paths, exact.equivalents, chances)
    except LimitError:
        return None


def _shortest_first(paths: Iterable[set[str]], variables: Sequence[str]) -> list[tuple[str, ...]]:
    places = {name: at for at, name in enumerate(variables)}
    numbered = sorted((len(path), sorted(places[name] for name in path)) for path in paths)
    return [tuple(variables[at] for at in path) for _, path in numbered]
