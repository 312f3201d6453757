"""Branch and bound over one design from each menu."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.allocation.menus import Floats, Indices, Menu, risk_bound
from statetable.methods.bdd import DecisionDiagram
from statetable.model import Structure

MAX_SEARCH_WORK = 2 * 10**8  # boxes of designs examined, times the size of the problem
_BOXES_AT_ONCE = 2048
_SAME_COST = 1e-12


def cheapest_designs(
    structure: Structure, menus: Sequence[Menu], most_risk: float, budget: float
) -> list[int] | None:
    """A design from each variable's menu, with Q within `most_risk` at the least total cost.

    Of equally cheap designs the safest wins; None if none is within `budget`. A box holds a range
    of each menu. It is cut down to what the best cost so far can buy, dropped if even its best is
    too risky, and otherwise split. The worst case is exponential in the number of menus.
    """
    bound = risk_bound(structure, menus)
    size = max(len(menus), len(DecisionDiagram(structure)) // 4)
    last = np.array([[len(menu.costs) - 1] for menu in menus])
    stack, work = [(_least_useful(bound, last, most_risk), last)], 0
    best, best_risk = None, np.inf
    while stack:
        first, last = stack.pop()
        work += (first.shape[1] + 100) * size
        if work > MAX_SEARCH_WORK:
            raise LimitError(Text("allocation.too_hard"))
        costs = _costs(menus, first)
        spare = budget * (1 + _SAME_COST) - costs.sum(axis=0)
        within = [
            m.costs.searchsorted(c + spare, "right") for m, c in zip(menus, costs, strict=True)
        ]
        last = np.minimum(last, np.array(within) - 1)
        first, last = first[:, spare >= 0], last[:, spare >= 0]
        hopeful = bound(first, last) <= most_risk
        first, last = first[:, hopeful], last[:, hopeful]
        risks, totals = bound(first, first), _costs(menus, first).sum(axis=0)
        if (enough := risks <= most_risk).any():
            least = totals[enough].min()
            at = np.where(enough & (totals <= least * (1 + _SAME_COST)), risks, np.inf).argmin()
            if least < budget * (1 - _SAME_COST) or risks[at] < best_risk:
                best, best_risk, budget = first[:, at].tolist(), risks[at], least
        first, last = _split(menus, first[:, ~enough], last[:, ~enough])
        starts = range(0, first.shape[1], _BOXES_AT_ONCE)
        stack += [
            (first[:, s : s + _BOXES_AT_ONCE], last[:, s : s + _BOXES_AT_ONCE]) for s in starts
        ]
    return best


def _least_useful(
    bound: Callable[[Indices, Indices], Floats], last: Indices, most_risk: float
) -> Indices:
    """Each menu's first design that could do with every other menu at its best, by bisection."""
    low, high = np.zeros(len(last), np.intp), last[:, 0]
    while (low < high).any():
        middle = (low + high) // 2
        capped = np.where(np.eye(len(last), dtype=bool), middle, last)
        could_do = bound(np.zeros_like(capped), capped) <= most_risk
        low = np.where(could_do, low, np.minimum(middle + 1, high))
        high = np.where(could_do, middle, high)
    return low[:, None]


def _costs(menus: Sequence[Menu], designs: Indices) -> Floats:
    return np.array([menu.costs[row] for menu, row in zip(menus, designs, strict=True)])


def _split(menus: Sequence[Menu], first: Indices, last: Indices) -> tuple[Indices, Indices]:
    """Split each box where its next step is dearest, since that takes most from the budget."""
    steps = _costs(menus, np.minimum(first + 1, last)) - _costs(menus, first)
    rows, boxes = np.where(first < last, steps, -1).argmax(axis=0), np.arange(first.shape[1])
    lower_last, upper_first = last.copy(), first.copy()
    lower_last[rows, boxes] = (3 * first[rows, boxes] + last[rows, boxes]) // 4
    upper_first[rows, boxes] = lower_last[rows, boxes] + 1
    return np.hstack([upper_first, first]), np.hstack([last, lower_last])
