"""Expected values, and the rule for when a cell agrees with one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from statetable.spreadsheet import Value
from statetable.verifier.state_rows import TOLERANCE, UNDERFLOW


class Near(NamedTuple):
    """A value found by subtracting numbers of size `scale`, which sets its rounding error."""

    value: float
    scale: float

    def times(self, factor: float) -> Near:
        return self.by(Near(factor, 0.0))

    def by(self, other: Near) -> Near:
        if self.scale == math.inf:
            return self
        scale = self.scale * abs(other.value) + other.scale * abs(self.value)
        return Near(self.value * other.value, scale)

    def inverse(self) -> Near:
        if abs(self.value) <= TOLERANCE * self.scale > 0:  # rounding decides even its sign
            return Near(math.nan, math.inf)
        inverse = ratio(1.0, self.value)
        return Near(inverse, self.scale * inverse * inverse)


class ShownWord(NamedTuple):
    """One of the manifest's words, such as "yes". `other` is also right, within rounding."""

    name: str
    other: str | None = None


Expected = float | Near | ShownWord  # NaN stands for the dash of an undefined quantity
ExpectedRow = Mapping[str, Expected]  # by role


def ratio(numerator: float, denominator: float) -> float:
    quotient = numerator / denominator if denominator else math.nan
    return quotient if math.isfinite(quotient) else math.nan


def at_most(value: float, bound: float) -> ShownWord:
    if math.isnan(value):
        return ShownWord("undefined")
    if math.isclose(value, bound, rel_tol=1e-12):
        return ShownWord("yes", "no")
    return ShownWord("yes" if value <= bound else "no")


def shown(expected: Expected, words: Mapping[str, str]) -> float | str:
    if isinstance(expected, ShownWord):
        return words[expected.name]
    number = expected.value if isinstance(expected, Near) else expected
    return float(number) if math.isfinite(number) else words["undefined"]


def agrees(found: Value, expected: Expected, words: Mapping[str, str]) -> bool:
    if isinstance(expected, ShownWord):
        return found in [words[name] for name in expected if name]
    value, scale = expected if isinstance(expected, Near) else (expected, 0.0)
    if scale == math.inf:
        return isinstance(found, float) or found == words["undefined"]
    if not math.isfinite(value):
        return found == words["undefined"]
    return (
        isinstance(found, float)
        and abs(found - value) <= TOLERANCE * max(abs(value), scale) + UNDERFLOW
    )
