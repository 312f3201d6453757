"""The dispatch list (MMEL): which units may be out of order at departure."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import Chance, Chances, chances
from statetable.model import Model

MAX_PAIRED_UNITS = 500
MAX_PAIR_WORK = 2 * 10**7  # units allowed alone, times the nodes of the diagram
# A risk that equals the limit is within it, whichever way its last digit was rounded.
_ROUNDING = 1 + 1e-9


class Verdict(NamedTuple):
    failure_probability: float
    allowed: bool


@dataclass(frozen=True)
class DispatchList:
    """Verdicts with no unit out, with each one, and with each pair of those allowed alone.

    `pairs` is None if there are too many to check.
    """

    intact: Verdict
    elements: Mapping[str, Verdict]
    pairs: Mapping[tuple[str, str], Verdict] | None


def dispatch_list(model: Model, limit: float) -> DispatchList:
    """Judge each unit, and each pair, by the system's Q when it departs with them failed.

    A common cause is not a unit. A failed member does not mean that its common cause has occurred;
    that may still happen in flight. The cost is one pass over the decision diagram, and one more
    for each unit that is allowed alone.

    >>> from statetable.formats.document import from_document
    >>> elements = dict.fromkeys("abc", {"q": 0.01})
    >>> model = from_document({"elements": elements, "system": {"fails": "a & b & c"}})
    >>> found = dispatch_list(model, limit=0.001)
    >>> found.elements["a"].allowed, found.pairs["a", "b"].allowed
    (True, False)
    """
    diagram, intact = DecisionDiagram(model.structure), chances(model)
    variable_of = {unit: name for name, law in model.laws.items() for unit in law.inputs}

    def verdict(q: float) -> Verdict:
        return Verdict(q, q <= limit * _ROUNDING)

    def effect(unit: str, out: Collection[str]) -> tuple[str, Chance]:
        """The variable that `unit` belongs to, and its chance with the units `out` failed."""
        name = variable_of.get(unit, unit)
        return name, model.laws[name].chance_without(out, model.mission_time or 0.0)

    def with_one_more(given: Chances, out: list[str], units: list[str]) -> dict[str, Verdict]:
        sensitivities, verdicts = diagram.sensitivities(given), {}
        for unit in units:
            variable, (p, q) = effect(unit, [*out, unit])
            if_works, if_failed, _ = sensitivities[variable]
            verdicts[unit] = verdict(min(float(p * if_works.q + q * if_failed.q), 1.0))
        return verdicts

    alone = with_one_more(intact, [], list(model.elements))
    allowed = [unit for unit, found in alone.items() if found.allowed]
    pairs = None
    if len(allowed) <= MAX_PAIRED_UNITS and len(allowed) * len(diagram) <= MAX_PAIR_WORK:
        pairs = {}
        for at, first in enumerate(allowed[:-1]):
            given = intact | dict([effect(first, [first])])
            for second, found in with_one_more(given, [first], allowed[at + 1 :]).items():
                pairs[first, second] = found
    return DispatchList(verdict(diagram.chance(intact).q), alone, pairs)
