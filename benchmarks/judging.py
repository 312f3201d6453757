"""Own workbooks of 1,024 states in many layouts, judged right and with a mistake."""

import sys

from benchmarks.harness import Row, measure


def rows(folder, options):
    run = measure(sys.executable, "-m", "benchmarks.judging_work", folder)
    for name, (ours, theirs, agree) in run.json.items():
        work, note = f"Judge 1,024 states: {name}", "CPU after imports, the slowest of its files"
        yield Row(
            work, ours, run.megabytes, "openpyxl, only reading", theirs, agree=agree, note=note
        )
