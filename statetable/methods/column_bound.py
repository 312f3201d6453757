"""A quick lower bound on the number of columns, to refuse a large system without solving it."""

from __future__ import annotations

import numpy as np

from statetable.methods.states import Bits, system_works
from statetable.model import Structure

_TRIALS = 300
_MOST_ELEMENTS = 100
_TRIALS_AT_ONCE = 20  # each takes a byte for every gate and element compared


def columns_at_least(structure: Structure) -> int:
    """The state table has at least this many columns, even after series elements are merged.

    Elements are repaired in a random order, and bisection finds the one whose repair changes the
    system's state. That element needs a column. If the failures of two such elements have
    different effects in some state, they are not in series, and need two columns.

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

    critical, trials = np.unique((turn == low).argmax(axis=0), return_index=True)
    critical, trials = critical[:_MOST_ELEMENTS], trials[:_MOST_ELEMENTS]
    outcomes = []
    for start in range(0, len(trials), _TRIALS_AT_ONCE):
        some = trials[start : start + _TRIALS_AT_ONCE]
        states = np.repeat(turn[:, None, some] < high[some], len(critical), axis=1)
        states[critical, np.arange(len(critical))] = False
        outcomes.append(works(states))
    return len(np.unique(np.hstack(outcomes), axis=0))
