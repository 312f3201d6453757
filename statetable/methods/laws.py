"""Element laws: from rates, repair times and the like to the probability of working.

q is carried beside p at every step and never taken as 1 − p, which would lose a q of 1e-21.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from statetable.errors import StatetableError
from statetable.locale import Text
from statetable.model import CommonCause, Element, Model, PriorityAnd


class Chance(NamedTuple):
    """The probabilities of working and of having failed."""

    p: float
    q: float


Chances = Mapping[str, Chance]


def chances(model: Model, time: float | None = None) -> dict[str, Chance]:
    """Each variable's availability, or its reliability over `time` (by default the mission)."""
    time = (model.mission_time or 0.0) if time is None else time
    elements = independent_elements(model)
    result = {}
    for name, variable in model.variables.items():
        if isinstance(variable, PriorityAnd):
            rates = [model.elements[member].failure_rate for member in variable.inputs]
            result[name] = priority_and(rates, time)
        else:
            result[name] = _modified(elements[name], _plain(elements[name], time), model)
    return result


def operational_chances(model: Model) -> dict[str, Chance] | None:
    """Each variable's chance to be up at a random moment and to last the mission from there.

    None unless the model has a mission time and a repairable element. An element that is not
    repaired keeps its chance, which covers the mission already.
    """
    elements = independent_elements(model)
    if model.mission_time is None or not any(e.repairable for e in elements.values()):
        return None
    result = chances(model)
    for name, element in elements.items():
        if element.repairable:
            ready = _plain(element, model.mission_time)
            lasts = _exponential(element.failure_rate * model.mission_time)
            result[name] = _modified(element, in_series([ready, lasts]), model)
    return result


def independent_elements(model: Model) -> dict[str, Element]:
    """The model's variables as elements that fail independently; priority ANDs are left out.

    A member of a common-cause group keeps the part of its failures that is its own, and the group
    becomes an element with the rest.
    """
    shares = {name: group.share for group in model.common_causes for name in group.members}
    elements = {}
    for name, variable in model.variables.items():
        if isinstance(variable, CommonCause):
            elements[name] = _added_element(variable, model.elements[variable.members[0]])
        elif isinstance(variable, Element):
            elements[name] = _part_of(variable, 1 - shares[name]) if name in shares else variable
    return elements


def in_series(members: Sequence[Chance]) -> Chance:
    """The equivalent of elements in series: p = p₁p₂…, and q = q₁ + p₁q₂ + p₁p₂q₃ + …

    >>> in_series([Chance(1.0, 1e-20), Chance(1.0, 2e-20)]).q > 0
    True
    """
    p, q = 1.0, 0.0
    for member in members:
        p, q = p * member.p, q + p * member.q
    return Chance(p, q)


def priority_and(rates: Sequence[float], time: float) -> Chance:
    """Exponential inputs all fail within `time`, and in the order given.

    The inputs fail one by one as a Markov chain, which a failure out of turn leaves for good. The
    matrix exponential of that chain keeps its accuracy where the closed form cancels.

    >>> round(priority_and([0.001, 0.002], 500).q, 9)
    0.114207332
    """
    import numpy as np

    count = len(rates)
    total = sum(rates) * time
    if not total:
        return Chance(1.0, 0.0)
    # States 0…count: so many have failed in turn. The last state: one has failed out of turn.
    jump = np.eye(count + 2)
    for done, rate in enumerate(rates):
        jump[done, done] = sum(rates[:done]) / sum(rates)
        jump[done, done + 1] = rate / sum(rates)
        jump[done, -1] = sum(rates[done + 1 :]) / sum(rates)
    # Uniformisation over a short step, then squaring: only non-negative numbers are ever added.
    halvings = max(0, math.ceil(math.log2(total)))
    term = step = np.eye(count + 2)
    for order in range(1, 30):
        term = term @ jump * (math.ldexp(total, -halvings) / order)
        step = step + term
    for _ in range(halvings):
        step = step / step.sum(axis=1, keepdims=True)
        step = step @ step
    start = step[0] / step[0].sum()
    return Chance(float(start[:count].sum() + start[-1]), float(start[count]))


def usage_share(element: Element) -> float:
    """ρ, the share of time in use: as given, or from the demand and the two service times."""
    if element.demand is None or element.time_using is None or element.time_other is None:
        return 1.0 if element.usage is None else element.usage
    using = element.demand * element.time_using
    return using / (using + (1 - element.demand) * element.time_other)


def _added_element(group: CommonCause, member: Element) -> Element:
    if group.rate is not None:
        return Element(group.name, rate=group.rate, mttr=member.mttr)
    law = Element(group.name, member.p, member.q, member.rate, member.mtbf, member.mttr)
    return _part_of(law, group.share)


def _part_of(element: Element, share: float) -> Element:
    if element.timed:
        return replace(element, rate=share * element.failure_rate, mtbf=None)
    return replace(element, q=share * _plain(element, 0).q, p=None)


def _plain(element: Element, time: float) -> Chance:
    if element.p is not None:
        return Chance(float(element.p), 1.0 - element.p)
    if element.q is not None:
        return Chance(1.0 - element.q, float(element.q))
    if element.mttr is None:
        return _exponential(element.failure_rate * time)
    down_per_up = element.failure_rate * element.mttr
    return Chance(1 / (1 + down_per_up), down_per_up / (1 + down_per_up))


def _exponential(exposure: float) -> Chance:
    return Chance(math.exp(-exposure), -math.expm1(-exposure))


def _modified(element: Element, chance: Chance, model: Model) -> Chance:
    """Apply the built-in test, copies, usage and control, in that order."""
    p, q = chance
    if element.missed == 1:
        p, q = 0.0, 1.0
    elif element.missed:
        found = (1 - element.missed) * p
        p, q = found / (found + q), q / (found + q)
    if not element.shaped_by_use:
        return Chance(p, q)
    exposed, gain = usage_share(element) * q ** (element.copies or 1), element.control or 0.0
    if gain > exposed + 1e-15:
        cause = Text("model.control_too_large", name=element.name, p=1 - exposed + gain)
        raise StatetableError(cause, model.source, f"elements.{element.name}")
    return Chance(min(1 - exposed + gain, 1.0), max(exposed - gain, 0.0))
