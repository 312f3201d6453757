"""A job just past each limit of docs/reference/limits.md, under a cap on memory and time.

    python -m benchmarks.limits [WORD ...]    only the limits with one of these words in their name

A row agrees if the command names that very limit, and exits with status 2 unless it goes on with
its other work. No row shows less memory than this process holds, since Linux counts that towards a
child's peak.
"""

import multiprocessing
import random
import sys
import tempfile
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from benchmarks import oversized_work, scalable
from benchmarks.harness import ROOT, Row, measure, print_rows
from benchmarks.oversized import BRIDGE, WORKBOOKS
from benchmarks.scalable import model, names, series, vote
from statetable.files import MAX_TEXT_FILE_BYTES
from tests.support.sheets import write_cells, write_raw

# This caps address space, of which OxiDD reserves far more than it uses.
GIGABYTES = 8
CPU_SECONDS = 60
CAPPED = f'ulimit -v {GIGABYTES * 2**20}; ulimit -t {CPU_SECONDS}; cd "$0"; exec "$@" 2>&1'
AGEING = '{ law = "weibull", scale = 1000, shape = 2 }'
OFFICE, COURSE = (ROOT / "templates" / name for name in ("branch-office.toml", "course.csv"))


class Case(NamedTuple):
    limit: str
    words: str  # of the refusal
    arguments: tuple
    file: str = ""
    write: Callable | None = None
    statuses: tuple = (2,)
    program: tuple = ("-m", "statetable")


def on_text(limit, words, command, text, file="model.toml"):
    """`text` makes the contents of the file, which the command gets as its last argument."""
    return Case(limit, words, (*command.split(), file), file, lambda path: path.write_text(text()))


def of_bridge(limit, words, flag, answer):
    return Case(limit, words, ("check", BRIDGE, flag, answer))


def handed_in(limit, words, write, name="work.xlsx", **more):
    """`grade` gives the file a row that says so, and goes on."""
    arguments = ("grade", COURSE, "handed-in", "-o", "marks.xlsx", "--json")
    return Case(limit, words, arguments, f"handed-in/{name}", write, (0, 1, 2), **more)


def lowered(module, constant, seconds):
    """The command with a shorter limit on time, since the real one would be most of the run."""
    setting = f"import {module}; {module}.{constant} = {seconds}"
    return "-c", f"{setting}; import runpy; runpy.run_module('statetable', run_name='__main__')"


def priority_and(inputs, mission_time):
    gate = {"fails": f"pand({', '.join(names(inputs))})"}
    return model(inputs, gate, "{ rate = 1 }", mission_time=mission_time)


def voting_blocks(count, size, shared=0):
    """Blocks in series, each of which needs two of its own elements and the `shared` ones."""
    every = names(count * size + shared)
    inputs = (every[i * size : (i + 1) * size] + every[count * size :] for i in range(count))
    blocks = {f"b{i}": f"atleast(2, {', '.join(each)})" for i, each in enumerate(inputs)}
    return model(len(every), " & ".join(blocks), blocks=blocks)


def pairs_of_blocks(depth):
    blocks = {f"b{i}": f"x{2 * i} | x{2 * i + 1} & b{i + 1}" for i in range(depth - 1)}
    return model(2 * depth, "b0", blocks=blocks | {f"b{depth - 1}": f"x{2 * depth - 1}"})


def random_paths(size, count, length):
    """No order of the variables suits these, and no short formula."""
    rng = random.Random(0)
    return model(size, {"paths": [rng.sample(names(size), length) for _ in range(count)]})


def many_steps(count):
    """Each block is read by two others, and so takes a column. No shorter formula does the same."""
    rng = random.Random(0)
    own = (" & ".join(rng.sample(names(14), 3)) for _ in range(count))
    blocks = {f"b{i}": f"xor(b{i + 2}, b{i + 1} & {each})" for i, each in enumerate(own)}
    return model(14, "b0", blocks=blocks | {f"b{count}": "x0", f"b{count + 1}": "!x0"})


def vote_of_products(count):
    """One gate that cannot be cut into steps."""
    products = random.Random(0).sample(list(combinations(names(14), 4)), count)
    return model(14, f"atleast(28, {', '.join(map(' & '.join, products))})")


def vote_of_chains(length):
    """The table has only 13 columns, but the diagram has 49 decisions for each link of a chain."""
    every = names(13 * length)
    chains = (" & ".join(every[at : at + length]) for at in range(0, len(every), length))
    return model(len(every), f"atleast(7, {', '.join(chains)})")


def many_files(path):
    path.write_text(scalable.fault_tree(3))
    for number in range(200):
        path.with_name(f"{number}.xml").write_text("<opsa-mef/>")


def many_submissions(path):
    path.mkdir()
    for number in range(10_001):
        (path / f"{number}.xlsx").touch()


def many_filled_cells(path):
    write_raw(path, f"<row>{'<c><v>1</v></c>' * 20}</row>" * 200_001)


def wide_table(path):
    path.with_name("model.toml").write_text(vote(2, 21))
    columns = dict(zip("ABCDEFGHIJKLMNOPQRSTU", names(21), strict=True))
    bits = {f"{column}{row}": row % 2 for column in columns for row in range(2, 10)}
    write_cells(path, {f"{column}1": name for column, name in columns.items()} | bits)


def cases():
    yield from model_cases()
    for limit, write, words in WORKBOOKS:
        yield Case(limit, words, ("verify", "book.xlsx"), "book.xlsx", write)
    yield from build_cases()
    yield from method_cases()
    yield from classroom_cases()
    yield from submission_cases()


def model_cases():
    for limit, words, text in (
        ("Model's size", "larger than", lambda: "#" * (MAX_TEXT_FILE_BYTES + 1)),
        ("Elements", "20000", lambda: series(20_001)),
        ("Blocks", "50000", lambda: scalable.nested_blocks(50_001)),
        ("Expression's nesting", "nested", lambda: model(1, "(" * 101 + "x0" + ")" * 101)),
        ("Name's length", "name", lambda: series(1).replace("x0", "x" * 201)),
        ("Copies", "copies", lambda: series(1, "{ p = 0.9, copies = 1001 }")),
        ("Spares", "spares", lambda: series(1, "{ rate = 1, spares = 1001 }")),
        ("A time", "1e+100", lambda: series(1, "{ mtbf = 2e100, mttr = 1 }")),
        ("Inputs of a priority AND", "inputs", lambda: priority_and(7, 1)),
    ):
        yield on_text(limit, words, "analyse", text)
    table = "element,from,to,p\n" + "x,A,B,0.9\n" * 125_001
    yield on_text("Table's cells", "cells", "analyse", lambda: table, "model.csv")
    for limit, tags in (("XML tags", "<label/>" * 500_000), ("Their nesting", "<label>" * 100)):
        xml = f"<opsa-mef>{tags}</opsa-mef>"
        yield on_text(limit, "nested", "analyse", xml.__str__, "tree.xml")
    included = (f"--include={number}.xml" for number in range(200))
    yield Case("Files", "files", ("analyse", "tree.xml", *included), "tree.xml", many_files)


def build_cases():
    for limit, words, text in (
        ("Columns", "statetable analyse", lambda: vote(2, 21)),
        ("Columns: the 30 × 30 grid", "statetable analyse", lambda: scalable.grid(30)),
        ("Tables of blocks", "statetable analyse", lambda: pairs_of_blocks(100)),
        ("States of all blocks", "statetable analyse", lambda: voting_blocks(16, 16)),
        ("Shared elements of a block", "statetable analyse", lambda: voting_blocks(4, 3, 11)),
        ("Cells of a table", "cells", lambda: random_paths(20, 60, 13)),
        ("Steps of logic", "steps", lambda: many_steps(2100)),
        ("Written formula's length", "8192", lambda: vote_of_products(800)),
        ("Decisions", "50000", lambda: vote_of_chains(1021)),
        ("Rates of a priority AND", "200", lambda: priority_and(2, 101)),
    ):
        yield on_text(limit, words, "build", text)
    yield on_text("Units to dispatch", "40", "build --limit 0.1", lambda: series(41))
    yield on_text(
        "Formulas over time",
        "formulas",
        "build --mission-time 1 --times 0:1000:1",
        lambda: series(200, AGEING),
    )


def method_cases():
    analyse = "analyse --only probability"
    yield on_text(
        "Diagram nodes", "statetable estimate", analyse, lambda: random_paths(300, 300, 3)
    )
    yield on_text("Frontier states", "statetable estimate", analyse, lambda: scalable.grid(30))
    yield Case("Points of a curve", "1001", ("analyse", OFFICE, "--times", "0:1001:1"))
    yield Case("Runs", "5000000", ("simulate", OFFICE, "--runs", 5_000_001))
    yield on_text("Simulated elements", "5000", "simulate", lambda: series(5001))
    yield on_text("Simulation's work", "events", "simulate --method direct", lambda: vote(1, 4))
    yield Case("Samples", "100000000", ("estimate", BRIDGE, "--samples", 10**8 + 1))
    yield on_text("Sampling's work", "samples", "estimate --samples 100000000", lambda: series(101))
    priced = "{ p = 0.9, cost = 1 }"
    yield on_text("Priced elements", "200", "allocate --target 0.9", lambda: series(201, priced))
    weak = "{ p = 0.1, cost = 1 }"
    yield on_text("Copies added", "copies", "allocate --target 0.9", lambda: series(200, weak))
    tied = f"atleast(159, {', '.join(names(159) * 2)})"
    yield on_text("Exported vote", "50000", "export -o tree.xml", lambda: model(159, tied))


def classroom_cases():
    generate = "generate -o course.csv"
    yield Case("Variants", "1000", (*generate.split(), OFFICE, "--count", 1001))
    yield on_text("Master's links", "60", generate, lambda: scalable.chain(61))
    yield on_text("Master's paths", "10000", generate, lambda: scalable.grid(6))
    roster = "name\n" + "".join(f"Student {number}\n" for number in range(5001))
    variants = ("variants", COURSE, "-o", "out", "--roster", "roster.csv")
    yield Case("Exercises", "5000", variants, "roster.csv", lambda path: path.write_text(roster))
    grade = ("grade", COURSE, "handed-in", "-o", "marks.xlsx")
    yield Case("Submissions", "10000", grade, "handed-in", many_submissions)
    yield of_bridge("Answer's terms", "5000", "--paths", "x1 x2 + " * 5000 + "x4 x5")
    yield of_bridge("Answer's brackets", "20", "--orthogonal", "(" * 21 + "x1" + ")" * 21)
    verify = ("verify", "own.xlsx", "--model", BRIDGE)
    yield Case(
        "Cells of a student's own workbook", "4000000", verify, "own.xlsx", many_filled_cells
    )
    verify = ("verify", "own.xlsx", "--model", "model.toml")
    yield Case("Columns of a student's own table", "up to 20", verify, "own.xlsx", wide_table)


def submission_cases():
    work = oversized_work
    yield handed_in("Answer's length", "200000", work.long_answer)
    yield handed_in("Equivalents of an exercise", "100 equivalents", work.many_equivalents)
    for limit, words, write in (
        ("All zips together", "zips together", work.large_zips_together),
        ("A student's zip", "100 MB or 200 files", work.large_student_zip),
        ("Files in a student's zip", "100 MB or 200 files", work.many_files_in_zip),
        ("A file in a zip", "limit of 100 MB", work.large_file_in_zip),
        ("Zips in zips", "deeper", work.deep_zips),
    ):
        yield handed_in(limit, words, write, "work.zip")
    grade = ("grade", COURSE, "class.zip", "-o", "marks.xlsx")
    yield Case("The class's zip", "1000 MB", grade, "class.zip", work.large_class_zip)
    program = lowered("statetable.commands.workers", "MAX_SECONDS_PER_JOB", 2)
    yield handed_in("Time for one file, set to 2 s", "stopped", work.slow_workbook, program=program)
    program = lowered("statetable.commands.libreoffice", "MAX_SECONDS_PER_FILE", 0.05)
    limit = "Time to convert a file, set to 0.05 s"
    yield handed_in(limit, "LibreOffice", work.ods_file, "work.ods", program=program)


def rows(folder, options):
    return tried(cases(), folder)


def tried(chosen, folder):
    for number, case in enumerate(chosen):
        place = folder / str(number)
        place.mkdir()
        if case.write:  # in a process of its own, or its memory would count towards the runs'
            writer = multiprocessing.get_context("fork").Process(
                target=case.write, args=[place / case.file]
            )
            writer.start()
            writer.join()
        command = (sys.executable, *case.program, *case.arguments)
        run = measure("sh", "-c", CAPPED, place, *command, statuses=())
        agree = run.status in case.statuses and case.words in run.output
        agree &= "Traceback" not in run.output
        note = "" if agree else f"exit {run.status}: {' '.join(run.output.split())[-200:]}"
        yield Row(f"Refuse: {case.limit}", run.seconds, run.megabytes, agree=agree, note=note)


def main(words):
    chosen = (case for case in cases() if not words or any(word in case.limit for word in words))
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(0 if print_rows(tried(chosen, Path(folder))) else 1)


if __name__ == "__main__":
    main(sys.argv[1:])
