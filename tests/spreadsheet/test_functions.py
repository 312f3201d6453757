"""Every function against LibreOffice: once on chosen cases, and once filled down a mixed table."""

import itertools
import re
from pathlib import Path

import openpyxl
import pytest

from statetable.spreadsheet import (
    Area,
    Calculation,
    CannotEvaluate,
    Cell,
    ErrorValue,
)
from statetable.spreadsheet.functions import FUNCTIONS
from tests.support.engines import libreoffice
from tests.support.files import read_workbook
from tests.support.sheets import at, calculated, write_cells

NAMED_FUNCTIONS = {name for name in FUNCTIONS if re.fullmatch(r"\w[\w.]*", name)}  # no operators
COLUMNS = {
    "A": [1, 2, 3, 4, 5],
    "B": [0.9, 0.8, 0.7, 0.6, 0.5],
    "C": [1, 0, 1, 1, 0],
    "D": ["x1", "x2", "y1", "a*", "x10"],
    "E": ["text", "2", True, None, "=1/0", '=""', "=NA()"],
}
CELLS = {f"{j}{i}": value for j, column in COLUMNS.items() for i, value in enumerate(column, 1)}
CELLS |= {"Other!A1": 10, "Other!B1": 20, "Other!B2": "=SUBTOTAL(9,A1:B1)", "'Лист 2'!A1": 5}
NAMES = {"first": "=S!$A$1", "rates": "=S!$B$1:$B$5", "twice": "=first*2", "Other!local": "=7"}

LINES = Path(__file__).with_name("formulas.txt").read_text(encoding="utf-8").splitlines()
CASES = [
    case.partition(" -> ")[::2]
    for line in LINES
    if line and not line.startswith("# ")
    for case in line.split(" ; ")
]

# Filled down beside every pair of these values, in columns A and B, and the row's index in C.
MIXED = [0, 1, 2.5, -3, "x1", "X2", None, "=1/0"]
PAIRS = list(itertools.product(MIXED, repeat=2))
FILLED_DOWN = [
    "A@*B@", "A@/B@", "A@=B@", "A@<B@", "A@&B@", "-A@", "IF(A@,B@,C@)", 'IF(C@>9,A@,"z")',
    "IFERROR(A@/B@,C@)", "CHOOSE(MOD(C@,4),A@,B@,7)", "SUM(IF(C@>20,A@,B@),1)", "AND(A@:B@)",
    "OR(A@,B@,C@>60)", "SUM(A@:C@)", "MAX(A@:B@)", "COUNT(A@:B@)", "COUNTA(A$1:B@)", "SUM(C$1:C@)",
    "SUM(C@:C$64)", "SUM(A$1:A@)", "SUM(B@:B$64)", "MIN(A$9:A@)", "AVERAGE(C$1:C@)",
    "COUNTIF(A$1:A@,1)", "COUNTIF(C$1:C$64,\"<\"&C@)", "COUNTIF(A@:B@,1)", "SUMIF(B$1:B@,1,C$1:C@)",
    "SUMIFS(C$1:C$64,B$1:B$64,MOD(C@,2),C$1:C$64,\">9\")", "COUNTIF(C$1:C@,\">\"&C@/2)",
    "SUMPRODUCT(C@:D@,C$2:D$2)", "INDEX(A$1:B$64,64-C@,1+MOD(C@,2))", "INDEX(A@:C@,1+MOD(C@,3))",
    "IFERROR(INDEX(C$1:C$9,C@+1),-1)", "SUM(C$1:INDEX(C$1:C$64,C@+1))", "OFFSET(C$1,MOD(C@,5),0)",
    "MATCH(C@/2,C$1:C$64)", "MATCH(C@/2,C$1:C$64,0)", "MATCH(1,A@:B@,0)", "ROWS(A$1:A@)", "ROW()",
    "VLOOKUP(2*C@,C$1:D$64,2,FALSE)", "MID(DEC2BIN(C@,6),3,1)*1", "MOD(INT(C@/4),2)", "LEN(A@)",
    "C$1:C$40*2", "LARGE(C$1:C$64,C@)", "SMALL(C@:D@,2)", "ROUND(C@/8,2)", "CONCAT(A@:B@)",
    "IFS(C@<9,A@,C@<40,2)", "SWITCH(MOD(C@,3),0,A@,1,5,6)", "SUBTOTAL(9,C$1:C@)", "STDEV(C@:D@,1)",
    "{PRODUCT(IF(C@:D@>20,C$2:D$2,1-C$3:D$3))}", "{SUM((C$1:C$64<C@)*D$1:D$64)}",
    "MEDIAN(A@:C@)",
]  # fmt: skip


def entered(formula):
    return f"{{={formula[1:]}" if formula.startswith("{") else f"={formula}"


def case_cells():
    return CELLS | {f"H{i}": entered(formula) for i, (formula, _) in enumerate(CASES, 10)}


def table_cells():
    cells = {}
    for i, (a, b) in enumerate(PAIRS, 1):
        cells |= {f"A{i}": a, f"B{i}": b, f"C{i}": i - 1, f"D{i}": i / 4}
        for j, formula in enumerate(FILLED_DOWN, 6):
            cells[Cell("S", i, j).address] = entered(formula).replace("@", str(i))
    return cells


@pytest.fixture(scope="module")
def engines(tmp_path_factory):
    """For the cases and for the table: our calculation, and LibreOffice's sheet."""
    folder = tmp_path_factory.mktemp("functions")
    files = [
        write_cells(folder / "cases.xlsx", case_cells(), NAMES),
        write_cells(folder / "table.xlsx", table_cells()),
    ]
    theirs = [openpyxl.load_workbook(f, data_only=True) for f in libreoffice(files, folder / "out")]
    return [
        (Calculation(read_workbook(f)), book["S"]) for f, book in zip(files, theirs, strict=True)
    ]


def agrees(ours, theirs):
    if isinstance(ours, ErrorValue):
        # LibreOffice has codes of its own for a bad argument, and saves them as either of these.
        vague = {"#VALUE!", "#NUM!"}
        return theirs == ours.code or {theirs, ours.code} == vague
    if isinstance(ours, str):
        return ours == (theirs or "")
    # It has no logical type either: TRUE is a 1 with a format.
    return isinstance(theirs, int | float) and ours == pytest.approx(theirs + 0, rel=1e-14, abs=0)


def spelled(value):
    return f"{value:.15g}" if isinstance(value, float) else str(value).upper()


def test_every_function_has_a_case():
    newer = Path(__file__).with_name("excel_365.txt").read_text(encoding="utf-8")
    formulas = " ".join([newer, *(formula for formula, _ in CASES)])
    assert set(re.findall(r"\b([A-Z][A-Z0-9.]*)\(", formulas)) == NAMED_FUNCTIONS


def test_the_docs_list_exactly_the_functions():
    page = (Path(__file__).parents[2] / "docs/reference/spreadsheets.md").read_text(
        encoding="utf-8"
    )
    section = page.partition("## Functions")[2].partition("\n## ")[0]
    listed = re.findall(r"^\| [^|]+ \| (.*) \|$", section, re.MULTILINE)[1:]
    assert {name for row in listed for name in row.split(", ")} == NAMED_FUNCTIONS


@pytest.mark.slow
def test_cases_agree_with_libreoffice(engines):
    ours, theirs = engines[0]
    results = [
        (formula, ours.value(at(f"H{i}")), theirs[f"H{i}"].value)
        for i, (formula, excel) in enumerate(CASES, 10)
        if not excel
    ]
    differing = [result for result in results if not agrees(*result[1:])]
    assert not differing, "\n".join(map(str, differing))


def test_excel_is_followed_where_libreoffice_differs(tmp_path):
    ours = calculated(tmp_path / "a.xlsx", case_cells(), NAMES)
    listed = [(f"H{i}", formula, excel) for i, (formula, excel) in enumerate(CASES, 10) if excel]
    assert [(f, spelled(ours.value(at(cell)))) for cell, f, _ in listed] == [x[1:] for x in listed]


@pytest.mark.slow
def test_filled_down_formulas_agree_with_libreoffice(engines):
    ours, theirs = engines[1]
    values = ours.values(Area("S", 1, 6, len(PAIRS), 5 + len(FILLED_DOWN)))
    results = [
        (formula, pair, values.at(i, j), theirs.cell(i + 1, j + 6).value)
        for j, formula in enumerate(FILLED_DOWN)
        for i, pair in enumerate(PAIRS)
    ]
    differing = [result for result in results if not agrees(*result[2:])]
    assert not differing, "\n".join(map(str, differing))


@pytest.mark.parametrize(
    ("formula", "code"),
    [
        ("SQRT(-1)", "#NUM!"), ("LN(0)", "#NUM!"), ("EXP(1000)", "#NUM!"), ("FACT(-1)", "#NUM!"),
        ("DEC2BIN(512)", "#NUM!"), ("DEC2BIN(5,2)", "#NUM!"), ("SMALL(A1:A5,6)", "#NUM!"),
        ("E1+1", "#VALUE!"), ('MID("a",0,1)', "#VALUE!"), ("CHOOSE(2,1)", "#VALUE!"),
        ("AND(E1)", "#VALUE!"), ("SUMPRODUCT(A1:A5,B1:B4)", "#VALUE!"), ("Gone!A1", "#REF!"),
    ],
)  # fmt: skip
def test_error_codes_that_libreoffice_blurs_are_those_of_excels_help(tmp_path, formula, code):
    calculation = calculated(tmp_path / "a.xlsx", CELLS | {"H9": f"={formula}"})
    assert calculation.value(at("H9")) == ErrorValue(code)


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("RAND()", "RAND"),
        ('INDIRECT("A1")', "INDIRECT"),
        ('WEBSERVICE("x")', "WEBSERVICE"),
        ("IFERROR(BESSELJ(1,1),0)", "BESSELJ"),
        ("ABS(1,2)", "ABS"),
        ("SUMPRODUCT(--ISODD(A1:A5))", "ISODD"),
        ('"1/2"+0', "regional"),
        ('"1,000"+0', "regional"),
        ('"5 янв"+0', "regional"),
        ('IF("ИСТИНА",1,0)', "regional"),
        ('"a-b"<"ab"', "alphabetical"),
        ("MATCH(0,C1:C5)", "not sorted"),
        ('VLOOKUP("x10",D1:E5,2)', "alphabetical"),
        ("SUMPRODUCT(IF(C1:C5=1,B1:B5,0))", "Ctrl"),
        ("SUM(A1:B2 B1:C2)", "intersections"),
        ("SUM('S:Other'!A1)", "several sheets"),
        ("SUM(S:Other!A1)", "several sheets"),
        ('TEXT(1,"dd.mm")', "TEXT"),
        ('TEXT(1234,"0,000")', "TEXT"),
        ("MROUND(6.05,0.1)", "MROUND"),
        ('NUMBERVALUE("0.9",",")', "regional"),
        ('CELL("row",H9)', "CELL"),
        ("1+", "ends too early"),
        ("SUM((A1,A2))", "“,”"),
    ],
)
def test_what_is_not_certain_is_refused_at_its_cell(tmp_path, formula, reason):
    calculation = calculated(tmp_path / "a.xlsx", CELLS | {"H9": f"={formula}", "H10": "=H9+1"})
    with pytest.raises(CannotEvaluate, match=reason) as refusal:
        calculation.value(at("H10"))
    assert refusal.value.location == {"sheet": "S", "cell": "H9"}
    assert refusal.value.file == tmp_path / "a.xlsx"
