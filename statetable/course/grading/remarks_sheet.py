"""The first sheet of a marked copy: the mark, and each step's verdict with its remarks."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from statetable.course.editing.cells import EditedSheet, append_text
from statetable.course.editing.elements import Xml, append
from statetable.course.editing.notes import AUTHOR
from statetable.course.editing.styles import StyleSheet
from statetable.course.grading.submission import Submission
from statetable.course.marks import ALL_STEPS
from statetable.findings import Finding, Step, place_of
from statetable.locale import Text, say
from statetable.spreadsheet import Cell
from statetable.workbook.styles import GOOD, INK

RED, RED_INK = "#FFC7CE", "#9C0006"

_WIDTHS = (34, 26, 90)
_LINE_HEIGHT = 15
_VERDICTS = {
    True: ("hand.right", str(GOOD["font_color"]), str(GOOD["bg_color"])),
    False: ("hand.wrong", RED_INK, RED),
    None: ("classroom.unjudged", "#7F6000", "#FFEB9C"),
}


def is_remarks(sheet: EditedSheet) -> bool:
    """Whether an earlier grading wrote the sheet, and the student has not calculated on it."""
    header = sheet.root.findtext("{*}headerFooter/{*}oddHeader", "")
    return header.endswith(AUTHOR) and next(sheet.root.iter("{*}f"), None) is None


def write_remarks(
    sheet: EditedSheet,
    styles: StyleSheet,
    submission: Submission,
    notes: Sequence[Text],
    lang: str,
    linked: Collection[str],
) -> None:
    """Fill an empty sheet. A remark leads to its cell if that sheet is among the `linked`."""
    rows = _set_up(sheet.root)
    plain, link = styles.text("#000000"), styles.text("#0563C1", font="u")
    mark = "—" if submission.mark is None else submission.mark
    title = say(lang, "classroom.marked", variant=submission.variant or "—", mark=mark)
    _row(rows, [(title, styles.text(INK, size=15, font="b"))], height=24)
    _row(rows, [(" ".join(note.render(lang) for note in notes), plain)], height=2 * _LINE_HEIGHT)
    _row(rows, [])
    merged = append(sheet.root, "mergeCells", count=2)
    for address in ("A1:C1", "A2:C2"):
        append(merged, "mergeCell", ref=address)
    links = {}
    for entry in _entries(submission):
        if isinstance(entry, Finding):
            place = place_of(entry)
            is_linked = entry.cell and (entry.sheet or "").casefold() in linked
            message = entry.message.render(lang)
            _row(rows, [("", plain), (place, link if is_linked else plain), (message, plain)])
            if is_linked:
                quoted = (entry.sheet or "").replace("'", "''")
                links[f"B{len(rows)}"] = f"'{quoted}'!{entry.cell}"
        else:
            verdict, ink, fill = _VERDICTS[submission.steps[entry]]
            style = styles.text(ink, fill, font="b")
            texts = say(lang, f"hand.step_{entry}"), say(lang, verdict), ""
            _row(rows, [(text, style) for text in texts])
    _finish(sheet.root, links)


def _entries(submission: Submission) -> Iterator[Step | Finding]:
    """What concerns the whole file, then each step with its findings under it."""
    steps = submission.steps
    yield from (each for each in submission.findings if each.step not in steps)
    for step in ALL_STEPS:
        if step in steps:
            yield step
            yield from (each for each in submission.findings if each.step == step)


def _set_up(root: Xml) -> Xml:
    append(properties := append(root, "sheetPr"), "tabColor", rgb=f"FF{RED_INK[1:]}")
    append(properties, "pageSetUpPr", fitToPage=1)
    append(append(root, "sheetViews"), "sheetView", showGridLines=0, workbookViewId=0)
    columns = append(root, "cols")
    for column, width in enumerate(_WIDTHS, 1):
        append(columns, "col", min=column, max=column, width=width, customWidth=1)
    return append(root, "sheetData")


def _row(rows: Xml, cells: Sequence[tuple[str, int]], height: int | None = None) -> None:
    """A row with no height is fitted to its text by the program that opens it."""
    size = {"ht": height, "customHeight": 1} if height else {}
    row = append(rows, "row", r=len(rows) + 1, **size)
    for column, (text, style) in enumerate(cells, 1):
        cell = append(row, "c", r=Cell("", len(rows), column).address, s=style)
        if text:
            cell.set("t", "inlineStr")
            append_text(append(cell, "is"), text)


def _finish(root: Xml, links: dict[str, str]) -> None:
    if links:
        listed = append(root, "hyperlinks")
        for address, target in links.items():
            append(listed, "hyperlink", ref=address, location=target)
    append(root, "pageMargins", left=0.5, right=0.5, top=0.8, bottom=0.7, header=0.3, footer=0.3)
    append(root, "pageSetup", paperSize=9, fitToHeight=0, orientation="landscape")
    append(append(root, "headerFooter"), "oddHeader").text = f"&C{AUTHOR}"
