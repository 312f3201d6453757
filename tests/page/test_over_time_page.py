import io
import re

import openpyxl

from tests.support.page import submit, tags, text_of


def test_the_solver_shows_the_curves_and_follows_the_fields(teacher):
    page = submit(teacher, "/solve", starter="wear-out")
    assert len([line for line in tags(page, "polyline") if "line-" in line.get("class", "")]) == 4
    page = submit(teacher, page.request.url, times="0:1000:500", gamma="96,6679029408")
    # The model's P over its mission of 500 h is 0.966679029408.
    assert "Gamma-percent life, h</dt> <dd>500</dd>" in page.text
    assert '<td class="number">500</td><td class="number">0.966679' in page.text
    link = next(a["href"] for a in tags(page, "a") if "download primary" in a.get("class", ""))
    sheet = openpyxl.load_workbook(io.BytesIO(teacher.get(link).data))["Over time"]
    assert [sheet[cell].value for cell in ("B4", "B5", "B6")] == [0, 500, 96.6679029408]


def test_bad_times_are_explained_and_the_results_stay(teacher):
    page = submit(teacher, "/solve", starter="branch-office")
    page = submit(teacher, page.request.url, times="soon")
    assert "is not a grid of times" in text_of(page) and 'id="probability"' in page.text
    assert "is not a grid" not in text_of(submit(teacher, page.request.url, starter="wear-out"))


def test_a_system_without_time_has_bounds_and_no_curves(teacher):
    page = teacher.get("/solve")
    assert re.search("0.97814[0-9]* ≤ P ≤ 0.99734", page.text) and 'id="over-time"' not in page.text
