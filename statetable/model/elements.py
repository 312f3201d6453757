"""The things that fail, and the figures that say how often. All times are hours."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

from statetable.errors import LimitError, StatetableError
from statetable.locale import Text

MAX_NAME_LENGTH = 200
MAX_COPIES = 1000
# Far beyond any real figure, yet sums and products of a few such numbers cannot overflow.
MAX_FIGURE = 1e100

LAW_KEYS = ("p", "q", "rate", "mtbf")
DEMAND_KEYS = ("demand", "time_using", "time_other")
FIGURE_KEYS = (*LAW_KEYS, "mttr", "missed", "copies", "usage", *DEMAND_KEYS, "control", "cost")

_Range = tuple[Callable[[float], bool], Text]
_SHARE: _Range = (lambda value: 0 <= value <= 1, Text("model.a_share"))
_POSITIVE: _Range = (lambda value: 0 < value < math.inf, Text("model.a_positive"))
_NOT_NEGATIVE: _Range = (lambda value: 0 <= value < math.inf, Text("model.a_non_negative"))
_COUNT: _Range = (
    lambda value: 1 <= value <= MAX_COPIES and value == int(value),
    Text("model.a_count", limit=MAX_COPIES),
)
_RANGES = {
    **dict.fromkeys(("p", "q", "missed", "usage", "demand", "control", "share"), _SHARE),
    **dict.fromkeys(("mtbf", "time_using", "time_other"), _POSITIVE),
    **dict.fromkeys(("rate", "mttr", "cost", "mission_time"), _NOT_NEGATIVE),
    "copies": _COUNT,
}


def require_figure(key: str, value: object) -> None:
    """Refuse a `value` that the figure `key` cannot take."""
    allows, wanted = _RANGES[key]
    if isinstance(value, bool) or not isinstance(value, int | float) or not allows(value):
        raise StatetableError(Text("model.bad_figure", key=key, wanted=wanted, found=repr(value)))
    least = 1 / MAX_FIGURE if _RANGES[key] is _POSITIVE else 0  # these are divided by
    if not least <= value <= MAX_FIGURE:
        bounds = {"least": f"{least:g}", "most": f"{MAX_FIGURE:g}"}
        raise LimitError(Text("model.extreme_figure", key=key, **bounds))


def require_name(name: object) -> None:
    if not isinstance(name, str) or not name.strip() or len(name) > MAX_NAME_LENGTH:
        found = repr(name)[:MAX_NAME_LENGTH]
        raise StatetableError(Text("model.bad_name", found=found, limit=MAX_NAME_LENGTH))


@dataclass(frozen=True)
class Element:
    """An element with exactly one of `p`, `q`, `rate` and `mtbf`, each figure as it was typed."""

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

    def __post_init__(self) -> None:
        require_name(self.name)
        given = self.figures
        for key, value in given.items():
            require_figure(key, value)
        if sum(key in given for key in LAW_KEYS) != 1:
            self._refuse("model.one_law")
        if self.repairable and not self.timed:
            self._refuse("model.mttr_needs_rate")
        if self.missed is not None and self.repairable:
            self._refuse("model.missed_with_repair")
        demand_keys = sum(key in given for key in DEMAND_KEYS)
        if demand_keys not in (0, len(DEMAND_KEYS)) or (demand_keys and "usage" in given):
            self._refuse("model.usage_or_demand")

    def _refuse(self, key: str) -> NoReturn:
        raise StatetableError(Text(key, name=self.name))

    @property
    def figures(self) -> dict[str, float]:
        """The figures that were given, by key."""
        return {key: value for key in FIGURE_KEYS if (value := getattr(self, key)) is not None}

    @property
    def timed(self) -> bool:
        """Whether it is given by a rate or an MTBF rather than by a probability."""
        return self.rate is not None or self.mtbf is not None

    @property
    def repairable(self) -> bool:
        return self.mttr is not None

    @property
    def failure_rate(self) -> float:
        """λ, however it was given; NaN for an element that is not `timed`."""
        if self.mtbf is not None:
            return 1 / self.mtbf
        return math.nan if self.rate is None else self.rate

    @property
    def shaped_by_use(self) -> bool:
        """Whether its probability is 1 − ρqˢ + Θ, for its copies, usage or control."""
        return bool(set(self.modifiers) - {"missed"})

    @property
    def modifiers(self) -> tuple[str, ...]:
        """The given keys that alter the plain law, for methods that must refuse them by name."""
        given = self.figures
        return tuple(
            key for key in ("missed", "copies", "usage", "demand", "control") if key in given
        )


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


@dataclass(frozen=True)
class PriorityAnd:
    """The equivalent element that fails when its `inputs` have all failed, in their order."""

    inputs: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"pand({', '.join(self.inputs)})"
