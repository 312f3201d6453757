"""Each kind of damage is reported at its cell, before and without its consequences."""

import random
import re
import shutil
from pathlib import Path

import openpyxl
import pytest

import statetable
from statetable import StatetableError
from statetable.formats import manifest
from statetable.formats.document import from_document
from tests.support.brute_force import sample
from tests.support.cases import ROOT, case
from tests.support.command_line import run_json
from tests.support.rewrites import patch_cell
from tests.support.workbooks import built, edited, errors, first_error, named_cells, with_cells

# The bridge's table is A6:M37: number, bits in B to F, paths in G to J, system K, then L and M.
PRODUCT = "=" + "*".join(f"IF({c}{{0}}=1,${c}$3,${c}$4)" for c in "BCDEF")
DAMAGE = {
    "a flipped bit": ("States!D20", 0, "flipped bit"),
    "a flipped bit in the first row": ("States!F6", 1, "flipped bit"),
    "a bit that is no bit": ("States!C9", 2, "Expected the bit 0"),
    "a bit as text": ("States!B37", "1", "is text"),
    "a blank bit": ("States!B6", None, "found nothing"),
    "the right number for a formula": ("States!L37", 0.9**5, "overwritten"),
    "the right state for a formula": ("States!K6", 0, "overwritten"),
    "a deleted formula": ("States!M6", None, "overwritten"),
    "a total typed in": ("Summary!B5", 0.97848, "overwritten"),
    "a wrong system state": ("States!K7", "=1", "should give 0"),
    "a reference to the next row": ("States!L12", PRODUCT.format(13), "should give"),
    "a reference to an equal bit": ("States!G6", "=B7*C6", "shifted reference"),
    "a reference to an equal p": ("States!C3", "=Equivalents!$C$5", "other inputs"),
    "a number inside a formula": ("Inputs!C5", "=0.9", "other inputs"),
    "a wrong factor in a term": ("Orthogonal form!D5", "=Inputs!C5*Inputs!C5", "other inputs"),
    "a short sum": ("Summary!B5", "=SUM(States!M6:M36)", "expected “M6:M37”"),
    "a short sum that misses only zeros": ("Summary!B5", "=SUM(States!M8:M37)", "leaves out"),
    "an input as text": ("Inputs!B6", "0.9", "is text"),
    "an input with a decimal comma as text": ("Inputs!B6", "0,9", "is text"),
    "a blank input": ("Inputs!B6", None, "found nothing"),
    "an impossible input": ("Inputs!B6", 1.2, "from 0 to 1"),
    "a check that cannot fail": ("Summary!B15", "OK", "overwritten"),
    "a changed path": ("Paths and cuts!B6", "x1 x3", "was changed"),
    "a changed heading": ("States!B5", "x2", "was changed"),
    "an error value": ("States!L9", "=1/0", "#DIV/0!"),
    "a circular reference": ("States!L9", "=M9", "ircular"),
    "a link to another workbook": ("Inputs!B5", "=[1]Sheet1!A1", "workbook"),
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return built(case("bridge"), tmp_path_factory.mktemp("bridge"))


@pytest.fixture
def bridge(original, tmp_path):
    return Path(shutil.copy(original, tmp_path))


@pytest.mark.parametrize("kind", DAMAGE)
@pytest.mark.slow_after(8)
def test_damage_is_the_one_error(kind, bridge):
    place, content, says = DAMAGE[kind]
    result = statetable.verify(with_cells(bridge, {place: content}))
    assert first_error(result) == place
    assert says in str(result.findings[0].message)
    assert len(errors(result)) == 1, errors(result)


def test_a_finding_gives_what_was_expected(bridge):
    status, result = run_json("verify", with_cells(bridge, {"States!L37": 0.5}))
    (finding,) = result["findings"]
    assert (status, finding["found"], finding["state"]) == (1, 0.5, 31)
    assert finding["expected"] == pytest.approx(0.9**5)
    assert result["workbook"] == pytest.approx(0.97848 - 0.9**5 + 0.5)
    assert [result["recomputed"], result["logic"]] == pytest.approx([0.97848] * 2)


def test_independent_faults_are_all_reported(bridge):
    damage = {"Inputs!B5": "0.9", "States!C11": 1, "States!L30": 0.1, "Summary!B6": 1}
    result = statetable.verify(with_cells(bridge, damage))
    assert [f"{finding.sheet}!{finding.cell}" for finding in errors(result)] == list(damage)


def test_damage_too_improbable_to_move_the_total(tmp_path):
    path = built(case("tiny-risk"), tmp_path)
    assert first_error(statetable.verify(with_cells(path, {"States!I6": "=2E-21"}))) == "States!I6"


@pytest.mark.parametrize("place", ["States!L7", "States!G20", "Summary!B5", "Inputs!D5"])
def test_a_stale_cached_value(place, bridge):
    def stale(cell):
        return re.sub("<v>.*</v>", "<v>0.25</v>", cell)

    result = statetable.verify(patch_cell(bridge, bridge, *place.split("!"), stale))
    assert (first_error(result), len(result.findings)) == (place, 1)
    assert "out of date" in str(result.findings[0].message)
    assert result.workbook == pytest.approx(0.97848)


def test_overwriting_the_cell_that_holds_a_shared_formula(bridge):
    damaged = patch_cell(bridge, bridge, "States", "L6", '<c r="L6"><v>1E-5</v></c>')
    assert first_error(statetable.verify(damaged)) == "States!L6"


def test_a_repeated_state(bridge):
    result = statetable.verify(with_cells(bridge, {f"States!{c}10": 1 for c in "BCDEF"}))
    (finding,) = result.findings
    assert (finding.cell, finding.state) == ("B10", 4)
    assert "repeats the state of row 37" in str(finding.message)


def test_a_cleared_row_is_a_missing_state(bridge):
    result = statetable.verify(with_cells(bridge, {f"States!{c}10": None for c in "ABCDEFGHIJKLM"}))
    assert [str(finding.message) for finding in result.findings] == ["State 4 (00100) is missing."]


def test_a_deleted_row_is_a_missing_state(bridge):
    result = statetable.verify(edited(bridge, lambda book: book["States"].delete_rows(10)))
    assert not result.ok and str(result.findings[0].message) == "State 4 (00100) is missing."


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow_after(1)
def test_damage_to_random_models_is_found_at_its_cell(seed, tmp_path):
    path = built(sample(seed, negations=seed % 4 == 0).model, tmp_path, collapse=False)
    rows = named_cells(openpyxl.load_workbook(path), "state_table")
    cell = random.Random(seed).choice([cell for row in rows for cell in row])
    content = f"=1-({cell.value[1:]})*2" if cell.data_type == "f" else 1 - cell.value
    result = statetable.verify(with_cells(path, {f"States!{cell.coordinate}": content}))
    assert (first_error(result), len(errors(result))) == (f"States!{cell.coordinate}", 1)


@pytest.mark.slow
def test_damage_in_a_blocks_own_table(tmp_path):
    path = built(ROOT / "templates" / "processors.toml", tmp_path)
    sheet = openpyxl.load_workbook(path, read_only=True).sheetnames[6]
    damaged = patch_cell(path, path, sheet, "B7", '<c r="B7"><v>1</v></c>')
    result = statetable.verify(damaged)
    assert (first_error(result), len(errors(result))) == (f"{sheet}!B7", 1)


def test_a_changed_input_is_legitimate_unless_a_model_is_given(bridge):
    changed = with_cells(bridge, {"Inputs!B7": "=1/2"})
    assert statetable.verify(changed).workbook == pytest.approx(0.5 * 0.99**2 + 0.5 * (1 - 0.19**2))
    assert statetable.verify(changed).ok
    (finding,) = statetable.verify(changed, case("bridge")).findings
    assert (finding.cell, finding.expected, finding.found) == ("B7", 0.9, 0.5)


def test_a_workbook_of_another_system_fails_against_the_model(bridge):
    elements = {f"x{i}": {"q": 0.1} for i in range(1, 6)}
    paths = [["x1", "x2"], ["x4", "x5"], ["x1", "x3", "x5"], ["x2", "x3", "x4"]]

    def against(paths, **changes):
        model = from_document({"elements": elements | changes, "system": {"paths": paths}})
        return [str(finding.message) for finding in statetable.verify(bridge, model).findings]

    assert against(paths) == []
    assert "another system" in against(paths[:3])[0]
    assert "“x2” has another probability" in against(paths, x2={"q": 0.2})[0]


def test_inputs_that_contradict_each_other(tmp_path):
    path = built(case("vor-common-cause"), tmp_path)
    result = statetable.verify(with_cells(path, {"Inputs!B8": 0.001}))
    assert (first_error(result), result.recomputed) == ("Inputs!B8", None)
    assert "rates differ" in str(result.findings[0].message)


def test_an_unknown_function_is_never_a_pass(bridge):
    status, result = run_json("verify", with_cells(bridge, {"States!L9": "=BESSELJ(1,2)"}))
    assert (status, result["ok"], result["findings"][0]["cell"]) == (2, False, "L9")
    assert "cannot verify" in result["error"].lower()


@pytest.mark.parametrize("sheet", ["Inputs", "States", "Equivalents", "Summary", "Orthogonal form"])
@pytest.mark.slow_after(2)
def test_a_deleted_sheet(sheet, bridge):
    assert not statetable.verify(edited(bridge, lambda book: book.remove(book[sheet]))).ok


def test_a_result_name_that_points_elsewhere(bridge):
    def move(book):
        book.defined_names["Q_system"].attr_text = "Summary!$B$7"

    assert "Q_system" in str(statetable.verify(edited(bridge, move)).findings[0].message)


def test_a_changed_or_newer_manifest_is_refused(bridge):
    for change in ({"statetable!A3": "|{}|"}, {"statetable!A1": None}, {"statetable!A1": 1}):
        with pytest.raises(StatetableError, match="hidden sheet"):
            statetable.verify(with_cells(bridge, change))
    with pytest.raises(StatetableError, match=r"format 99.*Update"):
        statetable.verify(with_cells(bridge, {"statetable!A1": manifest.MARK + "99"}))
    with pytest.raises(StatetableError, match="--model"):
        statetable.verify(edited(bridge, lambda book: book.remove(book["statetable"])))


def test_a_wrong_method_cannot_agree_with_itself(tmp_path, monkeypatch):
    """A path list that lacks a path gives a workbook whose own formulas agree, and yet it fails."""
    from statetable.workbook import indicators

    right = indicators.minimal_paths
    monkeypatch.setattr(indicators, "minimal_paths", lambda *arguments: right(*arguments)[:-1])
    result = statetable.build(case("bridge"), tmp_path / "wrong.xlsx")
    assert first_error(result) == "States!J20"
    assert result.workbook < result.recomputed == pytest.approx(result.logic)
