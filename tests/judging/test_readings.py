"""What is taken as a row, as the answer and as a fault, where the sheet has more than its table."""

import itertools
from functools import partial

import pytest

from statetable.judging.flags import CannotTell
from statetable.judging.locate import search
from statetable.judging.locate.products import ProductLines
from tests.support.bridge_by_hand import (
    ANSWER,
    BRIDGE,
    STATES,
    P,
    bridge,
    chance,
    down,
    errors,
    product,
)
from tests.support.cases import model_from
from tests.support.spellings import works

NO_TOTAL = {"G38": None, "H38": None}
Q_ALONE = {"G38": "Q", "H38": "=SUMIF(G5:G36,0,H5:H36)"}
RUNNING = NO_TOTAL | down("I", lambda r: f"=N(I{r - 1})+G{r}*H{r}")


def is_refused(verify, cells):
    try:
        return bool(errors(verify(cells)))
    except CannotTell:
        return True


@pytest.mark.parametrize("table", [Q_ALONE, RUNNING], ids=["Q alone", "running total"])
@pytest.mark.parametrize("label", ["P = 1 - Q", "Two-terminal reliability", "Mission success"])
@pytest.mark.parametrize("figure", [0.3, 0.5, 0.95, 1, "=SUM(H5:H36)"])
def test_a_wrong_result_is_not_passed_for_its_size(verify, table, label, figure):
    """0.95 is also one of the inputs, and 1 could be a count."""
    assert verify(bridge() | table).findings == ()
    assert is_refused(verify, bridge() | table | {"G39": label, "H39": figure})


@pytest.mark.parametrize("label", ["Итого:", "P(A) =", "Надежность, %", "Сенімділік", "отв"])
@pytest.mark.parametrize("total", [ANSWER, "=SUM(H5:H36)"])
def test_the_only_total_is_blamed_under_any_label(verify, label, total):
    cells = bridge() | {"I4": "Формула", "G38": label, "H38": total} | down("I", "p·q")
    assert errors(verify(cells)) == [("total", "H38")]


@pytest.mark.parametrize(
    "side",
    [
        {"K5": "Largest row", "L5": "=MAX(H5:H36)"},
        {"K5": "Upper way", "L5": "=B2*C2"},
        {"Draft!B3": "=B2*0+0.87*0.99"},
    ],
)
def test_a_term_or_a_draft_is_no_rival_of_a_labelled_result(verify, side):
    model = BRIDGE.with_figures({f"x{i}": {"p": 0.9} for i in range(1, 6)})
    assert verify(bridge([0.9] * 5) | side, model).findings == ()
    with pytest.raises(CannotTell):
        verify(bridge([0.9] * 5) | side | {"G38": None}, model)


def test_inputs_above_a_table_of_p_and_q_are_no_states(verify):
    cells = bridge() | {"A3": "q"} | {f"{c}3": f"=1-{c}2" for c in "BCDEF"}
    for r, state in enumerate(STATES, 5):
        cells |= {f"{c}{r}": f"={c}{3 - bit}" for c, bit in zip("BCDEF", state, strict=True)}
        cells |= {f"G{r}": int(works(state)), f"H{r}": f"=PRODUCT(B{r}:F{r})"}
    assert verify(cells).findings == ()
    assert errors(verify(cells | {"G20": 0})) == [("system", "G20")]


def failed_lists():
    cells = bridge() | {f"{c}{r}": None for c in "BCDEF" for r in range(4, 37)}
    for r, state in enumerate(STATES, 5):
        factors = (f"{c}2" if b else f"(1-{c}2)" for c, b in zip("BCDEF", state, strict=True))
        cells[f"F{r}"] = ", ".join(f"x{i}" for i, b in enumerate(state, 1) if not b) or "none"
        cells |= {f"G{r}": int(works(state)), f"H{r}": "=" + "*".join(factors)}
    return cells


def test_a_total_under_lists_of_failed_elements_is_no_state(verify):
    cells = failed_lists() | down("I", lambda r: f"=G{r}*H{r}") | {"H38": "=SUM(I5:I36)"}
    assert verify(cells | {"G38": "Total"}).findings == ()
    assert errors(verify(cells | {"G38": "Total", "H20": "=B2*C2"})) == [("products", "H20")]


def test_a_missing_state_is_spelt_in_the_models_order(verify):
    cells = failed_lists() | dict.fromkeys(["A28", "F28", "G28", "H28"])
    (finding,) = verify(cells).findings
    assert (finding.cell, finding.expected) == ("F28", "10111")


@pytest.mark.parametrize("row", [7, 19, 30])
def test_a_missing_state_is_found_in_rows_sorted_by_probability(verify, row):
    order = sorted(range(5, 37), key=chance, reverse=True)
    del order[row - 5]
    cells = bridge() | dict.fromkeys(f"{c}36" for c in "ABCDEFGH")
    for r, old in enumerate(order, 5):
        cells |= {f"{c}{r}": bit for c, bit in zip("BCDEF", STATES[old - 5], strict=True)}
    assert errors(verify(cells)) == [("states", f"B{row}")]


def test_a_count_of_paths_that_is_seldom_above_one(verify):
    count = down("G", lambda r: f"=MAX(B{r}*C{r},B{r}*D{r}*F{r},C{r}*D{r}*E{r},E{r}*F{r})"
                 f"+(SUM(B{r}:F{r})=5)")  # fmt: skip
    assert verify(bridge() | count | {"H38": '=SUMIF(G5:G36,">0",H5:H36)'}).findings == ()


def test_a_path_of_one_element_is_blamed(verify):
    paths = {"J": "B{0}*C{0}", "K": "E{0}*F{0}", "L": "B{0}*D{0}*F{0}", "M": "C{0}*D{0}*E{0}"}
    cells = bridge() | down("G", lambda r: f"=MAX(J{r}:M{r})")
    for letter, path in paths.items():
        cells |= down(letter, ("=" + path).format)
    assert verify(cells).findings == ()
    assert errors(verify(cells | down("J", "=B{0}".format))) == [("system", "J21")]


def test_every_p_rounded_to_one(verify):
    model = BRIDGE.with_figures({f"x{i}": {"p": 0.99 + p / 100} for i, p in enumerate(P, 1)})
    given = {f"{c}3": 0.99 + p / 100 for c, p in zip("BCDEF", P, strict=True)}
    cells = bridge([f"=ROUND({c}3,2)" for c in "BCDEF"]) | given
    assert errors(verify(cells, model))[0] == ("inputs", "B2")


@pytest.mark.parametrize("lost", [0, 13, 31])
def test_a_row_that_the_locator_loses_is_not_called_missing(verify, monkeypatch, lost):
    read = search.Search._states
    monkeypatch.setattr(
        search.Search,
        "_states",
        lambda self, frame, spell: read(self, frame.without([lost]), spell),
    )
    with pytest.raises(CannotTell):
        verify(bridge())


def test_a_wrong_column_that_the_locator_picks_is_not_blamed(verify, monkeypatch):
    cells = bridge() | down("I", lambda r: f"=SQRT(H{r})")
    monkeypatch.setattr(ProductLines, "likeliest", lambda self, lines, bits: lines[-1])
    with pytest.raises(CannotTell):
        verify(cells)


@pytest.mark.parametrize("label", ["Надійність електропостачання", "Імовірність покриття"])
@pytest.mark.parametrize("q", ["=1-SUMPRODUCT(G5:G36,H5:H36)", "=SUMIF(G5:G36,0,H5:H36)"])
def test_p_and_q_exchanged_under_words_that_are_partly_known(verify, label, q):
    cells = bridge() | {"G38": label, "H38": q, "G39": "Імовірність знеструмлення", "H39": "=1-H38"}
    # Q summed under unknown words, and then P, is also what right work looks like.
    assert is_refused(verify, cells) == (label.startswith("Над") or q.startswith("=1-"))


@pytest.mark.parametrize(
    "side",
    [
        {"K5": "Запас", "L5": "=H38-0.9"},
        {"K5": "Виграш", "L5": "=H38/B2"},
        {"K5": "Перерва, діб за 20", "L5": "=(1-H38)*20"},
        {"K5": "Множник", "L5": 0.92, "K6": "Потужність", "L6": "=L5*L7", "L7": 2400},
    ],
)
def test_further_figures_are_no_rivals_of_a_labelled_result(verify, side):
    assert verify(bridge() | side).findings == ()


def test_a_wrong_unit_in_every_formula_is_not_blamed_on_the_inputs(verify):
    rates = [1.5, 2, 4, 3.5, 2.5]
    figures = {f"x{i}": {"rate": rate * 1e-4} for i, rate in enumerate(rates, 1)}
    model = model_from(
        "mission_time = 500\n[elements]\n"
        + "".join(f"{name} = {{ rate = {each['rate']} }}\n" for name, each in figures.items())
        + '[system]\nworks = "x1&x2 | x4&x5 | x1&x3&x5 | x2&x3&x4"'
    )

    def with_unit(unit):
        given = dict(zip((f"{c}3" for c in "BCDEF"), rates, strict=True)) | {"H1": 500}
        return bridge([f"=EXP(-{c}3*{unit}*$H$1)" for c in "BCDEF"]) | given

    assert verify(with_unit("0.0001"), model).findings == ()
    assert errors(verify(with_unit("0.00001"), model)) == [("inputs", "B2")]
    assert errors(verify(with_unit("0.0001") | {"C3": 20}, model)) == [("inputs", "C3")]


def test_a_mark_that_the_sum_cannot_read(verify):
    cells = bridge() | down("G", lambda r: "yes" if works(STATES[r - 5]) else "no")
    cells["H38"] = '=SUMIF(G5:G36,"yes",H5:H36)'
    assert errors(verify(cells | {"G35": "yes "})) == [("system", "G35")]


def test_an_answer_that_points_at_the_check(verify):
    sums = {"H37": "=SUM(H5:H36)", "I37": "=SUM(I5:I36)"} | down("I", lambda r: f"=G{r}*H{r}")
    assert verify(bridge() | sums | {"H38": "=I37"}).findings == ()
    assert errors(verify(bridge() | sums | {"H38": "=H37"})) == [("total", "H38")]


def test_a_row_that_reads_another_elements_bit_leaves_the_inputs_alone(verify):
    cells = bridge() | down("H", lambda r: product(r).replace(f"E{r}=", f"D{r}="))
    assert {step for step, _ in errors(verify(cells))} == {"products"}


def test_the_column_for_the_models_time_is_judged_wherever_it_stands(verify):
    cells = bridge() | {"G38": "P(t)", "H4": "t=100", "I4": "t=500", "J4": "t=900"}
    for letter, row, power in (("H", 40, 0.2), ("I", 41, 1), ("J", 42, 1.8)):
        cells |= {f"{c}{row}": f"={c}2^{power}" for c in "BCDEF"}
        cells |= down(letter, partial(product, inputs=row))
        cells[f"{letter}38"] = f"=SUMPRODUCT($G5:$G36,{letter}5:{letter}36)"
    assert verify(cells).findings == ()
    assert errors(verify(cells | {"I20": 0.5})) == [("products", "I20")]


def test_factors_in_a_second_table_below_the_states(verify):
    cells = bridge() | down("H", None) | NO_TOTAL | {"G75": "P =", "H75": "=SUM(H42:H73)"}
    for r in range(5, 37):
        cells |= {f"{c}{r + 37}": f"=IF({c}{r}=1,{c}$2,1-{c}$2)" for c in "BCDEF"}
        cells |= {f"G{r + 37}": f"=PRODUCT(B{r + 37}:F{r + 37})", f"H{r + 37}": f"=G{r}*G{r + 37}"}
    assert verify(cells).findings == ()
    assert errors(verify(cells | {"C10": 1})) == [("states", "C10")]


def test_no_fault_is_reported_in_other_cells_than_those_that_give_a_right_result(
    verify, monkeypatch
):
    """The locator takes a list at the side for the probabilities, and its sum for the answer."""
    cells = bridge() | down("K", lambda r: r / 1000) | {"J38": "R", "K38": "=SUM(K5:K36)"}
    cells["G38"] = None
    monkeypatch.setattr(ProductLines, "likeliest", lambda self, lines, bits: lines[-1])
    with pytest.raises(CannotTell):
        verify(cells)


@pytest.mark.parametrize("word", ["spare", "wroks"])
def test_a_third_word_in_one_row_is_a_slip_only_if_it_is_misspelt(verify, word):
    cells = bridge() | down("G", lambda r: "works" if works(STATES[r - 5]) else "down")
    cells |= {"G35": word, "H38": '=1-SUMIF(G5:G36,"down",H5:H36)'}
    assert errors(verify(cells)) == [("system", "G35")] * (word == "wroks")


def test_a_capacity_in_place_of_the_systems_state(verify):
    flow = "=100*B{0}*C{0}+120*E{0}*F{0}+150*B{0}*D{0}*F{0}+110*C{0}*D{0}*E{0}+10*B{0}"
    cells = bridge() | down("G", flow.format) | {"H38": '=SUMIF(G5:G36,">=100",H5:H36)'}
    assert verify(cells).findings == ()


def test_a_typed_subtotal_is_named(verify):
    sums = {"J38": "=SUMPRODUCT(G5:G20,H5:H20)", "J39": "=SUMPRODUCT(G21:G36,H21:H36)"}
    cells = bridge() | sums | {"H38": "=J38+J39"}
    assert verify(cells).findings == ()
    assert errors(verify(cells | {"J38": 0.08})) == [("total", "J38")]


def test_q_under_a_results_word_is_wrong_if_it_is_made_from_p_and_else_doubtful(verify):
    cells = bridge() | {"G39": "Недоступность", "H39": "=1-H38"}
    assert verify(cells).findings == ()
    for label in ("Reliability", "Answer"):
        assert errors(verify(cells | {"G39": label})) == [("total", "H39")]
    with pytest.raises(CannotTell):
        verify(cells | {"G39": "Reliability", "H39": Q_ALONE["H38"]})


def test_a_matrix_of_paths_under_the_tables_headings_is_no_part_of_it(verify):
    paths = [(1, 1, 0, 0, 0), (0, 0, 0, 1, 1), (1, 0, 1, 0, 1), (0, 1, 1, 1, 0)]
    rows = [[f"x{i}" for i in range(1, 6)], *paths]
    matrix = {
        f"{c}{r}": v for r, row in enumerate(rows, 1) for c, v in zip("BCDEF", row, strict=True)
    }
    cells = matrix | {f"Table!{address}": content for address, content in bridge().items()}
    assert verify(cells).findings == ()


def test_lone_marks_in_the_first_rows_of_a_long_table(verify):
    order = sorted(itertools.product((1, 0), repeat=7), key=lambda state: -sum(state))
    model = model_from(
        "[elements]\n"
        + "".join(f"x{i} = 0.{90 + i}\n" for i in range(1, 8))
        + '[system]\nworks = "atleast(4, x1, x2, x3, x4, x5, x6, x7)"'
    )
    cells = {f"{c}1": 0.9 + i / 100 for i, c in enumerate("BCDEFGH", 1)}
    cells |= {f"{c}3": f"x{i}" for i, c in enumerate("BCDEFGH", 1)}
    for r, state in enumerate(order, 4):
        cells |= {f"{c}{r}": "x" for c, bit in zip("BCDEFGH", state, strict=True) if not bit}
        cells |= {f"A{r}": r - 3, f"I{r}": None if sum(state) > 3 else "down"}
        cells[f"J{r}"] = "=" + "*".join(f'IF({c}{r}="",{c}$1,1-{c}$1)' for c in "BCDEFGH")
    cells |= {"L1": "P =", "M1": '=1-SUMIF(I4:I131,"down",J4:J131)'}
    assert verify(cells, model).findings == ()


def test_p_and_q_that_are_equal_are_told_apart_by_their_formulas(verify):
    """That is no fault of the author's."""
    chances = (*P[:4], 0.5)
    model = BRIDGE.with_figures({"x5": {"p": 0.5}})
    cells = bridge(chances)
    for r, state in enumerate(STATES, 5):
        factors = (f"={c}2" if b else f"=1-{c}2" for c, b in zip("BCDEF", state, strict=True))
        cells |= {f"{c}{r}": factor for c, factor in zip("BCDEF", factors, strict=True)}
        cells |= {f"G{r}": int(works(state)), f"H{r}": f"=PRODUCT(B{r}:F{r})"}
    assert verify(cells, model).findings == ()


def test_a_conditional_probability_is_no_result(verify):
    assert verify(bridge() | {"G40": "P(H0/A) =", "H40": "=H36/H38"}).findings == ()


def test_states_in_one_text_with_labels_in_their_column(verify):
    cells = bridge() | {f"{c}{r}": None for c in "ABCDEF" for r in range(4, 37)}
    for r, state in enumerate(STATES, 5):
        factors = (f'IF(MID(F{r},{i},1)="U",{c}$2,1-{c}$2)' for i, c in enumerate("BCDEF", 1))
        cells |= {f"F{r}": "".join("DU"[bit] for bit in state), f"G{r}": int(works(state))}
        cells[f"H{r}"] = "=" + "*".join(factors)
    cells |= {"F37": "all these states together", "G37": "=SUM(G5:G36)", "H37": "=SUM(H5:H36)"}
    assert verify(cells).findings == ()


def test_a_short_count_in_the_power_of_one_p(verify):
    model = BRIDGE.with_figures({f"x{i}": {"p": 0.9} for i in range(1, 6)})
    cells = bridge([0.9, *[None] * 4]) | {"J1": "n", "J2": 5} | down("I", "=SUM(B{0}:F{0})".format)
    cells |= down("H", "=$B$2^I{0}*(1-$B$2)^($J$2-I{0})".format)
    assert verify(cells, model).findings == ()
    short = cells | down("I", "=SUM(B{0}:E{0})".format)
    assert errors(verify(short, model)) == [("products", "I6")]


def test_rows_as_the_likeliest_state_times_odds(verify):
    """With a small q, q/p could be taken for an approximation of it."""
    chances = [0.999 - i / 1000 for i in range(5)]
    model = BRIDGE.with_figures({f"x{i}": {"p": p} for i, p in enumerate(chances, 1)})
    cells = bridge(chances) | {f"{c}3": f"=(1-{c}2)/{c}2" for c in "BCDEF"}
    odds = "*".join(f"IF({c}{{0}}=0,{c}$3,1)" for c in "BCDEF")
    cells |= {"H2": "=PRODUCT(B2:F2)"} | down("H", f"=$H$2*{odds}".format)
    assert verify(cells, model).findings == ()


@pytest.mark.parametrize("cell", ["B3", "D3", "F3"])
def test_one_wrong_formula_in_a_row_of_logarithms(verify, cell):
    cells = bridge() | {f"{c}3": f"=LN(1-{c}2)" for c in "BCDEF"}
    logs = "=EXP(SUMPRODUCT(B{0}:F{0},LN($B$2:$F$2))+SUMPRODUCT(1-B{0}:F{0},$B$3:$F$3))"
    cells |= down("H", logs.format)
    assert verify(cells).findings == ()
    assert errors(verify(cells | {cell: f"=LN({cell[0]}2)"}))[0] == ("inputs", cell)
