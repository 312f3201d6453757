"""Formulas whose rows differ, or wait for each other, are still evaluated for many rows at once."""

import random
from itertools import product

import formualizer
import openpyxl
import pytest

from statetable.judging.survey import Survey
from statetable.spreadsheet import Area, Calculation, ErrorValue, column_letters
from statetable.spreadsheet.evaluator import Evaluator
from tests.support.engines import libreoffice
from tests.support.files import read_workbook
from tests.support.sheets import at, write_cells

FIRST, LAST = 5, 68
INPUTS = {"A1": "x1", "B1": "x2", "C1": "x3", "A2": 0.9, "B2": 0.8, "C2": 0.7}
INPUTS |= {f"{j}3": f"=1-{j}2" for j in "ABC"}
INPUTS |= {
    f"P!{j}{i}": f"=S!{k}{r}" for i, k in enumerate("ABC", 1) for r, j in enumerate("ABC", 1)
}
# Bits, states in words, numbers and logical values: the usual ones, and then the odd ones.
COLUMNS = {
    "A": ([0, 1], [None, 7, -3, "=NA()"]),
    "B": ([0, 1], [None, "=1/0"]),
    "C": (["Up", "Down", "up"], [None, 1, "=NA()"]),
    "D": (["Up", "Down"], [None, "Dow"]),
    "E": ([0.5, 0.25, 3], [None, "none"]),
    "F": ([True, False], [None]),
}
# @ is the formula's row, and ^ its own cell in the row before.
FORMULAS = [
    "=VLOOKUP(A$1,P!$A$1:$C$3,3-A@,0)*VLOOKUP(B$1,P!$A$1:$C$3,3-B@,0)",
    '=VLOOKUP("x"&2*B@+2,P!$A$1:$C$3,IF(C@="UP",2,3),0)',
    "=HLOOKUP(A$1,$A$1:$C$3,3-A@,0)",
    "=HLOOKUP(A$1,$A$1:$C$900,2+800*B@,0)",
    "=HLOOKUP(N(E@),{0,1;5,6;7,8},2+B@)",
    "=VLOOKUP(C@,C@:E@,2+B@,0)",
    "=INDEX(IF(A@=1,$A$2:$C$2,$A$3:$C$3),1)*INDEX(IF(B@=1,$A$2:$C$2,$A$3:$C$3),2)",
    "=PRODUCT(IF(A@=1,$A$2:$B$2,$A$3:$C$3),IF(B@=1,$A$1,$A$2))",
    '=SUMIF($A$1:$C$1,"X2",IF(D@="Up",$A$2:$C$2,$A$3:$C$3))',
    "=INDEX(A$2:A$3,2-B@)*INDEX(B$2:B$3,2-B@)*INDEX(C$2:C$3,2-B@)",
    "=SUM(OFFSET($A$2,0,0,1,1+B@))",
    '=MATCH("down",C@:D@,0)',
    '=MATCH("d*n",C@:D@,0)',
    '=COUNTIF(D$5:D@,D@&"")',
    '=COUNTIF(C@:D@,IF(F@,"up","down"))',
    '=COUNTIF($C$5:$D$68,"up")',
    "=SUMPRODUCT(B$5:B@,E$5:E@)",
    "=(C@=D@)+2*(D@<>A$1)",
    '=MID(D@,2,1)&CONCAT(D@,B@)&TEXTJOIN("-",TRUE,C@:D@)',
    '=N(^)+IF(D@="Up",E$2+A$2,0)',
    '=IF(D@="Up",SUM(^,E@),N(^))',
    "=SUM(^,IF(F@,A$2,B$3))",
    "=SUM(^,$A$2:$C$2,OFFSET($A$2,0,0,1,2))",
    "=IF(AND(F@,E@<>3),1-N(^),N(^))",
    "=N(^)+B@*ROW()",
    "=IF(F@,N(^)/2+1,VLOOKUP(A$1,P!$A$1:$C$3,2,0))",
]
ODD_SHARES = (0, 0.12)


def write_table(path, odd_share, apart=False):
    chance, cells = random.Random(1), dict(INPUTS)
    for row in range(FIRST, LAST + 1):
        for j, (usual, odd) in COLUMNS.items():
            cells[f"{j}{row}"] = chance.choice(odd if chance.random() < odd_share else usual)
        for j, formula in enumerate(FORMULAS, 8):
            own = Area("S", row - 1, j, row, j)
            text = formula.replace("@", str(row)).replace("^", own.cell(0, 0).address)
            cells[own.cell(1, 0).address] = text.replace("(", "(" + " " * (row % 2 * apart), 1)
    return write_cells(path, cells)


def results(calculation):
    values = calculation.values(Area("S", FIRST, 8, LAST, 7 + len(FORMULAS)))
    rows = range(LAST - FIRST + 1)
    return {formula: [values.at(i, j) for i in rows] for j, formula in enumerate(FORMULAS)}


def nearly(values):
    return [pytest.approx(v, rel=1e-13) if isinstance(v, float) else v for v in values]


@pytest.mark.parametrize("odd_share", ODD_SHARES)
def test_rows_together_get_what_each_gets_alone(tmp_path, monkeypatch, odd_share):
    together = results(Calculation(read_workbook(write_table(tmp_path / "a.xlsx", odd_share))))
    monkeypatch.setattr(Evaluator, "at_once", lambda *_: False)
    book = read_workbook(write_table(tmp_path / "b.xlsx", odd_share, apart=True))
    assert max(run.height for run in book.formula_runs() if run.left > 7) == 1
    for formula, alone in results(Calculation(book)).items():
        assert together[formula] == nearly(alone), formula


@pytest.mark.slow
def test_libreoffice_gets_the_same(tmp_path):
    files = [write_table(tmp_path / f"{share}.xlsx", share) for share in ODD_SHARES]
    for file, copy in zip(files, libreoffice(files, tmp_path / "out"), strict=True):
        sheet = openpyxl.load_workbook(copy, data_only=True)["S"]
        columns = sheet.iter_cols(8, 7 + len(FORMULAS), FIRST, LAST, values_only=True)
        found = results(Calculation(read_workbook(file)))
        differing = []
        for (formula, values), column in zip(found.items(), columns, strict=True):
            # It has error codes of its own.
            ours = ["#" if isinstance(value, ErrorValue) else value for value in values]
            theirs = ["#" if str(value).startswith("#") else value or 0 for value in column]
            differing += [
                (formula, row, one, other)
                for row, (one, other) in enumerate(zip(nearly(ours), theirs, strict=True), FIRST)
                if one != other
            ]
        assert not differing, "\n".join(map(str, differing))


def test_no_column_is_taken_row_by_row(tmp_path, monkeypatch):
    book, starts = read_workbook(write_table(tmp_path / "a.xlsx", 0)), []
    at_once = Evaluator.at_once
    monkeypatch.setattr(Evaluator, "at_once", lambda *given: starts.append(1) or at_once(*given))
    for j, formula in enumerate(FORMULAS, 8):
        starts.clear()
        Calculation(book).values(Area("S", FIRST, j, LAST, j))
        assert len(starts) < 32, formula


@pytest.mark.parametrize("typed", [{"A2": 0.5}, {"D9": "Down", "B20": None}, {"AA30": 7, "C1": 1}])
def test_a_changed_table_equals_a_new_one(tmp_path, typed):
    path, first = write_table(tmp_path / "a.xlsx", 0), {at(k): v for k, v in typed.items()}
    calculation = Calculation(read_workbook(path))
    before = results(calculation)
    assert results(calculation.changed(first)) == results(Calculation(read_workbook(path), first))
    assert results(calculation.changed(first)) != before


def test_a_change_spares_lookups_and_names_that_do_not_read_it(tmp_path, monkeypatch):
    cells = {"A1": 1, "A2": 2, "B1": 10, "B2": 20, "C1": 5, "D2": "=C1*2"}
    cells["D1"] = "=SUMIF(A1:A2,2,B1:B2)+VLOOKUP(1,pairs,2,0)+SUMPRODUCT(LN(A1:A1))"
    path = write_cells(tmp_path / "a.xlsx", cells, {"pairs": "=S!$A$1:$B$2"})
    first = Calculation(read_workbook(path))
    assert (first.value(at("D1")), first.changed({at("B1"): 0}).value(at("D1"))) == (30, 20)
    monkeypatch.delattr(Evaluator, "at_once")
    assert first.changed({at("C1"): 0}).value(at("D1")) == 30


def test_a_fault_in_a_branch_that_a_chain_never_takes_is_not_reported(tmp_path):
    cells = {f"A{r}": f'=IF(A{r - 1}<0,"0.5"*1,A{r - 1}+1)' for r in range(2, 41)} | {"A1": 1}
    calculation = Calculation(read_workbook(write_cells(tmp_path / "a.xlsx", cells)))
    assert (calculation.value(at("A40")), calculation.faults) == (40, [])


@pytest.mark.parametrize("gap", ["=SUM(B2:B30)", "=RAND()", None])
@pytest.mark.parametrize("odd", [1, "0.5", "=RAND()"])
def test_copies_that_subtotals_cut_apart(tmp_path, gap, odd):
    rows = [*range(2, 31), *range(32, 61), 62, 63]
    cells = {f"A{r}": r for r in rows} | {f"B{r}": f"=A{r}*$C$1" for r in rows}
    cells |= {"C1": 2, "B31": gap, "A31": gap, "A62": odd, "B61": 7}
    calculation = Calculation(read_workbook(write_cells(tmp_path / "a.xlsx", cells)))
    for part in (rows[:29], rows[29:58]):
        found = calculation.values(Area("S", part[0], 2, part[-1], 2)).numbers[:, 0]
        assert list(found) == [2 * r for r in part]
    assert (calculation.value(at("B61")), calculation.faults) == (7, [])


@pytest.mark.parametrize("stop", [(), ("B20",), ("A70", "B90")])
def test_all_that_stands_behind_a_long_chain_is_found(tmp_path, stop):
    cells = {f"A{r}": f"=1-A{r - 1}" for r in range(2, 201)} | {"A1": 0, "A9": 1, "B1": 0}
    cells |= {f"B{r}": f"=B{r - 1}+A{r}*C{r}" for r in range(2, 201)}
    cells |= {f"C{r}": f"=D{r}*$E$1" for r in range(1, 201)} | {f"D{r}": r for r in range(1, 201)}
    survey = Survey(read_workbook(write_cells(tmp_path / "a.xlsx", cells)))
    expected, stop = [at("B150")], set(map(at, stop))
    for cell in expected:
        expected += [c for c in survey.sources(cell) if c not in expected and cell not in stop]
    found = survey.upstream([at("B150")], stop)
    assert (sorted(found), found[:100]) == (sorted(expected), expected[:100])


@pytest.mark.parametrize("odd", [2, None, "text", "=NA()"])
def test_running_ranges_along_a_row(tmp_path, odd):
    letters = [column_letters(j) for j in range(1, 41)]
    cells = {f"{j}{r}": (i + r) % 3 for i, j in enumerate(letters) for r in (1, 2)} | {"T1": odd}
    formulas = [
        "SUM($A1:@1)",
        "MAX(@1:$AN1)",
        "SUMPRODUCT($A1:@1,$A2:@2)",
        "SUMIF($A2:@2,1,$A1:@1)",
    ]
    for r, formula in enumerate(formulas, 3):
        cells |= {f"{j}{r}": "=" + formula.replace("@", j) for j in letters}
    book = read_workbook(write_cells(tmp_path / "a.xlsx", cells))
    assert book.sheet("S").turned
    values, other = Calculation(book).values(Area("S", 3, 1, 6, 40)), formualizer.Workbook()
    other.add_sheet("S")
    for address, held in cells.items():
        if held is not None:
            (other.set_formula if str(held)[0] == "=" else other.set_value)(*at(address), held)
    other.evaluate_all()
    for i, j in product(range(4), range(40)):
        theirs = other.get_value("S", 3 + i, 1 + j)
        expected = ErrorValue("#N/A") if isinstance(theirs, dict) else theirs
        assert values.at(i, j) == expected, (i, j)
