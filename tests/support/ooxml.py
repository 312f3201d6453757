"""A check of an xlsx file against ECMA-376 and Excel's published limits, with none of our code."""

import re
import struct
import zipfile
from xml.etree import ElementTree

from openpyxl.formula import Tokenizer
from openpyxl.utils import coordinate_to_tuple, range_boundaries

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
# The sequence of CT_Worksheet.
SHEET_ORDER = """sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr
sheetProtection protectedRanges scenarios autoFilter sortState dataConsolidate customSheetViews
mergeCells phoneticPr conditionalFormatting dataValidations hyperlinks printOptions pageMargins
pageSetup headerFooter rowBreaks colBreaks customProperties cellWatches ignoredErrors smartTags
drawing legacyDrawing legacyDrawingHF drawingHF picture oleObjects controls webPublishItems
tableParts extLst""".split()  # noqa: SIM905
DOUBLE = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([Ee][+-]?\d+)?")  # xsd:double, less INF and NaN
CELL_LIKE = re.compile(r"(?i)[a-z]{1,3}\d+|r\d*c\d*|r\d*|c\d*")
# All that our formulas may call. Each is in Excel 2007.
FUNCTIONS = """ABS AND COMBIN COUNT COUNTIF COUNTIFS EXP IF IFERROR INDEX LN LOG MAX MIN NA PRODUCT
ROW SQRT SUM SUMIFS SUMPRODUCT""".split()  # noqa: SIM905


def assert_conforms(path):
    with zipfile.ZipFile(path) as archive:
        assert archive.testzip() is None
        assert archive.comment == b""
        for part in archive.infolist():  # each part's own header agrees with the directory
            archive.fp.seek(part.header_offset + 10)
            time, date = struct.unpack("<HH", archive.fp.read(4))
            day = ((date >> 9) + 1980, date >> 5 & 15, date & 31)
            assert (*day, time >> 11, time >> 5 & 63, (time & 31) * 2) == part.date_time
        names = archive.namelist()
        assert len({name.lower() for name in names}) == len(names)
        assert not [name for name in names if "vba" in name.lower()]
        xml = (name for name in names if name.endswith((".xml", ".rels")))
        parts = {name: ElementTree.fromstring(archive.read(name)) for name in xml}
    styles = len(parts["xl/styles.xml"].find(f"{MAIN}cellXfs"))
    strings = parts["xl/sharedStrings.xml"]
    assert all(len("".join(string.itertext())) <= 32767 for string in strings)
    _check_workbook(parts["xl/workbook.xml"])
    for name, sheet in parts.items():
        if re.fullmatch(r"xl/worksheets/\w+\.xml", name):
            _check_sheet(sheet, styles, len(strings))


def _check_workbook(workbook):
    sheets = [sheet.get("name") for sheet in workbook.iter(f"{MAIN}sheet")]
    assert len({name.lower() for name in sheets}) == len(sheets)
    assert all(re.fullmatch(r"(?!')[^\[\]:*?/\\]{1,31}(?<!')", name) for name in sheets)
    names = list(workbook.iter(f"{MAIN}definedName"))
    assert len({(n.get("name").lower(), n.get("localSheetId")) for n in names}) == len(names)
    for name in names:
        assert re.fullmatch(r"[^\W\d][\w.]{0,254}", name.get("name"))
        assert not CELL_LIKE.fullmatch(name.get("name"))
        assert all(area.partition("!")[0].strip("'") in sheets for area in name.text.split(","))


def _check_sheet(sheet, styles, strings):
    order = [SHEET_ORDER.index(child.tag.removeprefix(MAIN)) for child in sheet]
    assert order == sorted(order)
    left, top, right, bottom = range_boundaries(sheet.find(f"{MAIN}dimension").get("ref"))
    assert bottom <= 1_048_576 and right <= 16_384
    last, shared = (0, 0), {}
    for row in sheet.iter(f"{MAIN}row"):
        assert int(row.get("r")) > last[0] and float(row.get("ht", 0)) <= 409
        for cell in row:
            place = coordinate_to_tuple(cell.get("r"))
            assert place > last and place[0] == int(row.get("r"))
            assert top <= place[0] <= bottom and left <= place[1] <= right
            assert int(cell.get("s", 0)) < styles
            _check_cell(cell, place, shared, strings)
            last = place
    for validation in sheet.iter(f"{MAIN}dataValidation"):
        assert len(validation.get("error", "")) <= 255


def _check_cell(cell, place, shared, strings):
    assert [child.tag.removeprefix(MAIN) for child in cell] in ([], ["v"], ["f", "v"])
    formula, value, kind = cell.find(f"{MAIN}f"), cell.findtext(f"{MAIN}v"), cell.get("t", "n")
    assert kind in (("n", "s") if formula is None else ("n", "str"))
    if kind == "s":
        assert int(value) < strings
    elif kind == "n" and value is not None:
        assert DOUBLE.fullmatch(value), value
    if formula is None:
        return
    assert formula.get("t") in (None, "shared")
    if formula.text:
        _check_formula(formula.text)
    if formula.get("t") == "shared":
        if formula.text:  # the master: first in its range, and the only one with its id
            assert formula.get("si") not in shared and "!" not in formula.text
            shared[formula.get("si")] = range_boundaries(formula.get("ref"))
            assert shared[formula.get("si")][1::-1] == place
        left, top, right, bottom = shared[formula.get("si")]
        assert top <= place[0] <= bottom and left <= place[1] <= right


def _check_formula(text):
    assert len(text) < 8192 and not text.startswith("=")
    arguments = []
    for token in Tokenizer("=" + text).items:
        if token.subtype == "OPEN":
            assert token.type == "PAREN" or token.value[:-1] in FUNCTIONS, token.value
            arguments.append(1)
            assert len(arguments) <= 64
        elif token.subtype == "CLOSE":
            assert arguments.pop() <= 255
        elif token.type == "SEP":
            arguments[-1] += 1
        elif token.subtype == "TEXT":
            assert len(token.value) <= 255
    assert not arguments
