"""The cells that hold the states' probabilities, known by their values alone, in any layout."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from statetable.judging.modules import Members, System
from statetable.judging.rows import every_state, products_of
from statetable.judging.survey import Array, Survey
from statetable.spreadsheet import Cell

_MOST_COLUMNS = 12
_MOST_SPLITS = 16
_ENOUGH = 0.8  # of the working states or of the failed ones; a mistake may have spoilt the rest
_FEWEST = 3  # different figures


def terms_in(survey: Survey, system: System) -> set[Cell]:
    """Empty unless nearly all working states have such a cell, or nearly all failed ones."""
    fractions = [c for c, v in survey.values.items() if isinstance(v, float) and 0 < v < 1]
    cells = [cell for cell in fractions if cell in survey.formulas]
    values, found = _keys(survey.numbers(cells)), set[Cell]()
    for columns in _splits(system):
        chances, works = [system.chance(members) for members in columns], system.works(columns)
        keys = _keys(products_of(every_state(len(columns)), chances))
        sides = (np.unique(keys[side]) for side in (works, ~works))
        if any(len(side) >= _FEWEST and np.isin(side, values).mean() > _ENOUGH for side in sides):
            found.update(cells[at] for at in np.flatnonzero(np.isin(values, keys)))
    # Where they only repeat typed figures, those are the probabilities.
    held = set(map(survey.number, found))
    typed = {c for c in fractions if c not in survey.formulas and survey.number(c) in held}
    return found | typed.intersection(survey.upstream(sorted(found)) if typed else ())


def _keys(numbers: Array) -> Array:
    """Equal for numbers that agree in about eight digits."""
    return np.round(np.log(numbers), 8)


def _splits(system: System) -> Iterator[list[Members]]:
    """The usual columns: each series merged, or left as it is."""
    ways = ({(c.members,), tuple(zip(c.members))} for c in system.series.columns)
    for split in islice(product(*(sorted(way, key=len) for way in ways)), _MOST_SPLITS):
        if len(columns := [members for part in split for members in part]) <= _MOST_COLUMNS:
            yield columns
