"""Worker processes. If one dies or hangs, only its own job is lost.

The standard process pool does not suit. On Windows it imports the caller's script again in
each worker, it cannot stop a job that hangs, and one dead worker fails every job that is waiting.
These workers are plain interpreters that import this module alone and talk over their pipes.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from statetable.errors import OurFault, StatetableError
from statetable.locale import Text

MAX_SECONDS_PER_JOB = 300
SLOW_SECONDS = 5

_JOBS_PER_FULL_COLLECTION = 100
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class Workers(Executor):
    """A process for each core, and `spare` more, each started when it is first needed.

    A job that proves slow goes on, but gives its turn to the next one, in one more process. So up
    to `slow` jobs can hang while the others are done as many at a time as before.
    """

    def __init__(self, spare: int = 0, slow: int = 0) -> None:
        self.count = _cores() + spare
        self._threads = ThreadPoolExecutor(self.count + slow)
        self._turns = threading.Semaphore(self.count)
        self._idle: list[subprocess.Popen[bytes]] = []
        self._lock = threading.Lock()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._closed = False
        # Each worker has one core, so NumPy need not start threads for the others.
        self._environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        # Libraries' temporary files go to one folder, so that a stopped worker leaves none behind.
        self._scratch = ExitStack()
        with suppress(OSError):  # most jobs need no such files
            folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
            self._environment["TMPDIR"] = self._scratch.enter_context(folder)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        return self._threads.submit(self._in_turn, partial(function, *arguments, **named))

    def close(self) -> None:
        """Stop at once. Workers write no output files, so nothing is left half done."""
        with self._lock:
            self._closed = True
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            with suppress(OSError), process:  # closes its pipes, and waits for it
                pass
        self._scratch.close()

    def _in_turn(self, call: Callable[[], Any]) -> Any:
        once = threading.Lock()

        def pass_turn() -> None:
            if once.acquire(blocking=False):
                self._turns.release()

        self._turns.acquire()
        timer = threading.Timer(SLOW_SECONDS, pass_turn)
        timer.start()
        try:
            return self._call(call)
        finally:
            timer.cancel()
            pass_turn()

    def _call(self, call: Callable[[], Any]) -> Any:
        job = pickle.dumps(call)  # only now, so waiting jobs hold no second copy
        process = self._process()
        assert process.stdin and process.stdout
        overdue = threading.Event()

        def give_up() -> None:
            overdue.set()
            process.kill()

        timer = threading.Timer(MAX_SECONDS_PER_JOB, give_up)
        timer.start()
        try:
            process.stdin.write(job)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            process.kill()
            process.wait()
            if overdue.is_set():
                return OurFault(Text("classroom.too_slow", seconds=MAX_SECONDS_PER_JOB))
            return OurFault(Text("files.worker_died"))
        finally:
            timer.cancel()
            self._idle.append(process)

    def _process(self) -> subprocess.Popen[bytes]:
        """An idle worker that is still alive, or else a new one."""
        with self._lock:
            if self._closed:
                raise StatetableError(Text("common.interrupted"))
            while self._idle:
                if (process := self._idle.pop()).poll() is None:
                    return process
            process = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=self._environment,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            self._processes.append(process)
        return process


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def serve() -> None:
    """The main loop of a worker: answer each job until the parent closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    gc.set_threshold(50_000)  # by default, a tenth of a job's time goes on looking for garbage
    with os.fdopen(0, "rb") as jobs, os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # a stray print must not get among the answers
        done = 0
        while jobs.peek(1):
            answers.write(pickle.dumps(pickle.load(jobs)()))
            answers.flush()
            done += 1
            # A job's garbage is freed fastest now, while the processor has it in its cache.
            gc.collect(0 if done % _JOBS_PER_FULL_COLLECTION else 2)
