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
        self.count = count
        self._message = message
        self._times: dict[Hashable, deque[float]] = {}
        self._lock = threading.RLock()

    def require_room(self, who: Hashable) -> None:
        """Refuse if `who` has reached the limit. This alone counts nothing."""
        with self._lock:
            times = self._times.get(who, deque())
            wait = times[0] + _SECONDS - time.monotonic() if len(times) >= self.count else 0
        if wait > 0:
            seconds = math.ceil(wait)
            raise Refusal(Text(self._message, seconds=seconds), 429, seconds)

    def spend(self, who: Hashable) -> None:
        """Count one more time, or refuse."""
        with self._lock:
            self.require_room(who)
            now = time.monotonic()
            times = self._times.pop(who, deque(maxlen=self.count))
            times.append(now)
            self._times[who] = times
            # The visitors are in the order of their last time, so those to forget come first.
            while self._times[first := next(iter(self._times))][-1] < now - _SECONDS:
                del self._times[first]
