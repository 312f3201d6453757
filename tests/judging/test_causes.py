"""Mistakes whose first cause lies some way from the cells that show them."""

import pytest

from statetable.judging.names import Names
from tests.support.bridge_by_hand import (
    BRIDGE,
    bridge,
    down,
    errors,
    product,
)
from tests.support.cases import case, model_from

OFFICE = case("branch-office")
TIMES = (4000, 6000, 5000, 3000, 8000, 7000, 2500, 9000)
SHARES = down("I", lambda r: f"=G{r}*H{r}")


def office(formula="=A#/(A#+B#)", headings=("x1x2", "x3", "x5", "x4", "x6x7x8")):
    """The branch office is a bridge of equivalents. Each link's p is in column C of a sheet."""
    columns = ["=Data!C1*Data!C2", "=Data!C3", "=Data!C5", "=Data!C4", "=PRODUCT(Data!C6:C8)"]
    cells = bridge(columns) | {f"{c}4": text for c, text in zip("BCDEF", headings, strict=True)}
    for r, time in enumerate(TIMES, 1):
        cells |= {f"Data!A{r}": time, f"Data!B{r}": 14, f"Data!C{r}": formula.replace("#", str(r))}
    return cells


def test_the_office_is_right(verify):
    assert verify(office(), OFFICE).findings == ()


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    "formula", ["=1-A#/B#", "=EXP(-B#/A#)", "=A#/A#+B#", "=A#/(A#+B#)*EXP(-0.0333/A#)"]
)
@pytest.mark.parametrize("headings", [("x1x2", "x3", "x5", "x4", "x6x7x8"), "abcde"])
def test_a_wrong_formula_for_p_is_one_mistake_and_not_the_equivalents(verify, formula, headings):
    result = verify(office(formula, headings), OFFICE)
    if headings == "abcde" and "EXP" not in formula:  # neither names nor chances tell the columns
        assert errors(result)[0][0] == "inputs"
    else:
        assert errors(result) == [("inputs", "C1")]


def test_a_unit_typed_with_the_number(verify):
    assert errors(verify(office() | {"Data!A7": "2500 h"}, OFFICE)) == [("inputs", "A7")]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("row", range(5, 10))
def test_inputs_in_line_with_the_states(verify, row):
    times = dict(enumerate(TIMES[:5], 5))
    figures = {f"x{r - 4}": {"p": None, "mtbf": t, "mttr": 14} for r, t in times.items()}
    cells = bridge([None] * 5) | {f"K{r}": time for r, time in times.items()}
    cells |= down("L", lambda r: f"=K{r}/(K{r}+14)", times)
    for r in range(5, 37):
        cells[f"H{r}"] = product(r)
        for letter, source in zip("BCDEF", times, strict=True):
            cells[f"H{r}"] = cells[f"H{r}"].replace(f"${letter}$2", f"$L${source}")
    result = verify(cells | {f"K{row}": 700}, BRIDGE.with_figures(figures))
    assert errors(result) == [("inputs", f"K{row}")]


def test_factors_added_instead_of_multiplied(verify):
    added = down("H", lambda r: product(r).replace("*", "+"))
    assert errors(verify(bridge() | added)) == [("products", "H5")]


@pytest.mark.parametrize("label", ["Total", "Result", "Итого"])
def test_a_running_total_does_not_excuse_a_typed_one(verify, label):
    running = down("I", lambda r: f"=N(I{r - 1})+G{r}*H{r}") | {"G38": None, "H38": None}
    assert errors(verify(bridge() | running | {"K1": label, "L1": 0.93})) == [("total", "L1")]


def test_a_typed_total_in_a_row_of_sums(verify):
    sums = {"A37": "Total", "G37": "=SUM(G5:G36)", "H37": "=SUM(H5:H36)", "I37": 0.93}
    assert errors(verify(bridge() | SHARES | {"G38": None, "H38": None} | sums)) == [
        ("total", "I37")
    ]


def test_the_only_failed_state_marked_as_working(verify):
    model = model_from('[elements]\nx1 = 0.9\nx2 = 0.8\n[system]\nworks = "x1 | x2"')
    cells = {"A1": 0.9, "B1": 0.8, "A2": "x1", "B2": "x2", "C8": "P", "D8": "=SUMIF(C3:C6,1,D3:D6)"}
    for r, (a, b) in enumerate([(0, 0), (0, 1), (1, 0), (1, 1)], 3):
        cells |= {f"A{r}": a, f"B{r}": b, f"C{r}": 1}
        cells[f"D{r}"] = f"=IF(A{r},A1,1-A1)*IF(B{r},B1,1-B1)"
    assert errors(verify(cells, model)) == [("system", "C3")]


@pytest.mark.parametrize(
    ("heading", "members"),
    [("x914", ("x9", "x14")), ("x149", ("x1", "x4", "x9")), ("x1214", ("x12", "x14"))],
)
def test_numbers_run_together_in_a_heading(heading, members):
    assert Names(["x1", "x4", "x9", "x12", "x14"]).read(heading) == [members]
