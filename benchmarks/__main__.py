"""Run us and each peer on the same work, check that the answers agree, and print the ratios.

    python -m benchmarks [TOPIC ...] [--aralia FOLDER] [--small]

Each topic is a module here with a generator `rows(folder, options)`; `folder` is for scratch files.
"""

import argparse
import sys
import tempfile
from importlib import import_module
from pathlib import Path

TOPICS = (
    *("startup", "workbooks", "exact", "trees", "simulation"),
    *("classroom", "judging", "lab", "limits", "growth"),
)
HEADINGS = ("Work", "Ours, s", "MB", "Peer", "Peer, s", "MB", "Peer ÷ ours", "Agree", "Note")


def cells(row):
    def shown(value, form):
        return "" if value is None else format(value, form)

    return (
        *(row.work, shown(row.seconds, ".3g"), shown(row.megabytes, ".0f")),
        *(row.peer, shown(row.peer_seconds, ".3g"), shown(row.peer_megabytes, ".0f")),
        shown(row.peer_seconds and row.peer_seconds / row.seconds, ".1f"),
        {True: "yes", False: "NO", None: ""}[row.agree],
        row.note,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(TOPICS))
    parser.add_argument("--aralia", type=Path, help="folder of the Aralia fault trees")
    parser.add_argument("--small", action="store_true", help="a quick trial of the lab topic")
    options = parser.parse_args()
    if unknown := set(options.topics) - set(TOPICS):
        parser.error(f"unknown topic: {', '.join(unknown)}")
    print("|", " | ".join(HEADINGS), "|")
    print("|---" * len(HEADINGS) + "|")
    all_agree = True
    for topic in options.topics or TOPICS:
        with tempfile.TemporaryDirectory() as folder:
            for row in import_module(f"benchmarks.{topic}").rows(Path(folder), options):
                print("|", " | ".join(cells(row)), "|", flush=True)
                all_agree &= row.agree is not False
    sys.exit(0 if all_agree else 1)


if __name__ == "__main__":
    main()
