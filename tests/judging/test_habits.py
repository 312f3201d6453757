"""Workbooks written out cell by cell, with habits that the generator does not have."""

import pytest

from tests.support.bridge_by_hand import (
    ANSWER,
    BRIDGE,
    SHORT,
    STATES,
    P,
    bridge,
    chance,
    down,
    errors,
    product,
    system,
)
from tests.support.cases import case, model_from


def typed_factors():
    cells = down("H", lambda r: f"=PRODUCT(J{r}:N{r})")
    for r, state in enumerate(STATES, 5):
        for letter, bit, p in zip("JKLMN", state, P, strict=True):
            cells[f"{letter}{r}"] = p if bit else round(1 - p, 2)
    return cells


def side_by_side():
    cells = {f"{letter}{r}": None for letter in "ABCDEFGH" for r in range(21, 37)}
    cells |= {f"{letter}4": f"x{i}" for i, letter in enumerate("KLMNO", 1)}
    for r, state in enumerate(STATES[16:], 5):
        cells |= {f"{letter}{r}": bit for letter, bit in zip("KLMNO", state, strict=True)}
        cells |= {f"P{r}": system(r, "KLMNO"), f"Q{r}": product(r, "KLMNO")}
    return cells | {"H38": "=SUMPRODUCT(G5:G20,H5:H20)+SUMPRODUCT(P5:P20,Q5:Q20)"}


def looked_up(r):
    factors = (f"INDEX($B$2:$F$3,2-{c}{r},{i})" for i, c in enumerate("BCDEF", 1))
    return "=" + "*".join(factors)


RIGHT = {
    "as it is": {},
    "a count of working paths for a system state": down("G", lambda r: f"={system(r)[4:-7]}")
    | {"H38": '=SUMIF(G5:G36,">0",H5:H36)'},
    "a mark in the working rows only": down("G", lambda r: system(r).replace("1,0)", '"+","")'))
    | {"H38": '=SUMIF(G5:G36,"+",H5:H36)'},
    "no product in the failed rows": down("H", lambda r: f'=IF(G{r}=1,{product(r)[1:]},"")')
    | {"H38": "=SUM(H5:H36)"},
    "the system inside the share": down("G", None)
    | down("I", lambda r: f"={system(r)[1:]}*H{r}")
    | {"H38": "=SUM(I5:I36)"},
    "typed factors": typed_factors(),
    "two halves side by side": side_by_side(),
    "looked-up factors": {f"{c}3": f"=1-{c}2" for c in "BCDEF"} | down("H", looked_up),
    "bits from the row number": {
        f"{c}{r}": f"=MOD(INT((ROW()-5)/{2**i}),2)"
        for i, c in enumerate("BCDEF")
        for r in range(5, 37)
    },
    "whole columns": {"H38": None, "J1": "Кг", "K1": "=SUMIF(G:G,1,H:H)"},
    "a growing range": down("I", lambda r: f"=SUMPRODUCT(G$5:G{r},H$5:H{r})") | {"H38": "=I36"},
    "a running total and no more": down("I", lambda r: f"=N(I{r - 1})+G{r}*H{r}")
    | {"G38": None, "H38": None},
    "one minus Q": {"G39": "Q", "H39": "=SUMIF(G5:G36,0,H5:H36)", "H38": "=1-H39"},
    "only Q": {"G38": "Q =", "H38": "=SUMIF(G5:G36,0,H5:H36)"},
    "per cent": {"H38": "=100*SUMPRODUCT(G5:G36,H5:H36)"},
    "a rounded total": {"H38": "=ROUND(SUMPRODUCT(G5:G36,H5:H36),6)"},
    "rounded products": down("H", lambda r: f"=ROUND({product(r)[1:]},8)"),
    "sums under the bits": {f"{c}37": f"=SUM({c}5:{c}36)" for c in "BCDEFGH"},
    "a hand result beside it": {"G40": "By hand", "H40": 0.95, "G41": "Кг", "H41": 0.9594},
    "an analytic result": {"G40": "P", "H40": "=D2*0.96515+(1-D2)*0.9461"},
    "a list of paths under it": {
        f"{c}40": b for c, b in zip("BCDEF", (1, 1, 0, 0, 0), strict=True)
    },
    "numbered columns": {f"{c}4": i for i, c in enumerate("ABCDEFGH", 1)}
    | {f"{c}3": f"x{i}" for i, c in enumerate("BCDEF", 1)},
    "an unknown function elsewhere": {"K1": "=BESSELJ(1,1)", "K9": "=1/0", "K10": "=K10"},
    "more from the result": {"G40": "Working hours a year", "H40": "=H38*8760"},
    "one label for a row of sums": down("I", lambda r: f"=G{r}*H{r}")
    | {"H38": "=SUM(H5:H36)", "I38": "=SUM(I5:I36)"},
    "a stray far cell": {"XFD1048576": "oops"},
    "sums by the number of failures": down("I", lambda r: f"=5-SUM(B{r}:F{r})")
    | {f"K{5 + k}": k for k in range(6)}
    | {f"L{5 + k}": f"=SUMIFS(H$5:H$36,I$5:I$36,K{5 + k},G$5:G$36,1)" for k in range(6)}
    | {"L4": "P"},
    "a second table for other inputs": {f"{c}3": f"={c}2*0.999" for c in "BCDEF"}
    | down("J", lambda r: product(r, inputs=3))
    | {"I38": "Ког", "J38": "=SUMPRODUCT(G5:G36,J5:J36)"},
}


@pytest.mark.slow_after(12)
@pytest.mark.parametrize("habit", RIGHT)
def test_a_right_workbook_passes(verify, habit):
    result = verify(bridge() | RIGHT[habit])
    assert errors(result) == []
    assert result.states == 32
    assert [result.workbook, result.recomputed, result.logic] == pytest.approx([ANSWER] * 3)


SHARES = down("I", lambda r: f"=G{r}*H{r}") | {"H38": "=SUM(I5:I36)"}
RUNNING = down("I", lambda r: f"=N(I{r - 1})+G{r}*H{r}") | {"H38": "=I36"}
PATHS = {
    f"{column}{r}": "=" + "*".join(f"{c}{r}" for c in path)
    for column, path in zip("JKLM", ("BC", "EF", "BDF", "CDE"), strict=True)
    for r in range(5, 37)
} | down("G", lambda r: f"=MAX(J{r}:M{r})")
COMPUTED_BITS = {
    f"{c}{r}": f"=MOD(INT($A{r}/{16 >> i}),2)" for i, c in enumerate("BCDEF") for r in range(5, 37)
}

WRONG = {
    "q typed for p": ({"D2": 0.3}, "inputs", "D2"),
    "a blank input": ({"D2": None}, "inputs", "D2"),
    "an input from another file": ({"D2": "=[1]Data!A1"}, "inputs", "D2"),
    "an input to one digit": ({"E2": 0.9}, "inputs", "E2"),
    "a wrong typed factor throughout": (
        typed_factors() | down("L", lambda r: 0.75 if STATES[r - 5][2] else 0.25),
        "inputs",
        "L9",
    ),
    "one wrong typed factor": (typed_factors() | {"L20": 0.07}, "products", "L20"),
    "a two for a bit": ({"D20": 2}, "states", "D20"),
    "a blank bit": ({"D20": None}, "states", "D20"),
    "a bit as text": ({"D20": "1"}, "states", "D20"),
    "a row copied over the next": (
        {"B21": 0, "C21": 1, "D21": 1, "E21": 1, "F21": 1},
        "states",
        "B21",
    ),
    "a number over a computed bit": (COMPUTED_BITS | {"D20": 0}, "states", "D20"),
    "a wrong state number": (COMPUTED_BITS | {"A20": 14}, "states", "A20"),
    "a system state as text": ({"G36": "1"}, "system", "G36"),
    "a blank system state": ({"G36": None}, "system", "G36"),
    "a wrong path cell": (PATHS | {"J29": 0}, "system", "J29"),
    "a false path": (PATHS | down("L", lambda r: f"=B{r}*F{r}"), "system", "L22"),
    "a forgotten factor": (down("H", lambda r: product(r).rpartition("*")[0]), "products", "H5"),
    "a reference without $": (
        down("H", lambda r: product(r).replace("$D$2", f"D{r - 3}")),
        "products",
        "H6",
    ),
    "one element's p for another's": (
        down("H", lambda r: product(r).replace("$F$", "$E$")),
        "products",
        "H5",
    ),
    "p and q exchanged for one": (
        down("H", lambda r: product(r).replace(f"D{r}=1", f"D{r}=0")),
        "products",
        "H5",
    ),
    "p and q exchanged for all": (
        down("H", lambda r: product(r).replace("=1,", "=0,")),
        "products",
        "H5",
    ),
    "a wrong product in a failed row": ({"H5": product(5) + "*2"}, "products", "H5"),
    "the right product typed": ({"H36": 0.40698}, "products", "H36"),
    "a number in place of a reference": ({"H36": "=0.9*C2*D2*E2*F2"}, "products", "H36"),
    "a product as text": ({"H36": "0.40698"}, "products", "H36"),
    "a circular product": ({"H30": "=H30*2"}, "products", "H30"),
    "all products as bare numbers": (down("H", lambda r: f"={chance(r)}"), "products", "H5"),
    "a wrong total typed, unlabelled": ({"G38": None, "H38": 0.93}, "total", "H38"),
    "the right total typed": ({"H38": ANSWER}, "total", "H38"),
    "the right total as a formula": ({"H38": f"={ANSWER}"}, "total", "H38"),
    "the right total typed, unlabelled": ({"G38": None, "H38": ANSWER}, "total", "H38"),
    "a total from the inputs": ({"H38": "=D2*0.96515+(1-D2)*0.9461"}, "total", "H38"),
    "a total typed beside a live check": (
        {"H38": ANSWER, "G39": "Check", "H39": "=1-SUMIF(G5:G36,0,H5:H36)"},
        "total",
        "H38",
    ),
    "a short sum beside a right one": ({"H38": SHORT, "H40": bridge()["H38"]}, "total", "H38"),
    "a short sum beside the right number": (
        {"H38": SHORT, "G40": "P", "H40": ANSWER},
        "total",
        "H38",
    ),
    "a short sum behind the answer": ({"H38": "=H40", "H40": SHORT}, "total", "H40"),
    "a short Q": ({"G39": "Q", "H39": "=SUMIF(G6:G36,0,H6:H36)", "H38": "=1-H39"}, "total", "H39"),
    "ranges out of step": ({"H38": "=SUMPRODUCT(G5:G35,H6:H36)"}, "total", "H38"),
    "all states summed": ({"H38": "=SUM(H5:H36)"}, "total", "H38"),
    "the failed states summed": ({"H38": "=SUMIF(G5:G36,0,H5:H36)"}, "total", "H38"),
    "a fudged total": ({"H38": bridge()["H38"] + "+1E-10"}, "total", "H38"),
    "a total that only pretends": ({"H38": f"={ANSWER}+0*SUM(H5:H36)"}, "total", "H38"),
    "a circular total": (SHARES | {"H38": None, "H37": "P", "I37": "=SUM(I5:I37)"}, "total", "I37"),
    "a share not filled down": (SHARES | {"I36": None}, "total", "I36"),
    "a share from the wrong row": (SHARES | {"I30": "=G30*H29"}, "total", "I30"),
    "a broken running total": (RUNNING | {"I30": "=I28+G30*H30"}, "total", "I30"),
}


@pytest.mark.slow_after(20)
@pytest.mark.parametrize("mistake", WRONG)
def test_a_mistake_is_named_once_at_its_cell(verify, mistake):
    cells, step, cell = WRONG[mistake]
    assert errors(verify(bridge() | cells)) == [(step, cell)]


def test_findings_carry_the_values(verify):
    cells = bridge() | {"C2": 0.6, "G36": 0, "H30": product(30) + "/2"}
    findings = [f.to_dict() for f in verify(cells).findings]
    assert [(f["cell"], f["expected"], f["found"], f.get("state")) for f in findings] == [
        ("C2", 0.8, 0.6, None),
        ("G36", 1, 0, 31),
        # The product is judged on the author's own 0.6.
        ("H30", *map(pytest.approx, (0.9 * 0.6 * 0.3 * 0.05 * 0.85, 0.0034425)), 25),
    ]


def test_exchanged_inputs_are_both_named(verify):
    assert errors(verify(bridge() | {"B2": 0.8, "C2": 0.9})) == [("inputs", "B2"), ("inputs", "C2")]


def test_equal_chances_hide_no_wrong_reference(verify):
    cells, model = bridge([0.9] * 5), case("bridge")
    assert verify(cells, model).workbook == pytest.approx(0.97848)
    shifted = down("H", lambda r: product(r).replace("$F$", "$E$"))
    assert errors(verify(cells | shifted, model)) == [("products", "H5")]
    one_cell = down("H", lambda r: f"=$B$2^SUM(B{r}:F{r})*(1-$B$2)^(5-SUM(B{r}:F{r}))")
    assert verify(cells | one_cell, model).ok


def test_headings_bind_even_when_another_reading_would_pass(verify):
    mirrored = down("G", lambda r: system(r, "BFDEC"))
    result = verify(bridge([0.9] * 5) | mirrored, case("bridge"))
    assert result.workbook == pytest.approx(0.97848)
    assert [step for step, _ in errors(result)] == ["system"]


def test_a_state_too_improbable_to_matter_must_still_be_summed(verify):
    model = BRIDGE.with_figures({f"x{i}": {"p": 0.9999999} for i in range(1, 6)})
    cells = bridge([0.9999999] * 5)
    assert verify(cells, model).ok
    short = verify(cells | {"H38": "=SUMPRODUCT(G9:G36,H9:H36)"}, model)
    assert [(f.cell, f.state) for f in short.findings] == [("H38", 3)]


def extended(second):
    """The bridge with x6 beside x5, as `second` says."""
    elements = "\n".join(f"x{i} = {p}" for i, p in enumerate((*P, 0.6), 1))
    works = f"x1 & x2 | x4 & {second} | x1 & x3 & {second} | x2 & x3 & x4"
    return model_from(f'[elements]\n{elements}\n[system]\nworks = "{works}"')


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("second", "formula"), [("(x5 & x6)", "=0.85*0.6"), ("(x5 | x6)", "=1-0.15*0.4")]
)
@pytest.mark.parametrize("heading", ["x5", "E", "x5,6"])
def test_series_and_parallel_equivalents(verify, second, formula, heading):
    cells = bridge() | {"F4": heading, "F2": formula}
    assert errors(verify(cells, extended(second))) == []
    assert errors(verify(cells | {"F2": "=0.85+0.6-1"}, extended(second))) == [("inputs", "F2")]


@pytest.mark.parametrize("heading", ["x5x6", "E1"])
def test_a_merge_of_elements_that_are_not_in_series(verify, heading):
    model = extended("x5 | x6 & x1 | x4 & x5")
    cells = bridge() | {"F4": heading, "F2": "=0.85*0.6"}
    assert errors(verify(cells, model))[0] == ("states", "F4")


def test_an_element_without_a_column(verify):
    result = verify(bridge(), extended("x5 | x6 & x1 & x4 | x4 & x5"))
    assert "x6" in str(result.findings[0].message)
    assert errors(result)[0][0] == "states"


def test_the_ps_and_the_qs_multiplied_apart(verify):
    def part(r, bit, factor):
        return "=" + "*".join(f"IF({c}{r}={bit},{factor}{c}$2,1)" for c in "BCDEF")

    cells = bridge([0.99] * 5) | down("H", lambda r: f"=J{r}*K{r}")
    cells |= down("J", lambda r: part(r, 1, "")) | down("K", lambda r: part(r, 0, "1-"))
    model = BRIDGE.with_figures({f"x{i}": {"p": 0.99} for i in range(1, 6)})
    assert verify(cells, model).findings == ()


def test_a_wrong_repair_time_is_one_mistake(verify):
    times = (4000, 6000, 5000, 3000, 8000)
    figures = {f"x{i}": {"p": None, "mtbf": t, "mttr": 14} for i, t in enumerate(times, 1)}
    cells = bridge([f"=Data!A{i}/(Data!A{i}+Data!$C$1)" for i in range(1, 6)])
    cells |= {f"Data!A{i}": t for i, t in enumerate(times, 1)} | {"Data!C1": 14}
    model = BRIDGE.with_figures(figures)
    assert verify(cells, model).ok
    assert errors(verify(cells | {"Data!C1": 12}, model)) == [("inputs", "C1")]
    assert errors(verify(cells | {"Data!A3": 5}, model)) == [("inputs", "A3")]
    assert errors(verify(cells | {"E2": "=1-2*Data!C1/Data!A4"}, model)) == [("inputs", "E2")]
    linear = verify(cells | {"E2": "=1-Data!C1/Data!A4"}, model)
    assert [(f.severity, f.cell) for f in linear.findings] == [("warning", "E2")]
    assert errors(verify(cells | {"D2": cells["E2"]}, model)) == [("inputs", "D2")]
    both = verify(cells | {"Data!C1": 12, "Data!A1": 400}, model)
    assert sorted(errors(both)) == [("inputs", "A1"), ("inputs", "C1")]
