"""The Aralia fault trees, against SCRAM: the top event's exact probability, whole process.

The folder that `--aralia` names holds the trees (doi:10.5281/zenodo.20160659) and `expected.tsv`,
with the columns tree, failure_probability and minimal_cut_count.
"""

import csv
import math
import shutil
import sys
from xml.etree import ElementTree

from benchmarks.harness import Row, measure, python

SECONDS = 20

# The published count of this tree stops at cuts of 20 events. In all it has 7,159,688,704.
PUBLISHED_UP_TO = {"edf9206": [20]}

COUNT_CUTS = """
import json, sys, statetable
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.minimal_sets import MinimalSets
diagram = DecisionDiagram(statetable.load(sys.argv[1]).structure)
count = None
if diagram.is_monotone:
    cuts = MinimalSets(diagram, working=False)
    count = cuts.count
    if sys.argv[2:]:
        # With a weight above the count, the digits in that base are the counts by size.
        base = count + 1
        sizes = cuts.weighted_count(base)
        count = sum(sizes // base**size % base for size in range(int(sys.argv[2]) + 1))
print(json.dumps(count))
"""


def rows(folder, options):
    if not options.aralia:
        yield Row("Aralia fault trees", None, None, note="skipped: give --aralia FOLDER")
        return
    with (options.aralia / "expected.tsv").open() as table:
        expected = {row["tree"]: row for row in csv.DictReader(table, delimiter="\t")}
    files = {name: options.aralia / f"{name}.xml" for name in expected}
    solved = {}
    for name, file in files.items():
        row = tree_row(file, expected[name]["failure_probability"], folder)
        yield row
        if row.seconds is not None:
            solved[name] = row
    yield from totals(solved, len(files))
    yield cut_counts({name: files[name] for name in solved}, expected)


def tree_row(file, published, folder):
    ours = limited(
        sys.executable, "-m", "statetable", "analyse", file, "--only=probability", "--json"
    )
    peer, peer_risk = scram(file, folder / "report.xml")
    cost = (peer.seconds, peer.megabytes) if peer else (None, None)
    notes = [f"not solved in {SECONDS} s"] * (not ours)
    if not peer:
        notes.append(
            f"peer: no answer in {SECONDS} s" if shutil.which("scram") else "peer not installed"
        )
    if not ours:
        return Row(file.stem, None, None, "SCRAM", note="; ".join(notes))
    known = [float(risk) for risk in (published, peer_risk) if risk not in (None, "unknown")]
    found = f"{ours.json['failure_probability']:.5e}"
    agree = all(found == f"{risk:.5e}" for risk in known) if known else None
    return Row(file.stem, ours.seconds, ours.megabytes, "SCRAM", *cost, agree, "; ".join(notes))


def limited(*command):
    """The run, or None if it ran out of time or was refused."""
    run = measure("timeout", SECONDS, *command, statuses=())
    return None if run.status else run


def scram(file, report):
    """SCRAM always lists cuts. Held to those of one event, it does the least besides our work."""
    options = ("--bdd", "--probability", "true", "--limit-order", "1", "-o", report)
    run = shutil.which("scram") and limited("scram", *options, file)
    if not run:
        return None, None
    return run, ElementTree.parse(report).find(".//sum-of-products").get("probability")


def totals(solved, count):
    both = [row for row in solved.values() if row.peer_seconds]
    if both:
        yield Row(
            f"The {len(both)} trees that both solve",
            sum(row.seconds for row in both),
            max(row.megabytes for row in both),
            "SCRAM",
            sum(row.peer_seconds for row in both),
            max(row.peer_megabytes for row in both),
            all(row.agree for row in both),
        )
    yield Row(
        f"The {len(solved)} trees that we solve, of {count}",
        sum(row.seconds for row in solved.values()),
        max((row.megabytes for row in solved.values()), default=None),
    )


def cut_counts(files, expected):
    runs = {
        name: python(COUNT_CUTS, file, *PUBLISHED_UP_TO.get(name, ()))
        for name, file in files.items()
    }
    counted = {name: run.json for name, run in runs.items() if run.json is not None}
    differing = [
        f"{name} has {count}, published {expected[name]['minimal_cut_count']}"
        for name, count in counted.items()
        if not same_count(count, expected[name]["minimal_cut_count"])
    ]
    return Row(
        f"Count the cuts of the {len(counted)} monotone trees",
        sum(run.seconds for run in runs.values()),
        max((run.megabytes for run in runs.values()), default=None),
        agree=not differing,
        note="; ".join(differing) or "edf9206 is published for cuts of up to 20 events",
    )


def same_count(count, published):
    """Some are published to three digits only."""
    if published.isdigit():
        return count == int(published)
    return published == "unknown" or math.isclose(count, float(published), rel_tol=5e-3)
