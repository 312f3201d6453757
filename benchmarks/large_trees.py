"""The slow work on the Aralia fault trees: the two hardest, and counting the cuts of all."""

import math

from benchmarks.harness import Row, python
from benchmarks.trees import HARDEST, published_figures, tree_row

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
        yield Row(
            "The hardest Aralia fault trees", None, None, note="skipped: give --aralia FOLDER"
        )
        return
    expected = published_figures(options.aralia)
    files = {name: options.aralia / f"{name}.xml" for name in expected}
    for name in HARDEST:
        yield (row := tree_row(files[name], expected[name]["failure_probability"], folder, 1))
        if row.seconds is None:
            del files[name]
    yield cut_counts(files, expected)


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
