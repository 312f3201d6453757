"""Exact results for square grids, against RePyability and Graphillion.

Times are of the calculation alone, in a fresh process, after its imports. We get the links in no
order; each peer gets them row by row, which suits it.
"""

from importlib.util import find_spec

from benchmarks.harness import Row, python, statetable

REPEAT = 3

GRID = """
import json, random, sys, time
side = int(sys.argv[1])
nodes = range(side * side)
links = [(n, m) for n in nodes for m in (n + 1, n + side) if m in nodes and (m > n + 1 or m % side)]
"""
REPORT = """
start = time.perf_counter()
answer = solve()
seconds = time.perf_counter() - start
if not isinstance(answer, float):
    answer = sorted(sorted(map(number, members)) for members in answer)
print(json.dumps({"seconds": seconds, "answer": answer}))
"""
OURS = """
from statetable.methods.bdd import conditioning, frontier, monotonicity, shared
from statetable.formats.document import from_document
from statetable.methods.minimal_sets import minimal_cuts, minimal_paths
from statetable.methods.probability import probability
rows = [[f"n{a}", f"n{b}", f"x{at}"] for at, (a, b) in enumerate(links)]
random.Random(0).shuffle(rows)
system = {"links": rows, "terminals": ["n0", f"n{nodes[-1]}"]}
model = lambda: from_document({"elements": {row[2]: 0.9 for row in rows}, "system": system})
number = lambda name: int(name[1:])
solve = {
    "probability": lambda: probability(model()).probability,
    "paths": lambda: minimal_paths(model().structure),
    "cuts": lambda: minimal_cuts(model().structure),
}[sys.argv[2]]
"""
REPYABILITY = """
from repyability import Network
from surpyval import FixedEventProbability
law = FixedEventProbability.from_params(0.1)
named = {f"x{at}": (a, b, law) for at, (a, b) in enumerate(links)}
solve = lambda: float(Network(named, source=0, target=nodes[-1]).sf())
"""
GRAPHILLION = """
import os, networkx
os.environ["OMP_NUM_THREADS"] = "1"  # its threads only slow a job this small
from graphillion import GraphSet, Universe
number = {link: at for at, link in enumerate(links)}.get
def solve():
    Universe.set_universe(links, traversal="as-is")
    paths = GraphSet.paths(0, nodes[-1])
    return list(paths if sys.argv[2] == "paths" else paths.blocking().minimal())
"""
CONTESTS = (
    ("10 × 10 grid: exact probability", 10, "probability", "RePyability", REPYABILITY),
    ("5 × 5 grid: list the 8,512 paths", 5, "paths", "Graphillion", GRAPHILLION),
    ("5 × 5 grid: list the 8,742 cuts", 5, "cuts", "Graphillion", GRAPHILLION),
)


def rows(folder, options):
    for work, side, task, peer, code in CONTESTS:
        seconds, megabytes, answer = quickest(OURS, side, task)
        if not find_spec(peer.lower()):
            yield Row(work, seconds, megabytes, peer, note="peer not installed")
            continue
        *cost, theirs = quickest(code, side, task)
        agree = abs(answer - theirs) < 1e-12 if task == "probability" else answer == theirs
        yield Row(work, seconds, megabytes, peer, *cost, agree)
    yield whole_analysis(folder)


def quickest(code, side, task):
    runs = [python(GRID + code + REPORT, side, task) for _ in range(REPEAT)]
    run = min(runs, key=lambda run: run.json["seconds"])
    return run.json["seconds"], run.megabytes, run.json["answer"]


def whole_analysis(folder):
    links = python(GRID + "print(json.dumps(links))", 10).json
    table = folder / "grid.csv"
    lines = (f"x{at},n{a},n{b},0.9" for at, (a, b) in enumerate(links))
    table.write_text("\n".join(["element,from,to,p", *lines]))
    run = statetable("analyse", table, "--terminals", "n0,n99", "--json")
    return Row(
        "10 × 10 grid: the whole of `analyse`, whole process",
        run.seconds,
        run.megabytes,
        agree=run.json["minimal_path_count"] == 41044208702632496804,
        note="path count checked against OEIS A007764",
    )
