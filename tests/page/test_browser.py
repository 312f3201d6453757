"""Each flow of the page, in real Chromium and with real worker processes."""

import io
import threading
import zipfile

import docx
import openpyxl
import pytest

import statetable
from statetable.locale import LANGUAGES
from tests.support.bridge_by_hand import SHORT, bridge
from tests.support.moodle_class import zipped
from tests.support.page import LAPTOP, PHONE, assert_accessible
from tests.support.sheets import write_cells
from tests.support.small_class import COURSE, ROSTER, submissions

RIGHT = bridge([0.9] * 5)
UNCLEAR = RIGHT | {"G38": "Mine", "G39": "Also", "H39": SHORT}


@pytest.fixture
def expect(browser):
    from playwright.sync_api import expect

    return expect


@pytest.fixture
def tab(server, open_tab):
    return open_tab(server.url)


@pytest.fixture
def may_grade(monkeypatch):
    """Grading waits for this event, or it could be over before its progress is seen."""
    event, grade = threading.Event(), statetable.grade

    def held_back(*arguments, **options):
        event.wait()
        return grade(*arguments, **options)

    monkeypatch.setattr(statetable, "grade", held_back)
    yield event
    event.set()


def go(tab, path):
    tab.click(f'.menu a[href^="{path}"]')
    tab.wait_for_url(f"**{path}*")


def settled(tab):
    tab.locator("body:not(.busy)").wait_for()


def give(tab, field, name, data):
    content = data.encode() if isinstance(data, str) else data
    tab.set_input_files(f"#{field}", {"name": name, "mimeType": "", "buffer": content})
    settled(tab)


def drag_in(tab, selector, path):
    """As from the file manager."""
    tab.locator(selector).scroll_into_view_if_needed()
    box, session = tab.locator(selector).bounding_box(), tab.context.new_cdp_session(tab)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        event = {"type": kind, "x": box["x"] + 30, "y": box["y"] + 30, "data": data}
        session.send("Input.dispatchDragEvent", event)


def give_workbook(tab, cells):
    go(tab, "/workbook")
    tab.select_option("#starter", "bridge")
    settled(tab)
    give(tab, "workbook", "own.xlsx", write_cells(io.BytesIO(), cells).getvalue())


def saved(tab, name):
    with tab.expect_download() as download:
        tab.click(f'a[href^="/download/{name}"]')
    return io.BytesIO(download.value.path().read_bytes())


def lit(tab):
    names = "strokes => strokes.flatMap(each => JSON.parse(each.dataset.elements))"
    return " ".join(sorted(set(tab.locator(".lit").evaluate_all(names))))


def type_in(tab, first, *others):
    """Into the field that has the focus, and then into each next one."""
    tab.keyboard.type(first)
    for text in others:
        tab.keyboard.press("Tab")
        tab.keyboard.type(text)


def tab_to(tab, selector):
    """With the Tab key alone."""
    for _ in range(60):
        tab.keyboard.press("Tab")
        if tab.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"the keyboard does not reach {selector}")


def test_a_path_is_lit_and_an_edited_network_is_solved(tab, expect):
    assert "key" not in tab.url
    go(tab, "/solve")
    tab.get_by_role("button", name="x1 x3 x5").first.hover()
    assert lit(tab) == "x1 x3 x5"
    tab.hover("h1")
    assert lit(tab) == ""

    tab.get_by_text("Edit the links").click()
    tab.click("#add-link")
    type_in(tab, "A", "B")
    expect(tab.locator("#probability")).to_have_text("0.997848")  # 1 − 0.02152·0.1
    expect(tab.locator("#drawing")).to_contain_text("x6")
    type_in(tab, "", "9")
    expect(tab.locator(":focus")).to_have_attribute("aria-invalid", "true")
    expect(tab.locator("#figures")).to_contain_text("from 0 to 1")
    tab.locator(".links .remove").last.click()
    tab.locator(".links .remove").nth(2).click()
    expect(tab.locator("#probability")).to_have_text("0.9639")  # 1 − 0.19²
    tab.get_by_role("link", name="Укр").click()
    expect(tab.locator("#probability")).to_have_text("0,9639")


@pytest.mark.slow
def test_an_uploaded_model_gives_its_workbook_and_report(tab, expect):
    go(tab, "/solve")
    give(tab, "model", "pair.toml", '[elements]\na = 0.9\nb = 0.8\n[system]\nworks = "a | b"')
    tab.get_by_text("Edit the model's text").click()
    tab.fill("#text", tab.input_value("#text").replace("|", "&"))
    expect(tab.locator("#probability")).to_have_text("0.72")
    assert statetable.verify(saved(tab, "workbook")).workbook == pytest.approx(0.72)
    assert any("0.72" in each.text for each in docx.Document(saved(tab, "report")).paragraphs)


@pytest.mark.slow
def test_the_solver_and_the_answers_work_by_keyboard(tab, expect):
    tab_to(tab, '.menu a[href^="/solve"]')
    tab.keyboard.press("Enter")
    tab.wait_for_url("**/solve")
    tab_to(tab, "#cuts button")
    assert lit(tab) == "x1 x4"
    tab.keyboard.press("ArrowRight")
    assert lit(tab) == "x2 x5"
    tab.keyboard.press("Space")
    tab.keyboard.press("Tab")
    assert lit(tab) == "x2 x5" and tab.locator("#cuts :focus").count() == 0

    go(tab, "/answers")
    tab_to(tab, "#paths")
    type_in(tab, "x1 x2 + x4 x5 + x1 x3 x5", "", "", "0,97848\n")
    expect(tab.locator("#answer-paths")).to_contain_text("x2 x3 x4 is missing")
    expect(tab.locator("#answer-probability .badge")).to_have_text("Right")
    expect(tab.locator("#probability")).to_be_focused()
    expect(tab.get_by_role("status")).to_contain_text("There is a mistake")


@pytest.mark.slow
def test_a_faulty_cell_is_shown_until_the_same_file_comes_corrected(tab, expect, tmp_path):
    give_workbook(tab, RIGHT | {"G30": "=0", "Notes!A1": "<b>mine</b>"})
    expect(tab.locator("[data-mark=error]")).to_have_id("cell-G30")
    tab.get_by_role("link", name="Notes").click()
    expect(tab.locator("#cell-A1")).to_have_text("<b>mine</b>")
    tab.get_by_role("link", name="S!G30").click()
    expect(tab.locator("#cell-G30")).to_be_focused()
    expect(tab.locator("#cell-G30")).to_be_in_viewport()
    expect(tab.locator("#formula")).to_have_text("=0")
    expect(tab.locator("#remark")).to_contain_text("Expected: 1")
    drag_in(tab, "#workbook", write_cells(tmp_path / "own.xlsx", RIGHT))
    expect(tab.locator("#verdict h2")).to_have_text("No mistakes in the state table")


@pytest.mark.slow
def test_ranges_are_selected_by_mouse_and_by_keyboard(tab, expect):
    give_workbook(tab, {f"'My lab'!{address}": cell for address, cell in UNCLEAR.items()})
    expect(tab.locator("#verdict h2")).to_have_text("Not checked")
    tab.get_by_role("link", name="My lab", exact=True).click()
    settled(tab)
    tab.hover("#cell-F36")
    tab.mouse.down()
    tab.hover("#cell-B5")
    tab.mouse.up()
    tab.click("[data-take=bits]")
    expect(tab.locator("#bits")).to_have_value("'My lab'!B5:F36")

    tab_to(tab, "#cell-B5")
    for key in ("Control+ArrowRight", "Control+Shift+ArrowDown"):
        tab.keyboard.press(key)
    expect(tab.locator("#selection")).to_have_text("H5:H36")
    for key in ("ArrowDown", "ArrowDown"):
        tab.keyboard.press(key)
    tab.press("[data-take=total]", "Enter")
    tab.press("#check", "Enter")
    expect(tab.locator("#verdict h2")).to_have_text("No mistakes in the state table")
    expect(tab.locator("#verdict")).to_contain_text("My lab!H38")


@pytest.mark.slow
def test_a_teacher_goes_from_the_tables_to_the_gradebook(tab, expect, may_grade):
    go(tab, "/class")
    give(tab, "course", "course.csv", COURSE)
    give(tab, "roster", "group.csv", ROSTER)
    tab.get_by_text("How the course table was read").click()
    expect(tab.get_by_role("row", name="mtbf, thousand hours")).to_contain_text("× 1000")
    tab.get_by_text("Personal figures, further steps").click()
    tab.fill("#mission_time", "2")  # with no press of "Apply"
    tab.click("#write")
    expect(tab.locator("main")).to_contain_text("Mission time: 2 h")
    assert len(zipfile.ZipFile(saved(tab, "exercises")).namelist()) == 3

    tab.fill("#mission_time", "")
    tab.press("#mission_time", "Enter")
    expect(tab.locator("main")).to_contain_text("Mission time: 0.03333 h")
    tab.click("#hints")  # `check` looks at the box again, and the answer may have replaced it
    settled(tab)
    give(tab, "submissions", "lab.zip", zipped(submissions()))
    expect(tab.get_by_role("progressbar")).to_be_visible()
    may_grade.set()
    vera = tab.locator("#marks tr", has=tab.get_by_role("rowheader", name="Vera Green"))
    expect(vera).to_contain_text("not handed in")
    tab.get_by_role("combobox", name="Green.xlsx").select_option(label="Vera Green, G1")
    tab.click("#settle")
    expect(vera.locator(".badge")).to_have_text("100")
    expect(tab.locator("#hints")).to_be_checked()
    rows = openpyxl.load_workbook(saved(tab, "gradebook"), data_only=True).worksheets[0].values
    assert any(row[0] == "Vera Green" and 100 in row for row in rows)
    assert sum(n.endswith(".xlsx") for n in zipfile.ZipFile(saved(tab, "marked")).namelist()) == 3


@pytest.mark.slow
def test_a_file_that_is_not_taken_is_explained_in_place(tab, expect):
    go(tab, "/workbook")
    tab.evaluate("document.body.dataset.maxUpload = 10")
    give(tab, "workbook", "large.xlsx", bytes(11))
    expect(tab.get_by_role("alert")).to_contain_text("the limit is 500 MB")
    tab.context.clear_cookies()
    give(tab, "workbook", "small.xlsx", bytes(1))
    expect(tab.get_by_role("alert")).to_contain_text("the person who started statetable")
    tab.context.set_offline(True)
    give(tab, "workbook", "small.xlsx", bytes(1))
    expect(tab.get_by_role("alert")).to_contain_text("Nothing was sent")


def every_page(tab):
    """Stops at each page when it is full, with all of its parts open."""
    yield "start"
    go(tab, "/solve")
    tab.select_option("#starter", "branch-office")
    yield "solve"
    give_workbook(tab, RIGHT | {"G30": "=0"})
    yield "workbook"
    go(tab, "/answers")
    tab.fill("#paths", "x1 x2")
    tab.fill("#probability", "0.97848")
    tab.click("#check")
    yield "answers"
    go(tab, "/class")
    give(tab, "course", "course.csv", COURSE)
    give(tab, "roster", "group.csv", ROSTER)
    give(tab, "submissions", "lab.zip", zipped(submissions()))
    tab.locator("#marks").wait_for()
    yield "class"
    tab.goto(tab.url.replace("/class", "/nothing"))
    yield "error"


@pytest.mark.slow
@pytest.mark.parametrize("lang", LANGUAGES)
def test_every_page_is_accessible_on_a_laptop_and_a_phone(server, open_tab, lang):
    tab = open_tab(server.url, locale=lang)
    for _ in every_page(tab):
        settled(tab)
        tab.locator("details").evaluate_all("all => all.forEach(each => each.open = true)")
        assert tab.get_attribute("html", "lang") == lang
        for size in (PHONE, LAPTOP):
            tab.set_viewport_size(size)
            assert_accessible(tab)


def test_every_field_of_a_link_is_in_view_on_a_phone(tab):
    go(tab, "/solve")
    tab.set_viewport_size(PHONE)
    tab.click("#editor summary")
    assert tab.locator("#links .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
    assert_accessible(tab)
