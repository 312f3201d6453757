"""This checkout against an older one, on the same work, in CPU time and wall time.

python -m benchmarks.older CHECKOUT [JOB ...] [--repeat N]
"""

import argparse
import math
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import ROOT, Row, measure, print_rows, python, statetable
from benchmarks.workbooks import write_model
from tests.support.engines import libreoffice_command

# Events for each failure of the system, in the course of release 0.1.0: 11, 800, 1,600 and 61,000.
REPORT_VARIANTS = ("1", "7", "22", "5")

# The summary and the states' probabilities are saved wrong, so only recalculating gives P.
SPOIL_SAVED_VALUES = """
import re, sys, zipfile
for path in sys.argv[1:]:
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    summary = "xl/worksheets/sheet1.xml"
    parts[summary] = re.sub(rb"</f><v>[0-9.]+<", b"</f><v>7<", parts[summary])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name, xml in parts.items():
            book.writestr(name, xml.replace(b"E-00", b"E-01") if "sheets/" in name else xml)
"""


def against(work, options, arguments, same):
    """Run a command in both checkouts by turns. `same` compares the two JSON results."""
    runs = {ROOT: [], options.checkout: []}
    for _ in range(options.repeat + 1):  # the first run may compile the modules
        for checkout, made in runs.items():
            made.append(statetable(*arguments, "--json", checkout=checkout))
    ours, older = (made[1:] for made in runs.values())
    return _row(work, (ours, older), same(ours[0].json, older[0].json))


def _row(work, sides, agree):
    ours, older = (min(runs, key=lambda run: run.cpu_seconds) for runs in sides)
    peer = ("The older checkout", older.cpu_seconds, older.megabytes)
    wall, older_wall = (min(run.seconds for run in runs) for runs in sides)
    note = f"CPU time; wall time {wall:.2f} s against {older_wall:.2f} s, {older_wall / wall:.2f}×"
    return Row(work, ours.cpu_seconds, ours.megabytes, *peer, agree, note)


def report(folder, options):
    def same(ours, older):
        methods = [[row["method"] for row in each["comparison"]] for each in (ours, older)]
        return methods[0] == methods[1] and math.isclose(ours["probability"], older["probability"])

    course = options.checkout / "templates" / "course.csv"
    for variant in REPORT_VARIANTS:
        arguments = ("report", course, "--variant", variant, "-o", folder / "r.docx", "--force")
        yield against(f"`report` for variant {variant}", options, arguments, same)


def variants(folder, options):
    def same(ours, older):
        pairs = zip(ours["variants"], older["variants"], strict=True)
        return ours["ok"] and all(
            math.isclose(a["probability"], b["probability"]) for a, b in pairs
        )

    arguments = ("variants", options.checkout / "templates" / "course.csv", "-o", folder, "--force")
    yield against("`variants` for 30", options, arguments, same)


def recalculation(folder, options):
    """LibreOffice starts, opens each checkout's workbook, recalculates it and saves its summary."""
    write_model(model := folder / "model.toml", 16)
    books = {ROOT: folder / "ours.xlsx", options.checkout: folder / "older.xlsx"}
    for checkout, book in books.items():
        statetable("build", model, "-o", book, "--no-verify", checkout=checkout)
    exact = statetable("analyse", model, "--only", "probability", "--json").json["probability"]
    python(SPOIL_SAVED_VALUES, *books.values())

    def opened(book):
        return measure(*libreoffice_command("soffice", folder / "profile", [book], folder, "csv"))

    statetable("build", ROOT / "templates" / "bridge.toml", "-o", folder / "bridge.xlsx")
    opened(folder / "bridge.xlsx")  # the first start makes the profile
    by_turns = [[opened(book) for book in books.values()] for _ in range(options.repeat)]
    agree = all(
        f"{exact:.12f}"[:-2] in book.with_suffix(".csv").read_text(errors="replace").split("\n")[4]
        for book in books.values()
    )
    sides = list(zip(*by_turns, strict=True))
    yield _row("LibreOffice recalculating 65,536 states", sides, agree)


JOBS = {"report": report, "variants": variants, "recalculation": recalculation}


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
    with tempfile.TemporaryDirectory() as compiled:
        # Both sides keep their bytecode, as an installed package does, outside the checkouts.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = compiled
        sys.exit(0 if print_rows(rows(options)) else 1)


if __name__ == "__main__":
    main()
