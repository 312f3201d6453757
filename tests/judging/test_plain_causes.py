"""One mistake gets one message, which names its cause."""

import pytest

from statetable.judging.judge.causes import Causes
from statetable.judging.modules import System
from statetable.judging.survey import Survey
from statetable.spreadsheet import Cell
from tests.support.bridge_by_hand import (
    STATES,
    bridge,
    chance,
    down,
    errors,
    product,
    verify_cells,
    write_cells,
)
from tests.support.cases import model_from
from tests.support.files import read_workbook

PAIR = model_from('[elements]\nx1 = { p = 0.8 }\nx2 = { p = 0.75 }\n[system]\nworks = "x1 | x2"')
RATES = (3e-5, 1e-4, 5e-5, 9e-5, 7e-5)
PATHS = 'paths = [["x1", "x2"], ["x4", "x5"], ["x1", "x3", "x5"], ["x2", "x3", "x4"]]'
PATH_INDEXES = ((0, 1), (3, 4), (0, 2, 4), (1, 2, 3))
OF_RATES = model_from(
    "mission_time = 2000\n[elements]\n"
    + "".join(f"x{i} = {{ rate = {rate} }}\n" for i, rate in enumerate(RATES, 1))
    + f"[system]\n{PATHS}"
)


def from_rates(formula="=EXP(-@41*10^-9*2000)"):
    """The rates are in FIT."""
    cells = bridge([formula.replace("@", c) for c in "BCDEF"])
    return cells | {f"{c}41": round(rate * 1e9) for c, rate in zip("BCDEF", RATES, strict=True)}


def rows(table, top):
    return {
        f"{c}{r}": v for r, row in enumerate(table, top) for c, v in zip("ABCD", row, strict=False)
    }


def messages(verification):
    return [f.to_dict()["message"] for f in verification.findings]


def pair(first, second):
    inputs = [(None, first, second), ("p", 0.8, 0.75), ("q", "=1-B2", "=1-C2")]
    table = [
        ("No", first, second, "Probability"),
        (1, "up", "up", "=B2*C2"),
        (2, "up", "down", "=B2*C3"),
        (3, "down", "up", "=B3*C2"),
        (4, "down", "down", "=B3*C3"),
    ]
    results = {"C12": "P =", "D12": "=D7+D8+D9", "A13": "Minutes down", "D13": "=(1-D12)*525600"}
    return rows(inputs, 1) | rows(table, 6) | results


@pytest.mark.parametrize("headings", [("Trunk 1", "Trunk 2"), ("Main", "Spare")])
def test_a_heading_that_the_inputs_have_too_is_no_mark(tmp_path, headings):
    assert verify_cells(tmp_path, pair(*headings), PAIR).ok
    wrong = pair(*headings) | {"D12": "=SUM(D7:D10)"}
    assert errors(verify_cells(tmp_path, wrong, PAIR)) == [("total", "D12")]


def test_products_of_two_that_all_lack_a_factor(tmp_path):
    cells = pair("x1", "x2") | {"D7": "=B2", "D8": "=B2", "D9": "=B3", "D10": "=B3"}
    assert errors(verify_cells(tmp_path, cells, PAIR))[0] == ("products", "D7")


@pytest.mark.parametrize("formula", [product, lambda r: f"=IF(G{r}=1,{product(r)[1:]},0)"])
@pytest.mark.parametrize("texts", [{"C41": "100000 FIT"}, {"B41": "30000 ?", "F41": "70000 ?"}])
def test_a_text_that_breaks_the_formulas_is_blamed(tmp_path, formula, texts):
    cells = from_rates() | down("H", formula)
    assert verify_cells(tmp_path, cells, OF_RATES).ok
    verification = verify_cells(tmp_path, cells | texts, OF_RATES)
    assert errors(verification) == [("inputs", cell) for cell in texts]
    assert all("is text, not a number" in message for message in messages(verification))


def test_a_text_that_the_result_does_not_need_is_not_blamed(tmp_path):
    cells = bridge() | {"K1": "8760 h", "K2": "=K1*2", "H38": "=SUM(H5:H36)"}
    assert errors(verify_cells(tmp_path, cells)) == [("total", "H38")]


def test_the_mend_for_rounding_is_not_to_round(tmp_path):
    cells = from_rates("=ROUND(EXP(-@41*10^-9*2000),0)")
    (message,) = messages(verify_cells(tmp_path, cells, OF_RATES))
    assert "Expected: “=EXP(-B41*10^-9*2000)”" in message


def test_typed_probabilities_that_a_column_repeats_need_formulas(tmp_path):
    cells = bridge() | down("H", chance) | down("I", lambda r: f"=G{r}*H{r}")
    (message,) = messages(verify_cells(tmp_path, cells | {"H38": "=SUM(I5:I36)"}))
    assert "typed numbers" in message


def test_a_working_row_among_the_failed_ones_is_the_only_remark(tmp_path):
    failed = [s for s in STATES if not any(all(s[i] for i in path) for path in PATH_INDEXES)]
    cells = {k: v for k, v in bridge().items() if int(k[1:]) < 5} | {"G4": None}
    for r, state in enumerate([*failed[:8], (1, 1, 1, 1, 0), *failed[8:]], 5):
        cells |= {f"{c}{r}": bit for c, bit in zip("BCDEF", state, strict=True)}
        cells[f"H{r}"] = product(r)
    (message,) = messages(verify_cells(tmp_path, cells | {"G23": "P =", "H23": "=1-SUM(H5:H21)"}))
    assert "does not belong" in message


def test_a_wrong_formula_is_named_after_the_element_that_heads_it(tmp_path):
    model = model_from(
        "[elements]\n"
        + "".join(f"x{i} = {{ mtbf = {1000 * i}, mttr = 14 }}\n" for i in range(1, 6))
        + '[system]\nworks = "x1 & x2 | x3 & x4 & x5"'
    )
    inputs = [(f"x{r}", 1000 * r, 14, f"=C{r}/(B{r}+C{r})") for r in range(1, 6)]
    book = read_workbook(write_cells(tmp_path / "own.xlsx", rows(inputs, 1)))
    causes = Causes(Survey(book), System(model))
    # With every p wrong, a column may be taken for the wrong equivalent.
    finding = causes.of(Cell("Sheet", 1, 4), ("x3", "x4", "x5"), None)
    assert "The formula for x1 is wrong" in finding.to_dict()["message"]
