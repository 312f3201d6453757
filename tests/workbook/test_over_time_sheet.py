"""The sheets "Over time" and "P(p)", and the bounds."""

import math
import random

import openpyxl
import pytest

import statetable
from tests.support.engines import gnumeric, libreoffice
from tests.support.life import EVERY_LAW, random_law, system
from tests.support.open_xml import assert_valid
from tests.support.workbooks import (
    assert_same_values,
    built,
    edited,
    first_error,
    named_cells,
    table_rows,
    with_cells,
)

BRIDGE = "a & b | d & e | a & c & e | b & c & d"
WEIBULL = EVERY_LAW["weibull"]
PAIR = system({"a": WEIBULL, "b": WEIBULL})
SHARED = {"name": "both", "members": ["a", "b"], "share": 0.2}
MODELS = {
    "pair": PAIR,
    "every-law": system(
        EVERY_LAW, "atleast(2, weibull, rayleigh, gamma) & (lognormal | normal) | cold & warm"
    ),
    "repaired": system(
        {n: {"mtbf": 900 + 99 * at, "mttr": 14} for at, n in enumerate("abcde")}, BRIDGE
    ),
    "early": system(
        {"a": WEIBULL | {"shape": 0.4}, "b": EVERY_LAW["gamma"] | {"shape": 1}, "c": 0.99},
        "(a | b) & c",
    ),
    "steep": system({"a": WEIBULL | {"shape": 30}, "b": {"mtbf": 3000, "copies": 30}}, "a & b"),
    "endless": system({"a": {"rate": 1e-3, "spares": 0, "dormant": 0.2}, "b": 0.9}),
    "mixed": system(
        {"a": {"rate": 1e-3, "mttr": 0}, "b": {"mtbf": 50, "mttr": 9, "copies": 2}, "c": WEIBULL},
        "a & b & c",
    ),
    "common": system({"a": {"mtbf": 1e15}, "b": {"mtbf": 1e15}}, common_cause=[SHARED]),
    "not-monotone": system({"a": WEIBULL, "b": {"rate": 1e-3}}, "a & !b"),
    "median": system({"a": {"law": "lognormal", "scale": 1000, "shape": 2}}),
}


def assert_shows(path, model, **options):
    """The saved values of the sheet are those of `analyse`."""
    exact = statetable.analyse(model, **options)
    rows = named_cells(openpyxl.load_workbook(path, data_only=True), "over_time_table")
    for row, point in zip(rows, exact.curve_table.reset_index().to_numpy(), strict=True):
        found = [math.nan if cell.value == "—" else cell.value for cell in row]
        assert found == pytest.approx(point[: len(row)], 1e-8, 1e-250, nan_ok=True), path
    if exact.reliability is not None:
        figures = table_rows(path, "life_table").values()
        for (found, error), value in zip(figures, (exact.mttf, exact.gamma_life), strict=True):
            if value is None:
                assert found == "—"
            else:
                assert abs(found - value) <= min(error, 1e-4 * value), path


def place_of(path, table, row, column):
    cell = named_cells(openpyxl.load_workbook(path), table)[row][column]
    return f"{cell.parent.title}!{cell.coordinate}"


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    return built(PAIR, tmp_path_factory.mktemp("pair"))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.slow_after(1)
def test_the_sheet_verifies_and_shows_the_exact_values(name, tmp_path):
    options = {"gamma": 50} if name == "median" else {}
    result = statetable.build(MODELS[name], file := tmp_path / "w.xlsx", **options)
    assert result.findings == ()
    assert_shows(file, MODELS[name], **options)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_random_bridges(seed, tmp_path):
    rng = random.Random(seed)
    model, gamma = system({n: random_law(rng) for n in "abcde"}, BRIDGE), rng.uniform(1, 99.9)
    result = statetable.build(model, file := tmp_path / "w.xlsx", gamma=gamma)
    assert result.findings == ()
    assert_shows(file, model, gamma=gamma)


def test_a_list_of_times_is_typed_and_may_be_changed(tmp_path):
    file = built(MODELS["repaired"], tmp_path, times="1,30,7")
    assert_shows(file, MODELS["repaired"], times=[1, 30, 7])
    place = place_of(file, "over_time_table", 1, 0)
    assert statetable.verify(with_cells(file, {place: 2})).ok
    assert first_error(statetable.verify(with_cells(file, {place: -2}))) == place


@pytest.mark.slow
def test_other_programs_agree_also_after_inputs_are_changed(pair, tmp_path):
    files = [built(model, tmp_path, name) for name, model in MODELS.items()]
    every = tmp_path / "every-law.xlsx"
    inputs = openpyxl.load_workbook(every)["Inputs"]
    columns = {cell.value: cell.column_letter for row in inputs["A4:Z7"] for cell in row}
    rows = {cell.value: cell.row for cell in inputs["A"]}
    figures = {
        "weibull": {"shape": 3.5},
        "warm": {"spares": 5, "dormant": 0},
        "cold": {"mtbf": 9e3},
    }
    headings = {"shape": "Shape b", "spares": "Spares m", "dormant": "Load of a spare d"}
    headings["mtbf"] = statetable.locale.say("en", "heading.given_mtbf")
    cells = {
        f"Inputs!{columns[headings[key]]}{rows[name]}": value
        for name, own in figures.items()
        for key, value in own.items()
    }
    cells |= {"Over time!B4": 50, "Over time!B5": 700, "Over time!B6": 99}
    changed = with_cells(every, cells, "changed")
    assert statetable.verify(changed).findings == ()
    *copies, after = libreoffice([*files, changed], tmp_path / "out")
    for file, copy in zip(files, copies, strict=True):
        assert_same_values(file, copy)
        assert_same_values(file, gnumeric(file, tmp_path / "gnumeric.xlsx"))
    model = MODELS["every-law"].with_figures(figures)
    for copy in after, gnumeric(changed, tmp_path / "gnumeric.xlsx"):
        assert_shows(copy, model, times="50:14050:700", gamma=99)
        assert statetable.verify(copy).findings == ()
    assert_valid(every)


@pytest.mark.parametrize(
    ("table", "row", "column", "old", "new"),
    [
        ("time_scan_table", -1, 2, "$C$7", "$C$8"),  # where p is 0 either way
        ("over_time_table", 5, 4, "/", "*"),
        ("over_time_table", 3, 1, None, 0.99),
        ("time_points_table", 9, 2, "$C$7", "$C$8"),
        ("time_points_table", 4, 0, None, 7),
        ("time_integral_table", 20, -1, "1+", "1-"),
        ("time_marks_table", 2, 1, "+0.1", "+0.2"),
        ("time_digit_2_table", 3, 1, "/100", "/10"),
        ("life_table", 0, 1, None, 1145.8),
        ("life_table", 1, 1, "+1)", "+2)"),
        ("time_inputs_table", 2, 1, None, 100),
        ("time_inputs_table", 1, 1, None, "ten"),
        ("bounds_table", 0, 2, "1-", "1+"),
        ("same_p_table", 7, 2, "2*", "3*"),
    ],
)
@pytest.mark.slow_after(2)
def test_damage_is_found_at_its_cell(pair, table, row, column, old, new):
    place = place_of(pair, table, row, column)
    if old:
        sheet, address = place.split("!")
        formula = openpyxl.load_workbook(pair)[sheet][address].value
        assert old in formula
        new = formula.replace(old, new)
    result = statetable.verify(with_cells(pair, {place: new}))
    assert first_error(result) == place and len(result.findings) == 1


@pytest.mark.slow
def test_the_sheet_may_be_deleted(pair):
    assert statetable.verify(edited(pair, lambda book: book.remove(book["Over time"]))).ok


@pytest.mark.slow
def test_inputs_beyond_the_sheets_reach_give_a_dash_and_a_warning(pair):
    result = statetable.verify(with_cells(pair, {"Inputs!C7": 1e15}))
    assert result.ok and "cannot find this figure" in result.to_dict()["findings"][0]["message"]


@pytest.mark.slow
def test_a_figure_that_is_less_exact_than_it_says_is_an_error(monkeypatch, tmp_path):
    monkeypatch.setattr("statetable.methods.life_rule.FIRST_U", -2.0)
    monkeypatch.setattr("statetable.methods.life_rule.NEGLIGIBLE", 0.9)
    result = statetable.build(PAIR, file := tmp_path / "w.xlsx")
    assert first_error(result) == place_of(file, "life_table", 0, 1)


def test_bounds_and_the_polynomial_of_the_bridge(tmp_path):
    file = built(system(dict.fromkeys("abcde", 0.9), BRIDGE), tmp_path)
    bounds = [row[-1] for row in table_rows(file, "bounds_table").values()]
    assert bounds == pytest.approx([0.9781407801, 0.97848, 0.9973487799], rel=1e-10)
    for p, (_, system_p) in table_rows(file, "same_p_table").items():
        assert system_p == pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)


def test_a_missing_sheet_is_explained_and_a_request_for_it_is_refused(tmp_path):
    model = system({"a": {"rate": 1e-3, "missed": 0.1}})
    summary = openpyxl.load_workbook(built(model, tmp_path))["Summary"]
    assert any("“a” has “missed”" in str(cell.value) for cell in summary["A"])
    with pytest.raises(statetable.StatetableError, match="“a” has “missed”"):
        built(model, tmp_path, "asked", times="0:9:1")
