"""`--personal`: each student's own figures. The students are made up."""

import io
import zipfile

import openpyxl
import pytest

import statetable
from statetable.course.personal import Personal
from statetable.course.register import Assignment
from statetable.errors import StatetableError
from statetable.formats.document import from_document
from tests.support.command_line import run
from tests.support.files import read_course
from tests.support.further_steps import availabilities, probability
from tests.support.submissions import FilledExercise

SECRET = "весна 2027"
COURSE = """variant,x1,x2,x3,x4,x5
from,A,C,C,A,D
to,C,B,D,D,B
mtbf,4000,6000,5000,3000,8000
mttr,14,14,14,14,14
1,1,1,1,1,1
"""
ROSTER = "student,variant\nAnna Koval,1\nBoris Petrenko,1\n"


@pytest.fixture(scope="module")
def personal():
    return Personal(SECRET)


@pytest.fixture(scope="module")
def lab(tmp_path_factory, executor):
    """The issued files, and each exercise solved with the figures that it shows."""
    folder = tmp_path_factory.mktemp("lab")
    (folder / "course.csv").write_text(COURSE)
    (folder / "roster.csv").write_text(ROSTER)
    course, roster = folder / "course.csv", folder / "roster.csv"
    issued = statetable.variants(
        course, folder, roster=roster, personal=SECRET, executor=executor
    ).variants
    works = {}
    for each in issued:
        rows = openpyxl.load_workbook(each.exercise)["Inputs"]["A5:D9"]
        figures = {row[0].value: {"mtbf": row[3].value} for row in rows}
        model = read_course(course).model("1").with_figures(figures)
        works[each.student] = FilledExercise(each.exercise, model)
    return folder, issued, works, executor


def data(work):
    work.book.worksheets[0]._images.clear()  # openpyxl can save a picture only once
    return work.save(io.BytesIO()).getvalue()


def graded(lab, files=None, **flags):
    folder, _, works, executor = lab
    files = files or {f"{name}.xlsx": data(work) for name, work in works.items()}
    flags = {"roster": folder / "roster.csv", "personal": SECRET} | flags
    return statetable.grade(folder / "course.csv", files, {}, executor=executor, **flags)


def test_the_figures_of_a_secret_never_change(personal):
    elements = {"x1": {"mtbf": 4000, "mttr": 14}, "х2": {"rate": 2e-4}, "a": 0.995, "b": {"q": 0.3}}
    elements["c"] = {"law": "weibull", "scale": 1000, "shape": 2}
    model = from_document({"elements": elements, "mission_time": 1, "system": {"works": "x1"}})
    code = personal.code(Assignment("7", "Фёдор Їжак", "К-21"))
    assert code == personal.code(Assignment("7", " федор  ЇЖАК", "к-21")) == "PF-58C0EF63-AA925A36"
    assert [each.figures for each in personal.model(model, code).elements.values()] == [
        {"mtbf": 3600.0, "mttr": 14},
        {"rate": 0.00018},
        {"p": 0.9956},
        {"q": 0.27},
        {"scale": 1100.0, "shape": 2},
    ]


def test_figures_are_round_near_the_courses_and_differ(personal, lab):
    model = read_course(lab[0] / "course.csv").model("1")
    codes = [personal.code(Assignment("1", f"Student {n}")) for n in range(200)]
    found = {tuple(e.mtbf for e in personal.model(model, c).elements.values()) for c in codes}
    assert len(found) == 200
    for figures in found:
        for own, element in zip(figures, model.elements.values(), strict=True):
            assert own == float(f"{own:.2g}") and 0.69 < own / element.mtbf < 1.31


def test_keys_and_answers_follow_each_students_figures(lab):
    folder, issued, works, _ = lab
    rows = openpyxl.load_workbook(folder / "answers.xlsx").active["B5:C6"]
    answers = {student.value: result.value for student, result in rows}
    for each in issued:
        model = works[each.student].model
        expected = pytest.approx(probability(model, availabilities(model)), abs=1e-14)
        assert each.probability == expected and answers[each.student] == expected
        assert statetable.verify(each.key).workbook == expected
    assert len(set(answers.values())) == 2


def test_the_secret_is_in_no_part_of_an_exercise(lab):
    with zipfile.ZipFile(lab[1][0].exercise) as package:
        assert not any("весна".encode() in package.read(name) for name in package.namelist())


def test_right_work_gets_full_marks_with_or_without_the_roster(lab):
    for flags in ({}, {"roster": None}):
        assert [each.mark for each in graded(lab, **flags).submissions] == [100, 100]


@pytest.mark.parametrize(
    ("secret", "words"),
    [(None, "Grade with --personal"), ("осень", "another secret"), (" ", "empty")],
)
def test_a_missing_or_other_secret_stops_the_run(lab, secret, words):
    with pytest.raises(StatetableError, match=words):
        graded(lab, personal=secret)


def test_a_secret_for_plain_exercises_stops_the_run(lab):
    course = lab[0] / "course.csv"
    statetable.variants(course, files := {}, executor=lab[3])
    blank = next(content for name, content in files.items() if "exercises" in name)
    work = FilledExercise(io.BytesIO(blank), read_course(course).model("1"))
    with pytest.raises(StatetableError, match="issued without --personal"):
        graded(lab, {"Anna Koval.xlsx": data(work)})


@pytest.mark.slow
def test_another_students_figures_earn_nothing_and_a_changed_code_no_mark(lab):
    anna = lab[2]["Anna Koval"]
    files = {"Anna Koval.xlsx": data(anna), "Boris Petrenko.xlsx": data(anna)}
    own, copied = graded(lab, files).submissions
    assert (own.mark, copied.mark) == (100, 0) and "Anna Koval" in copied.headline("en")
    for code in (None, "PF-00000000-00000000"):
        changed = FilledExercise(lab[1][0].exercise, anna.model)
        changed.cell("exercise_personal").value = code
        files["Boris Petrenko.xlsx"] = data(changed)
        assert [each.mark for each in graded(lab, files).submissions] == [100, None]


def test_a_name_corrected_in_the_roster_keeps_the_mark(lab, tmp_path):
    (roster := tmp_path / "roster.csv").write_text(ROSTER.replace("Anna", "Hanna"))
    files = {"Hanna Koval.xlsx": data(lab[2]["Anna Koval"])}
    (work,) = graded(lab, files, roster=roster).submissions
    assert work.mark == 100 and "personal.not_on_roster" in [f.message.key for f in work.findings]


@pytest.mark.slow
def test_a_workbook_with_no_code_is_judged_by_its_students_figures(lab):
    statetable.build(lab[2]["Anna Koval"].model, built := io.BytesIO())
    files = dict.fromkeys(["Anna Koval.xlsx", "Boris Petrenko.xlsx"], built.getvalue())
    assert [each.ok for each in graded(lab, files).submissions] == [True, False]
    assert "Check the secret" in str(graded(lab, files, personal="осень").findings[0].message)


@pytest.mark.slow
def test_folders_and_files_are_named_in_the_language_only_under_the_flag(
    lab, monkeypatch, tmp_path
):
    monkeypatch.chdir(tmp_path)
    course, flags = lab[0] / "course.csv", ("--lang", "uk", "--local-names")
    run("variants", course, "-o", "plain", "--lang", "uk")
    run("variants", course, "-o", "own", *flags)
    run("grade", course, "own/завдання", *flags)

    def names(folder):
        return {path.name for path in (tmp_path / folder).iterdir()}

    assert names("plain") == {"exercises", "keys", "answers.xlsx"}
    assert names("own") == {"завдання", "ключі", "відповіді.xlsx"}
    assert names(".") == {"plain", "own", "відомість.xlsx", "відомість-перевірені"}
