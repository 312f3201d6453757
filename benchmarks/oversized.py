"""Workbooks that are each just past one limit, yet small on disk."""

import os
import zipfile

import statetable
from benchmarks.harness import ROOT
from statetable.files import MAX_FILE_BYTES
from statetable.spreadsheet import cells, column_letters, package, reading, storage, syntax, values
from statetable.spreadsheet.schedule import MAX_WAITING_FORMULAS
from tests.support.files import read_workbook
from tests.support.rewrites import edit_parts, patch_cell, sheet_part, write_parts
from tests.support.sheets import filled_down, raw_parts, write_raw

BRIDGE = ROOT / "templates" / "bridge.toml"


def large_file(path):
    os.truncate(write_raw(path, ""), MAX_FILE_BYTES + 1)  # a hole, which takes no room


def large_contents(path):
    with zipfile.ZipFile(write_raw(path, ""), "a") as archive:
        archive.writestr("large", "")
        archive.getinfo("large").file_size = package.MAX_UNPACKED_BYTES


def many_parts(path):
    write_parts(raw_parts("") | dict.fromkeys(map(str, range(package.MAX_PARTS)), ""), path)


def bomb(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in raw_parts("<row/>" * 3_000_000).items():
            archive.writestr(name, xml)


def large_styles(path):
    write_raw(path, "", styles=" " * package.MAX_TEXT_PART_BYTES)


def entities(path):
    write_raw(path, "", prolog='<!DOCTYPE worksheet [<!ENTITY a "b">]>')


def deep_xml(path):
    write_raw(path, "<row><extLst>" + "<a>" * package.MAX_XML_DEPTH)


def long_tag(path):
    write_raw(path, f'<row spans="{"1" * 2 * package.MAX_XML_TOKEN_BYTES}"/>')


def ragged_rows(path):
    """Only a thousandth over the limit."""
    pair = "".join(f"<row>{'<c><v>1</v></c>' * width}</row>" for width in (24, 25))
    write_raw(path, pair * (package.MAX_XML_ELEMENTS // 100 * 1001 // 1000))


def many_sheets(path):
    sheets = "".join(f'<sheet name="S{i}"/>' for i in range(reading.MAX_SHEETS))
    _insert(write_raw(path, ""), "xl/workbook.xml", sheets, "</sheets>")


def many_names(path):
    name = '<definedName name="n_{}">1</definedName>'
    names = "".join(map(name.format, range(reading.MAX_NAMES + 1)))
    listed = f"<definedNames>{names}</definedNames>"
    _insert(write_raw(path, ""), "xl/workbook.xml", listed, "</workbook>")


def many_cells(path):
    area = f"A1:{column_letters(100)}{cells.MAX_CELLS // 100 + 1}"
    write_raw(path, f'<row><c><f t="array" ref="{area}">1</f></c></row>')


def scattered_cells(path):
    """Each cell opens a page of 8 KB."""
    row = "<c><v>0.5</v></c>" * (storage.MAX_STORED_BYTES // 8192 // 1000 + 1)
    write_raw(path, "".join(f'<row r="{1024 * i + 1}">{row}</row>' for i in range(1000)))


def many_texts(path):
    write_raw(path, "", texts=(f"<t>{i}</t>" for i in range(values.MAX_TEXTS + 1)))


def much_text(path):
    count = values.MAX_TEXT_CHARACTERS // 10_000 + 1
    write_raw(path, "", texts=(f"<t>{i:010000}</t>" for i in range(count)))


def long_text(path):
    write_raw(path, "", texts=[f"<t>{'a' * (cells.MAX_CELL_CHARACTERS + 1)}</t>"])


def many_formulas(path):
    """Each has 100 references, at 250 bytes of memory for one."""
    formula = "+".join(f"$B${i + 1}" for i in range(100))
    count = cells.MAX_FORMULA_BYTES // 25_000
    write_raw(path, "".join(f"<row><c><f>{formula}+{i}</f></c></row>" for i in range(count)))


def long_formula(path):
    _bridge_with(path, "1+" * (cells.MAX_FORMULA_CHARACTERS // 2) + "1")


def deep_formula(path):
    _bridge_with(path, "(" * (syntax.MAX_NESTING + 1) + "1" + ")" * (syntax.MAX_NESTING + 1))


def many_arguments(path):
    _bridge_with(path, f"SUM({'1,' * syntax.MAX_ARGUMENTS}1)")


def large_range(path):
    _bridge_with(path, "SUMPRODUCT(AA:BG*1)")


def many_ranges(path):
    _bridge_with(path, "SUMPRODUCT(AA:AI*AJ:AR)")


def long_chain(path):
    """Formulas that are filled down do not wait for each other, so these alternate."""
    rows = range(1000, 1001 + MAX_WAITING_FORMULAS)
    row = '<row r="{0}"><c r="A{0}"><f>A{1}+{2}</f></c></row>'
    _bridge_with(path, "A1000", "".join(row.format(i, i + 1, i % 2) for i in rows))


def much_work(path, model=BRIDGE, **options):
    rows = filled_down({"AA": "ROW()", "AB": "SUMPRODUCT((AA:AA&lt;AA1000)*1)"}, 1000, 50_000)
    _bridge_with(path, "SUM(AB:AB)", rows, model, **options)


def _bridge_with(path, formula, rows="", model=BRIDGE, **options):
    """The bridge's workbook, with another formula for its result and more rows under that."""
    statetable.build(model, path, verify=False, **options)
    result = read_workbook(path).named_area("P_system").cell(0, 0)
    cell = f'<c r="{result.address}"><f>{formula}</f></c>'
    patch_cell(path, path, result.sheet, result.address, cell)
    _insert(path, sheet_part(path, result.sheet), rows, "</sheetData>")


def _insert(path, part, xml, before):
    edit_parts(path, path, lambda text: text.replace(before, xml + before), part)


# What is too large, what writes it, and words of the refusal.
WORKBOOKS = (
    ("Workbook's size", large_file, "larger than"),
    ("Unpacked size", large_contents, "unpacks"),
    ("Parts", many_parts, "parts"),
    ("Packing", bomb, "zip bomb"),
    ("A part's size", large_styles, "size or nesting"),
    ("XML entities", entities, "entities"),
    ("XML nesting", deep_xml, "size or nesting"),
    ("One tag", long_tag, "size or nesting"),
    ("XML elements", ragged_rows, "XML elements"),
    ("Sheets", many_sheets, "sheets"),
    ("Defined names", many_names, "names"),
    ("Cells", many_cells, "cells"),
    ("Memory for cells", scattered_cells, "scattered"),
    ("Different texts", many_texts, "different texts"),
    ("Characters of all texts", much_text, "different texts"),
    ("One text", long_text, "text is longer"),
    ("Different formulas", many_formulas, "different formulas"),
    ("Formula's length", long_formula, "formula is longer"),
    ("Formula's nesting", deep_formula, "nested"),
    ("Arguments", many_arguments, "arguments"),
    ("One range", large_range, "cells at once"),
    ("Ranges of one formula", many_ranges, "cells at once"),
    ("Chain of formulas", long_chain, "one chain"),
    ("Recalculation", much_work, "more work"),
)
