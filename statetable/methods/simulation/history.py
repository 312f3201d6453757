"""Direct simulation: one unbroken history of every unit's failures and repairs."""

from __future__ import annotations

import math

import numpy as np

from statetable.methods.sampling.draws import Floats, Indices, batch_size, system_fails
from statetable.methods.simulation.system import RepairableSystem
from statetable.methods.states import Bits

# In events. Windows double so that a short job stays short. Larger arrays than these are slower:
# their memory goes back to the operating system after each window.
_FIRST_WINDOW, _LARGEST_WINDOW = 3000, 14_000


class History:
    """A history that begins in the steady state, and so needs no warming up.

    Units do not affect each other, so each one's times are drawn in bulk for a window of time.
    Sorting merges them, and a running exclusive OR gives the state after every event. That is
    O(log n) an event where the structure is a truth table, and one evaluation of it otherwise.
    """

    def __init__(self, system: RepairableSystem, rng: np.random.Generator) -> None:
        self.events = 0
        self._system, self._rng = system, rng
        self._down = rng.random(len(system.mtbf)) < system.q
        self._failed = bool(system_fails(system.structure, self._down[:, None])[0])
        # Each unit's coming events, in hours from the start of the window.
        self._coming: list[Floats] = list(system.time_left(self._down[:, None], rng))
        self._window = _FIRST_WINDOW
        self._since_change = 0.0
        self._periods = [np.empty(0)]
        self._changes = 0
        # Periods before the first repair of the system belong to no whole run.
        self._skipped = 1 if self._failed else 2

    @property
    def runs(self) -> int:
        """How many times the system has worked, failed and been repaired."""
        return max(0, (self._changes - self._skipped) // 2)

    def periods(self, runs: int) -> tuple[Floats, Floats]:
        """The hours up and the hours down of the first `runs` runs."""
        self._periods = [np.concatenate(self._periods)]
        whole = self._periods[0][self._skipped : self._skipped + 2 * runs]
        return whole[0::2], whole[1::2]

    def advance(self) -> None:
        """Simulate the next window of time."""
        hours = self._window / self._system.event_rate
        self._window = min(2 * self._window, _LARGEST_WINDOW, batch_size(self._system.structure))
        by_unit = [self._events_of(unit, hours) for unit in range(len(self._down))]
        times, units = _merged(by_unit)
        failed = np.append(self._failed, self._fails_after(units))
        changes = times[np.flatnonzero(failed[1:] != failed[:-1])]
        periods = np.diff(np.concatenate([[-self._since_change], changes, [hours]]))
        self._periods.append(periods[:-1])
        self._since_change, self._failed = float(periods[-1]), bool(failed[-1])
        self._down ^= np.array([len(events) % 2 for events in by_unit], dtype=bool)
        self._changes += len(changes)
        self.events += len(times)

    def _events_of(self, unit: int, hours: float) -> Floats:
        system, coming = self._system, self._coming[unit]
        while coming[-1] < hours:
            expected = (hours - coming[-1]) / (system.mtbf[unit] + system.mttr[unit])
            cycles = int(expected + 2 * math.sqrt(expected)) + 2
            more = np.empty(len(coming) + 2 * cycles)
            fresh = more[len(coming) - 1 :]
            down_next = int(self._down[unit]) ^ len(coming) % 2
            working, repairing = fresh[1 + down_next :: 2], fresh[2 - down_next :: 2]
            np.multiply(self._rng.standard_exponential(cycles), system.mtbf[unit], out=working)
            np.multiply(
                system.repair.durations(cycles, self._rng), system.mttr[unit], out=repairing
            )
            more[: len(coming)] = coming
            fresh.cumsum(out=fresh)
            coming = more
        within = coming.searchsorted(hours)
        self._coming[unit] = coming[within:] - hours
        return coming[:within]

    def _fails_after(self, units: Indices) -> Bits:
        """Whether the system is down after each event, given the unit that each event flips."""
        table = self._system.fails_in_state
        if table is not None:
            bits = 1 << np.arange(len(self._down))[::-1]
            states = np.bitwise_xor.accumulate(bits.take(units))
            states ^= bits @ self._down
            return table.take(states)
        flips = np.zeros((len(self._down), len(units)), dtype=bool)
        flips[units, np.arange(len(units))] = True
        down = np.logical_xor.accumulate(flips, axis=1) ^ self._down[:, None]
        return system_fails(self._system.structure, down)


def _merged(by_unit: list[Floats]) -> tuple[Floats, Indices]:
    """All events in order of time, and the unit of each.

    The unit's number is stored in the last bits of the time, because `sort` is several times
    faster than `argsort`. Positive floats sort as their bit patterns do.

    >>> _merged([np.array([1.0, 4.0]), np.array([2.0])])[1].tolist()
    [0, 1, 0]
    """
    mask = (1 << len(by_unit).bit_length()) - 1
    times = np.concatenate(by_unit)
    keys = times.view(np.int64)
    keys &= ~mask
    keys |= np.repeat(np.arange(len(by_unit)), [len(events) for events in by_unit])
    keys.sort()
    return times, keys & mask
