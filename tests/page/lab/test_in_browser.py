"""A whole lab in Chromium: a teacher at a laptop, one student at another, and one with a phone."""

import io

import openpyxl
import pytest

import statetable
from tests.support.files import read_course
from tests.support.lab import ANNA, BORIS, COURSE, ROSTER, filled, wrong_probability
from tests.support.page import PHONE, assert_accessible

pytestmark = pytest.mark.slow


def chosen(name, data):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


def tab_to(tab, target):
    """By keyboard alone."""
    for _ in range(60):
        if target.evaluate("element => element === document.activeElement"):
            return
        tab.keyboard.press("Tab")
    raise AssertionError(f"the keyboard does not reach {target}")


def press(tab, role, name):
    tab_to(tab, tab.get_by_role(role, name=name, exact=True).first)
    tab.keyboard.press("Enter")


def next_page(tab):
    """A page has its fields and texts before it has its scripts and styles."""
    return tab.expect_event("load")


def follow(tab, name):
    with next_page(tab):
        press(tab, "link", name)


def sign_in(tab, code):
    tab.fill("#code", code)
    with next_page(tab):
        tab.keyboard.press("Enter")


def downloaded(tab, name):
    with tab.expect_download() as download:
        press(tab, "link", name)
    return download.value.path().read_bytes()


def hand_in(tab, data):
    tab_to(tab, tab.locator("#work"))
    tab.set_input_files("#work", chosen("work.xlsx", data))
    press(tab, "button", "Hand in")


def test_a_whole_lab(tmp_path, open_tab):
    from playwright.sync_api import expect

    course = read_course(COURSE)
    options = {"host": "127.0.0.1", "port": 0, "no_browser": True, "wait": False}
    with statetable.serve(tmp_path, lab=True, **options) as server:
        teacher = open_tab(server.url)
        follow(teacher, "Lab")
        teacher.set_input_files("#course", COURSE)
        teacher.set_input_files("#roster", chosen("roster.csv", ROSTER.encode()))
        expect(teacher.locator("#read")).to_contain_text(BORIS)
        assert_accessible(teacher)
        teacher.fill("#attempts", "2")
        press(teacher, "button", "Set up the lab")
        expect(teacher.locator(".slips li")).to_have_count(2)
        assert_accessible(teacher)
        codes = teacher.locator(".slips .code").all_inner_texts()
        follow(teacher, "Board")

        anna, boris = open_tab(server.class_url), open_tab(server.class_url, viewport=PHONE)
        sign_in(anna, "1234")
        expect(anna.get_by_text("This code is wrong")).to_be_visible()
        assert_accessible(anna)
        for tab, code, name in zip((anna, boris), codes, (ANNA, BORIS), strict=True):
            sign_in(tab, code)
            expect(tab.locator("h1")).to_have_text(name)
        hers, his = (downloaded(tab, "Download the exercise") for tab in (anna, boris))
        hand_in(anna, filled(hers, course.model(3), wrong_probability))
        hand_in(boris, filled(his, course.model(4), wrong_probability))
        for tab in (anna, boris):
            expect(tab.locator("#mark")).to_have_text("90 %")
            expect(tab.locator(".steps li:has(.wrong) .findings")).to_be_visible()
            expect(tab.locator("#left")).to_contain_text("1 of 2")
            assert "0.999" not in tab.inner_text("main")
            assert_accessible(tab)
        assert openpyxl.load_workbook(io.BytesIO(downloaded(anna, "Marked copy"))).worksheets

        expect(teacher.locator("#mistakes")).to_contain_text("Students: 2")  # with no reload
        hand_in(anna, filled(hers, course.model(3)))
        expect(anna.locator("#mark")).to_have_text("100 %")
        expect(teacher.locator("#board-rows .total")).to_have_text(["100", "90"])
        assert_accessible(teacher)
        follow(teacher, BORIS)
        teacher.select_option("#step_probability", label="half")
        press(teacher, "button", "Save")
        expect(teacher.locator("#shown-mark")).to_have_text("95 %")
        assert_accessible(teacher)
        follow(teacher, "Settings")
        teacher.select_option("#answers", label="at once")
        press(teacher, "button", "Save")
        expect(teacher.locator(".notice.right")).to_have_text("Saved.")
        assert_accessible(teacher)
        boris.reload()
        expect(boris.locator("#mark")).to_have_text("95 %")
        expect(boris.locator(".steps")).to_contain_text("0.99")

        gradebook = io.BytesIO(downloaded(teacher, "Download the gradebook"))
        sheet = openpyxl.load_workbook(gradebook, data_only=True).worksheets[0]
        headings, *rows = sheet.iter_rows(min_row=5, values_only=True)
        assert {row[0]: row[headings.index("Mark, %")] for row in rows} == {ANNA: 100, BORIS: 95}
        assert boris.goto(f"{server.class_url}lab/students/1/key").status == 403
        with next_page(anna):
            press(anna, "button", "Sign out")
        expect(anna.locator("#code")).to_be_visible()
        assert anna.goto(f"{server.class_url}my").status == 403
