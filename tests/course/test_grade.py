import re
import shutil
import zipfile
from itertools import islice

import openpyxl
import pytest

import statetable
from statetable.commands import submissions as folders
from statetable.course.exercise.blank import blank_exercises
from statetable.course.grading import grader
from statetable.course.register import Assignment
from statetable.errors import LimitError, StatetableError
from tests.support import rewrites
from tests.support.cases import ROOT
from tests.support.command_line import run, run_json
from tests.support.engines import libreoffice
from tests.support.files import read_course
from tests.support.student_layouts import LAYOUTS
from tests.support.student_mistakes import plant
from tests.support.student_workbooks import StudentWorkbook
from tests.support.submissions import FilledExercise

SAMPLE = ROOT / "tests" / "samples" / "course.csv"
COURSE = read_course(SAMPLE)


def exercise(path, variant, student="", **way):
    """A blank exercise at `path`, and its filling, which is not yet saved."""
    path.parent.mkdir(parents=True, exist_ok=True)
    model = COURSE.model(variant)
    path.write_bytes(blank_exercises(model, [Assignment(str(variant), student)], "en")[0])
    return FilledExercise(path, model, **way)


def filled(path, variant, student="", **cells):
    work = exercise(path, variant, student)
    for name, value in cells.items():
        work.cell(name).value = value
    return work.save(path)


def own(path, variant, layout="textbook", mistake=None):
    work = StudentWorkbook(COURSE.model(variant), LAYOUTS[layout])
    assert mistake is None or plant(work, mistake)
    return work.save(path)


@pytest.fixture
def inbox(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def grade(inbox, executor):
    def graded(output=inbox.parent / "marks.xlsx", **options):
        result = statetable.grade(SAMPLE, inbox, output, executor=executor, **options)
        return {each.file.stem: each for each in result.submissions}

    return graded


def keys(work):
    return [finding.message.key.partition(".")[2] for finding in work.findings]


def good_files(inbox, count):
    """The first `count` of thirty; the name of each, with its variant."""
    return {path.name: str(variant) for path, variant in islice(_good_files(inbox), count)}


def _good_files(inbox):
    yield own(inbox / "nameless.xlsx", 5), 5
    for at in range(12):
        path = inbox / f"Student {at:02} variant {at % 5 + 1}.xlsx"
        exercise(path, at % 5 + 1, by_hand=3 if at % 2 else None).save(path)
        yield path, at % 5 + 1
    first = inbox / "Student 00 variant 1.xlsx"
    for way in rewrites.HARMLESS[:8]:
        yield way(first, inbox / f"{way.__name__} v1.xlsx"), 1
    yield rewrites.to_xlsm(first, inbox / "Вариант_01.xlsm"), 1
    for layout in list(LAYOUTS)[:8]:
        yield own(inbox / f"{layout} вариант 2.xlsx", 2, layout), 2


def bad_files(inbox):
    """One of every bad kind; the name of each, with its mark and words of its first remark."""
    good = filled(inbox / "typed total v1.xlsx", 1, P_system=0.5)
    exercise(inbox / "blank v1.xlsx", 1)
    filled(inbox / "circular v1.xlsx", 1, P_system="=J4")
    filled(inbox / "linked v1.xlsx", 1, P_system="=[1]Sheet1!A1")
    filled(inbox / "error v1.xlsx", 1, P_system="=1/0")
    filled(inbox / "unknown function v1.xlsx", 1, P_system='=MYSTERY("a")')
    filled(inbox / "borrowed variant 1.xlsx", 2, exercise_variant="1")
    own(inbox / "own borrowed var 5.xlsx", 2)
    own(inbox / "own flipped v2.xlsx", 2, mistake="flipped bit")
    openpyxl.Workbook().save(inbox / "empty sheet.xlsx")
    openpyxl.Workbook().save(inbox / "no table v3.xlsx")
    (inbox / "empty.xlsx").touch()
    (inbox / "cut off.xlsx").write_bytes(good.read_bytes()[:5000])
    (inbox / "csv.xlsx").write_text("a,b\n1,2\n")
    (inbox / "scan.pdf").write_text("%PDF-1.4\n")
    ole = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(1024)
    (inbox / "old.xls").write_bytes(ole + "Workbook\0".encode("utf-16-le"))
    (inbox / "password.xlsx").write_bytes(ole + "EncryptedPackage".encode("utf-16-le"))
    with zipfile.ZipFile(inbox / "calc.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", "<a/>")
    entity = '<!DOCTYPE worksheet [<!ENTITY a "a">]><worksheet'
    rewrites.edit_parts(good, inbox / "entity.xlsx", lambda xml: xml.replace("<worksheet", entity))
    rewrites.edit_parts(good, inbox / "bad xml.xlsx", lambda xml: xml[:-200])
    return {
        "typed total v1.xlsx": (90, "not computed from"),
        "blank v1.xlsx": (0, "not been filled"),
        "circular v1.xlsx": (90, "ircular"),
        "linked v1.xlsx": (90, "another workbook"),
        "error v1.xlsx": (90, "#DIV/0!"),
        "unknown function v1.xlsx": (90, "MYSTERY"),
        "borrowed variant 1.xlsx": (0, "work of variant 2"),
        "own borrowed var 5.xlsx": (0, "work of variant 2"),
        "own flipped v2.xlsx": (80, "state"),
        "empty sheet.xlsx": (None, "match a variant"),
        "no table v3.xlsx": (None, "table"),
        "empty.xlsx": (None, "empty"),
        "cut off.xlsx": (None, "damaged"),
        "csv.xlsx": (None, "CSV"),
        "scan.pdf": (None, "PDF"),
        "old.xls": (None, ".xls"),
        "password.xlsx": (None, "password"),
        "calc.ods": (None, ".ods"),
        "entity.xlsx": (None, "entit"),
        "bad xml.xlsx": (None, "damaged"),
    }


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("count", [2, 30])
def test_good_files_and_one_of_every_bad_kind_in_one_run(inbox, tmp_path, monkeypatch, count):
    monkeypatch.setattr(folders, "find_libreoffice", lambda: None)
    good, bad = good_files(inbox, count), bad_files(inbox)
    (inbox / "~$open in Excel.xlsx").write_text("lock")
    before = {path: path.read_bytes() for path in inbox.iterdir()}
    status, printed = run_json("grade", SAMPLE, inbox, "-o", tmp_path / "marks.xlsx")
    rows = {row["file"].removeprefix(str(inbox))[1:]: row for row in printed["submissions"]}
    assert (status, len(good), set(rows)) == (1, count, {*good, *bad})
    found = {name: (rows[name]["ok"], rows[name]["variant"], rows[name]["mark"]) for name in good}
    assert found == {name: (True, variant, 100) for name, variant in good.items()}
    for name, (mark, words) in bad.items():
        assert (rows[name]["ok"], rows[name]["mark"]) == (False, mark), name
        assert words in rows[name]["findings"][0]["message"], name
    assert {path: path.read_bytes() for path in inbox.iterdir()} == before
    sheet = openpyxl.load_workbook(tmp_path / "marks.xlsx", data_only=True).active
    marks = {row[2]: row[15] for row in sheet.iter_rows(min_row=6, values_only=True)}
    assert marks == {n: "—" if row["mark"] is None else row["mark"] for n, row in rows.items()}


@pytest.mark.slow
def test_every_key_of_the_shipped_course_verifies_and_every_exercise_can_be_solved(tmp_path):
    shipped = ROOT / "templates" / "course.csv"
    course, made = read_course(shipped), statetable.variants(shipped, tmp_path)
    assert (made.ok, len(made.variants)) == (True, 30)
    for at, each in enumerate(made.variants):
        if at % 3 == 0:
            FilledExercise(each.exercise, course.model(each.variant), by_hand=4).save(each.exercise)
    graded = statetable.grade(shipped, tmp_path / "exercises", tmp_path / "marks.xlsx")
    assert list(graded.submissions_table["mark"]) == [100, 0, 0] * 10


@pytest.mark.slow
def test_marks_follow_the_teachers_weights(inbox, grade, tmp_path):
    filled(inbox / "1.xlsx", 1, P_system=0.5)
    own(inbox / "2.xlsx", 2, mistake="short sum")
    assert [work.mark for work in grade().values()] == [90, 80]
    book = openpyxl.load_workbook(tmp_path / "marks.xlsx")
    book.active["O4"] = 6
    book.save(tmp_path / "weighted.xlsx")
    (copy,) = libreoffice([tmp_path / "weighted.xlsx"], tmp_path / "calc")
    sheet = openpyxl.load_workbook(copy, data_only=True).active
    assert (sheet["P6"].value, sheet["P7"].value) == (60, 40)


def test_a_few_right_rows_do_not_earn_the_later_steps(inbox, grade):
    work = StudentWorkbook(COURSE.model(2), LAYOUTS["plain"])
    dropped = {work.key(role, row) for role in work.at for row in range(len(work.states) - 8)}
    work.cells = {key: content for key, content in work.cells.items() if key not in dropped}
    work.save(inbox / "2.xlsx")
    assert (grade()["2"].mark or 0) <= 20


def test_generated_workbooks_are_pointed_out_and_judged_against_the_course(inbox, grade, executor):
    (course := inbox.parent / "one.csv").write_text("\n".join(SAMPLE.read_text().split("\n")[:6]))
    key = statetable.variants(course, inbox.parent / "out", executor=executor).variants[0].key
    shutil.copy(key, inbox / "mine.xlsx")
    statetable.build(
        COURSE.model(4).with_figures({"x1": {"mtbf": 1}}), inbox / "4.xlsx", verify=False
    )
    works = grade()
    mine, edited = works["mine"], works["4"]
    assert (mine.ok, mine.variant, mine.mark, keys(mine)) == (True, "1", None, ["is_key"])
    assert (edited.ok, edited.steps["inputs"], keys(edited)[-1]) == (False, False, "is_built")


def test_what_a_file_says_of_itself_does_not_count(inbox, grade):
    filled(inbox / "variant 1.xlsx", 1, exercise_variant="2")
    filled(inbox / "nameless.xlsx", 3, exercise_variant="4")
    for name, variant in (("variant 1", "1"), ("nameless", "3")):
        work = grade()[name]
        assert (work.variant, work.mark, keys(work)) == (variant, 100, ["cell_disagrees"])


def test_a_hint_in_the_name_does_not_outrank_the_contents(inbox, grade):
    filled(inbox / "lab 3 v2.xlsx", 4)
    filled(inbox / "3.xlsx", 1, P_system=0.5)
    own(inbox / "own v5.xlsx", 2)
    own(inbox / "1.xlsx", 4, mistake="short sum")
    own(inbox / "all links v4.xlsx", 1, mistake="short sum")
    assert {name: (work.variant, work.mark) for name, work in grade().items()} == {
        "lab 3 v2": ("4", 100),
        "3": ("1", 90),
        "own v5": ("2", 100),
        "1": ("4", 80),
        "all links v4": ("1", 80),
    }


def test_a_variant_that_the_course_lacks_is_pointed_out(inbox, grade):
    filled(inbox / "Student 01 variant 99.xlsx", 2)
    (work,) = grade().values()
    assert (work.variant, work.ok, keys(work)) == ("2", True, ["name_unknown"])


def retyped(path, edit):
    book = openpyxl.load_workbook(path)
    for cell in (cell for sheet in book for row in sheet.iter_rows() for cell in row):
        if isinstance(cell.value, str) and not cell.value.startswith("="):
            cell.value = edit(cell.value)
    return book


@pytest.mark.parametrize(
    ("heading", "title"),
    [(r"Элемент \1", None), (r"\1", "Работа 2. Вариант №4"), (r"x\1", "variant 2")],
)
def test_a_faulty_workbook_without_a_name_is_known_by_links_or_title(inbox, grade, heading, title):
    own(inbox / "work.xlsx", 4, mistake="short sum")
    book = retyped(inbox / "work.xlsx", lambda text: re.sub(r"^x(\d+)$", heading, text))
    book.create_sheet("Title")["A1"] = title
    book.save(inbox / "work.xlsx")
    work = grade()["work"]
    assert (work.variant, work.mark) == ("4", 80)


def test_the_roster_outranks_the_files_name(inbox, grade, tmp_path, executor):
    roster = tmp_path / "roster.csv"
    roster.write_text("student,variant\n" + "".join(f"Student 0{n},{n}\n" for n in range(1, 6)))
    filled(inbox / "Student 01 variant 2.xlsx", 2)
    filled(inbox / "Student 02_417_file" / "lab.xlsx", 2, "Student 03")
    filled(inbox / "signed.xlsx", 4, "Student 04")
    filled(inbox / "signed again.xlsx", 4, "Student 04")
    filled(inbox / "stranger.xlsx", 5)
    found = {n: (w.student, w.mark, keys(w)) for n, w in grade(roster=roster).items()}
    assert found == {
        "Student 01 variant 2": ("Student 01", 0, ["other_variant", "name_disagrees"]),
        "lab": ("Student 02", 100, ["signed_by_other"]),
        "signed": ("Student 04", 100, ["several_files"]),
        "signed again": ("Student 04", 100, ["several_files"]),
        "stranger": ("", 100, ["may_be_of"]),
    }
    rows = openpyxl.load_workbook(tmp_path / "marks.xlsx").active.iter_rows(values_only=True)
    assert [row[0] for row in rows if row[4] == "not handed in"] == ["Student 03", "Student 05"]


def test_the_marked_copy_explains_the_faulty_cell_and_can_be_mended_and_handed_in(inbox, grade):
    filled(inbox / "=1+1 v1.xlsx", 1, P_system="=SUM(J11:J42)")
    book = openpyxl.load_workbook(grade(lang="ru")["=1+1 v1"].marked_copy)
    cell = book["States"]["J4"]
    assert (book.active.title, cell.fill.fgColor.rgb[2:]) == ("Замечания", "FFC7CE")
    assert "В сумму входит" in cell.comment.text
    assert openpyxl.load_workbook(inbox.parent / "marks.xlsx").active["C6"].data_type == "s"
    cell.value = "=SUMIF(I11:I42,1,J11:J42)"
    book.save(inbox / "mended.xlsx")
    mended = grade()["mended"]
    again = openpyxl.load_workbook(mended.marked_copy)
    assert (mended.mark, again["States"]["J4"].comment) == (100, None)
    assert again.sheetnames[:2] == ["Remarks", "Task"]


def test_a_copy_that_cannot_be_written_changes_no_mark(inbox, grade):
    filled(inbox / "1.xlsx", 1)
    copy = grade()["1"].marked_copy
    openpyxl.load_workbook(copy).save(copy)  # the teacher has written in it
    work = grade()["1"]
    assert (work.ok, work.mark, work.marked_copy, keys(work)) == (True, 100, None, ["no_copy"])
    assert grade(force=True)["1"].marked_copy == copy


@pytest.mark.parametrize("error", [KeyError("bug"), PermissionError(13, "Locked"), MemoryError()])
def test_any_exception_costs_one_row(inbox, grade, monkeypatch, error):
    def read(file, read_workbook=grader.read_workbook):
        if file.name.stem == "2":
            raise error
        return read_workbook(file)

    shutil.copy(filled(inbox / "1.xlsx", 1), inbox / "2.xlsx")
    monkeypatch.setattr(grader, "read_workbook", read)
    assert [(w.variant, w.ok, w.mark) for w in grade().values()] == [
        ("1", True, 100),
        ("2", False, None),
    ]


def test_earlier_outputs_are_not_submissions_and_submissions_are_never_outputs(inbox, grade):
    filled(inbox / "1.xlsx", 1)
    for name in ("first.xlsx", "first.xlsx", "second.xlsx"):
        assert list(grade(inbox / name)) == ["1"]
    with pytest.raises(StatetableError, match="submission"):
        grade(inbox / "1.xlsx", force=True)


def test_exit_status(inbox, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("grade", SAMPLE, "in").exit_code == run("grade", SAMPLE, "none").exit_code == 2
    filled(inbox / "1.xlsx", 1)
    assert run("grade", SAMPLE, "in", "-o", "marks.csv").exit_code == 2
    result = run("grade", SAMPLE, "in", "--lang", "uk")
    assert (result.exit_code, "Без помилок: 1 з 1" in result.stdout) == (0, True)
    assert (tmp_path / "gradebook-marked" / "1.xlsx").is_file()
    monkeypatch.setattr(folders, "MAX_SUBMISSIONS", 0)
    with pytest.raises(LimitError):
        statetable.grade(SAMPLE, "in")
