"""Help and refusals in Russian and Ukrainian. A new flag needs its text in locale/help*.toml."""

import inspect
import re

import pytest

from statetable.cli import commands
from statetable.locale import translations
from tests.support.cases import case_path
from tests.support.command_line import run, run_json

NAMES = commands.list_commands(None)
# Products, formats, and words that are typed as they stand.
KEPT = {
    *("statetable", "excel", "word", "moodle", "libreoffice", "pandas", "scram", "open", "psa"),
    *("json", "xlsx", "docx", "xml", "csv", "zip", "graphml", "gml", "toml", "gradebook"),
    *("analyze", "all", "exponential", "uniform", "mttr", *NAMES),
    *("importance", "simulation", "comparison"),
}


def english_in(text, command=commands):
    choices = {c for p in command.params for c in getattr(p.type, "choices", ())}
    text = re.sub(r"--[a-z-]+|\.[a-z]+|'[^' ]*'", "", text)
    return {word.lower() for word in re.findall("[A-Za-z]{3,}", text)} - KEPT - choices


@pytest.mark.parametrize("lang", ["ru", "uk"])
@pytest.mark.parametrize("name", ["", *NAMES])
def test_help_has_no_english(name, lang):
    command = commands.get_command(None, name) or commands
    shown = run(*name.split(), "--help", "--lang", lang).stdout
    assert "--lang" in shown
    assert english_in(shown.replace("commands", "", 1), command) == set()


def test_no_translation_is_left_over():
    texts = set()
    for command in (commands, *(commands.get_command(None, name) for name in NAMES)):
        texts |= {inspect.cleandoc(command.help), command.short_help, command.options_metavar}
        for p in command.params:
            texts |= {getattr(p, "help", ""), p.metavar, p.name.upper(), p.type.name.upper()}
    ours = {text for text in translations("help") if text not in translations("help_click")}
    assert ours - texts == set()


@pytest.mark.parametrize(
    "arguments",
    [
        "",
        "bild",
        "build",
        "build a b",
        "build a b c",
        "build a --forse",
        "build a --no",
        "build a --force=1",
        "build a -o",
        "variants a",
        "simulate a --runs 1.5",
        "simulate a --seed -1",
        "simulate a --confidence 0,9,1",
        "simulate a --method x",
        "analyse a --only x",
    ],
)
def test_a_wrong_command_line_is_refused_in_the_language(arguments):
    result = run("--lang", "uk", *arguments.split())
    assert result.exit_code == 2 and "Помилка" in result.stderr
    assert english_in(result.stderr) <= {"commands"}
    assert "Запуск" not in result.stderr or "Довідка" in result.stderr


def test_the_language_is_named_anywhere_and_does_not_last(monkeypatch):
    for arguments in ("--lang ru new -h", "new --lang=ru -h", "new -h --lang uk --lang ru"):
        assert "Параметры" in run(*arguments.split()).stdout
    assert "Show this message" in run("new", "-h").stdout
    monkeypatch.setenv("STATETABLE_LANG", "uk")
    assert "Параметри" in run("-h").stdout
    assert "Options" in run("new", "-h", "--lang", "en").stdout
    assert "0.97848" in run("--lang", "en", "analyse", case_path("bridge")).stdout


def test_a_flag_takes_a_decimal_comma_where_the_language_has_one():
    arguments = ("dispatch", case_path("bridge"), "--limit")
    with_point = run_json(*arguments, "0.1", "--lang", "ru")
    assert run_json(*arguments, "0,1", "--lang", "ru") == with_point and with_point[0] == 0
    assert run(*arguments, "0,1").exit_code == 2  # "1,000" is a thousand in English
