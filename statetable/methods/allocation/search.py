"""Branch and bound over one design from each front."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from statetable.errors import Limit
from statetable.locale import Text
from statetable.methods.allocation.pareto import Floats, Indices, ParetoFront, risk_bound
from statetable.methods.bdd import DecisionDiagram
from statetable.model import Structure

MAX_SEARCH_WORK = 2 * 10**8  # boxes of designs examined, times the size of the problem
_BOXES_AT_ONCE = 2048
_SAME_COST = 1e-12


def cheapest_designs(
    structure: Structure, fronts: Sequence[ParetoFront], most_risk: float, budget: float
) -> list[int] | None:
    """A design from each variable's front, with Q within `most_risk` at the least total cost.

    Of equally cheap designs the safest wins; None if none is within `budget`. A box holds a range
    of each front. It is cut down to what the best cost so far can buy, dropped if even its best is
    too risky, and otherwise split. The worst case is exponential in the number of fronts.
    """
    bound = risk_bound(structure, fronts)
    size = max(len(fronts), len(DecisionDiagram(structure)) // 4)
    last = np.array([[len(front.costs) - 1] for front in fronts])
    stack = [(_least_useful(bound, last, most_risk), last)]
    work = Limit(MAX_SEARCH_WORK, Text("allocation.too_hard"))
    best, best_risk = None, np.inf
    while stack:
        first, last = stack.pop()
        work.spend((first.shape[1] + 100) * size)
        costs = _costs(fronts, first)
        spare = budget * (1 + _SAME_COST) - costs.sum(axis=0)
        within = [
            f.costs.searchsorted(c + spare, "right") for f, c in zip(fronts, costs, strict=True)
        ]
        last = np.minimum(last, np.array(within) - 1)
        first, last = first[:, spare >= 0], last[:, spare >= 0]
        possible = bound(first, last) <= most_risk
        first, last = first[:, possible], last[:, possible]
        risks, totals = bound(first, first), _costs(fronts, first).sum(axis=0)
        if (enough := risks <= most_risk).any():
            least = totals[enough].min()
            at = np.where(enough & (totals <= least * (1 + _SAME_COST)), risks, np.inf).argmin()
            if least < budget * (1 - _SAME_COST) or risks[at] < best_risk:
                best, best_risk, budget = first[:, at].tolist(), risks[at], least
        first, last = _split(fronts, first[:, ~enough], last[:, ~enough])
        for start in range(0, first.shape[1], _BOXES_AT_ONCE):
            boxes = slice(start, start + _BOXES_AT_ONCE)
            stack.append((first[:, boxes], last[:, boxes]))
    return best


def _least_useful(
    bound: Callable[[Indices, Indices], Floats], last: Indices, most_risk: float
) -> Indices:
    """Each front's first design that is enough when all other parts have their best designs."""
    low, high = np.zeros(len(last), np.intp), last[:, 0]
    while (low < high).any():
        middle = (low + high) // 2
        capped = np.where(np.eye(len(last), dtype=bool), middle, last)
        is_enough = bound(np.zeros_like(capped), capped) <= most_risk
        low = np.where(is_enough, low, np.minimum(middle + 1, high))
        high = np.where(is_enough, middle, high)
    return low[:, None]


def _costs(fronts: Sequence[ParetoFront], designs: Indices) -> Floats:
    return np.array([front.costs[row] for front, row in zip(fronts, designs, strict=True)])


def _split(fronts: Sequence[ParetoFront], first: Indices, last: Indices) -> tuple[Indices, Indices]:
    """Split each box at its most expensive next step, which narrows the search most."""
    steps = _costs(fronts, np.minimum(first + 1, last)) - _costs(fronts, first)
    rows, boxes = np.where(first < last, steps, -1).argmax(axis=0), np.arange(first.shape[1])
    lower_last, upper_first = last.copy(), first.copy()
    lower_last[rows, boxes] = (3 * first[rows, boxes] + last[rows, boxes]) // 4
    upper_first[rows, boxes] = lower_last[rows, boxes] + 1
    return np.hstack([upper_first, first]), np.hstack([last, lower_last])
