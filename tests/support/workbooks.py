"""Building workbooks, editing them as a user would, and reading them with other people's code."""

import formualizer
import openpyxl
import pytest

import statetable


def built(model, folder, name="states", **options):
    return statetable.build(model, folder / f"{name}.xlsx", verify=False, **options).output


def edited(path, edit, name="edited"):
    """A copy, saved by openpyxl and so without cached values, after `edit(workbook)`."""
    workbook = openpyxl.load_workbook(path)
    edit(workbook)
    workbook.save(copy := path.with_name(f"{name}.xlsx"))
    return copy


def with_cells(path, cells, name="edited"):
    """A copy with other contents in `cells`, which are given like {"States!B7": 1}."""

    def edit(workbook):
        for place, content in cells.items():
            sheet, address = place.split("!")
            workbook[sheet][address] = content

    return edited(path, edit, name)


def named_cells(workbook, name):
    ((sheet, address),) = workbook.defined_names[name].destinations
    return workbook[sheet][address.replace("$", "")]


def cached(path, name):
    return named_cells(openpyxl.load_workbook(path, data_only=True), name).value


def table_rows(path, name):
    """A named table's cached values, as a dictionary of rows by their first cell."""
    rows = named_cells(openpyxl.load_workbook(path, data_only=True), name)
    return {row[0].value: [cell.value for cell in row[1:]] for row in rows}


def cached_values(path):
    workbook = openpyxl.load_workbook(path, data_only=True)
    cells = (cell for sheet in workbook for row in sheet.iter_rows() for cell in row)
    return {(c.parent.title, c.coordinate): c.value for c in cells if c.value is not None}


def assert_same_values(ours, theirs):
    """Every cell of a recalculated copy holds what we cached."""
    found = cached_values(theirs)
    for place, value in cached_values(ours).items():
        close = value if isinstance(value, str) else pytest.approx(value, rel=1e-9, abs=1e-14)
        assert found.get(place) == close, (ours.name, place)


def by_formualizer(path, name):
    """The value of a named cell, computed by formualizer from the formulas alone."""
    bare = edited(path, lambda _: None, "without-values")
    cell = named_cells(openpyxl.load_workbook(bare), name)
    workbook = formualizer.load_workbook(str(bare))
    return workbook.evaluate_cell(cell.parent.title, cell.row, cell.column)


def first_error(result):
    finding = result.to_dict()["findings"][0]
    assert not result.ok and finding["severity"] == "error"
    return f"{finding.get('sheet')}!{finding.get('cell')}"


def errors(result):
    return [finding for finding in result.findings if finding.severity == "error"]
