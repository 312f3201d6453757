"""Exported trees: SCRAM must find our probability in them, and so must we."""

import pytest

from statetable import StatetableError, export, load
from statetable.errors import LimitError
from statetable.formats.document import from_document
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import chances
from tests.support.brute_force import sample
from tests.support.cases import EXPECTED, case_path, model_from
from tests.support.command_line import run, run_json
from tests.support.scram import scram


def read_back(path, **options):
    model = load(path, **options)
    return DecisionDiagram(model.structure).chance(chances(model)).q


def assert_exports(model, folder, expected):
    file = export(model, folder / "tree.xml").file
    assert read_back(file) == pytest.approx(expected, rel=1e-8, abs=1e-30)
    assert list(scram(file).values()) == [pytest.approx(expected, rel=1e-5, abs=1e-30)]


@pytest.mark.parametrize("name", EXPECTED)
def test_cases(tmp_path, name):
    assert_exports(case_path(name), tmp_path, EXPECTED[name]["failure_probability"])


@pytest.mark.parametrize("seed", range(72))
@pytest.mark.slow_after(18)
def test_random_models_of_every_form(tmp_path, seed):
    drawn = sample(seed, negations=seed >= 24, common_cause=seed >= 48)
    assert_exports(drawn.model, tmp_path, drawn.probability(working=False))


@pytest.mark.parametrize(
    ("fails", "expected"),
    [
        ("pand(a, b)", 0.114207332),
        ("atleast(2, a, a, b)", 0.3934693403),
        ("xor(a, a) | b", 0.6321205588),
        ("true", 1),
        ("a & false", 0),
    ],
)
def test_awkward_gates(tmp_path, fails, expected):
    elements = {"a": {"rate": 0.001}, "b": {"rate": 0.002}}
    model = from_document({"mission_time": 500, "elements": elements, "system": {"fails": fails}})
    assert_exports(model, tmp_path, expected)


def test_a_huge_vote_with_repeated_inputs_is_refused(tmp_path):
    system = {"works": f"atleast(200, {', '.join('ab' * 200)})"}
    with pytest.raises(LimitError, match="at most 50000"):
        export(from_document({"elements": {"a": 1, "b": 1}, "system": system}), tmp_path / "t.xml")


def test_any_name_becomes_legal_and_stays_distinct(tmp_path):
    names = [
        "насос 1",
        "насос_1",
        "насос.1",
        "7",
        "-a--b-",
        "<&>",
        "\x01",
        "阀",
        "system",
        "X",
        "x",
    ]
    elements = {name: {"p": 0.9, "label": "=<a>\x02"} for name in names}
    model = from_document({"title": "1 & 2", "elements": elements, "system": {"paths": [names]}})
    assert_exports(model, tmp_path, 1 - 0.9 ** len(names))
    renamed = export(model, tmp_path / "tree.xml").renamed
    assert set(names) - set(renamed) == {"насос_1", "system", "X", "x"}


def test_blocks_rates_and_the_mission_time_survive(tmp_path):
    model = model_from("""
        mission_time = 5
        elements = { a = { rate = 0.01, label = "Pump" }, b = { q = 0.5 } }
        blocks = { both.fails = "a & b", idle.fails = "a" }
        system.fails = "both"
    """)
    file = export(model, tmp_path / "tree.xml").file
    again = load(file)
    assert (again.elements, again.mission_time) == (model.elements, 5)
    assert again.blocks == {"both": model.blocks["both"]}
    with pytest.warns(UserWarning, match="replaces the parameter mission-time, which is 5 "):
        assert read_back(file, mission_time=100) == pytest.approx(0.5 * 0.6321205588)


def test_the_command_replaces_only_its_own_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        status, answer = run_json("export", case_path("bridge"))
        assert (status, answer["file"], answer["basic_events"]) == (0, "bridge.xml", 5)
    assert "bridge-exported.xml" in run("export", "bridge.xml").stdout
    other = ("export", case_path("majority"), "-o", "bridge.xml")
    assert (run(*other).exit_code, run(*other, "--force").exit_code) == (2, 0)
    with pytest.raises(StatetableError, match=r"must end in \.xml"):
        export(case_path("bridge"), "bridge.toml", force=True)
