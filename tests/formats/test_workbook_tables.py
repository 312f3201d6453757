"""What only a workbook can hold: formulas, dates, percentages, merged cells, several sheets."""

import datetime

import openpyxl
import pytest
import xlsxwriter

from statetable import StatetableError, load
from tests.support.files import read_course, read_roster
from tests.support.tables import (
    BRIDGE,
    COURSE,
    FORK,
    KINDS,
    LINK_MATRIX,
    MODEL_TABLE,
    ROSTER,
    changed,
    save_xlsx,
)


def with_formula(folder, formula, saved):
    """The model table with a formula in D2, saved with that value."""
    with xlsxwriter.Workbook(folder / "table.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(MODEL_TABLE):
            sheet.write_row(number, 0, row)
        sheet.write_formula("D2", formula, None, saved)
    return folder / "table.xlsx"


def with_sheets(folder, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def test_formulas_are_computed_whatever_value_was_saved(tmp_path):
    assert load(save_xlsx(tmp_path, changed(MODEL_TABLE, D2="=D3-2000", B3="=C2"))) == BRIDGE
    assert load(with_formula(tmp_path, "=D3-2000", 1)) == BRIDGE


@pytest.mark.parametrize("formula", ["=RANDBETWEEN(1000,9000)", "=[1]Data!A1"])
def test_what_only_the_author_could_compute_is_taken_as_saved(tmp_path, formula):
    assert load(with_formula(tmp_path, formula, 4000)) == BRIDGE


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("=RANDBETWEEN(1,9)", "cannot be computed here"),
        ("=1/0", "#DIV/0!"),
        ("=D2", "the error"),
        (datetime.date(2026, 5, 4), "a date"),
        (datetime.time(14), "a date or a time"),
        (True, "must be a number"),
        ("1,250", "ambiguous"),
    ],
)
def test_a_cell_that_is_no_figure(tmp_path, value, message):
    with pytest.raises(StatetableError, match=f"Sheet!D2: .*{message}"):
        load(save_xlsx(tmp_path, changed(MODEL_TABLE, D2=value)))


def test_a_variant_that_became_a_date(tmp_path):
    with pytest.raises(StatetableError, match=r"A7: .*a date"):
        read_course(save_xlsx(tmp_path, changed(COURSE, A7=datetime.date(2026, 2, 1))))


@pytest.mark.parametrize("heading", ["p", "p, %"])
def test_a_percentage_is_not_divided_twice(tmp_path, heading):
    formats = dict.fromkeys(("G2", "G3", "G4"), "0.0%")
    assert load(save_xlsx(tmp_path, changed(LINK_MATRIX, G1=heading), formats=formats)) == FORK


def test_a_merged_figure_belongs_to_every_row_that_it_spans(tmp_path):
    book = openpyxl.load_workbook(save_xlsx(tmp_path, [["Bridge"], *MODEL_TABLE, ["Note: new"]]))
    for area in ("A1:E1", "E5:E7", "A8:E8"):
        book.active.merge_cells(area)
    book.save(tmp_path / "merged.xlsx")
    assert load(tmp_path / "merged.xlsx", mission_time=1).elements == BRIDGE.elements


def test_a_course_and_its_roster_may_share_a_workbook(tmp_path):
    path = with_sheets(tmp_path, Cover=[["Lab 2"]], Group=ROSTER, Course=COURSE)
    assert load(path, variant=1).elements == BRIDGE.elements
    assert read_roster(path) == KINDS["roster"][2]


def test_two_tables_of_a_kind_are_not_chosen_between(tmp_path):
    with pytest.raises(StatetableError, match="Several sheets hold such a table: Old, New"):
        load(with_sheets(tmp_path, Old=MODEL_TABLE, New=MODEL_TABLE))


def test_a_broken_workbook_is_named(tmp_path):
    path = save_xlsx(tmp_path, MODEL_TABLE)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(StatetableError, match=r"table\.xlsx"):
        load(path)
