"""The cheapest copies for a model, and what each step towards them and beyond them costs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from statetable.errors import LimitError, StatetableError, located
from statetable.locale import Text
from statetable.methods.allocation.pareto import ParetoFront, merged, risk_bound
from statetable.methods.allocation.search import cheapest_designs
from statetable.methods.bdd import TOP, DecisionDiagram
from statetable.methods.information import information_index
from statetable.methods.laws import Chance, chances
from statetable.model import Model
from statetable.model.laws import Modified
from statetable.model.parameters import MAX_COPIES
from statetable.spelling import figure

MAX_ELEMENTS = 200
MAX_GREEDY_WORK = 10**6  # copies added one by one, times the size of the system
_ROUNDING = 1 + 1e-10
_NO_GAIN = 1e-15  # as a share of the risk allowed


class Step(NamedTuple):
    """One more copy of `element`, and the system after it. `gain` is in bits of the index."""

    element: str
    copies: int
    added_cost: float
    cost: float
    probability: float
    failure_probability: float
    gain: float


@dataclass(frozen=True)
class Allocation:
    """The optimum; `steps` lead to it from single copies, and each of `further` goes one beyond."""

    copies: Mapping[str, int]
    cost: float
    probability: float
    failure_probability: float
    steps: tuple[Step, ...]
    further: tuple[Step, ...]


def cheapest_copies(model: Model, target: float) -> Allocation:
    """The copies of the elements that have a cost which make P ≥ `target` at the least total cost.

    The answer is exact for any structure. A greedy design sets a budget; independent parts are
    merged by dynamic programming, and what remains is settled by branch and bound.

    >>> from statetable.formats.document import from_document
    >>> elements = {"a": {"p": 0.7, "cost": 1}, "b": {"p": 0.95, "cost": 5}}
    >>> model = from_document({"elements": elements, "system": {"works": "a & b"}})
    >>> cheapest_copies(model, 0.99).copies
    {'a': 5, 'b': 2}
    """
    # Three copies of 0.9 reach 0.999, whichever way these figures were rounded to binary.
    most_risk = (1 - target + math.ulp(target) / 2) * _ROUNDING
    options = _CopyOptions(model, most_risk)
    structure, fronts = model.structure, [options.fronts[name] for name in model.variables]
    last = np.array([[len(front.costs) - 1] for front in fronts])
    least_risk = float(risk_bound(structure, fronts)(np.zeros_like(last), last)[0])
    if least_risk > most_risk:
        raise StatetableError(Text("allocation.out_of_reach", best=figure(1 - least_risk, 8)))
    single = dict.fromkeys(options.unit_costs, 1)
    most_copies = {name: len(options.fronts[name].costs) for name in single}
    greedy = options.greedy_steps(most_copies, most_risk)
    budget = greedy[-1].cost if greedy else options.cost(single)
    if options.chance(single | {step.element: step.copies for step in greedy}).q > most_risk:
        budget = math.inf
    if options.diagram.names and not structure.has_negation:
        spare = budget * _ROUNDING - options.cost(single)
        structure, fronts = merged(structure, options.fronts, spare)
        budget -= options.cost(single) - sum(front.costs[0] for front in fronts)
    designs = cheapest_designs(structure, fronts, most_risk, budget)
    if designs is None:
        raise StatetableError(Text("allocation.no_design"))
    copies = dict(single)
    for front, design in zip(fronts, designs, strict=True):
        copies.update(zip(front.names, front.copies[design].tolist(), strict=True))
    further = sorted(options.next_steps(copies), key=_gain_per_cost, reverse=True)
    steps = tuple(options.greedy_steps(copies, most_risk=-1.0))
    return Allocation(copies, options.cost(copies), *options.chance(copies), steps, tuple(further))


class _CopyOptions:
    """The cost of each number of copies of the elements, and the system's P and Q with them."""

    def __init__(self, model: Model, most_risk: float) -> None:
        self.diagram = DecisionDiagram(model.structure)
        self.unit_costs = _unit_costs(model)
        singly = model.with_figures({name: {"copies": 1} for name in self.unit_costs})
        self._by_copies = {name: [chance] for name, chance in chances(singly).items()}
        for name in self.unit_costs:
            self._by_copies[name] += _with_more_copies(name, model, most_risk)
        self.fronts = {name: self._front(name) for name in self._by_copies}

    def _front(self, name: str) -> ParetoFront:
        p, q = np.array(self._by_copies[name]).T
        counts = np.arange(1, len(q) + 1, dtype=np.int16)[:, None]
        if name not in self.unit_costs:
            return ParetoFront((), counts[:, :0], np.zeros(1), p, q)
        costs = self.unit_costs[name] * counts[:, 0].astype(float)
        return ParetoFront((name,), counts, costs, p, q)

    def _chances(self, copies: Mapping[str, int]) -> dict[str, Chance]:
        return {name: own[copies.get(name, 1) - 1] for name, own in self._by_copies.items()}

    def chance(self, copies: Mapping[str, int]) -> Chance:
        return self.diagram.chance(self._chances(copies))

    def cost(self, copies: Mapping[str, int]) -> float:
        return math.fsum(self.unit_costs[name] * count for name, count in copies.items())

    def next_steps(self, copies: Mapping[str, int]) -> list[Step]:
        """One more copy of each element that can still gain from it."""
        names = [name for name, count in copies.items() if count < len(self._by_copies[name])]
        # One pass solves them all: a column for each addition, and the last for none.
        singles = np.array(list(self._chances(copies).values()))
        columns = np.repeat(singles[..., None], len(names) + 1, 2)
        trials = dict(zip(self._by_copies, columns, strict=True))
        for column, name in enumerate(names):
            trials[name][:, column] = self._by_copies[name][copies[name]]
        p, q = self.diagram.leaf_chances({name: Chance(*pq) for name, pq in trials.items()})[TOP]
        p, q = (np.broadcast_to(np.minimum(side, 1.0), len(names) + 1).tolist() for side in (p, q))
        *afters, present = map(Chance, p, q)
        before, cost, steps = information_index(present), self.cost(copies), []
        for name, after in zip(names, afters, strict=True):
            gain = information_index(after) - before if before < math.inf else 0.0
            added = self.unit_costs[name]
            steps.append(Step(name, copies[name] + 1, added, cost + added, *after, gain))
        return steps

    def greedy_steps(self, most: Mapping[str, int], most_risk: float) -> list[Step]:
        """From single copies, add the copy with the best gain per cost until Q ≤ `most_risk`."""
        copies = dict.fromkeys(self.unit_costs, 1)
        steps: list[Step] = []
        risk = self.chance(copies).q
        size = len(self._by_copies) + len(self.diagram) // 8  # a level costs more than a node
        while risk > most_risk:
            if len(steps) * size > MAX_GREEDY_WORK:
                raise LimitError(Text("allocation.too_many_steps", limit=len(steps) - 1))
            possible = [s for s in self.next_steps(copies) if s.copies <= most[s.element]]
            if not possible:
                break
            steps.append(step := max(possible, key=_gain_per_cost))
            copies[step.element], risk = step.copies, step.failure_probability
        return steps


def _gain_per_cost(step: Step) -> float:
    return step.gain / step.added_cost


def _unit_costs(model: Model) -> dict[str, float]:
    """The cost of each element that may be copied. A missing cost is never taken as zero."""
    if all(element.cost is None for element in model.elements.values()):
        raise StatetableError(Text("allocation.no_costs"))
    read = set(model.structure.trimmed().variables)
    unit_costs = {}
    for name, element in model.elements.items():
        with located(place=f"elements.{name}"):
            if element.cost is None:
                if name in read and element.copies is None:
                    raise StatetableError(Text("allocation.missing_cost", name=name))
            elif name not in model.variables:
                raise StatetableError(Text("allocation.priority_and", name=name))
            elif not element.cost:
                raise StatetableError(Text("allocation.free", name=name))
            else:
                unit_costs[name] = float(element.cost)
    if len(unit_costs) > MAX_ELEMENTS:
        raise LimitError(Text("allocation.too_many", limit=MAX_ELEMENTS))
    return unit_costs


def _with_more_copies(name: str, model: Model, most_risk: float) -> list[Chance]:
    """The element's chance with 2, 3… copies, for as long as another can make a difference."""

    def with_copies(count: int) -> Chance:
        figures = model.elements[name].figures | {"copies": count}
        return Modified(name, model.laws[name].unit, figures).chance(model.mission_time or 0.0)

    found = [with_copies(1)]
    while len(found) < MAX_COPIES and found[-1].q > _NO_GAIN * most_risk:
        try:
            more = with_copies(len(found) + 1)
        except StatetableError:  # with its `control`, p would pass 1
            break
        if more.q >= found[-1].q:
            break
        found.append(more)
    return found[1:]
