"""Running one side of a comparison in a process of its own, and the row that reports it."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    status: int

    @property
    def json(self):
        return json.loads(self.output.splitlines()[-1])


@dataclass(frozen=True)
class Row:
    """Our time against a peer's on the same work. `agree` is None where nothing is compared."""

    work: str
    seconds: float
    megabytes: float
    peer: str = ""
    peer_seconds: float | None = None
    peer_megabytes: float | None = None
    agree: bool | None = None
    note: str = ""


def measure(*command, repeat=1, statuses=(0,)):
    """The quickest of `repeat` whole-process runs, with its peak memory. Needs Linux."""
    run = min((_once(command) for _ in range(repeat)), key=lambda run: run.seconds)
    if statuses and run.status not in statuses:
        raise RuntimeError(f"{command} exited with {run.status}: {run.output[-500:]}")
    return run


def statetable(*arguments, **options):
    return measure(sys.executable, "-m", "statetable", *arguments, **options)


def python(code, *arguments, **options):
    return measure(sys.executable, "-c", code, *arguments, **options)


def _once(command):
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen([str(part) for part in command], stdout=output, cwd=ROOT)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, output.read(), process.returncode)
