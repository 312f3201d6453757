"""Workbooks as the lab asks for them: times, equivalents, and other results beside the table."""

import itertools
import re
from functools import partial

import pytest

from statetable.judging.flags import CannotTell
from tests.support.bridge_by_hand import down, errors, verify_cells
from tests.support.cases import EXPECTED, case

OFFICE = case("branch-office")
ANSWER = EXPECTED["branch-office"]["probability"]
TIMES = (4000, 6000, 5000, 3000, 8000, 7000, 2500, 9000, 3500)
ROWS = range(20, 52)
STATES = dict(zip(ROWS, itertools.product((1, 0), repeat=5), strict=True))
down = partial(down, rows=ROWS)


def product(r, p="{}$16", q="{}$17"):
    return "=" + "*".join(f"IF({c}{r}=1,{p.format(c)},{q.format(c)})" for c in "BCDEF")


def works(r):
    a, b, c, d, e = STATES[r]
    return bool(a * b + d * e + a * c * e + b * c * d)


def lab():
    """Links in A4:E12, the columns' p and q in B16:F17, states in B20:F51, and the sum in I53."""
    cells = {"A1": "Лабораторная работа 3. Вариант 1"}
    cells |= dict(
        zip(("A3", "B3", "C3", "D3", "E3"), ("Канал", "То, ч", "Тв, ч", "Кг", "q"), strict=True)
    )
    for r, time in enumerate(TIMES, 4):
        cells |= {f"A{r}": f"x{r - 3}", f"B{r}": time, f"C{r}": 14}
        cells |= {f"D{r}": f"=B{r}/(B{r}+C{r})", f"E{r}": f"=1-D{r}"}
    columns = {"Э1": "=D4*D5", "x3": "=D6", "x5": "=D8", "x4": "=D7", "Э2": "=D9*D10*D11"}
    for c, (name, p) in zip("BCDEF", columns.items(), strict=True):
        cells |= {f"{c}15": name, f"{c}16": p, f"{c}17": f"=1-{c}16", f"{c}19": name}
    cells |= {"A16": "Кг", "A17": "1-Кг", "A19": "№", "G19": "Y", "H19": "Pi", "I19": "Y·Pi"}
    for r, state in STATES.items():
        cells |= {f"{c}{r}": bit for c, bit in zip("BCDEF", state, strict=True)}
        cells[f"G{r}"] = f"=IF(B{r}*C{r}+E{r}*F{r}+B{r}*D{r}*F{r}+C{r}*D{r}*E{r}>0,1,0)"
        cells |= {f"A{r}": r - 19, f"H{r}": product(r), f"I{r}": f"=G{r}*H{r}"}
    return cells | {"H53": "Кг =", "I53": "=SUM(I20:I51)"}


def block(top, *rows, left="K"):
    """Rows of cells from `top` down."""
    return {
        f"{chr(ord(left) + j)}{top + i}": value
        for i, row in enumerate(rows)
        for j, value in enumerate(row)
    }


def moved_to(sheet, letters):
    """The given columns of the table on another sheet, reading the rest where it was."""
    cells = {}
    for address, content in lab().items():
        if address[0] in letters and int(address[1:]) >= 19:
            text = (
                re.sub(rf"\b([^\W{letters}\d]\$?\d+)", r"Sheet!\1", content)
                if content[0] == "="
                else content
            )
            cells |= {address: None, f"{sheet}!{address}": text}
    return cells


PATHS = {
    f"{column}{r}": "=" + "*".join(f"{c}{r}" for c in path) if r > 19 else f"КПУФ {k}"
    for k, (column, path) in enumerate(zip("KLMN", ("BC", "EF", "BDF", "CDE"), strict=True), 1)
    for r in range(19, 52)
} | down("G", lambda r: f"=IF(SUM(K{r}:N{r})>0,1,0)")
CUTS = {
    f"{column}{r}": "=MAX(" + ",".join(f"{c}{r}" for c in cut) + ")"
    for column, cut in zip("KLMN", ("BE", "CF", "BDF", "CDE"), strict=True)
    for r in ROWS
} | down("G", lambda r: f"=PRODUCT(K{r}:N{r})")
FACTORS = {
    f"{column}{r}": f"=IF({c}{r}=1,{c}$16,{c}$17)" if r > 19 else f"={c}19"
    for column, c in zip("KLMNO", "BCDEF", strict=True)
    for r in range(19, 52)
} | down("H", lambda r: f"=PRODUCT(K{r}:O{r})")
GATED = (
    down("H", lambda r: f"=IF(G{r}=1,{product(r)[1:]},0)")
    | down("I", None)
    | {"I53": "=SUM(H20:H51)"}
)
RATES = {f"C{r}": f"=1/B{r}" for r in range(4, 13)} | {"G4": 14, "G5": "=1/G4"}
RATES |= {f"D{r}": f"=$G$5/($G$5+C{r})" for r in range(4, 13)}
MEMBERS = dict(zip("BCDEF", ((4, 5), (6,), (8,), (7,), (9, 10, 11)), strict=True))


def inline(r, chance):
    return "=" + "*".join(f"IF({c}{r}=1,{chance(c)},1-{chance(c)})" for c in "BCDEF")


def of_members(c):
    return "*".join(f"$D${r}" for r in MEMBERS[c])


def of_times(c):
    return "*".join(f"$B${r}/($B${r}+$C${r})" for r in MEMBERS[c])


RIGHT = {
    "as it is": {},
    "paths": PATHS,
    "cuts": CUTS,
    "factors": FACTORS,
    "gated": GATED,
    "factors for bits, under like figures": {f"{c}15": 14 for c in "BCDEF"}
    | {f"{c}{r}": f"={c}${17 - b}" for r in ROWS for c, b in zip("BCDEF", STATES[r], strict=True)}
    | down("G", lambda r: int(works(r)))
    | down("H", lambda r: f"=PRODUCT(B{r}:F{r})"),
    "rates": RATES,
    "members multiplied in the rows": down("H", lambda r: inline(r, of_members)),
    "times in the rows": down("H", lambda r: inline(r, of_times)),
    "one repair time": {f"D{r}": f"=B{r}/(B{r}+$C$4)" for r in range(4, 13)},
    "thousands of hours": {f"B{r}": t / 1000 for r, t in enumerate(TIMES, 4)}
    | {f"D{r}": f"=1000*B{r}/(1000*B{r}+C{r})" for r in range(4, 13)},
    "p in per cent": {f"{c}18": f"=100*{c}16" for c in "BCDEF"}
    | down("H", lambda r: product(r, "{}$18/100", "1-{}$18/100")),
    "looked up by name": {f"{c}16": f"=VLOOKUP({c}15,$A$4:$E$12,4,0)" for c in "CDE"},
    "looked up in each row": down(
        "H", lambda r: "=" + "*".join(f"HLOOKUP({c}$19,$B$15:$F$17,3-{c}{r},0)" for c in "BCDEF")
    ),
    "logarithms": down(
        "K",
        lambda r: f"=SUMPRODUCT(B{r}:F{r},LN($B$16:$F$16))+SUMPRODUCT(1-B{r}:F{r},LN($B$17:$F$17))",
    )
    | down("H", lambda r: f"=EXP(K{r})"),
    "one array a row": down(
        "H", lambda r: f"=SUMPRODUCT(PRODUCT(B{r}:F{r}*$B$16:$F$16+(1-B{r}:F{r})*$B$17:$F$17))"
    ),
    "an absolute difference": down(
        "H", lambda r: "=" + "*".join(f"ABS({c}{r}-{c}$17)" for c in "BCDEF")
    ),
    "each row from the first": down(
        "H",
        lambda r: (
            "=PRODUCT($B$16:$F$16)*" + "*".join(f"IF({c}{r},1,{c}$17/{c}$16)" for c in "BCDEF")
        ),
    ),
    "products on another sheet": moved_to("Calc", "HI"),
    "both shares": down("J", lambda r: f"=(1-G{r})*H{r}")
    | block(52, ("Сумма", "=SUM(H20:H51)", "=SUM(I20:I51)", "=SUM(J20:J51)"), left="G")
    | {"I53": "=1-J52"},
    "shares picked by hand": down("I", lambda r: f"=H{r}" if works(r) else None),
    "dashes for shares": down("I", lambda r: f'=IF(G{r}=1,H{r},"-")'),
    "divided by the sum of all": {"I53": "=SUM(I20:I51)/SUM(H20:H51)"},
    "two halves added": {"K20": "=SUM(I20:I35)", "K36": "=SUM(I36:I51)", "I53": "=K20+K36"},
    "an unrounded and a rounded result": {"H54": "Ответ", "I54": "=ROUND(I53,7)"},
    "the result typed again": {
        "H54": "Ответ:",
        "I54": round(ANSWER, 6),
        "A56": f"Кг = {ANSWER:.7f}",
    },
    "a unit beside it": {"J53": "=I53*100", "K53": "%"},
    "the methods in rows": block(
        3,
        ("Метод", "Кг", "Отклонение", "Время, с"),
        ("Ручной расчёт (3 пути)", 0.99989, "=L4-L7", 900),
        ("АРБИТР", 0.99991, "=L5-L7", 0.9),
        ("Имитационное моделирование", 0.99993, "=L6-L7", 12),
        ("Перебор состояний", "=I53", 0, 0.5),
    ),
    "the methods in columns": block(
        3,
        (None, "By hand", "Program", "Monte Carlo", "Enumeration"),
        ("Availability", 0.99989, 0.99991, 0.9999, "=I53"),
    ),
    "a section by hand": block(
        3,
        ("Расчёт вручную по трём путям",),
        ("P1", "=B16*C16"),
        ("P2", "=B17*E16*F16"),
        ("Кг =", "=L4+L5"),
        ("Ког =", "=L6*0.9999"),
    ),
    "a sheet of simulation": {
        "Simulation!A1": "Availability",
        "Simulation!B1": 0.99993,
        "Simulation!A2": "Level",
        "Simulation!B2": 0.9,
    },
    "more from the result": block(
        54,
        ("Ког =", "=I53*EXP(-2/60/86000)"),
        ("Кн =", "=1-I53"),
        ("Простой за год, ч", "=I55*8760"),
        ("Контроль", "=SUM(H20:H51)"),
        ("Число работоспособных состояний", "=SUM(G20:G51)"),
        ("Доля работоспособных состояний", "=I58/32"),
        ("Требуемый Кг", 0.9999),
        left="H",
    ),
    "significance": {f"{c}56": f"=SUMIFS($I20:$I51,{c}20:{c}51,1)/{c}16" for c in "BCDEF"}
    | {f"{c}57": f"=SUMIFS($I20:$I51,{c}20:{c}51,0)/{c}17" for c in "BCDEF"}
    | {f"{c}58": f"={c}56-{c}57" for c in "BCDEF"}
    | {"A56": "P(1)", "A57": "P(0)", "A58": "ξ"},
    "working states by failures": down("J", lambda r: f"=COUNTIF(B{r}:F{r},0)")
    | block(
        19,
        ("Отказов", "Вероятность", "Накопленная"),
        *((k, f"=SUMIF(J$20:J$51,L{20 + k},I$20:I$51)", f"=SUM(M$20:M{20 + k})") for k in range(6)),
        left="L",
    ),
    "a column for the operational availability": down("K", lambda r: product(r, "{}$14", "1-{}$14"))
    | {f"{c}14": f"={c}16*EXP(-1/30/4000)" for c in "BCDEF"}
    | {"J54": "Ког", "K54": "=SUMPRODUCT(G20:G51,K20:K51)"},
    "words after the digits": down("J", lambda r: f'=IF(G{r}=1,"работоспособна","отказ")')
    | down("K", lambda r: f"=H{r}*100"),
    "a matrix of paths": block(
        3,
        ("Путь", "Э1", "x3", "x5", "x4", "Э2", "P"),
        *(
            (k, *bits, 0.98)
            for k, bits in enumerate(
                ((1, 1, 0, 0, 0), (0, 0, 0, 1, 1), (1, 0, 1, 0, 1), (0, 1, 1, 1, 0)), 1
            )
        ),
    ),
    "equivalents numbered anew": {
        f"{c}{r}": f"x{i}" for i, c in enumerate("BCDEF", 1) for r in (15, 19)
    },
    "Ukrainian": {"H53": "Коефіцієнт готовності мережі", "G19": "Стан", "A16": "p", "A17": "q"},
    "other availabilities": block(
        55, ("Кг без резерва", "=B16*C16"), ("Требуемый Кг", 0.995), left="H"
    ),
    "a label that no list knows": {"H53": "Шукана величина"},
    "the label above": {"H53": None, "I53": None, "K3": "Кг системы", "K4": "=SUM(I20:I51)"},
}
ROUGH = {
    "p rounded": ({f"D{r}": f"=ROUND(B{r}/(B{r}+C{r}),4)" for r in range(4, 13)}, "inputs"),
    "p typed": ({f"D{r}": round(t / (t + 14), 5) for r, t in enumerate(TIMES, 4)}, "inputs"),
    "equivalents typed": ({"B16": 0.994192, "F16": 0.9909}, "inputs"),
    "rates typed": (RATES | {f"C{r}": round(1 / t, 6) for r, t in enumerate(TIMES, 4)}, "inputs"),
    "rates summed": ({"G4": "=1/(1/B4+1/B5)", "B16": "=G4/(G4+14)"}, "inputs"),
    "rates summed by hand": ({"G9": 1529, "F16": "=G9/(G9+14)"}, "inputs"),
    "p linear": ({f"D{r}": f"=1-C{r}/B{r}" for r in range(4, 13)}, "inputs"),
    "p typed into the rows": (
        down(
            "H",
            lambda r: inline(
                r, dict(zip("BCDEF", (0.9942, 0.9972, 0.9983, 0.9954, 0.9909), strict=True)).get
            ),
        ),
        "inputs",
    ),
    "factors rounded": (FACTORS | down("K", lambda r: f"=ROUND(IF(B{r}=1,B$16,B$17),4)"), "inputs"),
    "rows rounded": (down("H", lambda r: f"=ROUND({product(r)[1:]},7)"), "products"),
    "shares rounded": (down("I", lambda r: f"=ROUND(G{r}*H{r},7)"), "total"),
    "the total rounded": ({"I53": "=ROUND(SUM(I20:I51),6)"}, "total"),
}
WRONG = {
    "a wrong time": ({"B10": 250}, "inputs", "B10"),
    "a neighbour's time": ({"B10": 7000}, "inputs", "B10"),
    "a wrong repair time": ({"C7": 41}, "inputs", "C7"),
    "a wrong time under rates": (RATES | {"B5": 600}, "inputs", "B5"),
    "a wrong common repair time": (RATES | {"G4": 12}, "inputs", "G4"),
    "a wrong rate": (RATES | {"C7": "=1/B8"}, "inputs", "C7"),
    "a wrong time in the rows": (RIGHT["times in the rows"] | {"B7": 300}, "inputs", "B7"),
    "a wrong time behind members": (
        RIGHT["members multiplied in the rows"] | {"B10": 250},
        "inputs",
        "B10",
    ),
    "a wrong time behind a lookup": (RIGHT["looked up by name"] | {"B7": 300}, "inputs", "B7"),
    "a wrong time in thousands": (RIGHT["thousands of hours"] | {"B7": 3.5}, "inputs", "B7"),
    "a wrong time among rounded p": (ROUGH["p rounded"][0] | {"B7": 300}, "inputs", "B7"),
    "a typo in a typed p": (ROUGH["p typed"][0] | {"D10": 0.99343}, "inputs", "D10"),
    "a minus for a plus": ({"D10": "=B10/(B10-C10)"}, "inputs", "D10"),
    "q for p": ({"D7": "=C7/(B7+C7)"}, "inputs", "D7"),
    "a neighbour's row": ({"D10": "=B9/(B9+C9)"}, "inputs", "D10"),
    "an exponential p": ({f"D{r}": f"=EXP(-C{r}/B{r})" for r in range(4, 13)}, "inputs", "D4"),
    "a member forgotten": ({"F16": "=D9*D10"}, "inputs", "F16"),
    "a member too many": ({"F16": "=PRODUCT(D9:D12)"}, "inputs", "F16"),
    "a wrong member": ({"F16": "=D9*D10*D12"}, "inputs", "F16"),
    "members in parallel": ({"B16": "=1-E4*E5"}, "inputs", "B16"),
    "members added": ({"B16": "=D4+D5"}, "inputs", "B16"),
    "another link's p": ({"C16": "=D7"}, "inputs", "C16"),
    "a neighbour's q": ({"D17": "=1-C16"}, "inputs", "D17"),
    "q of an equivalent multiplied": ({"B17": "=E4*E5"}, "inputs", "B17"),
    "p too rough": ({f"D{r}": f"=ROUND(B{r}/(B{r}+C{r}),2)" for r in range(4, 13)}, "inputs", "D4"),
    "a flipped bit": ({"D33": 1}, "states", "D33"),
    "a flipped bit under factors": (FACTORS | {"D33": 1}, "states", "D33"),
    "a path too long": (PATHS | down("L", lambda r: f"=E{r}*F{r}*D{r}"), "system", "L32"),
    "a path too short": (PATHS | down("M", lambda r: f"=B{r}*F{r}"), "system", "M34"),
    "a path with a wrong link": (PATHS | down("M", lambda r: f"=B{r}*D{r}*E{r}"), "system", "M29"),
    "a path left out of the sum": (
        PATHS | down("G", lambda r: f"=IF(SUM(K{r}:M{r})>0,1,0)"),
        "system",
        "G37",
    ),
    "a wrong cut": (CUTS | down("M", lambda r: f"=MAX(B{r},F{r})"), "system", "M37"),
    "paths added, not joined": (
        down("G", lambda r: f"=B{r}*C{r}+E{r}*F{r}+B{r}*D{r}*F{r}+C{r}*D{r}*E{r}"),
        "system",
        "G20",
    ),
    "a wrong gate": (GATED | {"G25": 0}, "system", "G25"),
    "a wrong factor": (FACTORS | {"M30": "=D$17"}, "products", "M30"),
    "a factor of the neighbour": (
        FACTORS | down("M", lambda r: f"=IF(D{r}=1,C$16,C$17)"),
        "products",
        "M20",
    ),
    "a factor reversed": (
        FACTORS | down("M", lambda r: f"=IF(D{r}=0,D$16,D$17)"),
        "products",
        "M20",
    ),
    "a factor without $": (
        FACTORS | down("M", lambda r: f"=IF(D{r}=1,D{r - 4},D{r - 3})"),
        "products",
        "M21",
    ),
    "a factor left out": (FACTORS | down("H", lambda r: f"=PRODUCT(K{r}:N{r})"), "products", "H20"),
    "factors added": (FACTORS | down("H", lambda r: f"=SUM(K{r}:O{r})"), "products", "H20"),
    "no q at all": (down("H", lambda r: product(r, q="1")), "products", "H21"),
    "the bit of the neighbour": (
        down("H", lambda r: product(r).replace(f"(D{r}", f"(C{r}")),
        "products",
        "H24",
    ),
    "a product of the row above": ({"H30": product(29)}, "products", "H30"),
    "rows too rough": (down("H", lambda r: f"=ROUND({product(r)[1:]},4)"), "products", "H20"),
    "a share of the wrong column": (down("I", lambda r: f"=F{r}*H{r}"), "total", "I21"),
    "a typed share": ({"I22": 0.0045}, "total", "I22"),
    "the total too rough": ({"I53": "=ROUND(SUM(I20:I51),3)"}, "total", "I53"),
    "an average": ({"I53": "=AVERAGE(I20:I51)"}, "total", "I53"),
    "a row twice": ({"I53": "=SUM(I20:I35)+SUM(I35:I51)+I21"}, "total", "I53"),
    "a short half": (RIGHT["two halves added"] | {"K36": "=SUM(I37:I51)"}, "total", "K36"),
    "a short Q": (RIGHT["both shares"] | {"J52": "=SUM(J20:J50)"}, "total", "J52"),
    "Q as the answer": (RIGHT["both shares"] | {"I53": "=J52"}, "total", "I53"),
    "another answer": ({"H55": "Ответ", "I55": 0.9987}, "total", "I55"),
    "another answer in words": ({"A56": "Ответ: Кг = 0,9987"}, "total", "A56"),
    "another answer on its own sheet": ({"Итог!A1": "Кг", "Итог!B1": "=Sheet!H20"}, "total", "B1"),
    "another figure for this method": (
        RIGHT["the methods in rows"] | {"L7": 0.9987},
        "total",
        "L7",
    ),
    "another figure in this method's column": (
        RIGHT["the methods in columns"] | {"O4": 0.9987},
        "total",
        "O4",
    ),
    "an answer that reads a blank": ({"H55": "Кг", "I55": "=I54"}, "total", "I55"),
    "four nines": ({"H55": "Ответ", "I55": 0.9999}, "total", "I55"),
}


@pytest.fixture
def verify(tmp_path):
    return lambda changes: verify_cells(tmp_path, lab() | changes, OFFICE)


@pytest.mark.slow_after(20)
@pytest.mark.parametrize("habit", RIGHT)
def test_right_work_passes(verify, habit):
    result = verify(RIGHT[habit])
    assert [(f.cell, str(f.message)) for f in result.findings] == []
    assert result.workbook == pytest.approx(ANSWER, abs=1e-11)
    assert result.results_agree


@pytest.mark.slow_after(5)
@pytest.mark.parametrize("habit", ROUGH)
def test_a_usual_shortcut_earns_a_warning(verify, habit):
    changes, step = ROUGH[habit]
    result = verify(changes)
    assert [(f.severity, f.step) for f in result.findings] == [("warning", step)]
    assert not result.results_agree


@pytest.mark.slow_after(15)
@pytest.mark.parametrize("mistake", WRONG)
def test_a_mistake_is_named_once_at_its_cell(verify, mistake):
    changes, step, cell = WRONG[mistake]
    assert errors(verify(changes)) == [(step, cell)]


@pytest.mark.parametrize(
    "changes",
    [
        {"H53": "Сумма", "H55": "Моё значение", "I55": "=1-I53"},
        {"H53": None, "I55": "=SUM(I21:I51)-I22+I20"},
        {"H53": "Сумма", "H55": "У меня", "I55": 0.9987},
    ],
)
def test_a_second_figure_that_may_be_the_answer_leaves_doubt(verify, changes):
    with pytest.raises(CannotTell, match="--total"):
        verify(changes)
