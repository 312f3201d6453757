"""A mistake far from its effects is blamed at the cell whose correction makes the work pass."""

import random
import re

import pytest

from statetable.judging.flags import CannotTell
from tests.support.bridge_by_hand import P, bridge, down, errors, product
from tests.support.cases import case, model_from

EQUAL = case("bridge")
PAIR = model_from('[elements]\nx1 = { p = 0.8 }\nx2 = { p = 0.75 }\n[system]\nworks = "x1 | x2"')


def filled(letter, formula):
    return down(letter, lambda r: formula.replace("#", str(r)))


def across(row, formula):
    return {f"{c}{row}": formula.replace("@", c) for c in "BCDEF"}


# The nodes C and D are reached over one link, or over two.
NODES = bridge() | filled("J", "=MAX(B#,E#*D#)") | filled("K", "=MAX(E#,B#*D#)")
NODES |= filled("G", "=MAX(J#*C#,K#*F#)")
# Each row is the probability that all work, times q/p for each element that has failed.
RATIOS = bridge() | across(3, "=(1-@2)/@2") | {"H2": "=PRODUCT(B2:F2)"}
RATIOS |= filled("H", "=$H$2*" + "*".join(f"IF({c}#=0,{c}$3,1)" for c in "BCDEF"))
LOGARITHMS = bridge() | {"A41": "ln p", "A42": "ln q"} | across(41, "=LN(@2)")
LOGARITHMS |= across(42, "=LN(1-@2)") | filled("H", "=EXP(I#)")
LOGARITHMS |= filled("I", "=SUMPRODUCT(B#:F#,$B$41:$F$41)+SUMPRODUCT(1-B#:F#,$B$42:$F$42)")
PER_CENTS = bridge([round(100 * p) for p in P])
PER_CENTS |= filled("H", "=" + "*".join(f"IF({c}#=1,{c}$2,100-{c}$2)/100" for c in "BCDEF"))
POWERS = bridge() | dict.fromkeys([f"{c}{r}" for c in "BCDEF" for r in (1, 2)])
POWERS |= {"B2": 0.9, "D2": "n", "E2": 5} | filled("J", "=SUM(B#:F#)")
POWERS |= filled("H", "=$B$2^J#*(1-$B$2)^($E$2-J#)")

SLIPS = {
    "a node without a factor": (NODES, filled("J", "=MAX(B#,E#)"), "system", "J"),
    "a node without a term": (NODES, filled("K", "=MAX(E#)"), "system", "K"),
    "a node with AND for OR": (NODES, filled("K", "=MIN(E#,B#*D#)"), "system", "K"),
    "right nodes joined by AND": (NODES, filled("G", "=MIN(J#*C#,K#*F#)"), "system", "G"),
    "right nodes, a link left out": (NODES, filled("G", "=MAX(J#*C#,K#)"), "system", "G"),
    "q for q/p": (RATIOS, {"D3": "=1-D2"}, "inputs", "D3"),
    "a short product of p": (RATIOS, {"H2": "=PRODUCT(B2:E2)"}, "inputs", "H2"),
    "ln p for ln q": (LOGARITHMS, across(42, "=LN(@2)"), "inputs", "B42"),
    "a share among per cents": (PER_CENTS, {"D2": 0.7}, "inputs", "D2"),
    "1 minus a per cent": (
        PER_CENTS,
        down("H", lambda r: PER_CENTS[f"H{r}"].replace("100-D", "1-D")),
        "products",
        "H",
    ),
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_blamed_at_its_own_cell(verify, name):
    right, slip, step, place = SLIPS[name]
    assert verify(right).findings == ()
    (found_step, cell), *others = errors(verify(right | slip))
    assert others in ([], [("total", None)])  # which is left unjudged if most rows are wrong
    assert found_step == step
    assert place in (cell, cell[0])


def test_a_wrong_count_of_elements_is_blamed_and_the_right_one_is_given(verify):
    assert verify(POWERS, EQUAL).findings == ()
    (finding,) = verify(POWERS | {"E2": 6}, EQUAL).findings
    assert (finding.cell, finding.found, finding.expected) == ("E2", 6, 5)


def test_the_right_formula_is_given_and_the_wrong_result_is_kept(verify):
    result = verify(RATIOS | {"D3": "=1-D2"})
    (finding,) = result.findings
    assert (finding.found, finding.expected) == ("=1-D2", "=(1-D2)/D2")
    assert not result.ok
    assert result.workbook < 0.95


def test_two_mistakes_are_both_reported(verify):
    cells = NODES | filled("J", "=MAX(B#,E#)") | {"C2": 0.6}
    assert [(step, cell[0]) for step, cell in errors(verify(cells))] == [
        ("inputs", "C"),
        ("system", "J"),
    ]


def test_a_table_too_small_to_read_is_blamed_only_if_one_change_makes_it_pass(verify):
    rows = {"A1": 1, "B1": 1, "A2": 1, "B2": 0, "A3": 0, "B3": 1, "E1": 0.8, "F1": 0.75}
    rows |= {"C1": "=E1*F1", "C2": "=E1*(1-F1)", "C3": "=(1-E1)*F1", "C7": "=SUM(C1:C3)"}
    assert verify(rows, PAIR).findings == ()
    assert [cell for _, cell in errors(verify(rows | {"C2": "=E1*F1"}, PAIR))] == ["C2"]
    with pytest.raises(CannotTell):
        verify(rows | {"E1": 0.3, "F1": 0.45, "C2": "=E1*F1"}, PAIR)


def test_doubt_about_a_right_result_is_not_turned_into_a_fault(verify):
    """One change would make the second figure right too, but it may be meant as something else."""
    with pytest.raises(CannotTell):
        verify(NODES | {"G40": "Zweiter Wert", "H40": "=SUMPRODUCT(J5:J36,H5:H36)"})


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("seed", range(24))
def test_a_reference_moved_in_any_filled_column_is_blamed_in_that_column(verify, seed):
    rng = random.Random(seed)
    cells = NODES | down("H", product)
    column = rng.choice("GHJK")
    formula = cells[f"{column}5"].replace("5", "#")
    old = rng.choice([*re.finditer(r"[B-F](?=#|\$2)", formula)])
    new = rng.choice([letter for letter in "BCDEF" if letter != old[0]])
    wrong = filled(column, formula[: old.start()] + new + formula[old.end() :])
    assert errors(verify(cells | wrong))[0][1][0] == column
