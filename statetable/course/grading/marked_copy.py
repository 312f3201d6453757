"""A student's own file with a sheet of remarks, and each faulty cell coloured and explained."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from statetable.course.editing.cells import EditedSheet
from statetable.course.editing.notes import Notes
from statetable.course.editing.parts import CannotEdit, Parts
from statetable.course.editing.sheets import Sheets
from statetable.course.editing.styles import StyleSheet
from statetable.course.grading.hints import hints as as_hints
from statetable.course.grading.remarks_sheet import RED, RED_INK, is_remarks, write_remarks
from statetable.course.grading.submission import Submission
from statetable.findings import Finding, no_errors
from statetable.locale import Text, say
from statetable.spreadsheet import Cell
from statetable.workbook.page import NewWorkbook


def marked_copy(submission: Submission, data: bytes, lang: str, hints: bool = False) -> bytes:
    """The marked workbook; or the remarks alone, if the file cannot be copied whole and safely."""
    if hints:
        submission = replace(submission, findings=as_hints(submission.findings))
    try:
        parts = Parts(data)
        sheets = Sheets(parts)
        # The copy is a local file, which Excel opens without Protected View.
        if sheets.calls_out:
            return _remarks_alone(submission, Text("copies.calls_out"), lang)
        _mark(parts, sheets, submission, lang)
    except CannotEdit:
        return _remarks_alone(submission, Text("classroom.copy_omitted"), lang)
    return parts.saved()


def _mark(parts: Parts, sheets: Sheets, submission: Submission, lang: str) -> None:
    styles, title = StyleSheet(parts), say(lang, "classroom.remarks")
    earlier = next(filter(is_remarks, sheets.worksheets.values()), None)
    has_red = False
    for key, sheet in sheets.worksheets.items():
        if sheet is not earlier:
            _remove_marks(sheet, styles, was_marked=earlier is not None)
            own = [each for each in submission.findings if (each.sheet or "").casefold() == key]
            has_red |= _add_marks(sheet, styles, own, lang)
    notes = [Text("classroom.copy_note")] if has_red else []
    if sheets.drop_macros():
        notes.append(Text("copies.no_macros"))
    remarks = sheets.reuse(earlier, title) if earlier else sheets.add_first(title)
    write_remarks(remarks, styles, submission, notes, lang, linked=sheets.worksheets)
    # To open on the remarks, the selected sheet must be changed. Right work is spared even that.
    if not submission.ok or sheets.is_active(remarks):
        sheets.activate(remarks)


def _remove_marks(sheet: EditedSheet, styles: StyleSheet, was_marked: bool) -> None:
    """A marked copy may be corrected and handed in again."""
    notes = Notes(sheet)
    sheet.undo_overruling()
    for cell in [*notes.remove_ours(), *sorted(notes.threads if was_marked else ())]:
        nearby = (sheet.style(cell._replace(row=cell.row + step)) for step in (1, -1, 2, -2))
        if (style := styles.uncoloured(sheet.style(cell), RED, nearby)) != sheet.style(cell):
            sheet.set_style(cell, style)


def _add_marks(
    sheet: EditedSheet, styles: StyleSheet, findings: Iterable[Finding], lang: str
) -> bool:
    """Gives whether any cell has become red."""
    at: dict[Cell, list[Finding]] = defaultdict(list)
    for finding in findings:
        for area in sheet.areas([finding.cell]):
            at[sheet.shown_at(area.cell(0, 0))].append(finding)
    texts = {cell: dict.fromkeys(each.message.render(lang) for each in at[cell]) for cell in at}
    Notes(sheet).add({cell: "\n".join(lines) for cell, lines in texts.items()})
    faulty = [cell for cell in at if not no_errors(at[cell])]
    for cell in faulty:
        sheet.set_style(cell, styles.coloured(sheet.style(cell), RED_INK, RED))
    if covered := sheet.under_rules(faulty):
        sheet.overrule(covered, styles.conditional(RED_INK, RED))
    return bool(faulty)


def _remarks_alone(submission: Submission, why: Text, lang: str) -> bytes:
    empty = NewWorkbook()
    empty.book.add_worksheet()
    parts = Parts(empty.close())
    sheets = Sheets(parts)
    (only,) = sheets.worksheets.values()
    remarks = sheets.reuse(only, say(lang, "classroom.remarks"))
    write_remarks(remarks, StyleSheet(parts), submission, [why], lang, linked=())
    sheets.activate(remarks)
    return parts.saved()
