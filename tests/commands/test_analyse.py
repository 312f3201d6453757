import json
import math
import re

import pytest

import statetable
from statetable.locale import LANGUAGES
from statetable.methods import minimal_sets, survivability
from statetable.methods.bdd import closures, engines
from tests.support.cases import EXPECTED, ROOT, case, case_path, model_from
from tests.support.command_line import run, run_json
from tests.support.systems import logic, numbered, varied_sample

ALWAYS_GIVEN = {
    *("probability", "failure_probability", "states", "minimal_paths", "minimal_cuts"),
    *("minimal_path_count", "minimal_cut_count", "orthogonal_form", "importance"),
    *("survivability", "entropy", "information_index", "notes"),
}


def analysed(model, **options):
    """The JSON, in which every null must have its reason."""
    result = statetable.analyse(model, **options).to_dict()
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert result.keys() >= ALWAYS_GIVEN
    for record in (result, *result["importance"].values()):
        assert {key for key, value in record.items() if value is None} <= result["notes"].keys()
    return result


@pytest.mark.parametrize("name", EXPECTED)
def test_known_cases(name):
    result = analysed(case(name))
    assert run_json("analyse", case_path(name)) == (0, result)
    for key, expected in EXPECTED[name].items():
        found = result.get(key) or {x: row[key] for x, row in result["importance"].items()}
        assert found == pytest.approx(expected, rel=1e-9, abs=0), key
    for way in ("poretsky", "perfect", "karnaugh"):
        if form := result["derivation"][way]:
            assert form["probability"] == pytest.approx(result["probability"], rel=1e-12)


@pytest.mark.parametrize(("seeds", "table_leaves"), [(range(48), 18), (range(48, 56), 3)])
@pytest.mark.slow_after(1)
def test_importance_agrees_with_its_definitions(seeds, table_leaves, monkeypatch):
    monkeypatch.setattr(engines, "TRUTH_TABLE_LEAVES", table_leaves)
    for seed in seeds:
        sample = varied_sample(seed)
        result, risk = analysed(sample.model), sample.probability(False)
        cuts = sample.minimal_sets(False) if sample.is_monotone() else None
        assert list(result["importance"]) == list(sample.p)
        for name, row in result["importance"].items():
            q1, q0 = (sample.probability(False, {name: state}) for state in (1, 0))
            halves = dict.fromkeys(sample.p, 0.5)
            w1, w0 = (sample.probability(p=halves | {name: state}) for state in (1, 0))
            p, significance = sample.p[name], q0 - q1
            expected = {
                "weight": w1 - w0,
                "significance": significance,
                "contribution": p * significance,
                "criticality": (1 - p) * significance / risk if risk else None,
                "raw": q0 / risk if risk else None,
                "rrw": risk / q1 if q1 else None,
                "fussell_vesely": union(sample, cuts, name) / risk if cuts and risk else None,
            }
            assert {key: row[key] for key in expected} == pytest.approx(expected)


def union(sample, cuts, name):
    return sum(
        math.prod(p if up[x] else 1 - p for x, p in sample.p.items())
        for up in sample.states()
        if any(name in cut and not any(up[x] for x in cut) for cut in cuts)
    )


def test_fussell_vesely_of_a_large_vote():
    names = numbered(24)
    result = analysed(logic(f"atleast(21, {', '.join(names)})", names))

    def at_least(failed, among):
        return sum(
            math.comb(among, n) * 0.1**n * 0.9 ** (among - n) for n in range(failed, among + 1)
        )

    shares = [row["fussell_vesely"] for row in result["importance"].values()]
    assert shares == pytest.approx([0.1 * at_least(3, 23) / at_least(4, 24)] * 24)


def test_relative_measures_of_the_bridge():
    middle = analysed(case("bridge"))["importance"]["x3"]
    assert middle["relative_weight"] == pytest.approx(0.125 / 1.625)
    assert middle["relative_contribution"] == pytest.approx(0.0162 / (4 * 0.1062 + 0.0162))


def test_a_tiny_risk_keeps_its_digits():
    result = analysed(case("tiny-risk"))
    assert result["information_index"] == pytest.approx(21 * math.log2(10))
    for row in result["importance"].values():
        assert row["significance"] == pytest.approx(1e-14, rel=1e-12, abs=0)
        assert [row["criticality"], row["fussell_vesely"], row["raw"]] == pytest.approx([1, 1, 1e7])
        assert row["rrw"] is None


def test_a_non_monotone_system_has_a_form_but_no_paths():
    result = analysed(logic("xor(a, b)", "ab"))
    assert result["probability"] == pytest.approx(0.18)
    assert result["orthogonal_form"] == [{"a": 1, "b": 0}, {"a": 0, "b": 1}]
    assert result["minimal_paths"] is result["minimal_cut_count"] is None
    assert "not monotone" in result["notes"]["minimal_cuts"]


def test_times_are_given_where_they_apply():
    times = {"availability", "operational_availability", "mtbf", "mttr", "reliability", "mttf"}
    assert not times & analysed(case("bridge")).keys()
    assert times - analysed(case("branch-office")).keys() == {"reliability", "mttf"}
    toml = "mission_time = 10\nelements = {{ a = {{ mtbf = 100 }}, b = 0.5 }}\nsystem.works = '{}'"
    alone, in_series, in_parallel = (
        analysed(model_from(toml.format(w))) for w in ("a", "a & b", "a | b")
    )
    assert {key: alone[key] for key in times & alone.keys()} == pytest.approx(
        {"reliability": math.exp(-0.1), "mttf": 100}
    )
    assert in_series["mttf"] == pytest.approx(50) and "“b”" in in_series["notes"]["mttf"]
    assert in_parallel["mttf"] is None and "infinite" in in_parallel["notes"]["mttf"]


def test_majority_voting():
    result = analysed(case("majority"))
    assert result["information_index"] == pytest.approx(2.056, abs=5e-4)
    assert result["elements"]["c1"]["information_index"] == pytest.approx(1.737, abs=5e-4)
    assert result["majority"]["useful_range"] == pytest.approx([0.534661, 0.965339], abs=1e-6)
    assert result["majority"]["best_channel"] == pytest.approx(0.779208, abs=1e-6)
    assert "majority" not in analysed(case("bridge"))


def test_long_lists_are_counted_and_not_given():
    pairs = [f"(x{n} | x{n + 30})" for n in range(30)]
    result = analysed(logic(" & ".join(pairs), numbered(60)))
    assert (result["minimal_path_count"], result["states"]) == (2**30, 2**60)
    assert result["minimal_paths"] is result["orthogonal_form"] is None
    assert str(2**30) in result["notes"]["minimal_paths"]
    assert len(result["minimal_cuts"]) == 30


def test_a_count_beyond_a_float_is_a_note():
    names = numbered(1100)
    result = analysed(logic(" | ".join(names), names, p=0.001))
    assert (result["states"], result["columns"]) == (None, 1100)
    assert result["survivability"] == [1.0] * 1100 + [0.0]


@pytest.mark.parametrize(
    ("module", "limit", "key"),
    [
        (closures, "MAX_LEAF_NODES", "fussell_vesely"),
        (closures, "MAX_VISITS", "fussell_vesely"),
        (closures, "MAX_NODES", "fussell_vesely"),
        (minimal_sets, "MAX_SEARCHED_NODES", "minimal_cut_count"),
        (minimal_sets, "MAX_LISTED_NAMES", "minimal_paths"),
        (survivability, "MAX_NODES", "survivability"),
        (survivability, "MAX_ADDITIONS", "survivability"),
    ],
)
def test_a_part_out_of_reach_leaves_the_rest(module, limit, key, monkeypatch):
    monkeypatch.setattr(module, limit, 3)
    monkeypatch.setattr(engines, "TRUTH_TABLE_LEAVES", 0)
    result = analysed(logic(f"atleast(2, a, b, c, {limit})", ["a", "b", "c", limit]))
    assert (result | result["importance"]["a"])[key] is None
    assert result["importance"]["a"]["weight"] == 3 / 8


def test_steps_asks_for_a_long_derivation():
    model = logic(f"atleast(3, {', '.join(numbered(7))})", numbered(7))
    assert "derivation" not in analysed(model)
    result = analysed(model, steps=True)
    assert len(result["derivation"]["perfect"]["terms"]) == 2**7 - 1 - 7 - 21
    assert result["derivation"]["steps"][0] == "y1 = x0 x1 x2"
    assert "Karnaugh" in result["notes"]["derivation"]


def test_only_the_probability():
    status, result = run_json("analyze", case_path("bridge"), "--only", "probability")
    assert (status, result["probability"]) == (0, pytest.approx(0.97848))
    assert result["failure_probability"] == pytest.approx(0.02152) and "importance" not in result


@pytest.mark.parametrize(
    "options", [{"only": "paths"}, {"only": "probability", "steps": True}, {"lang": "de"}]
)
def test_bad_arguments_are_refused(options):
    with pytest.raises(statetable.StatetableError):
        statetable.analyse(case("bridge"), **options)


def test_tables():
    result = statetable.analyse(case("bridge"))
    assert result.importance_table.loc["x3", "significance"] == pytest.approx(0.0162)
    assert result.elements_table.loc["x1", "failure_probability"] == pytest.approx(0.1)
    assert result.survivability_table["survivability"].tolist() == [1, 1, 0.8, 0.2, 0, 0]
    assert result.paths_table.loc[1].tolist() == [2, ("x1", "x2")]
    assert result.cuts_table["size"].tolist() == [2, 2, 3, 3]
    assert result.orthogonal_table.loc[2].dropna().to_dict() == {"x1": 0, "x4": 1, "x5": 1}
    assert statetable.analyse(logic("!a", "a")).paths_table.empty


@pytest.mark.parametrize("lang", LANGUAGES)
def test_text_shows_the_answer_and_each_way_to_it(lang):
    text = run("analyse", case_path("bridge"), "--all", "--lang", lang).stdout
    assert "y = x1 x2 + x1* x4 x5 + x1 x2* x4 x5 + x1 x2* x3 x4* x5 + x1* x2 x3 x4 x5*" in text
    assert "y = (x1 + x4) (x2 + x5) (x1 + x3 + x5) (x2 + x3 + x4)" in text
    assert text.replace("0,9", "0.9").count("P = 0.97848") == 3
    assert ("Minimal paths" in text) == (lang == "en")


@pytest.mark.parametrize(
    "works", ["true", "false", "a", "xor(a, b)", "atleast(2, a, b, c)", "b & c", "d | a"]
)
def test_text_of_odd_systems_and_names(works, tmp_path):
    path = tmp_path / "odd.toml"
    elements = 'a = 1\nb = { mtbf = 9, mttr = 1 }\nc = { rate = 0.1 }\nd = 0\n"e\\u001b[2J" = 0.5'
    path.write_text(f'mission_time = 1\nsystem.works = "{works}"\n[elements]\n{elements}')
    result = run("analyse", path, "--steps", "--lang", "uk")
    assert result.exit_code == 0
    assert "e\\x1b[2J" in result.stdout and "Примітки" in result.stdout
    assert run("analyse", path).exit_code == 0
    analysed(path)


@pytest.mark.parametrize("variant", range(1, 31))
@pytest.mark.slow_after(2)
def test_a_variant_takes_one_screen(variant):
    course, lang = ROOT / "templates" / "course.csv", LANGUAGES[variant % 3]
    lines = run("analyse", course, "--variant", variant, "--lang", lang).stdout.splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 100
    assert "--all" in lines[-1]


def test_the_one_screen_has_the_answer_the_sets_and_the_form():
    text = run("analyse", case_path("bridge")).stdout
    assert "0.97848" in text and "0.9781408" in text
    assert "Minimal cuts (4): x1 x4; x2 x5; x1 x3 x5; x2 x3 x4" in text
    assert "y = x1 x2 + x1* x4 x5 + x1 x2* x4 x5 + x1 x2* x3 x4* x5" in text
    assert "Poretsky" not in text


@pytest.mark.parametrize("flag", ["--all", "--steps"])
def test_the_derivation_is_on_the_equivalents(flag):
    text = run("analyse", case_path("far-series"), flag).stdout
    for line in ("E1 = x1 x4", "y1 = E1 x2", "y = E1 x2 + E1 x2* x3", "P = p(E1) p(x2) + p(E1)"):
        assert line in text


@pytest.mark.parametrize("flags", [[], ["--only", "probability"]])
@pytest.mark.parametrize(
    ("q", "lang", "shown"),
    [(2.5e-21, "en", "1 - 2.5e-21"), (2.5e-21, "ru", "1 - 2,5e-21"), (0, "en", "1")],
)
def test_p_is_printed_as_1_only_if_q_is_0(tmp_path, flags, q, lang, shown):
    (model := tmp_path / "a.toml").write_text(f'[elements]\na = {{q = {q}}}\n[system]\nworks = "a"')
    printed = run("analyse", model, "--lang", lang, *flags).stdout
    assert f"P  {shown}\n" in re.sub(" {2,}", "  ", printed)


def test_the_rows_of_an_analysis_do_not_round_p_to_1(tmp_path):
    text = 'mission_time = 1\n[elements]\na = {rate = 1e-20}\n[system]\nworks = "a"'
    (model := tmp_path / "a.toml").write_text(text)
    printed = run("analyse", model, "--all", "--times", "0:3:3").stdout
    assert re.search(r"\n  3 +1 - 3e-20 +3e-20", printed)
    assert re.search(r"\n  a +1 - 1e-20 +1e-20", printed)
