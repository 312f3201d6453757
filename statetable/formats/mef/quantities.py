"""The figures of an Open-PSA model: each expression's value, and how it depends on the time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from statetable.errors import StatetableError, located
from statetable.formats.markup import TRUTH, Tag, read_number
from statetable.formats.mef.definitions import (
    Definition,
    Definitions,
    bottom_up,
    content,
    only_child,
)
from statetable.formats.mef.operations import DEVIATES, LIFE_LAWS, OPERATIONS
from statetable.locale import Text
from statetable.spelling import figure

# The format has no place for the mission time, so our own files keep it in this parameter.
MISSION_TIME = "mission-time"

_SYSTEM_TIME = "system-mission-time"
_SUPPORTED = {
    *OPERATIONS,
    *("float", "int", "bool", "parameter", _SYSTEM_TIME, "ite", "switch", "case", "bin"),
}
# Programs differ on whether "years" and "fit" are converted, so those are refused.
_PLAIN_UNITS = (None, "hours", "hours-1", "float", "int", "bool", "demands")


class Quantity(NamedTuple):
    """A value, and what is known of it as a function of the mission time t."""

    value: float
    varies: bool = False  # with t
    slope: float | None = None  # it is slope·t
    decay: float | None = None  # it is exp(−decay·t)
    entry: Mapping[str, Any] | None = None  # it is the q of an element that has these keys
    time: float | None = None  # the time at which a life law in it was taken


class Quantities:
    """Evaluates expressions. `mission_time` is the caller's, or else the file's, or None."""

    def __init__(self, definitions: Definitions, mission_time: float | None) -> None:
        self.mission_time = mission_time
        self.deviates: list[Tag] = []  # those whose mean was taken
        self._definitions = definitions
        self._parameters: dict[Definition, Quantity | StatetableError] = {}
        self._uses: dict[Definition, list[Definition]] = {}
        self._has_system_time = False
        for definition in definitions.all:
            if definition.kind in ("parameter", "basic-event"):
                self._uses[definition] = self._parameters_in(definition.tag, definition.scope)
        for group, members in definitions.groups.items():
            for holder in group.descendants():
                if holder.name in ("distribution", "factor"):
                    self._parameters_in(holder, members[0].scope)
        # If the file uses <system-mission-time>, a parameter "mission-time" is not special.
        for definition in () if self._has_system_time else self._uses:
            if definition.kind == "parameter" and definition.name == MISSION_TIME:
                self._take_as_mission_time(definition)

    def _take_as_mission_time(self, parameter: Definition) -> None:
        own = self.of(parameter.tag, parameter.scope).value
        if self.mission_time is None:
            self.mission_time = own
        elif self.mission_time != own:
            parameter.tag.warn(Text("readers.time_replaced", time=figure(own)))
        self._parameters[parameter] = Quantity(self.mission_time, varies=True, slope=1.0)

    def of(self, holder: Tag, scope: str) -> Quantity:
        """The value of the one expression inside `holder`."""
        expression = only_child(holder)
        needed: dict[Definition, list[Definition]] = {}
        pending = [] if expression.name == "float" else self._parameters_in(holder, scope)
        while pending:
            parameter = pending.pop()
            if parameter not in needed and parameter not in self._parameters:
                needed[parameter] = self._uses[parameter]
                pending += needed[parameter]
        for parameter in bottom_up(needed) if needed else ():
            if parameter not in self._parameters:
                try:
                    value = self._evaluate(only_child(parameter.tag), parameter.scope)
                    self._parameters[parameter] = value
                except StatetableError as error:  # it does no harm in a branch that is not taken
                    self._parameters[parameter] = error
        return self._evaluate(expression, scope)

    def _parameters_in(self, holder: Tag, scope: str) -> list[Definition]:
        """The parameters that an expression reads, having checked that we support all of it."""
        tags = [tag for top in content(holder) for tag in (top, *top.descendants())]
        for tag in (holder, *tags):
            if tag is not holder and tag.name not in _SUPPORTED:
                tag.refuse_unsupported()
            if (unit := tag.attributes.get("unit")) not in _PLAIN_UNITS:
                tag.refuse(Text("exchange.unit", unit=unit))
            self._has_system_time |= tag.name == _SYSTEM_TIME
        return [self._definitions.find(tag, scope) for tag in tags if tag.name == "parameter"]

    def _evaluate(self, tag: Tag, scope: str) -> Quantity:
        if tag.name in ("float", "int", "bool"):
            text = tag.required("value")
            with located(tag.file.name, tag.place):
                is_truth = tag.name == "bool" and text in TRUTH
                return Quantity(float(TRUTH[text]) if is_truth else read_number(text))
        if tag.name == "parameter":
            found = self._parameters[self._definitions.find(tag, scope)]
            if isinstance(found, StatetableError):
                raise found.with_traceback(None)
            return found
        if tag.name == _SYSTEM_TIME:
            if self.mission_time is None:
                tag.refuse(Text("exchange.needs_mission_time"))
            return Quantity(self.mission_time, varies=True, slope=1.0)
        if tag.name in ("ite", "switch"):
            return self._chosen(tag, scope)
        if tag.name in DEVIATES:
            self.deviates.append(tag)
        arguments = [self._evaluate(child, scope) for child in _arguments(tag)]
        return self._in_time(tag.name, _value(tag, [each.value for each in arguments]), arguments)

    def _chosen(self, tag: Tag, scope: str) -> Quantity:
        """The value of the first case whose condition holds, or else the last expression."""
        cases = [case.children for case in tag.children[:-1]]
        if tag.name == "ite":
            cases = [tag.children[:-1]]
        elif not tag.children or tag.all("case") != tag.children[:-1]:
            tag.refuse(Text("readers.bad_switch"))
        if any(len(case) != 2 for case in cases):
            tag.refuse(Text("readers.bad_switch"))
        chosen, varies = tag.children[-1], False
        for condition, expression in cases:
            holds = self._evaluate(condition, scope)
            varies |= holds.varies
            if holds.value:
                chosen = expression
                break
        found = self._evaluate(chosen, scope)
        return Quantity(found.value, varies=True) if varies else found

    def _in_time(self, operation: str, value: float, arguments: Sequence[Quantity]) -> Quantity:
        """The result of an operation, recognised as one of our laws where it is one."""
        varying = [each for each in arguments if each.varies]
        if operation in LIFE_LAWS:
            *figures, time = arguments
            pace = time.slope if time.varies else 1.0
            entry = None
            if pace and pace > 0 and not any(each.varies for each in figures):
                entry = _entry(operation, [each.value for each in figures], pace)
            taken_at = self.mission_time if varying else time.value
            return Quantity(value, bool(varying), entry=entry, time=taken_at)
        if len(varying) != 1:
            times = (each.time for each in arguments if each.time is not None)
            return Quantity(value, bool(varying), time=next(times, None))
        slope, decay = varying[0].slope, varying[0].decay
        scales = operation in ("neg", "mul") or (operation == "div" and arguments[0].varies)
        if slope is not None and scales:
            values = [slope if each.varies else each.value for each in arguments]
            return Quantity(value, varies=True, slope=OPERATIONS[operation][0](*values))
        if slope is not None and operation == "exp" and slope <= 0:
            return Quantity(value, varies=True, decay=abs(slope))
        if decay is not None and operation == "sub" and arguments[:-1] == [Quantity(1.0)]:
            return Quantity(value, varies=True, entry={"rate": decay}, time=self.mission_time)
        return Quantity(value, varies=True)


def _arguments(tag: Tag) -> list[Tag]:
    if tag.name != "histogram":
        return tag.children
    bins = tag.all("bin")
    if not bins or bins != tag.children[1:] or any(len(each.children) != 2 for each in bins):
        tag.refuse(Text("readers.bad_histogram"))
    return [tag.children[0], *(part for each in bins for part in each.children)]


def _value(tag: Tag, values: list[float]) -> float:
    if tag.name not in OPERATIONS:
        tag.refuse_unsupported()
    function, counts = OPERATIONS[tag.name]
    if not (len(values) in counts if counts else values):
        tag.refuse(Text("exchange.argument_count", tag=tag.name, count=len(values)))
    try:
        value = float(function(*values))
    except (ArithmeticError, ValueError):
        value = math.nan
    if not all(map(math.isfinite, (value, *values))):
        shown = [figure(each) for each in values[:10]]
        tag.refuse(Text("readers.no_value", tag=tag.name, values=shown))
    return value


def _entry(law: str, figures: list[float], pace: float) -> dict[str, Any] | None:
    """An element's keys for a life law whose own time is `pace` times the mission time."""
    match law, figures:
        case ("exponential", [rate]) | ("GLM", [0, rate, 0]):
            return {"rate": rate * pace}
        case "Weibull", [scale, shape, 0]:
            return {"law": "weibull", "scale": scale / pace, "shape": shape}
    return None
