"""The rules of docs/contributor/architecture.md: one-way imports, and who may touch the disk."""

import ast
from functools import cache
from graphlib import CycleError, TopologicalSorter

import pytest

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
    "judging": {"model", "methods", "formats", "spreadsheet"},
    "verifier": {"model", "methods", "formats", "spreadsheet", "judging"},
}
BELOW["course"] = set(BELOW) - {"reporting"}
BELOW["commands"] = set(BELOW)
BELOW["lab"] = set(BELOW)
BELOW["page"] = set(BELOW)
BELOW["cli"] = set(BELOW)

DISK_MODULES = {"os", "pathlib", "tempfile", "shutil", "glob", "sqlite3", "subprocess"}
DISK_METHODS = {"read_bytes", "read_text", "write_bytes", "write_text", "FileIO", "extractall"}
NAMES_ONLY = {"os.PathLike", "os.fspath"} | {
    f"pathlib.Pure{kind}Path" for kind in ("", "Posix", "Windows")
}
MAY_TOUCH_THE_DISK = {
    "locale/__init__.py": "the package's own texts",
    "drawing/sketch.py": "the font that comes with Matplotlib",
    "methods/bdd/shared.py": "OxiDD writes its dump only to a path",
}


@cache
def imports_and_calls(path):
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom | ast.Call)]


def imports(path):
    for node in imports_and_calls(path):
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


def circle_in(package):
    """Every import counts, be it inside a function or only for the type checker."""
    names = {
        path: ".".join(path.relative_to(package.parent).with_suffix("").parts)
        for path in package.rglob("*.py")
    }
    modules = {name.removesuffix(".__init__"): path for path, name in names.items()}
    del modules[package.name]  # it only hands out the public names, each when it is asked for
    uses = {
        module: {name if name in modules else name.rpartition(".")[0] for name in imports(path)}
        for module, path in modules.items()
    }
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_no_modules_import_each_other_in_a_circle():
    assert circle_in(PACKAGE) == []


def test_a_circle_through_a_function_is_seen(tmp_path):
    (package := tmp_path / "p").mkdir()
    (package / "__init__.py").touch()
    (package / "a.py").write_text("from p.b import f")
    (package / "b.py").write_text("def f():\n    from p import a")
    assert set(circle_in(package)) == {"p.a", "p.b"}


def disk_access(path):
    """What a module imports or calls that can open a path."""
    found = {name for name in imports(path) if name.partition(".")[0] in DISK_MODULES}
    for node in imports_and_calls(path):
        if isinstance(node, ast.Call):
            is_open = isinstance(node.func, ast.Name) and node.func.id == "open"
            if is_open or getattr(node.func, "attr", "") in DISK_METHODS:
                found.add(ast.unparse(node.func))
    return found - NAMES_ONLY


def test_nothing_below_the_commands_touches_the_disk():
    """What libraries open is watched in commands/test_in_memory.py."""
    files = {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}
    below = (name for name in files if not name.startswith(("commands/", "lab/", "page/", "cli/")))
    assert {name for name in below if disk_access(files[name])} == set(MAY_TOUCH_THE_DISK)


@pytest.mark.parametrize(
    "line", ["open(a)", "import os", "from pathlib import Path", "a.read_text()", "io.FileIO(a)"]
)
def test_disk_access_is_seen(tmp_path, line):
    (path := tmp_path / "a.py").write_text(line)
    assert disk_access(path)


def test_the_writer_does_not_use_the_verifiers_evaluator():
    used = {name for path in (PACKAGE / "workbook").rglob("*.py") for name in imports(path)}
    of_spreadsheet = {name for name in used if name.startswith("statetable.spreadsheet")}
    assert {name.rpartition(".")[0] for name in of_spreadsheet} == {
        "statetable.spreadsheet.address"
    }


def test_every_public_name_is_there():
    assert all(callable(getattr(statetable, name)) for name in statetable.__all__)
