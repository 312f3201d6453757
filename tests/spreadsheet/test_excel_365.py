"""The functions of Excel 365, against stated results and against formualizer."""

import re
from pathlib import Path

import formualizer
import pytest

from statetable.spreadsheet import Area, Calculation, ErrorValue
from statetable.spreadsheet.typed import as_typed
from tests.support.files import read_workbook
from tests.support.sheets import at, write_cells

COLUMNS = {
    "A": [1, 2, 3, 4, 5],
    "B": [0.9, 0.8, 0.7, 0.6, 0.5],
    "C": [1, 0, 1, 1, 0],
    "D": ["x1", "x2", "y1", "y2", "z"],
}
CELLS = {f"{j}{i}": value for j, column in COLUMNS.items() for i, value in enumerate(column, 1)}
NAMES = {
    "parallel": "=_xlfn.LAMBDA(_xlpm.a,_xlpm.b,1-(1-_xlpm.a)*(1-_xlpm.b))",
    "ways": "=_xlfn.LAMBDA(_xlpm.n,IF(_xlpm.n<2,1,_xlpm.n*ways(_xlpm.n-1)))",
}
LINES = Path(__file__).with_name("excel_365.txt").read_text(encoding="utf-8").splitlines()
CASES = [re.split(" ([-=]>) ", line) for line in LINES if line and not line.startswith("# ")]
SIZE = 6  # of the square that each case may fill


def literal(text):
    if text[0] == '"':
        return text[1:-1]
    return ErrorValue(text) if text[0] == "#" else text == "TRUE" or pytest.approx(float(text))


def square(result):
    rows = [re.findall(r'"[^"]*"|[^,]+', row) for row in result.strip("{}").split(";")]
    return [
        [literal(row[j]) if j < len(row) else None for j in range(SIZE)]
        for row in rows + [[]] * (SIZE - len(rows))
    ]


@pytest.fixture(scope="module")
def calculation(tmp_path_factory):
    formulas = {f"H{SIZE * i + 1}": f"#={formula}" for i, (formula, _, _) in enumerate(CASES)}
    path = write_cells(tmp_path_factory.mktemp("365") / "a.xlsx", CELLS | formulas, NAMES)
    return Calculation(read_workbook(path))


@pytest.mark.parametrize("number", range(len(CASES)), ids=[case[0][:60] for case in CASES])
def test_each_formula_fills_its_cells(calculation, number):
    values = calculation.values(Area("S", SIZE * number + 1, 8, SIZE * (number + 1), 7 + SIZE))
    found = [[values.at(i, j) for j in range(SIZE)] for i in range(SIZE)]
    assert found == square(CASES[number][2])


def by_formualizer(formula):
    workbook = formualizer.Workbook()
    workbook.add_sheet("S")
    for address, value in CELLS.items():
        workbook.set_value(*at(address), value)
    workbook.set_formula("S", 1, 8, f"={as_typed(formula)}")
    workbook.evaluate_all()
    values = [[workbook.get_value("S", 1 + i, 8 + j) for j in range(SIZE)] for i in range(SIZE)]
    codes = {"Na": "#N/A", "Calc": "#CALC!", "Value": "#VALUE!", "Div": "#DIV/0!"}
    return [
        [ErrorValue(codes.get(v["kind"], "")) if isinstance(v, dict) else v for v in row]
        for row in values
    ]


def test_formualizer_gives_the_stated_results():
    results = [(text, by_formualizer(text), result) for text, sign, result in CASES if sign == "->"]
    differing = [result[:2] for result in results if result[1] != square(result[2])]
    assert not differing, "\n".join(map(str, differing))
