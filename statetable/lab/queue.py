"""The files that wait for a verdict, and the threads that see each one through."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable

from statetable.lab.records import Attempt


class JudgingQueue:
    """First come, first served, but one file of a student at a time.

    So one student's slow files hold one worker at most, and attempts are judged in their order.
    """

    def __init__(self, judge: Callable[[Attempt], None], threads: int) -> None:
        self._judge = judge
        self._changed = threading.Condition()
        self._waiting: dict[int, Attempt] = {}
        self._running: dict[int, Attempt] = {}  # by the student's id
        self.is_stopped = False
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(threads)]
        for thread in self._threads:
            thread.start()

    def __len__(self) -> int:
        with self._changed:
            return len(self._waiting) + len(self._running)

    def add(self, attempts: Iterable[Attempt]) -> None:
        with self._changed:
            running = {each.id for each in self._running.values()}
            self._waiting |= {each.id: each for each in attempts if each.id not in running}
            self._changed.notify_all()

    def wait_for(self, attempt: Attempt | None = None, seconds: float | None = None) -> None:
        """Until the attempt is judged, or all are."""

        def is_done() -> bool:
            left = [*self._waiting, *(each.id for each in self._running.values())]
            return self.is_stopped or (attempt.id not in left if attempt else not left)

        with self._changed:
            self._changed.wait_for(is_done, seconds)

    def stop(self) -> None:
        """Start no more. What waits is in the store, and is queued again at the next start."""
        with self._changed:
            self.is_stopped = True
            self._changed.notify_all()

    def join(self) -> None:
        for thread in self._threads:
            thread.join()

    def _work(self) -> None:
        while attempt := self._next():
            try:
                self._judge(attempt)
            finally:
                with self._changed:
                    del self._running[attempt.student_id]
                    self._changed.notify_all()

    def _next(self) -> Attempt | None:
        with self._changed:
            while not self.is_stopped:
                for attempt in self._waiting.values():
                    if attempt.student_id not in self._running:
                        self._running[attempt.student_id] = self._waiting.pop(attempt.id)
                        return attempt
                self._changed.wait()
            return None
