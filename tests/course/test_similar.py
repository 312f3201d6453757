"""Copied work is pointed out, and honest work is not. All works here are made up."""

import io
import json
import random
from dataclasses import replace

import openpyxl
import pytest

import statetable
from statetable.course.grading.fingerprint import Fingerprint
from statetable.course.grading.similar import KINDS, Work, similar_works
from statetable.course.register import Assignment
from statetable.locale import LANGUAGES, say
from tests.support.cases import ROOT
from tests.support.command_line import run
from tests.support.engines import libreoffice
from tests.support.files import read_course
from tests.support.moodle_class import COURSE, exercise_bytes, moodle_class, named, own_bytes
from tests.support.student_layouts import LAYOUTS

SAMPLE = ROOT / "tests" / "samples" / "course.csv"
MODEL, OTHER_MODEL = map(read_course(SAMPLE).model, (1, 2))
ROSTER = b"student,variant\nAnn Lee,1\nBob Ray,1\nCat Fox,2\n"


@pytest.fixture
def similar(executor):
    def found(files, roster=ROSTER):
        files = {f"{name}.xlsx": data for name, data in files.items()}
        options = {"roster": roster and named(roster, "roster.csv"), "executor": executor}
        grades = statetable.grade(SAMPLE, files, io.BytesIO(), **options)
        assert all(work.fingerprint for work in grades.submissions)
        entries = grades.to_dict()["similar"]
        return [([f.removesuffix(".xlsx") for f in e["files"]], e["kinds"]) for e in entries]

    return found


def edited(data, change):
    change(book := openpyxl.load_workbook(io.BytesIO(data)))
    book.active.sheet_view.zoomScale = 90  # or two savings in one second give the same bytes
    book.save(file := io.BytesIO())
    return file.getvalue()


def cells(book):
    return [cell for sheet in book for row in sheet.rows for cell in row if cell.value is not None]


def test_honest_exercises_of_one_variant_are_not_flagged(similar):
    short = {"P_system": "=SUM(J11:J20)"}
    for changes in ({}, short):
        files = {name: exercise_bytes(MODEL, name, **changes) for name in ("Ann Lee", "Bob Ray")}
        assert similar(files) == []
    assert similar(dict.fromkeys(["Ann Lee", "Bob Ray"], exercise_bytes(MODEL))) == []


def test_an_exercise_of_another_student_is_flagged_though_its_name_is_retyped(similar):
    files = {"Ann Lee": exercise_bytes(MODEL, "Ann Lee")}
    files["Bob Ray"] = exercise_bytes(MODEL, "Ann Lee", retyped="Bob Ray")
    assert similar(files) == similar(files, None) == [(["Bob Ray", "Ann Lee"], ["issued"])]
    last_year = exercise_bytes(MODEL, "Dan Poe", retyped="Bob Ray")
    assert similar({"Bob Ray": last_year}) == [(["Bob Ray"], ["issued"])]
    unissued = exercise_bytes(MODEL, retyped="Ann Lee")
    assert similar({"Bob Ray": unissued}) == [(["Bob Ray"], ["signed"])]


@pytest.mark.parametrize("spelling", ["Иванов Петр Сергеевич", "Petr Ivanov", "Иванов П."])
def test_another_spelling_is_not_another_student(spelling):
    marks = Fingerprint("exercise", "1", issued_to="Иванов Пётр", signed="Петя")
    work = Work("a.xlsx", 1, spelling, "", marks)
    assert similar_works([work], [Assignment("1", spelling)]) == similar_works([work]) == []


def test_namesakes_are_told_apart_by_their_groups():
    marks = Fingerprint("exercise", "1", issued_to="Ann Lee", issued_group="A")
    works = [Work(f"{group}.xlsx", group, "Ann Lee", group, marks) for group in "AB"]
    (found,) = similar_works(works, [Assignment("1", "Ann Lee", group) for group in "AB"])
    assert found.files == ("B.xlsx", "A.xlsx")


@pytest.mark.slow
def test_what_students_add_to_an_exercise_is_compared(similar):
    def add_working(book):
        book["By hand"]["F3"] = "I take the shortest paths first, as at the lecture"

    files = {
        name: edited(exercise_bytes(MODEL, name), add_working) for name in ("Ann Lee", "Bob Ray")
    }
    assert similar(files) == [(["Ann Lee", "Bob Ray"], ["layout"])]


@pytest.mark.slow
def test_unusual_formulas_in_an_exercise_are_compared(similar):
    odd = {
        "P_system": '=SUMIF(I11:I42,1,J11:J42)+N("")',
        "Q_system": "=IFERROR(1-J4,0)",
        "P_total": "=SUBTOTAL(9,J11:J42)",
    }
    files = {name: exercise_bytes(MODEL, name, **odd) for name in ("Ann Lee", "Bob Ray")}
    assert similar(files) == [(["Ann Lee", "Bob Ray"], ["formulas"])]


@pytest.mark.parametrize(
    ("changes", "kinds"),
    [
        ({"P_logic": 0.973816}, ["odd_number"]),
        ({"P_logic": 0.99}, None),
        ({"P_logic": 0.99, "P_system": "=SUM(J11:J20)"}, ["mistakes"]),
    ],
)
@pytest.mark.slow
def test_the_same_mistakes(similar, changes, kinds):
    files = {name: exercise_bytes(MODEL, name, **changes) for name in ("Ann Lee", "Bob Ray")}
    assert similar(files) == ([(["Ann Lee", "Bob Ray"], kinds)] if kinds else [])


def test_a_copied_workbook_is_found_whatever_is_renamed(similar):
    def rename_sheet(book):
        book.worksheets[0].title = "Mine"

    def retype_labels(book):
        for cell in cells(book):
            if cell.data_type == "s" and len(cell.value) > 5:
                cell.value = f"my {cell.value[::-1]}"

    source = own_bytes(MODEL, "textbook")
    for copy, kinds in [
        (source, ["same_file"]),
        (edited(source, rename_sheet), ["layout", "formulas"]),
        (edited(source, retype_labels), ["formulas"]),
    ]:
        assert similar({"Ann Lee": source, "Bob Ray": copy}) == [(["Ann Lee", "Bob Ray"], kinds)]


@pytest.mark.slow
def test_a_copy_is_found_where_it_was_moved_or_is_of_another_variant(similar, monkeypatch):
    monkeypatch.setitem(LAYOUTS, "moved", replace(LAYOUTS["textbook"], corner=(8, 5)))
    files = {"Ann Lee": own_bytes(MODEL), "Cat Fox": own_bytes(MODEL, "moved")}
    assert similar(files) == [(["Ann Lee", "Cat Fox"], ["layout", "formulas"])]


def test_one_layout_in_two_variants_is_not_flagged(similar):
    assert similar({"Ann Lee": own_bytes(MODEL), "Cat Fox": own_bytes(OTHER_MODEL)}) == []


def test_attempts_of_one_student_are_not_copies(similar):
    work = own_bytes(MODEL)
    assert similar({"Ann Lee": work, "Ann Lee final": work}) == []
    assert similar({"lab variant 1": work, "lab variant 1 (2)": work}, None) == []
    files = {"Ann Lee": work, "Ann Lee final": edited(work, id), "Bob Ray": work}
    assert similar(files) == [(["Ann Lee", "Bob Ray"], ["same_file"])]


def test_formulas_from_build_are_known_without_its_names_and_labels(similar):
    def keep_the_table(book):
        book.defined_names.clear()
        for name in set(book.sheetnames) - {"Inputs", "Equivalents", "States"}:
            del book[name]
        book["Inputs"].delete_cols(7, 2)

    statetable.build(OTHER_MODEL, built := io.BytesIO(), verify=False)
    for data in (built.getvalue(), edited(built.getvalue(), keep_the_table)):
        assert similar({"Cat Fox": data}) == [(["Cat Fox"], ["built"])]


@pytest.mark.slow
def test_the_gradebook_and_the_terminal_show_it_and_the_marks_stay(tmp_path, executor):
    (inbox := tmp_path / "in").mkdir()
    for name in ("Ann Lee", "Bob Ray"):
        (inbox / f"{name}.xlsx").write_bytes(exercise_bytes(MODEL, "Ann Lee", retyped=name))
    result = run("grade", SAMPLE, inbox, "-o", tmp_path / "marks.xlsx")
    evidence = "The exercise was issued to Ann Lee, but handed in by Bob Ray."
    assert result.exit_code == 0 and evidence in " ".join(result.stdout.split())
    book = openpyxl.load_workbook(tmp_path / "marks.xlsx")
    assert list(book["Similar works"].values)[-1][-1] == evidence
    book.save(tmp_path / "marks.xlsx")  # grading again must not take the sheet for the teacher's
    grades = statetable.grade(SAMPLE, inbox, tmp_path / "marks.xlsx", executor=executor)
    assert [each.mark for each in grades.students] == [100, 100]
    assert openpyxl.load_workbook(tmp_path / "marks.xlsx").sheetnames == book.sheetnames


def test_in_a_large_class_what_many_share_is_no_evidence():
    """Each work is of the lecture's layout; only two have the same labels of their own as well."""
    lecture = [f"lecture {n}" for n in range(20)]

    def work(number, author_of_labels):
        words = [*lecture, *(f"{author_of_labels} {n}" for n in range(3))]
        marks = Fingerprint("workbook", "1", words=words, layout=words, formulas=lecture)
        stored = json.loads(json.dumps(replace(marks, habits=["usual"]).to_dict()))
        return Work(f"{number}.xlsx", number, "", "", Fingerprint.from_dict(stored))

    works = [work(n, 7 if n == 250 else n) for n in range(300)]
    random.Random(1).shuffle(works)
    assert [set(each.files) for each in similar_works(works)] == [{"7.xlsx", "250.xlsx"}]
    assert Fingerprint.from_dict({"format": 0}) is None


def test_every_kind_of_evidence_has_its_words():
    values = dict.fromkeys(("name", "student", "cells", "percent"), "")
    assert all(say(lang, f"similar.{kind}", **values) for kind in KINDS for lang in LANGUAGES)


@pytest.mark.slow
def test_no_two_of_the_layouts_are_alike_in_one_variant(similar):
    files = {f"{name} variant 1": own_bytes(MODEL, name) for name in LAYOUTS}
    assert similar(files, None) == []


@pytest.mark.slow
def test_copies_are_found_after_libreoffice_has_saved_them(similar, tmp_path):
    (tmp_path / "a.xlsx").write_bytes(exercise_bytes(MODEL, "Я" * 150, retyped="Cat Fox"))
    (tmp_path / "b.xlsx").write_bytes(source := own_bytes(MODEL))
    exercise, copy = libreoffice([tmp_path / "a.xlsx", tmp_path / "b.xlsx"], tmp_path / "out")
    files = {"Ann Lee": source, "Bob Ray": copy.read_bytes(), "Cat Fox": exercise.read_bytes()}
    expected = [(["Cat Fox"], ["issued"]), (["Ann Lee", "Bob Ray"], ["layout", "formulas"])]
    assert similar(files) == expected


@pytest.mark.slow
def test_a_class_of_thirty_has_its_three_copies_flagged_and_no_others(executor):
    made = moodle_class()
    options = {"roster": made.roster_file, "executor": executor}
    grades = statetable.grade(COURSE, made.zip_file, io.BytesIO(), **options)
    planted = [sorted(each.name for each in students) for students in made.copies.values()]
    assert sorted(sorted(each.students) for each in grades.similar) == sorted(planted)
