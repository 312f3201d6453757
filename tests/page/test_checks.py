"""The pages that check a workbook and hand answers say what `verify` and `check` say."""

import io

import pytest

import statetable
from statetable.files import File
from statetable.page.desk.sheet_view import MAX_ROWS, sheet_view
from tests.support.bridge_by_hand import SHORT, bridge
from tests.support.cases import case
from tests.support.page import follow, submit, tags, text_of, upload
from tests.support.sheets import write_cells

RIGHT = bridge([0.9] * 5)


def workbook(cells):
    return write_cells(io.BytesIO(), cells).getvalue()


def drop(teacher, cells, name="own.xlsx"):
    return submit(teacher, "/workbook", starter="bridge", workbook=upload(name, workbook(cells)))


def marked(page):
    return {cell["id"]: cell for cell in tags(page, "td") if "data-mark" in cell}


@pytest.mark.parametrize("lang", ["en", "ru", "uk"])
def test_the_faulty_cell_is_marked_and_explained_as_verify_does(teacher, lang):
    cells = RIGHT | {"G30": "=0"}
    (finding,) = statetable.verify(io.BytesIO(workbook(cells)), case("bridge")).findings
    teacher.get(f"/?lang={lang}")
    ((name, cell),) = marked(drop(teacher, cells)).items()
    assert (name, cell["data-formula"]) == ("cell-G30", "=0")
    assert cell["data-remark"] == finding.message.render(lang)


def test_a_workbook_of_ours_needs_no_system_and_any_other_does(teacher):
    built = teacher.get("/download/workbook").data
    assert "No mistakes" in submit(teacher, "/workbook", workbook=upload("a.xlsx", built)).text
    page = submit(teacher, "/workbook", workbook=upload("a.xlsx", workbook(RIGHT)))
    assert "Not checked" in page.text and "“System”" in page.text
    assert "No mistakes" in submit(teacher, page, starter="bridge").text


def test_a_range_settles_a_doubt_and_holds_only_for_its_own_file(teacher):
    cells = RIGHT | {"G38": "Mine", "G39": "Also", "H39": SHORT}
    page = drop(teacher, cells)
    assert "Not checked" in page.text and "No mistakes" not in page.text
    assert "There are mistakes" in submit(teacher, page, total="S!H39").text
    page = submit(teacher, page, total="S!H38")
    for name, verdict in {"own.xlsx": "No mistakes", "other.xlsx": "Not checked"}.items():
        assert verdict in submit(teacher, page, workbook=upload(name, workbook(cells))).text


def test_a_file_that_is_no_workbook_gets_no_verdict(teacher):
    page = submit(teacher, "/workbook", starter="bridge", workbook=upload("a.xlsx", "text"))
    assert "Not checked" in page.text and "a.xlsx: " in page.text and 'id="grid"' not in page.text


def test_the_texts_of_cells_and_sheets_stay_text(teacher):
    page = drop(
        teacher, RIGHT | {"J1": "<b>bold</b>", "J2": '="""><b>"', "'<b>'!A1": 1}, "<b>.xlsx"
    )
    assert tags(page, "b") == [] and "<b>bold</b>" in text_of(page)


def test_a_far_cell_is_shown_with_its_recalculated_value():
    file = File("a.xlsx", workbook({"A1": 2, "BB5000": "=A1/8", "BC5000": "=BESSELJ(1,1)"}))
    view = sheet_view(file, "S", "BB5000", "ru")
    assert view.area.holds(view.current) and len(view.rows) <= MAX_ROWS
    ours, unknown = view.rows[5000 - view.area.top][-2:]
    assert (ours.text, ours.formula, unknown.formula) == ("0,25", "=A1/8", "=BESSELJ(1,1)")


def test_hand_answers_are_judged_and_outlast_a_change_of_page(teacher):
    page = submit(teacher, "/answers", paths="x1 x2 + x4 x5 + x1 x3 x5", probability="0,97848")
    page = follow(teacher, follow(teacher, page, "/solve"), "/answers")
    verdicts = [span["class"] for span in tags(page, "span") if "badge" in span.get("class", "")]
    assert verdicts == ["badge error", "badge right"] and "x2 x3 x4 is missing" in page.text
    page = submit(teacher, page, paths="x1 x2 + x4 x5 + x1 x3 x5 + x2 x3 x4")
    assert "All that you typed is right" in page.text


def test_an_unreadable_answer_is_neither_right_nor_wrong(teacher):
    page = submit(teacher, "/answers", cuts="</textarea><b>")
    assert "“Minimal cuts”" in page.text and "badge" not in page.text and tags(page, "b") == []
