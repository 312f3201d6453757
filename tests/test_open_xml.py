"""Every kind of file that we write passes Microsoft's Open XML validator.

The validator takes half a second for a file, so the quick run has the main kinds in one language.
"""

import openpyxl
import pytest

import statetable
from statetable.formats.tables.starters import TABLE_STARTERS
from statetable.locale import LANGUAGES
from statetable.workbook.sheets import states
from tests.support.cases import ROOT, case, model_from
from tests.support.open_xml import assert_valid, faults
from tests.support.rewrites import edit_parts
from tests.support.workbooks import built

COURSE = ROOT / "tests" / "samples" / "course.csv"
# Between them, these have every kind of sheet.
WORKBOOKS = {
    "branch-office": {"simulate": True, "limit": 0.01},
    "fault-tree": {},
    "majority": {},
    "processors": {},
}
AWKWARD = """
title = "=1+1 <&> \\u001b _x0041_"
[elements]
'a"b<c>&' = { p = 0.9, label = "\\u0000 @SUM(A1)" }
"http://a.example" = 0.8
[system]
paths = [['a"b<c>&'], ["http://a.example"]]
"""

in_each_language = pytest.mark.parametrize(
    "lang", [pytest.param(lang, marks=[pytest.mark.slow] * (lang != "ru")) for lang in LANGUAGES]
)


@in_each_language
def test_the_workbook_with_every_law(lang, tmp_path):
    assert_valid(built(case("every-law"), tmp_path, lang=lang, limit=0.01))


@pytest.mark.slow
@pytest.mark.parametrize("lang", LANGUAGES)
@pytest.mark.parametrize("name", WORKBOOKS)
def test_the_other_kinds_of_sheet(name, lang, tmp_path):
    model = ROOT / "templates" / f"{name}.toml"
    assert_valid(built(model, tmp_path, lang=lang, **WORKBOOKS[name]))


@pytest.mark.slow
def test_a_state_table_on_several_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(states, "ROWS_PER_SHEET", 16)
    assert_valid(built(case("bridge"), tmp_path))


@pytest.mark.slow
def test_awkward_names_and_labels(tmp_path):
    model = model_from(AWKWARD)
    assert_valid(built(model, tmp_path), statetable.report(model, tmp_path / "a.docx").file)


@in_each_language
def test_the_report(lang, tmp_path):
    assert_valid(statetable.report(case("majority"), tmp_path / "a.docx", lang=lang).file)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["branch-office", "every-law"])
def test_a_report_with_simulations_or_a_fault_tree(name, tmp_path):
    assert_valid(statetable.report(case(name), tmp_path / "a.docx").file)


@pytest.mark.slow
@in_each_language
def test_the_files_of_a_class(lang, tmp_path, executor):
    (roster := tmp_path / "roster.csv").write_text("student,variant\nAnn Lee,3\n")
    options = {"roster": roster, "lang": lang, "executor": executor}
    issued = statetable.variants(COURSE, tmp_path, **options)
    (files,) = issued.variants
    graded = statetable.grade(COURSE, files.exercise.parent, tmp_path / "marks.xlsx", **options)
    (work,) = graded.submissions
    assert_valid(files.exercise, files.key, issued.answers, graded.gradebook, work.marked_copy)


@pytest.mark.slow
def test_the_marked_copy_of_a_workbook_with_a_wrong_cell(tmp_path, executor):
    (inbox := tmp_path / "in").mkdir()
    workbook = openpyxl.load_workbook(built(statetable.load(COURSE, variant="3"), tmp_path))
    workbook["States"]["B7"] = 5
    workbook.save(inbox / "variant 3.xlsx")
    (work,) = statetable.grade(COURSE, inbox, tmp_path / "m.xlsx", executor=executor).submissions
    assert any(finding.cell for finding in work.findings)
    # openpyxl has damaged the pictures, which a copy keeps as they are.
    inherited = {each for each in faults(work.file) if each.startswith(("/xl/draw", "/xl/charts"))}
    assert set(faults(work.marked_copy)) == inherited


@pytest.mark.slow
@pytest.mark.parametrize("lang", LANGUAGES)
def test_the_starter_tables(lang, tmp_path):
    names = (*TABLE_STARTERS, "course")
    assert_valid(*(statetable.new(n, tmp_path / f"{n}.xlsx", lang=lang).file for n in names))


@in_each_language
def test_a_generated_course(lang, tmp_path):
    assert_valid(
        statetable.generate(case("grid-3x3"), tmp_path / "a.xlsx", count=2, lang=lang).file
    )


def test_the_validator_finds_a_damaged_workbook(tmp_path):
    path = built(case("bridge"), tmp_path)
    edit_parts(path, path, lambda xml: xml.replace('<row r="7"', '<row r="seven"'))
    with pytest.raises(AssertionError, match="seven"):
        assert_valid(path)


@pytest.mark.slow
def test_the_validator_finds_a_damaged_report(tmp_path):
    path = statetable.report(case("bridge"), tmp_path / "a.docx").file
    edit_parts(path, path, lambda xml: xml.replace("cantSplit", "noSplit"), "word/document.xml")
    assert "noSplit" in faults(path)[0]
    path.write_bytes(path.read_bytes()[:5000])
    assert faults(path)
