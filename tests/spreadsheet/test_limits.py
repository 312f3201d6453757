"""Each limit refuses, and what is merely far away or wide stays cheap."""

import zipfile

import pytest

from statetable.commands import inputs
from statetable.errors import LimitError
from statetable.spreadsheet import (
    Area,
    Calculation,
    cells,
    package,
    reading,
    schedule,
    storage,
    values,
    workspace,
)
from tests.support.files import read_workbook
from tests.support.rewrites import write_parts
from tests.support.sheets import at, calculated, filled_down, raw_parts, write_cells, write_raw


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.xlsx"


def one_formula(path, text):
    return write_raw(path, f'<row r="1"><c r="A1"><f>{text}</f></c></row>')


@pytest.mark.parametrize(
    ("module", "limit", "words"),
    [
        (inputs, "MAX_FILE_BYTES", "larger"),
        (package, "MAX_UNPACKED_BYTES", "unpacks"),
        (package, "MAX_PARTS", "parts"),
        (package, "MAX_XML_ELEMENTS", "XML elements"),
        (package, "MAX_TEXT_PART_BYTES", "size or nesting"),
        (reading, "MAX_SHEETS", "sheets"),
        (reading, "MAX_NAMES", "names"),
        (cells, "MAX_CELLS", "cells"),
        (cells, "MAX_FORMULA_BYTES", "different formulas"),
        (storage, "MAX_STORED_BYTES", "scattered"),
        (values, "MAX_TEXTS", "texts"),
        (values, "MAX_TEXT_CHARACTERS", "characters"),
    ],
)
def test_limits_too_large_to_reach_in_a_test(path, monkeypatch, module, limit, words):
    write_cells(path, {"A1": "text", "T!A1": "=1"}, {"one": "=1", "two": "=2"})
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(LimitError) as refusal:
        read_workbook(path)
    assert words in refusal.value.cause.render()


def test_a_zip_bomb_is_refused_unopened(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in raw_parts("<row/>" * 3_000_000).items():
            archive.writestr(name, xml)
    with pytest.raises(LimitError, match="zip bomb"):
        read_workbook(path)


def test_a_huge_list_of_parts_is_refused_unread(path):
    write_parts({f"{i:060000}": "" for i in range(80)}, path)
    with pytest.raises(LimitError, match="parts"):
        read_workbook(path)


@pytest.mark.parametrize("fast", [True, False])
@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("<row><extLst>" + "<a>" * 200, "nesting"),
        ("<!--" + "x" * 12_000_000, "size"),
        ("<row><c><v>" + "1" * 300_000, "A1: A text is longer"),
        ("<row><c><f>" + "1+" * 9000 + "1</f></c></row>", "A1: A formula is longer"),
        ('<row><c><f t="array" ref="A1:XFD1048576">1</f></c></row>', "cells"),
    ],
    ids=["depth", "token", "text", "formula", "array"],
)
def test_oversized_xml(path, rows, words, fast):
    with pytest.raises(LimitError, match=words):
        read_workbook(write_raw(path, rows), fast=fast)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("(" * 101 + "1" + ")" * 101, "nested"),
        ("SUM(" + "1," * 255 + "1)", "arguments"),
        ("SUMPRODUCT(B:XFD*1)", "cells at once"),
        ("SUMPRODUCT(ROW(B:B)*COLUMN(2:2))", "cells at once"),
    ],
    ids=["nesting", "arguments", "range", "product"],
)
def test_oversized_formulas_are_refused_at_their_cell(path, formula, words):
    with pytest.raises(LimitError, match=words) as refusal:
        Calculation(read_workbook(one_formula(path, formula))).value(at("A1"))
    assert refusal.value.location["cell"] == "A1"


@pytest.mark.parametrize(
    ("formula", "result"),
    [
        ("IF(1=1,1+2*" * 64 + "0" + ",0)" * 64, 2.0**64 - 1),
        ("LEN(1)+" + "1+" * 4000 + "1", 4002),
        ("-" * 8000 + "1", 1),
        ('COUNTIF(B1:B2,REPT("*a",100)&amp;"b")+LEN(REPT("a",30000))', 30000),
        ('IFERROR(SEARCH(REPT("a*",100)&amp;"b",REPT("a",30000)),7)', 7),
    ],
    ids=["nesting", "sum", "signs", "criterion", "wildcards"],
)
def test_formulas_at_excels_own_limits_are_evaluated(path, formula, result):
    assert Calculation(read_workbook(one_formula(path, formula))).value(at("A1")) == result


def test_a_name_defined_by_itself_is_refused(path):
    with pytest.raises(LimitError, match="nested"):
        calculated(path, {"A1": "=loop"}, {"loop": "=loop+1"}).value(at("A1"))


@pytest.mark.parametrize(
    "formula", ["SUMPRODUCT((A$1:A$9000&lt;A1)*1)", 'COUNTIF(A:A,A1&amp;"*")', "SUM(B2:B$9001)"]
)
def test_quadratic_work_is_stopped(path, monkeypatch, formula):
    monkeypatch.setattr(workspace, "MAX_WORK", 10**7)
    book = read_workbook(write_raw(path, filled_down({"A": "ROW()", "B": formula}, 1, 9000)))
    with pytest.raises(LimitError, match="more work"):
        Calculation(book).values(Area("S", 1, 2, 9000, 2))


def test_too_long_a_wait_is_refused(path, monkeypatch):
    monkeypatch.setattr(schedule, "MAX_WAITING_FORMULAS", 100)
    book = read_workbook(write_raw(path, filled_down({"A": "A2+1"}, 1, 200)))
    with pytest.raises(LimitError, match="one chain"):
        Calculation(book).value(at("A1"))


def test_faults_are_listed_up_to_a_limit(path):
    calculation = Calculation(
        read_workbook(write_raw(path, filled_down({"A": "[1]S!A1"}, 1, 2000)))
    )
    calculation.value(at("A1"))
    assert len(calculation.faults) == workspace.MAX_FAULTS


def test_a_cell_in_the_far_corner_costs_nothing(path):
    book = read_workbook(write_cells(path, {"A1": "=XFD1048576+SUM(XFD:XFD)", "XFD1048576": 2}))
    assert [cell.address for cell in book.cells("S")] == ["A1", "XFD1048576"]
    assert Calculation(book).value(at("A1")) == 4
    for read in (book.stored, book.formula_ids, Calculation(book).values):
        with pytest.raises(LimitError, match="A1:XFD1048576"):
            read(book.used_area("S"))


@pytest.mark.parametrize("fast", [True, False])
def test_a_hopeless_sheet_is_refused_by_its_pace(path, monkeypatch, fast):
    monkeypatch.setattr(package, "_CHUNK_BYTES", 2**12)
    rows = ["<row>" + "<c/>" * (1 + row % 7) + "</row>" for row in range(20_000)]
    elements = "".join(rows).count("<") - len(rows)
    monkeypatch.setattr(package, "MAX_XML_ELEMENTS", int(1.05 * elements))
    assert read_workbook(write_raw(path, "".join(rows)), fast=fast).sheets
    # The sheet is only just over the limit, yet damage a tenth of the way down is not reached.
    rows[len(rows) // 10] = "<row></c>"
    monkeypatch.setattr(package, "MAX_XML_ELEMENTS", int(0.995 * elements))
    with pytest.raises(LimitError, match="XML elements"):
        read_workbook(write_raw(path, "".join(rows)), fast=fast)


def test_too_many_texts_are_refused_unread(path, monkeypatch):
    monkeypatch.setattr(reading, "_WORTH_COUNTING_BYTES", 0)
    monkeypatch.setattr(package, "_CHUNK_BYTES", 7)
    monkeypatch.setattr(values, "MAX_TEXTS", 100)
    with pytest.raises(LimitError, match="texts"):
        read_workbook(write_raw(path, "", texts=["</damaged>"] * 101))
