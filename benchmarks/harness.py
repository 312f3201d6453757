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
HEADINGS = ("Work", "Ours, s", "MB", "Peer", "Peer, s", "MB", "Peer ÷ ours", "Agree", "Note")


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    status: int
    cpu_seconds: float  # with those of its workers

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


def print_rows(rows):
    """Print a Markdown table, each row as it comes. Returns whether all the answers agreed."""
    print("|", " | ".join(HEADINGS), "|")
    print("|---" * len(HEADINGS) + "|")
    all_agree = True
    for row in rows:
        print("|", " | ".join(_cells(row)), "|", flush=True)
        all_agree &= row.agree is not False
    return all_agree


def measure(*command, repeat=1, statuses=(0,), checkout=ROOT):
    """The quickest of `repeat` whole-process runs, with its peak memory. Needs Linux."""
    run = min((_once(command, checkout) for _ in range(repeat)), key=lambda run: run.seconds)
    if statuses and run.status not in statuses:
        raise RuntimeError(f"{command} exited with {run.status}: {run.output[-500:]}")
    return run


def statetable(*arguments, **options):
    return measure(sys.executable, "-m", "statetable", *arguments, **options)


def python(code, *arguments, **options):
    return measure(sys.executable, "-c", code, *arguments, **options)


def _cells(row):
    def shown(value, form):
        return "" if value is None else format(value, form)

    return (
        *(row.work, shown(row.seconds, ".3g"), shown(row.megabytes, ".0f")),
        *(row.peer, shown(row.peer_seconds, ".3g"), shown(row.peer_megabytes, ".0f")),
        shown(row.peer_seconds and row.peer_seconds / row.seconds, ".1f"),
        {True: "yes", False: "NO", None: ""}[row.agree],
        row.note,
    )


def _once(command, checkout):
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, cwd=checkout, env=environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        cpu = usage.ru_utime + usage.ru_stime
        return Run(seconds, usage.ru_maxrss / 1024, output.read(), process.returncode, cpu)
