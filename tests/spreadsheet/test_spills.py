"""Formulas of Excel 365 as a file stores them: spills, # and @, also under changed inputs."""

import itertools
import math
import random

import pytest

from statetable.spreadsheet import (
    Area,
    Calculation,
    CannotEvaluate,
    ErrorValue,
    parse_area,
    spills,
    turning,
)
from statetable.spreadsheet.address import column_letters
from tests.support.files import read_workbook
from tests.support.sheets import at, calculated, write_cells


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.xlsx"


def shown(calculation, address):
    area = parse_area(address, "S")
    values = calculation.values(area)
    return [values.at(i, j) for i in range(area.height) for j in range(area.width)]


COUNTER = {"A1": 3, "B1:B3": "#=SEQUENCE(A1)", "D1": "=SUM(ANCHORARRAY(B1))", "D2": "=SUM(B:B)"}


@pytest.mark.parametrize("count", [1, 2, 3, 6])
@pytest.mark.parametrize("whole_runs", [True, False])
def test_a_spill_follows_its_inputs(path, count, whole_runs):
    book = read_workbook(write_cells(path, COUNTER | {"D3": "=B6*1"}))
    calculation = Calculation(book, {at("A1"): count}, whole_runs=whole_runs)
    total = count * (count + 1) / 2
    assert calculation.value(at("D3")) == (6 if count == 6 else 0)  # asked before the spill is
    assert shown(calculation, "D1:D2") == [total, total]
    assert shown(calculation, "B1:B7") == [*range(1, count + 1), *[None] * (7 - count)]
    assert Calculation(book).value(at("D1")) == 6


def test_a_spill_that_reads_a_grown_spill_grows_too(path):
    cells = {"A1:A3": "#=FILTER(B1:B9,B1:B9>0)*2", "B1:B3": "#=SEQUENCE(C1)", "C1": 3}
    calculation = Calculation(read_workbook(write_cells(path, cells)), {at("C1"): 5})
    assert (shown(calculation, "A1:A6"), calculation.faults) == ([2, 4, 6, 8, 10, None], [])


@pytest.mark.parametrize("obstacle", ["note", '=""'])
def test_a_spill_into_a_filled_cell_is_an_error_there(path, obstacle):
    book = read_workbook(write_cells(path, COUNTER | {"B5": obstacle}))
    assert Calculation(book, {at("A1"): 4}).value(at("D1")) == 10
    calculation = Calculation(book, {at("A1"): 5})
    assert calculation.faults == []  # nothing has been asked for yet
    assert shown(calculation, "B1:B2") == [ErrorValue("#SPILL!"), None]
    assert [(f.cell, f.message.key) for f in calculation.faults] == [
        ("B1", "spreadsheet.spill_blocked")
    ]


def test_a_spill_that_feeds_itself_is_circular(path):
    calculation = calculated(path, {"A1": "#=SEQUENCE(COUNT(A2:A99)+2)"})
    assert calculation.value(at("A2")) == ErrorValue("#REF!")
    assert [fault.message.key for fault in calculation.faults] == ["spreadsheet.circular"]


def test_an_array_entered_with_ctrl_shift_enter_keeps_its_size(path):
    calculation = calculated(path, {"A1:A3": "{=_xlfn.MUNIT(2)}", "C1:C2": "#=ROW()+{0;0}"})
    assert shown(calculation, "A1:C2") == [1, None, 1, 0, None, 1]
    assert calculation.value(at("A3")) == ErrorValue("#N/A")


def test_a_value_typed_over_a_spilled_cell_is_seen_through_the_anchor(path):
    book = read_workbook(write_cells(path, COUNTER))
    assert Calculation(book, {at("B2"): 20}).value(at("D1")) == 24


def test_hash_needs_the_first_cell_of_a_formula(path):
    cells = COUNTER | {"E1": "=SUM(ANCHORARRAY(A1))", "E2": "=SUM(ANCHORARRAY(B2))"}
    assert shown(calculated(path, cells), "E1:E2") == [ErrorValue("#REF!")] * 2


def test_at_takes_the_cell_in_line_or_the_first_value(path):
    cells = COUNTER | {"F2": "#=_xlfn.SINGLE(B1:B3)*{1,10}", "F3": "#=_xlfn.SINGLE({7;8})"}
    calculation = calculated(path, cells | {"F4": "#=_xlfn.SINGLE(B1:B3)"})
    assert shown(calculation, "F2:G4") == [2, 20, 7, None, ErrorValue("#VALUE!"), None]


def test_precedents_and_names_follow_spills_and_own_functions(path):
    names = {
        "bits": "=_xlfn.ANCHORARRAY(S!$B$1)",
        "p": "=S!$Z$1",
        "twice": "=_xlfn.LAMBDA(_xlpm.x,_xlpm.x*S!$A$1)",
    }
    cells = COUNTER | {"E1": "=LET(_xlpm.p,SUM(bits),twice(_xlpm.p)+B2)"}
    book = read_workbook(write_cells(path, cells, names))
    assert [area.address for area in book.precedents(at("E1"))] == ["B1:B3", "A1", "B2"]
    assert book.named_area("bits") == book.array_area(at("B2")) == Area("S", 1, 2, 3, 2)
    assert Calculation(book).value(at("E1")) == 20


@pytest.mark.parametrize(
    ("stored", "typed"),
    [
        ("SUM(_xlfn.ANCHORARRAY('a (1)'!B1))", "SUM('a (1)'!B1#)"),
        (
            '_xlfn._xlws.SORT(_xlfn.SINGLE(INDEX(B:B,(1))))&"_xlfn.("',
            'SORT(@INDEX(B:B,(1)))&"_xlfn.("',
        ),
        ("_xlfn.LAMBDA(_xlpm.a,_xlop.b,[0]!p)(1)", "LAMBDA(a,[b],p)(1)"),
        ("_xlfn.BYROW(_xlfn._TRO_TRAILING(A:B),_xleta.SUM)", "BYROW(A:.B,SUM)"),
    ],
)
def test_a_formula_is_shown_as_it_was_typed(path, stored, typed):
    assert read_workbook(write_cells(path, {"D9": f"={stored}"})).formula(at("D9")) == f"={typed}"


@pytest.mark.parametrize(
    ("stored", "name"),
    [
        ("_xlfn.ANCHORARRAY(B1:B2)", "#"),
        ("_xlfn.SINGLE(1,2)", "@"),
        ("_xlfn._xlws.PY(0,1)", "PY"),
        ("_xlfn.GROUPBY(B1:B2,B1:B2,_xleta.SUM)", "GROUPBY"),
        ("_xlfn.BYROW(B1:B2,_xleta.KURT)", "KURT"),
        ("_xlfn.LET(_xlpm.f,1,_xlpm.f(2))", "F"),
        ("_xludf.MINE(1)", "MINE"),
        ('COUNTIFS(B1:B2,REPT("a",300))', "COUNTIFS"),
    ],
)
def test_a_refusal_names_what_was_typed(path, stored, name):
    with pytest.raises(CannotEvaluate) as refusal:
        calculated(path, {"D9": f"={stored}"}).value(at("D9"))
    assert name in refusal.value.cause.render().split()


def test_a_state_table_of_row_spills_is_evaluated_for_all_rows_at_once(path, monkeypatch):
    chances = [0.9, 0.8, 0.7, 0.6, 0.95]
    cells = {f"{j}1": p for j, p in zip("BCDEF", chances, strict=True)}
    for i in range(2, 34):
        cells[f"B{i}:F{i}"] = "#=--MID(DEC2BIN(ROW()-2,5),SEQUENCE(1,5),1)"
        kept = f"FILTER($B$1:$F$1,ANCHORARRAY(B{i})=1,1),FILTER(1-$B$1:$F$1,B{i}:F{i}=0,1)"
        cells[f"G{i}"] = f"#=PRODUCT({kept})"
    evaluations, fitted = [], spills._fitted
    monkeypatch.setattr(spills, "_fitted", lambda *both: evaluations.append(1) or fitted(*both))
    expected = [
        math.prod(p if bit else 1 - p for p, bit in zip(chances, state, strict=True))
        for state in itertools.product((0, 1), repeat=5)
    ]
    assert shown(calculated(path, cells), "G2:G33") == pytest.approx(expected, rel=1e-14)
    assert len(evaluations) == 2  # one for the bits, and one for the products


@pytest.mark.parametrize("seed", range(12))
def test_spills_give_the_same_on_a_turned_sheet_and_after_a_change(path, seed, monkeypatch):
    chance = random.Random(seed)
    cells = {"A1": 3, "B1": 2, "C1": 5, "A12:C12": "#=SEQUENCE(1,A1)", "F12:G13": "{=A1:B1*C1}"}
    cells |= {"J12:L13": "#=SEQUENCE(2,3,C1)", "A14": "=SUM(12:13)", "P12": "#=SEQUENCE(1,D1+1)"}
    for j in map(column_letters, range(1, 21)):
        cells[f"{j}3:{j}4"] = "#=SEQUENCE($B$1,1,COLUMN())"
        cells[f"{j}8"] = f"#=SUM(ANCHORARRAY({j}3)*$C$1)"
        cells[f"{j}9"] = f"={j}4+{j}5"
    write_cells(path, cells)
    monkeypatch.setattr(turning, "_FEW_COLUMNS", 0)
    turned = read_workbook(path)
    monkeypatch.setattr(turning, "_MOST_CELLS", 0)
    by_columns = read_workbook(path)
    assert turned.sheet("S").turned
    assert not by_columns.sheet("S").turned
    assert shown(Calculation(turned), "A8:C9") == [15, 25, 35, 2, 3, 4]
    places = ["A1", "B1", "C1", "D1", "D12", "Q12", "C3", "C4", "C5", "K13", "C9", "E1"]
    for _ in range(4):
        first, more = ({at(chance.choice(places)): chance.randint(1, 7)} for _ in range(2))
        expected = shown(Calculation(by_columns, first | more), "A1:X15")
        for book in (by_columns, turned):
            before = Calculation(book, first)
            shown(before, "A1:X15")
            assert shown(before.changed(more), "A1:X15") == expected


def test_a_change_spares_a_spill_that_it_cannot_affect(path, monkeypatch):
    first = calculated(path, COUNTER | {"E1": 1, "E2": "=E1*B3"})
    monkeypatch.delattr(spills, "Interpreter")
    assert first.changed({at("E1"): 5}).value(at("E2")) == 15
