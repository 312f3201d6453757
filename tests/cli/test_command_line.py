import json
import os
import subprocess
import sys

import pytest

import statetable
from statetable.cli import commands
from statetable.commands.load import ModelOptions
from tests.support.cases import ROOT, case_path
from tests.support.command_line import run, run_json

COMMANDS = commands.list_commands(None)
NEEDS = {"variants": ["-o", "out"], "generate": ["-o", "out.csv"], "grade": ["."]}
NEEDS |= {
    "dispatch": ["--limit", "0.1"],
    "allocate": ["--target", "0.9"],
    "check": ["--paths", "x1"],
}


def in_a_process(*arguments, folder=ROOT, **environment):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, cwd=folder, env=environment, check=False)


def test_build_then_verify_twice_over(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        result = run("build", ROOT / "templates" / "bridge.toml")
        assert (result.exit_code, result.stdout.count("0.97848")) == (0, 3)
    assert run_json("verify", "bridge.xlsx") == (0, statetable.verify("bridge.xlsx").to_dict())
    assert run_json("build", case_path("bridge"), "--no-verify") == (0, {"states": 32})


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_is_a_function_with_its_flags_as_keywords(command):
    import inspect

    keywords = set(inspect.signature(getattr(statetable, command)).parameters)
    if "options" in keywords:
        keywords |= set(ModelOptions.__annotations__)
    flags = {
        p.name for p in commands.get_command(None, command).params if p.param_type_name == "option"
    }
    assert flags - {"as_json", "in_full"} <= keywords  # these two only say how to print


def test_the_flag_that_prints_all_changes_no_result():
    whole = statetable.analyse(case_path("bridge")).to_dict()
    assert run_json("analyse", case_path("bridge"), "--all") == (0, whole)
    assert run_json("analyse", case_path("bridge")) == (0, whole)


@pytest.mark.parametrize("content", [None, b"", b"\x89PNG\0\1\2", b"[elements]\nx1 = 2"])
@pytest.mark.parametrize("command", [name for name in COMMANDS if name not in ("new", "serve")])
def test_bad_input_exits_with_2_and_names_the_file(command, content, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if content is not None:
        (tmp_path / "плохой.toml").write_bytes(content)
    result = run(command, "плохой.toml", *NEEDS.get(command, []), "--json", "--lang", "uk")
    assert (result.exit_code, json.loads(result.stdout)["ok"]) == (2, False)
    assert result.stderr.startswith("помилка: плохой.toml")
    assert len(list(tmp_path.iterdir())) == (content is not None)


def test_help_imports_nothing_heavy():
    result = in_a_process("-X", "importtime", "-m", "statetable", "--help")
    assert all(command.encode() in result.stdout for command in COMMANDS)
    assert b"click" in result.stderr and b"numpy" not in result.stderr


def test_build_imports_only_what_it_needs(tmp_path):
    result = in_a_process(
        "-X", "importtime", "-m", "statetable", "build", case_path("bridge"), folder=tmp_path
    )
    imported = {line.split("|")[-1].strip() for line in result.stderr.decode().splitlines()}
    assert "pandas" in imported
    assert not imported & {"matplotlib", "scipy", "networkx", "openpyxl", "docx", "rich"}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("code_page", ["cp866", "cp1251", "cp1252"])
def test_cyrillic_through_a_pipe_in_a_legacy_code_page(code_page, tmp_path):
    model = tmp_path / "Варіант 1" / "міст.toml"
    model.parent.mkdir()
    model.write_bytes(case_path("bridge").read_bytes())
    arguments = ("-m", "statetable", "analyse", model, "--lang", "uk")
    result = in_a_process(*arguments, PYTHONIOENCODING=code_page)
    text = result.stdout.decode("utf-8" if code_page == "cp1252" else code_page)
    assert (result.returncode, result.stderr, "0,97848" in text) == (0, b"", True)
    assert "шляхи" in text and "\\u" not in text


def test_english_in_a_western_code_page_is_ascii_but_for_the_users_cyrillic():
    result = in_a_process("-m", "statetable", "new", "міст", PYTHONIOENCODING="cp1252")
    before, name, after = result.stderr.decode().partition("міст")
    assert name and (before + after).isascii()


def test_a_terminal_is_never_sent_a_users_control_characters(tmp_path):
    model = tmp_path / "model.toml"
    name = "\\u001b]0;[bold]owned\\u0007"
    model.write_text(
        f'title = "{name}"\nelements = {{ "{name}" = 0.9, b = 0.9 }}\nsystem = {{ works = \'b\' }}'
    )
    for arguments in (("analyse", model), ("build", model, "-o", tmp_path / "out.xlsx")):
        shown = run(*arguments).stdout
        assert "\x1b" not in shown and "\\x1b]0;[bold]owned" in shown


@pytest.mark.parametrize(
    "arguments",
    [("analyse",), ("analyse", "a.toml", "--bogus"), ("simulate", "a.toml", "--runs", "x"), ("x",)],
)
def test_wrong_arguments_are_refused_in_json_too(arguments):
    status, document = run_json(*arguments)
    assert (status, document["ok"]) == (2, False)
    assert document["findings"][0]["message"] == document["error"]
