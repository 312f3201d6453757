"""Mistakes that look like other ones: the finding must be at their cell, and say what is wrong."""

import itertools

from tests.support.bridge_by_hand import STATES, bridge, down, errors
from tests.support.cases import model_from

ROWS = range(5, 13)
TIMES = (2000, 5000, 4000)


def model(works="x1 & x2 | x3", elements=(0.9, 0.8, 0.7), top=""):
    lines = [f"x{i} = {element}" for i, element in enumerate(elements, 1)]
    return model_from("\n".join([top, "[elements]", *lines, "[system]", f'works = "{works}"']))


def three(system="=IF(OR(AND(B#,C#),D#),1,0)", marks=((0, 1),) * 3):
    """Each p in B2:D2, states in B5:D12, the system in G, products in H, and the total in H14."""
    cells = {"A2": "p", "B2": 0.9, "C2": 0.8, "D2": 0.7, "B4": "x1", "C4": "x2", "D4": "x3"}
    for r, state in zip(ROWS, itertools.product(*marks), strict=True):
        cells |= {f"{letter}{r}": mark for letter, mark in zip("BCD", state, strict=True)}
        cells[f"G{r}"] = system.replace("#", str(r))
        cells[f"H{r}"] = "=" + "*".join(f"IF({c}{r}>0,${c}$2,1-${c}$2)" for c in "BCD")
    return cells | {"G14": "P =", "H14": "=SUMPRODUCT(G5:G12,H5:H12)"}


def timed(rates="=EXP(-$B$20/#1)"):
    cells = three() | {"A20": "t", "B20": 500}
    for letter, time in zip("BCD", TIMES, strict=True):
        cells |= {f"{letter}1": time, f"{letter}2": rates.replace("#", letter)}
    return cells, model(elements=[f"{{mtbf = {time}}}" for time in TIMES], top="mission_time = 500")


def only(result):
    (finding,) = (f for f in result.findings if f.severity == "error")
    return finding.cell, str(finding.message)


def test_a_wrong_mission_time_is_called_so(verify):
    cells, system = timed()
    assert verify(cells, system).ok
    said = "The mission time is wrong: found 50. Expected: 500."
    assert only(verify(cells | {"B20": 50}, system)) == ("B20", said)


def test_a_rate_a_year(verify):
    cells, system = timed("=EXP(-$B$20*#1/8760)")
    cells |= {"B1": 4.38, "C1": 1.752, "D1": 2.19}
    assert verify(cells, system).ok
    assert only(verify(cells | {"C1": 17.52}, system))[0] == "C1"


def test_a_wrong_figure_that_equals_the_time_picks_no_other_time(verify):
    cells, system = timed()
    cells |= {"B21": 100} | {f"{c}3": f"=EXP(-$B$21/{c}1)" for c in "BCD"}
    cells |= down("F", lambda r: cells[f"H{r}"].replace("$2", "$3"), ROWS)
    cells |= {"A14": "R(t)", "G14": None, "F14": "=SUMPRODUCT($G5:$G12,F5:F12)"}
    cells |= {"F4": "t = 100", "H4": "t = 500", "H14": "=SUMPRODUCT($G5:$G12,H5:H12)"}
    assert verify(cells, system).ok
    assert only(verify(cells | {"C1": 500}, system))[0] == "C1"


def test_a_one_that_means_failed_is_explained(verify):
    cells = three("=IF(AND(OR(B#,C#),D#),1,0)") | {"A2": "q", "B2": 0.1, "C2": 0.2, "D2": 0.3}
    cells["H14"] = "=SUMIF(G5:G12,0,H5:H12)"
    assert verify(cells, model()).ok
    assert (
        "1, which in this column means “has failed”" in only(verify(cells | {"G6": 1}, model()))[1]
    )
    assert "0, which in this column means “works”" in only(verify(cells | {"G8": 0}, model()))[1]


def test_a_fault_tree_whose_top_event_is_given_as_the_reliability(verify):
    cells = three("=IF(AND(OR(B#,C#),D#),1,0)") | {"A2": "q", "B2": 0.1, "C2": 0.2, "D2": 0.3}
    cells |= down("I", lambda r: f"=G{r}*H{r}", ROWS) | {"G14": "TOP", "H14": "=SUM(I5:I12)"}
    assert only(verify(cells | {"G15": "Reliability", "H15": "=H14"}, model()))[0] == "H15"


def test_a_flipped_mark_in_four_rows_of_typed_figures(verify):
    cells = {"A1": "pump", "B1": "spare", "B7": "P", "C7": "=C2+C3+C4"}
    rows = [("up", "up", 0.9, 0.8), ("up", "up", 0.9, 0.2), ("down", "up", 0.1, 0.8)]
    for r, (a, b, x, y) in enumerate([*rows, ("down", "down", 0.1, 0.2)], 2):
        cells |= {f"A{r}": a, f"B{r}": b, f"C{r}": f"={x}*{y}"}
    assert errors(verify(cells, model("x1 | x2", (0.9, 0.8)))) == [("states", "B3")]


def test_and_for_or_all_through_is_not_taken_for_reversed_states(verify):
    assert errors(verify(three("=IF(AND(OR(B#,C#),D#),1,0)"), model())) == [("system", "G6")]


def test_a_count_as_the_systems_state_is_no_per_cent(verify):
    cells = three("=B#*C#+D#") | {"G4": "y", "H14": "=SUM(H5:H12)"}
    cells |= down("H", lambda r: f"{cells[f'H{r}']}*G{r}", ROWS)
    cell, said = only(verify(cells, model()))
    assert (cell, said[:35]) == ("G12", "The system's state is 2 in this row")


def test_a_path_that_is_added_up(verify):
    paths = {"K": "=B#*C#", "L": "=E#*F#", "M": "=B#+D#+F#", "N": "=C#*D#*E#", "G": "=MAX(K#:N#)"}
    cells = bridge() | {"H38": "=SUMIF(G5:G36,1,H5:H36)"}
    for letter, formula in paths.items():
        cells |= {f"{letter}{r}": formula.replace("#", str(r)) for r in range(5, 37)}
    assert only(verify(cells))[0][0] == "M"


def test_a_typed_copy_is_not_blamed_for_a_wrong_sum(verify):
    cells = bridge() | {"G38": "Sum", "H38": "=SUM(H5:H36)", "G39": "Downtime", "H39": "=1-H38"}
    assert only(verify(cells | {"K1": "Result", "L1": 0.9594}))[0] == "H38"


def test_a_copy_of_one_row_excuses_no_short_sum(verify):
    cells = three("=B#*C#+D#+B#*D#") | {"G14": "Some path", "H14": "=SUMIF(G5:G12,1,H5:H12)"}
    cells |= {"K1": "Answer", "L1": "=ROUND(H14,3)", "K2": "x2 alone has failed", "L2": "=H10"}
    assert only(verify(cells, model()))[0] == "H14"


def test_a_typed_total_under_lists_of_failed_elements_is_no_state(verify):
    cells = {"A1": "p1", "B1": 0.9, "A2": "p2", "B2": 0.8, "A3": "p3", "B3": 0.7}
    for r, failed in enumerate(["", "1", "2", "3", "12"], 5):
        cells |= {f"A{r}": f"H{r - 5}", f"B{r}": ", ".join(f"x{i}" for i in failed) or "none"}
        cells[f"C{r}"] = "=" + "*".join(f"(1-B{i})" if i in failed else f"B{i}" for i in "123")
    assert verify(cells | {"B10": "Total", "C10": "=SUM(C5:C9)"}, model()).ok
    assert errors(verify(cells | {"B10": "Total", "C10": 0.916}, model())) == [("total", "C10")]


def test_a_changed_capacity(verify):
    cells = three("=IF(SUM(B#:D#)>=100,1,0)", marks=((50, 0), (60, 0), (70, 0)))
    system = model("x1 & x2 | x1 & x3 | x2 & x3")
    assert verify(cells, system).ok
    assert only(verify(cells | {"C6": 0}, system))[0] == "C6"


def test_a_missing_row_of_four_is_called_missing(verify):
    cells = {"A1": 0.9, "B1": 0.8, "A2": "x1", "B2": "x2", "C8": "P", "D8": "=SUMIF(C3:C5,1,D3:D5)"}
    for r, (a, b) in enumerate([(1, 1), (1, 0), (0, 0)], 3):
        cells |= {f"A{r}": a, f"B{r}": b, f"C{r}": f"=MAX(A{r}:B{r})"}
        cells[f"D{r}"] = f"=IF(A{r},$A$1,1-$A$1)*IF(B{r},$B$1,1-$B$1)"
    assert only(verify(cells, model("x1 | x2", (0.9, 0.8))))[1].startswith("A state is missing")


def test_one_p_for_all_that_is_worked_out_as_q(verify):
    cells = bridge(["=B3/(B3+C3)", *[None] * 4]) | {"B3": 90, "C3": 10}
    cells |= down("J", lambda r: f"=SUM(B{r}:F{r})") | down("G", lambda r: f"=IF(J{r}>=4,1,0)")
    cells |= down("H", lambda r: f"=$B$2^J{r}*(1-$B$2)^(5-J{r})")
    paths = map(" & ".join, itertools.combinations([f"x{i}" for i in range(1, 6)], 4))
    system = model(" | ".join(paths), ["{mtbf = 90, mttr = 10}"] * 5)
    assert verify(cells, system).ok
    assert only(verify(cells | {"B2": "=C3/(B3+C3)"}, system))[0] == "B2"


def test_a_typed_count_of_working_elements(verify):
    cells = bridge([0.9] * 5) | down("J", lambda r: sum(STATES[r - 5]))
    cells |= down("H", lambda r: f"=$B$2^J{r}*(1-$B$2)^(5-J{r})")
    system = model("x1 & x2 | x4 & x5 | x1 & x3 & x5 | x2 & x3 & x4", [0.9] * 5)
    assert only(verify(cells | {"J8": 1}, system))[0] == "J8"


def test_results_beside_the_products_are_not_the_products(verify):
    cells = {"A1": "p", "B1": 0.85, "A2": "q", "B2": "=1-B1", "A4": "x1", "B4": "x2", "C4": "x3"}
    for r, state in ((5, (1, 1, 1)), (7, (0, 1, 1)), (8, (1, 0, 1)), (9, (1, 1, 0))):
        cells |= {f"{c}{r}": bit for c, bit in zip("ABC", state, strict=True)}
        cells[f"D{r}"] = "=" + "*".join(f"B{2 - bit}" for bit in state)
    cells |= {"D6": "=D5", "D10": "=SUM(D7:D9)", "A11": "Total", "D11": "=SUM(D5:D10)"}
    cells |= {"F5": "Reliability", "G5": "=D11", "F7": "One channel", "G7": "=B1"}
    cells |= {"F8": "Gain", "G8": "=D11-B1"}
    assert only(verify(cells, model("x1 & x2 | x1 & x3 | x2 & x3", [0.85] * 3)))[0] == "D11"


def test_a_logarithm_in_two_bases(verify):
    logs = "=SUMPRODUCT(B#:F#*LOG10($B$2:$F$2)+(1-B#:F#)*LN(1-$B$2:$F$2))"
    cells = down("J", lambda r: logs.replace("#", str(r))) | down("H", lambda r: f"=10^J{r}")
    assert only(verify(bridge() | cells))[0] == "J5"


def test_right_rows_that_are_worked_out_from_each_other(verify):
    cells = three() | {"B2": 0.9, "C2": 0.9, "H5": "=B3*C3*D3"}
    cells |= {f"{c}3": f"=1-{c}2" for c in "BCD"}
    for r in ROWS[1:]:
        step = 1 << (r - 5).bit_length() - 1
        letter = {1: "D", 2: "C", 4: "B"}[step]
        cells[f"H{r}"] = f"=H{r - step}*${letter}$2/${letter}$3"
    assert verify(cells, model(elements=(0.9, 0.9, 0.7))).ok


def test_right_powers_of_a_p_that_a_pair_shares(verify):
    factors = "=IF(G#=1,IF(B#,$B$2,1-$B$2)*$C$2^(C#+D#)*(1-$C$2)^(2-C#-D#),0)"
    cells = three("=B#*MAX(C#:D#)") | down("H", lambda r: factors.replace("#", str(r)), ROWS)
    assert verify(cells | {"D2": None}, model("x1 & (x2 | x3)", (0.9, 0.8, 0.8))).ok
