"""The workbook as a file: its format, its texts, and what it may replace."""

import errno
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

import statetable
from statetable import StatetableError
from statetable.formats.document import from_document
from statetable.locale import LANGUAGES
from tests.support.cases import ROOT, case, case_path
from tests.support.command_line import run
from tests.support.ooxml import assert_conforms
from tests.support.rewrites import patch_cell
from tests.support.workbooks import built, cached_values, edited, named_cells

MODELS = {
    "branch-office": {"simulate": True},
    "every-law": {"limit": 0.01},
    "majority": {},
    "tiny-risk": {},
}
AWKWARD = ["=1+1", "+7", "-x", "@SUM(A1)", "a'b\"c<d>&e", "<r>x</r>", "_x0041_", "http://a.example"]


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("lang", LANGUAGES)
@pytest.mark.slow_after(2)
def test_the_file_keeps_to_the_specification(name, lang, tmp_path):
    result = statetable.build(case(name), tmp_path / "book.xlsx", lang=lang, **MODELS[name])
    assert result.ok
    assert_conforms(result.output)
    names = set(openpyxl.load_workbook(result.output).defined_names)
    assert names >= {"P_system", "Q_system", "P_total", "P_logic", "state_table"}


@pytest.mark.slow
def test_tables_by_block_keep_to_the_specification(tmp_path):
    assert_conforms(built(ROOT / "templates" / "processors.toml", tmp_path, lang="uk"))


@pytest.mark.parametrize(
    "cell",
    [
        '<c r="L7"><f t="shared" si="99"/><v>1</v></c>',
        '<c r="L7"><v>1</v><f>B7</f></c>',
        '<c r="L7"><f>B7</f><v>nan</v></c>',
        '<c r="L7"><f>BITAND(B7,1)</f><v>1</v></c>',
        '<c r="A7"><v>1</v></c>',
    ],
)
def test_the_check_of_the_specification_can_fail(cell, tmp_path):
    path = built(case("bridge"), tmp_path)
    with pytest.raises((AssertionError, KeyError)):
        assert_conforms(patch_cell(path, path, "States", "L7", cell))


@pytest.mark.parametrize("name", ["branch-office", "every-law", "majority"])
def test_only_inputs_and_bits_are_typed_numbers(name, tmp_path):
    model = case(name)
    workbook = openpyxl.load_workbook(built(model, tmp_path))
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    typed = [cell for cell in cells if isinstance(cell.value, int | float)]
    inputs = [cell for cell in typed if cell.parent.title == "Inputs"]
    figures = [value for own in model.figures.values() for value in own.values()]
    figures += [model.mission_time] * (model.mission_time is not None)
    assert sorted(cell.value for cell in inputs) == sorted(figures)
    if "time_inputs_table" in workbook.defined_names:
        inputs += [row[1] for row in named_cells(workbook, "time_inputs_table")]
    assert {(c.parent.title, c.value) for c in typed if c not in inputs} == {
        ("States", 0),
        ("States", 1),
    }
    for cell in inputs:
        validations = cell.parent.data_validations.dataValidation
        assert cell.fill.fgColor.rgb == "FFFFF8DC"
        assert any(cell.coordinate in validation for validation in validations)


def test_the_states_sheet_is_frozen_filtered_and_tinted(tmp_path):
    workbook = openpyxl.load_workbook(built(case("bridge"), tmp_path))
    sheet = workbook["States"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B6", "A5:M37")
    assert [rule.formula for area in sheet.conditional_formatting for rule in area.rules] == [
        ["$K6=0"]
    ]
    assert sheet["L6"].value.startswith("=IF(B6=1,$B$3,$B$4)*IF(C6=1,$C$3,$C$4)*")


@pytest.mark.parametrize("lang", ["ru", "uk"])
@pytest.mark.slow_after(1)
def test_no_english_is_left_in_a_translated_workbook(lang, tmp_path):
    path = built(case("branch-office"), tmp_path, lang=lang, simulate=True, limit=0.01)
    texts = [v for (sheet, _), v in cached_values(path).items() if sheet != "statetable"]
    words = set(re.findall("[A-Za-z]{4,}", " ".join(map(str, texts))))
    assert words <= {"Branch", "office", "link", "statetable", "analyse"}


def test_users_text_stays_text(tmp_path):
    elements = {name: {"p": 0.9, "label": name + "\x1b[2J\x00"} for name in AWKWARD}
    system = {"paths": [AWKWARD[:2], *([name] for name in AWKWARD[2:])]}
    model = from_document({"title": "=HYPERLINK(1)", "elements": elements, "system": system})
    result = statetable.build(model, tmp_path / "awkward.xlsx")
    assert result.ok, result.findings
    assert_conforms(result.output)
    workbook = openpyxl.load_workbook(result.output)
    cells = [row[0] for row in named_cells(workbook, "inputs_table")] + [workbook["Summary"]["A1"]]
    assert [(c.value, c.data_type) for c in cells] == [(t, "s") for t in (*AWKWARD, model.title)]
    assert not any(cell.hyperlink for cell in cells)


def test_an_untouched_workbook_is_replaced_and_an_edited_one_is_not(tmp_path):
    path = built(case("bridge"), tmp_path)
    first = path.read_bytes()
    assert built(case("bridge"), tmp_path).read_bytes() == first
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(patched := io.BytesIO(), "w") as new:
        for part in old.infolist():  # as a tool would that keeps the parts' dates
            new.writestr(part, old.read(part).replace(b"Bridge", b"My lab"))
    for work in (edited(path, lambda _: None).read_bytes(), patched.getvalue(), b"notes", b""):
        path.write_bytes(work)
        with pytest.raises(StatetableError, match="--force"):
            built(case("bridge"), tmp_path)
        assert path.read_bytes() == work
    assert built(case("bridge"), tmp_path, force=True).read_bytes() == first


@pytest.mark.parametrize(
    ("target", "trouble", "says"),
    [
        ("statetable.workbook.stream._rows_xml", OSError(errno.ENOSPC, "full"), "no room"),
        ("statetable.workbook.stream._rows_xml", KeyboardInterrupt(), "Interrupted"),
        ("pathlib.Path.replace", PermissionError(errno.EACCES, "locked"), "open in Excel"),
    ],
)
def test_trouble_while_writing_leaves_the_old_file_whole(
    target, trouble, says, tmp_path, monkeypatch
):
    def fail(*_):
        raise trouble

    path = tmp_path / "old.xlsx"
    path.write_bytes(b"old work")
    monkeypatch.setattr(target, fail)
    result = run("build", case_path("bridge"), "-o", path, "--force")
    assert (result.exit_code, says in result.stderr) == (2, True)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old work"]


def test_a_model_in_a_workbook_is_never_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    statetable.new("model-table", "net.xlsx")
    assert statetable.build("net.xlsx").output == Path("net-states.xlsx")
    with pytest.raises(StatetableError, match="model's own file"):
        statetable.build("net.xlsx", "net.xlsx", force=True)
