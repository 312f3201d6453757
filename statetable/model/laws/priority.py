"""The law of a priority AND, which is one equivalent element."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, final

from statetable.lazy import np
from statetable.model.laws.basic import Exponential
from statetable.model.laws.law import Chance, Law, LifeSpan, TimeArray


@final
@dataclass(frozen=True)
class FailuresInOrder(Law):
    """Fails when its `members` have all failed, in their order.

    >>> members = Exponential("a", 0.001), Exponential("b", 0.002)
    >>> round(FailuresInOrder("a, then b", members).chance(500).q, 9)
    0.114207332
    """

    name, chosen_by = "priority_and", None

    members: tuple[Exponential, ...]

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(member.element for member in self.members)

    @property
    def rates(self) -> list[float]:
        return [member.rate for member in self.members]

    def chance(self, time: float) -> Chance:
        *in_turn, all_failed, out_of_turn = self._states(time)
        return Chance(sum(in_turn) + out_of_turn, all_failed)

    def density(self, times: TimeArray) -> Any:
        return self.rates[-1] * np.array([self._states(time)[-3] for time in times.tolist()])

    def _states(self, time: float) -> list[float]:
        """The members fail one by one as a Markov chain, which a failure out of turn ends.

        The matrix exponential of that chain keeps the digits that the closed form loses.
        """
        rates, count = self.rates, len(self.rates)
        total = sum(rates) * time
        if not total:
            return [1.0] + [0.0] * (count + 1)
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
        return [float(chance) for chance in step[0] / step[0].sum()]

    def chance_without(self, failed: Collection[str], time: float) -> Chance:
        """Those that have failed are taken to have done so in the worst order.

        If a member that should fail before them still works, the gate can no longer fail.
        """
        left = tuple(member for member in self.members if member.element not in failed)
        if not left:
            return Chance(0.0, 1.0)
        if left != self.members[-len(left) :]:
            return Chance(1.0, 0.0)
        return replace(self, members=left).chance(time)

    def life_span(self) -> LifeSpan | None:
        return LifeSpan.of_all(member.life_span() for member in self.members)
