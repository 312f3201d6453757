"""The times at which a curve is given."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from statetable.errors import LimitError, StatetableError, located
from statetable.locale import Text
from statetable.model.elements import require_figure

MAX_TIMES = 1001
USUAL_STEPS = 20

Times = str | Iterable[float]


class TimeGrid(NamedTuple):
    times: tuple[float, ...]
    step: float | None = None  # None for a list of times

    @classmethod
    def reaching(cls, end: float) -> TimeGrid:
        """Twenty round steps from 0 to `end`, or a little beyond.

        >>> TimeGrid.reaching(1730).step
        100.0
        """
        power = math.floor(math.log10(end / USUAL_STEPS))
        steps = (
            Decimal(digits).scaleb(power) for digits in ("1", "1.5", "2", "2.5", "4", "5", "10")
        )
        step = next(step for step in steps if step * USUAL_STEPS >= end * (1 - 1e-9))
        return _stepped(Decimal(0), step * USUAL_STEPS, step)


def time_grid(times: Times) -> TimeGrid:
    """Read "from:to:step", or a list of times.

    >>> time_grid("0:0.3:0.1").times, time_grid("5,10").times, time_grid("0,5; 2").times
    ((0.0, 0.1, 0.2, 0.3), (5.0, 10.0), (0.5, 2.0))
    """
    with located(place="--times"):
        if isinstance(times, str) and ":" in times:
            figures = _numbers(times, ":")
            if len(figures) != 3 or figures[1] < figures[0] or not figures[2]:
                raise _unreadable(times)
            return _stepped(*(Decimal(repr(figure)) for figure in figures))
        if isinstance(times, str):
            figures = _numbers(times, ";" if ";" in times else r"\s*,\s*|\s+")
        elif isinstance(times, Iterable):
            figures = [_time(time.item() if hasattr(time, "item") else time) for time in times]
        else:
            figures = [_time(times)]
        if not figures:
            raise _unreadable(times)
        _require_count(len(figures))
        return TimeGrid(tuple(figures))


def _stepped(first: Decimal, last: Decimal, step: Decimal) -> TimeGrid:
    count = int((last - first) / step) + 1
    _require_count(count)
    return TimeGrid(tuple(float(first + n * step) for n in range(count)), float(step))


def _numbers(text: str, separator: str) -> list[float]:
    try:
        parts = re.split(separator, text.strip(" []"))
        return [_time(float(part.replace(",", "."))) for part in parts]
    except ValueError:
        raise _unreadable(text) from None


def _time(value: float) -> float:
    require_figure("time", value)
    return float(value)


def _require_count(count: int) -> None:
    if count > MAX_TIMES:
        raise LimitError(Text("over_time.many_times", limit=MAX_TIMES))


def _unreadable(times: object) -> StatetableError:
    return StatetableError(Text("over_time.bad_times", found=str(times)[:60]))
