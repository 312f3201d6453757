"""The pages that check a workbook and hand answers say what `verify` and `check` say."""

import io

import pytest

import statetable
from statetable.files import File
from statetable.page.desk.sheet_view import MAX_ROWS, sheet_view
from tests.support.bridge_by_hand import SHORT, bridge
from tests.support.cases import case
from tests.support.lab import COURSE, filled, wrong_probability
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
    assert "notice warning" in page.text and "badge" not in page.text and tags(page, "b") == []


def badges(page):
    return [span["class"][6:] for span in tags(page, "span") if "badge" in span.get("class", "")]


@pytest.mark.parametrize("step", ["paths", "orthogonal", "operational", "mttf", "gamma_life"])
def test_an_answer_that_cannot_be_judged_hides_no_other_verdict(teacher, step):
    page = submit(teacher, "/answers", probability="0.97848", **{step: "no idea"})
    assert badges(page) == ["right"] and page.text.count("notice warning") == 1
    assert "All that you typed is right" not in page.text


def test_lives_are_judged(teacher):
    model = 'mission_time = 1\n[elements]\na = {rate = 1e-3}\n[system]\nworks = "a"'
    page = submit(
        teacher, "/answers", model=upload("a.toml", model), mttf="1000", gamma_life="105,4"
    )
    assert badges(page) == ["right", "right"]  # 1000 ln(1/0.9) = 105.36
    assert badges(submit(teacher, page, percent="50")) == ["right", "error"]


def test_an_exercise_is_judged_in_all_its_steps_and_only_by_its_own_variant(
    teacher, tmp_path, executor
):
    (roster := tmp_path / "roster.csv").write_text("student,variant\nAnna,3\n")
    statetable.variants(COURSE, tmp_path / "lab", roster=roster, executor=executor)
    (exercise,) = (tmp_path / "lab" / "exercises").iterdir()
    blank, model = exercise.read_bytes(), statetable.load(COURSE, variant="3")
    page = submit(teacher, "/workbook", workbook=upload("a.xlsx", filled(blank, model)))
    for each in (page, submit(teacher, page, starter="course")):
        assert "exercise of variant 3" in each.text and badges(each) == []
    page = submit(teacher, page, model=upload("course.csv", COURSE.read_bytes()))
    page = submit(teacher, page, starter="own", variant="3")
    assert "Every step is right" in page.text and badges(page) == ["right"] * 10
    page = submit(teacher, page, workbook=upload("a.xlsx", filled(blank, model, wrong_probability)))
    assert badges(page).count("error") == 1 and list(marked(page)) == ["cell-B4"]


def test_a_probability_just_below_one_is_not_shown_as_one(teacher):
    model = '[elements]\na = {q = 1e-9}\nb = {q = 1e-9}\n[system]\nworks = "a | b"'
    page = submit(teacher, "/solve", model=upload("a.toml", model))
    assert 'id="probability">1 − 1e-18<' in page.text and "1 ≤ P" not in page.text


def test_a_starter_follows_the_language(teacher):
    page = submit(teacher, "/solve", starter="fault-tree")
    page = teacher.get("/solve", query_string={**page.request.args, "lang": "uk"})
    assert "<h1>Втрата охолодження" in page.text and "Hot weather" not in page.text


def test_personal_figures_are_not_called_mistakes(teacher, tmp_path, executor):
    (roster := tmp_path / "roster.csv").write_text("student,variant\nAnna,3\n")
    statetable.variants(
        COURSE, tmp_path / "lab", roster=roster, personal="a secret", executor=executor
    )
    (exercise,) = (tmp_path / "lab" / "exercises").iterdir()
    work = upload("a.xlsx", filled(exercise.read_bytes(), statetable.load(COURSE, variant="3")))
    page = submit(teacher, "/workbook", model=upload("course.csv", COURSE.read_bytes()))
    page = submit(teacher, page, starter="own", variant="3", workbook=work)
    assert "has personal figures" in page.text and badges(page) == []


def test_an_answer_of_words_alone_is_not_called_empty(teacher):
    page = submit(teacher, "/answers", orthogonal="I do not know")
    assert "No formula or list of elements was found" in page.text
