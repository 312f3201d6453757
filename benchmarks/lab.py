"""A class that hands in through `serve --lab`, on 127.0.0.1, while the teacher's board is open.

The shipped course is used. The students' browsers are threads here, and share the cores with the
server. A time runs from the first byte sent to the page that has the mark and the hints.
"""

import os
import re
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from statistics import median

from benchmarks.harness import ROOT, Row
from statetable.lab.records import Rules
from tests.support import lab

COURSE = ROOT / "templates" / "course.csv"
LONE = 5
TARGETS = {30: 5, 300: 60}  # seconds for so many at once


def rows(folder, options):
    sizes, kills = ((LONE, 10), 2) if options.small else (tuple(TARGETS), 20)
    roster = lab.roster_of(max(sizes), 30)
    course, students = lab.make_folder(folder / "lab", roster, COURSE, Rules(attempts=None))
    with lab.Served(folder / "lab") as served:
        browsers = [served.student(each) for each in students]
        with ThreadPoolExecutor(4) as threads, ProcessPoolExecutor() as processes:
            blanks = list(threads.map(lambda each: each.get("/my/exercise"), browsers))
            works = list(
                processes.map(_filled, blanks, [course.model(s.variant) for s in students])
            )
        is_over = threading.Event()
        board = threading.Thread(target=_watch, args=[served.teacher(), is_over])
        board.start()
        try:
            lone = [
                _hand_in(each, work, 0) for each, work in zip(browsers, works[:LONE], strict=False)
            ]
            times = [seconds for seconds, _ in lone]
            note = f"the slowest of {LONE}; median {median(times):.2f} s; target 1 s"
            yield _row("A lone exercise gets its hints", max(times), served, lone, note)
            for size in sizes:
                yield _at_once(served, browsers[:size], works[:size])
        finally:
            is_over.set()
            board.join()
    yield _kills(folder / "killed", works[:30], kills)


def _filled(blank, model):
    return lab.filled(blank, model, by_hand=4)


def _watch(teacher, is_over):
    wait = 0
    while not is_over.wait(wait):
        wait = int(re.search(rb'data-poll="(\d+)"', teacher.get("/lab"))[1]) / 1000


def _hand_in(browser, work, round_):
    """The seconds, and whether this very file was marked as right."""
    start = time.perf_counter()
    is_taken = browser.hand_in(lab.resaved(work, round_))
    browser.mark()
    return time.perf_counter() - start, is_taken and _is_right(browser)


def _at_once(served, browsers, works):
    size, (before, _) = len(works), _usage(served)
    with ThreadPoolExecutor(size) as threads:
        start = time.perf_counter()
        done = list(threads.map(_hand_in, browsers, works, [size] * size))
        seconds = time.perf_counter() - start
    note = f"{(_usage(served)[0] - before) / size:.3f} s of CPU each"
    note += f"; target {TARGETS[size]} s" if size in TARGETS else ""
    return _row(f"The last of {size} handed in at once", seconds, served, done, note)


def _is_right(browser):
    """The latest file comes first on the page."""
    return re.search(rb'class="badge ?(\w*)', browser.get("/my"))[1] == b"right"


def _row(work, seconds, served, done, note):
    return Row(work, seconds, _usage(served)[1], agree=all(ok for _, ok in done), note=note)


def _usage(served):
    """CPU seconds and peak megabytes of the server and its workers together. Needs Linux."""
    ticks = kilobytes = 0
    for process in Path("/proc").glob("[0-9]*"):
        try:
            fields = (process / "stat").read_text().rpartition(")")[2].split()
            if served.process.pid in (int(process.name), int(fields[1])):
                ticks += int(fields[11]) + int(fields[12])
                kilobytes += int(re.search(r"VmHWM:\s*(\d+)", (process / "status").read_text())[1])
        except OSError:  # it has ended meanwhile
            continue
    return ticks / os.sysconf("SC_CLK_TCK"), kilobytes / 1024


def _kills(folder, works, kills):
    _, students = lab.make_folder(folder, lab.roster_of(len(works), 30), COURSE)
    start = time.perf_counter()
    acknowledged = lab.kill_under_load(folder, dict(zip(students, works, strict=True)), kills)
    lost = lab.lost_after_restart(folder, acknowledged)
    note = f"{len(acknowledged)} acknowledged, {len(lost)} lost or not graded"
    agree = len(acknowledged) >= kills and not lost
    return Row(
        f"{kills} kills under load", time.perf_counter() - start, None, agree=agree, note=note
    )
