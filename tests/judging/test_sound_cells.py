"""A cell that only passes a mistake on is not blamed for it, and the message names the cause."""

import pytest

from statetable.course.grading.hints import hints
from statetable.judging.flags import CannotTell
from tests.support.bridge_by_hand import (
    BRIDGE,
    STATES,
    P,
    bridge,
    down,
    errors,
    system,
)
from tests.support.cases import model_from

PATHS = [(0, 1), (3, 4), (0, 2, 4), (1, 2, 3)]


def model_of(chances, paths):
    elements = "".join(f"x{i} = {{ p = {p} }}\n" for i, p in enumerate(chances, 1))
    return model_from(f"[elements]\n{elements}[system]\npaths = {paths}")


def table_of(chances, states):
    """Each p in row 1 and each q in row 2, above the bits. The products are in column H."""
    cells, letters = {"A1": "p", "A2": "q", "H4": "Probability"}, "BCDEF"[: len(chances)]
    for i, (c, p) in enumerate(zip(letters, chances, strict=True), 1):
        cells |= {f"{c}1": p, f"{c}2": f"=1-{c}1", f"{c}4": f"x{i}"}
    for r, state in enumerate(states, 5):
        cells |= {f"{c}{r}": bit for c, bit in zip(letters, state, strict=True)}
        cells[f"H{r}"] = "=" + "*".join(f"IF({c}{r}=1,${c}$1,${c}$2)" for c in letters)
    return cells


@pytest.mark.parametrize("lost", ["IF(D#=1,$D@,1-$D$2)", "IF(D#=1,$D$2,$Q@)"])
def test_a_lost_dollar_in_a_column_of_factors(verify, lost):
    cells = bridge() | down("H", lambda r: f"=PRODUCT(J{r}:N{r})") | {"Q2": "=1-D2"}
    for bit, factor in zip("BCDEF", "JKLMN", strict=True):
        cells |= down(factor, lambda r, c=bit: f"=IF({c}{r}=1,${c}$2,1-${c}$2)")
    assert verify(cells).ok
    cells |= down("L", lambda r: "=" + lost.replace("#", str(r)).replace("@", str(r - 3)))
    step, cell = errors(verify(cells))[0]
    assert (step, cell[0]) == ("products", "L")


def test_a_flipped_bit_in_the_only_failed_row(verify):
    model = model_of((0.9, 0.8), [["x1"], ["x2"]])
    cells = table_of((0.9, 0.8), [(0, 0), (0, 1), (1, 0), (1, 1)])
    cells |= down("G", lambda r: f"=MAX(B{r}:C{r})", range(5, 9))
    cells |= {"G4": "System", "G10": "P =", "H10": "=1-SUMIF(G5:G8,0,H5:H8)"}
    assert verify(cells, model).ok
    cells |= {"C5": 1, "G12": "Answer: P = 1.00000"}  # so no single change mends the work
    assert errors(verify(cells, model)) == [("states", "C5")]


def failed_states_rounded(chances):
    failed = [s for s in STATES if not any(all(s[i] for i in path) for path in PATHS)]
    cells = table_of(chances, failed) | {"G22": "P =", "H22": "=1-SUM(H5:H20)"}
    return cells | down("H", lambda r: f"=ROUND({cells[f'H{r}'][1:]},2)", range(5, 21))


def with_chances(chances):
    return BRIDGE.with_figures({f"x{i}": {"p": p} for i, p in enumerate(chances, 1)})


def test_failed_states_that_all_round_to_nothing(verify):
    chances = (0.99, 0.98, 0.97, 0.995, 0.985)
    result = verify(failed_states_rounded(chances), with_chances(chances))
    assert errors(result) == [("products", "H5")]
    assert "rounded" in str(result.findings[0].message)


def test_they_do_not_pass_however_rare_a_failure_is(verify):
    chances = [1 - n * 1e-9 for n in range(1, 6)]
    with pytest.raises(CannotTell):
        verify(failed_states_rounded(chances), with_chances(chances))


def test_a_wrong_system_under_a_running_total_is_not_mended_by_a_shorter_sum(verify):
    chances = (0.9, 0.8, 0.7, 0.95)
    model = model_of(chances, [["x1", "x2", "x4"], ["x1", "x3", "x4"]])
    rows = range(5, 21)
    cells = table_of(chances, [state[1:] for state in STATES[:15:-1]])
    cells |= down("I", lambda r: f"=I{r - 1}+IF(G{r}=1,H{r},0)", rows) | {"I5": "=IF(G5=1,H5,0)"}
    cells |= {"G4": "Живлення є?", "H23": "Ймовірність спрацювання захисту", "I23": "=I20"}
    right = down("G", lambda r: f"=IF(OR(B{r}=0,E{r}=0,C{r}+D{r}=0),0,1)", rows)
    assert verify(cells | right, model).ok
    cells |= down("G", lambda r: f"=IF(OR(E{r}=0,C{r}+D{r}=0),0,1)", rows)
    assert errors(verify(cells, model)) == [("system", "G13")]
    assert errors(verify(cells | {"I23": "=I12"}, model))[0] == ("system", "G13")


@pytest.mark.parametrize("total", ["=SUMPRODUCT(G5:G36,H5:H36)", "=SUMIF(G5:G36,1,H5:H36)"])
def test_true_and_false_are_named_as_the_cause_of_an_empty_sum(verify, total):
    result = verify(bridge() | down("G", lambda r: f"{system(r)}=1") | {"H38": total})
    assert errors(result) == [("total", "H38")]
    assert "G5, are TRUE and FALSE" in str(hints(result.findings)[0].message)


def test_a_p_that_is_a_q_where_the_states_are_written_as_p_and_q(verify):
    cells = bridge() | {"A3": "q"} | down("H", lambda r: f"=PRODUCT(B{r}:F{r})")
    cells |= {f"{c}3": f"=1-{c}2" for c in "BCDEF"} | {f"{c}1": None for c in "BCDEF"}
    for r, state in enumerate(STATES, 5):
        cells |= {f"{c}{r}": f"=${c}${3 - bit}" for c, bit in zip("BCDEF", state, strict=True)}
        cells[f"G{r}"] = int(any(all(state[i] for i in path) for path in PATHS))
    assert verify(cells).ok
    assert errors(verify(cells | {"D2": round(1 - P[2], 2)})) == [("inputs", "D2")]


def test_a_series_element_that_takes_the_p_of_another_column(verify):
    """The failed rows have no product, so all that is left of x1 is a factor in every row."""
    chances = (0.9, 0.8, 0.7, 0.95, 0.85)
    model = model_of(chances, [["x1", "x2"], ["x1", "x3"], ["x1", "x4"], ["x1", "x5"]])
    cells = table_of(chances, STATES) | {"G4": "System", "G38": "P =", "H38": "=SUM(H5:H36)"}
    cells |= down("G", lambda r: f"=B{r}*MAX(C{r}:F{r})")
    cells |= down("H", lambda r: f"=IF(G{r}=1,{cells[f'H{r}'][1:]},0)")
    assert verify(cells, model).ok
    cells |= down("H", lambda r: cells[f"H{r}"].replace("$B$", "$C$"))
    assert errors(verify(cells, model)) == [("products", "H22")]
