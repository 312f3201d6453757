"""This checkout against an older one, on the same stored course table, in CPU time.

python -m benchmarks.older CHECKOUT [JOB ...] [--repeat N]
"""

import argparse
import math
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import ROOT, Row, print_rows, statetable

# Events for each failure of the system, in the course of release 0.1.0: 11, 800, 1,600 and 61,000.
REPORT_VARIANTS = ("1", "7", "22", "5")


def against(work, options, arguments, same):
    """Run a command in both checkouts by turns. `same` compares the two JSON results."""
    runs = {ROOT: [], options.checkout: []}
    for _ in range(options.repeat):
        for checkout, made in runs.items():
            made.append(statetable(*arguments, "--json", checkout=checkout))
    ours, older = (min(made, key=lambda run: run.cpu_seconds) for made in runs.values())
    peer = ("The older checkout", older.cpu_seconds, older.megabytes)
    note = f"CPU time; wall time {ours.seconds:.2f} s against {older.seconds:.2f} s"
    return Row(work, ours.cpu_seconds, ours.megabytes, *peer, same(ours.json, older.json), note)


def report(folder, options):
    def same(ours, older):
        methods = [[row["method"] for row in each["comparison"]] for each in (ours, older)]
        return methods[0] == methods[1] and math.isclose(ours["probability"], older["probability"])

    course = options.checkout / "templates" / "course.csv"
    for variant in REPORT_VARIANTS:
        arguments = ("report", course, "--variant", variant, "-o", folder / "r.docx", "--force")
        yield against(f"`report` for variant {variant}", options, arguments, same)


JOBS = {"report": report}


def rows(options):
    for job in options.jobs or JOBS:
        with tempfile.TemporaryDirectory() as folder:
            yield from JOBS[job](Path(folder), options)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("checkout", type=lambda text: Path(text).resolve(), help="its folder")
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(JOBS))
    parser.add_argument("--repeat", type=int, default=3, help="runs of each side; the best counts")
    options = parser.parse_args()
    if options.checkout == ROOT or not (options.checkout / "statetable" / "__main__.py").is_file():
        parser.error(f"{options.checkout} is not another checkout of statetable")
    if unknown := set(options.jobs) - set(JOBS):
        parser.error(f"unknown job: {', '.join(unknown)}")
    sys.exit(0 if print_rows(rows(options)) else 1)


if __name__ == "__main__":
    main()
