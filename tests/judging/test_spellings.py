"""Every spelling of a state is read, and a mistake in it is blamed at its cell."""

import pytest

from tests.support.bridge_by_hand import ANSWER, errors, verify_cells
from tests.support.spellings import SPELLINGS


@pytest.mark.parametrize("name", SPELLINGS)
def test_right_work_passes(tmp_path, name):
    result = verify_cells(tmp_path, SPELLINGS[name])
    assert (result.findings, result.states) == ((), 32)
    assert result.workbook == pytest.approx(ANSWER)
    assert result.to_dict()["answer"] == {"sheet": "Sheet", "cell": "H38"}


MISTAKES = {
    "inputs": lambda cells: ("D2", 0.6),
    "states": lambda cells: ("F30", cells["F29"]),
    "system": lambda cells: ("G30", cells["G5"]),
    "products": lambda cells: ("H30", cells["H30"] + "*B2"),
    "total": lambda cells: ("H38", cells["H38"].replace("36", "33").replace("5:", "7:")),
}
CASES = [(name, step) for name in SPELLINGS for step in MISTAKES if name != "products alone"]


@pytest.mark.slow_after(19)
@pytest.mark.parametrize(("name", "step"), sorted(CASES, key=lambda case: case[1] != "states"))
def test_a_mistake_is_blamed_at_its_cell(tmp_path, name, step):
    cell, content = MISTAKES[step](SPELLINGS[name])
    assert errors(verify_cells(tmp_path, SPELLINGS[name] | {cell: content})) == [(step, cell)]
