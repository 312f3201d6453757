"""A long job for a whole class, which goes on while the browser asks how far it is."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from statetable.commands.batch import Progress, guarded
from statetable.errors import StatetableError, collected_warnings
from statetable.locale import Text

_Result = TypeVar("_Result")


class ClassJob(Generic[_Result]):
    """`job` is given a dict for the files that it writes, and a function to report progress."""

    def __init__(self, job: Callable[[dict[str, bytes], Progress], _Result]) -> None:
        self.files: dict[str, bytes] = {}
        self.share = 0.0
        self.result: _Result | None = None
        self.error: StatetableError | None = None
        self._is_stopped = False
        threading.Thread(target=self._run, args=[job], daemon=True).start()

    @property
    def is_running(self) -> bool:
        return self.result is None and self.error is None

    def stop(self) -> None:
        """Its result is no longer wanted, so the workers can turn to something else."""
        self._is_stopped = True

    def _run(self, job: Callable[[dict[str, bytes], Progress], _Result]) -> None:
        with collected_warnings():  # the page has shown them with the tables
            outcome = guarded(job, self.files, self._advance)
        if isinstance(outcome, StatetableError):
            self.error = outcome
        else:
            self.result = outcome

    def _advance(self, share: float) -> None:
        if self._is_stopped:
            raise StatetableError(Text("common.interrupted"))
        self.share = share
