"""The gradebook. Marks are formulas, so a teacher may change a weight or overrule a verdict."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence

from statetable.course.grading.carried_cells import Carrier
from statetable.course.grading.edits import (
    COLUMN_NAME,
    COLUMNS,
    GRADEBOOK_FORMAT,
    HEADING_ROW,
    NOT_ASKED,
    RECORD_SHEET,
    UNDECIDED,
    WEIGHTS_ROW,
    Edits,
    shown_file,
)
from statetable.course.grading.results import Classroom, StudentResult
from statetable.course.grading.similar import Similar
from statetable.course.grading.submission import Submission
from statetable.course.marks import ALL_STEPS, steps_among
from statetable.course.own_files import REPORT
from statetable.findings import Step, place_of
from statetable.locale import say
from statetable.spreadsheet import Area, Cell
from statetable.workbook import styles
from statetable.workbook.formula import Formula, reference
from statetable.workbook.page import Content, NewWorkbook, Page
from statetable.workbook.styles import Style

_WIDTHS = {"student": 32, "group": 9, "file": 40, "variant": 9, "kind": 13, "mark": 8}
_WIDTHS |= {"first_remark": 60, "note": 24}
_NARROW = 4.5
_UPRIGHT = styles.HEADING | {"rotation": 90, "valign": "bottom"}
_QUIET: Style = {"font_color": "#667085"}
_FILE = styles.TEXT | _QUIET
_TYPED: Style = {"border": 2, "border_color": "#0000FF", "bold": True}
_NEW_GROUP: Style = {"top": 2, "top_color": styles.INK}
_WRONG: Style = {"bg_color": "#FFC7CE", "font_color": "#9C0006"}
_TO_DECIDE: Style = {"bg_color": "#FFC000", "font_color": "#000000", "bold": True}
_MAX_RECORDED_ATTEMPTS = 1000  # a record must fit in a cell

_Columns = Mapping[str, int]  # of the sheet of marks


def gradebook(
    classroom: Classroom,
    works: Sequence[Submission],
    results: Sequence[StudentResult],
    edits: Edits,
    lang: str,
    similar: Sequence[Similar] = (),
) -> bytes:
    workbook = NewWorkbook()
    unasked = set(ALL_STEPS).difference(steps_among(result.steps for result in results))
    columns = {key: at for at, key in enumerate((k for k in COLUMNS if k not in unasked), 1)}
    page = _marks_page(workbook, columns, edits, lang)
    for at, result in enumerate(results):
        is_first = at > 0 and result.group != results[at - 1].group
        cells = _student_cells(page, columns, HEADING_ROW + 1 + at, result, classroom, lang)
        for key, (content, style) in cells.items():
            look = style | (_NEW_GROUP if is_first and not _TYPED.items() <= style.items() else {})
            page.put(HEADING_ROW + 1 + at, columns[key], content, look)
    last = HEADING_ROW + len(results)
    _colour(page, columns, last)
    _files_page(workbook, classroom, works, results, lang)
    _remarks_page(workbook, classroom, works, lang)
    if similar:
        _similar_page(workbook, classroom, works, similar, lang)
    _record_page(workbook, classroom, results, edits)
    carrier = Carrier(edits, results, columns, page)
    carrier.write()
    page.sheet.autofilter(HEADING_ROW - 1, 0, last - 1, carrier.last_column - 1)
    return workbook.close()


def _marks_page(workbook: NewWorkbook, columns: _Columns, edits: Edits, lang: str) -> Page:
    widths = [_WIDTHS.get(key, _NARROW) for key in columns]
    page = workbook.page(say(lang, "classroom.gradebook"), widths, landscape=True)
    page.title(say(lang, "classroom.gradebook"), say(lang, "classroom.gradebook_note"))
    workbook.define(REPORT, Cell(page.name, 1, 1))
    page.put(WEIGHTS_ROW, columns[ALL_STEPS[0]] - 1, say(lang, "classroom.weight"), styles.TEXT)
    for step in _steps(columns):
        page.put(
            WEIGHTS_ROW, columns[step], edits.weights.get(step, 1), styles.CENTRED | styles.INPUT
        )
    for key, column in columns.items():
        text = say(lang, f"hand.step_{key}" if key in ALL_STEPS else f"classroom.column_{key}")
        style = styles.HEADING if key in _WIDTHS else _UPRIGHT | {"text_wrap": False}
        workbook.define(COLUMN_NAME.format(key), page.put(HEADING_ROW, column, text, style))
    page.sheet.set_row(HEADING_ROW - 1, 175)
    page.keep_heading(HEADING_ROW)
    page.sheet.fit_to_pages(1, 0)  # a mark on the page of its student, even with further steps
    return page


def _student_cells(
    page: Page, columns: _Columns, row: int, result: StudentResult, classroom: Classroom, lang: str
) -> dict[str, tuple[Content, Style]]:
    work, verdicts = result.as_marked(), result.steps
    kind = say(lang, f"classroom.kind_{work.kind}" if work else "classroom.absent")
    steps = _steps_area(page, columns, row, row).address
    out_of = Formula(f'COLUMNS({steps})-COUNTIF({steps},"{NOT_ASKED}")', len(verdicts))
    cells: dict[str, tuple[Content, Style]] = {
        "student": (result.student, styles.TEXT | ({} if result.student else styles.INPUT)),
        "group": (result.group, styles.TEXT),
        "file": (shown_file(classroom.name(work)) if work else "", _FILE),
        "variant": (result.variant, styles.CENTRED),
        "kind": (kind, styles.TEXT | (_TO_DECIDE if work and result.mark is None else {})),
        "mark": _mark_cell(page, columns, row, result),
        "out_of": (out_of, styles.CENTRED | {"num_format": '0;;""'}),
        "attempts": (len(result.attempts) or None, styles.CENTRED),
        "first_remark": (work.headline(lang) if work else "", styles.TEXT),
        "note": (result.note, styles.TEXT | styles.INPUT),
    }
    for step in _steps(columns):
        look = _TYPED if step in result.overruled else {} if step in verdicts else _QUIET
        cells[step] = (verdicts.get(step, NOT_ASKED), styles.CENTRED | look)
    return cells


def _mark_cell(
    page: Page, columns: _Columns, row: int, result: StudentResult
) -> tuple[Content, Style]:
    style = styles.CENTRED | styles.RESULT
    if result.typed_mark is not None:
        return result.typed_mark, style | _TYPED
    if result.work and result.work.kind in ("built", "key"):
        return NOT_ASKED, style
    steps = _steps_area(page, columns, row, row).address
    weights = reference(_steps_area(page, columns, WEIGHTS_ROW, WEIGHTS_ROW)).written_at(
        page.name, row
    )
    possible = f'SUM({weights})-SUMIF({steps},"{NOT_ASKED}",{weights})'
    mark = f'IFERROR(ROUND(100*SUMPRODUCT({steps},{weights})/({possible}),0),"{NOT_ASKED}")'
    return Formula(mark, NOT_ASKED if result.mark is None else result.mark), style


def _steps(columns: _Columns) -> list[Step]:
    return [step for step in ALL_STEPS if step in columns]


def _steps_area(page: Page, columns: _Columns, top: int, bottom: int) -> Area:
    return Area(page.name, top, columns[ALL_STEPS[0]], bottom, columns[_steps(columns)[-1]])


def _colour(page: Page, columns: _Columns, last: int) -> None:
    """A mark has the colour of an undecided step as long as its row has one."""
    steps = _steps_area(page, columns, HEADING_ROW + 1, last)
    marks = steps._replace(left=columns["mark"], right=columns["mark"])
    first, first_row = steps.cell(0, 0).address, steps._replace(bottom=steps.top).address
    for area, test, style in (
        (steps, f"{first}=1", styles.GOOD),
        (steps, f'{first}&""="0"', _WRONG),
        (steps, f'{first}="{UNDECIDED}"', _TO_DECIDE),
        (marks, f'SUMPRODUCT(--({first_row}="{UNDECIDED}"))>0', _TO_DECIDE),
    ):
        rule = {"type": "formula", "criteria": f"={test}", "format": page.workbook.format(style)}
        page.sheet.conditional_format(area.address, rule)


def _files_page(
    workbook: NewWorkbook,
    classroom: Classroom,
    works: Sequence[Submission],
    results: Sequence[StudentResult],
    lang: str,
) -> None:
    counting = {result.work.file for result in results if result.work}
    columns = {"file": 50, "student": 30, "variant": 9, "kind": 15, "mark": 9, "out_of": 10}
    rows: Iterable[Sequence[Content]] = (
        [
            *(classroom.name(work), work.student, work.variant),
            say(lang, f"classroom.kind_{work.kind}"),
            *(work.mark, len(work.steps) or None, "✓" * (work.file in counting)),
            work.headline(lang),
        ]
        for work in works
    )
    columns |= {"counts": 11, "first_remark": 70}
    _list_page(workbook, say(lang, "grading.files"), columns, rows, lang)


def _remarks_page(
    workbook: NewWorkbook, classroom: Classroom, works: Sequence[Submission], lang: str
) -> None:
    columns = {"file": 50, "step": 32, "severity": 17, "cell": 22, "remark": 90, "student": 30}
    rows = (
        [
            classroom.name(work),
            say(lang, f"hand.step_{finding.step}") if finding.step else "",
            say(lang, f"common.{finding.severity}"),
            place_of(finding),
            finding.message.render(lang),
            work.student,
        ]
        for work in works
        for finding in work.findings
    )
    _list_page(workbook, say(lang, "classroom.remarks"), columns, rows, lang)


def _similar_page(
    workbook: NewWorkbook,
    classroom: Classroom,
    works: Sequence[Submission],
    similar: Sequence[Similar],
    lang: str,
) -> None:
    names = {str(work.file): classroom.name(work) for work in works}
    page = workbook.page(title := say(lang, "similar.title"), [34, 70, 70], landscape=True)
    page.title(title, say(lang, "similar.note"))
    for column, key in enumerate(("similar.students", "similar.files", "similar.evidence"), 1):
        page.put(4, column, say(lang, key), styles.HEADING)
    for row, each in enumerate(similar, 5):
        students = "\n".join(student or NOT_ASKED for student in each.students)
        files = "\n".join(names[file] for file in each.files)
        for column, text in enumerate((students, files, each.describe(lang)), 1):
            page.put(row, column, text, styles.TEXT)


def _list_page(
    workbook: NewWorkbook,
    title: str,
    widths: Mapping[str, float],
    rows: Iterable[Sequence[Content]],
    lang: str,
) -> None:
    page = workbook.page(title, list(widths.values()), landscape=True)
    page.title(title)
    last = 3
    for column, key in enumerate(widths, 1):
        page.put(last, column, say(lang, f"classroom.column_{key}"), styles.HEADING)
    for last, cells in enumerate(rows, 4):
        for column, content in enumerate(cells, 1):
            page.put(last, column, content, styles.TEXT)
    page.sheet.freeze_panes(3, 0)
    page.sheet.repeat_rows(2)
    page.sheet.autofilter(2, 0, last - 1, len(widths) - 1)


def _record_page(
    workbook: NewWorkbook, classroom: Classroom, results: Sequence[StudentResult], edits: Edits
) -> None:
    page = workbook.page(RECORD_SHEET, [100])
    page.sheet.hide()
    records = (classroom.record(result) for result in results)
    entries = [
        {"format": GRADEBOOK_FORMAT},
        *(r._replace(attempts=r.attempts[:_MAX_RECORDED_ATTEMPTS])._asdict() for r in records),
        *({"file": f, "digest": d, "owner": name} for (f, d), name in edits.owners.items()),
    ]
    for row, entry in enumerate(entries, 1):
        page.put(row, 1, json.dumps(entry), {})
