"""The figures that may stand in a right calculation of a chance, exactly or by a shortcut."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations, islice, permutations

from statetable.judging.approximations import Shortcuts, input_shortcuts, rounded_to
from statetable.judging.modules import Members, System
from statetable.judging.survey import Survey
from statetable.methods.laws import Chance
from statetable.spreadsheet import Cell, Value

P, Q = 0, 1  # places in a Chance
_UNITS = (1, 1e-3, 1e3, 1e4, 1e5, 1e6, 60, 100, 8760, 1e9)  # thousands of hours, rates a year, ...
PLAIN_NUMBERS = (1, 2, 24, 60, 100, 1000, 3600, 8760, 1e-3, 1e-6, 1e6)
_MOST_SUBSETS = 64
_MOST_BEHIND = 600
_REMEMBERED = 64


def is_same(found: float, exact: float) -> bool:
    """Equal but for the arithmetic, which loses the last digits of a q taken as 1 − p."""
    room = 1e-9 * min(abs(exact), abs(1 - exact))
    return abs(found - exact) <= room + (2e-15 if 1 - (1 - found) == found else 0)


def is_rounding(found: float, exact: float) -> bool:
    """Whether `found` is `exact` with fewer digits, but with enough to be the same figure."""
    if exact > 10 and found == round(exact):
        return True
    if abs(found - exact) > 0.0051:
        return False
    is_short = rounded_to(exact, exact) in (1, 2, 3, 4) and exact > 0.01
    decimals = rounded_to(round(found, 15) if found > 1e-9 else found, exact) or 0
    return found not in (0, 1) and decimals >= (3 if is_short else 2)


def given_figures(system: System, members: Members) -> list[float]:
    """What the model states for these elements."""
    figures = system.model.figures
    stated = [value for name in members for value in figures.get(name, {}).values()]
    return [value for value in (*stated, system.model.mission_time) if value]


def typed_figures(system: System, members: Members) -> list[float]:
    """What may be typed for these elements: the model's figures, in any usual units, or p and q."""
    given = given_figures(system, members)
    chances = [figure for name in members for figure in system.chances[name]]
    units = (1e-3, 100, 8760, 1e4, 1e5, 1e6, 1e9)
    scaled = (x for v in given for x in (1 / v, 8760 / v, 1e6 / v, *(v * unit for unit in units)))
    return [*dict.fromkeys([*given, *chances, *scaled])]


def is_usual(system: System, members: Members, value: float) -> bool:
    """Whether `value` may stand somewhere on the way from the model's figures to a chance."""
    chances = [figure for chance in _chances(system, members) for figure in chance]
    derived = [*_rates(system, members), *chances]
    exact = [*given_figures(system, members), *derived, *(math.log(x) for x in chances if x > 0)]
    exact += [a / b for chance in _chances(system, members) for a, b in permutations(chance) if b]
    exact.append(
        math.prod(system.chances[name].p for name in system.needed)
    )  # that nothing has failed
    for name in members:
        pairs = permutations(given_figures(system, (name,)), 2)
        exact += [result for a, b in pairs for result in (a + b, a / b, a * b, 1 / a + 1 / b)]
    return (
        value in (*PLAIN_NUMBERS, len(system.chances))
        or any(math.isclose(value, unit * figure) for figure in exact for unit in _UNITS)
        or any(is_rounding(value, figure) for figure in derived)
    )


def spelling_of(survey: Survey, cell: Cell) -> Value:
    """A cell's value as a mark. Where p and q are both 0.5, the one taken from 1 is less."""
    if (value := survey.values.get(cell)) != 0.5:
        return value
    return (
        0.25 if any("1-" in survey.skeleton(c) for c in (cell, *survey.sources(cell)[:1])) else 0.5
    )


def numbers_behind(survey: Survey, cells: Iterable[Cell]) -> set[float]:
    """Every number on the way to `cells`, of which some may be rounded."""
    behind = survey.upstream(cells)[:_MOST_BEHIND]
    return {n for cell in behind for n in (survey.number(cell), *survey.constants(cell)) if n > 0}


def shortcuts_of(
    system: System, members: Members, side: int, value: float, typed: Iterable[float] = ()
) -> Shortcuts | None:
    """How `value` is the p or the q of `members`: () if exactly, and None if it is not.

    `typed` are the numbers from which it was computed. Those that are rounded explain as much of a
    difference as their rounding amounts to.
    """
    true = system.chance(members)
    if is_same(value, true[side]):
        return ()
    if not 0 < value < 1:
        return None
    ways = _ways(system, members)
    for used, chance in ways:
        if is_same(value, chance[side]):
            is_fair = "rounded_p" not in used or len(members) > 1 or is_rounding(value, true[side])
            return used if is_fair and abs(round(value, 1) - value) > 1e-12 else None
    slack = sum(_rounding_error(system, members, number) for number in set(typed))
    for used, chance in (way for way in ways if "rounded_p" not in way[0]):
        if abs(value - chance[side]) <= slack or is_rounding(value, chance[side]):
            return (*used, "rounded_p")
    return None


@lru_cache(_REMEMBERED)
def _ways(system: System, members: Members) -> list[tuple[Shortcuts, Chance]]:
    module = system.module(members)
    if module and any(part.is_parallel for part in module.nested()):
        return [((), system.chance(members))]
    return [(used, chance) for used, (chance,) in input_shortcuts(system.model, [members])]


@lru_cache(_REMEMBERED)
def _chances(system: System, members: Members) -> list[Chance]:
    subsets = (part for size in range(1, len(members)) for part in combinations(members, size))
    return [system.chance(part) for part in (members, *islice(subsets, _MOST_SUBSETS))]


@lru_cache(_REMEMBERED)
def _rates(system: System, members: Members) -> list[float]:
    """Reciprocals of the given figures, their sums over a series, and the times that those give."""
    figures = [system.model.figures.get(name, {}) for name in members]
    chances = [figure for name in members for figure in system.chances[name]]
    found = [1 / value for value in given_figures(system, members) if value not in chances]
    for key in figures[0] if len(members) > 1 else ():
        if key not in ("p", "q") and all(values := [each.get(key, 0.0) for each in figures]):
            for total in (sum(values), sum(1 / value for value in values)):
                found += [total, 1 / total]
    return found


def _rounding_error(system: System, members: Members, number: float) -> float:
    """How far the chance of `members` may move because `number` is a rounded figure."""
    if number in given_figures(system, members):
        return 0.0
    chances = [figure for chance in _chances(system, members) for figure in chance]
    errors = [abs(number - figure) for figure in chances if is_rounding(number, figure)]
    rates = [rate * unit for rate in _rates(system, members) for unit in (1, 1e3, 1e6)]
    shares = [abs(number / rate - 1) for rate in rates if is_rounding(number, rate)]
    errors += [share * system.chance(members).q for share in shares if share < 0.05]
    return 1.1 * min(errors, default=0.0)
