"""Our workbooks, recalculated and saved again by LibreOffice and Gnumeric."""

import math

import pytest

import statetable
from tests.support.cases import EXPECTED, ROOT, case, model_from
from tests.support.engines import gnumeric, libreoffice
from tests.support.rewrites import patch_cell
from tests.support.workbooks import (
    assert_same_values,
    built,
    cached,
    first_error,
    table_rows,
    with_cells,
)

TEMPLATES = sorted((ROOT / "templates").glob("*.toml"))


@pytest.mark.slow
def test_libreoffice_computes_every_cell_as_we_cached_it(tmp_path):
    files = [built(case(name), tmp_path, name) for name in EXPECTED]
    files += [built(path, tmp_path, f"starter-{path.stem}", lang="ru") for path in TEMPLATES]
    files.append(built(case("every-law"), tmp_path, "laws", limit=0.05, lang="uk"))
    files.append(built(case("branch-office"), tmp_path, "simulated", simulate=True))
    certain = case("bridge").with_figures({"x1": {"p": 1}, "x3": {"p": 0}})
    files.append(built(certain, tmp_path, "certain"))
    for ours, theirs in zip(files, libreoffice(files, tmp_path / "saved"), strict=True):
        assert_same_values(ours, theirs)
        assert not statetable.verify(theirs).findings, ours.name
        if expected := EXPECTED.get(ours.stem):
            failure = pytest.approx(expected["failure_probability"], rel=1e-9, abs=0)
            assert cached(theirs, "Q_system") == failure


@pytest.mark.slow
def test_libreoffice_follows_changes_and_the_live_checks_notice_damage(tmp_path):
    bridge = built(case("bridge"), tmp_path)
    office = built(case("branch-office"), tmp_path, "office", simulate=True)
    vor = built(case("vor-independent"), tmp_path, "vor")
    planted = '<c r="B5"><f>SUM(States!$M$6:$M$37)</f><v>0.5</v></c>'
    files = [
        patch_cell(bridge, tmp_path / "planted.xlsx", "Summary", "B5", planted),
        with_cells(bridge, {"Inputs!B7": 0.5}, "changed"),
        with_cells(office, {"Inputs!B7": 100}, "mtbf"),
        with_cells(vor, {"Inputs!C7": 0, "Inputs!C8": 0}, "untested"),
        with_cells(bridge, {"States!B20": 1}, "flipped"),
        with_cells(bridge, {"Inputs!B7": "lots"}, "text"),
    ]
    planted, changed, mtbf, untested, flipped, text = libreoffice(files, tmp_path / "saved")

    assert cached(planted, "P_system") == pytest.approx(0.97848)  # so it did recalculate
    by_hand = 0.5 * 0.99**2 + 0.5 * (1 - 0.19**2)
    assert [cached(changed, name) for name in ("P_system", "P_logic")] == pytest.approx(
        [by_hand] * 2
    )
    assert statetable.verify(changed).ok
    assert cached(untested, "Q_system") == pytest.approx(math.expm1(-9e-4) ** 2, rel=1e-9)

    assert cached(mtbf, "P_system") < EXPECTED["branch-office"]["probability"] - 1e-4
    assert "OUT OF DATE" in [row[-1] for row in table_rows(mtbf, "comparison_table").values()]
    verdict = statetable.verify(mtbf)
    assert verdict.ok and "simulations" in str(verdict.findings[0].message)

    for path, cell in ((flipped, "States!B20"), (text, "Inputs!B7")):
        assert ["ERROR"] in table_rows(path, "checks_table").values()
        assert first_error(statetable.verify(path)) == cell


@pytest.mark.parametrize("name", ["branch-office", "every-law", "majority", "tiny-risk"])
def test_gnumeric_computes_every_cell_as_we_cached_it(name, tmp_path):
    ours = built(case(name), tmp_path, lang="ru")
    theirs = gnumeric(ours, tmp_path / "saved.xlsx")
    assert statetable.verify(theirs).findings == ()


def test_libreoffice_gives_the_worked_values_of_information_and_voting(tmp_path):
    elements = "elements = { a = 0.85, b = 0.95, c = 0.7, d = 0.7, e = 0.2 }"
    duplicate = built(model_from(elements + "\nsystem = { works = 'c | d' }"), tmp_path, "two")
    files = [duplicate, built(case("majority"), tmp_path, "majority")]
    duplicate, majority = libreoffice(files, tmp_path / "saved")
    rows = table_rows(duplicate, "information_table")
    indices = [rows[name][-1] for name in ("a", "b", "c", "System")]
    assert indices == pytest.approx([2.737, 4.322, 1.737, 3.474], abs=5e-4)
    assert rows["e"][-2] == pytest.approx(0.7219, abs=5e-5)
    assert table_rows(majority, "information_table")["System"][-1] == pytest.approx(2.056, abs=5e-4)
    voting = [value for (value,) in table_rows(majority, "voting_table").values()]
    assert voting[2:] == pytest.approx([0.534661, 0.965339, 0.779208], abs=5e-7)
