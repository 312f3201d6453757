"""The figures of an Open-PSA model: parameters, arithmetic, and two life laws."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple

from statetable.errors import located
from statetable.formats.markup import Tag, read_number
from statetable.formats.mef.definitions import (
    Definition,
    Definitions,
    bottom_up,
    descendants,
    only_child,
    unsupported,
)
from statetable.locale import Text
from statetable.model.laws.life import Weibull

# The format has no place for the mission time, so our own files keep it in this parameter.
MISSION_TIME = "mission-time"

_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": lambda dividend, divisor: dividend / divisor if divisor else math.nan,
}
_SUPPORTED = {
    *_ARITHMETIC,
    "neg",
    "exponential",
    "Weibull",
    "float",
    "int",
    "parameter",
    "system-mission-time",
}
# Programs differ on whether "years" and "fit" are converted, so those are refused.
_PLAIN_UNITS = (None, "hours", "hours-1", "float", "int", "demands")


class Quantity(NamedTuple):
    """A value; for a life law, also the element's keys and the time that gave it."""

    value: float
    entry: Mapping[str, Any] | None = None
    time: float | None = None


class Quantities:
    """Evaluates expressions. `mission_time` is the caller's, or else the file's, or None."""

    def __init__(self, definitions: Definitions, mission_time: float | None) -> None:
        self.mission_time = mission_time
        self._definitions = definitions
        self._parameters: dict[Definition, Quantity] = {}
        self._uses: dict[Definition, list[Definition]] = {}
        for definition in definitions.all:
            if definition.kind in ("parameter", "basic-event"):
                self._uses[definition] = self._parameters_in(definition.tag, definition.scope)
        for definition in self._uses:
            if definition.kind == "parameter" and definition.name == MISSION_TIME:
                if mission_time is None:
                    self.mission_time = self.of(definition.tag, definition.scope).value
                self._parameters[definition] = Quantity(self.mission_time or 0.0)

    def of(self, holder: Tag, scope: str) -> Quantity:
        """The value of the one expression inside `holder`."""
        needed: dict[Definition, list[Definition]] = {}
        pending = self._parameters_in(holder, scope)
        while pending:
            parameter = pending.pop()
            if parameter not in needed and parameter not in self._parameters:
                needed[parameter] = self._uses[parameter]
                pending += needed[parameter]
        for parameter in bottom_up(needed) if needed else ():
            if parameter not in self._parameters:
                expression = only_child(parameter.tag)
                self._parameters[parameter] = self._evaluate(expression, parameter.scope)
        return self._evaluate(only_child(holder), scope)

    def _parameters_in(self, holder: Tag, scope: str) -> list[Definition]:
        """The parameters that an expression reads, having checked that we support all of it."""
        tags = list(descendants(holder))
        for tag in (holder, *tags):
            if tag is not holder and tag.name not in _SUPPORTED:
                tag.refuse(unsupported(tag))
            if (unit := tag.attributes.get("unit")) not in _PLAIN_UNITS:
                tag.refuse(Text("exchange.unit", unit=unit))
        return [self._definitions.find(tag, scope) for tag in tags if tag.name == "parameter"]

    def _evaluate(self, tag: Tag, scope: str) -> Quantity:
        if tag.name in ("float", "int"):
            with located(tag.file.name, tag.place):
                return Quantity(read_number(tag.required("value")))
        if tag.name == "parameter":
            return self._parameters[self._definitions.find(tag, scope)]
        if tag.name == "system-mission-time":
            if self.mission_time is None:
                tag.refuse(Text("exchange.needs_mission_time"))
            return Quantity(self.mission_time)
        values = [self._evaluate(child, scope).value for child in tag.children]
        if tag.name in _ARITHMETIC and values:
            return Quantity(reduce(_ARITHMETIC[tag.name], values))
        if tag.name == "neg" and len(values) == 1:
            return Quantity(-values[0])
        if tag.name == "Weibull" and len(values) == 4:
            return _weibull(tag, values)
        if tag.name != "exponential" or len(values) != 2:
            tag.refuse(Text("exchange.argument_count", tag=tag.name, count=len(values)))
        rate, time = values
        if not (0 <= rate < math.inf and 0 <= time < math.inf):
            tag.refuse(Text("exchange.bad_exponential", rate=rate, time=time))
        return Quantity(-math.expm1(-rate * time), {"rate": rate}, time)


def _weibull(tag: Tag, values: list[float]) -> Quantity:
    """Our law has no shift in time, so a shifted one gives only its value."""
    scale, shape, shift, time = values
    if not (all(0 <= value < math.inf for value in values) and scale and shape):
        tag.refuse(Text("exchange.bad_weibull", values=", ".join(f"{v:g}" for v in values)))
    q = Weibull("", scale, shape).chance(max(time - shift, 0.0)).q
    entry = {"law": Weibull.name, "scale": scale, "shape": shape}
    return Quantity(q) if shift else Quantity(q, entry, time)
