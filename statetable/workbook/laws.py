"""Element laws as formulas, a stage to a column, so that each can be read on its own."""

from __future__ import annotations

from collections.abc import Mapping

from statetable.model import CommonCause, Element, Model
from statetable.workbook import formula as f
from statetable.workbook.formula import Formula, LiveChance
from statetable.workbook.layout import Row

# Excel has no EXPM1, and 1 − EXP(−x) loses the digits of a small x; its series keeps them.
_SMALL_EXPOSURE = 0.0001


def has_operational(model: Model) -> bool:
    return model.mission_time is not None and any(e.repairable for e in model.elements.values())


def stages(model: Model) -> list[str]:
    """The roles of the derived columns that this model's laws pass through."""
    elements = model.elements.values()
    operational = has_operational(model)
    needed = {
        "own_rate": any(model.elements[g.members[0]].timed for g in model.common_causes),
        "exposure": operational or any(e.timed and not e.repairable for e in elements),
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


class Law:
    """The derived cells of one row of the inputs, from the typed `figures` that it depends on."""

    def __init__(self, row: Row, figures: Mapping[str, Formula], time: Formula | None) -> None:
        self.row = row
        self.figures = dict(figures)
        self.time = time

    def element(self, element: Element, share: Formula | None) -> None:
        """An element's law; in a common-cause group it keeps all but `share` of its failures."""
        if share is not None:
            self._keep(1 - share)
        self._finish(element)
        if element.cost is not None:
            factors = (self.figures[key] for key in ("cost", "copies") if key in self.figures)
            self.row.put("total_cost", f.product(factors))

    def common_cause(self, group: CommonCause, member: Mapping[str, Formula]) -> None:
        """The added element, which takes its share of the law of a `member`."""
        inherited = ("mttr",) if group.rate is not None else ("p", "q", "rate", "mtbf", "mttr")
        self.figures |= {key: member[key] for key in inherited if key in member}
        if group.rate is None:
            self._keep(self.figures["share"])
        self._finish(None)

    def exposure(self) -> Formula:
        """λt, the failures to expect during the mission."""
        assert self.time is not None
        if "mtbf" in self.figures:
            return self.row.put("exposure", self.time / self.figures["mtbf"])
        return self.row.put("exposure", self.figures["rate"] * self.time)

    def failure_rate(self) -> Formula:
        return 1 / self.figures["mtbf"] if "mtbf" in self.figures else self.figures["rate"]

    def priority_and(self, q: Formula) -> None:
        self._put("operational_", self._put("", LiveChance(1 - q, q)))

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

    def _finish(self, element: Element | None) -> None:
        if element and element.modifiers:
            unit = self._put("unit_", self._plain())
            final = self._put("", self._modified(element, unit))
        else:
            unit = final = self._put("", self._plain())
        if "mttr" in self.figures and self.time is not None:
            lasts = _exponential(self.exposure())
            final = LiveChance(unit.p * lasts.p, unit.q + unit.p * lasts.q)
            if element and element.modifiers:
                final = self._in_use(self.row.put("operational_unit_q", final.q))
        self._put("operational_", final)

    def _plain(self) -> LiveChance:
        figures = self.figures
        if "p" in figures:
            return LiveChance(figures["p"], 1 - figures["p"])
        if "q" in figures:
            return LiveChance(1 - figures["q"], figures["q"])
        if "mttr" not in figures:
            return _exponential(self.exposure())
        if "mtbf" in figures:
            cycle = figures["mtbf"] + figures["mttr"]
            return LiveChance(figures["mtbf"] / cycle, figures["mttr"] / cycle)
        down_per_up = figures["rate"] * figures["mttr"]
        return LiveChance(1 / (1 + down_per_up), down_per_up / (1 + down_per_up))

    def _modified(self, element: Element, unit: LiveChance) -> LiveChance:
        figures, q = self.figures, unit.q
        if element.missed is not None:
            # The denominator is 1 − βp, written so that it neither cancels nor reaches zero.
            missed = figures["missed"]
            found = (1 - missed) * unit.p
            q = f.if_(missed.equals(1), 1, unit.q / (unit.q + found))
            if not element.shaped_by_use:
                return LiveChance(f.if_(missed.equals(1), 0, found / (unit.q + found)), q)
            q = self.row.put("tested_q", q)
        if element.demand is not None:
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


def _exponential(x: Formula) -> LiveChance:
    series = x - x**2 / 2 + x**3 / 6
    return LiveChance(f.exp(-x), f.if_(x < _SMALL_EXPOSURE, series, 1 - f.exp(-x)))
