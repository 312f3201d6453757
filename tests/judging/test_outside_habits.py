"""Layouts in which a guess about one line or one row once decided the verdict."""

import math

import pytest

from statetable.judging.flags import CannotTell
from statetable.judging.locate import marks, search
from tests.support.bridge_by_hand import (
    ANSWER,
    BRIDGE,
    STATES,
    P,
    bridge,
    down,
    errors,
    product,
)
from tests.support.cases import model_from
from tests.support.spellings import works

PAIR = model_from('[elements]\nx1 = 0.9\nx2 = 0.8\n[system]\nworks = "x1 | x2"')


def hypotheses():
    """Four rows by hand. No formula reads the signs, and no heading names an element."""
    cells = {"A1": "p1", "B1": 0.9, "C1": "q1", "D1": "=1-B1", "B4": "main", "C4": "spare"}
    cells |= {"A2": "p2", "B2": 0.8, "C2": "q2", "D2": "=1-B2", "D4": "outcome"}
    for r, (a, b) in enumerate([(1, 1), (1, 0), (0, 1), (0, 0)], 5):
        cells |= {f"B{r}": "-+"[a], f"C{r}": "-+"[b], f"D{r}": "up" if a or b else "down"}
        cells[f"E{r}"] = f"={'DB'[a]}1*{'DB'[b]}2"
    return cells | {"D10": "P =", "E10": "=E5+E6+E7"}


@pytest.mark.parametrize(
    ("step", "cell", "content"),
    [("states", "C6", "+"), ("system", "D6", "down"), ("products", "E7", "=B1*B2")],
)
def test_marks_that_no_formula_reads_still_count(verify, step, cell, content):
    assert verify(hypotheses(), PAIR).findings == ()
    assert errors(verify(hypotheses() | {cell: content}, PAIR)) == [(step, cell)]


def test_rows_in_per_cent(verify):
    cells = bridge() | down("H", lambda r: f"{product(r)}*100")
    result = verify(cells)
    assert (result.findings, result.workbook) == ((), pytest.approx(ANSWER))
    assert errors(verify(cells | {"H20": product(20)})) == [("products", "H20")]


def test_a_column_of_probabilities_for_each_time(verify):
    cells = bridge() | {"H4": "t = 500", "I4": "t = 1000", "G38": "R(t)"}
    cells |= {f"{c}3": math.sqrt(p) for c, p in zip("BCDEF", P, strict=True)}
    cells |= down("H", lambda r: product(r, inputs=3)) | down("I", product)
    cells |= {f"{c}38": f"=SUMPRODUCT($G5:$G36,{c}5:{c}36)" for c in "HI"}
    cells |= {"A40": "Answer", "B40": "=I38"}
    assert verify(cells).findings == ()
    assert errors(verify(cells | {"B40": "=H38"}))
    assert errors(verify(cells | {"H4": "P", "I4": "P", "G38": "P =", "B40": None}))


def test_labels_under_a_column_of_terms_are_no_states(verify):
    cells = {address: content for address, content in bridge().items() if address[1:] in ("1", "2")}
    for r, state in enumerate(filter(works, STATES[::-1]), 5):
        cells[f"G{r}"] = " ".join(f"x{i}{'*' * (1 - bit)}" for i, bit in enumerate(state, 1))
        factors = (f"{c}2" if bit else f"(1-{c}2)" for c, bit in zip("BCDEF", state, strict=True))
        cells[f"H{r}"] = "=" + "*".join(factors)
    cells |= {"G21": "Total", "H21": "=SUM(H5:H20)", "G22": "Rounded", "H22": "=ROUND(H21,4)"}
    assert errors(verify(cells)) == []


@pytest.mark.parametrize(("cell", "content"), [("D2", 0.6), ("D41", "=LOG10(1-D2)")])
def test_inputs_behind_logarithms(verify, cell, content):
    cells = bridge() | {f"{c}40": f"=LN({c}2)" for c in "BCDEF"}
    cells |= {f"{c}41": f"=LN(1-{c}2)" for c in "BCDEF"}
    logs = "=EXP(SUMPRODUCT(B#:F#,B$40:F$40)+SUMPRODUCT(1-B#:F#,B$41:F$41))"
    cells |= down("H", lambda r: logs.replace("#", str(r)))
    assert errors(verify(cells | {cell: content}))[0] == ("inputs", cell)


def test_a_total_that_takes_rows_and_their_subtotal(verify):
    cells = bridge() | down("I", lambda r: f"=G{r}*H{r}")
    cells |= {"H38": "=SUM(I5:I37)", "I37": "=SUM(I21:I36)"}
    assert errors(verify(cells)) == [("total", "H38")]


def test_a_cleared_row_is_blamed_at_its_gap(verify):
    assert errors(verify(bridge() | {f"{c}9": None for c in "ABCDEFGH"})) == [("states", "B9")]


def test_the_proof_sees_typed_states_that_the_locators_pass_over(verify, monkeypatch):
    monkeypatch.setattr(marks, "in_columns", lambda survey, frame: [])
    monkeypatch.setattr(marks, "as_written", lambda survey, implied, lines: implied)
    assert verify(hypotheses(), PAIR).findings == ()
    with pytest.raises(CannotTell):
        verify(hypotheses() | {"C6": "+"}, PAIR)


def test_subtotals_among_lists_of_failed_elements_are_no_states(verify, monkeypatch):
    cells = {address: content for address, content in bridge().items() if address[1:] in ("1", "2")}
    r, subtotals = 5, []
    for failures in range(4):
        first = r
        for state in (state for state in STATES if works(state) and state.count(0) == failures):
            cells[f"G{r}"] = ", ".join(f"x{i}" for i, b in enumerate(state, 1) if not b) or "none"
            factors = (f"{c}2" if b else f"(1-{c}2)" for c, b in zip("BCDEF", state, strict=True))
            cells[f"H{r}"], r = "=" + "*".join(factors), r + 1
        cells |= {f"G{r}": "in all", f"H{r}": f"=SUM(H{first}:H{r - 1})"}
        subtotals.append(f"H{r}")
        r += 1
    cells |= {"G32": "P =", "H32": "=" + "+".join(subtotals)}
    assert verify(cells).findings == ()
    monkeypatch.setattr(search, "stray_rows", lambda *_: [])
    with pytest.raises(CannotTell):  # and if they are misread, right work is not called wrong
        verify(cells)


def test_failed_states_in_a_column_of_their_own(verify):
    cells = bridge() | down("G", None) | {"H38": "=SUM(H5:H36)", "I38": "=SUM(I5:I36)"}
    for r, state in enumerate(STATES, 5):
        cells |= {} if works(state) else {f"H{r}": None, f"I{r}": product(r)}
    cells |= {"G4": None, "G38": "Total"}
    assert verify(cells).findings == ()
    with pytest.raises(CannotTell):  # Q under a word that may mean the result
        verify(cells | {"G40": "Voilà", "H40": "=I38"})


def test_results_of_other_items_of_the_assignment_are_no_rivals(verify):
    assert verify(bridge() | {"G38": "Кг (п. 6)", "G39": "Кг (п. 4)", "H39": 0.955}).findings == ()


def test_a_total_that_takes_a_subtotal_of_failed_states(verify):
    by_count = {f"K{k + 5}": f"=SUMIF(I$5:I$36,{k},H$5:H$36)" for k in range(2)}
    cells = bridge() | down("I", lambda r: f"=G{r}") | by_count
    assert errors(verify(cells | {"H38": "=K5+K6"})) == [("total", "H38")]


@pytest.mark.parametrize(
    ("cell", "cells"),
    [
        ("K10", {"K6": "По формуле", "K7": 0.96, "K9": "Надёжность мостика получилась"}),
        ("L3", {"K1": "Метод", "L1": "Кг", "K2": "руками", "L2": 0.95, "K3": "Excel"}),
    ],
)
def test_a_wrong_result_beside_another_method(verify, cell, cells):
    cells = bridge() | cells | {"G38": "Итого"}
    assert verify(cells | {cell: "=H38"}).findings == ()
    assert errors(verify(cells | {cell: 0.9875})) == [("total", cell)]


def test_a_lone_mark_among_blanks(verify):
    cells = bridge()
    for r, state in enumerate(sorted(STATES, key=lambda s: (s.count(0), s[::-1])), 5):
        cells |= {f"{c}{r}": None if bit else "x" for c, bit in zip("BCDEF", state, strict=True)}
        cells |= {f"G{r}": int(works(state)), f"H{r}": product(r).replace("=1,", '="",')}
    assert verify(cells).findings == ()


@pytest.mark.parametrize("figure", [0.9875, "0,9875", 98.75, "=1-0.0125*0.9"])
@pytest.mark.parametrize("sheet", ["", "Notes!"])
def test_unknown_words_excuse_no_figure(verify, sheet, figure):
    with pytest.raises(CannotTell):
        verify(bridge() | {f"{sheet}K40": "Вот и всё", f"{sheet}L40": figure})


def test_a_tables_heading_is_no_label_of_a_figure_beside_it(verify):
    cells = bridge() | {"H4": "P(x)", "J3": "Ког (2 мин)", "J4": 0.95}
    assert verify(cells).findings == ()
    assert errors(verify(cells | {"J3": "Ответ"})) == [("total", "J4")]


@pytest.mark.parametrize("repair", [1, 14])
def test_inputs_in_the_rows_of_the_working_states(verify, repair):
    cells = {"A1": "MTBF", "B1": "MTTR", "C1": "p", "D1": "q", "H18": "P =", "I18": "=SUM(I2:I17)"}
    for r, p in enumerate(P, 2):
        cells |= {f"A{r}": repair * p / (1 - p), f"B{r}": repair}
        cells |= {f"C{r}": f"=A{r}/(A{r}+B{r})", f"D{r}": f"=1-C{r}"}
    for r, state in enumerate(filter(works, STATES[::-1]), 2):
        cells[f"H{r}"] = "·".join(f"{'qp'[bit]}{i}" for i, bit in enumerate(state, 1))
        cells[f"I{r}"] = "=" + "*".join(f"{'DC'[bit]}{i}" for i, bit in enumerate(state, 2))
    assert verify(cells).findings == ()
    assert errors(verify(cells | {"I18": "=SUM(I2:I16)"})) == [("total", "I18")]


def test_the_sum_of_both_columns_is_a_check(verify):
    model = BRIDGE.with_figures({f"x{i}": {"p": 0.99} for i in range(1, 6)})
    cells = bridge([0.99] * 5) | down("G", None) | {"G4": None, "G38": None, "H38": None}
    for r, state in enumerate(STATES, 5):
        cells |= {} if works(state) else {f"H{r}": None, f"I{r}": product(r)}
    cells |= {"K5": "Uptime share", "L5": "=SUM(H5:H36)", "K6": "Downtime", "L6": "=SUM(I5:I36)"}
    cells |= {"K7": "Both", "L7": "=L5+L6"}
    assert verify(cells, model).findings == ()
    assert errors(verify(cells | {"K7": "Answer"}, model))


@pytest.mark.parametrize("spare", [0, 1])
def test_three_words_for_the_systems_state(verify, spare):
    cells = bridge() | {"G4": "System", "H38": '=1-SUMIF(G5:G36,"down",H5:H36)'}
    for r, state in enumerate(STATES, 5):
        word = "sound" if state.count(0) <= spare else "degraded"
        cells[f"G{r}"] = word if works(state) else "down"
    assert verify(cells).findings == ()
    for cell, word in [("G6", "degraded"), ("G6", "sound"), ("G6", "dwon"), ("G35", "down")]:
        assert errors(verify(cells | {cell: word})) == [("system", cell)]


def test_q_under_unknown_words_is_no_rival_of_a_named_sum(verify):
    cells = bridge() | {"G38": "Mission done", "G39": "Mission undone", "H39": "=1-H38"}
    assert verify(cells).findings == ()
    assert errors(verify(cells | {"G39": "Answer"})) == [("total", "H39")]
    for change in ({"G38": "Total"}, {"H39": "=1-H38^2"}):
        with pytest.raises(CannotTell):
            verify(cells | change)


def test_an_unlabelled_figure_just_under_the_sum_leaves_doubt(verify):
    with pytest.raises(CannotTell):
        verify(bridge() | {"G38": None, "H39": "=1-H38", "H40": "=H38*EXP(-0.0001)"})
