"""A lab folder of format 1, as it was stored. The sample is frozen: never write it again.

It is a made-up lab with personal figures and a further step, stopped while one file waited.
"""

import io
import sqlite3
import zipfile
from contextlib import closing

import openpyxl
import pytest

from statetable.errors import StatetableError
from statetable.files import File
from statetable.lab.lab import Lab
from statetable.lab.records import Rules
from statetable.lab.standing import gradebook_of
from statetable.lab.store import DATABASE, LAB_FORMAT
from tests.support.cases import ROOT
from tests.support.lab import ANNA, BORIS, filled

SAMPLES = ROOT / "tests" / "samples"


@pytest.fixture
def folder(tmp_path):
    with zipfile.ZipFile(SAMPLES / "lab-format-1.zip") as sample:
        sample.extractall(tmp_path)
    return tmp_path


def test_each_format_has_a_sample():
    assert all((SAMPLES / f"lab-format-{n + 1}.zip").exists() for n in range(LAB_FORMAT))


def test_format_1_opens_whole_and_goes_on(folder, executor):
    with closing(Lab(folder, executor, 1)) as lab:
        lab.queue.wait_for()
        chen, anna, boris = lab.standings()
        assert lab.store.rules() == Rules(2, "after_last") and (anna.left, boris.left) == (1, 2)
        assert lab.issuer.course.mission_time == 0.5
        assert lab.sign_in("5470 3620 5143", "a browser") == anna.student
        [hint, *_] = anna.work(anna.best, anna.remarks).findings
        assert (hint.step, hint.message.render("uk")) == (
            "probability",
            "Значення 0.5 неправильне.",
        )
        assert [len(lab.store.read(each.path)) for each in anna.attempts] == [300, 37295]
        assert lab.marked_copy(anna, anna.best, "hints", "uk").is_workbook

        gradebook = io.BytesIO(gradebook_of([chen, anna, boris], "en"))
        book = openpyxl.load_workbook(gradebook, data_only=True)
        headings, *rows = book.worksheets[0].iter_rows(min_row=5, values_only=True)
        marks = {row[0]: row[headings.index("Mark, %")] for row in rows}
        assert marks == {"Chen Wu": 60, ANNA: 86, BORIS: 91}  # 9.5 and 10 steps of 11
        assert "Спитати про Кг" in rows[1]

        issued = lab.exercise(anna.student).data
        assert len(issued) == 36547
        model = lab.issuer.tasks([anna.student.assignment])[0].model
        lab.hand_in(anna.student, File("again.xlsx", filled(issued, model)))
        lab.queue.wait_for()
        assert lab.standing(anna.student).result.mark == 91


def test_a_newer_format_is_refused_and_left_alone(folder, executor):
    with closing(sqlite3.connect(folder / DATABASE)) as database:
        database.execute(f"PRAGMA user_version = {LAB_FORMAT + 1}")
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    with pytest.raises(StatetableError, match=f"format {LAB_FORMAT + 1}.*Install a newer"):
        Lab(folder, executor, 1)
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == before
