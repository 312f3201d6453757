"""From runs to intervals: ratio estimates over batches that are independent, or nearly so."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from statetable.methods.sampling.draws import Floats
from statetable.methods.sampling.intervals import Interval, within_factor
from statetable.methods.simulation.student import student_quantile

LEAST_BATCHES = 15
_MOST_BATCHES = 100
_RUNS_IN_BATCH = 2
_RELAXATION_TIMES = 8


class Batches(NamedTuple):
    """Each batch's hours up, hours down and system failures."""

    up: Floats
    down: Floats
    failures: Floats


def batches_in_time(up: Floats, down: Floats, relaxation_time: float) -> Batches:
    """Batch means: group successive runs by the interval of time in which they begin.

    Failures come in clusters while a slow repair lasts, so successive runs are dependent. Each
    interval is several times the `relaxation_time`, so that the batches are nearly independent.

    >>> batches_in_time(np.full(8, 9.0), np.full(8, 1.0), relaxation_time=5.0).failures.tolist()
    [4.0, 4.0]
    """
    starts = np.cumsum(up + down)
    total = starts[-1]
    independent = total / (_RELAXATION_TIMES * relaxation_time)
    most = min(_MOST_BATCHES, len(up) / _RUNS_IN_BATCH, independent)
    starts -= up + down
    firsts = np.unique(starts.searchsorted(np.linspace(0, total, max(int(most), 1) + 1)[1:-1]))
    firsts = np.append(0, firsts[firsts < len(up)])
    counts = np.diff(firsts, append=len(up)).astype(float)
    return Batches(np.add.reduceat(up, firsts), np.add.reduceat(down, firsts), counts)


def ratio_intervals(
    batches: Batches, runs: int, confidence: float
) -> tuple[Interval, Interval, Interval]:
    """Unavailability, MTBF and MTTR, by the delta method on logarithms with Student's quantile."""
    count = len(batches.up)
    quantile = student_quantile(count - 1, confidence)

    def ratio(above: Floats, below: Floats) -> Interval:
        residuals = above / above.sum() - below / below.sum()
        error = math.sqrt(float(np.square(residuals).sum()) * count / (count - 1))
        # Even if all runs are alike, an event rarer than 1 in `runs` may have been missed.
        return within_factor(float(above.sum() / below.sum()), quantile * max(error, 1 / runs))

    odds = ratio(batches.down, batches.up)
    unavailability = Interval(*(value / (1 + value) for value in odds))
    mtbf, mttr = (ratio(hours, batches.failures) for hours in (batches.up, batches.down))
    return unavailability, mtbf, mttr
