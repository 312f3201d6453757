"""A reference to another element's equal figure, and a result that only seems to be computed."""

import pytest

from statetable.judging.flags import CannotTell
from statetable.judging.judge.inputs import Inputs
from tests.support.bridge_by_hand import bridge, down, errors, verify_cells
from tests.support.cases import case


def powers(p_letters, q_letters):
    """Equal p under headings that name no element, each with its q under it."""
    triples = list(zip("BCDEF", p_letters, q_letters, strict=True))
    cells = bridge([0.9] * 5) | {f"{c}{r}": None for c in "BCDEF" for r in (1, 4)}
    cells |= {f"{c}3": f"=1-{c}2" for c in "BCDEF"}
    return cells | down(
        "H", lambda r: "=" + "*".join(f"{p}$2^{x}{r}*{q}$3^(1-{x}{r})" for x, p, q in triples)
    )


@pytest.mark.parametrize("letters", [("BBDEF", "BCDEF"), ("BCDEF", "BBDEF")], ids=["p", "q"])
def test_one_side_from_a_neighbours_cell_is_no_pass(tmp_path, monkeypatch, letters):
    assert verify_cells(tmp_path, powers("BCDEF", "BCDEF"), case("bridge")).findings == ()
    assert errors(verify_cells(tmp_path, powers(*letters), case("bridge")))[0][0] == "products"
    monkeypatch.setattr(
        Inputs, "_meant_cell", lambda _, cell, *__: cell
    )  # the proof must do without it
    with pytest.raises(CannotTell):
        verify_cells(tmp_path, powers(*letters), case("bridge"))


def test_an_answer_that_reads_a_running_total_in_vain_is_typed(tmp_path):
    cells = bridge() | down("I", lambda r: f"=G{r}*H{r}+N(I{r - 1})")
    cells |= {"G38": None, "H38": "Answer"}
    assert verify_cells(tmp_path, cells | {"I38": "=I36"}).findings == ()
    assert errors(verify_cells(tmp_path, cells | {"I38": "=0*I36+0.959435"})) == [("total", "I38")]


def test_the_figure_from_which_q_is_taken_is_meant_as_p(tmp_path):
    cells = bridge() | {"G38": "Обеспечение нагрузки", "G39": "Вероятность отказа", "H39": "=1-H38"}
    assert verify_cells(tmp_path, cells).findings == ()
    wrong = {"H38": "=1-SUMPRODUCT(G5:G36,H5:H36)"}
    assert errors(verify_cells(tmp_path, cells | wrong)) == [("total", "H38")]
