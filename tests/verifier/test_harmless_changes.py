"""What users and other programs do to a workbook without making it wrong."""

import random
import re
from functools import cache

import pytest
from openpyxl.utils import get_column_letter
from openpyxl.utils.cell import column_index_from_string

import statetable
from tests.support.cases import case
from tests.support.rewrites import HARMLESS, patch_cell
from tests.support.workbooks import built, edited, first_error, named_cells, with_cells

REFERENCE = re.compile(
    r"(?P<sheet>(?:'[^']+'|\w+)!)?(?P<cells>\$?[A-Z]{1,2}\$?\d+(?::\$?[A-Z]{1,2}\$?\d+)?)(?![\w(])"
)


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """Tests change only copies of it."""
    return built(case("branch-office"), tmp_path_factory.mktemp("office"))


@pytest.fixture(scope="module")
def damaged(office):
    return patch_cell(office, office.with_stem("bad"), "States", "L9", '<c r="L9"><v>0</v></c>')


@cache
def verdict(path):
    return statetable.verify(path).to_dict()


def rewrite_references(book, change):
    """Pass every reference through `change(sheet, cells)`, as a spreadsheet program would."""

    def rewritten(text, home):
        def replace(match):
            sheet, cells = change((match["sheet"] or home).strip("'!"), match["cells"])
            return f"'{sheet}'!{cells}" if match["sheet"] else cells

        return REFERENCE.sub(replace, text)

    for sheet in book:
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            cell.value = rewritten(cell.value, sheet.title)
    for name in book.defined_names.values():
        name.attr_text = rewritten(name.attr_text, "")


def insert(book, row, column):
    """Insert a row and a column into every visible sheet."""

    def move(match):
        letters, number = column_index_from_string(match[2]), int(match[4])
        letters = get_column_letter(letters + (letters >= column))
        return f"{match[1]}{letters}{match[3]}{number + (number >= row)}"

    rewrite_references(book, lambda s, cells: (s, re.sub(r"(\$?)([A-Z]+)(\$?)(\d+)", move, cells)))
    for sheet in book.worksheets[:-1]:
        for merged in list(sheet.merged_cells.ranges):
            sheet.unmerge_cells(str(merged))
        sheet.insert_rows(row)
        sheet.insert_cols(column)


def shuffle_states(book):
    rows = [row[1:6] for row in named_cells(book, "state_table")]
    states = [[cell.value for cell in row] for row in rows]
    random.Random(1).shuffle(states)
    for row, state in zip(rows, states, strict=True):
        for cell, bit in zip(row, state, strict=True):
            cell.value = bit


def rename_and_reorder(book):
    rewrite_references(book, lambda sheet, cells: (f"Лист {sheet}", cells))
    for sheet in book:
        sheet.title = f"Лист {sheet.title}"
    book._sheets.reverse()
    book.create_sheet("Notes", 0)["A1"] = "=NOSUCHFUNCTION(1)"


def annotate(book):
    book["Summary"]["A1"] = "Student 01, variant 7"
    book["States"]["P8"] = "look at this row"
    book["Comparison"]["B5"] = 0.9999


EDITS = {
    "saved by openpyxl": lambda _: None,
    "sorted": shuffle_states,
    "sheets renamed, added and reordered": rename_and_reorder,
    "notes and a hand figure typed": annotate,
    "a row above and a column beside": lambda book: insert(book, 1, 1),
    "a row under the heading": lambda book: insert(book, 5, 30),
    "a row and a column inside": lambda book: insert(book, 8, 2),
}
# Where the answer and the table then stand.
MOVED = {
    "sheets renamed, added and reordered": ("Лист ", "B5", "A6:M37"),
    "a row above and a column beside": ("", "C6", "B7:N38"),
    "a row under the heading": ("", "B6", "A7:M38"),
    "a row and a column inside": ("", "C5", "A6:N38"),
}


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("name", EDITS)
def test_an_edit_keeps_the_verdict(name, office):
    result = statetable.verify(edited(office, EDITS[name]), case("branch-office"))
    prefix, cell, area = MOVED.get(name, ("", "B5", "A6:M37"))
    assert result.to_dict() == verdict(office) | {
        "workbook": pytest.approx(result.logic),
        "answer": {"sheet": f"{prefix}Summary", "cell": cell},
        "table": {"sheet": f"{prefix}States", "range": area},
    }


@pytest.mark.parametrize("rewrite", HARMLESS)
@pytest.mark.slow_after(1)
def test_another_programs_spelling_keeps_the_verdict(rewrite, office, damaged, tmp_path):
    for path in (office, damaged):
        copy = rewrite(path, tmp_path / "copy.xlsx")
        assert statetable.verify(copy).to_dict() == verdict(path)


def test_damage_is_found_where_the_cell_has_moved(office):
    moved = edited(office, lambda book: insert(book, 1, 1))
    assert first_error(statetable.verify(with_cells(moved, {"States!C8": 1}))) == "States!C8"


def test_an_equivalent_formula_is_only_a_warning(office):
    result = statetable.verify(with_cells(office, {"States!M9": "=IF(K9=1,L9,0)"}))
    assert result.ok and [finding.cell for finding in result.findings] == ["M9"]


@pytest.mark.parametrize(
    ("formula", "says"), [("=1/0", "#DIV/0!"), ("=E5+1", "ircular"), ("=[1]Data!A1", "workbook")]
)
def test_a_broken_formula_outside_the_tables_is_a_warning(formula, says, office):
    result = statetable.verify(with_cells(office, {"Summary!E5": formula}))
    (finding,) = result.findings
    assert (result.ok, finding.cell, says in str(finding.message)) == (True, "E5", True)


def test_a_deleted_side_sheet_is_only_a_warning(office):
    result = statetable.verify(edited(office, lambda book: book.remove(book["Information"])))
    assert result.ok and len(result.findings) == 1
