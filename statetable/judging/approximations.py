"""The one rule for approximations, for `verify`, `check` and `grade` alike.

A figure that is not exact is accepted, with a warning, when a usual shortcut reproduces it and it
misses the smaller of P and Q by no more than a tenth. Past that it is an error.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Literal

from statetable.findings import Finding
from statetable.locale import Text
from statetable.methods.laws import Chance, chances, in_series
from statetable.model import Model
from statetable.spelling import figure

Shortcut = Literal[
    "rounded_p",
    "rounded_rows",
    "rounded_terms",
    "rounded_total",
    "summed_rates",  # links in series merged as p = 1/(1 + Σ τ/T)
    "linear_p",  # p = 1 − τ/T
    "few_paths",  # a lower bound from three or four paths
    "availability_times_reliability",  # operational availability as K·P(t)
]
Shortcuts = tuple[Shortcut, ...]

LARGEST_MISS = Fraction(1, 10)
DECIMALS = range(1, 16)  # to which a figure may have been rounded


def is_close_enough(value: float | Fraction, true: Chance) -> bool:
    """Whether `value`, taken as P, misses the smaller of P and Q by no more than a tenth.

    >>> true = Chance(0.9999186, 0.0000814)
    >>> is_close_enough(0.99992, true), is_close_enough(0.9999, true)
    (True, False)
    """
    if not math.isfinite(value):
        return False
    bound = abs(Fraction(min(true))) * LARGEST_MISS
    return abs(Fraction(value) - exact_p(true)) <= bound * (1 + Fraction(1, 10**9))


def exact_p(chance: Chance) -> Fraction:
    """P with all of its digits: where Q is the smaller, a float P has lost some."""
    return Fraction(chance.p) if chance.p < chance.q else 1 - Fraction(chance.q)


def judge_approximation(
    value: float | Fraction, shortcuts: Shortcuts, true: Chance, bound: Chance | None = None
) -> Finding:
    """The warning or the error for a P that `shortcuts` reproduce. The caller adds the cell.

    With "few_paths", `bound` is the exact chance of those paths. It may be far from `true`, and
    the other shortcuts are measured against it.
    """
    accepted = is_close_enough(value, bound or true)
    digits = 6 if figure(float(value)) != figure(true.p) else 15  # to show the difference
    message = Text(
        "approximations.accepted" if accepted else "approximations.too_rough",
        shortcuts=shortcuts_text(shortcuts),
        found=figure(float(value), digits),
        expected=figure(true.p, digits),
    )
    return Finding(message, "warning" if accepted else "error", expected=true.p, found=float(value))


def shortcuts_text(shortcuts: Shortcuts) -> Text:
    first, *others = dict.fromkeys(shortcuts)
    text = Text(f"approximations.{first}")
    for other in others:
        text = Text("approximations.both", first=text, second=Text(f"approximations.{other}"))
    return text


def rounded_to(value: float, exact: float) -> int | None:
    """The fewest decimals to which `exact` rounds as `value`; None if `value` is no rounding of it.

    >>> rounded_to(0.9965, 0.996512), rounded_to(0.9966, 0.996512)
    (4, None)
    """
    for decimals in DECIMALS:
        if math.isclose(round(value, decimals), value, rel_tol=1e-14):
            return decimals if abs(value - exact) <= 0.5 * 10**-decimals + 1e-15 else None
    return None


def rounded(chance: Chance, decimals: int | None) -> Chance:
    """The chance with p rounded as on paper, where a half goes up. None leaves it as it is."""
    if decimals is None:
        return chance
    scale = 10**decimals
    units = math.floor(exact_p(chance) * scale + Fraction(1, 2) + Fraction(1, 10**6))
    return Chance(units / scale, (scale - units) / scale)


def input_shortcuts(
    model: Model, columns: Sequence[Sequence[str]]
) -> Iterator[tuple[Shortcuts, list[Chance]]]:
    """Each usual way to get the chances of `columns`, which are elements in series or alone.

    The exact way comes first, with no shortcuts, and the ways with fewer come before the others.
    Ways that give the same chances are given once. Ask for one column to explain one cell.
    """
    exact = chances(model)
    repaired = {name for name, element in model.elements.items() if element.repairable}

    def column(
        members: Sequence[str], linear: bool, summed: bool, early: int | None, late: int | None
    ) -> Chance:
        # For a repaired element q/p is τ/T, so no law's own figures are needed.
        ratios = {n: exact[n].q / exact[n].p for n in members if n in repaired and exact[n].p}
        if summed and len(ratios) == len(members) > 1:
            total = sum(ratios.values())
            up, down = (1 - total, total) if linear else (1 / (1 + total), total / (1 + total))
            return rounded(Chance(up, down), late)
        parts = [
            Chance(1 - ratios[name], ratios[name]) if linear and name in ratios else exact[name]
            for name in members
        ]
        return rounded(in_series([rounded(part, early) for part in parts]), late)

    # The elements' p may be rounded, or the equivalents' p, or both.
    roundings = [way for d in DECIMALS for way in ((d, None), (None, d), (d, d))]
    formulas = [(False, False), (False, True), (True, False), (True, True)]
    seen = set()
    for (linear, summed), (early, late) in (
        *product(formulas, [(None, None)]),
        *product(formulas, roundings),
    ):
        found = [column(members, linear, summed, early, late) for members in columns]
        key = tuple(f"{min(chance):.11e}{chance.p < chance.q}" for chance in found)
        if key not in seen:
            seen.add(key)
            used: dict[Shortcut, object] = {
                "linear_p": linear,
                "summed_rates": summed,
                "rounded_p": early or late,
            }
            yield tuple(name for name, is_used in used.items() if is_used), found
