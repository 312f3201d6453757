"""simulate, estimate, dispatch and allocate, as users call them."""

import math

import pytest

import statetable
from statetable.locale import LANGUAGES
from tests.support.cases import ROOT
from tests.support.command_line import run, run_json

CALLS = {
    "simulate": ("branch-office", {"runs": 300, "seed": 1, "repair": "uniform:4:20"}),
    "estimate": ("fault-tree", {"samples": 1000, "seed": 1, "method": "uniform"}),
    "dispatch": ("avionics", {"limit": 1e-3}),
    "allocate": ("allocation", {"target": 0.99}),
}


def starter(command):
    return ROOT / "templates" / f"{CALLS[command][0]}.toml"


def command_line(command):
    return command, starter(command), *(f"--{k}={v}" for k, v in CALLS[command][1].items())


@pytest.mark.parametrize("command", CALLS)
def test_python_and_the_command_line_give_the_same(command):
    result = getattr(statetable, command)(starter(command), lang="uk", **CALLS[command][1])
    assert run_json(*command_line(command), "--lang=uk") == (0, result.to_dict())
    assert not result.table.empty


@pytest.mark.parametrize("command", CALLS)
def test_each_language_has_its_own_text(command):
    results = [run(*command_line(command), "--lang", lang) for lang in LANGUAGES]
    assert [result.exit_code for result in results] == [0, 0, 0]
    assert len({result.stdout for result in results}) == 3


@pytest.mark.parametrize("command", ["simulate", "estimate"])
def test_a_drawn_seed_is_reported_and_repeats_the_result(command):
    _, first = run_json(command, starter("simulate"))
    assert run_json(command, starter("simulate"), "--seed", first["seed"]) == (0, first)
    assert run_json(command, starter("simulate"), "--seed", first["seed"] + 1)[1] != first


@pytest.mark.parametrize(
    ("command", "key", "values"),
    [
        ("simulate", "runs", [0, -1, 2.5, "3", True, 10**12]),
        ("simulate", "seed", [-1, 0.5, "1"]),
        ("simulate", "confidence", [0.0, 1e-20, 1 - 1e-16, 1.0, 90, math.nan, None]),
        ("simulate", "method", ["uniform", None]),
        ("simulate", "repair", ["normal", "uniform:24:4", "uniform:4", "uniform:a:b", None]),
        ("simulate", "repair", ["uniform:-1:4", "uniform:0:0", "uniform:1:inf", "exponential:3"]),
        ("estimate", "samples", [0, 1e3, 10**12]),
        ("estimate", "method", ["exact"]),
    ],
)
def test_bad_arguments_are_refused_by_name(command, key, values):
    for value in values:
        with pytest.raises(statetable.StatetableError, match=f"“{key}”"):
            getattr(statetable, command)(starter(command), **{key: value})


def test_a_refusal_names_the_file_and_the_element():
    result = run("simulate", ROOT / "templates" / "bridge.toml")
    assert result.exit_code == 2
    assert "bridge.toml: elements.x1: " in result.stderr
