"""Imports run one way, as docs/contributor/architecture.md draws them."""

import ast

import statetable
from tests.support.cases import ROOT

PACKAGE = ROOT / "statetable"
BELOW = {
    "model": set(),
    "spreadsheet": set(),
    "methods": {"model"},
    "formats": {"model", "spreadsheet"},
    "drawing": {"model", "methods"},
    "workbook": {"model", "methods", "drawing", "formats", "spreadsheet"},
    "reporting": {"model", "methods", "drawing"},
    "judging": {"model", "methods", "spreadsheet"},
    "verifier": {"model", "methods", "formats", "spreadsheet", "judging"},
}
BELOW["course"] = set(BELOW) - {"reporting"}
BELOW["commands"] = set(BELOW)
BELOW["cli"] = set(BELOW)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_downward():
    upward = []
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py", PACKAGE / "__main__.py"}:
        layer = path.relative_to(PACKAGE).parts[0]
        for name in imports(path):
            top, used, *_ = [*name.split("."), ""]
            if top == "statetable" and used in BELOW.keys() - BELOW.get(layer, set()) - {layer}:
                upward.append((str(path.relative_to(PACKAGE)), name))
    assert upward == []


def test_the_writer_does_not_use_the_verifiers_evaluator():
    used = {name for path in (PACKAGE / "workbook").rglob("*.py") for name in imports(path)}
    of_spreadsheet = {name for name in used if name.startswith("statetable.spreadsheet")}
    assert {name.rpartition(".")[0] for name in of_spreadsheet} == {
        "statetable.spreadsheet.address"
    }


def test_every_public_name_is_there():
    assert all(callable(getattr(statetable, name)) for name in statetable.__all__)
