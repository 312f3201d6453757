"""The teacher's page gives what `variants` and `grade` give."""

import io
import re
import threading
import time
import zipfile

import openpyxl
import pytest

import statetable
from statetable.page.desk.task import ClassJob
from tests.support.moodle_class import exercise_bytes, named, worksheet, zipped
from tests.support.page import follow, submit, tags, text_of, upload
from tests.support.small_class import COURSE, ROSTER, model_of, submissions


def finished(client, page):
    while "data-poll" in page.text:
        time.sleep(0.05)
        page = follow(client, page, "/class")
    return page


def send(client, page, **fields):
    return finished(client, submit(client, page, **fields))


def fetch(client, page, name):
    response = follow(client, page, f"/download/{name}")
    assert response.status_code == 200
    return response.data


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def marks(page):
    table = page.text.partition('id="marks"')[2]
    rows = re.findall(r'<th scope="row">(.*?) <span class="hint">.*?<td>(.*?)</td>', table, re.S)
    return [(name, re.sub("<.*?>", "", mark)) for name, mark in rows]


def cells(data):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data))}


def dropped(files):
    return [upload(name, data) for name, data in files.items()]


@pytest.fixture
def page(teacher):
    tables = {"course": upload("c.csv", COURSE), "roster": upload("r.csv", ROSTER)}
    return submit(teacher, "/class", **tables)


def test_the_tables_are_shown_as_they_were_read(page):
    text = " ".join(re.sub("<.*?>", " ", text_of(page)).split())
    assert "Variants: 2. Links: 5. Terminals: A, B." in text and "Students: 3." in text
    assert "c!B4:F4 mtbf, thousand hours MTBF, h, × 1000" in text
    assert "x2 C B 6000 14" in text and "2 x1 x2 x4 x5" in text and "Anna Brown G1 1" in text


def test_a_table_that_cannot_be_read_stops_the_later_steps(teacher, page):
    page = submit(teacher, page, roster=upload("r.csv", "student,variant\nAnna Brown,9"))
    assert "r.csv: " in page.text and 'id="submissions"' not in page.text
    assert 'id="submissions"' in submit(teacher, page, remove="roster").text
    assert "is not a number" in submit(teacher, page, mission_time="soon").text


@pytest.mark.slow
def test_the_students_zip_has_no_key_and_goes_with_its_options(teacher, page):
    page = send(teacher, page, do="exercises")
    exercises, keys = (unzipped(fetch(teacher, page, name)) for name in ("exercises", "keys"))
    assert len(exercises) == 3 and len(keys) == 4 and "Anna Brown variant-1.xlsx" in exercises
    assert statetable.verify(io.BytesIO(keys["Anna Brown variant-1 key.xlsx"])).ok
    page = submit(teacher, page, personal="a secret", add_importance=["", "on"])
    assert follow(teacher, page, "/download/exercises").status_code == 404
    personal = unzipped(fetch(teacher, send(teacher, page, do="exercises"), "exercises"))
    plain, changed = (cells(each["Anna Brown variant-1.xlsx"]) for each in (exercises, personal))
    assert len(changed) > len(plain) and "PF-" in str(changed) and "PF-" not in str(plain)


def test_the_gradebook_is_that_of_grade_and_a_file_can_be_settled(teacher, page, executor):
    page = send(teacher, page, submissions=dropped(submissions() | {"c.csv": COURSE}))
    course, roster = named(COURSE.encode(), "c.csv"), named(ROSTER.encode(), "r.csv")
    statetable.grade(course, submissions(), files := {}, roster=roster, executor=executor)
    assert cells(fetch(teacher, page, "gradebook")) == cells(files["gradebook.xlsx"])
    assert marks(page)[:3] == [("Anna Brown", "100"), ("Boris Green", "90"), ("Vera Green", "—")]
    (owner,) = [each["value"] for each in tags(page, "option") if "Vera" in each["value"]]
    page = send(teacher, page, file="Green.xlsx", owner=owner, do="grade")
    assert marks(page) == [("Anna Brown", "100"), ("Boris Green", "90"), ("Vera Green", "100")]
    assert marks(send(teacher, page, file="Green.xlsx", owner="", do="grade"))[2][1] == "—"


@pytest.mark.slow
def test_a_folder_a_zip_and_files_of_one_name_lose_no_work(teacher, page):
    files = submissions()
    expected = marks(send(teacher, page, submissions=dropped(files)))
    assert len(expected) == 4
    in_folder = {f"Vera Green/{name}": data for name, data in files.items()}
    assert marks(send(teacher, page, folder=dropped(in_folder))) == expected
    assert marks(send(teacher, page, submissions=upload("a.zip", zipped(files)))) == expected
    twins = [upload("../lab.xlsx", data) for data in list(files.values())[:2]]
    assert marks(send(teacher, page, submissions=twins)) == expected[:3]


@pytest.mark.slow
def test_hints_moodle_and_the_teachers_edits_reach_the_files(teacher, page):
    wrong = exercise_bytes(model_of(2), "Boris Green", P_logic=0.5)
    work = {"Boris Green_7_assignsubmission_file/a.xlsx": wrong}
    page = send(teacher, page, submissions=upload("lab.zip", zipped(work)))

    def remarks():
        copies = unzipped(fetch(teacher, page, "marked"))
        (copy,) = (data for name, data in copies.items() if name.endswith(".xlsx"))
        return str(cells(copy)["Remarks"])

    right = f"{statetable.analyse(model_of(2)).probability:.9f}"[:8]
    assert right in remarks()
    moodle = upload("Grades.csv", worksheet([(7, "Boris Green")]).getvalue())
    page = send(teacher, page, hints=["", "on"], moodle=moodle, do="grade")
    assert right not in remarks()
    assert ",90" in fetch(teacher, page, "worksheet").decode()
    assert work.keys() <= unzipped(fetch(teacher, page, "feedback")).keys()

    book = openpyxl.load_workbook(io.BytesIO(fetch(teacher, page, "gradebook")))
    row = next(row for row in book.worksheets[0] if row[0].value == "Boris Green")
    next(cell for cell in row if cell.value == 0).value = 1
    book.save(edited := io.BytesIO())
    page = send(teacher, page, gradebook=upload("mine.xlsx", edited.getvalue()), do="grade")
    assert ("Boris Green", "100") in marks(page)


def test_a_file_that_is_no_gradebook_is_refused(teacher, page):
    page = teacher.post(page.request.url, data={"gradebook": upload("mine.xlsx", COURSE)})
    assert "mine.xlsx: This is not a gradebook" in page.text


def test_the_names_of_students_and_files_stay_text(teacher, page):
    roster = upload("<b>.csv", "student,variant,group\n<b>Anna</b> Brown,1,<b>")
    work = upload("<b>.xlsx", exercise_bytes(model_of(1), "<b>Who", P_system="<b>"))
    page = send(teacher, page, roster=roster, submissions=work)
    assert len(marks(page)) == 2 and tags(page, "b") == []


def test_a_task_shows_its_progress_and_can_be_stopped():
    halfway, go_on = threading.Event(), threading.Event()

    def job(files, progress):
        progress(0.5)
        halfway.set()
        go_on.wait()
        progress(1)
        return "done"

    task = ClassJob(job)
    halfway.wait()
    assert (task.is_running, task.share) == (True, 0.5)
    task.stop()
    go_on.set()
    while task.is_running:
        time.sleep(0.01)
    assert task.result is None and "Interrupted" in str(task.error)
