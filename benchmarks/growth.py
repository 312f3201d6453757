"""Jobs below the limits, each at a size and at ten times that, or eight times for a state table.

Each run is a fresh process, which first does the same job on a tiny input. Only the processor time
and the peak memory that come on top of that are counted, so start-up hides nothing.
"""

import json
import resource
import sys
import time
from pathlib import Path

import statetable
from benchmarks import scalable
from benchmarks.harness import ROOT, Row, measure
from benchmarks.workbooks import write_model

# A row agrees if time and memory grow by no more than this times the job: noise, and caches.
LEEWAY = 1.6
# Less memory than this is within what the allocator holds in hand.
LEAST_MEGABYTES = 8


def our_workbook(path, states):
    write_model(path.with_suffix(".toml"), states.bit_length() - 1)
    statetable.build(path.with_suffix(".toml"), path.with_suffix(".xlsx"), verify=False)


def own_workbook(path, states):
    from tests.support.student_layouts import LAYOUTS
    from tests.support.student_workbooks import StudentWorkbook

    _, paths = write_model(path.with_suffix(".toml"), states.bit_length() - 1)
    model = statetable.load(path.with_suffix(".toml"))

    def works(up):
        return any(all(f"x{i + 1}" in up for i in each) for each in paths)

    StudentWorkbook(model, LAYOUTS["plain"], works=works).save(path.with_suffix(".xlsx"))


def verify(path, _):
    assert statetable.verify(path.with_suffix(".xlsx"), path.with_suffix(".toml")).ok


def build(path, _):
    assert statetable.build(path, path.with_suffix(".xlsx"), force=True).ok


def write_unverified(path, _):
    statetable.build(path, path.with_suffix(".xlsx"), force=True, verify=False)


def simulate(path, runs):
    statetable.simulate(path, runs=runs, seed=1, method="direct")


def export(path, _):
    statetable.export(path, path.with_suffix(".xml"), force=True)


def load(path, _):
    statetable.load(path)


def analyse(path, _):
    statetable.analyse(path)


def writing(text):
    return lambda path, size: path.write_text(text(size))


def table(rows):
    return "element,from,to,p\n" + "".join(f"x{i},A,B,0.9\n" for i in range(rows))


def long_expression(terms):
    products = (f"x{i % 11} & x{i // 11 % 11} & !x{i // 121 % 11}" for i in range(terms))
    return scalable.model(11, " | ".join(products))


def repaired_bridge(_):
    return (ROOT / "templates" / "branch-office.toml").read_text(encoding="utf-8")


# The work; the suffix of its file; what writes that; the job; a tiny size and the two to compare.
JOBS = (
    ("Verify {} states", "xlsx", our_workbook, verify, (2**7, 2**14, 2**17)),
    ("Verify a student's own {} states", "xlsx", own_workbook, verify, (2**7, 2**10, 2**13)),
    ("Read a table of {} rows", "csv", writing(table), load, (10, 2000, 20_000)),
    ("Read an expression of {} terms", "toml", writing(long_expression), load, (9, 5000, 50_000)),
    ("Analyse blocks {} deep", "toml", writing(scalable.nested_blocks), analyse, (9, 2000, 20_000)),
    ("Analyse {} elements", "toml", writing(scalable.pairs_in_series), analyse, (30, 500, 5000)),
    ("Build a chain of {} links", "toml", writing(scalable.chain), build, (9, 200, 2000)),
    ("Write {} in series", "toml", writing(scalable.series), write_unverified, (9, 500, 5000)),
    ("Export a chain of {} links", "toml", writing(scalable.chain), export, (9, 1000, 10_000)),
    ("Simulate {} runs", "toml", writing(repaired_bridge), simulate, (300, 3000, 30_000)),
    ("Read {} Open-PSA gates", "xml", writing(scalable.fault_tree), load, (9, 2000, 20_000)),
)


def rows(folder, options):
    for number, (work, *_, (_, small, large)) in enumerate(JOBS):
        child = (sys.executable, "-m", __name__, folder, number)
        measure(*child, "write")
        before, after = (measure(*child, size).json for size in (small, large))
        times = after["seconds"] / before["seconds"]
        memory = max(after["MB"], LEAST_MEGABYTES) / max(before["MB"], LEAST_MEGABYTES)
        note = f"{large // small} times the job: time × {times:.1f}, memory × {memory:.1f}"
        agree = max(times, memory) <= LEEWAY * large / small
        yield Row(work.format(f"{large:,}"), after["seconds"], after["MB"], agree=agree, note=note)


def main(folder, number, size):
    _, suffix, write, job, sizes = JOBS[int(number)]
    paths = {each: Path(folder, f"{number}-{each}.{suffix}") for each in sizes}
    if size == "write":
        for each, path in paths.items():
            write(path, each)
        return
    job(paths[sizes[0]], sizes[0])
    seconds, kilobytes = time.process_time(), _peak()
    job(paths[int(size)], int(size))
    spent = {"seconds": time.process_time() - seconds, "MB": (_peak() - kilobytes) / 1024}
    print(json.dumps(spent))


def _peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    main(*sys.argv[1:])
