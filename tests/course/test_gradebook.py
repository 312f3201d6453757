"""The gradebook, and what becomes of the teacher's edits when the work is graded again."""

import datetime
import io
import json

import openpyxl
import pytest
from openpyxl.comments import Comment

import statetable
from statetable.errors import StatetableError
from statetable.seal import is_untouched
from tests.support.cases import ROOT
from tests.support.command_line import run, run_json
from tests.support.engines import libreoffice
from tests.support.files import read_course
from tests.support.moodle_class import PDF, exercise_bytes, named, own_bytes, worksheet
from tests.support.open_xml import assert_valid

SAMPLES = ROOT / "tests" / "samples"
COURSE = SAMPLES / "course.csv"
MODEL = read_course(COURSE).model("2")
ROSTER = "student,group,variant\nRay Bob,B-10,2\nLee Ann,B-9,2\nFox Tom,B-10,2\nKim Sue,B-9,2"
RIGHT, WRONG = exercise_bytes(MODEL), exercise_bytes(MODEL, P_system=0.5)
UNDECIDED, OWN = exercise_bytes(MODEL, P_system="=MYSTERY()"), own_bytes(MODEL)
FILES = {"Lee.xlsx": WRONG, "Ray.xlsx": UNDECIDED, "Fox.xlsx": OWN}


class Teacher:
    def __init__(self, executor):
        self.files, self.written, self._executor = dict(FILES), {}, executor

    def grade(self, roster=ROSTER, **options):
        options["roster"] = roster and named(roster.encode(), "roster.csv")
        self.grades = statetable.grade(
            COURSE, self.files, self.written, executor=self._executor, **options
        )
        return {each.student: each.mark for each in self.grades.students}

    def book(self, **options):
        return openpyxl.load_workbook(io.BytesIO(self.written["gradebook.xlsx"]), **options)

    def save(self, book):
        book.save(file := io.BytesIO())
        self.written["gradebook.xlsx"] = file.getvalue()

    def type(self, **cells):
        book = self.book()
        for address, value in cells.items():
            book.active[address] = value
        self.save(book)


@pytest.fixture
def teacher(executor):
    return Teacher(executor)


def test_a_row_for_each_student_by_group_with_the_attempt_that_counts(teacher):
    teacher.files |= {"Lee 2.xlsx": OWN, "Lee.pdf": PDF, "Fox/report.docx": b"?", "Kim.pdf": PDF}
    teacher.grade()
    rows = teacher.book(data_only=True).active.iter_rows(min_row=6, values_only=True)
    assert [(*row[:3], *row[14:18]) for row in rows] == [
        ("Lee Ann", "B-9", "Lee.xlsx", 0, 90, 10, 2),
        ("Kim Sue", "B-9", "Kim.pdf", "—", "—", 0, 1),
        ("Ray Bob", "B-10", "Ray.xlsx", "?", 90, 10, 1),
        ("Fox Tom", "B-10", "Fox.xlsx", 1, 100, 5, 1),
    ]
    reports = [work for work in teacher.grades.submissions if work.kind == "report"]
    assert [(work.file.name, work.ok) for work in reports] == [
        ("report.docx", True),
        ("Lee.pdf", True),
    ]
    assert list(teacher.grades.students_table["decided"]) == [True, False, False, True]


def test_all_steps(teacher):
    assert teacher.grade(steps="all") == {
        "Lee Ann": 90,
        "Kim Sue": None,
        "Ray Bob": 90,
        "Fox Tom": 50,
    }
    assert [len(work.steps) for work in teacher.grades.submissions] == [10, 10, 10]
    with pytest.raises(StatetableError, match="steps"):
        teacher.grade(steps="some")


def test_edits_outlive_any_number_of_gradings_and_reach_moodle_and_the_copies(teacher):
    teacher.grade()
    teacher.type(O4=11, O6=0.5, P7=75, O8=1, G9=0, T8="seen")
    saved = teacher.written["gradebook.xlsx"]
    expected = {"Lee Ann": 73, "Kim Sue": 75, "Ray Bob": 100, "Fox Tom": 94}  # 14.5/20 and 15/16
    sheet = worksheet([(1, "Sue Kim"), (2, "Bob Ray")])
    for options in ({}, {"lang": "uk"}, {"force": True}, {"moodle": sheet}):
        assert teacher.grade(**options) == expected
    assert [each.note for each in teacher.grades.students] == ["", "", "seen", ""]
    assert teacher.written["gradebook-earlier/1.xlsx"] == saved
    assert not is_untouched(io.BytesIO(teacher.written["gradebook.xlsx"]))
    assert b",75.00,100.00," in teacher.written["gradebook-moodle.csv"]
    copy = openpyxl.load_workbook(io.BytesIO(teacher.written["gradebook-marked/Ray.xlsx"]))
    assert "100%" in copy["Remarks"]["A1"].value
    teacher.type(P7=None, O6=None)
    assert teacher.grade() == expected | {"Lee Ann": 45, "Kim Sue": None}


def test_an_untouched_gradebook_is_simply_replaced(teacher):
    teacher.grade()
    teacher.files["Kim.xlsx"] = RIGHT
    assert (teacher.grade()["Kim Sue"], teacher.grades.earlier_gradebook) == (100, None)


def test_a_verdict_belongs_to_its_file_and_a_typed_mark_to_its_student(teacher):
    teacher.files["Fox 2.xlsx"] = own_bytes(MODEL, "plain")
    teacher.grade()
    teacher.type(F6=0, P8=60, F9=0)
    teacher.files |= {"Lee.xlsx": RIGHT, "Ray new.xlsx": RIGHT}
    for _ in range(2):
        assert teacher.grade() == {"Lee Ann": 100, "Kim Sue": None, "Ray Bob": 60, "Fox Tom": 80}
        lee, _, ray, fox = (each.note for each in teacher.grades.students)
        assert ("(Lee.xlsx)" in lee, "(Ray.xlsx). Mark, %: 60" in ray, fox) == (True, True, "")


def test_edits_follow_a_renamed_file_and_outlive_one_that_is_gone(teacher):
    teacher.grade(roster=None)
    teacher.type(F6=0, P7=55, F8=0)
    teacher.files = {"renamed.xlsx": OWN, "new.xlsx": RIGHT}
    for _ in range(2):
        teacher.grade(roster=None)
        rows = {r.work.file.name if r.work else r.student: r.mark for r in teacher.grades.students}
        assert rows == {"renamed.xlsx": 80, "new.xlsx": 100, "Lee.xlsx": 55, "Ray.xlsx": None}


def test_rows_may_be_sorted(teacher):
    teacher.grade()
    sheet = (book := teacher.book()).active
    sheet.move_range("A6:T6", rows=4, translate=True)
    sheet["P10"] = 1
    teacher.save(book)
    assert teacher.grade() == {"Lee Ann": 1, "Kim Sue": None, "Ray Bob": 90, "Fox Tom": 100}


def with_own_cells(teacher):
    teacher.grade()
    sheet = (book := teacher.book()).active
    sheet["A3"], sheet["V4"], sheet["V5"], sheet["W5"] = "Autumn", 0.15, "Points", "Defended"
    sheet["V9"], sheet["W9"] = "=P9*$V$4", datetime.datetime(2026, 6, 1)
    sheet["A11"], sheet["P11"] = "Mean", "=AVERAGE(P6:P9)"
    sheet["P9"].comment = Comment("asked", "")
    book.create_sheet("Mine")["B2"] = "=Gradebook!P9+SUM(A:A)+COUNT(Gradebook!P:P)"
    teacher.save(book)
    teacher.files["Day.xlsx"] = RIGHT
    for _ in range(2):
        teacher.grade(roster=ROSTER + "\nDay Eve,A,2", lang="ru")
    return teacher.book()


def test_own_columns_rows_sheets_and_comments_move_with_their_students(teacher):
    sheet = (book := with_own_cells(teacher)).active
    assert [sheet[at].value for at in ("A3", "U5", "A10", "U10", "V10", "A12", "P12")] == [
        *("Autumn", "Points", "Fox Tom", "=P10*$U$4", datetime.datetime(2026, 6, 1)),
        *("Mean", "=AVERAGE(P6:P10)"),
    ]
    assert (sheet["P10"].comment.text, sheet["P10"].data_type) == ("asked", "f")
    assert book["Mine"]["B2"].value == "='Ведомость'!P10+SUM(A:A)+COUNT('Ведомость'!P:P)"


@pytest.mark.slow
def test_libreoffice_computes_the_same_marks_and_its_saving_is_no_edit(teacher, tmp_path):
    with_own_cells(teacher)
    teacher.type(O4=3, O7=0.5, G10=0)
    marks = teacher.grade(roster=ROSTER + "\nDay Eve,A,2")
    (path := tmp_path / "marks.xlsx").write_bytes(teacher.written["gradebook.xlsx"])
    assert_valid(path)
    teacher.written["gradebook.xlsx"] = libreoffice([path], tmp_path / "calc")[0].read_bytes()
    rows = teacher.book(data_only=True).active.iter_rows(min_row=6, max_row=10, values_only=True)
    assert {row[0]: None if row[15] == "—" else row[15] for row in rows} == marks
    assert teacher.grade(roster=ROSTER + "\nDay Eve,A,2") == marks
    assert [len(each.overruled) for each in teacher.grades.students] == [0, 1, 0, 0, 1]
    assert {each.typed_mark for each in teacher.grades.students} == {None}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("way", ["typed", "assigned"])
def test_a_file_in_doubt_is_settled_by_naming_its_student(teacher, way):
    teacher.files["in/lab.xlsx"] = RIGHT
    assert teacher.grade()[""] == 100
    doubtful = teacher.grades.students[-1].work
    assert (doubtful.is_nobodys, len(doubtful.to_dict("en")["candidates"])) == (True, 4)
    if way == "typed":
        teacher.type(A10="kim", T10="by mail")
    for assign in ({"lab.xlsx": "Sue Kim"} if way == "assigned" else None, None):
        marks = teacher.grade(assign=assign)
        assert (marks["Kim Sue"], len(marks), teacher.grades.absent) == (100, 4, ())
    assert teacher.grades.students[1].note == ("by mail" if way == "typed" else "")
    teacher.files["in/lab.xlsx"] = WRONG
    assert teacher.grade()["Kim Sue"] is None


@pytest.mark.slow
def test_naming_a_student_on_the_command_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "lab.xlsx").write_bytes(RIGHT)
    (tmp_path / "roster.csv").write_text(ROSTER)
    grade = ("grade", COURSE, "in", "--roster", "roster.csv")
    assert "Files without a student: 1" in run(*grade).stdout
    for wrong, words in {
        "lab.xlsx": "FILE=",
        "lap.xlsx=Kim": "no file",
        "lab.xlsx=X": "roster",
    }.items():
        status, printed = run_json(*grade, "--assign", wrong)
        assert (status, words in printed["error"]) == (2, True)
    _, printed = run_json(*grade, "--assign", "in/lab.xlsx=Kim")
    assert printed["submissions"][0]["student"] == "Kim Sue"


@pytest.mark.parametrize("version", [1, 2])
def test_stored_gradebooks_of_each_format_keep_their_edits(teacher, version):
    """Both samples were written for `FILES`. Lee's last step is wrong in them, and Ray's is "?"."""
    teacher.written["gradebook.xlsx"] = (SAMPLES / f"gradebook-format-{version}.xlsx").read_bytes()
    sheet = (book := teacher.book()).active
    rows = {row[0].value: row[0].row for row in sheet.iter_rows(min_row=6)}
    sheet["F4"], sheet[f"P{rows['Kim Sue']}"] = 2, 75
    sheet[f"P{rows['Fox Tom']}"], sheet[f"V{rows['Fox Tom']}"] = 95, "late"
    if version == 1:  # it has no digests, so its verdicts hold for a file of the same name
        sheet[f"O{rows['Ray Bob']}"], sheet[f"G{rows['Lee Ann']}"] = 1, 0
    teacher.save(book)
    saved = teacher.written["gradebook.xlsx"]
    lee, ray = (82, 100) if version == 1 else (91, 91)
    assert teacher.grade() == {"Lee Ann": lee, "Kim Sue": 75, "Ray Bob": ray, "Fox Tom": 95}
    assert teacher.book().active["U9"].value == "late"
    assert teacher.written["gradebook-earlier/1.xlsx"] == saved


def test_a_verdict_of_the_first_release_is_not_taken_for_the_teachers(teacher):
    teacher.written["gradebook.xlsx"] = (SAMPLES / "gradebook-format-1.xlsx").read_bytes()
    teacher.type()
    teacher.files = dict.fromkeys(FILES, RIGHT)
    assert teacher.grade() == {"Lee Ann": 100, "Kim Sue": None, "Ray Bob": 100, "Fox Tom": 100}


def test_what_is_no_gradebook_of_ours_is_not_replaced(tmp_path, teacher):
    (path := tmp_path / "marks.xlsx").write_bytes(OWN)
    with pytest.raises(StatetableError, match="force"):
        statetable.grade(COURSE, FILES, path)
    assert path.read_bytes() == OWN
    teacher.grade()
    (book := teacher.book())["statetable"]["A1"] = json.dumps({"format": 3})
    teacher.save(book)
    with pytest.raises(StatetableError, match="later version"):
        teacher.grade()
