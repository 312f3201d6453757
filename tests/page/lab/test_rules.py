"""Attempts, answers and the teacher's word, as the student and the teacher see them."""

import io
import re
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import openpyxl
import pytest

from statetable.files import File
from statetable.lab import lab as lab_module
from statetable.lab.records import Rules
from tests.support.lab import ANNA, BORIS, COURSE, ROSTER, resaved, set_up, wrong_probability
from tests.support.page import text_of, upload

# Variant 3 is two chains in parallel: x1, x6, x2 and x4, x5.
_P = {name: mtbf / (mtbf + 14) for name, mtbf in {1: 4e3, 2: 6e3, 4: 3e3, 5: 8e3, 6: 7e3}.items()}
ANSWER = f"{1 - (1 - _P[1] * _P[6] * _P[2]) * (1 - _P[4] * _P[5]):.12f}"[:8]


def mark_on(page):
    return re.search(r'id="mark">([\d.]+)', page.text)[1]


def sees_the_answer(student):
    def times_in(address):
        with zipfile.ZipFile(io.BytesIO(student.client.get(address).data)) as file:
            return sum(file.read(part).count(ANSWER.encode()) for part in file.namelist())

    in_copy = times_in("/my/files/1/marked") > times_in("/my/files/1")
    assert (ANSWER in student.client.get("/my").text) == in_copy
    return in_copy


def test_the_best_of_the_first_attempts_counts(lab, anna, teacher):
    lab.store.set_rules(Rules(attempts=2))
    page = anna.hand_in(anna.work(wrong_probability))
    assert mark_on(page) == "90" and "Attempts left: 1 of 2" in page.text
    assert mark_on(anna.hand_in(resaved(anna.client.get("/my/exercise").data, 1))) == "90"
    page = anna.hand_in(anna.work())
    assert mark_on(page) == "90" and "does not count" in page.text
    teacher.post("/lab/students/1/attempts", data={"extra": "1"})
    assert mark_on(anna.client.get("/my")) == "100"


def test_what_cannot_be_marked_uses_no_attempt(anna, teacher):
    work = anna.work()
    with zipfile.ZipFile(two := io.BytesIO(), "w") as archive:
        for name in ("a.xlsx", "b.xlsx"):
            archive.writestr(name, work)
    for data, name, message in (
        (b"", "empty.xlsx", "The file is empty"),
        (b"hello", "renamed.xlsx", "This is a text file"),
        (anna.client.get("/my/exercise").data, "blank.xlsx", "the empty exercise"),
        (work, "report.docx", "Hand in one workbook"),
        (work[:3000], "cut.xlsx", "used no attempt"),
        (two.getvalue(), "two.xlsx", "Hand in one workbook"),
        (teacher.get("/lab/gradebook").data, "gradebook.xlsx", "Hand in one workbook"),
    ):
        page = anna.hand_in(data, name).text
        assert message in page.partition("<details")[2].partition("</details")[0] or (
            message in page and "<details" not in page
        ), name
    assert anna.standing.left == 3 and "could not be marked" in teacher.get("/lab").text
    anna.hand_in(work)
    assert "same as your file 4" in anna.hand_in(work, "again.xlsx").text
    assert anna.standing.left == 2


def test_answers_are_shown_only_when_the_teacher_says(anna, teacher):
    def set_rules(answers, attempts):
        teacher.post("/lab/settings", data={"answers": answers, "attempts": attempts, "is_open": 1})

    anna.hand_in(work := anna.work(wrong_probability))
    assert not sees_the_answer(anna) and ANSWER in teacher.get("/lab/students/1").text
    assert ANSWER not in teacher.get("/lab").text  # the board may be on a projector
    set_rules("always", 2)
    assert sees_the_answer(anna)
    for attempts in ("", 2):
        set_rules("after_last", attempts)
        assert not sees_the_answer(anna)
    anna.hand_in(resaved(work, 2))
    assert sees_the_answer(anna)
    set_rules("never", 2)
    assert not sees_the_answer(anna)


def test_a_closed_lab_and_the_limits_take_nothing(lab, anna, monkeypatch):
    work = anna.work()
    lab.store.set_rules(Rules(is_open=False))
    assert "has closed the lab" in anna.hand_in(work).text
    lab.store.set_rules(Rules())
    monkeypatch.setattr(lab_module, "MAX_FILES_PER_STUDENT", 4)
    lab.queue.stop()
    pages = [anna.hand_in(resaved(work, number)).text for number in range(4)]
    assert "safely handed in" in pages[2] and "still being checked" in pages[3]
    monkeypatch.setattr(lab_module, "MAX_FILES_PER_STUDENT", 3)
    assert "limit of 3 files" in anna.hand_in(work).text
    assert len(lab.store.attempts()) == 3


def gradebook_marks(teacher):
    book = openpyxl.load_workbook(io.BytesIO(teacher.get("/lab/gradebook").data), data_only=True)
    headings, *rows = book.worksheets[0].iter_rows(min_row=5, values_only=True)
    mark, note = headings.index("Mark, %"), headings.index("Teacher's note")
    return {row[0]: (row[mark], row[note] or "") for row in rows}


def test_the_teachers_word_reaches_the_student_and_the_gradebook(anna, boris, teacher):
    anna.hand_in(anna.work(wrong_probability))
    word = {"file": 1, "files": 1, "step_probability": "0,5", "note": "=private"}
    teacher.post("/lab/students/1", data=word)
    teacher.post("/lab/students/2", data={"mark": "42.5"})
    page = anna.client.get("/my")
    assert mark_on(page) == "95" and "teacher has changed" in page.text
    assert "private" not in page.text and mark_on(boris.client.get("/my")) == "42.5"
    assert gradebook_marks(teacher) == {ANNA: (95, "=private"), BORIS: (42.5, "")}
    teacher.post("/lab/judge-again")
    assert mark_on(anna.hand_in(resaved(anna.client.get("/my/exercise").data, 1))) == "95"
    assert mark_on(anna.hand_in(anna.work())) == "100"
    assert "Probability: 0.5" in gradebook_marks(teacher)[ANNA][1]
    teacher.post("/lab/students/2", data={"mark": ""})
    assert boris.standing.result.mark is None


def test_the_teachers_word_is_on_the_file_that_they_saw(anna, teacher):
    anna.hand_in(anna.work(wrong_probability))
    anna.hand_in(anna.work())  # while the teacher's form is open
    teacher.post("/lab/students/1", data={"file": 1, "files": 1, "step_cuts": "0"})
    assert anna.standing.result.mark == 100
    teacher.post("/lab/students/1", data={"file": 2, "files": 2, "mark": "0"})
    assert anna.standing.result.mark == 0


@pytest.mark.parametrize(
    ("address", "form", "message"),
    [
        ("/lab/students/1", {"mark": "101"}, "Mark, %: Give a number from 0 to 100"),
        ("/lab/students/1", {"mark": "nan"}, "from 0 to 100"),
        ("/lab/students/1", {"file": "1"}, "no such page"),
        (f"/lab/students/{10**30}", {}, "no such page"),
        ("/lab/settings", {"answers": "never", "attempts": "0"}, "from 1 to 99"),
        ("/lab/settings", {"answers": "never", "attempts": "1,5"}, "whole number"),
        ("/lab/students", {"name": " ", "variant": "1"}, "student's name"),
        ("/lab/students", {"name": "Chen", "variant": "9"}, "no variant"),
        ("/lab/students", {"name": ANNA, "group": "КН-21", "variant": "3"}, "there twice"),
    ],
)
def test_a_wrong_form_changes_nothing(lab, teacher, address, form, message):
    before = lab.store.changes
    assert message in text_of(teacher.post(address, data=form))
    assert lab.store.changes == before


def test_a_late_student_is_added(lab, teacher, at_desk):
    teacher.post("/lab/students", data={"name": "Chen Wu", "variant": "05"})
    chen = at_desk(2)
    assert chen.student.variant == "5" and mark_on(chen.hand_in(chen.work())) == "100"


def test_the_board_counts_the_mistakes_of_the_latest_attempts(lab, anna, boris):
    def mistakes():
        return [(m.step, [each.name for each in m.students]) for m in lab.board().mistakes]

    for each in (anna, boris):
        each.hand_in(each.work(wrong_probability))
    assert mistakes() == [("probability", [ANNA, BORIS])]
    anna.hand_in(anna.work())
    assert mistakes() == [("probability", [BORIS])]
    assert (lab.board().right_at("probability"), lab.board().right_at("cuts")) == (1, 2)


def test_the_set_up_shows_what_it_read_and_stores_nothing_until_confirmed(empty_lab, teacher):
    def send(roster, **more):
        files = {"course": upload("c.csv", COURSE.read_bytes()), "roster": upload("r.csv", roster)}
        form = files | {"exercise_lang": "uk", "answers": "never", "attempts": "2"} | more
        return text_of(teacher.post("/lab/set-up", data=form, follow_redirects=True))

    assert "Students: 2. Variants: 5. Terminals: A, B." in send(ROSTER)
    assert "MTBF, h: 4000" in send(ROSTER)
    assert "r.csv" in send("student,variant\nChen,9\n", confirm=1)
    assert not empty_lab.is_set_up
    assert "Print this list" in send(ROSTER, confirm=1, mission_time="0,5")
    assert empty_lab.issuer.course.mission_time == 0.5 and empty_lab.store.rules().attempts == 2
    assert empty_lab.exercise(empty_lab.store.students()[0]).name == f"{ANNA} варіант-3.xlsx"
    teacher.post("/lab/set-up/undo")
    assert not empty_lab.is_set_up and not list(empty_lab.store.folder.glob("exercises/*"))


def test_the_board_names_an_empty_table_once(lab, anna):
    anna.hand_in(resaved(anna.client.get("/my/exercise").data, 1))
    steps = {mistake.step for mistake in lab.board().mistakes}
    assert "states" in steps and not steps & {"system", "products", "total"}


def test_the_queue_goes_on_beside_a_slow_file(tmp_path, monkeypatch):
    others_turn, was_beside = threading.Event(), []

    def judge(grader, whose, name, data):
        if whose.student == ANNA:
            was_beside.append(others_turn.wait(30))
        others_turn.set()
        raise ValueError

    monkeypatch.setattr(lab_module.jobs, "judge", judge)
    with (
        ThreadPoolExecutor(2) as pool,
        closing(lab_module.Lab(tmp_path / "lab", pool, 1, slow=1)) as lab,
    ):
        for student in set_up(lab):
            lab.hand_in(student, File("a.xlsx", b"PK\x03\x04"))
        lab.queue.wait_for()
    assert was_beside == [True]
