"""Running many independent jobs. If one of them fails, the others are still done."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar

from statetable.commands.workers import Workers
from statetable.errors import OurFault, StatetableError, our_fault
from statetable.locale import Text

Progress = Callable[[float], None]

_Key = TypeVar("_Key")
_Result = TypeVar("_Result")


class Batch:
    """Runs jobs on the caller's executor, which stays open, or else on workers of our own."""

    def __init__(self, executor: Executor | None, progress: Progress | None) -> None:
        if executor is not None and not isinstance(executor, Executor):
            raise StatetableError(Text("classroom.not_an_executor", found=type(executor).__name__))
        self._executor = executor
        self._progress = progress
        # Workers that are lent need no others behind them: once they are closed, the work stops.
        self._workers = executor if isinstance(executor, Workers) else Workers()
        self._pending: dict[Future[Any], tuple[Any, bool]] = {}
        self._share_done = 0.0
        self.failed = False  # whether a fault of ours has cost a job

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for future in self._pending:
            future.cancel()
        if self._workers is not self._executor:
            self._workers.close()

    def run(
        self,
        function: Callable[..., _Result],
        jobs: Mapping[_Key, tuple[Any, ...]],
        share: float = 1.0,
    ) -> Iterator[tuple[_Key, _Result | StatetableError]]:
        """Each job's key with its result or its error, as they finish.

        `jobs` holds the arguments of `function`, and `share` is their part of the whole progress.
        """
        finished: SimpleQueue[Future[Any]] = SimpleQueue()

        def start(key: _Key, pool: Executor) -> None:
            future = pool.submit(guarded, function, *jobs[key])
            self._pending[future] = (key, pool is self._workers)
            future.add_done_callback(finished.put)

        for key in jobs:
            try:
                start(key, self._executor or self._workers)
            except RuntimeError:  # the caller's pool has broken, or was shut down
                start(key, self._workers)
        while self._pending:
            future = _next(finished)
            key, is_ours = self._pending.pop(future)
            if not is_ours and (future.cancelled() or future.exception()):
                # Jobs raise nothing, so a worker died, and may have taken innocent jobs with it.
                start(key, self._workers)
                continue
            error = future.exception()
            result = _sendable(error) if error else future.result()
            self.failed |= isinstance(result, OurFault)
            yield key, result
            self._share_done += share / len(jobs)
            if self._progress:
                self._progress(min(self._share_done, 1.0))


def _next(finished: SimpleQueue[Future[Any]]) -> Future[Any]:
    while True:
        with suppress(Empty):  # on Windows, Ctrl-C cannot stop a wait with no timeout
            return finished.get(timeout=0.2)


def guarded(function: Callable[..., _Result], *arguments: Any) -> _Result | StatetableError:
    """A job that raises nothing: its error is its result."""
    try:
        return function(*arguments)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is no Exception
        return _sendable(error)


def result_or_raise(outcome: _Result | StatetableError) -> _Result:
    """The result of a `guarded` job. If that is an error, it is raised again."""
    if isinstance(outcome, StatetableError):
        raise outcome
    return outcome


def _sendable(error: BaseException) -> StatetableError:
    """A plain error, which can be sent between processes whatever its class was."""
    if not isinstance(error, StatetableError):
        return our_fault(error)
    kind = OurFault if isinstance(error, OurFault) else StatetableError
    return kind(error.cause, error.file, error.place)
