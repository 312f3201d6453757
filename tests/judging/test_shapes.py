"""Tables of unusual shape: of very few rows, spilled by one formula, or split over sheets."""

import itertools

import pytest

from statetable.judging.flags import CannotTell
from statetable.verifier.own_workbook import verify_own_workbook
from tests.support.bridge_by_hand import ANSWER, BRIDGE, STATES, bridge, errors, system
from tests.support.cases import model_from
from tests.support.files import read_workbook
from tests.support.sheets import write_cells
from tests.support.spellings import works


def verify(folder, cells, model=BRIDGE):
    cells = {address: content for address, content in cells.items() if content is not None}
    return verify_own_workbook(read_workbook(write_cells(folder / "own.xlsx", cells)), model)


SYSTEMS = {
    "x1 | x2": lambda a, b: a or b,
    "x1 & x2": lambda a, b: a and b,
    "x1 & (x2 | x3)": lambda a, b, c: a and (b or c),
    "x1 | x2 & x3": lambda a, b, c: a or (b and c),
    "atleast(2, x1, x2, x3)": lambda a, b, c: a + b + c > 1,
}


def small(text, rows, style, is_headed):
    """The inputs in row 2, the table from row 5, the sum in H15; and the rows' states."""
    is_up = SYSTEMS[text]
    letters, p = "BCD"[: is_up.__code__.co_argcount], (0.95, 0.8, 0.7)
    elements = "\n".join(f"x{i} = {p[i - 1]}" for i in range(1, len(letters) + 1))
    states = list(itertools.product((0, 1), repeat=len(letters)))
    states = [state for state in states if rows == "all" or is_up(*state)]
    cells = {"A2": "p", "G15": "Rс", "F4": "Y", "G4": "Вер-ть"}
    for i, c in enumerate(letters):
        cells |= {
            f"{c}1": f"x{i + 1}",
            f"{c}2": p[i],
            f"{c}4": f"x{i + 1}" if is_headed else f"Е{i + 1}",
        }
    for r, state in enumerate(states, 5):
        cells |= {f"{c}{r}": bit for c, bit in zip(letters, state, strict=True)}
        factors = [
            f"IF({c}{r}=1,{c}$2,1-{c}$2)"
            if style != "by hand"
            else f"{c}$2"
            if bit
            else f"(1-{c}$2)"
            for c, bit in zip(letters, state, strict=True)
        ]
        if style == "factors":
            cells |= {f"{c}{r}": f"={factor}" for c, factor in zip("JKL", factors, strict=False)}
            factors = [f"PRODUCT(J{r}:L{r})"]
        cells |= {f"A{r}": r - 4, f"F{r}": int(is_up(*state)), f"G{r}": "=" + "*".join(factors)}
    last = 4 + len(states)
    picked = "+".join(f"G{r}" for r, state in enumerate(states, 5) if is_up(*state))
    cells["H15"] = f"={picked}" if style == "by hand" else f"=SUMIF(F5:F{last},1,G5:G{last})"
    return cells, model_from(f'[elements]\n{elements}\n[system]\nworks = "{text}"'), last


SMALL = [
    case
    for case in itertools.product(SYSTEMS, ("all", "working"), ("by hand", "if", "factors"), (1, 0))
    if case[:2] != ("x1 & x2", "working")
]


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(("text", "rows", "style", "is_headed"), SMALL)
def test_a_table_of_few_rows(tmp_path, text, rows, style, is_headed):
    cells, model, last = small(text, rows, style, is_headed)
    assert verify(tmp_path, cells, model).findings == ()
    mistakes = {
        "C2": 0.6,
        "C6": 1 - cells["C6"],
        f"F{last}": 0,
        f"G{last}": cells[f"G{last}"] + "*B2",
    }
    blamed = {}
    for cell, content in mistakes.items():
        try:
            blamed[cell] = errors(verify(tmp_path, cells | {cell: content}, model))[0][1]
        except CannotTell:
            blamed[cell] = "doubt"
    # Three or four rows with no names over them may leave doubt, or point at another cell.
    # So may a flipped bit among three rows, which fit about as well with 1 for "failed".
    if (text, rows) == ("x1 & (x2 | x3)", "working"):
        del blamed["C6"], mistakes["C6"]
    if is_headed or rows == "all":
        assert blamed == {cell: cell for cell in mistakes}


CLEARED = {f"{c}{r}": None for c in "ABCDEFGH" for r in range(5, 37)}
BITS = {
    "A5:A36": "#=SEQUENCE(32,1,0)",
    "B5:F36": "#=MOD(INT(ANCHORARRAY(A5)/2^SEQUENCE(1,5,4,-1)),2)",
}
WHOLE = "*".join(f"IF({c}5:{c}36=1,{c}2,1-{c}2)" for c in "BCDEF")
PATHS = "(B5:B36*C5:C36+E5:E36*F5:F36+B5:B36*D5:D36*F5:F36+C5:C36*D5:D36*E5:E36>0)*1"
BY_ROW = "#=BYROW(ANCHORARRAY(B5),LAMBDA(_xlpm.s,PRODUCT(IF(_xlpm.s=1,B2:F2,1-B2:F2))))"
SUM = "=SUMPRODUCT(ANCHORARRAY(G5),ANCHORARRAY(H5))"
SPILLS = {
    "columns": {"H5:H36": f"#={WHOLE}"},
    "rows": {"H5:H36": BY_ROW},
    "factors": {
        "J5:N36": "#=IF(ANCHORARRAY(B5)=1,B2:F2,1-B2:F2)",
        "H5:H36": "#=BYROW(ANCHORARRAY(J5),LAMBDA(_xlpm.s,PRODUCT(_xlpm.s)))",
    },
    "logarithms": {"H5:H36": "#=EXP(MMULT(LN(IF(ANCHORARRAY(B5)=1,B2:F2,1-B2:F2)),{1;1;1;1;1}))"},
    "shares": {
        "H5:H36": BY_ROW,
        "I5:I36": "#=ANCHORARRAY(G5)*ANCHORARRAY(H5)",
        "H38": "=SUM(I5:I36)",
    },
}


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("name", SPILLS)
def test_a_spilled_table(tmp_path, name):
    cells = bridge() | CLEARED | BITS | {"G5:G36": f"#={PATHS}", "H38": SUM} | SPILLS[name]
    result = verify(tmp_path, cells)
    assert (result.findings, result.workbook) == ((), pytest.approx(ANSWER))
    factors = "J5:N36" if name == "factors" else "H5:H36"
    for step, place, content in [
        ("inputs", "D2", 0.6),
        ("states", "B5:F36", BITS["B5:F36"].replace("/2^", "/3^")),
        ("system", "G5:G36", f"#={PATHS.replace('+E5:E36*F5:F36', '')}"),
        ("products", factors, cells[factors].replace("1-B2", "B2")),
        ("total", "H38", "=SUMPRODUCT(G5:G35,H5:H35)"),
    ]:
        found = errors(verify(tmp_path, cells | {place: content}))
        assert found[0] == (step, place.partition(":")[0]), found


def split(parts):
    """`parts` gives the states on each sheet. The inputs and the sum are on the first one."""
    cells = {a: c for a, c in bridge().items() if int(a[1:]) < 3}
    for sheet, states in parts.items():
        cells |= {f"{sheet}!{a}": c for a, c in bridge().items() if int(a[1:]) == 4}
        for r, state in enumerate(states, 5):
            cells |= {f"{sheet}!{c}{r}": bit for c, bit in zip("BCDEF", state, strict=True)}
            product = "*".join(f"IF({c}{r}=1,S!{c}$2,1-S!{c}$2)" for c in "BCDEF")
            cells |= {f"{sheet}!G{r}": system(r), f"{sheet}!H{r}": f"={product}"}
        last = 4 + len(states)
        cells |= {f"{sheet}!G30": "Итого", f"{sheet}!H30": f"=SUMPRODUCT(G5:G{last},H5:H{last})"}
    return cells | {"A5": "Кг", "B5": "=" + "+".join(f"{sheet}!H30" for sheet in parts)}


SPLITS = {
    "halves": {"One": STATES[:16], "Two": STATES[16:]},
    "by the system": {"One": [s for s in STATES if not works(s)], "Two": [*filter(works, STATES)]},
    "by failures": {
        n: [s for s in STATES if sum(s) in k]
        for n, k in (("One", (0, 1)), ("Two", (2, 3)), ("Few", (4, 5)))
    },
    "quarters": {n: STATES[at::4] for at, n in enumerate(("One", "Two", "Three", "Four"))},
}


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("name", SPLITS)
def test_a_table_on_several_sheets(tmp_path, name):
    cells = split(SPLITS[name])
    result = verify(tmp_path, cells)
    assert (result.findings, result.states) == ((), 32)
    short = cells["Two!H30"].replace("G5:", "G11:").replace("H5:", "H11:")
    for step, place, content in [
        ("states", "Two!D10", 1 - cells["Two!D10"]),
        ("system", "Two!G12", 1 - works(SPLITS[name]["Two"][7])),
        ("products", "Two!H8", cells["Two!H8"] + "*S!B2"),
        ("total", "Two!H30", short),
        ("total", "B5", "=One!H30"),
    ]:
        first = verify(tmp_path, cells | {place: content}).findings[0]
        assert (first.step, f"{first.sheet}!{first.cell}".removeprefix("S!")) == (step, place)
