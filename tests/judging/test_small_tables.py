"""A table of a few rows is no longer than its inputs, which must not be taken for a part of it."""

import random
from itertools import pairwise, product
from math import exp

import pytest
from openpyxl.utils import get_column_letter

from tests.support.bridge_by_hand import bridge, down, errors, verify_cells
from tests.support.cases import model_from

RATES, TIME = (0.0002, 0.0003, 0.00015), 720
SYSTEMS = {
    "x1 | x2": (2, any),
    "x1 & x2 | x1 & x3 | x2 & x3": (3, lambda x: sum(x) > 1),
    "x1 & (x2 | x3)": (3, lambda x: x[0] and any(x[1:])),
    "x1 & x2 | x3": (3, lambda x: all(x[:2]) or x[2]),
}
MARKS = [(0, 1), ("F", "W"), ("-", "+"), ("down", "up"), (False, True), ("отказ", "работа")]


def model_of(works):
    rates = RATES[: SYSTEMS[works][0]]
    elements = "".join(f"x{i} = {{ rate = {rate} }}\n" for i, rate in enumerate(rates, 1))
    return model_from(f'mission_time = {TIME}\n[elements]\n{elements}[system]\nworks = "{works}"')


def at(row, column):
    return f"{get_column_letter(column)}{row}"


def placed(rows, top, left):
    cells = ((at(r, c), v) for r, row in enumerate(rows, top) for c, v in enumerate(row, left))
    return {address: value for address, value in cells if value is not None}


def inputs(pick, names, top, left):
    """The cells, and the references to the q and p of each element."""
    is_across, has_q, time = pick([1, 1, 0]), pick([0, 1]), pick(["beside", "line", "typed p"])

    def cell(line, j):
        row, column = (line, j) if is_across else (j, line)
        return f"${get_column_letter(left + column)}${top + row}"

    n, js = len(names), range(1, len(names) + 1)
    lines = [["Link", *names], ["lambda", *RATES[:n]]]
    if time == "beside":
        lines = [[*lines[0], "t, h"], [*lines[1], TIME]]
        lines.append(["p", *(f"=EXP(-{cell(1, j)}*{cell(1, n + 1)})" for j in js)])
    elif time == "line":
        lines += [["t, h", *[TIME] * n], ["p", *(f"=EXP(-{cell(1, j)}*{cell(2, j)})" for j in js)]]
    else:
        lines[1] = ["p", *(exp(-rate * TIME) for rate in RATES[:n])]
    p = len(lines) - 1
    lines += [["q", *(f"=1-{cell(p, j)}" for j in js)]] * has_q
    cells = {cell(k, j).replace("$", ""): v for k, x in enumerate(lines) for j, v in enumerate(x)}
    return cells, [(cell(p + 1, j) if has_q else f"(1-{cell(p, j)})", cell(p, j)) for j in js]


def layout(seed):
    """A right work, its system, and the cell of its result."""
    pick = random.Random(seed).choice
    n, works = SYSTEMS[system := pick([*SYSTEMS])]
    is_whole, marks, place = pick([0, 1]), pick(MARKS), pick(["above", "above", "beside", "below"])
    states = [x for x in product(pick([(0, 1), (1, 0)]), repeat=n) if is_whole or works(x)]
    headings = [[f"{word}{j + 1}" for j in range(n)] for word in ("x", "Router ", "Line ")]
    names, gap, left = pick(headings[:2]), pick([1, 2, 3, 4]), pick([1, 1, 2])
    top = 7 + gap if place == "above" else 3
    last = top + len(states)
    corner = {"above": (pick([2, 3]), 1), "beside": (3, left + n + 4), "below": (last + 2 + gap, 1)}
    cells, chances = inputs(pick, pick([names, names, headings[2]]), *corner[place])
    said = pick([marks, ("Failure", "Success")] + [(None, None)] * (not is_whole))
    is_filled, is_numbered = pick([0, 1]), pick([0, 1, 1])
    rows = [["#" if is_numbered else None, *names, said[1] and "Connected?", "Prob"]]
    for row, x in enumerate(states, top + 1):
        up = f'"{marks[1]}"' if isinstance(marks[1], str) else str(marks[1]).upper()
        factors = (
            f"IF({at(row, left + 1 + j)}={up},{p},{q})" if is_filled else (q, p)[x[j]]
            for j, (q, p) in enumerate(chances)
        )
        bits = [marks[bit] for bit in x]
        number = row - top if is_numbered else None
        rows.append([number, *bits, said[bool(works(x))], "=" + "*".join(factors)])
    column = left + n + 2
    terms = "+".join(at(row, column) for row, x in enumerate(states, top + 1) if works(x))
    total = f"={terms}" if is_whole else f"=SUM({at(top + 1, column)}:{at(last, column)})"
    cells |= placed(rows, top, left) | placed([["Reliability", total]], last + 2, column - 1)
    return cells, system, at(last + 2, column)


@pytest.mark.parametrize("seed", [*range(25), 52, 90, 108, 142, 180, 238])
def test_inputs_around_a_small_table(tmp_path, seed):
    cells, system, total = layout(seed)
    assert verify_cells(tmp_path, cells, model_of(system)).ok
    cells[total] += "*0.9"
    assert errors(verify_cells(tmp_path, cells, model_of(system))) == [("total", total)]


@pytest.mark.parametrize("seed", [25, 190, 267])
def test_a_lone_input_beside_the_first_row_is_no_column_of_marks(tmp_path, seed):
    cells, system, _ = layout(seed)
    assert verify_cells(tmp_path, cells, model_of(system)).ok


def test_the_numbers_of_three_rows_are_no_lists_of_failures(tmp_path):
    cells, system, _ = layout(597)
    assert verify_cells(tmp_path, cells, model_of(system)).ok


def test_a_p_that_repeats_its_q_is_not_made_up_for_in_the_products(tmp_path):
    rows = [["", "x1", "x2"], ["q", 0.1, 0.03], ["R", "=1-B2", "=1-C2"], [], ["#", "x1", "x2"]]
    for r, x in enumerate(product((1, 0), repeat=2), 6):
        rows.append([r - 5, *x, int(any(x)), f"=IF(B{r}=1,$B$3,$B$2)*IF(C{r}=1,$C$3,$C$2)"])
    cells = placed(rows, 1, 1) | {"D11": "P =", "E11": "=SUMIF(D6:D9,1,E6:E9)"}
    model = model_from('[elements]\nx1 = { p = 0.9 }\nx2 = { p = 0.97 }\n[system]\nworks = "x1|x2"')
    assert verify_cells(tmp_path, cells, model).ok
    assert errors(verify_cells(tmp_path, cells | {"C3": "=C2"}, model)) == [("inputs", "C3")]


@pytest.mark.parametrize("row", [35, 36])
def test_a_running_total_that_starts_again_near_its_end(tmp_path, row):
    cells = bridge() | down("I", lambda r: f"=I{r - 1}+G{r}*H{r}") | {"I5": "=G5*H5", "H38": "=I36"}
    assert verify_cells(tmp_path, cells).ok
    cells[f"I{row}"] = f"=G{row}*H{row}"
    assert errors(verify_cells(tmp_path, cells)) == [("total", f"I{row}")]


def test_a_bit_typed_over_a_counter_is_blamed_before_those_that_follow_it(tmp_path):
    cells, rows = bridge(), range(6, 37)
    for r, (bit, lower) in product(rows, pairwise("BCDEF")):
        cells[f"{bit}{r}"] = f"=IF({lower}{r - 1}>{lower}{r},1-{bit}{r - 1},{bit}{r - 1})"
    cells |= down("F", lambda r: f"=1-F{r - 1}", rows)
    assert verify_cells(tmp_path, cells).ok
    assert errors(verify_cells(tmp_path, cells | {"C34": 0}))[0] == ("states", "C34")
