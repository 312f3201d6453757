"""A student's copy of their own file, with each faulty cell coloured and explained."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from copy import copy
from typing import Any

from statetable.course.grading.submission import Submission
from statetable.course.marks import STEPS
from statetable.findings import Finding
from statetable.locale import LANGUAGES, say
from statetable.spreadsheet import parse_area
from statetable.workbook import styles
from statetable.workbook.page import cell_text
from statetable.workbook.resaving import saved

# openpyxl keeps an object for each cell, be it only formatted, merged or linked.
MAX_UNPACKED_BYTES = 20 * 2**20
MAX_SPANNED_CELLS = 100_000

_AUTHOR = "statetable"
_SPAN = re.compile(rb"""(?:mergeCell|hyperlink|comment)\s[^>]*?\bref\s*=\s*["']([^"']*)""")
# The copy is a local file, which Excel opens without Protected View.
_REACHES_OUT = re.compile(r"\||\[[^]]*\][^!,;()]*!|(WEBSERVICE|RTD|IMAGE|CALL|REGISTER\S*)\(", re.I)


def marked_copy(submission: Submission, data: bytes, lang: str) -> bytes:
    """The marked workbook; or the remarks alone, if the file is too large or too odd to copy."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            if _is_small(data):
                book = openpyxl.load_workbook(io.BytesIO(data), keep_links=False)
                _clean(book)
                for finding in submission.findings:
                    _mark_cell(book, finding, lang)
                return _with_remarks(book, submission, say(lang, "classroom.copy_note"), lang)
    except Exception as error:  # openpyxl raises errors of every kind for a file that it dislikes
        if isinstance(error, MemoryError) or getattr(error, "errno", None):
            raise  # the computer has failed, not the file
    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    return _with_remarks(book, submission, say(lang, "classroom.copy_omitted"), lang)


def _is_small(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            return False
        spans = [span for part in archive.infolist() for span in _SPAN.findall(archive.read(part))]
    areas = [parse_area(span.decode(), "") for span in spans]
    return sum(area.height * area.width for area in areas) <= MAX_SPANNED_CELLS


def _clean(book: Any) -> None:
    """Drop the remarks of an earlier grading, and make text of formulas that reach outside."""
    ours = {say(lang, "classroom.remarks") for lang in LANGUAGES}
    for sheet in book.worksheets:
        if sheet.title in ours and sheet.oddHeader.center.text == _AUTHOR:
            book.remove(sheet)
            continue
        for cell in sheet._cells.values():  # iter_rows would make every cell between these
            if cell.comment and cell.comment.author == _AUTHOR:
                cell.comment, cell.fill = None, _fill(styles.INPUT["bg_color"])
            if cell.data_type == "f":
                formula = str(getattr(cell.value, "text", cell.value))
                if _REACHES_OUT.search(formula):
                    _put_text(cell, formula)


def _mark_cell(book: Any, finding: Finding, lang: str) -> None:
    from openpyxl.comments import Comment
    from openpyxl.formatting.formatting import ConditionalFormattingList

    if not finding.cell or finding.sheet not in book:
        return
    place = parse_area(finding.cell, "")
    cell = book[finding.sheet].cell(place.top, place.left)
    if type(cell).__name__ == "MergedCell":
        return
    lines = [cell.comment.text] if cell.comment else []
    text = cell_text("\n".join([*lines, finding.message.render(lang)]))
    cell.comment = Comment(text, _AUTHOR, height=min(60 + len(text) // 2, 600), width=380)
    if finding.severity == "error":
        cell.parent.conditional_formatting = ConditionalFormattingList()  # it would hide the red
        font = copy(cell.font)
        font.color = "9C0006"
        cell.font, cell.fill = font, _fill("#FFC7CE")


def _with_remarks(book: Any, submission: Submission, note: str, lang: str) -> bytes:
    from openpyxl.styles import Alignment, Font

    sheet = book.create_sheet(say(lang, "classroom.remarks"))
    sheet.oddHeader.center.text = _AUTHOR
    mark = "—" if submission.mark is None else submission.mark
    _put_text(
        sheet["A1"], say(lang, "classroom.marked", variant=submission.variant or "—", mark=mark)
    )
    sheet["A1"].font = Font("Calibri", bold=True, size=15, color=styles.INK[1:])
    _put_text(sheet["A2"], note)
    for number, (texts, colour) in enumerate(_remark_rows(submission, lang), 4):
        for column, text in enumerate(texts, 1):
            cell = sheet.cell(number, column)
            _put_text(cell, text)
            cell.alignment = Alignment(wrap_text=True, vertical="top")
            if colour:
                cell.fill, cell.font = _fill(colour), Font("Calibri", bold=True, size=11)
    for letter, width in zip("ABC", (34, 26, 90), strict=True):
        sheet.column_dimensions[letter].width = width
    sheet.sheet_view.showGridLines = False
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for other in book.worksheets:
        other.sheet_view.tabSelected = other is sheet
    book.move_sheet(sheet, -book.index(sheet))
    book.active = 0
    return saved(book)


def _remark_rows(submission: Submission, lang: str) -> list[tuple[list[str], object]]:
    """What concerns the whole file, then each step's verdict with its findings under it."""
    rows: list[tuple[list[str], object]] = []
    for step in (None, *STEPS):
        if step and step in submission.steps:
            is_right = submission.steps[step]
            verdict = {True: "hand.right", False: "hand.wrong", None: "classroom.unjudged"}[
                is_right
            ]
            colour = (styles.GOOD if is_right else styles.FAILED)["bg_color"]
            rows.append(([say(lang, f"hand.step_{step}"), say(lang, verdict), ""], colour))
        for finding in submission.findings:
            if (finding.step if finding.step in submission.steps else None) == step:
                place = "!".join(filter(None, (finding.sheet, finding.cell)))
                rows.append((["", place, finding.message.render(lang)], None))
    return rows


def _put_text(cell: Any, text: str) -> None:
    cell.value = cell_text(text)
    cell.data_type = "s"


def _fill(colour: object) -> Any:
    from openpyxl.styles import PatternFill

    return PatternFill("solid", start_color=str(colour)[1:])
