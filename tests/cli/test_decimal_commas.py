"""Russian and Ukrainian have decimal commas wherever people read, and nowhere else."""

import re

import pytest

from statetable.locale import Text, translations
from statetable.spelling import figure
from tests.support.cases import ROOT
from tests.support.command_line import run, run_json

POINT = re.compile(r"\d\.\d")
# These quote TOML, or what a user typed into Excel.
WITH_A_POINT = re.compile(r"TOML|\{\{ p = |Excel")


@pytest.mark.parametrize(
    "line",
    [
        "analyse majority",
        "dispatch avionics --limit 0.0001",
        "allocate allocation --target 0.99",
        "allocate allocation --target 1.5",
        "estimate bridge --samples 1000",
        "check bridge --probability 0,5",
        "check bridge --probability 0.5",
        "simulate branch-office --runs 100 --repair uniform:4.5:24",
        "build bridge",
    ],
)
def test_the_terminal_has_no_decimal_point(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command, model, *flags = line.split()
    shown = run(command, ROOT / "templates" / f"{model}.toml", *flags, "--lang", "uk").output
    assert re.search(r"\d,\d", shown) and not POINT.search(shown)


def test_no_text_has_a_decimal_point_of_its_own():
    texts = (each[lang] for each in translations("").values() for lang in ("ru", "uk"))
    assert [text for text in texts if POINT.search(text) and not WITH_A_POINT.search(text)] == []


def test_json_numbers_and_names_keep_their_points():
    _, found = run_json("check", ROOT / "templates/bridge.toml", "--probability=0.5", "--lang=ru")
    assert found["findings"][0]["expected"] == pytest.approx(0.97848)
    assert "0,97848" in found["findings"][0]["message"]
    assert Text("common.line", line="1.5").render("ru") == "строка 1.5"


def test_a_list_of_numbers_is_unambiguous():
    text = Text("common.line", line=[1, figure(2.5)])
    assert (text.render("en"), text.render("uk")) == ("line 1, 2.5", "рядок 1; 2,5")
