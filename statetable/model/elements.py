"""The things that fail, and the figures that say how often. All times are hours."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from statetable.errors import StatetableError
from statetable.locale import Text
from statetable.model.laws import LAWS, MODIFIERS, AtOneTime, ConstantRate, Fixed, Law, law_of
from statetable.model.parameters import COUNT, NOT_NEGATIVE, PERCENT, POSITIVE, SHARE, Parameter

MAX_NAME_LENGTH = 200

# Every figure that users type. Readers take its unit from here, and sheets the rule for its cell.
_OF_LAWS = {
    "p": Parameter(SHARE, "share"),
    "q": Parameter(SHARE, "share"),
    "rate": Parameter(NOT_NEGATIVE, "per hour"),
    "mtbf": Parameter(POSITIVE, "hours"),
    "mttr": Parameter(NOT_NEGATIVE, "hours"),
    **{key: parameter for law in LAWS.values() for key, parameter in law.parameters.items()},
}
_OF_ELEMENTS = _OF_LAWS | {
    "missed": Parameter(SHARE, "share"),
    "copies": Parameter(COUNT, "number"),
    "usage": Parameter(SHARE, "share"),
    "demand": Parameter(SHARE, "share"),
    "time_using": Parameter(POSITIVE, "hours"),
    "time_other": Parameter(POSITIVE, "hours"),
    "control": Parameter(SHARE, "share"),
    "cost": Parameter(NOT_NEGATIVE, "money"),
}
PARAMETERS = _OF_ELEMENTS | {
    "share": Parameter(SHARE, "share"),
    "mission_time": Parameter(NOT_NEGATIVE, "hours"),
    "limit": Parameter(SHARE, "share"),
    "time": Parameter(NOT_NEGATIVE, "hours"),
    "step": Parameter(POSITIVE, "hours"),
    "gamma": Parameter(PERCENT, "number"),
}
LAW_FIGURE_KEYS, FIGURE_KEYS = tuple(_OF_LAWS), tuple(_OF_ELEMENTS)
DEMAND_KEYS = ("demand", "time_using", "time_other")


def require_figure(key: str, value: object) -> None:
    """Refuse a `value` that the figure `key` cannot take."""
    PARAMETERS[key].range.require(key, value)


def require_name(name: object) -> None:
    if not isinstance(name, str) or not name.strip() or len(name) > MAX_NAME_LENGTH:
        found = repr(name)[:MAX_NAME_LENGTH]
        raise StatetableError(Text("model.bad_name", found=found, limit=MAX_NAME_LENGTH))


@dataclass(frozen=True)
class Element:
    """An element, with each figure as it was typed. Methods ask its `law`, not the figures."""

    name: str
    p: float | None = None
    q: float | None = None
    rate: float | None = None
    mtbf: float | None = None
    mttr: float | None = None
    missed: float | None = None
    copies: float | None = None
    usage: float | None = None
    demand: float | None = None
    time_using: float | None = None
    time_other: float | None = None
    control: float | None = None
    cost: float | None = None
    label: str = ""
    undeveloped: bool = False  # in a fault tree: a cause not analysed further, drawn as a diamond
    law_name: str = ""  # of a law that is chosen by name
    # The figures that have no field above: those that laws add.
    other_figures: Mapping[str, float] = field(default_factory=dict, hash=False)
    only_at: float | None = None  # the one time at which its p or q holds, if they change with time

    def __post_init__(self) -> None:
        require_name(self.name)
        given = self.figures
        for key, value in given.items():
            require_figure(key, value)
        if self.law.repaired and "missed" in given:
            raise StatetableError(Text("model.missed_with_repair", name=self.name))
        demand_keys = sum(key in given for key in DEMAND_KEYS)
        if demand_keys not in (0, len(DEMAND_KEYS)) or (demand_keys and "usage" in given):
            raise StatetableError(Text("model.usage_or_demand", name=self.name))

    @classmethod
    def from_entry(cls, name: str, entry: Mapping[str, Any]) -> Element:
        """An element from its keys in a model file."""
        own = {key: value for key, value in entry.items() if key != "law"}
        other = {
            key: own.pop(key) for key in LAW_FIGURE_KEYS if key in own and not hasattr(cls, key)
        }
        return cls(name, **own, law_name=entry.get("law", ""), other_figures=other)

    @property
    def entry(self) -> dict[str, Any]:
        """Its keys in a model file."""
        others = {"law": self.law_name, "label": self.label, "undeveloped": self.undeveloped}
        time = {} if self.only_at is None else {"only_at": self.only_at}
        return self.figures | time | {key: value for key, value in others.items() if value}

    @property
    def figures(self) -> dict[str, float]:
        """The figures that were given, by key."""
        given = {**vars(self), **self.other_figures}
        return {key: given[key] for key in FIGURE_KEYS if given.get(key) is not None}

    def with_figures(self, figures: Mapping[str, float]) -> Element:
        return Element.from_entry(self.name, {**self.entry, **figures}) if figures else self

    @cached_property
    def law(self) -> Law:
        """The law of one unit. `Model.laws` adds common causes and the `modifiers` to it."""
        figures = {key: value for key, value in self.figures.items() if key in _OF_LAWS}
        law = law_of(self.name, self.law_name, figures)
        if self.only_at is None:
            return law
        NOT_NEGATIVE.require("only_at", self.only_at)
        if not isinstance(law, Fixed):
            raise StatetableError(Text("readers.only_at_needs_chance", name=self.name))
        return AtOneTime(self.name, law.p, law.q, self.only_at)

    @property
    def timed(self) -> bool:
        """Whether it has a constant failure rate."""
        return isinstance(self.law, ConstantRate)

    @property
    def failure_rate(self) -> float:
        """λ, however it was given; NaN for an element that is not `timed`."""
        return self.law.rate if isinstance(self.law, ConstantRate) else math.nan

    @property
    def repairable(self) -> bool:
        return self.law.repaired

    @property
    def shaped_by_use(self) -> bool:
        """Whether its probability is 1 − ρqˢ + Θ, for its copies, usage or control."""
        return bool(set(self.modifiers) - {"missed"})

    @property
    def modifiers(self) -> tuple[str, ...]:
        """The given keys that change the law of one unit."""
        return tuple(key for key in MODIFIERS if getattr(self, key) is not None)


@dataclass(frozen=True)
class CommonCause:
    """An added element that fails all `members` at once, and takes a `share` of their failures."""

    name: str
    members: tuple[str, ...]
    share: float
    rate: float | None = None  # its own rate, needed when the members' rates differ

    def __post_init__(self) -> None:
        require_name(self.name)
        require_figure("share", self.share)
        if self.rate is not None:
            require_figure("rate", self.rate)
        if len(set(self.members)) != len(self.members) or len(self.members) < 2:
            raise StatetableError(Text("model.group_members", name=self.name))

    @property
    def figures(self) -> dict[str, float]:
        return {"share": self.share} | ({} if self.rate is None else {"rate": self.rate})

    def split(self, members: Sequence[Element]) -> list[Law]:
        """The law of the added element, and the law of each member's own failures."""
        laws: list[Fixed | ConstantRate] = []
        for member in members:
            if not isinstance(member.law, Fixed | ConstantRate):
                member.law.refuse("laws.no_common_cause")
            laws.append(member.law)
        if len({(type(member.law), member.mttr) for member in members}) > 1:
            raise StatetableError(Text("model.group_laws"))
        first = replace(laws[0], element=self.name)
        figures = [law.q if isinstance(law, Fixed) else law.rate for law in laws]
        if self.rate is not None:
            if isinstance(first, Fixed):
                raise StatetableError(Text("model.group_rate_unused"))
            added: Law = replace(first, rate=self.rate)
        elif all(math.isclose(figure, figures[0]) for figure in figures):
            added = first.part(self.share)
        else:
            key = "model.group_chances" if isinstance(first, Fixed) else "model.group_rates"
            raise StatetableError(Text(key))
        return [added, *(law.part(1 - self.share) for law in laws)]


@dataclass(frozen=True)
class PriorityAnd:
    """The equivalent element that fails when its `inputs` have all failed, in their order."""

    inputs: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"pand({', '.join(self.inputs)})"
