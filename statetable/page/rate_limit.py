"""How often one visitor may do something."""

from __future__ import annotations

import math
import threading
import time
from collections import deque
from collections.abc import Hashable

from statetable.locale import Text
from statetable.page.refusal import Refusal

_SECONDS = 60


class RateLimit:
    """At most `count` times in any minute. The text of the key `message` has a field `seconds`."""

    def __init__(self, count: int, message: str = "page.too_often") -> None:
        self._count = count
        self._message = message
        self._times: dict[Hashable, deque[float]] = {}
        self._lock = threading.RLock()

    def spend(self, who: Hashable) -> None:
        """Count one more time, or refuse."""
        with self._lock:
            now = time.monotonic()
            times = self._times.get(who, deque(maxlen=self._count))
            seconds = math.ceil(times[0] + _SECONDS - now) if len(times) >= self._count else 0
            if seconds > 0:
                raise Refusal(Text(self._message, seconds=seconds), 429, seconds)
            times.append(now)
            self._times.pop(who, None)
            self._times[who] = times
            # The visitors are in the order of their last time, so those to forget come first.
            while self._times[first := next(iter(self._times))][-1] < now - _SECONDS:
                del self._times[first]
