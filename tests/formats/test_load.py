"""Which reader a file goes to, and which options it takes."""

import shutil

import pytest

from statetable import StatetableError, load
from statetable.commands.load import as_model
from statetable.errors import collected_warnings
from tests.support.cases import case, case_path
from tests.support.tables import COURSE, LINK_MATRIX, MODEL_TABLE, csv_text, save_text

TREE = """<opsa-mef><define-fault-tree name="t"><define-gate name="g"><event name="a"/>
</define-gate><define-basic-event name="a"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>"""
GRAPH = 'graph [ node [ id 1 label "A" ] node [ id 2 label "B" ] edge [ source 1 target 2 ] ]'
# For each file: its text, the options that it needs, and those that it takes besides.
FILES = {
    "network.toml": (case_path("bridge").read_text(), {}, ["terminals"]),
    "logic.toml": (case_path("majority").read_text(), {}, []),
    "table.csv": (csv_text(MODEL_TABLE), {}, ["terminals"]),
    "matrix.csv": (csv_text(LINK_MATRIX), {}, []),
    "course.csv": (csv_text(COURSE), {"variant": 1}, ["terminals"]),
    "tree.xml": (TREE, {}, ["top", "include"]),
    "graph.gml": (GRAPH, {"p": 0.9}, ["terminals"]),
}
OPTIONS = {"variant": 1, "terminals": "A,B", "p": 0.9, "top": "g", "include": ["tree.xml"]}


@pytest.mark.parametrize("name", FILES)
def test_an_option_is_honoured_or_refused_by_name(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    text, needed, taken = FILES[name]
    path = save_text(tmp_path, text, name)
    model = load(path, **dict.fromkeys(OPTIONS) | {"include": ()} | needed)
    with collected_warnings() as warnings:
        assert load(path, mission_time=3, **needed).mission_time == 3
    assert [each.cause.key for each in warnings] == ["readers.time_unused"] * (name == "tree.xml")
    for option, value in OPTIONS.items():
        if option in (*needed, *taken):
            assert load(path, **needed | {option: value}) == model
        else:
            with pytest.raises(StatetableError, match=f"{name}: --{option} does not apply"):
                load(path, **needed | {option: value})


@pytest.mark.parametrize("name", FILES)
def test_a_name_that_says_nothing(tmp_path, name):
    text, needed, _ = FILES[name]
    path = save_text(tmp_path, text, name)
    assert load(shutil.copy(path, f"{path}.txt"), **needed) == load(path, **needed)


@pytest.mark.parametrize("source", [case_path("bridge"), case("bridge")])
def test_terminals_overrule_a_network_s_own(source):
    assert as_model(source, terminals="с, d").system.terminals == ("C", "D")
    assert as_model(source, terminals=["B", "C"]).system.terminals == ("B", "C")
    assert as_model(source, terminals="all").system.terminals == ("A", "C", "B", "D")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mision_time": 5}, "no option “mision_time”. Did you mean “mission_time”"),
        ({"mission_time": "5"}, "must be a number"),
        ({"mission_time": float("nan")}, "must be a number"),
        ({"terminals": 5}, "cannot be 5"),
        ({"terminals": "A"}, "two or more terminals"),
        ({"terminals": "A,Z"}, "“Z” is not a node"),
        ({"variant": 1}, "--variant does not apply"),
    ],
)
def test_bad_options(options, message):
    for source in (case_path("bridge"), case("bridge")):
        with pytest.raises(StatetableError, match=message):
            as_model(source, **options)


def test_what_is_no_model(tmp_path):
    for path, message in [
        (5, "Expected the path"),
        (tmp_path, "a folder"),
        (tmp_path / "absent.csv", "no such file"),
        (save_text(tmp_path, "<html/>", "page.xml"), "neither Open-PSA"),
    ]:
        with pytest.raises(StatetableError, match=message):
            load(path)
