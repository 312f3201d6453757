"""Status 1 means "found wrong". A failure of ours exits with 2, and never blames the file."""

import errno
import json
import os
import subprocess
import sys
import tempfile
from importlib import import_module

import pytest

import statetable
from statetable.commands import workers
from statetable.course.grading import grader
from statetable.methods.bdd import engines, shared
from tests.support.cases import ROOT
from tests.support.command_line import run

BRIDGE = ROOT / "templates" / "bridge.toml"
COURSE = ROOT / "tests" / "samples" / "course.csv"


class Panic(BaseException):
    """As a library written in Rust raises."""


FAILURES = [KeyError("x"), RecursionError(), Panic(), MemoryError(), OSError(errno.ENOSPC, "full")]


def raising(failure):
    def fail(*_, **__):
        raise failure

    return fail


@pytest.fixture
def no_processes(monkeypatch, executor):
    """Jobs run in this process, where a failure can be planted."""
    monkeypatch.setattr(workers.Workers, "submit", lambda _, *job: executor.submit(*job))


@pytest.mark.parametrize("failure", FAILURES, ids=repr)
def test_any_failure_gives_one_json_object(monkeypatch, failure):
    monkeypatch.setattr("statetable.methods.analysis.analysis", raising(failure))
    result = run("analyse", BRIDGE, "--json")
    message = json.loads(result.stdout)["error"]
    assert (result.exit_code, message in result.stderr) == (2, True)
    assert "statetable" in message and "in your file" in message and BRIDGE.name not in message


def test_a_computer_with_little_memory_does_not_make_the_system_too_large(monkeypatch):
    monkeypatch.setattr(engines, "TRUTH_TABLE_LEAVES", 0)
    monkeypatch.setattr(shared, "require_memory", raising(MemoryError()))
    result = run("analyse", ROOT / "templates" / "majority.toml", "--only", "probability")
    assert (result.exit_code, "ran out of memory" in result.stderr) == (2, True)


def test_the_status_is_2_even_if_the_message_cannot_be_made(monkeypatch):
    monkeypatch.setattr("statetable.locale._catalogue", raising(MemoryError()))
    assert run("analyse", "absent.toml").exit_code == 2


def test_a_command_that_cannot_be_imported_exits_with_2(monkeypatch):
    monkeypatch.setattr("statetable.cli.import_module", raising(ImportError("broken")))
    result = run("analyse", BRIDGE, "--json")
    assert (result.exit_code, "broken" in json.loads(result.stdout)["error"]) == (2, True)


@pytest.mark.parametrize("failure", FAILURES, ids=repr)
def test_a_failure_in_grading_costs_one_row(tmp_path, monkeypatch, no_processes, failure):
    def read(file, read_workbook=grader.read_workbook):
        return raising(failure)() if file.data == b"ours" else read_workbook(file)

    monkeypatch.setattr(grader, "read_workbook", read)
    (inbox := tmp_path / "in").mkdir()
    (inbox / "1.xlsx").write_bytes(b"theirs")
    arguments = ("grade", COURSE, inbox, "-o", tmp_path / "marks.xlsx", "--json")
    assert run(*arguments).exit_code == 1
    (inbox / "2.xlsx").write_bytes(b"ours")
    result = run(*arguments)
    rows = json.loads(result.stdout)["submissions"]
    assert ["in your file" in row["findings"][0]["message"] for row in rows] == [False, True]
    assert (result.exit_code, rows[1]["mark"]) == (2, None)


def test_a_failure_in_variants_costs_one_variant(tmp_path, monkeypatch, no_processes):
    module = import_module("statetable.commands.variants")

    def make(task, *rest, make=module._make):
        return make(task, *rest) if task.model.variant == "1" else {}["bug"]

    monkeypatch.setattr(module, "_make", make)
    result = run("variants", COURSE, "-o", tmp_path, "--json")
    assert (result.exit_code, len(json.loads(result.stdout)["variants"])) == (2, 1)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", ["bridge", "fault-tree", "avionics"])
@pytest.mark.parametrize("trouble", ["no folder", "cut short"])
def test_results_are_the_same_with_no_room_for_temporary_files(
    monkeypatch, tmp_path, name, trouble
):
    def read_half(text, leaves, read=shared._read_dump):
        os.truncate(text.name, os.path.getsize(text.name) - 9)  # noqa: PTH202
        return read(text, leaves)

    def walk(*arguments, walk=shared._walk):
        walks.append(arguments)
        return walk(*arguments)

    monkeypatch.setattr(engines, "TRUTH_TABLE_LEAVES", 0)
    monkeypatch.setattr(shared, "WALKED_NODES", 0)
    model, walks = ROOT / "templates" / f"{name}.toml", []
    with monkeypatch.context() as patch:
        patch.setattr(shared, "_walk", walk)
        if trouble == "no folder":
            patch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
        else:
            patch.setattr(shared, "_read_dump", read_half)
        found = statetable.analyse(model)
    expected = statetable.analyse(model)
    assert walks and found.probability == pytest.approx(expected.probability, rel=1e-14)
    for key in ("minimal_paths", "minimal_cuts"):
        assert found.to_dict()[key] == expected.to_dict()[key]


@pytest.mark.parametrize("arguments", [["--version"], ["new"], ["new", "--json"]])
def test_a_closed_pipe(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "statetable", *arguments]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, cwd=ROOT, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr[:7], done.stderr.count("\n")) == (2, "error: ", 1)
