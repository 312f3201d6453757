"""Run us and each peer on the same work, check that the answers agree, and print the ratios.

    python -m benchmarks [TOPIC ...] [--aralia FOLDER] [--kdl FILE] [--small]

Each topic is a module here with a generator `rows(folder, options)`; `folder` is for scratch files.
"""

import argparse
import compileall
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.harness import ROOT, print_rows

TOPICS = (
    *("startup", "writing", "workbooks", "exact", "sparse", "trees", "large_trees"),
    *("simulation", "classroom", "judging", "lab", "limits", "growth"),
)


def rows(options):
    for topic in options.topics or TOPICS:
        with tempfile.TemporaryDirectory() as folder:
            yield from import_module(f"benchmarks.{topic}").rows(Path(folder), options)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(TOPICS))
    parser.add_argument("--aralia", type=Path, help="folder of the Aralia fault trees")
    parser.add_argument("--kdl", type=Path, help="Kdl.graphml of the Internet Topology Zoo")
    parser.add_argument("--small", action="store_true", help="a quick trial of the lab topic")
    options = parser.parse_args()
    if unknown := set(options.topics) - set(TOPICS):
        parser.error(f"unknown topic: {', '.join(unknown)}")
    compileall.compile_dir(ROOT / "statetable", quiet=1)  # as installing does for the peers
    sys.exit(0 if print_rows(rows(options)) else 1)


if __name__ == "__main__":
    main()
