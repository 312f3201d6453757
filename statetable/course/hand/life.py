"""Judging a mean time to failure or a gamma-percent life that was worked out by hand."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from statetable.course.hand.numbers import Figure, read_figure
from statetable.course.hand.tokens import UnreadableAnswer
from statetable.errors import StatetableError
from statetable.findings import Finding, Step
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.curves import SystemCurve
from statetable.methods.laws import chances
from statetable.methods.lifetime import gamma_percent_life, mean_time_to_failure
from statetable.model import Model
from statetable.model.laws import Exponential
from statetable.spelling import Numeral, figure

_ROUNDING = 0.005  # three significant digits miss by no more than this
_NUMERICAL = 0.001  # for a figure from a numerical integral or a search

_UNIT = re.compile(r"(?P<thousands>тыс|тис|thousand)?\.?\s*(?:h|hrs?|hours?|ч|час\w*|год\w*)\.?$")
_GROUPED = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}(?:,[0-9]{3})+(?![0-9])")


def judge_life(step: Step, answer: str, model: Model, gamma: float) -> list[Finding]:
    """`step` is a `LifeStep`, and `gamma` the percentage of the gamma-percent life."""
    if step == "mttf":
        true, mistakes = mean_time_to_failure(model), _mistaken_means(model)
        if math.isinf(true):
            raise StatetableError(Text("analyse.endless_life"))
    else:
        true, mistakes = gamma_percent_life(model, gamma), _mistaken_lives(model, gamma)
    readings = _readings(answer)

    def finding(key: str) -> Finding:
        found = readings[0].text
        message = Text(key, found=Numeral(found), expected=figure(true))
        return Finding(message, expected=true, found=found, step=step)

    def gives(value: float) -> bool:
        return any(_rounds(each, value) and _miss(each, value) <= _ROUNDING for each in readings)

    if gives(true):
        return []
    with suppress(StatetableError):  # the model has no such value, so it explains nothing
        for value, key in mistakes:
            if gives(value):
                return [finding(key)]
    if any(_miss(each, true) <= _NUMERICAL for each in readings):
        return [replace(finding("over_time.nearly"), severity="warning")]
    is_rough = any(each.value and _rounds(each, true) for each in readings)
    return [finding("over_time.rough" if is_rough else "over_time.wrong")]


def _readings(answer: str) -> list[Figure]:
    """The hours that were meant. The comma of "1,146" may set off the thousands."""
    text = answer.strip()[-1000:]
    unit = _UNIT.search(text)
    scale = 1000 if unit and unit["thousands"] else 1
    number = text[: unit.start()] if unit else text
    ungrouped = _GROUPED.sub(lambda match: match[0].replace(",", ""), number)
    try:
        readings = [read_figure(ungrouped, whole_digits=20)]
    except UnreadableAnswer:
        raise UnreadableAnswer(Text("over_time.not_hours", found=text[:60])) from None
    with suppress(StatetableError):
        readings.append(read_figure(number, whole_digits=20))
    return [Figure(text[:60], each.value * scale, each.unit * scale) for each in readings]


def _rounds(written: Figure, value: float) -> bool:
    """The last zeros of a whole number, as in 1150, may only hold its places."""
    if not math.isfinite(value):
        return False
    unit = written.unit
    while unit >= 1 and written.value and not written.value % (unit * 10):
        unit *= 10
    return _miss(written, value) * value <= float(min(unit, Fraction(value))) / 2 + 1e-9 * value


def _miss(written: Figure, value: float) -> float:
    if not 0 < value < math.inf or written.value > 1e300:
        return math.inf if written.value != value else 0.0
    return abs(float(written.value) / value - 1)


def _mistaken_means(model: Model) -> Iterator[tuple[float, str]]:
    """The values that known mistakes give, each with the key of its message."""
    laws = SystemCurve(model).laws.values()
    rates = [law.rate for law in laws if isinstance(law, Exponential) and law.rate]
    if rates and len(rates) == len(laws):
        yield 1 / sum(rates), "over_time.rates_added"
        yield sum(1 / rate for rate in rates), "over_time.means_added"
    p, q = DecisionDiagram(model.structure).chance(chances(model))
    if p and q and model.mission_time:
        exposure = -math.log1p(-q) if q < 0.5 else -math.log(p)
        yield model.mission_time / exposure, "over_time.as_exponential"
    yield gamma_percent_life(model, 50), "over_time.gave_median"


def _mistaken_lives(model: Model, gamma: float) -> Iterator[tuple[float, str]]:
    mean = mean_time_to_failure(model)
    yield -mean * math.log(gamma / 100), "over_time.as_exponential"
    yield mean, "over_time.gave_mean"
    yield gamma_percent_life(model, 100 - gamma), "over_time.failed_share"
