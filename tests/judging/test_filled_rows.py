"""Tables that are known by what their formulas read, and parts that are easily taken for others."""

import pytest

from statetable.judging.flags import CannotTell
from tests.support.bridge_by_hand import (
    STATES,
    P,
    bridge,
    down,
    errors,
    product,
    system,
)
from tests.support.cases import case, model_from
from tests.support.spellings import works

LETTERS = "BCDEF"
HEAD = {place: content for place, content in bridge().items() if int(place[1:]) < 5}


def with_factors_beneath():
    cells = HEAD | {"J2": "P =", "K2": "=SUMIF(G5:G68,1,H5:H68)"}
    for r, state in zip(range(5, 69, 2), STATES, strict=True):
        cells |= {f"{c}{r}": bit for c, bit in zip(LETTERS, state, strict=True)}
        cells |= {f"{c}{r + 1}": f"=IF({c}{r}=1,{c}$2,1-{c}$2)" for c in LETTERS}
        cells |= {f"G{r}": system(r), f"H{r}": f"=PRODUCT(B{r + 1}:F{r + 1})"}
    return cells


def with_crosses():
    """The first row has no mark at all, and each probability is in one of two columns."""
    cells = HEAD | {"G38": "P =", "H38": "=SUM(H5:H36)", "G4": None, "I4": "Q"}
    for r, state in enumerate(STATES[::-1], 5):
        cells |= {f"{c}{r}": "x" for c, bit in zip(LETTERS, state, strict=True) if not bit}
        formula = "=" + "*".join(f'IF({c}{r}="",{c}$2,1-{c}$2)' for c in LETTERS)
        cells[f"{'H' if works(state) else 'I'}{r}"] = formula
    return cells


def on_copied_sheets():
    """Each half has a row of p of its own, which repeats the data."""
    cells = {f"Data!A{i}": p for i, p in enumerate(P, 1)}
    halves = {"One": STATES[:16], "Two": STATES[16:]}
    for sheet, states in halves.items():
        part = HEAD | {f"{c}2": f"=Data!A{i}" for i, c in enumerate(LETTERS, 1)}
        for r, state in enumerate(states, 5):
            part |= {f"{c}{r}": bit for c, bit in zip(LETTERS, state, strict=True)}
            part |= {f"G{r}": system(r), f"H{r}": product(r)}
        cells |= {f"{sheet}!{place}": content for place, content in part.items()}
    total = "+".join(f"SUMPRODUCT({sheet}!G5:G20,{sheet}!H5:H20)" for sheet in halves)
    return cells | {"Data!C1": "P =", "Data!D1": f"={total}"}


def with_failed_rows_computed():
    cells = bridge() | down("H", lambda r: f'=IF(G{r}=0,{product(r)[1:]},"")')
    return cells | {"G38": "Q =", "H38": "=SUM(H5:H36)", "G39": "P =", "H39": "=1-H38"}


LAYOUTS = {
    with_factors_beneath: ({"D10": "=IF(D9=1,D$2,D$2)"}, "D10"),
    with_crosses: ({"H38": "=SUM(H6:H36)"}, "H38"),
    on_copied_sheets: ({"Two!D2": "=Data!A4"}, "D2"),
    with_failed_rows_computed: ({"H38": "=SUM(H7:H36)"}, "H38"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_layout_passes_and_a_mistake_in_it_is_named(verify, layout):
    mistake, cell = LAYOUTS[layout]
    assert verify(layout()).findings == ()
    assert [found for _, found in errors(verify(layout() | mistake))] == [cell]


def test_a_copied_sheet_does_not_hide_a_reference_to_an_equal_p(verify):
    model = case("bridge")
    cells = on_copied_sheets() | {f"Data!A{i}": 0.9 for i in range(1, 6)}
    assert verify(cells, model).findings == ()
    cells |= {f"Two!H{r}": product(r).replace("$F$", "$E$") for r in range(5, 21)}
    with pytest.raises(CannotTell, match="follows its inputs"):
        verify(cells, model)


def test_a_column_headed_as_the_system_is_judged_though_notes_say_it_better(verify):
    notes = down("I", lambda r: "fine" if works(STATES[r - 5]) else "down")
    cells = bridge() | notes | {"G3": "System", "G4": None}
    cells["H38"] = "=" + "+".join(f"H{r}" for r, state in enumerate(STATES, 5) if works(state))
    assert verify(cells).findings == ()
    wrong = down("G", lambda r: f"=IF(B{r}*C{r}>0,1,0)")
    assert [step for step, _ in errors(verify(cells | wrong))] == ["system"]


@pytest.mark.parametrize("label", ["Ergebnis R_sys", "Sonuç", "Bottom line"])
@pytest.mark.parametrize("answer", ["=I38", "=SUM(H5:H36)"])
def test_the_sum_of_all_states_under_unknown_words_is_no_pass(verify, label, answer):
    cells = bridge() | {"G38": "Sum", "I38": "=SUM(H5:H36)"}
    assert verify(cells).findings == ()
    try:
        assert errors(verify(cells | {"A40": label, "B40": answer})) == [("total", "B40")]
    except CannotTell as doubt:
        assert "B40" in str(doubt)


def test_a_count_is_the_systems_fault_only_under_its_heading(verify):
    count = down("G", lambda r: system(r).replace("IF(", "").replace(">0,1,0)", ""))
    cells = bridge() | count | {"H38": "=SUMIF(G5:G36,1,H5:H36)"}
    assert errors(verify(cells | {"G4": "System"}))[0][0] == "system"
    assert errors(verify(cells | {"G4": "Paths"})) == [("total", "H38")]


def test_shares_of_the_failed_rows_are_blamed_unless_they_are_headed_so(verify):
    cells = bridge() | down("I", lambda r: f"=IF(G{r}=1,0,H{r})") | {"H38": "=SUM(I5:I36)"}
    assert errors(verify(cells | {"I4": "Share"})) == [("total", "I5")]
    assert errors(verify(cells | {"I4": "Failure"})) == [("total", "H38")]


def test_a_table_of_a_part_of_the_system_is_told_what_it_lacks(verify):
    model = model_from(
        "[elements]\n"
        + "".join(f"x{i} = {{ p = {p} }}\n" for i, p in enumerate((*P, 0.99), 1))
        + '[system]\nworks = "x6 & (x1 & x2 | x4 & x5 | x1 & x3 & x5 | x2 & x3 & x4)"'
    )
    cells = bridge() | {"J1": "p6", "J2": 0.99, "H38": "=SUMPRODUCT(G5:G36,H5:H36)*J2"}
    with pytest.raises(CannotTell, match="takes in x6"):
        verify(cells, model)


def test_one_p_in_powers_serves_all_elements_of_a_voting_system(verify):
    model = model_from(
        "[elements]\n"
        + "".join(f"x{i} = {{ p = 0.85 }}\n" for i in range(1, 6))
        + '[system]\nworks = "atleast(4, x1, x2, x3, x4, x5)"'
    )
    cells = bridge([0.85, None, None, None, None]) | {"B1": "p", "H38": "=SUM(H5:H36)"}
    cells |= down("G", lambda r: f"=IF(SUM(B{r}:F{r})>3,1,0)")
    cells |= down("H", lambda r: f"=G{r}*$B$2^SUM(B{r}:F{r})*(1-$B$2)^(5-SUM(B{r}:F{r}))")
    assert verify(cells, model).findings == ()


def test_a_p_that_offset_reaches_from_its_q_is_live(verify):
    cells = bridge() | {f"{c}3": f"=1-{c}2" for c in LETTERS}
    cells |= down("H", lambda r: "=" + "*".join(f"OFFSET({c}$3,-{c}{r},0)" for c in LETTERS))
    assert verify(cells).findings == ()


def test_results_that_fill_most_of_a_column_beside_the_table_are_found(verify):
    figures = {f"J{r}": f"Count {r}" for r in range(5, 24)} | {f"K{r}": r for r in range(5, 24)}
    cells = bridge() | figures | {"G38": None, "H38": None, "J24": "P =", "K24": bridge()["H38"]}
    assert verify(cells).answer.address == "K24"


def test_the_row_without_crosses_belongs_to_a_table_that_sums_the_failures(verify):
    assert verify(with_crosses() | {"H38": "=1-SUM(I5:I36)"}).findings == ()


def test_a_typed_last_product_is_still_a_row(verify):
    assert errors(verify(with_factors_beneath() | {"H67": 0.40698})) == [("products", "H67")]
    codes = HEAD | {f"{c}4": None for c in LETTERS} | {"G38": "P =", "H38": bridge()["H38"]}
    for r, state in enumerate(STATES, 5):
        factors = (f'IF(MID(A{r},{i},1)="1",{c}$2,1-{c}$2)' for i, c in enumerate(LETTERS, 1))
        codes |= {f"A{r}": "".join(map(str, state)), f"G{r}": int(works(state))}
        codes[f"H{r}"] = "=" + "*".join(factors)
    assert verify(codes).findings == ()
    assert errors(verify(codes | {"H36": 0.40698})) == [("products", "H36")]


@pytest.mark.parametrize(
    ("figure", "p", "q"),
    [
        (lambda p: 100 - 100 * p, "=1-@3/100", "@$3/100"),
        (lambda p: p / (1 - p), "=@3/(@3+1)", "1/(@$3+1)"),
    ],
    ids=["q in per cent", "a time"],
)
def test_rows_may_take_p_from_a_cell_and_work_out_q_from_its_source(verify, figure, p, q):
    cells = bridge([p.replace("@", c) for c in LETTERS])
    cells |= {f"{c}3": figure(chance) for c, chance in zip(LETTERS, P, strict=True)}
    factor = f"IF(@#=1,@$2,{q})"
    row = "=" + "*".join(factor.replace("@", c) for c in LETTERS)
    assert verify(cells | down("H", lambda r: row.replace("#", str(r)))).findings == ()


def test_a_capacity_or_nothing_spells_a_state(verify):
    cells = bridge() | down("H", lambda r: product(r).replace("=1,", ">0,"))
    for r, state in enumerate(STATES, 5):
        cells |= {
            f"{c}{r}": x * n for c, x, n in zip(LETTERS, state, (50, 50, 25, 25, 10), strict=True)
        }
    assert verify(cells).findings == ()


def test_inputs_beyond_a_gap_are_no_row_of_a_table_of_p_and_q(verify):
    cells = {f"{c}2": p for c, p in zip(LETTERS, P, strict=True)}
    for r, state in enumerate(STATES, 5):
        pairs = zip(LETTERS, state, strict=True)
        cells |= {f"{c}{r}": f"={c}$2" if bit else f"=1-{c}$2" for c, bit in pairs}
        cells[f"{'H' if works(state) else 'I'}{r}"] = f"=PRODUCT(B{r}:F{r})"
    assert verify(cells | {"G38": "P =", "H38": "=SUM(H5:H36)"}).findings == ()


def test_conclusions_beside_a_short_table_are_not_its_probabilities(verify):
    model = model_from(
        "[elements]\n"
        + "".join(f"x{i} = {{ p = 0.85 }}\n" for i in (1, 2, 3))
        + '[system]\nworks = "atleast(2, x1, x2, x3)"'
    )
    cells = {"A1": "p", "B1": 0.85, "A2": "q", "B2": "=1-B1", "A4": "x1", "B4": "x2", "C4": "x3"}
    for r, state in enumerate([(1, 1, 1), (0, 1, 1), (1, 0, 1), (1, 1, 0)], 5):
        cells |= {f"{c}{r}": bit for c, bit in zip("ABC", state, strict=True)}
        cells[f"D{r}"] = "=" + "*".join(f"B{2 - bit}" for bit in state)
    cells |= {"D9": "=SUM(D5:D8)", "F5": "Reliability", "G5": "=D9", "F6": "By formula"}
    cells |= {"G6": "=3*B1^2-2*B1^3", "F7": "Q", "G7": "=1-D9", "F8": "Gain", "G8": "=D9-B1"}
    assert verify(cells, model).findings == ()
