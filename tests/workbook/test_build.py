import itertools
import math

import openpyxl
import pytest

import statetable
from statetable.errors import LimitError
from statetable.formats.document import from_document
from statetable.methods.column_bound import columns_at_least
from statetable.methods.series import collapse
from statetable.methods.tables import _block_tables
from statetable.workbook.sheets import states
from tests.support.brute_force import sample
from tests.support.cases import EXPECTED, ROOT, case, model_from
from tests.support.ooxml import assert_conforms
from tests.support.workbooks import built, by_formualizer, cached, named_cells, table_rows


def three_ways(result):
    assert result.ok, result.to_dict()["findings"]
    return [result.workbook, result.recomputed, result.logic]


def system(count, p=0.9, **form):
    return from_document({"elements": {f"x{i}": p for i in range(count)}, "system": form})


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.slow_after(2)
def test_each_case_gives_its_values(name, tmp_path):
    expected = EXPECTED[name]
    result = statetable.build(case(name), tmp_path / "case.xlsx")
    assert three_ways(result) == pytest.approx([expected["probability"]] * 3, rel=1e-11)
    assert result.states == expected["states"] == len(result.state_table)
    assert len(named_cells(openpyxl.load_workbook(result.output), "state_table")) == result.states
    failure = pytest.approx(expected["failure_probability"], rel=1e-9, abs=0)
    assert cached(result.output, "Q_system") == failure
    assert by_formualizer(result.output, "Q_system") == failure
    assert cached(result.output, "P_total") == pytest.approx(1)


def test_the_bridge_has_the_five_terms_of_the_lab(tmp_path):
    terms = [row[0] for row in table_rows(built(case("bridge"), tmp_path), "terms_table").values()]
    assert terms[:-1] == [
        *("x1 x2", "x1* x4 x5", "x1 x2* x4 x5"),
        *("x1 x2* x3 x4* x5", "x1* x2 x3 x4 x5*"),
    ]


def test_the_summary_gives_the_labs_figures(tmp_path):
    rows = table_rows(built(case("branch-office"), tmp_path), "summary_table")
    expected = EXPECTED["branch-office"]
    assert rows["The system's MTBF, h"][0] == pytest.approx(expected["mtbf"], rel=1e-9)
    assert rows["The system's mean repair time, h"][0] == pytest.approx(expected["mttr"], rel=1e-9)
    operational = rows["Operational availability"][0]
    assert operational == pytest.approx(expected["operational_availability"], rel=1e-11)


@pytest.mark.parametrize("seed", range(72))
@pytest.mark.slow_after(3)
def test_random_models_agree_with_brute_force(seed, tmp_path):
    random = sample(seed, negations=seed % 5 < 2, common_cause=seed % 7 < 2)
    result = statetable.build(random.model, tmp_path / "random.xlsx", collapse=seed % 11 > 0)
    assert three_ways(result) == pytest.approx([random.probability()] * 3, abs=1e-12)
    importance = table_rows(result.output, "importance_table")
    for name in random.p:
        for column, others in ((0, dict.fromkeys(random.p, 0.5)), (2, {})):
            works, failed = (random.probability(p=others | {name: bit}) for bit in (1, 0))
            assert importance[name][column] == pytest.approx(works - failed, abs=1e-12)


def test_without_collapse_every_element_has_a_column(tmp_path):
    result = statetable.build(case("branch-office"), tmp_path / "all.xlsx", no_collapse=True)
    assert (result.ok, result.states) == (True, 512)


def test_merged_and_unused_elements_are_reported(tmp_path):
    result = statetable.build(case("branch-office"), tmp_path / "office.xlsx").to_dict()
    assert result["equivalents"] == {"E1": ["x1", "x2"], "E2": ["x6", "x7", "x8"]}
    assert [(f["severity"], "x9" in f["message"]) for f in result["findings"]] == [
        ("warning", True)
    ]


@pytest.mark.parametrize("p", [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_certain_elements_are_valid(p, tmp_path):
    model = case("bridge").with_figures({"x1": {"p": p[0]}, "x3": {"p": p[1]}})
    exact = {(0, 0): 0.81, (0, 1): 0.891, (1, 0): 0.981, (1, 1): 0.99}[p]
    assert three_ways(statetable.build(model, tmp_path / "sure.xlsx")) == pytest.approx([exact] * 3)


@pytest.mark.parametrize(("works", "p"), [("x0 | !x0", 1), ("false", 0)])
def test_a_constant_system_has_one_state(works, p, tmp_path):
    result = statetable.build(system(1, works=works), tmp_path / "constant.xlsx")
    assert (three_ways(result), result.states) == ([p] * 3, 1)


def test_an_element_all_but_sure_to_fail_raises_no_false_alarm(tmp_path):
    exposures = [16 + 1.1 * step for step in range(20)]
    elements = {f"x{i}": {"rate": x, "missed": 0.37, "copies": 3} for i, x in enumerate(exposures)}
    document = {"mission_time": 1, "elements": elements, "system": {"paths": [list(elements)]}}
    assert statetable.build(from_document(document), tmp_path / "doomed.xlsx").ok


def test_a_tiny_exposure_keeps_its_digits(tmp_path):
    text = "mission_time = 1\nelements = { a = { rate = 1e-13 } }\nsystem = { works = 'a' }"
    path = built(model_from(text), tmp_path)
    assert by_formualizer(path, "Q_system") == pytest.approx(1e-13, rel=1e-12, abs=0)


@pytest.mark.parametrize(("time", "q"), [(500, 0.114207332), (1e-3, 1e-12), (20_000, 1 / 3)])
@pytest.mark.slow_after(1)
def test_priority_and_is_live(time, q, tmp_path):
    elements = {"a": {"rate": 0.001}, "b": {"rate": 0.002}}
    document = {"mission_time": time, "elements": elements, "system": {"fails": "pand(a, b)"}}
    result = statetable.build(from_document(document), tmp_path / "pand.xlsx")
    assert result.ok
    assert by_formualizer(result.output, "Q_system") == pytest.approx(q, rel=1e-5, abs=0)


def binomial_tail(count, k, p):
    return sum(math.comb(count, j) * p**j * (1 - p) ** (count - j) for j in range(k, count + 1))


NAMES = [f"x{i}" for i in range(13)]
K6 = [[f"n{a}", f"n{b}", f"x{i}"] for i, (a, b) in enumerate(itertools.combinations(range(6), 2))]
# A complete graph on six nodes has 26,704 connected spanning subgraphs (OEIS A001187).
MANY_PATHS = {
    "voting": (system(13, works=f"atleast(6, {', '.join(NAMES)})"), binomial_tail(13, 6, 0.9)),
    "listed": (
        system(13, paths=[list(path) for path in itertools.combinations(NAMES, 6)]),
        binomial_tail(13, 6, 0.9),
    ),
    "spanning": (system(15, 0.5, terminals="all", links=K6), 26704 / 2**15),
    "long": (system(600, 0.999, works=" & ".join(f"x{i}" for i in range(600))), 0.999**600),
}


@pytest.mark.parametrize("name", MANY_PATHS)
@pytest.mark.slow
def test_formulas_stay_within_excels_limits_however_many_paths(name, tmp_path):
    model, exact = MANY_PATHS[name]
    result = statetable.build(model, tmp_path / "many.xlsx")
    assert three_ways(result) == pytest.approx([exact] * 3, rel=1e-10)
    assert_conforms(result.output)


def test_a_table_past_the_row_limit_is_split(tmp_path, monkeypatch):
    monkeypatch.setattr(states, "ROWS_PER_SHEET", 64)
    result = statetable.build(case("block-diagram"), tmp_path / "split.xlsx")
    exact = EXPECTED["block-diagram"]["probability"]
    assert three_ways(result) == pytest.approx([exact] * 3)
    assert by_formualizer(result.output, "P_system") == pytest.approx(exact)
    workbook = openpyxl.load_workbook(result.output)
    assert sum(name.startswith("States") for name in workbook.sheetnames) == 4
    assert len(named_cells(workbook, "state_table")) == 64


@pytest.mark.slow
def test_seventeen_columns_are_called_heavy(tmp_path):
    model = system(17, works=" | ".join(f"x{i}" for i in range(17)))
    result = statetable.build(model, tmp_path / "heavy.xlsx", verify=False)
    assert result.to_dict() == {"states": 2**17}
    assert "large, and slow" in str(result.findings[0].message)


def test_more_than_twenty_columns_are_refused_with_advice(tmp_path):
    model = system(21, works=" | ".join(f"x{i}" for i in range(21)))
    with pytest.raises(LimitError, match=r"21 elements.*20 columns.*statetable analyse"):
        statetable.build(model, tmp_path / "huge.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_network_too_large_to_solve_is_refused_without_solving_it(tmp_path, monkeypatch):
    monkeypatch.delattr("statetable.methods.tables.collapse")
    pairs = [(n, n + step) for n in range(900) for step in (1, 30)]
    links = [[a, b, f"x{i}"] for i, (a, b) in enumerate(pairs)]
    with pytest.raises(LimitError, match="statetable analyse"):
        statetable.build(system(1800, terminals=[0, 899], links=links), tmp_path / "huge.xlsx")


def test_the_quick_count_of_columns_never_exceeds_the_exact_one():
    structures = [sample(seed, negations=seed % 3 == 0).model.structure for seed in range(200)]
    counts = [(columns_at_least(each), len(collapse(each).columns)) for each in structures]
    assert all(quick <= exact for quick, exact in counts)
    assert sum(quick == exact for quick, exact in counts) > 150


@pytest.mark.slow
def test_sixty_processors_get_a_table_for_each_block(tmp_path):
    model = statetable.load(ROOT / "templates" / "processors.toml")
    result = statetable.build(model, tmp_path / "processors.xlsx")
    assert len(model.elements) == 60
    assert three_ways(result) == pytest.approx([by_formualizer(result.output, "P_system")] * 3)
    sheets = openpyxl.load_workbook(result.output, read_only=True).sheetnames
    assert sum(name.startswith("Block ") for name in sheets) == len(model.blocks)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow_after(4)
def test_tables_by_block_agree_with_brute_force(seed, tmp_path, monkeypatch):
    random = sample(seed, negations=seed % 5 == 0, common_cause=seed % 4 == 0)
    tables = _block_tables(random.model, merge=True)
    monkeypatch.setattr("statetable.commands.build.state_tables", lambda *_, **__: tables)
    result = statetable.build(random.model, tmp_path / "blocks.xlsx")
    assert three_ways(result) == pytest.approx([random.probability()] * 3, abs=1e-12)


def test_the_dispatch_sheet_forbids_a_pair_of_allowed_units(tmp_path):
    model = system(3, 0.999, works="x0 | x1 | x2")
    result = statetable.build(model, tmp_path / "dispatch.xlsx", limit=1e-5)
    rows = table_rows(result.output, "dispatch_table")
    assert result.ok
    assert rows["x0"] == [pytest.approx(1e-6), "yes"]
    assert rows["x0, x1"] == [pytest.approx(1e-3), "no"]


def test_the_voting_sheet_gives_the_worked_values(tmp_path):
    path = built(case("majority"), tmp_path)
    values = [value for (value,) in table_rows(path, "voting_table").values()]
    assert values == pytest.approx([0.96875, 8 / 9, 0.534661, 0.965339, 0.779208], abs=1e-6)
    information = table_rows(path, "information_table")
    assert information["System"][-1] == pytest.approx(2.056, abs=1e-3)
    assert information["c1"][-1] == pytest.approx(1.737, abs=1e-3)


def test_the_survivability_sheet_counts_the_models_own_elements(tmp_path):
    rows = table_rows(built(case("bridge"), tmp_path), "survivability_table")
    assert [row[-1] for row in rows.values()] == EXPECTED["bridge"]["survivability"]
    # x1 and x4 are merged, yet two of the four single failures are survived.
    rows = table_rows(built(case("far-series"), tmp_path), "survivability_table")
    assert [row[-1] for row in rows.values()] == [1, 0.5, 0, 0, 0]
