"""Small workbooks for testing the spreadsheet engine, written by XlsxWriter or as raw XML."""

from datetime import UTC, datetime

import xlsxwriter

from statetable.spreadsheet import Calculation, parse_area
from statetable.spreadsheet.book import Display
from tests.support.files import read_workbook
from tests.support.rewrites import MAIN, RELATIONS, write_parts


def write_cells(path, cells, names=None):
    """`cells` maps "B5" or "Sheet!B5" to a value. "=..." is a formula, "{=...}" an array one,
    and "#=..." one of Excel 365, which spills."""
    with xlsxwriter.Workbook(path, {"use_future_functions": True}) as workbook:
        # With the time of day in it, a seeded damage would hit other bytes in each run.
        workbook.set_properties({"created": datetime(2000, 1, 1, tzinfo=UTC)})
        workbook.add_worksheet("S")
        for address, value in cells.items():
            name, top, left, bottom, right = parse_area(address, "S")
            sheet = workbook.get_worksheet_by_name(name) or workbook.add_worksheet(name)
            if isinstance(value, str) and value.startswith("{="):
                sheet.write_array_formula(top - 1, left - 1, bottom - 1, right - 1, value)
            elif isinstance(value, str) and value.startswith("#="):
                sheet.write_dynamic_array_formula(
                    top - 1, left - 1, bottom - 1, right - 1, value[1:]
                )
            else:
                sheet.write(top - 1, left - 1, value)
        for name, formula in (names or {}).items():
            workbook.define_name(name, formula)
    return path


def at(address):
    return parse_area(address, "S").cell(0, 0)


def calculated(path, cells, names=None):
    return Calculation(read_workbook(write_cells(path, cells, names)))


def raw_parts(rows, texts=(), styles="", prolog=""):
    """The parts of a workbook whose one sheet, "S", has exactly the XML `rows` as its data."""

    def relations(*targets):
        listed = "".join(
            f'<Relationship Id="{kind}" Type="{RELATIONS}/{kind}" Target="{target}"/>'
            for kind, target in targets
        )
        return f"<Relationships>{listed}</Relationships>"

    return {
        "_rels/.rels": relations(("officeDocument", "xl/workbook.xml")),
        "xl/workbook.xml": (
            f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}">'
            '<sheets><sheet name="S" sheetId="1" r:id="worksheet"/></sheets></workbook>'
        ),
        "xl/_rels/workbook.xml.rels": relations(
            ("worksheet", "worksheets/sheet1.xml"),
            ("sharedStrings", "sharedStrings.xml"),
            ("styles", "styles.xml"),
        ),
        "xl/sharedStrings.xml": "<sst>" + "".join(f"<si>{text}</si>" for text in texts) + "</sst>",
        "xl/styles.xml": f"<styleSheet>{styles}</styleSheet>",
        "xl/worksheets/sheet1.xml": (
            f'{prolog}<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData></worksheet>'
        ),
    }


def write_raw(path, rows, **more):
    return write_parts(raw_parts(rows, **more), path)


def filled_down(columns, first, last):
    """Rows of shared formulas: `columns` maps letters to the formula as it reads in row `first`."""
    masters = "".join(
        f'<c r="{j}{first}"><f t="shared" si="{i}" ref="{j}{first}:{j}{last}">{text}</f></c>'
        for i, (j, text) in enumerate(columns.items())
    )
    copy = "".join(f'<c r="{j}@"><f t="shared" si="{i}"/></c>' for i, j in enumerate(columns))
    copies = (f'<row r="@">{copy}</row>'.replace("@", str(i)) for i in range(first + 1, last + 1))
    return f'<row r="{first}">{masters}</row>' + "".join(copies)


def contents(book):
    """All that a Book says of its cells, in a form that can be compared."""
    return {
        cell: (book.stored_value(cell), book.formula(cell), book.display(cell) is Display.DATE)
        for sheet in book.sheets
        for cell in book.cells(sheet)
    }
