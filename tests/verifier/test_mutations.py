"""A thousand random changes to single cells, over all sheets. None that alters a value may pass.

Titles, notes and elements' descriptions are the user's own words and are not values.
"""

import itertools
import random
import re

import formualizer
import openpyxl
import pytest

import statetable
from statetable import StatetableError
from statetable.formats.document import from_document
from statetable.methods import tables
from tests.support.cases import case
from tests.support.rewrites import patch_cell
from tests.support.workbooks import built, named_cells

BATCHES, BATCH_SIZE = 10, 100
SAMPLE = [(2, 12), (4, 12)]  # the start of two batches, for the quick run
BY_BLOCK = {
    "elements": dict.fromkeys(["h", "a", "b", "c", "d"], 0.8),
    "blocks": {"one": {"works": "atleast(2, h, a, b)"}, "two": {"works": "atleast(2, h, c, d)"}},
    "system": {"works": "one & two"},
}
BOOKS = [
    (case("branch-office"), {"simulate": True}),
    (case("every-law"), {"limit": 0.05}),
    (case("majority"), {"lang": "ru"}),
    (case("tiny-risk"), {}),
    (from_document(BY_BLOCK), {}),
]


def cells_by_sheet(path):
    workbook = openpyxl.load_workbook(path, data_only=True)
    in_tables = {row[0] for row in workbook["statetable"].iter_rows()}
    for name in workbook.defined_names:
        if "table" in name or "states" in name:
            rows = named_cells(workbook, name)
            headings = [cell.offset(row=-1) for cell in rows[0]]
            in_tables.update(*rows, (cell for cell in headings if cell.fill.fill_type))
    cells = {}
    for cell in sorted(in_tables, key=lambda cell: (cell.parent.title, cell.row, cell.column)):
        if cell.value is not None and cell.value != "=1+1":
            cells.setdefault(cell.parent.title, []).append(cell)
    return list(cells.values())


def mutants(cell, rng):
    """Changes to a cell's XML, and whether each is sure to alter its value."""
    start = f'<c r="{cell.coordinate}"'
    number = cell.value if isinstance(cell.value, int | float) else 0
    other = rng.choice([number + 1, number - 0.01, number * 2 if abs(number) > 1e-9 else 1e-6])

    def next_cell(xml):
        corners = list(re.finditer(r"(?<=[A-Z$])\d+(?=.*</f>)", xml.partition("<f")[2]))
        if not corners:
            return xml
        corner, offset = rng.choice(corners), xml.index("<f") + 2
        moved = (
            xml[: offset + corner.start()] + str(int(corner[0]) + 1) + xml[offset + corner.end() :]
        )
        return re.sub("<v>.*</v>", "", moved)

    return [
        (f"{start}><v>{other}</v></c>", True),
        (f"{start}><f>{other}</f></c>", True),
        (f'{start} t="inlineStr"><is><t>{cell.value}.</t></is></c>', True),
        (f"{start}/>", True),
        (lambda xml: re.sub(' t="s(tr)?"', "", re.sub("<v>.*</v>", f"<v>{other}</v>", xml)), True),
        (next_cell, False),
        (lambda xml: re.sub(r"\*(?=.*</f>)", "+", xml, count=1), False),
    ]


def alters_the_value(path, cell):
    value = formualizer.load_workbook(str(path)).evaluate_cell(
        cell.parent.title, cell.row, cell.column
    )
    return value != (
        cell.value if isinstance(cell.value, str) else pytest.approx(cell.value, rel=1e-6)
    )


@pytest.mark.parametrize(("batch", "size"), SAMPLE + [(n, BATCH_SIZE) for n in range(BATCHES)])
@pytest.mark.slow_after(1)
def test_no_mutant_passes(batch, size, tmp_path, monkeypatch):
    model, options = BOOKS[batch % len(BOOKS)]
    monkeypatch.setattr(tables, "LIGHT_COLUMNS", 3 if model.blocks else 16)
    path = built(model, tmp_path, **options)
    sheets, rng, caught = itertools.cycle(cells_by_sheet(path)), random.Random(batch), 0
    while caught < size:
        cell = rng.choice(next(sheets))
        change, is_sure = rng.choice(mutants(cell, rng))
        mutant = patch_cell(
            path, tmp_path / "mutant.xlsx", cell.parent.title, cell.coordinate, change
        )
        try:
            passes = statetable.verify(mutant, model).ok
        except StatetableError:
            passes = False
        assert not (passes and (is_sure or alters_the_value(mutant, cell))), (cell, change)
        caught += not passes
