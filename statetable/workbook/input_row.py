"""A row of the Inputs sheet: from the typed figures to p and q, with one step in each column."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from statetable.methods.laws import has_operational
from statetable.model import Model
from statetable.model.elements import LAW_FIGURE_KEYS
from statetable.model.laws import MODIFIERS, ConstantRate, Exponential, Law, Modified, Repairable
from statetable.model.laws.standby import Standby
from statetable.workbook import formula as f
from statetable.workbook.formula import Formula, LiveChance
from statetable.workbook.layout import Layout, Row

# Excel has no EXPM1, and 1 − EXP(−x) loses the digits of a small x; its series keeps them.
_SMALL_EXPOSURE = 0.0001


def exponential_of(x: Formula) -> LiveChance:
    """p = exp(−x), and a q that keeps its digits however small x is."""
    series = x - x**2 / 2 + x**3 / 6
    return LiveChance(f.exp(-x), f.if_(x < _SMALL_EXPOSURE, series, 1 - f.exp(-x)))


def derived_columns(model: Model) -> list[str]:
    """The roles of the columns that this model's laws pass through."""
    elements = model.elements.values()
    operational = has_operational(model)
    needed = {
        "own_rate": any(isinstance(model.laws[g.name], ConstantRate) for g in model.common_causes),
        "exposure": operational or any(isinstance(e.law, Exponential | Standby) for e in elements),
        "unit_p": any(e.modifiers for e in elements),
        "unit_q": any(e.modifiers for e in elements),
        "tested_q": any(e.missed is not None and e.shaped_by_use for e in elements),
        "usage_share": any(e.demand is not None for e in elements),
        "p": True,
        "q": True,
        "operational_unit_q": operational and any(e.repairable and e.modifiers for e in elements),
        "operational_p": operational,
        "operational_q": operational,
        "total_cost": any(e.cost is not None for e in elements),
    }
    return [role for role, is_needed in needed.items() if is_needed]


@dataclass
class InputRow:
    """`figures` are the cells that the element's law reads, by key. `others` are all the rows."""

    layout: Layout
    row: Row
    figures: dict[str, Formula]
    mission_time: Formula | None
    others: Mapping[str, InputRow]
    times: Formula | None = None  # on the sheet "Over time", in place of the mission time

    @property
    def time(self) -> Formula:
        time = self.times or self.mission_time
        assert time is not None  # a model with a law that ages has one
        return time

    @property
    def rate(self) -> Formula:
        return 1 / self.figures["mtbf"] if "mtbf" in self.figures else self.figures["rate"]

    def exposure(self) -> Formula:
        """λt, the number of failures to expect. That of the mission is written in its own cell."""
        mtbf = self.figures.get("mtbf")
        exposure = self.time / mtbf if mtbf else self.rate * self.time
        return exposure if self.times else self.row.put("exposure", exposure)

    def share_failures(self, members: Sequence[InputRow]) -> None:
        """Make this row a common cause, which takes its share of the failures of `members`."""
        share, has_rate = self.figures["share"], "rate" in self.figures
        inherited = members[0].figures.keys() & ({"mttr"} if has_rate else set(LAW_FIGURE_KEYS))
        self.figures |= {key: members[0].figures[key] for key in inherited}
        if not has_rate:
            self._keep(share)
        for member in members:
            member._keep(1 - share)

    def write(self, law: Law, formula: Callable[[InputRow], LiveChance]) -> None:
        """Write the derived cells. `formula` gives the chance of one unit."""
        if isinstance(law, Modified):
            unit = self._put("unit_", formula(self))
            final = self._put("", self._modified(unit))
        else:
            unit = final = self._put("", formula(self))
        if law.repaired and self.mission_time is not None:
            if not isinstance(law.unit, Repairable):
                law.refuse("laws.no_operational")
            lasts = exponential_of(self.exposure())
            final = LiveChance(unit.p * lasts.p, unit.q + unit.p * lasts.q)
            if isinstance(law, Modified):
                final = self._in_use(self.row.put("operational_unit_q", final.q))
        self._put("operational_", final)
        if "cost" in self.figures:
            factors = (self.figures[key] for key in ("cost", "copies") if key in self.figures)
            self.row.put("total_cost", f.product(factors))

    def _put(self, stage: str, chance: LiveChance) -> LiveChance:
        if stage + "p" not in self.row.table.fields:
            return chance
        return LiveChance(self.row.put(stage + "p", chance.p), self.row.put(stage + "q", chance.q))

    def _keep(self, share: Formula) -> None:
        figures = self.figures
        if "mtbf" in figures:
            figures["rate"] = self.row.put("own_rate", share / figures.pop("mtbf"))
        elif "rate" in figures:
            figures["rate"] = self.row.put("own_rate", share * figures["rate"])
        else:
            figures["q"] = share * (figures["q"] if "q" in figures else 1 - figures.pop("p"))

    def _modified(self, unit: LiveChance) -> LiveChance:
        figures, q = self.figures, unit.q
        if "missed" in figures:
            # The denominator is 1 − βp, written so that it neither cancels nor reaches zero.
            missed = figures["missed"]
            found = (1 - missed) * unit.p
            q = f.if_(missed.equals(1), 1, unit.q / (unit.q + found))
            if figures.keys() & MODIFIERS.keys() == {"missed"}:
                return LiveChance(f.if_(missed.equals(1), 0, found / (unit.q + found)), q)
            q = self.row.put("tested_q", q)
        if "demand" in figures:
            using = figures["demand"] * figures["time_using"]
            other = (1 - figures["demand"]) * figures["time_other"]
            figures["usage"] = self.row.put("usage_share", using / (using + other))
        return self._in_use(q)

    def _in_use(self, q: Formula) -> LiveChance:
        """1 − ρ·qˢ + Θ, with only the parts that the element has."""
        figures = self.figures
        if "copies" in figures:
            q = q ** figures["copies"]
        if "usage" in figures:
            q = figures["usage"] * q
        if "control" in figures:
            return LiveChance(1 - q + figures["control"], f.max_(q - figures["control"], 0))
        return LiveChance(1 - q, q)
