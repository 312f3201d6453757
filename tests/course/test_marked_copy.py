"""A marked copy is the student's own package, with marks added and nothing else changed."""

import io
import re
from pathlib import PurePath

import openpyxl
import pytest
import xlsxwriter
from lxml import etree
from PIL import Image

from statetable.course.editing import parts as editing
from statetable.course.grading.marked_copy import marked_copy
from statetable.course.grading.submission import Submission
from statetable.files import File
from statetable.findings import Finding
from statetable.locale import Text
from statetable.spreadsheet import read_workbook
from tests.support import rewrites
from tests.support.engines import libreoffice
from tests.support.open_xml import assert_valid

# openpyxl reads the copies here, and says which of the workbook's things it would lose.
pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")

RED = "FFFFC7CE"
LISTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}


@pytest.fixture
def work(tmp_path):
    """A made-up workbook with one of each thing that a copy could lose."""
    book = xlsxwriter.Workbook(path := tmp_path / "work.xlsx")
    sheet, other = book.add_worksheet("Ann's lab"), book.add_worksheet("Other")
    yellow = book.add_format({"bg_color": "#FFFF00", "num_format": "0.000", "border": 1})
    column = {"header": "q", "formula": "=1-[@p]"}
    sheet.add_table("A1:B4", {"name": "links", "columns": [{"header": "p"}, column]})
    sheet.write_column("A2", [0.9, 0.8, 0.5], yellow)
    sheet.write_formula("D1", "=SUM(links[q])", yellow, 0.8)
    sheet.write_dynamic_array_formula("F2:F4", "=A2:A4*2", None, 1.8)
    sheet.write_rich_string("D2", "P", book.add_format({"font_script": 2}), "sys")
    sheet.merge_range("A7:C7", "merged", yellow)
    sheet.write_comment("A2", "my own note")
    sheet.write_comment("D2", "another")
    sheet.conditional_format("A2:A4", {"type": "2_color_scale"})
    sheet.conditional_format("B2:B4", {"type": "data_bar", "data_bar_2010": True})
    sheet.insert_textbox("H2", "a text box")
    Image.new("RGB", (9, 9)).save(picture := io.BytesIO(), "PNG")
    sheet.insert_image("H9", "dot.png", {"image_data": picture})
    sheet.insert_chart("H12", chart := book.add_chart({"type": "line"}))
    chart.add_series({"values": ["Ann's lab", 1, 0, 3, 0]})
    other.add_table("A1:A2")
    other.set_header("&C&G", {"image_center": "dot.png", "image_data_center": picture})
    other.set_column("C:C", 20, yellow)
    other.write_formula("E5", "=own*2", None, 14)
    other.write("E4", 7)
    book.define_name("Other!own", "=Other!$E$4")
    book.close()
    return path


def fault(cell, sheet="Ann's lab", severity="error", found="0.9"):
    message = Text("hand.wrong_number", found=found, expected="0.75")
    return Finding(message, severity, sheet, cell, step="total")


FAULTS = [*map(fault, ("A2", "A3", "B7", "C3", "D1", "F3", "B30")), fault("C9", "Other")]


def marked(path, *findings, lang="en"):
    steps = {"total": not findings}
    work = Submission(PurePath(path.name), "workbook", "1", steps=steps, findings=findings)
    copy = path.with_name(f"{path.stem}-marked.xlsx")
    copy.write_bytes(marked_copy(work, path.read_bytes(), lang))
    return copy


def changed(before, after):
    old, new = rewrites.read_parts(before), rewrites.read_parts(after)
    return {name for name in old if old[name] != new.get(name)}


def contents(path):
    book = read_workbook(File(PurePath(path.name), path.read_bytes()))
    cells = (cell for sheet in book.sheets if sheet != "Remarks" for cell in book.cells(sheet))
    names = {key: formula.text(1, 1) for key, formula in book.names.items()}
    return {cell: (book.formula(cell), book.stored_value(cell)) for cell in cells}, names


def red_cells(path):
    rows = (row for sheet in openpyxl.load_workbook(path).worksheets[1:] for row in sheet.rows)
    return {cell.coordinate for row in rows for cell in row if cell.fill.fgColor.rgb == RED}


def notes(path):
    rows = (row for sheet in openpyxl.load_workbook(path) for row in sheet.rows)
    return {cell.coordinate: cell.comment.text for row in rows for cell in row if cell.comment}


def test_right_work_keeps_every_sheet_byte_for_byte(work):
    copy = marked(work)
    assert changed(work, copy) == LISTS
    book = openpyxl.load_workbook(copy)
    assert (book.sheetnames[0], book.active.title) == ("Remarks", "Ann's lab")
    assert list(book["Other"].defined_names) == ["own"]


def test_marks_change_only_the_sheets_that_have_them(work):
    copy = marked(work, fault("A2"), fault("A3", severity="warning"))
    own = {"xl/worksheets/sheet1.xml", "xl/comments1.xml", "xl/drawings/vmlDrawing1.vml"}
    assert changed(work, copy) == LISTS | own
    assert contents(copy) == contents(work)
    remark = "statetable:\n0.9 is wrong. The value is 0.75."
    assert notes(copy) == {"A2": f"my own note\n\n{remark}", "A3": remark, "D2": "another"}
    assert red_cells(copy) == {"A2"}
    book = openpyxl.load_workbook(copy)
    cell = book["Ann's lab"]["A2"]
    assert (cell.number_format, cell.border.left.style) == ("0.000", "thin")
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["Remarks"]
    assert book.active["B5"].hyperlink.location == "'Ann''s lab'!A2"


def test_empty_merged_and_spilled_cells_are_marked(work):
    copy = marked(work, *FAULTS)
    assert red_cells(copy) == {"A2", "A3", "A7", "C3", "D1", "F3", "B30", "C9"}
    assert contents(copy) == contents(work)
    assert openpyxl.load_workbook(copy)["Other"]["C9"].number_format == "0.000"
    assert_valid(copy)


def test_relationships_and_shapes_are_as_excel_wants_them(work):
    parts = rewrites.read_parts(marked(work, *FAULTS))
    drawings = [etree.fromstring(data) for name, data in parts.items() if name.endswith(".vml")]
    blocks = [drawing.find(".//{*}idmap").get("data") for drawing in drawings]
    assert len(blocks) == 3 and blocks[-1] not in blocks[:-1]
    for block, drawing in zip(blocks, drawings, strict=True):
        shapes = [
            each for each in drawing.iter("{*}shape") if each.find("{*}ClientData") is not None
        ]
        ids = [int(shape.get("id").removeprefix("_x0000_s")) for shape in shapes]
        assert len(set(ids)) == len(ids) and all(each // 1024 == int(block) for each in ids)
    everything = b"".join(parts.values())
    assert everything.count(b"<comment ") == everything.count(b'ObjectType="Note"') == 9
    priorities = re.findall(rb'priority="(\d+)"', parts["xl/worksheets/sheet1.xml"])
    assert priorities == [b"1", b"2", b"3"]


@pytest.mark.parametrize(
    "rewrite",
    [
        rewrites.to_strict,
        rewrites.with_prefixes,
        rewrites.with_inline_strings,
        rewrites.with_other_case,
        rewrites.without_addresses,
        rewrites.with_odd_styles,
        rewrites.with_formatting_to_the_last_row,
    ],
)
def test_any_spelling_of_the_package_is_kept(work, rewrite):
    odd = rewrite(work, work.with_name("odd.xlsx"))
    copy = marked(odd, *FAULTS)
    assert contents(copy) == contents(work)
    parts = rewrites.read_parts(copy)
    assert len({name.lower() for name in parts}) == len(parts)
    roots = [etree.fromstring(parts[n]) for n in parts if re.search(r"(sheet|ts)\d\.xml$", n, re.I)]
    cells = [each for root in roots for each in root.iter("{*}c", "{*}comment")]
    assert len({etree.QName(each).namespace for each in cells}) == 1
    assert sum(each.tag.endswith("comment") for each in cells) == 9


def test_a_threaded_comment_is_left_alone(work):
    parts = rewrites.read_parts(work)
    kind = "http://schemas.microsoft.com/office/2017/10/relationships/threadedComment"
    relation = f'<Relationship Id="t" Type="{kind}" Target="../threads.xml"/></Relationships>'
    listing = "xl/worksheets/_rels/sheet1.xml.rels"
    parts[listing] = parts[listing].replace(b"</Relationships>", relation.encode())
    parts["xl/threads.xml"] = b'<ThreadedComments><threadedComment ref="A2"/></ThreadedComments>'
    copy = marked(rewrites.write_parts(parts, work), fault("A2"))
    assert changed(work, copy) == LISTS | {"xl/worksheets/sheet1.xml"}
    assert red_cells(copy) == {"A2"}
    assert red_cells(marked(copy)) == set()


def test_a_corrected_copy_loses_its_old_marks(work):
    again = marked(marked(work, *FAULTS), lang="ru")
    book = openpyxl.load_workbook(again)
    assert book.sheetnames == ["Замечания", "Ann's lab", "Other"]
    assert (red_cells(again), notes(again)) == (set(), notes(work))
    assert book["Ann's lab"]["A2"].fill.fgColor.rgb == "FFFFFF00"
    assert len(book["Ann's lab"].conditional_formatting) == 2
    assert sum(name.endswith(".vml") for name in rewrites.read_parts(again)) == 2
    assert_valid(again)


def test_a_sheet_of_the_student_with_our_name_is_kept(work):
    book = openpyxl.load_workbook(marked(work, fault("A2")))
    book["Remarks"]["E9"] = "=1+1"
    book.save(work)
    book = openpyxl.load_workbook(marked(work, fault("A3")))
    assert (book.sheetnames[0], book["Remarks"]["E9"].value) == ("Remarks 2", "=1+1")
    assert set(notes(work.with_name("work-marked.xlsx"))) == {"A2", "A3", "D2"}


def test_text_of_the_student_stays_text(work):
    copy = marked(work, fault("A3", found="=1+1 <b>&\x01_x0041_"))
    book = read_workbook(File(PurePath("copy"), copy.read_bytes()))
    *_, last = book.cells("Remarks")
    assert re.match("=1\\+1 <b>&.*_x0041_ is wrong", book.stored_value(last))
    assert book.formula(last) is None


def test_macros_are_left_out_and_the_copy_says_so(work):
    book = xlsxwriter.Workbook(work)
    book.add_worksheet()
    book.add_vba_project(io.BytesIO(b"never run"), is_stream=True)
    book.close()
    parts = rewrites.read_parts(copy := marked(work))
    assert "xl/vbaProject.bin" not in parts and b"macroEnabled" not in parts["[Content_Types].xml"]
    assert "macros" in openpyxl.load_workbook(copy)["Remarks"]["A2"].value


@pytest.mark.parametrize(
    ("formula", "is_copied"),
    [('WEBSERVICE("")', False), ("x|y!z", False), ('"a|b"&[1]Sheet1!A1', True)],
)
def test_a_formula_that_calls_out_is_not_passed_on(work, formula, is_copied):
    rewrites.edit_parts(work, work, lambda xml: xml.replace("own*2", formula.replace("&", "&amp;")))
    assert len(openpyxl.load_workbook(marked(work)).sheetnames) == (3 if is_copied else 1)


def test_a_file_that_is_too_large_gets_the_remarks_alone(work, monkeypatch):
    rewrites.edit_parts(work, work, lambda xml: xml + " " * 50_000)
    monkeypatch.setattr(editing, "MAX_XML_BYTES", 50_000)
    book = openpyxl.load_workbook(copy := marked(work, fault("A2")))
    assert (book.sheetnames, book.active["B5"].value) == (["Remarks"], "Ann's lab!A2")
    assert_valid(copy)


@pytest.mark.slow
def test_libreoffice_computes_the_same_and_its_saved_copy_can_be_marked_again(work, tmp_path):
    before, after = libreoffice([work, marked(work, *FAULTS)], tmp_path / "out")
    assert contents(after)[0] == contents(before)[0]
    assert len(notes(after)) == 9 and len(red_cells(after)) == 8
    again = marked(after)
    assert (red_cells(again), notes(again)) == (set(), notes(before))
