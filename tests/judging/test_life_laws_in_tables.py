"""A student's own table at the mission time, for elements with life laws and standby."""

import openpyxl
import pytest

import statetable
from tests.support.life import EVERY_LAW, system

MODEL = system(
    {name: EVERY_LAW[name] for name in ("weibull", "normal", "cold")}, "weibull & normal | cold"
)
RIGHT = {
    "B": "=EXP(-((B1/1000)^2))",
    "C": "=NORMSDIST((2000-B1)/400)/NORMSDIST(5)",
    "D": "=EXP(-B1/1000)*(1+B1/1000)",
}


@pytest.mark.parametrize("wrong", [{}, {"B": "=EXP(-(B1/1000)^2)"}, {"D": "=EXP(-B1/1000)"}])
def test_a_wrong_law_is_found_at_its_cell(wrong, tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["t", 500])
    sheet.append(["p", *(RIGHT | wrong).values()])
    sheet.append(["State", *MODEL.elements, "System", "Probability"])
    for state, row in enumerate(range(4, 12)):
        product = "*".join(f"IF({c}{row}=1,{c}$2,1-{c}$2)" for c in "BCD")
        works = f"=MAX(B{row}*C{row},D{row})"
        sheet.append([state, *map(int, f"{state:03b}"), works, f"={product}"])
    sheet.append(["P", "=SUMPRODUCT(E4:E11,F4:F11)"])
    book.save(file := tmp_path / "own.xlsx")
    result = statetable.verify(file, MODEL)
    assert result.ok == (not wrong)
    assert [finding.cell for finding in result.findings] == [f"{column}2" for column in wrong]
