"""What kind of number a figure is: its range and its unit."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

from statetable.errors import LimitError, StatetableError
from statetable.locale import Text
from statetable.spelling import as_given

MAX_COPIES = 1000
# Far beyond any real figure, yet sums and products of a few such numbers cannot overflow.
MAX_FIGURE = 1e100


class Range(NamedTuple):
    """The numbers from `least` to `most`, and the words for them."""

    words: Text
    least: float = 0
    most: float = math.inf
    excludes_least: bool = False
    whole: bool = False

    def require(self, key: str, value: object) -> None:
        """Refuse a `value` of the figure `key` that is not in this range."""
        if isinstance(value, bool) or not isinstance(value, int | float) or not self._has(value):
            cause = Text("model.bad_figure", key=key, wanted=self.words, found=as_given(value))
            raise StatetableError(cause)
        least = 1 / MAX_FIGURE if self.excludes_least else 0  # we divide by such figures
        if not least <= value <= MAX_FIGURE:
            bounds = {"least": f"{least:g}", "most": f"{MAX_FIGURE:g}"}
            raise LimitError(Text("model.extreme_figure", key=key, **bounds))

    def _has(self, value: float) -> bool:
        above = self.least < value if self.excludes_least else self.least <= value
        return above and self.most >= value != math.inf and not (self.whole and value % 1)


SHARE = Range(Text("model.a_share"), most=1)
POSITIVE = Range(Text("model.a_positive"), excludes_least=True)
NOT_NEGATIVE = Range(Text("model.a_non_negative"))
COUNT = Range(Text("model.a_count", limit=MAX_COPIES), 1, MAX_COPIES, whole=True)
PERCENT = Range(Text("over_time.a_percentage"), most=100 - 1e-12, excludes_least=True)


class Parameter(NamedTuple):
    range: Range
    unit: Literal["hours", "per hour", "share", "number", "money"]
