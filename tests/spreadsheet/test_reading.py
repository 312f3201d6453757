"""Workbooks as different programs save them, and files that are no workbooks."""

import datetime
import subprocess
import sys

import openpyxl
import pytest
import xlsxwriter

from statetable.errors import StatetableError
from statetable.spreadsheet import Area, Calculation, Cell, ErrorValue, column_letters, parse_area
from statetable.spreadsheet.book import Display
from tests.support import rewrites
from tests.support.engines import gnumeric, libreoffice
from tests.support.files import read_workbook
from tests.support.sheets import at, contents, raw_parts, write_cells, write_raw

ROWS = range(5, 261)
CELLS = {
    "A1": " Схема <1> & co ",
    "B2": 0.9,
    "C2": 2.5e-21,
    "D2": True,
    "'Лист 2'!B3": "=SUM(total)",
}
for i in ROWS:
    CELLS |= {f"A{i}": f"s{i % 7}", f"B{i}": i % 2, f"C{i}": f"=IF(B{i}>0,B$2,1-B$2)*ROW()"}
NAMES = {"total": "=S!$C$5:$C$260"}
TOTAL = sum(i * (0.9 if i % 2 else 0.1) for i in ROWS)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return write_cells(tmp_path_factory.mktemp("reading") / "original.xlsx", CELLS, NAMES)


def check(path):
    book = read_workbook(path)
    found = {cell: book.formula(cell) or book.stored_value(cell) for cell in contents(book)}
    assert found.pop(at("D2")) in (True, "=TRUE()")  # LibreOffice's spelling
    assert found == {at(address): value for address, value in CELLS.items() if address != "D2"}
    assert book.sheets == ("S", "Лист 2")
    assert book.used_area("S") == Area("S", 1, 1, 260, 4)
    assert book.named_area("TOTAL") == Area("S", 5, 3, 260, 3)
    assert len(set(book.formula_ids(book.named_area("total")).flat)) == 1
    assert Calculation(book).value(at("'Лист 2'!B3")) == pytest.approx(TOTAL, rel=1e-14)
    assert contents(read_workbook(path, fast=False)) == contents(book)


@pytest.mark.parametrize("rewrite", rewrites.HARMLESS)
def test_other_spellings_of_the_same_workbook(original, tmp_path, rewrite):
    copy = rewrite(original, tmp_path / "copy.xlsx")
    assert rewrites.read_parts(copy) != rewrites.read_parts(original)
    check(copy)


@pytest.mark.slow
def test_saved_by_libreoffice(original, tmp_path):
    check(*libreoffice([original], tmp_path))


def test_saved_by_gnumeric(original, tmp_path):
    check(gnumeric(original, tmp_path / "copy.xlsx"))


def test_saved_by_openpyxl(original, tmp_path):
    openpyxl.load_workbook(original).save(tmp_path / "copy.xlsx")
    check(tmp_path / "copy.xlsx")


def test_every_kind_of_cell(tmp_path):
    rich = "<r><t>a</t></r><r><rPr><b/></rPr><t>b</t></r><rPh><t>not this</t></rPh>"
    cells = {
        '<c t="s"><v>0</v></c>': "ab",
        '<c t="s"><v>1</v></c>': "1\r2_x000D_😀",
        f'<c t="inlineStr"><is>{rich}</is></c>': "ab",
        '<c t="str"><f>""</f><v></v></c>': "",
        '<c t="b"><v>0</v></c>': False,
        '<c t="e"><v>#SPILL!</v></c>': ErrorValue("#SPILL!"),
        '<c t="d"><v>2024-05-04T12:00:00Z</v></c>': 45416.5,
        "<c><f>1</f><v/></c>": None,
        "<c><v> 1<!-- -->2<![CDATA[.5]]>&#48; </v></c>": 12.5,
    }
    texts = [rich, "<t>1_x000D_2_x005F_x000D__xD83D__xDE00_</t>"]
    book = read_workbook(
        write_raw(tmp_path / "a.xlsx", f"<row>{''.join(cells)}</row>", texts=texts)
    )
    assert [book.stored_value(cell) for cell in book.cells("S")] == list(cells.values())


def test_dates_percentages_and_merged_cells(tmp_path):
    codes = ["dd.mmm", "[h]:mm", 14, "0.0%", 9, '0.0 "days"', "0.00E+00", "[Red]0\\h", "General"]
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as workbook:
        sheet = workbook.add_worksheet("S")
        for j, code in enumerate(codes):
            style = workbook.add_format({"num_format": code})
            sheet.write_column(0, j, [datetime.date(2024, 5, 4), "text"], style)
        sheet.merge_range("A4:C5", "title")
        workbook.add_chartsheet("Chart").set_chart(chart := workbook.add_chart({"type": "line"}))
        chart.add_series({"values": "=S!$A$1:$B$1"})
    book = read_workbook(tmp_path / "a.xlsx")
    displays = {cell.address: book.display(cell) for cell in book.cells("S")}
    assert [at for at in displays if displays[at] is Display.DATE] == ["A1", "B1", "C1"]
    assert [at for at in displays if displays[at] is Display.PERCENT] == ["D1", "E1"]
    assert book.merged_areas("S") == [Area("S", 4, 1, 5, 3)]
    assert list(book.cells("Chart")) == []


def test_precedents_follow_names_and_keep_their_order(tmp_path):
    cells = {"C3": '=T!B:B+both+SUM($A2:B$9)&"D4"&LOG10(1)', "T!A1": 1}
    names = {"both": "=one+T!$C$1", "one": "=S!$A$1", "T!local": "=T!$A$1:$A$2"}
    book = read_workbook(write_cells(tmp_path / "a.xlsx", cells, names))
    found = [f"{area.sheet}!{area.address}" for area in book.precedents(at("C3"))]
    assert found == ["T!B1:B1048576", "S!A1", "T!C1", "S!A2:B9"]
    assert [book.named_area(name) for name in ("both", "none")] == [None, None]
    assert book.named_area("local") == Area("T", 1, 1, 2, 1)
    with pytest.raises(StatetableError, match="no sheet “U”"):
        book.used_area("U")


def test_addresses():
    letters = [column_letters(n) for n in range(1, 16385)]
    assert letters == [openpyxl.utils.get_column_letter(n) for n in range(1, 16385)]
    area = parse_area("'It''s'!f36:$B$5", "S")
    assert (area, area.address, area.height, area.width) == (("It's", 5, 2, 36, 6), "B5:F36", 32, 5)
    assert area.column(1).cell(2, 0) == Cell("It's", 7, 3)
    assert [area.holds(Cell(*c)) for c in (("It's", 36, 6), ("It's", 37, 6), ("S", 5, 2))] == [
        1,
        0,
        0,
    ]
    for text in ("", "B", "B0", "XFE1", "A1048577", "B5:", "В5"):
        with pytest.raises(StatetableError, match="not a cell"):
            parse_area(text, "S")


OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b"", "empty"),
        (b"PK\x03\x04" + bytes(100), "incomplete"),
        (OLE + "EncryptedPackage".encode("utf-16-le"), "password"),
        (OLE + "Workbook".encode("utf-16-le"), r"\(\.xls\)"),
        ("элемент;p\nx1;0,9".encode("cp1251"), "CSV"),
        ("element\tp".encode("utf-16"), "CSV"),
        (b"\xef\xbb\xbf\n<html><table>", "HTML"),
        (b"%PDF-1.7", "PDF"),
        (b"Rar!\x1a\x07", "archive"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a workbook"),
        ({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}, r"\.ods"),
        ({"xl/workbook.bin": "x"}, r"\.xlsb"),
        ({"word/document.xml": "<document/>"}, "Word"),
        ({"lab.xlsx": "PK"}, "archive"),
        ({"xl/workbook.xml": "<workbook/>"}, "no sheets"),
        (raw_parts("") | {"XL/Workbook.xml": ""}, "same name"),
        ({k: v for k, v in raw_parts("").items() if "sheet1" not in k}, "missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_workbook_is_named_for_what_it_is(tmp_path, content, named):
    path = tmp_path / "lab.xlsx"
    path.write_bytes(content) if isinstance(content, bytes) else rewrites.write_parts(content, path)
    with pytest.raises(StatetableError) as refusal:
        read_workbook(path)
    assert refusal.value.file == path
    refusal.value.file = None
    refusal.match(named)


@pytest.mark.parametrize(
    "rows",
    [
        '<row r="2"/><row r="1"/>',
        '<row r="1"/><row r="1"/>',
        '<row r="1048577"/>',
        '<row r="1"><c r="B1"/><c r="A1"/></row>',
        '<row r="1"><c r="A1"><v>1</v></c><c r="A1"><v>0</v></c></row>',
        '<row r="1"><c r="A11"/></row>',
        '<row r="1"><c r="XFE1"/></row>',
        "<row><c><v>1</v><v>0</v></c></row>",
        "<row><c><v>nan</v></c></row>",
        "<row><c><v>1_0</v></c></row>",
        "<row><c><v>1e999</v></c></row>",
        '<row><c t="s"><v>-1</v></c></row>',
        '<row><c t="s"><v>5</v></c></row>',
        "<row><c><v>1</c></row>",
        "<row><c><v>&unknown;</v></c></row>",
        "<c><v>1</v></c>",
    ],
)
def test_what_programs_would_read_differently_is_refused(tmp_path, rows):
    with pytest.raises(StatetableError, match="damaged"):
        read_workbook(write_raw(tmp_path / "a.xlsx", rows, texts=["<t>a</t>"]))


@pytest.mark.parametrize("part", sorted(raw_parts("")))
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_refused_in_every_part(tmp_path, part, encoding):
    parts = raw_parts("")
    parts[part] = ('<!DOCTYPE a [<!ENTITY e "eeee">]>' + parts[part]).encode(encoding)
    with pytest.raises(StatetableError, match="entities"):
        read_workbook(rewrites.write_parts(parts, tmp_path / "a.xlsx"))


def test_addresses_load_no_numpy_and_evaluation_no_pandas(original):
    program = """
import sys
import statetable.spreadsheet as spreadsheet
print("numpy" in sys.modules)
from statetable.commands.inputs import read
book = spreadsheet.read_workbook(read(sys.argv[1]))
spreadsheet.Calculation(book).values(book.used_area("S"))
print("pandas" in sys.modules, "openpyxl" in sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", program, original], capture_output=True, text=True)
    assert run.stdout.split() == ["False"] * 3, run.stderr


def test_a_formula_that_differs_in_a_long_row_is_read_as_it_is(tmp_path):
    letters = [column_letters(j) for j in range(1, 61)]
    cells = {f"{j}2": f'=SUM($A1:{j}1,{j}:{j},{{1,2}})&"{{{j[0]}1}}"' for j in letters}
    cells |= {"AD2": cells["AC2"], "AK2": cells["AK2"].replace("$A", "A")}
    cells |= {"AP2": f"{{{cells['AP2']}}}"}
    book = read_workbook(write_cells(tmp_path / "a.xlsx", cells))
    assert book.formula_at(at("AP2")).is_array
    for address, typed in cells.items():
        assert book.formula(at(address)) == typed.strip("{}")
