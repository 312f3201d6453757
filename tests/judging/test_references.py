"""A reference to another element's equal figure, and a result that only seems to be computed."""

import itertools

import pytest

from statetable.judging.flags import CannotTell
from statetable.judging.judge.inputs import Inputs
from tests.support.bridge_by_hand import bridge, down, errors, verify_cells
from tests.support.cases import case, model_from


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


def with_rates(rate, formula):
    """The bridge with p = μ/(λ + μ), and its model."""
    rates = dict(zip("BCDEF", (0.0013, 0.0003, 0.0024, 0.0015, 0.001), strict=True))
    figures = (f"x{i} = {{ rate = {x}, mttr = 10 }}" for i, x in enumerate(rates.values(), 1))
    paths = 'works = "x1&x2 | x4&x5 | x1&x3&x5 | x2&x3&x4"'
    cells = bridge() | {"Data!A2": "λ", "Data!A3": "μ", "Data!A4": "p"}
    for i, (c, x) in enumerate((rates | {"B": rate}).items(), 1):
        cells |= {f"Data!{c}1": f"x{i}", f"Data!{c}2": x, f"Data!{c}3": 0.1}
        cells |= {f"Data!{c}4": formula.replace("#", c), f"{c}2": f"=Data!{c}4"}
    return cells, model_from("\n".join(["[elements]", *figures, "[system]", paths]))


def test_a_right_rate_is_not_blamed_for_another_rate_or_for_the_formula(tmp_path):
    assert verify_cells(tmp_path, *with_rates(0.0013, "=#3/(#2+#3)")).findings == ()
    assert errors(verify_cells(tmp_path, *with_rates(0.013, "=#3/(#2+#3)")))[0] == ("inputs", "B2")
    assert errors(verify_cells(tmp_path, *with_rates(0.0013, "=1-#2")))[0] == ("inputs", "B4")


def test_working_states_alone_under_headings_that_name_nothing(tmp_path):
    """Seven columns, where the model with its series pair merged has six."""
    chances, paths = (0.78, 0.93, 0.96, 0.97, 0.84, 0.92, 0.88), ("15", "26", "37", "146", "245")
    inputs = dict(zip("ABCDEFG", chances, strict=True))
    cells = {f"{c}1": p for c, p in inputs.items()} | {f"{c}3": f"Е{ord(c) - 64}" for c in inputs}
    states = (x[::-1] for x in itertools.product((1, 0), repeat=7))
    working = [x for x in states if any(all(x[int(i) - 1] for i in path) for path in paths)]
    for r, state in enumerate(working, 4):
        cells |= {f"{c}{r}": bit for c, bit in zip(inputs, state, strict=True)}
        cells[f"H{r}"] = "=" + "*".join(f"IF({c}{r}=1,{c}$1,1-{c}$1)" for c in inputs)
    cells |= {f"G{r + 1}": "P =", f"H{r + 1}": f"=SUM(H4:H{r})"}
    figures = "\n".join(f"x{i} = {p}" for i, p in enumerate(chances, 1))
    works = " | ".join("&".join(f"x{i}" for i in path) for path in paths)
    model = model_from(f'[elements]\n{figures}\n[system]\nworks = "{works}"')
    assert verify_cells(tmp_path, cells, model).findings == ()
