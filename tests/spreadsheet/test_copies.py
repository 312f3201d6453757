"""A formula in many short runs of a column is evaluated for all of them together."""

import random

import pytest

from statetable.errors import StatetableError
from statetable.spreadsheet import Area, Calculation, Cell
from statetable.spreadsheet.evaluator import Evaluator
from tests.support.files import read_workbook
from tests.support.sheets import write_cells

STATES = range(4, 84, 2)  # each takes two rows
# By column, and rows below the state's own. <B0> is in the state's row, and <B-2> two rows above.
FORMULAS = {
    (1, 0): "=<A-2>+1",
    (2, 1): '=IF(<B0>="x",$B$2,$B$1)',
    (3, 0): "=MOD(<A0>,3)",
    (3, 1): "=IF(<C0>=1,$B$2,$B$1)",
    (4, 0): "=<B1>*<C1>",
    (4, 1): '=COUNTIF(<B0>:<C1>,"x")&<B0>',
    (5, 0): '=IF(<B0>="X",<D0>,<B0>*2)',
    (6, 1): "=SUMPRODUCT(<B1>:<C1>,<B1>:<C1>)+N(<E0>)",
}
ODD = [0, True, "=NA()", "0.5", "=RAND()", "=<D0>", "=IF(TRUE,1,<F1>)", "=<F3>", "=<B1>"]


def write_table(path, odd, across):
    def place(row, column):
        return Cell("S", *((column, row) if across else (row, column)))

    def filled(text, row):
        for j, letter in enumerate("ABCDEF", 1):
            for below in range(-2, 4):
                text = text.replace(f"<{letter}{below}>", place(row + below, j).address)
        return text.replace("$B$1", "$A$2") if across else text

    chance = random.Random(1)
    cells = {place(2, 1): 0, place(1, 2): 0.9, place(2, 2): 0.1}
    for row in STATES:
        cells |= {place(row + i, j): filled(text, row) for (j, i), text in FORMULAS.items()}
        cells[place(row, 2)] = chance.choice(["x", None])
    cells[place(50, 2)] = filled(odd, 50) if isinstance(odd, str) else odd
    return read_workbook(write_cells(path, {cell.address: held for cell, held in cells.items()}))


def outcome(book, columns, across):
    calculation, found = Calculation(book), []
    for j in columns:
        for area in (Area("S", 4, j, 40, j), Area("S", 41, j, 84, j)):
            try:
                values = calculation.values(area.turned() if across else area)
                places = ((0, i) if across else (i, 0) for i in range(area.height))
                found.append([values.at(*place) for place in places])
            except StatetableError as error:
                found.append(str(error))
            found.append(sorted(map(repr, calculation.faults)))
    return found


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize("odd", ODD)
def test_copies_together_get_what_each_gets_alone(tmp_path, monkeypatch, odd, across):
    book, orders = write_table(tmp_path / "a.xlsx", odd, across), (range(1, 7), range(6, 0, -1))
    together = [outcome(book, columns, across) for columns in orders]
    monkeypatch.setattr(Evaluator, "_together", lambda *_: False)
    assert together == [outcome(book, columns, across) for columns in orders]


@pytest.mark.parametrize("column", range(2, 7))
def test_few_copies_are_taken_alone(tmp_path, monkeypatch, column):
    book, alone = write_table(tmp_path / "a.xlsx", "x", across=False), []
    evaluate = Evaluator.evaluate
    monkeypatch.setattr(Evaluator, "evaluate", lambda *given: alone.append(1) or evaluate(*given))
    Calculation(book).values(Area("S", 4, column, 84, column))
    assert len(alone) < len(STATES) / 2
