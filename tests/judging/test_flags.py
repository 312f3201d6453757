"""Unclear layouts, the flags that settle them, and tables that are partly blank."""

import pytest

from statetable import StatetableError
from statetable.judging.flags import CannotTell
from tests.support.bridge_by_hand import (
    ANSWER,
    SHORT,
    bridge,
    down,
    errors,
)
from tests.support.cases import model_from


def test_a_right_copy_does_not_excuse_a_wrong_table(verify):
    cells = bridge() | {f"Copy!{address}": content for address, content in bridge().items()}
    assert verify(cells).ok
    assert not verify(cells | {"G36": 0}).ok
    assert not verify(cells | {"Copy!G36": 0}).ok
    assert errors(verify(cells | {"G36": 0}, bits="Sheet!B5:F36")) == [("system", "G36")]
    assert verify(cells | {"G36": 0}, bits="Copy!B5:F36").ok


@pytest.mark.parametrize(
    ("cells", "flag"),
    [
        ({"A1": "P", "B1": ANSWER}, "--bits"),
        (bridge() | down("H", None), "--products"),
        (bridge() | {"G38": None, "H38": None}, "--total"),
        (bridge() | {"G38": "Check", "H38": "=SUM(H5:H36)"}, "--total"),
        (bridge() | {"G38": "Mine", "G39": "Also", "H39": SHORT}, "--total"),
    ],
)
def test_an_unclear_layout_names_the_flag(verify, cells, flag):
    with pytest.raises(CannotTell, match=flag):
        verify(cells)


@pytest.mark.parametrize("cell", ["D2", "G20", "H20", "H38"])
def test_an_unknown_function_that_matters_is_refused(verify, cell):
    with pytest.raises(StatetableError, match=f"{cell}.*BESSELJ"):
        verify(bridge() | {cell: "=BESSELJ(1,1)"})


POINTERS = {"bits": "B5:F36", "system": "G5:G36", "products": "H5:H36", "total": "H38"}
STEPS = {"inputs", "states", "system", "products", "total"}


@pytest.mark.parametrize(
    ("blank", "failed"),
    [
        ("", set()),
        ("BCDEFGH", STEPS),
        ("GH", STEPS - {"states"}),
        ("H", {"inputs", "products", "total"}),
        ("G", {"system", "total"}),
    ],
)
def test_a_step_that_is_blank_or_cannot_be_judged_does_not_pass(verify, blank, failed):
    cells = bridge() | {f"{c}{r}": None for c in blank for r in range(5, 39)}
    result = verify(cells, **POINTERS, columns="x1, x2, x3, x4, x5")
    assert {step for step, _ in errors(result)} == failed


def test_a_half_filled_table(verify):
    half = range(21, 37)
    cells = bridge() | down("G", None, half) | down("H", None, half)
    assert errors(verify(cells, **POINTERS))[:2] == [("system", "G21"), ("products", "H21")]
    cells |= {f"{c}{r}": None for c in "BCDEF" for r in half}
    assert errors(verify(cells, **POINTERS))[0][0] == "states"


def test_named_columns_overrule_the_headings(verify):
    cells = bridge() | {"B4": "x2", "C4": "x1"}
    assert not verify(cells).ok
    assert verify(cells, columns="x1, x2, x3, x4, x5").ok


@pytest.mark.parametrize(
    ("hints", "cause"),
    [
        ({"bits": "B5:"}, "--bits"),
        ({"bits": "Nowhere!B5:F36"}, "Nowhere"),
        ({"bits": 5}, "--bits"),
        ({"products": "H5:I36"}, "--products must be one column"),
        ({"system": "G50:G60"}, "--system must be one column"),
        ({"total": "H37:H38"}, "--total must be one cell"),
        ({"columns": "x1, x2, x3, x4, x9"}, "x9"),
        ({"columns": "x1, x1, x3, x4, x5"}, "x1"),
        ({"columns": "x1, x2"}, "2 columns"),
    ],
)
def test_bad_flags_are_refused(verify, hints, cause):
    with pytest.raises(StatetableError, match=cause):
        verify(bridge(), **hints)


def test_true_ranges_are_not_refused_for_a_table_that_lacks_an_element(verify):
    """The search then goes on to other frames, which the ranges do not suit."""
    model = model_from(
        "[elements]\nx1 = 0.9\nx2 = 0.8\nx3 = 0.7\nx4 = 0.95\nx5 = 0.85\nx6 = 0.99\n"
        '[system]\nworks = "x6 & (x1&x2 | x4&x5 | x1&x3&x5 | x2&x3&x4)"'
    )
    verification = verify(bridge(), model, bits="B5:F36", products="H5:H36")
    assert errors(verification) == [("states", "B4")]
