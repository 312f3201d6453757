"""Moodle is not run here. `as_moodle_reads` follows the rules of its importers instead."""

import csv
import io
import zipfile

import openpyxl
import pytest

import statetable
from statetable.errors import StatetableError
from tests.support.cases import ROOT
from tests.support.command_line import run
from tests.support.files import read_course
from tests.support.moodle_class import (
    COURSE,
    exercise_bytes,
    moodle_class,
    named,
    worksheet,
    zipped,
)

SAMPLE = ROOT / "tests" / "samples" / "course.csv"
MODEL = read_course(SAMPLE).model("2")
RIGHT, WRONG = exercise_bytes(MODEL), exercise_bytes(MODEL, P_system=0.5)
PEOPLE = [(1, "Ann Lee"), (2, "Bob Ray"), (3, "Ann Lee")]


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def as_moodle_reads(written, original):
    """The grades and the feedback files, by participant. No other cell may have changed."""
    before, after = rows_of(original.getvalue()), rows_of(written["gradebook-moodle.csv"])
    assert [row[:4] + row[5:] for row in after] == [row[:4] + row[5:] for row in before]
    grades = {
        int(row[0].removeprefix("Participant ").removeprefix("Участник")): row[4]
        for row in after[1:]
    }
    files = {}
    with zipfile.ZipFile(io.BytesIO(written["gradebook-feedback.zip"])) as archive:
        for name in (name for name in archive.namelist() if not name.startswith(".")):
            folder, _ = name.split("/")
            _, number, kind, plugin, *_ = folder.split("_", 4)
            assert (kind, plugin) == ("assignsubmission", "file")
            assert files.setdefault(int(number), archive.read(name)) == archive.read(name)
    return {number: grade for number, grade in grades.items() if grade}, files


@pytest.fixture
def sent(executor):
    def graded(files, sheet=None, **options):
        sheet, written = sheet or worksheet(PEOPLE), {}
        grades = statetable.grade(
            SAMPLE, files, written, moodle=sheet, executor=executor, **options
        )
        why = [finding.message.key.removeprefix("grading.moodle_") for finding in grades.findings]
        return as_moodle_reads(written, sheet)[0], why

    return graded


def folder(number, name=None):
    return f"{name or dict(PEOPLE)[number]}_{number}_assignsubmission_file"


@pytest.mark.slow
def test_a_class_of_thirty_from_its_zip_to_the_worksheet(executor):
    made, written = moodle_class(), {}
    options = {"roster": made.roster_file, "moodle": made.worksheet_file, "executor": executor}
    grades = statetable.grade(COURSE, made.zip_file, written, **options)
    by_folder = {each.folder: each.name for each in made.students}
    assert len(grades.submissions) == 31
    assert [w.student for w in grades.submissions] == [
        by_folder[w.file.parts[0]] for w in grades.submissions
    ]
    by_group = sorted(made.students, key=lambda each: each.group)
    assert [(r.student, r.mark) for r in grades.students] == [(s.name, s.mark) for s in by_group]
    assert [r.student for r in grades.students if len(r.attempts) > 1] == ["Толстая Мария Львовна"]
    assert {each.student for each in grades.absent} == {s.name for s in made.students if not s.file}
    sent, feedback = as_moodle_reads(written, made.worksheet_file)
    decided = [s for s in made.students if s.mark is not None and s.way != "unknown function"]
    out_of_15 = {100: "15,00", 90: "13,50", 80: "12,00", 0: "0,00"}
    assert sent == {each.moodle_id: out_of_15[each.mark] for each in decided}
    assert (set(feedback), len(grades.findings)) == (set(sent), 3)
    assert "90%" in openpyxl.load_workbook(io.BytesIO(feedback[702])).active["A1"].value


def test_without_a_roster_namesakes_are_told_apart_by_their_numbers(sent):
    files = {f"{folder(1)}_/a.xlsx": RIGHT, f"{folder(3)}_a.xlsx": WRONG}
    assert sent(files) == ({1: "100.00", 3: "90.00"}, [])


def test_with_a_roster_two_folders_for_one_student_are_in_doubt(sent):
    files = {f"{folder(1)}/a.xlsx": RIGHT, f"{folder(3)}/a.xlsx": WRONG}
    roster = named(b"student,variant\nLee Ann,2", "roster.csv")
    assert sent(files, roster=roster) == ({}, ["whose", "whose"])
    assert sent(files, roster=roster, assign={folder(3): "Lee"})[0][3] == "90.00"


def test_work_that_came_by_mail_finds_its_row_by_a_name_that_only_one_has(sent):
    roster = named(b"student,variant\nLee Ann,2\nRay Bob,2", "roster.csv")
    assert sent({"Lee.xlsx": RIGHT, "Ray.xlsx": WRONG}, roster=roster) == ({2: "90.00"}, ["no_row"])


def test_the_number_of_a_team_or_of_another_assignment_is_no_ones(sent, executor):
    files = {f"{folder(2, 'Team A')}/a.xlsx": RIGHT}
    assert sent(files) == ({}, ["no_row"])
    anonymous = io.BytesIO(b"Identifier,Status,Grade,Maximum Grade\nParticipant 2,-,,10")
    assert statetable.grade(SAMPLE, files, {}, moodle=anonymous, executor=executor).findings


def test_a_grade_that_is_there_is_replaced_only_by_force(sent):
    files = {f"{folder(1)}/a.xlsx": RIGHT, f"{folder(2)}/a.xlsx": RIGHT}
    sheet = worksheet(PEOPLE, maximum="5.00", grades={1: "4.00", 2: "5", 3: "3.00"})
    assert sent(files, sheet) == ({1: "4.00", 2: "5.00", 3: "3.00"}, ["has_grade"])
    assert sent(files, sheet, force=True) == ({1: "5.00", 2: "5.00", 3: "3.00"}, [])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("ID,Name,Nr,Status,Bewertung,Bestwertung,x\nTeilnehmer/in1,Ann Lee,77,-,,10,Ja", "utf-8"),
        ("Ідентифікатор;Ім’я;Статус;Оцінка;Макс;x\r\nУчасник1;Ann Lee;-;;10;Так", "cp1251"),
        ("Identifier,Status,Grade,Maximum Grade,x\nParticipant 1,-,,10,Yes", "utf-16"),
    ],
)
def test_other_languages_anonymous_marking_and_a_worksheet_saved_by_excel(executor, text, encoding):
    name = "Participant" if "Ann" not in text else None
    files, sheet = {f"{folder(1, name)}/a.xlsx": WRONG}, io.BytesIO(text.encode(encoding))
    statetable.grade(SAMPLE, files, written := {}, moodle=sheet, executor=executor)
    assert rows_of(written["gradebook-moodle.csv"])[1][-3:-1] == ["9.00", "10"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (worksheet(PEOPLE, maximum="Fail\nPass").getvalue(), "not a scale"),
        *((data, "not Moodle's") for data in (b"", b"student,variant\nLee,2", RIGHT)),
    ],
    ids=["scale", "empty", "roster", "workbook"],
)
def test_a_wrong_worksheet_is_refused_before_any_work(data, words):
    with pytest.raises(StatetableError, match=rf"w\.csv: .*{words}"):
        statetable.grade(SAMPLE, {"a.xlsx": RIGHT}, written := {}, moodle=named(data, "w.csv"))
    assert not written


@pytest.mark.slow
def test_on_the_command_line_and_again_in_the_same_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lab.zip").write_bytes(zipped({f"{folder(2)}/a.xlsx": RIGHT}))
    (tmp_path / "w.csv").write_bytes(original := worksheet(PEOPLE).getvalue())
    for source in ("lab.zip", "."):
        result = run("grade", SAMPLE, source, "--moodle", "w.csv")
        assert (result.exit_code, "Without a fault: 1 of 1" in result.stdout) == (0, True)
    assert rows_of((tmp_path / "gradebook-moodle.csv").read_bytes())[2][4] == "100.00"
    assert (tmp_path / "w.csv").read_bytes() == original
