"""Right tables with products written by hand and little else to go by, some of very few rows."""

import itertools

import pytest

from tests.support.bridge_by_hand import verify_cells
from tests.support.cases import model_from

PATHS = ["12 13", "12 13 23", "12 3", "123 124 134", "1 2", "1 2 3", "12 34", "124 125 134 135"]
SPELLINGS = ["list", "bits", "system first", "headed", "text"]
UNEQUAL = (0.9, 0.8, 0.7, 0.95, 0.85)


def spelt(spelling, state, works):
    if spelling == "list":
        return {"B": ", ".join(f"x{i}" for i, bit in enumerate(state, 1) if not bit) or "none"}
    if spelling == "text":
        return {"B": "".join(map(str, state))}
    first = {"A": works} if spelling == "system first" else {}
    return first | dict(zip("BCDEF", state, strict=False))


def workbook(paths, spelling, listed, chances=UNEQUAL):
    """The cells and the model. `listed` are the system's states that get a row."""
    paths = [[int(digit) for digit in path] for path in paths.split()]
    chances = dict(enumerate(chances[: max(map(max, paths))], 1))
    cells, r = {}, 9
    for i, p in chances.items():
        cells |= {f"L{i}": f"p{i}", f"M{i}": p}
        cells[f"{'ABCDEF'[i]}9"] = f"x{i}" if spelling == "headed" else None
    summed = []
    for state in itertools.product((1, 0), repeat=len(chances)):
        works = int(any(all(state[i - 1] for i in path) for path in paths))
        if works in listed:
            r += 1
            cells |= {f"{c}{r}": mark for c, mark in spelt(spelling, state, works).items()}
            factors = (f"M{i}" if bit else f"(1-M{i})" for i, bit in enumerate(state, 1))
            cells[f"H{r}"] = "=" + "*".join(factors)
            summed += [f"H{r}"] * (works == max(listed))
    total = f"={'' if 1 in listed else '1-'}SUM({','.join(summed)})"
    works = " | ".join(" & ".join(f"x{i}" for i in path) for path in paths)
    elements = "".join(f"x{i} = {p}\n" for i, p in chances.items())
    model = model_from(f'[elements]\n{elements}[system]\nworks = "{works}"')
    return cells | {f"G{r + 2}": "P =", f"H{r + 2}": total}, model


@pytest.mark.slow_after(20)
@pytest.mark.parametrize(("paths", "spelling"), [*itertools.product(PATHS, SPELLINGS)])
def test_right_work_passes(tmp_path, paths, spelling):
    listed = (0, 1) if spelling == "system first" else (1,)
    assert verify_cells(tmp_path, *workbook(paths, spelling, listed)).ok


@pytest.mark.parametrize("spelling", ["list", "bits", "headed", "text"])
@pytest.mark.parametrize(("paths", "listed"), [("12 13", (1,)), ("12 3", (0,))])
def test_three_rows_of_equal_elements(tmp_path, paths, listed, spelling):
    assert verify_cells(tmp_path, *workbook(paths, spelling, listed, [0.9] * 3)).ok
