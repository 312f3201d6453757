"""Workbooks that are kept in the repository."""

import openpyxl
import pytest

import statetable
from statetable.formats.manifest import FORMAT_VERSION
from tests.support.cases import EXPECTED, ROOT
from tests.support.examples import EXAMPLES, write_example
from tests.support.workbooks import by_formualizer, first_error, named_cells, with_cells

SAMPLES = ROOT / "tests" / "samples"
# Between them they hold every kind of table. They are never written again.
FROZEN = {
    "format-1/branch-office.xlsx": EXPECTED["branch-office"]["probability"],
    "format-1/majority.xlsx": EXPECTED["majority"]["probability"],
    "format-1/shared-processors.xlsx": EXPECTED["shared-processors"]["probability"],
    "format-1/every-law.xlsx": None,
    "format-1/factored.xlsx": 0.97848,
    "format-2/life.xlsx": 0.9735993741,  # by SciPy's distributions
    "format-2/repaired.xlsx": 0.99,
}


def contents(path):
    sheets = openpyxl.load_workbook(path, read_only=True)
    return {sheet.title: list(sheet.values) for sheet in sheets}


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.slow_after(2)
def test_the_examples_are_current(name, tmp_path):
    stored = ROOT / "workbooks" / f"{name}.xlsx"
    assert contents(stored) == contents(write_example(name, tmp_path))
    assert statetable.verify(stored).ok


@pytest.mark.parametrize("name", FROZEN)
@pytest.mark.slow_after(3)
def test_a_frozen_sample_still_verifies_and_still_shows_damage(name, tmp_path):
    (copy := tmp_path / "copy.xlsx").write_bytes((SAMPLES / name).read_bytes())
    result = statetable.verify(copy)
    assert result.findings == ()
    assert result.workbook == pytest.approx(FROZEN[name] or by_formualizer(copy, "P_system"))
    corner = named_cells(openpyxl.load_workbook(copy), "state_table")[0][1]
    first_bit = f"{corner.parent.title}!{corner.coordinate}"
    assert first_error(statetable.verify(with_cells(copy, {first_bit: 1}))) == first_bit


def test_every_format_version_has_a_sample():
    assert {name.split("/")[0] for name in FROZEN} == {
        f"format-{n + 1}" for n in range(FORMAT_VERSION)
    }
