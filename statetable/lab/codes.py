"""Personal codes, and the limit on wrong ones.

A code is twelve digits, which are the same on every keyboard layout. The first four say whose it
is, and the other eight prove it. Wrong tries are counted by those four digits and by browser, and
not by address: a whole class may be behind one address, and one student must not lock it out.
"""

from __future__ import annotations

import re
import secrets
import threading
import time
from collections.abc import Callable, Collection, Hashable

PREFIX_DIGITS, SECRET_DIGITS = 4, 8
MAX_WRONG_PER_CODE, MAX_WRONG_PER_BROWSER = 5, 10
WAIT_SECONDS = 60


def new_code(taken_prefixes: Collection[str]) -> str:
    while (prefix := _digits(PREFIX_DIGITS)) in taken_prefixes:
        pass
    return prefix + _digits(SECRET_DIGITS)


def _digits(count: int) -> str:
    return str(secrets.randbelow(10**count)).zfill(count)


def prefix_of(code: str) -> str:
    return code[:PREFIX_DIGITS]


def as_typed(text: str) -> str:
    """The digits of a code, whatever was put between them.

    >>> as_typed(" 0123-4567 8901")
    '012345678901'
    """
    return re.sub("[^0-9]", "", text)


def as_printed(code: str) -> str:
    """
    >>> as_printed("012345678901")
    '0123 4567 8901'
    """
    return " ".join(re.findall("....", code))


class TooManyTries(Exception):
    """The code was not looked at."""


class WrongCodes:
    """Counts the wrong tries of the last minute."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._tries: dict[Hashable, list[float]] = {}  # the one tried longest ago is first

    def check(self, code: str, right: str | None, browser: str) -> bool:
        """Whether `code` is the `right` one. It is limited alike if its prefix is nobody's."""
        limits = {
            ("code", prefix_of(code)): MAX_WRONG_PER_CODE,
            ("browser", browser): MAX_WRONG_PER_BROWSER,
        }
        with self._lock:
            now = self._clock()
            since = now - WAIT_SECONDS
            while self._tries and self._tries[oldest := next(iter(self._tries))][-1] <= since:
                del self._tries[oldest]
            recent = {key: [t for t in self._tries.get(key, ()) if t > since] for key in limits}
            if any(len(recent[key]) >= limit for key, limit in limits.items()):
                raise TooManyTries
            if right is not None and secrets.compare_digest(code, right):
                return True
            for key, times in recent.items():
                self._tries.pop(key, None)
                self._tries[key] = [*times, now]
            return False
