"""A job just past each limit of docs/reference/limits.md, under a cap on memory and time.

A row agrees if the command exits with status 2 and the refusal of that very limit. No row shows
less memory than this process holds, since Linux counts that towards a child's peak.
"""

import multiprocessing
import random
import sys
from collections.abc import Callable
from typing import NamedTuple

from benchmarks import scalable
from benchmarks.harness import ROOT, Row, measure
from benchmarks.oversized import BRIDGE, WORKBOOKS
from benchmarks.scalable import model, names, series, vote
from statetable.files import MAX_TEXT_FILE_BYTES
from tests.support.sheets import write_cells

# This caps address space, of which OxiDD reserves far more than it uses.
GIGABYTES = 8
CPU_SECONDS = 60
CAPPED = f'ulimit -v {GIGABYTES * 2**20}; ulimit -t {CPU_SECONDS}; cd "$0"; exec "$@" 2>&1'
OFFICE, COURSE = (ROOT / "templates" / name for name in ("branch-office.toml", "course.csv"))


class Case(NamedTuple):
    limit: str
    words: str  # of the refusal
    arguments: tuple
    file: str = ""
    write: Callable | None = None


def on_text(limit, words, command, text, file="model.toml"):
    """`text` makes the contents of the file, which the command gets as its last argument."""
    return Case(limit, words, (*command.split(), file), file, lambda path: path.write_text(text()))


def of_bridge(limit, words, flag, answer):
    return Case(limit, words, ("check", BRIDGE, flag, answer))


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


def many_files(path):
    path.write_text(scalable.fault_tree(3))
    for number in range(200):
        path.with_name(f"{number}.xml").write_text("<opsa-mef/>")


def many_submissions(path):
    path.mkdir()
    for number in range(10_001):
        (path / f"{number}.xlsx").touch()


def wide_sheets(path):
    """Thirteen columns of a million rows, with no gap long enough to part them."""
    write_cells(path, {f"{column}{row}": 1 for column in "AM" for row in range(1, 10**6, 200)})


def cases():
    yield from model_cases()
    for limit, write, words in WORKBOOKS:
        yield Case(limit, words, ("verify", "book.xlsx"), "book.xlsx", write)
    yield from build_cases()
    yield from method_cases()
    yield from classroom_cases()


def model_cases():
    for limit, words, text in (
        ("Model's size", "larger than", lambda: "#" * (MAX_TEXT_FILE_BYTES + 1)),
        ("Elements", "20000", lambda: series(20_001)),
        ("Blocks", "50000", lambda: scalable.nested_blocks(50_001)),
        ("Expression's nesting", "nested", lambda: model(1, "(" * 101 + "x0" + ")" * 101)),
        ("Name's length", "name", lambda: series(1).replace("x0", "x" * 201)),
        ("Copies", "copies", lambda: series(1, "{ p = 0.9, copies = 1001 }")),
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
        ("Rates of a priority AND", "200", lambda: priority_and(2, 101)),
    ):
        yield on_text(limit, words, "build", text)
    yield on_text("Units to dispatch", "40", "build --limit 0.1", lambda: series(41))


def method_cases():
    analyse = "analyse --only probability"
    yield on_text(
        "Diagram nodes", "statetable estimate", analyse, lambda: random_paths(300, 300, 3)
    )
    yield on_text("Frontier states", "statetable estimate", analyse, lambda: scalable.grid(30))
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
    # The limit on an answer's length is beyond what a command line holds.
    yield of_bridge("Answer's terms", "5000", "--paths", "x1 x2 + " * 5000 + "x4 x5")
    yield of_bridge("Answer's brackets", "20", "--orthogonal", "(" * 21 + "x1" + ")" * 21)
    verify = ("verify", "own.xlsx", "--model", BRIDGE)
    yield Case("Cells of a student's own workbook", "12000000", verify, "own.xlsx", wide_sheets)


def rows(folder, options):
    for number, case in enumerate(cases()):
        place = folder / str(number)
        place.mkdir()
        if case.write:  # in a process of its own, or its memory would count towards the runs'
            writer = multiprocessing.get_context("fork").Process(
                target=case.write, args=[place / case.file]
            )
            writer.start()
            writer.join()
        command = (sys.executable, "-m", "statetable", *case.arguments)
        run = measure("sh", "-c", CAPPED, place, *command, statuses=())
        agree = run.status == 2 and case.words in run.output and "Traceback" not in run.output
        note = "" if agree else f"exit {run.status}: {' '.join(run.output.split())[-200:]}"
        yield Row(f"Refuse: {case.limit}", run.seconds, run.megabytes, agree=agree, note=note)
