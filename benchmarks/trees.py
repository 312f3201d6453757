"""The Aralia fault trees, against SCRAM: the top event's exact probability, whole process.

The folder that `--aralia` names holds the trees (doi:10.5281/zenodo.20160659) and `expected.tsv`,
with the columns tree, failure_probability and minimal_cut_count.
"""

import csv
import shutil
import sys
from xml.etree import ElementTree

from benchmarks.harness import Row, measure

SECONDS = 20
REPEAT = 3
HARDEST = ("das9701", "nus9601")  # SCRAM solves neither; see `large_trees.py`


def rows(folder, options):
    if not options.aralia:
        yield Row("Aralia fault trees", None, None, note="skipped: give --aralia FOLDER")
        return
    solved = []
    for name, figures in published_figures(options.aralia).items():
        if name not in HARDEST:
            file = options.aralia / f"{name}.xml"
            yield (row := tree_row(file, figures["failure_probability"], folder, REPEAT))
            solved.append(row)
    if both := [row for row in solved if row.seconds and row.peer_seconds]:
        yield total(both)


def published_figures(aralia):
    with (aralia / "expected.tsv").open() as table:
        return {row["tree"]: row for row in csv.DictReader(table, delimiter="\t")}


def tree_row(file, published, folder, repeat):
    analyse = ("-m", "statetable", "analyse", file, "--only=probability", "--json")
    ours = limited(sys.executable, *analyse, repeat=repeat)
    peer, peer_risk = scram(file, folder / "report.xml", repeat)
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


def limited(*command, repeat):
    """The run, or None if it ran out of time or was refused."""
    run = measure("timeout", SECONDS, *command, repeat=repeat, statuses=())
    return None if run.status else run


def scram(file, report, repeat):
    """SCRAM always lists cuts. Held to those of one event, it does the least besides our work."""
    options = ("--bdd", "--probability", "true", "--limit-order", "1", "-o", report)
    run = shutil.which("scram") and limited("scram", *options, file, repeat=repeat)
    if not run:
        return None, None
    return run, ElementTree.parse(report).find(".//sum-of-products").get("probability")


def total(both):
    ahead = sum(row.seconds < row.peer_seconds for row in both)
    return Row(
        f"The {len(both)} trees that both solve",
        sum(row.seconds for row in both),
        max(row.megabytes for row in both),
        "SCRAM",
        sum(row.peer_seconds for row in both),
        max(row.peer_megabytes for row in both),
        all(row.agree for row in both),
        f"we are ahead on {ahead}",
    )
