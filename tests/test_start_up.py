"""What `analyse TREE.xml --only probability` may import. Starting is most of its time."""

import subprocess
import sys

import pytest

from tests.support.cases import ROOT

LIBRARIES = {"statetable", "click", "colorama", "oxidd"}
PACKAGES = {
    *("cli", "commands", "locale", "model", "model.laws"),
    *("formats", "formats.mef", "methods", "methods.bdd"),
}
SCRIPT = """
import atexit, sys
before = set(sys.modules)
def report():
    for name in set(sys.modules) - before:
        if hasattr(sys.modules[name], "__file__"):
            print("imported", name + "/" * hasattr(sys.modules[name], "__path__"))
atexit.register(report)
from statetable.cli import main
main()
"""


def ring_of_cuts(count):
    events = [f'<basic-event name="e{n}"/>' for n in range(count)]
    cuts = "".join(f"<and>{event}{events[at - 1]}</and>" for at, event in enumerate(events))
    figures = "".join(
        f'<define-basic-event name="e{n}"><float value="0.1"/></define-basic-event>'
        for n in range(count)
    )
    tree = f'<define-gate name="top"><or>{cuts}</or></define-gate>{figures}'
    return f'<opsa-mef><define-fault-tree name="t">{tree}</define-fault-tree></opsa-mef>'


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_the_probability_of_a_fault_tree_imports_nothing_heavy(flags, tmp_path):
    (tree := tmp_path / "tree.xml").write_text(ring_of_cuts(30))
    command = [sys.executable, "-c", SCRIPT, "analyse", tree, "--only=probability", *flags]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    names = {line.split()[1] for line in run.stdout.splitlines() if line.startswith("imported")}
    libraries = {name.partition(".")[0].rstrip("/") for name in names} - sys.stdlib_module_names
    assert {"click", "oxidd"} <= libraries <= LIBRARIES
    assert not {"tempfile", "tomllib/"} & names or not flags  # text for people is in TOML files
    ours = {name.removeprefix("statetable.") for name in names if name.startswith("statetable.")}
    assert {name.rstrip("/") for name in ours if name.endswith("/")} <= PACKAGES
