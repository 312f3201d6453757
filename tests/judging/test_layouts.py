"""Generated workbooks: a right one passes, and a planted mistake is the one error."""

import random
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
import xlsxwriter

from statetable import StatetableError
from statetable.errors import LimitError
from statetable.judging import survey
from statetable.methods.laws import chances
from statetable.methods.states import system_works
from statetable.verifier.own_workbook import verify_own_workbook
from tests.support.brute_force import sample
from tests.support.cases import EXPECTED, case, case_path, model_from
from tests.support.command_line import run_json
from tests.support.engines import gnumeric, libreoffice
from tests.support.files import read_workbook
from tests.support.rewrites import HARMLESS, patch_cell
from tests.support.student_layouts import LAYOUTS, Layout, random_layout
from tests.support.student_mistakes import MISTAKES, plant
from tests.support.student_workbooks import StudentWorkbook

OFFICE = case("branch-office")


def verify(path, model):
    return verify_own_workbook(read_workbook(path), model)


def assert_found(result, planted):
    (error,) = [finding for finding in result.findings if finding.severity == "error"]
    assert error.step == planted.step
    if planted.places:
        assert (error.sheet, error.cell) in planted.places
    else:
        assert error.state == planted.state


def with_a_mistake(model, layout, seed, **system):
    """A workbook with the first mistake, from the seed's on, that the layout has room for."""
    names = list(MISTAKES) * 2
    for name in names[seed % len(MISTAKES) :]:
        work = StudentWorkbook(model, layout, seed, **system)
        if planted := plant(work, name):
            return work, planted
    raise AssertionError(layout)


@pytest.fixture(scope="module")
def resaved(tmp_path_factory):
    """Each layout, right and with two mistakes, after LibreOffice has saved it."""
    folder, files, mistakes = tmp_path_factory.mktemp("own"), [], {}
    for number, (name, layout) in enumerate(LAYOUTS.items()):
        layout = replace(layout, merge="full", keep_unused=False)
        files.append(StudentWorkbook(OFFICE, layout).save(folder / f"{name}.xlsx"))
        for seed in (number, number + 6):
            work, planted = with_a_mistake(OFFICE, layout, seed)
            files.append(work.save(folder / f"{name} {seed}.xlsx"))
            mistakes.setdefault(name, {})[folder / "saved" / files[-1].name] = planted
    libreoffice(files, folder / "saved")
    return folder / "saved", mistakes


@pytest.mark.slow
@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_after_libreoffice(resaved, name):
    folder, mistakes = resaved
    result = verify(folder / f"{name}.xlsx", OFFICE)
    answer = EXPECTED["branch-office"]["probability"]
    assert result.ok
    assert [result.recomputed, result.logic] == pytest.approx([answer] * 2, abs=1e-11)
    if LAYOUTS[name].inputs == "rounded":
        assert 1e-9 < abs(result.workbook - answer) < 1e-6
        assert [finding.severity for finding in result.findings] == ["warning"]
    else:
        assert (result.workbook, result.findings) == (pytest.approx(answer, abs=1e-11), ())
    for path, planted in mistakes[name].items():
        assert_found(verify(path, OFFICE), planted)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["textbook", "logical", "counter"])
def test_after_gnumeric(tmp_path, name):
    path = StudentWorkbook(OFFICE, LAYOUTS[name]).save(tmp_path / "own.xlsx")
    assert verify(gnumeric(path, tmp_path / "saved.xlsx"), OFFICE).findings == ()


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("seed", [0, 1, *range(3, 20)])
def test_random_models_layouts_and_mistakes(tmp_path, seed):
    # Tables of very few rows are left out: they cannot show which cell is odd.
    samples = (sample(1000 * turn + seed, size=5) for turn in range(100))
    system = next(s for s in samples if len(s.minimal_sets(working=True)) > 2)
    model, layout = system.model, random_layout(seed)
    own = {"works": lambda up: system.works({name: name in up for name in system.p}), "p": system.p}
    if len(StudentWorkbook(model, layout, **own).states) < 8:
        layout = replace(layout, rows="all")
    result = verify(StudentWorkbook(model, layout, seed, **own).save(tmp_path / "a.xlsx"), model)
    assert result.ok
    assert result.recomputed == pytest.approx(system.probability(), abs=1e-12)
    assert result.workbook == pytest.approx(system.probability(), abs=1e-4)
    work, planted = with_a_mistake(model, layout, seed, **own)
    assert_found(verify(work.save(tmp_path / "b.xlsx"), model), planted)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    "name", ["fault-tree", "vor-common-cause", "usage", "tiny-risk", "majority"]
)
def test_other_laws_and_forms(tmp_path, name):
    """Here the workbook is built from our own chances, and the published result is the check."""
    model = case(name)

    def works(up):
        return system_works(model.structure, {n: np.array([n in up]) for n in model.variables})[0]

    p = {name: chance.p for name, chance in chances(model).items()}
    work = StudentWorkbook(model, LAYOUTS["plain"], works=works, p=p)
    result = verify(work.save(tmp_path / "own.xlsx"), model)
    assert result.ok
    assert result.workbook == pytest.approx(EXPECTED[name]["probability"], abs=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("rewrite", HARMLESS)
def test_the_form_of_the_file_does_not_matter(resaved, tmp_path, rewrite):
    copy = rewrite(resaved[0] / "digits.xlsx", tmp_path / "copy.xlsx")
    assert verify(copy, OFFICE).findings == ()


@pytest.mark.slow
def test_a_stale_saved_value(resaved, tmp_path):
    work = StudentWorkbook(OFFICE, LAYOUTS["textbook"])
    cell = work.address(work.key("product", 3))
    stale = patch_cell(
        resaved[0] / "textbook.xlsx",
        tmp_path / "stale.xlsx",
        work.sheet,
        cell,
        lambda xml: re.sub("<v>.*</v>", "<v>0.25</v>", xml),
    )
    (finding,) = verify(stale, OFFICE).findings
    assert (finding.cell, finding.step, finding.found) == (cell, "products", 0.25)


@pytest.mark.parametrize(
    "layout",
    [
        Layout(product="gated", total="running"),
        Layout(helpers="count", system="none", keep_unused=True),
    ],
)
def test_running_totals_and_counts_are_not_taken_for_other_columns(tmp_path, layout):
    model = model_from(
        '[elements]\nx1 = 0.9\nx2 = 0.8\nx3 = 0.7\n[system]\nworks = "x1 & (x2 | x3)"'
    )
    work = StudentWorkbook(model, layout, works=lambda up: "x1" in up and len(up) > 1)
    assert verify(work.save(tmp_path / "own.xlsx"), model).findings == ()


def test_a_dash_in_a_heading_may_join_two_elements(tmp_path):
    elements = "[elements]\nx1 = 0.9\nx2 = 0.8\nx3 = 0.7\nx4 = 0.6\n"
    model = model_from(elements + '[system]\nworks = "x1 & (x2 | x3) & x4"')
    layout = Layout(merge="full", equivalent="range", rows="working")
    work = StudentWorkbook(model, layout, works=lambda up: {"x1", "x4"} < up)
    assert verify(work.save(tmp_path / "own.xlsx"), model).findings == ()


def test_the_zeros_that_xlsxwriter_saves_are_not_stale_values(tmp_path):
    work = StudentWorkbook(case("bridge"), LAYOUTS["plain"])
    with xlsxwriter.Workbook(tmp_path / "own.xlsx") as book:
        sheet = book.add_worksheet(work.sheet)
        for key, content in work.cells.items():
            sheet.write(work.address(key), content)
    assert verify(tmp_path / "own.xlsx", case("bridge")).ok


def test_the_table_of_another_system_does_not_pass(tmp_path):
    path = StudentWorkbook(case("bridge"), LAYOUTS["plain"]).save(tmp_path / "own.xlsx")
    assert not verify(path, OFFICE).ok


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("seed", range(8))
def test_junk_gets_a_refusal_or_errors(tmp_path, seed):
    rng, book = random.Random(seed), openpyxl.Workbook()
    contents = [0, 1] * rng.randint(1, 30) + [0.25, "x1", "P", True, None, "=A1*0.5", "=SUM(B:B)"]
    for _ in range(rng.randint(1, 60)):
        book.active.append([*rng.choices(contents, k=rng.randint(4, 7)), rng.random()])
    book.save(tmp_path / "junk.xlsx")
    try:
        assert not verify(tmp_path / "junk.xlsx", OFFICE).ok
    except StatetableError as error:
        assert "--" in str(error)


def test_limits(tmp_path, monkeypatch):
    path = StudentWorkbook(case("bridge"), LAYOUTS["plain"]).save(tmp_path / "own.xlsx")
    names = [f"x{i}" for i in range(21)]
    elements = "\n".join(f"{name} = 0.5" for name in names)
    wide = model_from(f'[elements]\n{elements}\n[system]\nworks = "{" | ".join(names)}"')
    with pytest.raises(LimitError, match="21 columns"):
        verify(path, wide)
    monkeypatch.setattr(survey, "MAX_CELLS", 100)
    with pytest.raises(LimitError, match="100 cells"):
        verify(path, case("bridge"))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("lang", "words"), [("en", "short"), ("ru", "неполная"), ("uk", "неповна")]
)
def test_from_the_command_line(tmp_path, lang, words):
    work = StudentWorkbook(case("bridge"), LAYOUTS["plain"])
    arguments = "verify", work.save(tmp_path / "own.xlsx"), "--model", case_path("bridge")
    status, result = run_json(*arguments)
    assert (status, result["states"], result["workbook"]) == (0, 32, pytest.approx(0.97848))
    plant(work, "short sum")
    work.save(tmp_path / "own.xlsx")
    status, result = run_json(*arguments, "--lang", lang)
    assert status == 1
    assert words in result["findings"][0]["message"]
