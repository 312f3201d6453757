"""The numbers that may rightly stand in a cell on the way to a column's p and q."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from statetable.methods.laws import in_series
from statetable.model import Element
from statetable.spreadsheet import Value
from statetable.verifier.foreign.equivalents import Equivalents, Members

_DECIMALS = range(3, 15)  # coarser than this is a wrong number, not a rounded one
_HOURS_IN_YEAR = 8760


class Figure(NamedTuple):
    kind: str  # such as "p" or "mtbf"
    members: Members
    value: float
    given: bool = False  # the model states it, so there is nothing to round

    def equals(self, number: float) -> bool:
        return math.isclose(self.value, number, rel_tol=1e-11)

    def rounds_to(self, number: float) -> bool:
        if self.given and float(f"{self.value:.6g}") == self.value:
            return False
        is_close = self.kind in ("p", "q") or math.isclose(number, self.value, rel_tol=0.05)
        return is_close and is_rounding(number, self.value)


def by_distance(known: list[Figure], number: float) -> list[Figure]:
    """The figures nearest to `number` first, by their ratio to it."""

    def distance(figure: Figure) -> float:
        return abs(math.log(number / figure.value)) if number > 0 < figure.value else math.inf

    return sorted(known, key=distance)


def figures(equivalents: Equivalents, members: Members) -> list[Figure]:
    """Each member's figures in the usual units, then the chances of their equivalents."""
    found = [figure for name in members for figure in _of_element(equivalents, name)]
    parts = [members] * (len(members) > 1)
    if len(members) <= 5:
        parts += [part for size in range(2, len(members)) for part in combinations(members, size)]
    for part in parts:
        p, q = equivalents.chance(part)
        found += [Figure("p", part, p), Figure("q", part, q)]
    return found


def _of_element(equivalents: Equivalents, name: str) -> Iterator[Figure]:
    element, time = equivalents.model.variables[name], equivalents.model.mission_time
    stated = element.figures if isinstance(element, Element) else {}
    is_stated = "p" in stated or "q" in stated
    for kind, value in zip("pq", equivalents.chances[name], strict=True):
        yield Figure(kind, (name,), value, is_stated and len(stated) == 1)
    for kind, value in stated.items():
        yield Figure(kind, (name,), value, given=True)
    if not (isinstance(element, Element) and element.timed and element.failure_rate):
        return
    rate, mtbf = element.failure_rate, element.mtbf or 1 / element.failure_rate
    derived = [("mtbf", mtbf), ("mtbf/1000", mtbf / 1000), ("mtbf/8760", mtbf / _HOURS_IN_YEAR)]
    derived += [("rate", rate), *((f"rate·1e{n}", rate * 10**n) for n in (3, 4, 5, 6))]
    if repair := element.mttr:
        derived += [
            ("1/mttr", 1 / repair),
            ("mtbf+mttr", mtbf + repair),
            ("rate·mttr", rate * repair),
        ]
    elif time:
        derived += [("mission_time", time), ("rate·t", rate * time)]
    yield from (Figure(kind, (name,), value) for kind, value in derived if kind not in stated)


def is_rounding(number: float, exact: float) -> bool:
    """Whether `number` is `exact` to three decimals or more. 1.0 does not pass for 0.99995.

    >>> is_rounding(0.9965, 0.996512), is_rounding(0.9966, 0.996512), is_rounding(1.0, 0.99995)
    (True, False, False)
    """
    return number not in (0, 1) and any(
        abs(round(number, d) - number) < 1e-13 * number and abs(number - exact) < 0.5001 * 10**-d
        for d in _DECIMALS
    )


def is_rounded_chance(p: float, equivalents: Equivalents, members: Members) -> bool:
    """Whether a column's p comes of rounding its own chance, its members' chances, or both."""
    if len(members) == 1:
        return next(_of_element(equivalents, members[0])).rounds_to(p)
    chances = [equivalents.chances[name] for name in members]
    exact = equivalents.chance(members)
    if is_rounding(p, exact.p):
        return True
    from_rounded = (math.prod(round(chance.p, d) for chance in chances) for d in _DECIMALS)
    return exact == in_series(chances) and any(
        is_rounding(p, product) or (abs(p - product) < 1e-13 and p < 1) for product in from_rounded
    )


def number_in_text(value: Value) -> float | None:
    """The number that a text spells, with either decimal mark.

    >>> number_in_text(" 0,9"), number_in_text("4 000"), number_in_text("x1")
    (0.9, 4000.0, None)
    """
    if not isinstance(value, str):
        return None
    text = re.sub(r"\s", "", value).replace(",", ".")
    is_number = re.fullmatch(r"[-+]?([0-9]{1,20}\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?", text)
    return float(text) if is_number else None


def is_bare_number(formula: str | None) -> bool:
    """Whether a formula is only a number with "=" before it."""
    return formula is not None and number_in_text(formula[1:]) is not None
