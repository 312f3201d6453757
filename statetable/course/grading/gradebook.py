"""The gradebook. Marks are formulas, so a teacher may change a weight or overrule a verdict."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence

from statetable.course.grading.carried_cells import CarriedCells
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
    RowRecord,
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
_FILE_WIDTHS = {"file": 50, "student": 30, "variant": 9, "kind": 15, "mark": 9, "out_of": 10}
_FILE_WIDTHS |= {"counts": 11, "first_remark": 70}
_REMARK_WIDTHS = {"file": 50, "step": 32, "severity": 17, "cell": 22, "remark": 90, "student": 30}
_UPRIGHT = styles.HEADING | {"rotation": 90, "valign": "bottom", "text_wrap": False}
_WEIGHT = styles.CENTRED | styles.INPUT
_QUIET: Style = {"font_color": "#667085"}
_FILE = styles.TEXT | _QUIET
_TYPED: Style = {"border": 2, "border_color": "#0000FF", "bold": True}
_NEW_GROUP: Style = {"top": 2, "top_color": styles.INK}
_WRONG: Style = {"bg_color": "#FFC7CE", "font_color": "#9C0006"}
_TO_DECIDE: Style = {"bg_color": "#FFC000", "font_color": "#000000", "bold": True}
_MAX_RECORDED_ATTEMPTS = 1000  # a record must fit in a cell

_Row = Sequence[Content]
_Styled = tuple[Content, Style]


def gradebook(
    classroom: Classroom,
    works: Sequence[Submission],
    results: Sequence[StudentResult],
    edits: Edits,
    lang: str,
    similar: Sequence[Similar] = (),
) -> bytes:
    workbook = NewWorkbook()
    marks = _MarksSheet(workbook, steps_among(result.steps for result in results), lang)
    marks.add_headings(edits.weights)
    marks.add_students(results, classroom)
    counting = {result.work.file for result in results if result.work}
    files = [_file_row(work, classroom.name(work), work.file in counting, lang) for work in works]
    _list_page(workbook, "grading.files", _FILE_WIDTHS, files, lang)
    remarks = [row for work in works for row in _remark_rows(work, classroom.name(work), lang)]
    _list_page(workbook, "classroom.remarks", _REMARK_WIDTHS, remarks, lang)
    if similar:
        names = {str(work.file): classroom.name(work) for work in works}
        _similar_page(workbook, similar, names, lang)
    _record_page(workbook, map(classroom.record, results), edits)
    carried = CarriedCells(edits, results, marks.columns, marks.page)
    carried.write()
    last = HEADING_ROW + len(results)
    marks.page.sheet.autofilter(HEADING_ROW - 1, 0, last - 1, carried.last_column - 1)
    return workbook.close()


class _MarksSheet:
    """The first sheet, with a row for each student and a column for each of the `steps`."""

    def __init__(self, workbook: NewWorkbook, steps: Sequence[Step], lang: str) -> None:
        self._steps, self._lang = steps, lang
        keys = [key for key in COLUMNS if key in steps or key not in ALL_STEPS]
        self.columns = {key: column for column, key in enumerate(keys, 1)}
        widths = [_WIDTHS.get(key, _NARROW) for key in keys]
        self.page = workbook.page(say(lang, "classroom.gradebook"), widths, landscape=True)

    def add_headings(self, weights: Mapping[Step, float]) -> None:
        page, columns, lang = self.page, self.columns, self._lang
        page.title(say(lang, "classroom.gradebook"), say(lang, "classroom.gradebook_note"))
        page.workbook.define(REPORT, Cell(page.name, 1, 1))
        page.put(WEIGHTS_ROW, columns[self._steps[0]] - 1, say(lang, "classroom.weight"))
        for step in self._steps:
            page.put(WEIGHTS_ROW, columns[step], weights.get(step, 1), _WEIGHT)
        for key, column in columns.items():
            text = say(lang, f"hand.step_{key}" if key in ALL_STEPS else f"classroom.column_{key}")
            style = styles.HEADING if key in _WIDTHS else _UPRIGHT
            heading = page.put(HEADING_ROW, column, text, style)
            page.workbook.define(COLUMN_NAME.format(key), heading)
        page.sheet.set_row(HEADING_ROW - 1, 175)
        page.keep_heading(HEADING_ROW)
        page.sheet.fit_to_pages(1, 0)  # a mark on the page of its student, even with further steps

    def add_students(self, results: Sequence[StudentResult], classroom: Classroom) -> None:
        for at, result in enumerate(results):
            row = HEADING_ROW + 1 + at
            starts_group = at > 0 and result.group != results[at - 1].group
            for key, (content, style) in self._cells(row, result, classroom).items():
                rule = _NEW_GROUP if starts_group and not _TYPED.items() <= style.items() else {}
                self.page.put(row, self.columns[key], content, style | rule)
        self._colour(self._verdicts(HEADING_ROW + 1)._replace(bottom=HEADING_ROW + len(results)))

    def _cells(self, row: int, result: StudentResult, classroom: Classroom) -> dict[str, _Styled]:
        work, verdicts, lang = result.as_marked(), result.steps, self._lang
        kind = say(lang, f"classroom.kind_{work.kind}" if work else "classroom.absent")
        steps = self._verdicts(row).address
        out_of = Formula(f'COLUMNS({steps})-COUNTIF({steps},"{NOT_ASKED}")', len(verdicts))
        cells: dict[str, _Styled] = {
            "student": (result.student, styles.TEXT | ({} if result.student else styles.INPUT)),
            "group": (result.group, styles.TEXT),
            "file": (shown_file(classroom.name(work)) if work else "", _FILE),
            "variant": (result.variant, styles.CENTRED),
            "kind": (kind, styles.TEXT | (_TO_DECIDE if work and result.mark is None else {})),
            "mark": self._mark(row, result),
            "out_of": (out_of, styles.CENTRED | {"num_format": '0;;""'}),
            "attempts": (len(result.attempts) or None, styles.CENTRED),
            "first_remark": (work.headline(lang) if work else "", styles.TEXT),
            "note": (result.note, styles.TEXT | styles.INPUT),
        }
        for step in self._steps:
            look = _TYPED if step in result.overruled else {} if step in verdicts else _QUIET
            cells[step] = (verdicts.get(step, NOT_ASKED), styles.CENTRED | look)
        return cells

    def _mark(self, row: int, result: StudentResult) -> _Styled:
        style = styles.CENTRED | styles.RESULT
        if result.typed_mark is not None:
            return result.typed_mark, style | _TYPED
        if result.work and result.work.kind in ("built", "key"):
            return NOT_ASKED, style
        steps = self._verdicts(row).address
        weights = reference(self._verdicts(WEIGHTS_ROW)).written_at(self.page.name, row)
        possible = f'SUM({weights})-SUMIF({steps},"{NOT_ASKED}",{weights})'
        mark = f'IFERROR(ROUND(100*SUMPRODUCT({steps},{weights})/({possible}),0),"{NOT_ASKED}")'
        return Formula(mark, NOT_ASKED if result.mark is None else result.mark), style

    def _verdicts(self, row: int) -> Area:
        first, last = self.columns[self._steps[0]], self.columns[self._steps[-1]]
        return Area(self.page.name, row, first, row, last)

    def _colour(self, steps: Area) -> None:
        """A mark has the colour of an undecided step as long as its row has one."""
        marks = steps._replace(left=self.columns["mark"], right=self.columns["mark"])
        first, first_row = steps.cell(0, 0).address, self._verdicts(steps.top).address
        for area, test, style in (
            (steps, f"={first}=1", styles.GOOD),
            (steps, f'={first}&""="0"', _WRONG),
            (steps, f'={first}="{UNDECIDED}"', _TO_DECIDE),
            (marks, f'=SUMPRODUCT(--({first_row}="{UNDECIDED}"))>0', _TO_DECIDE),
        ):
            self.page.highlight(area, style, type="formula", criteria=test)


def _file_row(work: Submission, name: str, counts: bool, lang: str) -> _Row:
    kind, out_of = say(lang, f"classroom.kind_{work.kind}"), len(work.steps) or None
    tick = "✓" if counts else ""
    return name, work.student, work.variant, kind, work.mark, out_of, tick, work.headline(lang)


def _remark_rows(work: Submission, name: str, lang: str) -> Iterator[_Row]:
    for finding in work.findings:
        step = say(lang, f"hand.step_{finding.step}") if finding.step else ""
        severity = say(lang, f"common.{finding.severity}")
        yield name, step, severity, place_of(finding), finding.message.render(lang), work.student


def _list_page(
    workbook: NewWorkbook, title: str, widths: Mapping[str, float], rows: Sequence[_Row], lang: str
) -> None:
    page = workbook.page(say(lang, title), list(widths.values()), landscape=True)
    page.title(say(lang, title))
    _put_table(page, 3, [say(lang, f"classroom.column_{key}") for key in widths], rows)
    page.sheet.freeze_panes(3, 0)
    page.sheet.repeat_rows(2)
    page.sheet.autofilter(2, 0, 2 + len(rows), len(widths) - 1)


def _similar_page(
    workbook: NewWorkbook, similar: Sequence[Similar], names: Mapping[str, str], lang: str
) -> None:
    page = workbook.page(title := say(lang, "similar.title"), [34, 70, 70], landscape=True)
    page.title(title, say(lang, "similar.note"))
    rows = []
    for each in similar:
        students = "\n".join(student or NOT_ASKED for student in each.students)
        rows.append((students, "\n".join(names[file] for file in each.files), each.describe(lang)))
    headings = [say(lang, key) for key in ("similar.students", "similar.files", "similar.evidence")]
    _put_table(page, 4, headings, rows)


def _put_table(page: Page, top: int, headings: _Row, rows: Iterable[_Row]) -> None:
    for row, cells in enumerate([headings, *rows], top):
        for column, content in enumerate(cells, 1):
            page.put(row, column, content, styles.HEADING if row == top else styles.TEXT)


def _record_page(workbook: NewWorkbook, records: Iterable[RowRecord], edits: Edits) -> None:
    page = workbook.page(RECORD_SHEET, [100])
    page.sheet.hide()
    entries = [
        {"format": GRADEBOOK_FORMAT},
        *(r._replace(attempts=r.attempts[:_MAX_RECORDED_ATTEMPTS])._asdict() for r in records),
        *({"file": f, "digest": d, "owner": name} for (f, d), name in edits.owners.items()),
    ]
    for row, entry in enumerate(entries, 1):
        page.put(row, 1, json.dumps(entry), {})
