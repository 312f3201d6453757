"""A long table has its paths in one formula, with no column for each."""

import itertools
import math
import re

import pytest

import statetable
from statetable.course.grading.build_traces import build_formula
from statetable.spreadsheet import Cell
from statetable.workbook import indicators
from tests.support.cases import model_from
from tests.support.engines import gnumeric, libreoffice
from tests.support.files import read_workbook
from tests.support.rewrites import edit_parts, patch_cell

# Any three neighbours in a ring of 13. The bits are in B to N, and the system in O.
P = [0.3 + 0.04 * i for i in range(13)]
PATHS = [[(i + step) % 13 for step in range(3)] for i in range(13)]
MODEL = model_from(
    "[elements]\n"
    + "".join(f"x{i} = {p}\n" for i, p in enumerate(P))
    + f"[system]\npaths = {[[f'x{i}' for i in path] for path in PATHS]}"
)
EXACT = math.fsum(
    math.prod(p if bit else 1 - p for p, bit in zip(P, bits, strict=True))
    for bits in itertools.product((0, 1), repeat=13)
    if any(all(bits[i] for i in path) for path in PATHS)
)
RESULT = Cell("Summary", 5, 2)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    result = statetable.build(MODEL, tmp_path_factory.mktemp("long") / "ring.xlsx")
    assert result.ok and result.workbook == pytest.approx(EXACT, rel=1e-12)
    return result.output


def test_the_paths_stand_in_the_formula_of_the_system(path):
    book = read_workbook(path)
    assert book.named_area("state_table").address == "A6:Q8197"
    terms = re.fullmatch(r"=MAX\((.*)\)", book.formula(Cell("States", 6, 15)))[1].split(",")
    wanted = [sorted(f"{chr(ord('B') + i)}6" for i in each) for each in PATHS]
    assert sorted(sorted(term.split("*")) for term in terms) == sorted(wanted)


def test_a_lost_path_is_found_at_its_cell(path, tmp_path):
    cell = '<c r="O13"><f>MAX(B13*C13*D13,C13*D13*E13)</f><v>1</v></c>'  # only L, M and N work
    patch_cell(path, damaged := tmp_path / "damaged.xlsx", "States", "O13", cell)
    result = statetable.verify(damaged)
    assert not result.ok and (result.findings[0].sheet, result.findings[0].cell) == (
        "States",
        "O13",
    )


def test_a_copied_row_is_known_to_come_from_build(path):
    book = read_workbook(path)
    row = (Cell("States", 6, column) for column in (1, 15, 16, 17))
    assert build_formula({cell: book.formula_at(cell) for cell in row}) == Cell("States", 6, 16)


def test_paths_too_long_for_one_formula_keep_their_columns(monkeypatch):
    monkeypatch.setattr(indicators, "_PATH_NAMES", 3 * 13 - 1)
    assert len(indicators.indicators(MODEL.structure).expressions) == 13


@pytest.mark.slow
def test_other_programs_get_the_same(path, tmp_path):
    import formualizer

    def spoilt(xml):
        return re.sub(r"(</f>|<f [^>]*/>)<v>[0-9.E+-]+<", r"\1<v>7<", xml)

    edit_parts(path, stale := tmp_path / "stale.xlsx", spoilt)
    assert read_workbook(stale).stored_value(RESULT) == 7
    for copy in (*libreoffice([stale], tmp_path / "saved"), gnumeric(stale, tmp_path / "g.xlsx")):
        assert read_workbook(copy).stored_value(RESULT) == pytest.approx(EXACT, rel=1e-12)
        assert statetable.verify(copy).ok
    (book := formualizer.load_workbook(str(stale))).evaluate_all()
    assert book.get_value(*RESULT) == pytest.approx(EXACT, rel=1e-12)
