"""A quick proof that a system has many columns, for when solving it would take long."""

from __future__ import annotations

import numpy as np

from statetable.methods.states import Bits, system_works
from statetable.model import Structure

_TRIALS = 300
_MOST_WITNESSES = 100
_TRIALS_AT_ONCE = 20  # each takes a byte for every gate and witness


def columns_at_least(structure: Structure) -> int:
    """A number of columns that no merging of series elements can get below.

    Elements are repaired in a random order, and bisection finds one whose repair changes the
    system's state. That one matters. Two elements in series leave the same system when either
    fails, so any two that do not, in one of the states found, have columns of their own.

    >>> from statetable.model import Circuit
    >>> circuit = Circuit()
    >>> a, b, c = map(circuit.variable, "abc")
    >>> columns_at_least(circuit.structure("abcd", circuit.any_of([circuit.all_of([a, c]), b])))
    2
    """
    names = structure.variables

    def works(states: Bits) -> Bits:
        return system_works(structure, dict(zip(names, states, strict=True)))

    in_order = np.tile(np.arange(len(names), dtype=np.int32)[:, None], _TRIALS)
    turn = np.random.default_rng(0).permuted(in_order, axis=0)  # by element, then by trial
    low, high = np.zeros(_TRIALS, int), np.full(_TRIALS, len(names))
    at_first = works(turn < low)
    if (works(turn < high) == at_first).any():
        return 0
    while (high - low > 1).any():
        middle = (low + high) // 2
        unchanged = works(turn < middle) == at_first
        low, high = np.where(unchanged, middle, low), np.where(unchanged, high, middle)

    deciding, trials = np.unique((turn == low).argmax(axis=0), return_index=True)
    deciding, trials = deciding[:_MOST_WITNESSES], trials[:_MOST_WITNESSES]
    outcomes = []
    for start in range(0, len(trials), _TRIALS_AT_ONCE):
        some = trials[start : start + _TRIALS_AT_ONCE]
        states = np.repeat(turn[:, None, some] < high[some], len(deciding), axis=1)
        states[deciding, np.arange(len(deciding))] = False
        outcomes.append(works(states))
    return len(np.unique(np.hstack(outcomes), axis=0))
